#include "plan/earshot.h"
#include "plan/parts.h"
#include "plan/regions.h"
#include "plan/search.h"

#include <math.h>

enum { FEW_PARTS = 4, REMEMBERED = 16 };

/* A drive is negligible below its peak times the tolerance times this. */
static const double NEGLIGIBLE = 1e-3;

typedef struct {
    pdw_plan *plan;
    const pdw_domain *domain;
    double end;
    pdw_drive *drive;
    pdw_range *faces;
    int *first_face;
    int shot;
    bool is_signal;     /* the function at hand gives the drive's course in time too */
    bool is_integrated; /* it is Neumann data */
    int seen_count;
    pdw_time_signal seen[REMEMBERED]; /* the shots of a line share one wavelet */
} collector;

void pdw_drive_add_spectrum(pdw_drive *drive, const pdw_spectrum *spectrum, double bulk, const char *origin) {
    drive->smooth_limit = fmax(drive->smooth_limit, 8 * bulk);
    const double reach = pdw_spectrum_edge(spectrum, drive->tolerance * drive->tolerance);
    if (reach > drive->reach) {
        drive->reach = reach;
        drive->widest = origin;
    }
    pdw_spectrum_merge(&drive->spectrum, spectrum);
    pdw_spectrum_merge_below(&drive->lower, spectrum);
}

static bool is_new(collector *c, const pdw_time_signal *signal) {
    for (int k = 0; k < c->seen_count && k < REMEMBERED; k++) {
        const pdw_time_signal *seen = &c->seen[k];
        if (seen->function.context == signal->function.context &&
            seen->function.evaluate == signal->function.evaluate && seen->x == signal->x &&
            seen->y == signal->y && seen->start == signal->start &&
            seen->hearing.exponent == signal->hearing.exponent &&
            seen->hearing.is_integrated == signal->hearing.is_integrated &&
            seen->hearing.ghosts[1] == signal->hearing.ghosts[1])
            return false;
    }
    c->seen[c->seen_count++ % REMEMBERED] = *signal;
    return true;
}

static pdw_status add_signal(collector *c, pdw_time_signal signal, pdw_error *error) {
    signal.duration = c->end;
    if (pdw_function_is_zero(&signal.function) || !is_new(c, &signal))
        return PDW_OK;
    const double steady = 2 * M_PI * c->plan->problem->time.steady;
    if (steady > 0) {
        pdw_spectrum line;
        pdw_spectrum_init(&line, 1, &steady, &(double){1});
        pdw_drive_add_spectrum(c->drive, &line, steady, signal.function.origin);
        c->drive->onset = 0;
        return PDW_OK;
    }
    pdw_signal_analysis analysis;
    PDW_TRY(pdw_signal_analyse(&signal, c->drive->tolerance, &analysis, error));
    c->drive->has_rough_signal |= analysis.is_rough;
    if (!analysis.is_sure)
        c->drive->unseen = signal.function.origin;
    if (analysis.spectrum.count) {
        pdw_drive_add_spectrum(c->drive, &analysis.spectrum, analysis.bulk, signal.function.origin);
        pdw_spectrum_merge_below(&c->drive->lower, &analysis.emitted);
        c->drive->onset = fmin(c->drive->onset, analysis.onset);
        c->drive->quiet = fmax(c->drive->quiet, analysis.quiet);
        c->drive->has_transient |= analysis.quiet < c->end;
    }
    if (analysis.spectrum.count && analysis.quiet >= c->end) {
        const double tone = pdw_signal_tone(&signal, analysis.bulk);
        c->drive->tone = !c->drive->endless || fabs(tone - c->drive->tone) < 1e-3 * tone ? tone : 0;
        c->drive->endless = signal.function.origin ? signal.function.origin : "a drive";
    }
    return PDW_OK;
}

static pdw_status add_site(collector *c, const pdw_range *box, double feature, pdw_site_kind kind,
                           const pdw_function *function, pdw_error *error) {
    pdw_drive *drive = c->drive;
    PDW_RESERVE(&c->plan->pool, drive->sites, drive->site_count + 1);
    drive->sites[drive->site_count++] = (pdw_drive_site){
        {box->low[0], box->low[1]}, {box->high[0], box->high[1]}, feature, kind, c->shot, function};
    return PDW_OK;
}

double pdw_box_distance(const double low[2], const double high[2], const double at[2]) {
    return hypot(fmax(fmax(low[0] - at[0], at[0] - high[0]), 0),
                 fmax(fmax(low[1] - at[1], at[1] - high[1]), 0));
}

