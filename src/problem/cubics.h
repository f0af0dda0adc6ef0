/* The cubics that interpolate a grid between its samples. */
#ifndef PDW_PROBLEM_CUBICS_H
#define PDW_PROBLEM_CUBICS_H

#include "base/simd.h"
#include "problem/grid.h"

#include <math.h>

/* Unlike fmin and fmax, these are one instruction. */
static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double greater(double a, double b) {
    return a > b ? a : b;
}

/* Steffen's (1990) slope at a sample, from the differences on its two sides: the least in size of their mean
 * and their doubles, or 0 if they differ in sign. A smooth grid takes the mean. */
static inline double slope(bool is_smooth, double before, double after) {
    const double low = lesser(before, after), high = greater(before, after), mean = before / 2 + after / 2,
                 limited = greater(lesser(mean, greater(2 * low, 0)), lesser(2 * high, 0));
    return is_smooth ? mean : limited;
}

/* The cubic across a cell: its ends, and how far its slopes there exceed its rise. */
typedef struct {
    double from, to, left, right;
} cubic;

/* From f1 to f2. At the edge of the grid, f0 or f3 is NaN. */
static inline cubic fit(bool is_smooth, double f0, double f1, double f2, double f3) {
    const double rise = f2 - f1, before = f1 - f0, after = f3 - f2;
    return (cubic){f1, f2, slope(is_smooth, isnan(before) ? rise : before, rise) - rise,
                   slope(is_smooth, rise, isnan(after) ? rise : after) - rise};
}

static inline double cubic_at(bool is_smooth, cubic c, double s) {
    const double value = c.from + s * (c.to - c.from + (1 - s) * ((1 - s) * c.left - s * c.right)),
                 limited = lesser(greater(value, lesser(c.from, c.to)), greater(c.from, c.to));
    return is_smooth ? value : limited;
}

/* Points along one axis of a grid: the cell of each, and the fraction of the way across it. */
typedef struct {
    int count, cells[PDW_LATTICE_WIDTH];
    double fractions[PDW_LATTICE_WIDTH];
} pdw_grid_points;

typedef struct {
    const pdw_array *array;
    bool is_smooth, inverts; /* as the grid is; the cubics go through the samples' reciprocals */
    pdw_grid_points axes[2];
} pdw_grid_lattice;

typedef struct {
    /* One row of the grid at the points along x; NaN beyond the grid. */
    void (*row)(const pdw_grid_lattice *lattice, int row, double *values);
    /* values[y][x]. */
    void (*all)(const pdw_grid_lattice *lattice, double *values);
} pdw_cubics;

PDW_SIMD_DECLARE(pdw_cubics, pdw_grid_cubics);

#endif
