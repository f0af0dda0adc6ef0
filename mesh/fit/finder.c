/* Finding interfaces on edges, and following them from point to point. */
#include "base/lobatto.h"
#include "mesh/fit/fit.h"

#include <stdint.h>
#include <string.h>

enum { MOST_SHARES = 2 * PDW_EDGE_CROSSINGS + 2 };

static const double arc_tolerance = 1e-9; /* of the length of half an arc */

pdw_key pdw_points_key(int count, const double *const points[]) {
    uint64_t state[2] = {0, 0};
    for (int k = 0; k < count; k++) {
        for (int step = 0; step < 4; step++) { /* a Feistel network, which loses nothing and keeps 0 */
            const uint64_t mixed = (state[step & 1] ^ state[step & 1] >> 31) * 0x9e3779b97f4a7c15U;
            state[~step & 1] ^= mixed ^ mixed >> 29;
        }
        uint64_t bits[2];
        memcpy(bits, (pdw_point){points[k][0] + 0.0, points[k][1] + 0.0}, sizeof bits); /* -0 becomes 0 */
        state[0] ^= bits[0];
        state[1] ^= bits[1];
    }
    pdw_key key;
    memcpy(&key, state, sizeof key);
    return key;
}

void pdw_finder_init(pdw_finder *finder, const pdw_mesh *box, const pdw_interfaces *interfaces,
                     const bool periodic[2]) {
    *finder =
        (pdw_finder){.interfaces = interfaces, .periodic = periodic, .low = box->low, .high = box->high};
    finder->edge_index.pool = finder->arc_index.pool = &finder->pool;
    finder->hair = 8 * (pdw_rounding(box->low) + pdw_rounding(box->high));
    pdw_lobatto(PDW_ARC_DEGREE, finder->nodes, NULL);
    for (int k = 0; k < PDW_ARC_POINTS; k++)
        finder->nodes[k] = (1 + finder->nodes[k]) / 2;
}

static bool is_within(const pdw_finder *finder, const pdw_point at, double hairs) {
    const double reach = hairs * finder->hair;
    return finder->interfaces->may_enter(finder->interfaces->context,
                                         (pdw_point){at[0] - reach, at[1] - reach},
                                         (pdw_point){at[0] + reach, at[1] + reach});
}

bool pdw_finder_is_on(const pdw_finder *finder, const pdw_point at) {
    return is_within(finder, at, 4);
}

bool pdw_finder_is_along(const pdw_finder *finder, const pdw_point a, const pdw_point b) {
    for (int k = 1; k <= 24; k++) {
        const double share = fmod(k * 0.6180339887498949, 1); /* evenly spread, but in step with no pattern */
        if (!is_within(finder, (pdw_point){pdw_between(a[0], b[0], share), pdw_between(a[1], b[1], share)},
                       12))
            return false;
    }
    return true;
}

int pdw_finder_side(const pdw_finder *finder, const pdw_point a, const pdw_point b) {
    for (int side = 0; side < 4; side++)
        if (a[side / 2] == b[side / 2] && a[side / 2] == (side & 1 ? finder->high : finder->low)[side / 2])
            return side;
    return -1;
}

/* Edges */

/* The crossings of a segment a hair to one side of an edge, since an interface may run along the edge itself.
 * Beyond a periodic side lies the inside of the other. */
static int cross_beside(const pdw_finder *finder, const double *const ends[2], int hand, bool is_on[2],
                        double shares[MOST_SHARES]) {
    const double step = (hand ? 1 : -1) * finder->hair / pdw_distance(ends[0], ends[1]);
    const pdw_point shift = {step * (ends[0][1] - ends[1][1]), step * (ends[1][0] - ends[0][0])};
    const int side = pdw_finder_side(finder, ends[0], ends[1]);
    pdw_point beside[2];
    for (int end = 0; end < 2; end++) {
        for (int axis = 0; axis < 2; axis++) {
            const bool wraps = side >= 0 && side / 2 == axis && finder->periodic[axis];
            const double free = wraps ? (hand ? INFINITY : -INFINITY) : ends[end][axis] + shift[axis];
            beside[end][axis] =
                fmax(finder->low[axis] + finder->hair, fmin(finder->high[axis] - finder->hair, free));
        }
        is_on[end] |= is_within(finder, beside[end], 5);
    }
    return finder->interfaces->crossings(finder->interfaces->context, beside[0], beside[1], MOST_SHARES,
                                         shares);
}

