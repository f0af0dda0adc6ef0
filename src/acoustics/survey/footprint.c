/* Where sources and receivers meet the mesh. An aperture is cut at the elements' edges, and each piece gets a
 * Gauss rule: so it is integrated as accurately as a point is interpolated, however it lies. */
#include "acoustics/survey/build.h"
#include "base/lobatto.h"
#include "mesh/locate.h"
#include "mesh/outline.h"

#include <stdlib.h>
#include <string.h>

/* Shares of an element's size: the step in search of its edge, the distance that still counts as inside it,
 * and that within which an aperture lies on a wall or an interface. */
static const double STRIDE = 1.0 / 32, INSIDE = 1e-9, BESIDE = 1e-3;
/* The most that a piece turns either way from where it was found, in radians. */
static const double TURN = 0.25;

typedef struct {
    int station;
    double from, to; /* arc lengths */
    pdw_location where;
    const pdw_material *media[2]; /* into which it radiates on either side; NULL behind a baffle */
} piece;

typedef struct {
    int count;
    piece *items;
} pieces;

typedef struct {
    pdw_pool *pool;
    const pdw_model *model;
    pdw_map map;
    const pdw_station *stations;
} cutter;

static pdw_status append(pdw_pool *pool, pieces *list, piece item, pdw_error *error) {
    PDW_RESERVE(pool, list->items, list->count + 1);
    list->items[list->count++] = item;
    return PDW_OK;
}

/* The point at the arc length s, moved to the left by `aside`. */
static void point_of(const pdw_station *station, double s, double aside, pdw_point point) {
    double tangent[2];
    pdw_aperture_at(station->aperture, station->at, s, point, tangent);
    point[0] -= aside * tangent[1];
    point[1] += aside * tangent[0];
}

static double size_of(const pdw_mesh *mesh, int element) {
    const double *corner = pdw_corner_point(mesh, element, 0);
    return fmin(pdw_distance(corner, pdw_corner_point(mesh, element, 1)),
                pdw_distance(corner, pdw_corner_point(mesh, element, 2)));
}

static double miss_at(const cutter *c, const piece *p, double s, double aside, pdw_location *where) {
    pdw_point point;
    point_of(&c->stations[p->station], s, aside, point);
    *where = p->where;
    return pdw_mesh_approach(&c->map, point, where);
}

/* How far the aperture stays in the piece's element, from the piece's middle toward `end`. One that follows a
 * curved wall may run just outside the mesh. */
static double reach(const cutter *c, const piece *p, double end) {
    const pdw_station *station = &c->stations[p->station];
    const double middle = (p->from + p->to) / 2, radius = 1 / fabs(station->aperture->curvature),
                 size = size_of(c->map.mesh, p->where.element);
    pdw_location where;
    const double slack = 2 * miss_at(c, p, middle, 0, &where) + INSIDE * size + 4 * pdw_rounding(station->at),
                 way = end > middle ? 1 : -1, most = fmin(fabs(end - middle), TURN * radius);
    double in = 0, out = 0;
    do {
        in = out;
        out = fmin(in + STRIDE * fmin(size, radius), most);
    } while (in < most && miss_at(c, p, middle + way * out, 0, &where) <= slack);
    while (out - in > slack / 4) {
        const double half = (in + out) / 2;
        *(miss_at(c, p, middle + way * half, 0, &where) <= slack ? &in : &out) = half;
    }
    return out >= fabs(end - middle) ? end : middle + way * out;
}

static pdw_status refuse_outside(const pdw_mesh *mesh, const pdw_station *s, const double at[2],
                                 pdw_error *error) {
    if (mesh->dimension == 1)
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "%s: the %s '%s' at x = %.10g is outside the mesh, whose bounding box is [%.10g, %.10g]",
            s->place, s->kind, s->name, at[0], mesh->low[0], mesh->high[0]);
    const bool is_within =
        at[0] > mesh->low[0] && at[0] < mesh->high[0] && at[1] > mesh->low[1] && at[1] < mesh->high[1];
    return PDW_RAISE(PDW_BAD_INPUT,
                     "%s: %sthe %s '%s' at (%.10g, %.10g) is outside the mesh, whose bounding box is [%.10g, "
                     "%.10g] x [%.10g, %.10g]%s",
                     s->place, s->aperture->length > 0 ? "the part of " : "", s->kind, s->name, at[0], at[1],
                     mesh->low[0], mesh->high[0], mesh->low[1], mesh->high[1],
                     is_within ? "; it lies in a hole, or behind a wall" : "");
}

