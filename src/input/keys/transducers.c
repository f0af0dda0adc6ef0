/* Lines and arcs of sources or receivers, and the delays and gains of an array. */
#include "input/keys/sections.h"
#include "problem/wavelets/wavelets.h"

#include <string.h>

/* In the order of pdw_drive_kind. */
static const char *const drive_keys[] = {"wavelet", "velocity", "pressure"};

static pdw_status read_segment(pdw_reader *reader, const pdw_node *map, pdw_row *row, pdw_error *error) {
    PDW_TRY(pdw_check_absent(map, "radius angles", "with 'from'", error));
    if (!pdw_node_get(map, "to"))
        return PDW_REFUSE(map, "'to' is missing");
    const double *from = row->line.from, *to = row->line.to, length = hypot(to[0] - from[0], to[1] - from[1]);
    row->curve.length = length;
    for (int d = 0; d < 2; d++) {
        row->middle[d] = (from[d] + to[d]) / 2;
        row->curve.tangent[d] = length > 0 ? (to[d] - from[d]) / length : 0;
    }
    if (length == 0 && (!row->line.count || pdw_node_get(map, "width")))
        return PDW_REFUSE(map, "'from' and 'to' are the same point");
    if (reader->problem->dimension == 1 && !row->line.count)
        return PDW_REFUSE(map, "'count' is missing; an aperture needs a 2D problem");
    return PDW_OK;
}

static pdw_status read_arc(pdw_reader *reader, const pdw_node *map, pdw_row *row, pdw_error *error) {
    PDW_TRY(pdw_check_absent(map, "to", "without 'from'", error));
    const pdw_node *centre = pdw_node_get(map, pdw_node_get(map, "centre") ? "centre" : "center"),
                   *ends = pdw_node_get(map, "angles");
    if (!pdw_node_get(map, "radius"))
        return PDW_REFUSE(map, "'radius' is missing");
    double radius, angles[2] = {0, 360}, outward[2];
    PDW_TRY(pdw_read_point(reader, centre, row->middle, error));
    if (reader->problem->dimension == 1)
        return PDW_REFUSE(centre, "an arc needs a 2D problem");
    PDW_TRY(pdw_read_positive(reader, pdw_node_get(map, "radius"), &radius, error));
    if (row->is_axisymmetric && row->middle[0] == 0) /* a sphere */
        angles[0] = -90, angles[1] = 90;
    if (ends && (ends->kind != PDW_NODE_LIST || ends->count != 2))
        return PDW_REFUSE(ends, "expected [first, last], in degrees anticlockwise from x");
    for (int k = 0; ends && k < 2; k++)
        PDW_TRY(pdw_read_number(reader, &ends->items[k], &angles[k], error));
    const double span = fabs(angles[1] - angles[0]), way = angles[1] > angles[0] ? 1 : -1;
    if (!(span > 0 && span <= 360))
        return PDW_REFUSE(ends, "must differ, and by no more than 360 degrees");
    pdw_turn((angles[0] + angles[1]) / 2, outward);
    for (int d = 0; d < 2; d++)
        row->middle[d] += radius * outward[d];
    row->curve =
        (pdw_aperture){radius * span * M_PI / 180, {-way * outward[1], way * outward[0]}, way / radius};
    row->is_ring = span == 360;
    return PDW_OK;
}

bool pdw_is_row(const pdw_node *map) {
    return pdw_node_get(map, "from") || pdw_node_get(map, "centre") || pdw_node_get(map, "center");
}

pdw_status pdw_read_row(pdw_reader *reader, const pdw_node *map, int limit, pdw_row *row, pdw_error *error) {
    *row = (pdw_row){.is_axisymmetric = reader->problem->mesh.axisymmetric};
    PDW_TRY(pdw_read_line(reader, map, limit, &row->line, error));
    PDW_TRY((pdw_node_get(map, "from") ? read_segment : read_arc)(reader, map, row, error));
    row->count = row->line.count ? row->line.count : 1;
    row->pitch = row->curve.length / fmax(row->count - !row->is_ring, 1);
    if (!row->line.count) {
        row->width = row->curve.length;
        return pdw_check_absent(map, "width", "without 'count'", error);
    }
    const pdw_node *width = pdw_node_get(map, "width");
    PDW_TRY(pdw_read_positive(reader, width, &row->width, error));
    if (width && reader->problem->dimension == 1)
        return PDW_REFUSE(width, "an aperture needs a 2D problem");
    if (row->width > row->pitch * (1 + 1e-6))
        return PDW_REFUSE(width, "the elements would overlap: their middles are %s apart",
                          pdw_number_round(row->pitch, 8).text);
    return PDW_OK;
}

static bool is_on_axis(const pdw_row *row, const double at[2]) {
    return row->is_axisymmetric && fabs(at[0]) <= 1e-12 * row->curve.length;
}

