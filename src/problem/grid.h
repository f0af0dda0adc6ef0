/* An array laid over the plane, as a function of x and y. */
#ifndef PDW_PROBLEM_GRID_H
#define PDW_PROBLEM_GRID_H

#include "base/function.h"
#include "base/pool.h"

/* The value at (row, column) is values[row * stride[1] + column * stride[0]]. A vector is one row. */
typedef struct {
    int count[2]; /* columns, rows */
    long stride[2];
    double *values;
    bool is_transposed; /* from the array that the user gave, */
    double scale;       /* whose values were multiplied by this; 0 acts as 1 */
} pdw_array;

/* Where a function's samples lie. Beyond them, it takes the nearest value. */
typedef struct pdw_grid {
    const char *name; /* of its file or array */
    int count[2];     /* samples along x and y; count[1] is 1 for a profile in x, which holds for all y */
    double low[2], high[2]; /* the extent; infinite along an axis with one sample */
    double spacing[2];      /* positive; infinite along an axis with one sample */
    double minimum, maximum;
    bool is_transposed; /* as its array */
    bool is_smooth;     /* its slopes are not limited, so it is linear in its samples */
} pdw_grid;

/* Columns lie along x and rows along y, the first at `from` and the last at `to`, which differ along each
 * axis that has more than one. The function borrows the array's values, which must be positive and finite. */
pdw_status pdw_grid_create(pdw_pool *pool, const char *name, const pdw_array *array, const double from[2],
                           const double to[2], pdw_function *function, pdw_error *error);

/* The same for values of any sign. */
pdw_status pdw_grid_create_signed(pdw_pool *pool, const char *name, const pdw_array *array,
                                  const double from[2], const double to[2], pdw_function *function,
                                  pdw_error *error);

/* A function that interpolates a grid, at many points. If it `inverts`, the reciprocals of the samples are
 * interpolated in their place. */
void pdw_grid_at_points(const pdw_function *function, bool inverts, int count, const double *x,
                        const double *y, double *values);

/* The same, several times faster, at every (x[i], y[j]): values[j][i], with count[0] at most the width. */
enum { PDW_LATTICE_WIDTH = 96 };
void pdw_grid_on_lattice(const pdw_function *function, bool inverts, const int count[2], const double *x,
                         const double *y, double *values);

/* The function of a grid, which is not made a constant if the samples are all equal. */
pdw_function pdw_grid_function(const pdw_grid *summary);

/* Makes a grid's function smooth. Bad input if a contrast is so strong that it might then not be positive. */
pdw_status pdw_grid_make_smooth(pdw_function *function, pdw_error *error);

/* The place of the sample nearest to a point, in the user's array in C order. */
size_t pdw_grid_nearest(const pdw_grid *summary, double x, double y);

/* The transpose of the derivative of pdw_grid_on_lattice: adds to `gradient`, which is laid out as the user's
 * array in C order. Where a limited slope has a kink, it takes the mean of the two sides. */
void pdw_grid_spread(const pdw_grid *summary, const int count[2], const double *x, const double *y,
                     const double *values, double *gradient);

#endif
