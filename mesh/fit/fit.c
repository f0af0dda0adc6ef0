/* Fitting a box to interfaces. Each round snaps the vertices, and tries to cut every element along the
 * interfaces in it; those that fail are halved for the next round. What is too small for that stays uncut,
 * and if even so it would tangle, its vertices are held in place. A held element is convex, so the rounds
 * end. */
#include "mesh/fit/fit.h"
#include "mesh/quadtree.h"

#include <string.h>

/* Halving stops at GROWTH times the elements at the start, plus SPARE; or after so many rounds. */
enum { GROWTH = 4, SPARE = 30000, MOST_ROUNDS = 100 };

/* The most points that interfaces may have on the outline of an element that is cut. */
enum { MOST_ENDS = 6 };

typedef enum {
    FITTED,
    DOUBTFUL, /* it is cut, but may hold something too small to find */
    TOO_SMALL,
    TOO_INTRICATE
} verdict;

typedef struct {
    pdw_probe probe;
    pdw_mesh *mesh;
    int round;
    pdw_index held;     /* the positions of vertices */
    pdw_index verdicts; /* by the positions of an element's corners */
    /* Of this round */
    pdw_pool scratch;
    pdw_vertex *vertices;
    bool *touched;
    verdict *outcomes; /* [element] */
} fitting;

/* An element's outline, with the crossings on it as further points. */
typedef struct {
    pdw_polygon polygon;
    bool is_crossing[PDW_RING_POINTS];
    bool is_crowded;
    int chord_count, link_count;
    pdw_link links[3 * PDW_RING_POINTS]; /* the chords, the sides along interfaces, and the points on them */
} outline;

static void fitting_clear(fitting *f) {
    pdw_pool_clear(&f->scratch);
    pdw_pool_clear(&f->probe.pool);
}

static const pdw_vertex *ring_vertex(const fitting *f, int element, int k) {
    return &f->vertices[pdw_element_corners(f->mesh, element)[(k & 3) ^ (k >> 1 & 1)]];
}

static bool is_periodic_edge(const pdw_probe *probe, const pdw_point a, const pdw_point b) {
    const int side = pdw_probe_side(probe, a, b);
    return side >= 0 && probe->periodic[side / 2];
}

static pdw_status add_side(fitting *f, const pdw_point from, const pdw_point to, bool is_held, outline *o,
                           pdw_error *error) {
    int *arc = &o->polygon.arcs[o->polygon.count];
    memcpy(o->polygon.at[o->polygon.count++], from, sizeof(pdw_point));
    PDW_TRY(pdw_probe_arc(&f->probe, from, to, arc, error));
    *arc = is_held && *arc >= 0 ? PDW_NO_ARC : *arc;
    return PDW_OK;
}

/* An element that is cut has all its crossings, and one that is not, only those that its neighbours keep. */
static pdw_status find_outline(fitting *f, int element, bool is_cut, outline *o, pdw_error *error) {
    *o = (outline){0};
    for (int k = 0; k < 4; k++) {
        const pdw_vertex *a = ring_vertex(f, element, k), *b = ring_vertex(f, element, k + 1);
        const bool is_held = a->is_held && b->is_held;
        PDW_TRY(add_side(f, a->at, b->at, is_held, o, error));
        if (o->polygon.arcs[o->polygon.count - 1] >= 0)
            continue;
        pdw_crossings *edge;
        PDW_TRY(pdw_probe_edge(&f->probe, a->at, b->at, &edge, error));
        o->is_crowded |= edge->is_crowded;
        if (!is_cut && edge->kept_in != f->round && !is_periodic_edge(&f->probe, a->at, b->at))
            continue;
        o->polygon.count--;
        const double *from = a->at;
        for (int i = 0; i <= edge->count; i++) {
            const double *to =
                i == edge->count ? b->at : edge->at[pdw_precedes(a->at, b->at) ? i : edge->count - 1 - i];
            o->is_crossing[o->polygon.count] = i > 0;
            PDW_TRY(add_side(f, from, to, is_held, o, error));
            from = to;
        }
    }
    return PDW_OK;
}