/* The share of an edge from its end within which a crossing that only one hand sees is a tangent. */
static double tangent_reach(const pdw_finder *finder, const double *const ends[2], int end) {
    const double smallest = finder->interfaces->smallest(finder->interfaces->context, ends[end]);
    return fmin(fmax(smallest / pdw_distance(ends[0], ends[1]), 3e-6), 1e-4);
}

/* Merges the crossings of both hands. Those beside an end that lies on an interface are that end itself: a
 * tangent one is seen from one hand only, and about sqrt(hair radius) away. */
static pdw_crossings cross_edge(const pdw_finder *finder, const double *const ends[2]) {
    double shares[2][MOST_SHARES + 1];
    bool is_on[2] = {false, false};
    const double blur = 1e3 * finder->hair / pdw_distance(ends[0], ends[1]);
    for (int hand = 0; hand < 2; hand++) {
        const int count = cross_beside(finder, ends, hand, is_on, shares[hand]);
        if (count == MOST_SHARES)
            return (pdw_crossings){.is_crowded = true};
        shares[hand][count] = INFINITY;
    }
    pdw_crossings found = {0};
    for (const double *left = shares[0], *right = shares[1]; isfinite(*left) || isfinite(*right);) {
        const bool is_pair = fabs(*left - *right) < blur;
        const double share = is_pair ? (*left++ + *right++) / 2 : *left < *right ? *left++ : *right++;
        if (fmin(share, 1 - share) <
            (is_on[share > 0.5] ? 10 * blur + (is_pair ? 0 : tangent_reach(finder, ends, share > 0.5)) : 0))
            continue;
        if (found.count == PDW_EDGE_CROSSINGS)
            return (pdw_crossings){.is_crowded = true};
        for (int axis = 0; axis < 2; axis++)
            found.at[found.count][axis] = pdw_between(ends[0][axis], ends[1][axis], share);
        found.count +=
            found.count == 0 || pdw_distance(found.at[0], found.at[found.count]) > 1e3 * finder->hair;
    }
    return found;
}

pdw_status pdw_finder_edge(pdw_finder *finder, const pdw_point a, const pdw_point b,
                           pdw_crossings **crossings, pdw_error *error) {
    const double *const ends[2] = {pdw_precedes(a, b) ? a : b, pdw_precedes(a, b) ? b : a};
    const int fresh = (int)finder->edge_index.count;
    int number;
    PDW_RESERVE(&finder->pool, finder->edges, fresh + 1);
    PDW_TRY(pdw_index_insert(&finder->edge_index, pdw_points_key(2, ends), fresh, &number, error));
    *crossings = &finder->edges[number];
    if (number == fresh)
        **crossings = pdw_same(a, b) ? (pdw_crossings){.is_crowded = true} : cross_edge(finder, ends);
    return PDW_OK;
}

/* Arcs */

double pdw_finder_height(const pdw_finder *finder, const pdw_point a, const pdw_point b, double share,
                         double guess, double reach) {
    const pdw_point normal = {a[1] - b[1], b[0] - a[0]};
    pdw_point ends[2];
    for (int end = 0; end < 2; end++)
        for (int axis = 0; axis < 2; axis++)
            ends[end][axis] =
                pdw_between(a[axis], b[axis], share) + (guess + (end ? reach : -reach)) * normal[axis];
    double shares[MOST_SHARES], nearest = NAN;
    const int count =
        finder->interfaces->crossings(finder->interfaces->context, ends[0], ends[1], MOST_SHARES, shares);
    for (int k = 0; k < count; k++)
        if (!(fabs(nearest) < fabs(2 * shares[k] - 1)))
            nearest = 2 * shares[k] - 1;
    return guess + reach * nearest;
}