double pdw_drive_soft_distance(const pdw_drive *drive, const double at[2]) {
    double distance = INFINITY;
    for (int k = 0; k < drive->soft_count; k++)
        distance = fmin(distance, pdw_box_distance(drive->soft[k].low, drive->soft[k].high, at));
    return distance;
}

/* Those that the waves spread in. */
static int dimensions(const collector *c) {
    return c->domain->dimension + c->plan->problem->mesh.axisymmetric;
}

/* A soft wall always has one ghost, of a receiver beside it or of a wave that grazes it, and a source has its
 * own. A velocity is a derivative of the field, and errs as the field of the drive's derivative would. */
static pdw_hearing hearing_of(const collector *c, int exponent, double depth) {
    const pdw_problem *problem = c->plan->problem;
    const double brief = 1e-9 * c->end;
    return (pdw_hearing){exponent + 2 * (problem->probe_count > problem->receiver_count),
                         c->is_integrated,
                         {c->drive->soft_count ? brief : 0,
                          isfinite(depth) ? fmax(2 * depth / c->domain->fastest, brief) : 0}};
}

static pdw_status add_signal_at(collector *c, const pdw_function *function, const double at[2],
                                pdw_error *error) {
    const bool varies = function->varies_in_space;
    const pdw_hearing hearing = hearing_of(c, dimensions(c) - 1, pdw_drive_soft_distance(c->drive, at));
    return add_signal(
        c, (pdw_time_signal){*function, varies ? at[0] : 0, varies ? at[1] : 0, .hearing = hearing}, error);
}

/* What varies in time too is analysed where it is strongest, and where it is briefest. */
static pdw_status add_island(collector *c, const pdw_function *function, pdw_site_kind kind, pdw_range island,
                             const pdw_scan *scan, pdw_error *error) {
    PDW_TRY(add_site(c, &island, fmin(scan->feature[0], scan->feature[1]), kind, function, error));
    pdw_boxes edges;
    island.low[2] = island.high[2] = scan->at[2];
    pdw_function_edges(function, &island, &edges);
    for (int k = 0; k < edges.count; k++)
        PDW_TRY(add_site(c, &edges.boxes[k], 0, kind, function, error));
    if (!c->is_signal)
        return PDW_OK;
    PDW_TRY(add_signal_at(c, function, scan->at, error));
    return isfinite(scan->feature[2]) ? add_signal_at(c, function, scan->briefest, error) : PDW_OK;
}

static pdw_range overlap(pdw_range a, const pdw_range *b) {
    for (int d = 0; d < 3; d++) {
        a.low[d] = fmax(a.low[d], b->low[d]);
        a.high[d] = fmin(a.high[d], b->high[d]);
    }
    return a;
}

/* The scan of what the parts have of a box. */
static pdw_status scan_within(const pdw_function *function, int count, const pdw_range *parts,
                              const pdw_range *box, pdw_scan *scan, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_range *inside;
    PDW_NEW(&scratch, inside, count);
    int kept = 0;
    for (int k = 0; k < count; k++) {
        inside[kept] = overlap(parts[k], box);
        kept += inside[kept].low[0] <= inside[kept].high[0] && inside[kept].low[1] <= inside[kept].high[1];
    }
    return pdw_function_scan(function, kept, inside, scan, error);
}

static void include(pdw_range *box, const double point[2]) {
    for (int d = 0; d < 2; d++) {
        box->low[d] = fmin(box->low[d], point[d]);
        box->high[d] = fmax(box->high[d], point[d]);
    }
}

/* A function that acts on the union of the parts. A few parts, such as a box's sides, are taken one by one.
 */