static bool is_too_small(const fitting *f, int element, const pdw_point at) {
    pdw_point low, high;
    pdw_element_bounds(f->mesh, element, element + 1, low, high);
    const pdw_interfaces *ask = f->probe.interfaces;
    return fmax(high[0] - low[0], high[1] - low[1]) <= ask->smallest(ask->context, at);
}

static void join(int *groups, int count, int first, int second) {
    const int from = groups[first], to = groups[second];
    for (int k = 0; k < count; k++)
        groups[k] = groups[k] == from ? to : groups[k];
}

/* Finds the interfaces across an element, the shortest first. Points that are joined already need no chord:
 * it would only pass through those between them. */
static pdw_status find_chords(fitting *f, int count, const int *ends, int *groups, outline *o,
                              pdw_error *error) {
    const pdw_polygon *ring = &o->polygon;
    bool tried[MOST_ENDS * MOST_ENDS] = {false};
    for (;;) {
        int best = -1;
        double shortest = INFINITY;
        for (int pair = 0; pair < count * count; pair++) {
            const int i = ends[pair / count], j = ends[pair % count];
            if (!tried[pair] && j > i + 1 && j - i < ring->count - 1 && groups[i] != groups[j] &&
                pdw_distance(ring->at[i], ring->at[j]) < shortest) {
                shortest = pdw_distance(ring->at[i], ring->at[j]);
                best = pair;
            }
        }
        if (best < 0)
            return PDW_OK;
        tried[best] = true;
        const int i = ends[best / count], j = ends[best % count];
        pdw_link chord = {.ends = {ring->at[i], ring->at[j]}};
        PDW_TRY(pdw_probe_arc(&f->probe, ring->at[i], ring->at[j], &chord.arc, error));
        if (chord.arc != PDW_NO_ARC) {
            o->links[o->chord_count++] = chord;
            join(groups, ring->count, i, j);
        }
    }
}

static pdw_division empty_division(const fitting *f, int element, bool is_lenient) {
    const pdw_quadtree *tree = f->mesh->quadtree;
    const long cell = f->mesh->tags[element] - 1;
    const double *x = tree->lines[0] + cell % tree->cells[0], *y = tree->lines[1] + cell / tree->cells[0];
    return (pdw_division){.unit = {x[1] - x[0], y[1] - y[0]}, .is_lenient = is_lenient};
}

/* Chords that cross each other cannot both become sides. */
static bool has_every_chord(const outline *o, const pdw_division *division) {
    int sides = 0;
    for (int k = 0; k < o->polygon.count; k++)
        sides -= o->polygon.arcs[k] != PDW_NO_ARC;
    for (int p = 0; p < division->count; p++)
        for (int k = 0; k < division->polygons[p].count; k++)
            sides += division->polygons[p].arcs[k] != PDW_NO_ARC;
    return sides == 2 * o->chord_count;
}