/* Takes from each open piece what lies in the element of its middle, and leaves the rest open. */
static pdw_status cut(const cutter *c, pieces *open, pieces *done, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_point *middles;
    pdw_location *locations;
    PDW_NEW(&scratch, middles, open->count);
    PDW_NEW(&scratch, locations, open->count);
    for (int k = 0; k < open->count; k++) {
        const piece *p = &open->items[k];
        point_of(&c->stations[p->station], (p->from + p->to) / 2, 0, middles[k]);
    }
    PDW_TRY(pdw_mesh_locate(c->map.mesh, open->count, middles[0], locations, error));
    pieces rest = {0};
    for (int k = 0; k < open->count; k++) {
        piece p = open->items[k];
        p.where = locations[k];
        if (p.where.element < 0)
            return refuse_outside(c->map.mesh, &c->stations[p.station], middles[k], error);
        const double from = p.from < p.to ? reach(c, &p, p.from) : p.from,
                     to = p.from < p.to ? reach(c, &p, p.to) : p.to;
        PDW_TRY(append(c->pool, done, (piece){p.station, from, to, p.where}, error));
        PDW_TRY(from > p.from ? append(c->pool, &rest, (piece){p.station, p.from, from}, error) : PDW_OK);
        PDW_TRY(to < p.to ? append(c->pool, &rest, (piece){p.station, to, p.to}, error) : PDW_OK);
    }
    *open = rest;
    return PDW_OK;
}

static bool is_driven_face(const pdw_station *station) {
    return station->element && station->element->drive != PDW_BY_VOLUME;
}

static const pdw_material *medium_of(const pdw_model *model, int element) {
    return &model->media[model->medium_of_label[model->mesh->labels[element]]];
}

/* Sets the media. A wall is a baffle unless it absorbs, and so stands for more of the same medium. */
static pdw_status find_sides(const cutter *c, pieces *all, pdw_error *error) {
    const pdw_mesh *mesh = c->map.mesh;
    PDW_SCRATCH(scratch);
    pdw_outline outline;
    pdw_point *points;
    pdw_location *locations;
    double *misses, *slacks;
    bool(*is_baffle)[4];
    PDW_NEW(&scratch, points, 2 * all->count);
    PDW_NEW(&scratch, locations, 2 * all->count);
    PDW_NEW(&scratch, misses, 2 * all->count);
    PDW_NEW(&scratch, slacks, mesh->element_count);
    PDW_NEW(&scratch, is_baffle, mesh->element_count);
    PDW_TRY(pdw_outline_trace(mesh, &scratch, &outline, error));
    for (int f = 0; f < mesh->face_count; f++) {
        const pdw_face *face = &mesh->faces[f];
        const int wall = c->model->wall_of_face[f];
        if (face->kind != PDW_FACE_BOUNDARY)
            continue;
        is_baffle[face->element][face->side] = wall < 0 || c->model->walls[wall].kind != PDW_WALL_ABSORBING;
        slacks[face->element] = fmax(slacks[face->element], pdw_outline_slack(&outline, f));
    }
    for (int k = 0; k < 2 * all->count; k++) {
        const piece *p = &all->items[k / 2];
        const double aside = BESIDE * size_of(mesh, p->where.element) + slacks[p->where.element];
        point_of(&c->stations[p->station], (p->from + p->to) / 2, k % 2 ? aside : -aside, points[k]);
    }
    PDW_TRY(pdw_mesh_locate_strictly(mesh, 2 * all->count, points[0], locations, misses, error));
    for (int k = 0; k < 2 * all->count; k++) {
        piece *p = &all->items[k / 2];
        pdw_location where = p->where;
        const bool is_outside = locations[k].element < 0;
        p->media[k % 2] = medium_of(c->model, is_outside ? where.element : locations[k].element);
        pdw_mesh_approach(&c->map, points[k], &where);
        for (int side = 0; is_outside && side < 4; side++)
            if (is_baffle[where.element][side] && where.reference[side / 2] == (side % 2 ? 1 : -1))
                p->media[k % 2] = NULL;
    }
    return PDW_OK;
}

/* About an axis, the area of a face per unit of its length; else 1. A line along the axis has none. */
static double girth(const cutter *c, const pdw_station *station, double s) {
    pdw_point at;
    point_of(station, s, 0, at);
    return c->model->axisymmetric ? 2 * M_PI * at[0] : 1;
}

static double mean_girth(const cutter *c, const pdw_station *station) {
    const pdw_aperture *a = station->aperture;
    if (!c->model->axisymmetric || a->curvature == 0)
        return girth(c, station, 0);
    const double turn = a->curvature * a->length / 2;
    return girth(c, station, 0) - 2 * M_PI * a->tangent[1] * (1 - sin(turn) / turn) / a->curvature;
}

/* The rate of volume per unit length for a wavelet of 1. A face that moves at the velocity v gives v to each
 * side that is open, and a plane wave of the pressure p takes v = p / (density speed). */