static pdw_status add_spread(collector *c, const pdw_function *function, pdw_site_kind kind, int count,
                             const pdw_range *parts, pdw_error *error) {
    if (pdw_function_is_zero(function) || !count)
        return PDW_OK;
    pdw_range hull = parts[0];
    for (int k = 1; k < count; k++) {
        include(&hull, parts[k].low);
        include(&hull, parts[k].high);
    }
    hull.high[2] = function->varies_in_time && function->varies_in_space ? c->end : 0;
    pdw_scan scan = {1, {hull.low[0], hull.low[1]}, {INFINITY, INFINITY, INFINITY}};
    PDW_TRY(function->varies_in_space ? scan_within(function, count, parts, &hull, &scan, error) : PDW_OK);
    const double level = NEGLIGIBLE * c->drive->tolerance * scan.peak;
    if (scan.peak == 0)
        c->drive->unseen = kind == PDW_SITE_INITIAL ? c->drive->unseen : function->origin;
    for (int k = 0; scan.peak > 0 && k < (count > FEW_PARTS ? 1 : count); k++) {
        pdw_boxes islands = {1, {count > FEW_PARTS ? hull : overlap(parts[k], &hull)}};
        const pdw_range whole = islands.boxes[0];
        if (function->varies_in_space)
            pdw_function_islands(function, &whole, 0, 1, level, PDW_MOST_BOXES, &islands);
        for (const pdw_range *island = islands.boxes; island < islands.boxes + islands.count; island++) {
            pdw_scan own = scan;
            PDW_TRY(function->varies_in_space ? scan_within(function, count, parts, island, &own, error)
                                              : PDW_OK);
            PDW_TRY(own.peak > level ? add_island(c, function, kind, *island, &own, error) : PDW_OK);
        }
    }
    return PDW_OK;
}

static pdw_status add_point_source(collector *c, const pdw_source *source, pdw_error *error) {
    const pdw_site_kind kind = source->aperture.length > 0 ? PDW_SITE_APERTURE : PDW_SITE_POINT;
    double depth = INFINITY;
    for (int k = 0, parts = pdw_aperture_parts(&source->aperture, pdw_longest_part(c->domain)); k < parts;
         k++) {
        pdw_range box = {0};
        pdw_aperture_box(&source->aperture, source->at, k, parts, box.low, box.high);
        PDW_TRY(add_site(c, &box, 0, kind, &source->wavelet, error));
        depth = fmin(depth, pdw_drive_soft_distance(c->drive, box.low));
    }
    return add_signal(c,
                      (pdw_time_signal){source->wavelet,
                                        .start = source->element ? -source->element->delay : 0,
                                        .hearing = hearing_of(c, dimensions(c) - 1, depth)},
                      error);
}

static pdw_status add_source(collector *c, const pdw_source *source, const pdw_range *all, pdw_error *error) {
    const int first = c->drive->site_count;
    c->is_signal = source->kind == PDW_SOURCE_GENERAL;
    if (c->is_signal)
        return add_spread(c, &source->wavelet, PDW_SITE_SOURCE, 1, all, error);
    if (source->kind == PDW_SOURCE_POINT)
        return add_point_source(c, source, error);
    PDW_TRY(add_spread(c, &source->shape, PDW_SITE_SOURCE, 1, all, error));
    if (first == c->drive->site_count)
        return PDW_OK;
    const pdw_drive_site *site = &c->drive->sites[first];
    return add_signal_at(c, &source->wavelet,
                         (double[]){(site->low[0] + site->high[0]) / 2, (site->low[1] + site->high[1]) / 2},
                         error);
}

/* The bounding boxes of the faces, wall by wall: those of wall k start at c->first_face[k]. */
static pdw_status find_faces(pdw_pool *pool, collector *c, pdw_error *error) {
    const pdw_problem *problem = c->plan->problem;
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *box = NULL;
    if (problem->mesh.kind != PDW_MESH_FILE)
        PDW_TRY(pdw_sketch_box(problem, problem->mesh.from, problem->mesh.to, (int[]){1, 1}, &box, error));
    const pdw_mesh *mesh = box ? box : c->plan->mesh;
    pdw_model model = {.mesh = mesh};
    PDW_TRY(pdw_bind_walls(pool, problem, NULL, &model, error));
    PDW_NEW(pool, c->faces, mesh->face_count + problem->mesh.shape_count);
    PDW_NEW(pool, c->first_face, problem->wall_count + 1);
    const int side = mesh->degree + 1, across = mesh->dimension == 2 ? side : 1;
    for (int wall = 0, count = 0; wall < problem->wall_count; c->first_face[++wall] = count) {
        for (int k = 0; k < problem->mesh.shape_count;
             k++) { /* a hole is not meshed yet, and counts as one */
            const pdw_shape *shape = &problem->mesh.shapes[k];
            pdw_range range = {.high[2] = c->end};
            int group;
            if (pdw_mesh_find_group(mesh, 1, problem->walls[wall].group, &group, NULL) == PDW_OK &&
                pdw_mesh_label_has(mesh, pdw_label_of(shape), group) &&
                pdw_shape_clip(problem, shape, range.low, range.high))
                c->faces[count++] = range;
        }
        for (const pdw_face *face = mesh->faces; face < mesh->faces + mesh->face_count; face++) {
            if (model.wall_of_face[face - mesh->faces] != wall)
                continue;
            c->faces[count] = (pdw_range){{INFINITY, INFINITY}, {-INFINITY, -INFINITY, c->end}};
            for (int k = 0, end = face->side % 2 * mesh->degree; k < across; k++)
                include(&c->faces[count],
                        mesh->points + 2 * ((size_t)face->element * side * across +
                                            (face->side < 2 ? k * side + end : end * side + k)));
            count++;
        }
    }
    return PDW_OK;
}