/* Cuts an element along the interfaces that meet its outline. The division is empty if that fails. */
static pdw_status cut_element(fitting *f, int element, outline *o, pdw_division *division, pdw_error *error) {
    *division = empty_division(f, element, false);
    PDW_TRY(find_outline(f, element, true, o, error));
    const pdw_polygon *ring = &o->polygon;
    int ends[PDW_RING_POINTS], groups[PDW_RING_POINTS], count = 0;
    bool is_worthwhile = false;
    for (int k = 0; k < ring->count; k++) {
        groups[k] = k;
        if (pdw_probe_is_on(&f->probe, ring->at[k])) {
            ends[count++] = k;
            is_worthwhile = is_worthwhile || !is_too_small(f, element, ring->at[k]);
        }
    }
    if (o->is_crowded || count > MOST_ENDS)
        return PDW_OK;
    for (int k = 0; k < ring->count; k++)
        if (ring->arcs[k] != PDW_NO_ARC)
            join(groups, ring->count, k, (k + 1) % ring->count);
    PDW_TRY(is_worthwhile ? find_chords(f, count, ends, groups, o, error) : PDW_OK);
    o->link_count = o->chord_count;
    for (int i = 0; i < count; i++) {
        const int k = ends[i];
        int members = 0;
        for (int j = 0; j < ring->count; j++)
            members += groups[j] == groups[k];
        if (o->is_crossing[k] && members == 1)
            return PDW_OK;
        const int to = ring->arcs[k] == PDW_NO_ARC ? k : (k + 1) % ring->count;
        o->links[o->link_count++] = (pdw_link){{ring->at[k], ring->at[to]}, ring->arcs[k]};
    }
    if (!pdw_divide(&f->probe, ring, o->chord_count, o->links, division) || !has_every_chord(o, division))
        division->count = 0;
    return PDW_OK;
}

/* Rounding leaves no room to probe elements of less than a million hairs. */
static bool may_halve(const fitting *f, int element, const outline *o, const double *found) {
    pdw_point low, high;
    pdw_element_bounds(f->mesh, element, element + 1, low, high);
    if (fmin(high[0] - low[0], high[1] - low[1]) < 1e6 * f->probe.hair ||
        !pdw_mesh_can_halve(f->mesh, element))
        return false;
    if (found)
        return !is_too_small(f, element, found);
    bool has_any = false;
    for (int k = 0; k < o->polygon.count; k++)
        if (pdw_probe_is_on(&f->probe, o->polygon.at[k])) {
            if (!is_too_small(f, element, o->polygon.at[k]))
                return true;
            has_any = true;
        }
    return !has_any && !is_too_small(f, element, (pdw_point){(low[0] + high[0]) / 2, (low[1] + high[1]) / 2});
}

static pdw_status judge(fitting *f, int element, verdict *outcome, pdw_error *error) {
    pdw_point held = {0, 0}, found;
    const double *points[5] = {held};
    for (int k = 0; k < 4; k++) {
        points[k + 1] = ring_vertex(f, element, k)->at;
        held[0] += ring_vertex(f, element, k)->is_held << k;
    }
    const pdw_key key = pdw_points_key(5, points);
    int filed = pdw_index_find(&f->verdicts, key);
    if (filed < 0) {
        outline o;
        pdw_division division;
        PDW_TRY(cut_element(f, element, &o, &division, error));
        const pdw_finding finding =
            division.count ? pdw_search_polygon(&f->probe, &o.polygon, o.link_count, o.links, found)
                           : PDW_CROSSED;
        const verdict fresh = finding == PDW_CLEAR                                       ? FITTED
                              : finding == PDW_DOUBTFUL                                  ? DOUBTFUL
                              : may_halve(f, element, &o, division.count ? found : NULL) ? TOO_INTRICATE
                                                                                         : TOO_SMALL;
        PDW_TRY(pdw_index_insert(&f->verdicts, key, (int)fresh, &filed, error));
    }
    *outcome = (verdict)filed;
    return PDW_OK;
}

static pdw_key corner_key(const pdw_mesh *mesh, int element, int corner) {
    return pdw_points_key(1, (const double *[]){pdw_corner_point(mesh, element, corner)});
}

/* An element on a periodic side may have to be cut for the sake of its image. */
static bool is_touched(const pdw_probe *probe, const pdw_mesh *mesh, int element) {
    pdw_point low, high;
    pdw_element_bounds(mesh, element, element + 1, low, high);
    for (int axis = 0; axis < 2; axis++) {
        if (probe->periodic[axis] && (low[axis] == probe->low[axis] || high[axis] == probe->high[axis]))
            return true;
        low[axis] -= 16 * probe->hair;
        high[axis] += 16 * probe->hair;
    }
    return probe->interfaces->may_enter(probe->interfaces->context, low, high);
}

