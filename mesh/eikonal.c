/* By sweeps over the cells, in alternating order, until no time falls. */
#include "mesh/eikonal.h"

#include <math.h>
#include <stdbool.h>

/* The time at a corner, of a plane wave through the opposite side of length b, which is a away. That side's
 * ends have the times `near` and `far`. */
static double across(double a, double b, double near, double far) {
    const double diagonal = sqrt(a * a + b * b), lead = near - far;
    return !(lead > 0)               ? near + a
           : lead * diagonal < b * b ? near + a * sqrt(1 - lead * lead / (b * b))
                                     : far + diagonal;
}

/* Returns whether the element had anything new. */
static bool visit(pdw_time_cell *r, double *at) {
    const int *nodes = r->nodes;
    const double never = 1e300;
    double sum = 0;
    for (int k = 0; k < 4; k++)
        sum += at[nodes[k]] < never ? at[nodes[k]] : never;
    if (sum >= r->seen * (1 - 1e-4) && sum < never)
        return false;
    bool fell = false;
    r->seen = sum;
    for (int k = 0; k < 4; k++)
        for (int d = 0; d < 2; d++) {
            const double t = across(r->sides[d], r->sides[!d], at[nodes[k ^ (1 << d)]], at[nodes[k ^ 3]]);
            fell |= t < at[nodes[k]];
            at[nodes[k]] = t < at[nodes[k]] ? t : at[nodes[k]];
        }
    return fell;
}

void pdw_eikonal_solve(int count, pdw_time_cell *cells, double *at, double *times) {
    for (int k = 0; k < count; k++)
        cells[k].seen = INFINITY;
    for (bool fell = true, descends = false; fell; descends = !descends) {
        fell = false;
        for (int k = 0; k < count; k++)
            fell |= visit(&cells[descends ? count - 1 - k : k], at);
    }
    for (int k = 0; k < 4 * count; k++)
        times[k / 4] = fmin(times[k / 4], at[cells[k / 4].nodes[k % 4]]);
}