static pdw_status keep_soft_faces(const collector *c, pdw_error *error) {
    const pdw_problem *problem = c->plan->problem;
    pdw_range *soft;
    PDW_NEW(&c->plan->pool, soft, c->first_face[problem->wall_count]);
    c->drive->soft = soft;
    for (int wall = 0; wall < problem->wall_count; wall++)
        for (int f = c->first_face[wall];
             problem->walls[wall].kind == PDW_WALL_DIRICHLET && f < c->first_face[wall + 1]; f++)
            soft[c->drive->soft_count++] = c->faces[f];
    return PDW_OK;
}

/* The wavelet as the first corner of the bounding box meets it. The power that a small obstacle scatters goes
 * as the frequency to the power of the dimension plus one (Rayleigh). */
static pdw_status add_incident(collector *c, const pdw_plane_wave *incident, pdw_error *error) {
    const pdw_domain *domain = c->domain;
    double path = 0;
    for (int d = 0; incident->origin_given && d < 2; d++)
        path += incident->direction[d] *
                ((incident->direction[d] > 0 ? domain->low[d] : domain->high[d]) - incident->origin[d]);
    const pdw_time_signal signal = {
        .function = incident->wavelet,
        .hearing = hearing_of(c, c->plan->problem->output.scattered ? dimensions(c) + 1 : 0, 0),
        .start = fmin(-path / domain->slowest_edge, 0)};
    return add_signal(c, signal, error);
}

static pdw_status add_shot(collector *c, const pdw_shot *shot, pdw_error *error) {
    const pdw_domain *domain = c->domain;
    const pdw_range all = {{domain->low[0], domain->low[1]}, {domain->high[0], domain->high[1], c->end}};
    for (int k = 0; k < shot->source_count; k++)
        PDW_TRY(add_source(c, &shot->sources[k], &all, error));
    c->is_signal = true;
    for (int k = 0; k < c->plan->problem->wall_count; k++) {
        c->is_integrated = c->plan->problem->walls[k].kind == PDW_WALL_NEUMANN;
        PDW_TRY(add_spread(c, &shot->wall_data[k], PDW_SITE_WALL, c->first_face[k + 1] - c->first_face[k],
                           c->faces + c->first_face[k], error));
    }
    c->is_signal = c->is_integrated = false;
    for (int k = 0; k < 3; k++)
        PDW_TRY(
            add_spread(c, k ? &shot->initial_v[k - 1] : &shot->initial_u, PDW_SITE_INITIAL, 1, &all, error));
    return shot->incident ? add_incident(c, shot->incident, error) : PDW_OK;
}

pdw_status pdw_drive_find(pdw_plan *plan, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    PDW_SCRATCH(scratch);
    plan->drive = (pdw_drive){.onset = problem->time.end, .tolerance = plan->tolerance};
    collector c = {plan, &plan->domain, problem->time.end, &plan->drive};
    for (int k = 0; problem->system && k < problem->system->load_count; k++)
        PDW_TRY(add_signal(&c, (pdw_time_signal){problem->system->loads[k].wavelet}, error));
    if (problem->system)
        return PDW_OK;
    PDW_TRY(find_faces(&scratch, &c, error));
    PDW_TRY(keep_soft_faces(&c, error));
    for (c.shot = 0; c.shot < problem->shot_count; c.shot++)
        PDW_TRY(add_shot(&c, &problem->shots[c.shot], error));
    return pdw_earshot_find(plan, error);
}

pdw_spectrum pdw_drive_smooth_part(const pdw_drive *drive) {
    pdw_spectrum spectrum = drive->spectrum;
    pdw_spectrum_cut(&spectrum, drive->smooth_limit);
    return spectrum;
}