/* A face that is its own mirror image in the axis is the same body as its half. One that ends on the axis has
 * its middle there. */
static void meet_axis(const pdw_row *row, double at[2], pdw_aperture *aperture) {
    if (is_on_axis(row, at) && fabs(aperture->tangent[1]) < 1e-9) {
        const pdw_aperture whole = *aperture;
        pdw_aperture_at(&whole, (double[]){0, at[1]}, copysign(whole.length / 4, whole.tangent[0]), at,
                        aperture->tangent);
        aperture->length /= 2;
    }
    for (int way = -1; way <= 1; way += 2) {
        double end[2], tangent[2];
        pdw_aperture_at(aperture, at, way * aperture->length / 2, end, tangent);
        aperture->crest += is_on_axis(row, end) ? way : 0;
    }
}

void pdw_row_element(const pdw_row *row, int index, double at[2], pdw_aperture *aperture) {
    *aperture = (pdw_aperture){.length = row->width, .curvature = row->curve.curvature};
    pdw_aperture_at(&row->curve, row->middle,
                    row->line.count ? index * row->pitch - row->curve.length / 2 : 0, at, aperture->tangent);
    if (row->line.count && row->curve.curvature == 0)
        pdw_line_point(&row->line, index, at);
    meet_axis(row, at, aperture);
}

/* A window runs along a single face, or over the elements of an array, each of which is then even. */
static pdw_status read_apodization(pdw_reader *reader, const pdw_node *node, const pdw_row *row,
                                   pdw_source *sources, pdw_transducer *elements, pdw_error *error) {
    int window = 0;
    pdw_function formula = {0};
    const bool is_window = pdw_read_choice(node, "none hann hamming", &window, NULL) == PDW_OK;
    pdw_aperture all = {.length = row->count, .taper = (double[]){0, 0.5, 0.46}[is_window ? window : 0]};
    if (!row->line.count) {
        sources->aperture.taper = all.taper;
        elements->gain = 1;
        return is_window ? PDW_OK : PDW_REFUSE(node, "is hann or hamming; a list or a formula needs 'count'");
    }
    const bool is_list = !is_window && node->kind == PDW_NODE_LIST;
    if (is_list && node->count != row->count)
        return PDW_REFUSE(node, "has %d weights for %d elements", node->count, row->count);
    if (!is_window && !is_list)
        PDW_TRY(pdw_read_function(reader, node, PDW_USES_SPACE, &formula, error));
    /* An array with one end on the axis continues in its mirror image. */
    const int last = row->count - 1;
    const bool starts = sources->aperture.crest || is_on_axis(row, sources->at),
               ends = sources[last].aperture.crest || is_on_axis(row, sources[last].at);
    const double middle = starts == ends ? last / 2.0 : ends * last;
    all.length += starts == ends ? 0 : last;
    for (int k = 0; k < row->count; k++) {
        elements[k].gain = is_window ? pdw_aperture_weight(&all, k - middle)
                                     : pdw_function_at(&formula, sources[k].at[0], sources[k].at[1], 0);
        PDW_TRY(pdw_read_number(reader, is_list ? &node->items[k] : NULL, &elements[k].gain, error));
        if (!isfinite(elements[k].gain))
            return PDW_REFUSE(node, "is not finite at element %d", k);
    }
    return PDW_OK;
}

/* That of the only material, or of the default one, at a point; else 0. */
static double speed_at(const pdw_problem *problem, const double at[2]) {
    for (const pdw_material *m = problem->materials; m < problem->materials + problem->material_count; m++)
        if (problem->material_count == 1 || !strcmp(m->group, "default")) {
            double values[2];
            pdw_material_at(m, at, values);
            return sqrt(values[1] / values[0]);
        }
    return 0;
}