/* `sag` is the height expected in the middle. The polynomial through the nodes is tried between two of them.
 */
static bool trace_half(const pdw_finder *finder, pdw_arc *arc, int half, double sag) {
    const double *a = arc->ends[half], *b = arc->middle, trial = 0.59, reach = 0.05;
    double heights[PDW_ARC_POINTS] = {0}, values[PDW_ARC_POINTS], slopes[PDW_ARC_POINTS], expected = 0;
    pdw_lagrange(PDW_ARC_POINTS, finder->nodes, trial, values, NULL);
    for (int k = 1; k < PDW_ARC_DEGREE; k++) {
        const double u = finder->nodes[k];
        heights[k] = pdw_finder_height(finder, a, b, u, 4 * u * (1 - u) * sag, reach);
        if (isnan(heights[k]))
            return false;
        expected += values[k] * heights[k];
    }
    if (!(fabs(pdw_finder_height(finder, a, b, trial, expected, reach) - expected) <
          arc_tolerance + 8 * finder->hair / pdw_distance(a, b)))
        return false;
    const pdw_point normal = {a[1] - b[1], b[0] - a[0]};
    for (int k = 0; k < PDW_ARC_POINTS; k++) {
        double slope = 0;
        pdw_lagrange(PDW_ARC_POINTS, finder->nodes, finder->nodes[k], values, slopes);
        for (int j = 0; j < PDW_ARC_POINTS; j++)
            slope += slopes[j] * heights[j];
        for (int axis = 0; axis < 2; axis++) {
            arc->bulge[half][k][axis] = heights[k] * normal[axis];
            arc->slope[half][k][axis] = slope * normal[axis];
        }
    }
    return true;
}

/* Half a parabola has half the relative sag of the whole. */
static bool trace(const pdw_finder *finder, const pdw_point a, const pdw_point b, pdw_arc *arc) {
    const double sag = pdw_finder_height(finder, a, b, 0.5, 0, 0.2);
    *arc = (pdw_arc){
        .ends = {{a[0], a[1]}, {b[0], b[1]}},
        .middle = {(a[0] + b[0]) / 2 + sag * (a[1] - b[1]), (a[1] + b[1]) / 2 + sag * (b[0] - a[0])}};
    return !isnan(sag) && trace_half(finder, arc, 0, sag / 2) && trace_half(finder, arc, 1, -sag / 2);
}

pdw_status pdw_finder_arc(pdw_finder *finder, const pdw_point a, const pdw_point b, int *arc,
                          pdw_error *error) {
    if (pdw_precedes(b, a))
        return pdw_finder_arc(finder, b, a, arc, error);
    const pdw_key key = pdw_points_key(2, (const double *[]){a, b});
    int filed = pdw_index_find(&finder->arc_index, key);
    if (filed < 0) {
        PDW_RESERVE(&finder->pool, finder->arcs, finder->arc_count + 1);
        const int found =
            pdw_same(a, b) || !pdw_finder_is_on(finder, a) || !pdw_finder_is_on(finder, b) ? PDW_NO_ARC
            : pdw_finder_is_along(finder, a, b)                                            ? PDW_STRAIGHT
            : pdw_finder_side(finder, a, b) < 0 && trace(finder, a, b, &finder->arcs[finder->arc_count])
                ? finder->arc_count++
                : PDW_NO_ARC;
        PDW_TRY(pdw_index_insert(&finder->arc_index, key, found - PDW_NO_ARC, &filed, error));
    }
    *arc = filed + PDW_NO_ARC;
    return PDW_OK;
}