static double strength(const cutter *c, const piece *p, double s) {
    const pdw_station *station = &c->stations[p->station];
    const double mean = mean_girth(c, station);
    if (!is_driven_face(station))
        return (mean > 0 ? girth(c, station, s) / mean : 1) / station->aperture->length;
    double sum = 0;
    for (int side = 0; side < 2; side++) {
        if (!p->media[side])
            continue;
        double at[2], values[2];
        point_of(station, s, (side ? 1 : -1) * INSIDE * size_of(c->map.mesh, p->where.element), at);
        pdw_material_at(p->media[side], at, values);
        sum += station->element->drive == PDW_BY_VELOCITY ? 1 : sqrt(values[0] * values[1]);
    }
    return sum * girth(c, station, s);
}

static void check_piece(const cutter *c, const piece *p, bool *is_warned, pdw_warnings *warnings) {
    const pdw_station *s = &c->stations[p->station];
    if (!is_warned[p->station] && p->where.element >= c->map.mesh->physical_count &&
        p->to - p->from >= 1e-6 * s->aperture->length) {
        is_warned[p->station] = true;
        pdw_warn(warnings, "%s: the %s '%s' %s the PML, where the field is not physical", s->place, s->kind,
                 s->name, s->aperture->length > 0 ? "reaches into" : "lies inside");
    }
    if (!s->element || s->element->speed == 0 || p->from > 0 || p->to < 0)
        return;
    double values[2];
    pdw_material_at(medium_of(c->model, p->where.element), s->at, values);
    const double speed = sqrt(values[1] / values[0]);
    if (fabs(speed / s->element->speed - 1) > 0.01)
        pdw_warn(warnings,
                 "%s: the array's delays are for the speed %g, but it lies where that is %g; give 'speed'",
                 s->place, s->element->speed, speed);
}

static int in_order(const void *one, const void *other) {
    const piece *a = one, *b = other;
    return a->station != b->station ? a->station - b->station : (a->from > b->from) - (a->from < b->from);
}

pdw_status pdw_find_footprints(pdw_pool *pool, const pdw_model *model, int order, int count,
                               const pdw_station *stations, pdw_warnings *warnings, pdw_footprint *footprints,
                               pdw_error *error) {
    PDW_SCRATCH(scratch);
    const cutter c = {&scratch, model, pdw_map_of(model->mesh), stations};
    pieces open = {0}, done = {0};
    bool has_faces = false, *is_warned;
    PDW_NEW(&scratch, is_warned, count);
    for (int k = 0; k < count; k++) {
        const double half = stations[k].aperture->length / 2;
        PDW_TRY(append(&scratch, &open, (piece){k, -half, half}, error));
        has_faces |= is_driven_face(&stations[k]);
    }
    while (open.count)
        PDW_TRY(cut(&c, &open, &done, error));
    if (!done.count)
        return PDW_OK;
    qsort(done.items, done.count, sizeof *done.items, in_order);
    PDW_TRY(has_faces ? find_sides(&c, &done, error) : PDW_OK);

    /* order + 1 points are exact on a line through a parallelogram; the others serve curves and tapers. */
    const int rule = order + 8;
    double nodes[PDW_MAX_ORDER + 8], weights[PDW_MAX_ORDER + 8];
    pdw_gauss(rule, nodes, weights);
    for (const piece *p = done.items; p < done.items + done.count; p++) {
        const pdw_station *station = &stations[p->station];
        pdw_footprint *print = &footprints[p->station];
        const double gain = station->element ? station->element->gain : 1, half = (p->to - p->from) / 2;
        const bool is_point = station->aperture->length == 0;
        check_piece(&c, p, is_warned, warnings);
        PDW_RESERVE(pool, print->spots, print->count + (is_point ? 1 : rule));
        if (is_point)
            print->spots[print->count++] = (pdw_spot){p->where, gain};
        for (int q = 0; !is_point && q < rule; q++) {
            const double s = p->from + half * (1 + nodes[q]);
            pdw_spot *spot = &print->spots[print->count++];
            miss_at(&c, p, s, 0, &spot->where);
            spot->weight =
                gain * half * weights[q] * pdw_aperture_weight(station->aperture, s) * strength(&c, p, s);
        }
    }
    return PDW_OK;
}

int pdw_footprint_next(const pdw_space *space, const pdw_footprint *print, int *next, double *weights) {
    const int whole = print->spots[*next].where.element, element = pdw_space_own_element(space, whole);
    memset(weights, 0, space->reference.size * sizeof *weights);
    for (; *next < print->count && print->spots[*next].where.element == whole; ++*next) {
        double basis[PDW_MAX_ELEMENT_NODES];
        pdw_reference_basis(&space->reference, print->spots[*next].where.reference, basis);
        for (int k = 0; k < space->reference.size; k++)
            weights[k] += print->spots[*next].weight * basis[k];
    }
    return element;
}