/* The delay is -|x - focus| / speed, or x.direction / speed, less the least of these. */
static pdw_status read_delays(pdw_reader *reader, const pdw_node *map, const pdw_row *row,
                              const pdw_source *sources, pdw_transducer *elements, pdw_error *error) {
    const pdw_node *focus = pdw_node_get(map, "focus"), *steer = pdw_node_get(map, "steer"),
                   *given = pdw_node_get(map, "speed");
    PDW_TRY(pdw_check_one_of(map, "focus steer", false, error));
    if (!focus && !steer)
        return pdw_check_absent(map, "speed", "without 'focus' or 'steer'", error);
    if (row->count == 1)
        return PDW_REFUSE(focus ? focus : steer,
                          "needs a 'count' of elements to delay; a single face moves as "
                          "one, and an arc has its focus at its centre");
    double speed = speed_at(reader->problem, row->middle), target[2] = {0}, degrees = 0, turn[2],
           least = INFINITY;
    PDW_TRY(pdw_read_positive(reader, given, &speed, error));
    if (!(speed > 0 && isfinite(speed)))
        return PDW_REFUSE(map, "'speed' is missing, and no default material gives one for the delays");
    PDW_TRY(pdw_read_point(reader, focus, target, error));
    PDW_TRY(pdw_read_number(reader, steer, &degrees, error));
    if (fabs(degrees) > 90)
        return PDW_REFUSE(steer, "is the angle from the array's normal, from -90 to 90 degrees");
    pdw_turn(degrees, turn);
    const double *t = row->curve.tangent, inward = row->curve.curvature < 0 ? -turn[0] : turn[0];
    for (int k = 0; k < row->count; k++) {
        const double *at = sources[k].at, x = at[0] - row->middle[0], y = at[1] - row->middle[1],
                     path = focus ? -hypot(at[0] - target[0], at[1] - target[1])
                                  : turn[1] * (x * t[0] + y * t[1]) + inward * (y * t[0] - x * t[1]);
        least = fmin(least, elements[k].delay = path / speed);
    }
    for (int k = 0; k < row->count; k++)
        elements[k].delay -= least;
    int checked = row->count / 2; /* an element of no weight never reaches the mesh */
    for (int k = 0; k < row->count && elements[checked].gain == 0; k++)
        checked = (checked + 1) % row->count;
    elements[checked].speed = given ? 0 : speed_at(reader->problem, sources[checked].at);
    return PDW_OK;
}

pdw_status pdw_read_transducer(pdw_reader *reader, const pdw_node *map, pdw_shot *shot, pdw_error *error) {
    PDW_TRY(pdw_check_keys(map,
                           "from to centre center radius angles count width wavelet velocity pressure focus "
                           "steer speed apodization",
                           error));
    PDW_TRY(pdw_check_one_of(map, "from centre center", true, error));
    PDW_TRY(pdw_check_one_of(map, "pressure velocity wavelet", true, error));
    pdw_drive_kind drive = PDW_BY_VOLUME;
    while (drive < PDW_BY_PRESSURE && !pdw_node_get(map, drive_keys[drive]))
        drive++;
    const pdw_node *signal = pdw_node_get(map, drive_keys[drive]);
    pdw_row row;
    PDW_TRY(pdw_read_row(reader, map, PDW_DECK_MAX_SOURCES, &row, error));
    if ((reader->element_count += row.count) > PDW_DECK_MAX_SOURCES)
        return PDW_REFUSE(map, "gives more than the limit of %d sources", PDW_DECK_MAX_SOURCES);
    if (drive != PDW_BY_VOLUME && row.width == 0) {
        if (reader->problem->dimension == 1 || row.count == 1 || row.pitch == 0)
            return PDW_REFUSE(signal,
                              "needs a face: a line or an arc in 2D, whole or in two or more elements");
        row.width = row.pitch;
    }
    if (drive != PDW_BY_VOLUME && row.curve.curvature == 0 && is_on_axis(&row, row.line.from) &&
        is_on_axis(&row, row.line.to))
        return PDW_REFUSE(
            signal, "needs a face, and a line along the axis has no area; give it a radius, or a 'wavelet'");
    pdw_source *sources;
    pdw_transducer *elements;
    pdw_function *wavelets;
    PDW_TRY(pdw_add_sources(reader, shot, row.count, &sources, error));
    PDW_NEW(reader->pool, elements, row.count);
    PDW_NEW(reader->scratch, wavelets, row.count);
    PDW_TRY(pdw_read_wavelets(reader, signal, row.count, wavelets, error));
    for (int k = 0; k < row.count; k++) {
        sources[k] = (pdw_source){.kind = PDW_SOURCE_POINT, .wavelet = wavelets[k], .element = &elements[k]};
        elements[k].drive = drive;
        pdw_row_element(&row, k, sources[k].at, &sources[k].aperture);
        PDW_KEEP(reader, sources[k].name, row.line.count ? "%s, element %d" : "%s", pdw_node_path(map).text,
                 k);
        PDW_KEEP_PLACE(reader, sources[k].place, map);
    }
    PDW_TRY(read_apodization(reader, pdw_node_get(map, "apodization"), &row, sources, elements, error));
    PDW_TRY(read_delays(reader, map, &row, sources, elements, error));
    int kept = 0;
    for (int k = 0; k < row.count; k++) {
        if (elements[k].delay > 0 && reader->problem->time.steady == 0)
            PDW_TRY(pdw_wavelet_make_causal(reader->pool, &sources[k].wavelet, error));
        if (elements[k].gain != 0)
            sources[kept++] = sources[k];
    }
    shot->source_count -= row.count - kept;
    return kept ? PDW_OK : PDW_REFUSE(pdw_node_get(map, "apodization"), "is zero at every element");
}