static pdw_status judge_all(fitting *f, pdw_error *error) {
    const pdw_mesh *mesh = f->mesh;
    pdw_pool_clear(&f->scratch);
    PDW_NEW(&f->scratch, f->vertices, mesh->vertex_count);
    PDW_NEW(&f->scratch, f->touched, mesh->element_count);
    PDW_NEW(&f->scratch, f->outcomes, mesh->element_count);
    for (int e = 0; e < mesh->element_count; e++) {
        f->touched[e] = is_touched(&f->probe, mesh, e);
        for (int c = 0; c < 4; c++) {
            const double *at = pdw_corner_point(mesh, e, c);
            f->vertices[pdw_element_corners(mesh, e)[c]] = (pdw_vertex){
                {at[0], at[1]}, f->held.count && pdw_index_find(&f->held, corner_key(mesh, e, c)) >= 0};
        }
    }
    PDW_TRY(pdw_snap(&f->probe, mesh, f->touched, f->vertices, error));
    for (int e = 0; e < mesh->element_count; e++)
        PDW_TRY(f->touched[e] ? judge(f, e, &f->outcomes[e], error) : PDW_OK);
    return PDW_OK;
}

static pdw_status halve_failures(fitting *f, int budget, bool *has_changed, pdw_error *error) {
    bool *wanted;
    double count = 0;
    PDW_NEW(&f->scratch, wanted, f->mesh->element_count);
    for (int e = 0; e < f->mesh->element_count; e++)
        count += wanted[e] = f->outcomes[e] == TOO_INTRICATE;
    /* With its neighbours, a halved element adds about 8. */
    *has_changed = count > 0 && f->mesh->element_count + 8 * count <= budget && f->round < MOST_ROUNDS;
    return *has_changed ? pdw_mesh_halve(f->mesh, wanted, f->probe.periodic, error) : PDW_OK;
}

/* The final polygons of an element; none if they would tangle. */
static pdw_status divide_element(fitting *f, int element, pdw_division *division, pdw_error *error) {
    outline o;
    if (!f->touched[element]) {
        division->count = 1;
        division->polygons->count = 4;
        for (int k = 0; k < 4; k++) {
            memcpy(division->polygons->at[k], ring_vertex(f, element, k)->at, sizeof(pdw_point));
            division->polygons->arcs[k] = PDW_NO_ARC;
        }
        return PDW_OK;
    }
    if (f->outcomes[element] <= DOUBTFUL)
        return cut_element(f, element, &o, division, error);
    *division = empty_division(f, element, true);
    PDW_TRY(find_outline(f, element, false, &o, error));
    if (!pdw_divide(&f->probe, &o.polygon, 0, NULL, division))
        division->count = 0;
    return PDW_OK;
}

static pdw_status keep_crossings(fitting *f, pdw_error *error) {
    for (int e = 0; e < f->mesh->element_count; e++)
        for (int k = 0; k < 4 && f->touched[e] && f->outcomes[e] <= DOUBTFUL; k++) {
            pdw_crossings *edge;
            PDW_TRY(pdw_probe_edge(&f->probe, ring_vertex(f, e, k)->at, ring_vertex(f, e, k + 1)->at, &edge,
                                   error));
            edge->kept_in = f->round;
        }
    return PDW_OK;
}

