/* Corners and junctions of interfaces: finding them, and grading the mesh toward them. */
#include "mesh/fit/fit.h"

#include <string.h>

enum { MOST_BRANCHES = 6, MOST_STEPS = 40 };

static const double least_sine = 2e-3; /* between two branches whose meeting point can be told */
static const double least_bend = 0.05; /* in radians, of a corner that is graded */

/* Two points on an interface, the second further in. */
typedef struct {
    pdw_point last, tip;
} branch;

/* Where interfaces cross a box that has been widened by a share of its size; -1 if too many do. */
static int cross_box(const pdw_finder *finder, const pdw_point low, const pdw_point high, double margin,
                     pdw_point points[MOST_BRANCHES]) {
    int count = 0;
    for (int side = 0; side < 4; side++) {
        pdw_point ends[2];
        double shares[MOST_BRANCHES + 1];
        for (int k = 0; k < 4; k++) {
            const bool is_high = k % 2 == side / 2 ? side & 1 : k / 2;
            ends[k / 2][k % 2] = pdw_between(low[k % 2], high[k % 2], is_high ? 1 + margin : -margin);
        }
        const int found = finder->interfaces->crossings(finder->interfaces->context, ends[0], ends[1],
                                                        MOST_BRANCHES + 1 - count, shares);
        if (count + found > MOST_BRANCHES)
            return -1;
        for (int k = 0; k < 2 * found; k++)
            points[count + k / 2][k % 2] = pdw_between(ends[0][k % 2], ends[1][k % 2], shares[k / 2]);
        count += found;
    }
    return count;
}

/* Where two branches would meet if they ran straight on; returns the sine between them, or 0 if they do not.
 */
static double aim(const branch pair[2], pdw_point at) {
    pdw_point ways[2];
    for (int k = 0; k < 4; k++)
        ways[k / 2][k % 2] = (pair[k / 2].tip[k % 2] - pair[k / 2].last[k % 2]) /
                             pdw_distance(pair[k / 2].tip, pair[k / 2].last);
    const pdw_point gap = {pair[1].tip[0] - pair[0].tip[0], pair[1].tip[1] - pair[0].tip[1]};
    const double sine = pdw_cross(ways[0], ways[1]);
    if (!(fabs(sine) > least_sine))
        return 0;
    const double ahead[2] = {pdw_cross(gap, ways[1]) / sine, pdw_cross(gap, ways[0]) / sine};
    for (int axis = 0; axis < 2; axis++)
        at[axis] = pair[0].tip[axis] + ahead[0] * ways[0][axis];
    return ahead[0] > 0 && ahead[1] > 0 ? fabs(sine) : 0;
}

/* Follows both branches most of the way to where they aim, again and again, until that point stands still. */
static bool converge(const pdw_finder *finder, branch pair[2], const pdw_point low, const pdw_point high,
                     pdw_point at) {
    const double share = 0.6;
    pdw_point before = {INFINITY, INFINITY};
    for (int step = 0; step < MOST_STEPS; step++) {
        const double sine = aim(pair, at);
        if (sine == 0 || pdw_distance(at, pair[0].tip) > 2 * pdw_distance(low, high))
            return false;
        if (pdw_distance(at, before) * sine < finder->hair)
            return at[0] >= low[0] && at[0] <= high[0] && at[1] >= low[1] && at[1] <= high[1] &&
                   pdw_finder_is_on(finder, at);
        memcpy(before, at, sizeof before);
        for (branch *b = pair; b < pair + 2; b++) {
            const double *from = memcpy(b->last, b->tip, sizeof b->last);
            const double height = pdw_finder_height(finder, from, at, share, 0, 0.2);
            if (isnan(height))
                return false;
            b->tip[0] = pdw_between(from[0], at[0], share) + height * (from[1] - at[1]);
            b->tip[1] = pdw_between(from[1], at[1], share) + height * (at[0] - from[0]);
        }
    }
    return false;
}

bool pdw_find_corner(const pdw_finder *finder, const pdw_point low, const pdw_point high, pdw_point at) {
    pdw_point outer[MOST_BRANCHES], inner[MOST_BRANCHES];
    const int count = cross_box(finder, low, high, 0.1037, outer); /* no round share, to be off any line */
    if (count < 2 || cross_box(finder, low, high, 0.1013, inner) != count)
        return false;
    for (int i = 0; i < count; i++)
        for (int j = 0; j < i; j++) {
            branch pair[2] = {{{outer[i][0], outer[i][1]}, {inner[i][0], inner[i][1]}},
                              {{outer[j][0], outer[j][1]}, {inner[j][0], inner[j][1]}}};
            if (converge(finder, pair, low, high, at))
                return true;
        }
    return false;
}

/* Each interface edge is counted from both sides: a smooth one has four ends at a vertex, which cancel. */
static bool is_corner(const pdw_star *star) {
    return star->ends > 4 || (star->ends == 4 && hypot(star->pull[0], star->pull[1]) > 2 * least_bend);
}

/* What a corner scatters in error falls at least as the square of its bend, below one of 60 degrees. */
static double strength(const pdw_star *star) {
    return star->ends > 4 ? 1 : fmin((pow(star->pull[0], 2) + pow(star->pull[1], 2)) / 4, 1);
}

/* Chooses the corners that have an element above the smallest size; returns how many elements they have. */
static int choose(const pdw_finder *finder, const pdw_mesh *mesh, const pdw_misfits *misfits, int star_count,
                  const pdw_star *stars, bool *chosen, bool *barred) {
    int count = 0;
    memset(chosen, 0, mesh->vertex_count * sizeof *chosen);
    for (int k = 0; k < 4 * misfits->count; k++) {
        const int v = pdw_element_corners(mesh, misfits->elements[k / 4])[k % 4];
        if (v < star_count)
            barred[v] = true;
    }
    for (int k = 0; k < 4 * mesh->element_count; k++) {
        const int v = mesh->corners[k];
        if (v >= star_count || !is_corner(&stars[v]))
            continue;
        const double *at = pdw_corner_point(mesh, k / 4, k % 4);
        const double a = pdw_distance(at, pdw_corner_point(mesh, k / 4, k % 4 ^ 1)),
                     b = pdw_distance(at, pdw_corner_point(mesh, k / 4, k % 4 ^ 2));
        barred[v] |= pdw_finder_side(finder, at, at) >= 0 || fmin(a, b) < 1e4 * finder->hair;
        chosen[v] |=
            fmax(a, b) * strength(&stars[v]) > finder->interfaces->smallest(finder->interfaces->context, at);
    }
    for (int v = 0; v < star_count; v++)
        chosen[v] &= !barred[v];
    for (int k = 0; k < 4 * mesh->element_count; k++)
        count += chosen[mesh->corners[k]];
    return count;
}

pdw_status pdw_grade_corners(const pdw_finder *finder, const pdw_star *stars, int budget, pdw_mesh *mesh,
                             pdw_misfits *misfits, pdw_error *error) {
    PDW_SCRATCH(scratch);
    const int star_count = mesh->vertex_count;
    bool *chosen = NULL, *barred;
    PDW_NEW(&scratch, barred, star_count);
    for (;;) {
        PDW_RESERVE(&scratch, chosen, mesh->vertex_count);
        const int count = choose(finder, mesh, misfits, star_count, stars, chosen, barred);
        if (count == 0 || mesh->element_count + 2 * count > budget) {
            misfits->is_exhausted |= count > 0;
            return PDW_OK;
        }
        PDW_TRY(pdw_mesh_grade(mesh, chosen, 1, 2, error));
    }
}
