/* Cutting one element along the interfaces that meet its outline. */
#include "mesh/fit/cut.h"
#include "mesh/quadtree.h"

#include <string.h>

/* The most points that interfaces may have on the outline of an element that is cut. */
enum { MOST_ENDS = 6 };

static bool is_periodic_edge(const pdw_finder *finder, const pdw_point a, const pdw_point b) {
    const int side = pdw_finder_side(finder, a, b);
    return side >= 0 && finder->periodic[side / 2];
}

static pdw_status add_side(pdw_fitting *f, const pdw_point from, const pdw_point to, bool is_held, pdw_cut *o,
                           pdw_error *error) {
    int *arc = &o->polygon.arcs[o->polygon.count];
    memcpy(o->polygon.at[o->polygon.count++], from, sizeof(pdw_point));
    PDW_TRY(pdw_finder_arc(&f->finder, from, to, arc, error));
    *arc = is_held && *arc >= 0 ? PDW_NO_ARC : *arc;
    return PDW_OK;
}

/* An element that is cut has all its crossings, and one that is not, only those that its neighbours keep. */
static pdw_status find_outline(pdw_fitting *f, int element, bool is_cut, pdw_cut *o, pdw_error *error) {
    *o = (pdw_cut){0};
    for (int k = 0; k < 4; k++) {
        const pdw_vertex *a = pdw_ring_vertex(f, element, k), *b = pdw_ring_vertex(f, element, k + 1);
        const bool is_held = a->is_held && b->is_held;
        PDW_TRY(add_side(f, a->at, b->at, is_held, o, error));
        if (o->polygon.arcs[o->polygon.count - 1] >= 0)
            continue;
        pdw_crossings *edge;
        PDW_TRY(pdw_finder_edge(&f->finder, a->at, b->at, &edge, error));
        o->is_crowded |= edge->is_crowded;
        if (!is_cut && edge->kept_in != f->round && !is_periodic_edge(&f->finder, a->at, b->at))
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

static bool is_too_small(const pdw_fitting *f, int element, const pdw_point at) {
    pdw_point low, high;
    pdw_element_bounds(f->mesh, element, element + 1, low, high);
    const pdw_interfaces *ask = f->finder.interfaces;
    return fmax(high[0] - low[0], high[1] - low[1]) <= ask->smallest(ask->context, at);
}

static void join(int *groups, int count, int first, int second) {
    const int from = groups[first], to = groups[second];
    for (int k = 0; k < count; k++)
        groups[k] = groups[k] == from ? to : groups[k];
}

/* Finds the interfaces across an element, the shortest first. Points that are joined already need no chord:
 * it would only pass through those between them. */
static pdw_status find_chords(pdw_fitting *f, int count, const int *ends, int *groups, pdw_cut *o,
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
        PDW_TRY(pdw_finder_arc(&f->finder, ring->at[i], ring->at[j], &chord.arc, error));
        if (chord.arc != PDW_NO_ARC) {
            o->links[o->chord_count++] = chord;
            join(groups, ring->count, i, j);
        }
    }
}

static pdw_division empty_division(const pdw_fitting *f, int element, bool is_lenient) {
    const pdw_quadtree *tree = f->mesh->quadtree;
    const long cell = f->mesh->tags[element] - 1;
    const double *x = tree->lines[0] + cell % tree->cells[0], *y = tree->lines[1] + cell / tree->cells[0];
    return (pdw_division){.unit = {x[1] - x[0], y[1] - y[0]}, .is_lenient = is_lenient};
}

/* Chords that cross each other cannot both become sides. */
static bool has_every_chord(const pdw_cut *o, const pdw_division *division) {
    int sides = 0;
    for (int k = 0; k < o->polygon.count; k++)
        sides -= o->polygon.arcs[k] != PDW_NO_ARC;
    for (int p = 0; p < division->count; p++)
        for (int k = 0; k < division->polygons[p].count; k++)
            sides += division->polygons[p].arcs[k] != PDW_NO_ARC;
    return sides == 2 * o->chord_count;
}

pdw_status pdw_cut_element(pdw_fitting *f, int element, pdw_cut *o, pdw_division *division,
                           pdw_error *error) {
    *division = empty_division(f, element, false);
    PDW_TRY(find_outline(f, element, true, o, error));
    const pdw_polygon *ring = &o->polygon;
    int ends[PDW_RING_POINTS], groups[PDW_RING_POINTS], count = 0;
    bool is_worthwhile = false;
    for (int k = 0; k < ring->count; k++) {
        groups[k] = k;
        if (pdw_finder_is_on(&f->finder, ring->at[k])) {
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
    if (!pdw_divide(&f->finder, ring, o->chord_count, o->links, division) || !has_every_chord(o, division))
        division->count = 0;
    return PDW_OK;
}

/* Rounding leaves no room to probe elements of less than a million hairs. */
bool pdw_may_halve(const pdw_fitting *f, int element, const pdw_cut *o, const double *found) {
    pdw_point low, high;
    pdw_element_bounds(f->mesh, element, element + 1, low, high);
    if (fmin(high[0] - low[0], high[1] - low[1]) < 1e6 * f->finder.hair ||
        !pdw_mesh_can_halve(f->mesh, element))
        return false;
    if (found)
        return !is_too_small(f, element, found);
    bool has_any = false;
    for (int k = 0; k < o->polygon.count; k++)
        if (pdw_finder_is_on(&f->finder, o->polygon.at[k])) {
            if (!is_too_small(f, element, o->polygon.at[k]))
                return true;
            has_any = true;
        }
    return !has_any && !is_too_small(f, element, (pdw_point){(low[0] + high[0]) / 2, (low[1] + high[1]) / 2});
}

pdw_status pdw_divide_element(pdw_fitting *f, int element, pdw_division *division, pdw_error *error) {
    pdw_cut o;
    if (!f->touched[element]) {
        division->count = 1;
        division->polygons->count = 4;
        division->polygons->lean = 0;
        for (int k = 0; k < 4; k++) {
            memcpy(division->polygons->at[k], pdw_ring_vertex(f, element, k)->at, sizeof(pdw_point));
            division->polygons->arcs[k] = PDW_NO_ARC;
        }
        return PDW_OK;
    }
    if (f->outcomes[element] <= PDW_UNSURE)
        return pdw_cut_element(f, element, &o, division, error);
    *division = empty_division(f, element, true);
    PDW_TRY(find_outline(f, element, false, &o, error));
    if (!pdw_divide(&f->finder, &o.polygon, 0, NULL, division))
        division->count = 0;
    return PDW_OK;
}