/* Holds the vertices of what would tangle. If nothing would, *degree is that of the geometry; else 0. */
static pdw_status hold_tangles(fitting *f, int *degree, pdw_error *error) {
    const size_t old_count = f->held.count;
    int tangled = -1, number;
    PDW_TRY(keep_crossings(f, error));
    *degree = 1;
    for (int e = 0; e < f->mesh->element_count; e++) {
        pdw_division division;
        PDW_TRY(divide_element(f, e, &division, error));
        for (int p = 0; p < division.count; p++)
            for (int k = 0; k < division.polygons[p].count; k++)
                *degree = division.polygons[p].arcs[k] >= 0 ? PDW_ARC_DEGREE : *degree;
        for (int c = 0; c < 4 && division.count == 0; c++) {
            PDW_TRY(pdw_index_insert(&f->held, corner_key(f->mesh, e, c), 0, &number, error));
            tangled = e;
        }
    }
    if (tangled >= 0 && f->held.count == old_count)
        return PDW_RAISE(PDW_FAILED, "the interfaces near (%.10g, %.10g) are too close together to be meshed",
                         pdw_corner_point(f->mesh, tangled, 0)[0], pdw_corner_point(f->mesh, tangled, 0)[1]);
    *degree = tangled >= 0 ? 0 : *degree;
    return PDW_OK;
}

static pdw_status build(fitting *f, int degree, pdw_mesh **result, pdw_misfits *misfits, pdw_error *error) {
    const pdw_mesh *old = f->mesh;
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *mesh = NULL;
    PDW_TRY(pdw_mesh_create(2, degree, &mesh, error));
    PDW_TRY(pdw_mesh_name_sides(mesh, error));
    memcpy(mesh->low, old->low, sizeof mesh->low);
    memcpy(mesh->high, old->high, sizeof mesh->high);
    pdw_index vertices = {.pool = &f->scratch};
    pdw_misfits found = {0};
    PDW_TRY(pdw_index_reserve(&vertices, 4 * (size_t)old->vertex_count, error));
    double count = 0;
    for (int e = 0; e < old->element_count; e++)
        count += f->touched[e] ? 8 : 4;
    PDW_TRY(pdw_mesh_reserve(mesh, fmin(count, PDW_MESH_MAX_ELEMENTS), error));
    for (int e = 0; e < old->element_count; e++) {
        pdw_division division;
        const int first = mesh->element_count;
        PDW_TRY(divide_element(f, e, &division, error));
        for (int p = 0; p < division.count; p++)
            PDW_TRY(pdw_add_pieces(&f->probe, &division.polygons[p], &vertices, mesh, error));
        for (int child = first; child < mesh->element_count; child++) {
            mesh->tags[child] = old->tags[e];
            if (f->outcomes[e] != FITTED) {
                PDW_RESERVE(&mesh->pool, found.elements, found.count + 1);
                found.elements[found.count++] = child;
            }
        }
        found.is_exhausted |= f->outcomes[e] == TOO_INTRICATE;
    }
    *misfits = found;
    *result = PDW_TAKE(mesh);
    return PDW_OK;
}

pdw_status pdw_mesh_fit(pdw_mesh **mesh, const pdw_interfaces *interfaces, const bool periodic[2],
                        pdw_misfits *misfits, pdw_error *error) {
    PDW_TRY(pdw_mesh_check_adaptable(*mesh, periodic, error));
    if ((*mesh)->dimension != 2)
        return PDW_RAISE(PDW_BAD_INPUT, "only a 2D mesh is fitted to interfaces");
    PDW_SCOPED(fitting_clear) fitting f = {.mesh = *mesh};
    pdw_probe_init(&f.probe, *mesh, interfaces, periodic);
    f.held.pool = f.verdicts.pool = &f.probe.pool;
    const int budget = GROWTH * f.mesh->element_count + SPARE;
    int degree = 0;
    while (degree == 0) {
        bool has_changed;
        f.round++;
        PDW_TRY(judge_all(&f, error));
        PDW_TRY(halve_failures(&f, budget, &has_changed, error));
        PDW_TRY(has_changed ? PDW_OK : hold_tangles(&f, &degree, error));
    }
    pdw_mesh *fitted;
    PDW_TRY(build(&f, degree, &fitted, misfits, error));
    pdw_mesh_destroy(mesh);
    *mesh = fitted;
    return PDW_OK;
}
