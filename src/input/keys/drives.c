/* Sources, the incident wave, the initial field and the exact solution: of the deck, or of one shot. */
#include "input/keys/sections.h"

#include <math.h>

pdw_status pdw_add_sources(pdw_reader *reader, pdw_shot *shot, int count, pdw_source **added,
                           pdw_error *error) {
    pdw_source *sources;
    PDW_NEW(reader->pool, sources, shot->source_count + count);
    for (int i = 0; i < shot->source_count; i++)
        sources[i] = shot->sources[i];
    *added = sources + shot->source_count;
    shot->sources = sources;
    shot->source_count += count;
    return PDW_OK;
}

static pdw_status read_source(pdw_reader *reader, const pdw_node *map, pdw_source *source, pdw_error *error) {
    if (!pdw_node_get(map, "wavelet"))
        PDW_TRY(pdw_check_absent(map, "pressure velocity", "without a line ('from') or an arc ('centre')",
                                 error));
    PDW_TRY(pdw_check_keys(map, "at shape value wavelet from centre", error));
    PDW_TRY(pdw_check_one_of(map, "at shape value", true, error));
    PDW_KEEP(reader, source->name, "%s", pdw_node_path(map).text);
    PDW_KEEP_PLACE(reader, source->place, map);
    const pdw_node *at = pdw_node_get(map, "at"), *value = pdw_node_get(map, "value");
    source->kind = at ? PDW_SOURCE_POINT : value ? PDW_SOURCE_GENERAL : PDW_SOURCE_SHAPED;
    if (value) {
        PDW_TRY(pdw_check_absent(map, "wavelet", "with 'value'; use 'shape' and 'wavelet'", error));
        source->shape.constant = 1;
        return pdw_read_function(reader, value, PDW_USES_ALL, &source->wavelet, error);
    }
    if (!pdw_node_get(map, "wavelet"))
        return PDW_REFUSE(map, "'wavelet' is missing");
    PDW_TRY(pdw_read_point(reader, at, source->at, error));
    PDW_TRY(pdw_read_field(reader, pdw_node_get(map, "shape"), &source->shape, error));
    return pdw_read_wavelet(reader, pdw_node_get(map, "wavelet"), &source->wavelet, error);
}

void pdw_turn(double degrees, double direction[2]) {
    int quarters;
    const double rest = remquo(degrees, 90, &quarters) * M_PI / 180;
    const double cycle[] = {cos(rest), 0 - sin(rest), -cos(rest), 0 + sin(rest)};
    direction[0] = cycle[quarters & 3];
    direction[1] = cycle[(quarters + 3) & 3];
}

static pdw_status read_direction(pdw_reader *reader, const pdw_node *map, double direction[2],
                                 pdw_error *error) {
    PDW_TRY(pdw_check_one_of(map, "direction angle", true, error));
    const pdw_node *angle = pdw_node_get(map, "angle"), *vector = pdw_node_get(map, "direction");
    if (angle) {
        double degrees;
        PDW_TRY(pdw_read_number(reader, angle, &degrees, error));
        pdw_turn(degrees, direction);
        return direction[1] == 0 ? PDW_OK : pdw_imply_dimension(reader, angle, 2, error);
    }
    PDW_TRY(pdw_read_point(reader, vector, direction, error));
    const double length = hypot(direction[0], direction[1]);
    if (length < 1e-100)
        return PDW_REFUSE(vector, "cannot be zero");
    direction[0] /= length;
    direction[1] /= length;
    return PDW_OK;
}

static pdw_status read_incident(pdw_reader *reader, const pdw_node *map, pdw_shot *shot, pdw_error *error) {
    if (!map)
        return PDW_OK;
    PDW_TRY(pdw_check_keys(map, "direction angle origin wavelet!", error));
    pdw_plane_wave *wave;
    PDW_NEW(reader->pool, wave, 1);
    shot->incident = wave;
    wave->end = reader->problem->time.end;
    wave->is_steady = reader->problem->time.steady > 0;
    PDW_KEEP_PLACE(reader, wave->place, map);
    PDW_TRY(read_direction(reader, map, wave->direction, error));
    wave->origin_given = pdw_node_get(map, "origin");
    PDW_TRY(pdw_read_point(reader, pdw_node_get(map, "origin"), wave->origin, error));
    return pdw_read_wavelet(reader, pdw_node_get(map, "wavelet"), &wave->wavelet, error);
}

static pdw_status read_initial(pdw_reader *reader, const pdw_node *map, pdw_shot *shot, pdw_error *error) {
    if (!map)
        return PDW_OK;
    PDW_TRY(pdw_check_keys(map, "u v", error));
    shot->initial_u = shot->initial_v[0] = shot->initial_v[1] = (pdw_function){0};
    PDW_TRY(pdw_read_field(reader, pdw_node_get(map, "u"), &shot->initial_u, error));
    const pdw_node *v = pdw_node_get(map, "v");
    pdw_items list;
    if (pdw_read_items(v, 2, &list, NULL) != PDW_OK || (v && list.count == 0))
        return PDW_REFUSE(v, "expected [along x, along y], or one expression in 1D");
    for (int axis = 0; axis < list.count; axis++)
        PDW_TRY(pdw_read_field(reader, &list.items[axis], &shot->initial_v[axis], error));
    /* `v: 0` and `v: [f, 0]` make sense in either dimension. */
    if (!v || pdw_function_is_zero(&shot->initial_v[list.count - 1]))
        return PDW_OK;
    return pdw_imply_dimension(reader, v, list.count, error);
}

pdw_status pdw_read_drives(pdw_reader *reader, const pdw_node *map, pdw_shot *shot, pdw_error *error) {
    pdw_items list;
    PDW_TRY(pdw_read_items(pdw_node_get(map, "sources"), PDW_DECK_MAX_SOURCES, &list, error));
    for (int i = 0; i < list.count;) {
        int plain = 0; /* these are added at once, since each addition copies the list */
        while (i + plain < list.count && !pdw_is_row(&list.items[i + plain]))
            plain++;
        pdw_source *added = NULL;
        PDW_TRY(plain ? pdw_add_sources(reader, shot, plain, &added, error)
                      : pdw_read_transducer(reader, &list.items[i++], shot, error));
        for (int k = 0; k < plain; k++)
            PDW_TRY(read_source(reader, &list.items[i++], &added[k], error));
    }
    PDW_TRY(read_incident(reader, pdw_node_get(map, "incident"), shot, error));
    PDW_TRY(read_initial(reader, pdw_node_get(map, "initial"), shot, error));
    shot->has_exact |= pdw_node_get(map, "exact") != NULL;
    return pdw_read_function(reader, pdw_node_get(map, "exact"), PDW_USES_ALL, &shot->exact, error);
}
