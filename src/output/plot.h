/* Line plots as PNG files, with labelled axes and a legend. */
#ifndef PDW_OUTPUT_PLOT_H
#define PDW_OUTPUT_PLOT_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *label; /* NULL keeps it out of the legend */
    size_t count;
    const double *x, *y; /* a point that is not finite, or not positive on a log axis, breaks the line */
    bool markers, dashed;
    int colour; /* from 1; 0 takes the next one */
} pdw_curve;

typedef struct {
    const char *label; /* UTF-8 */
    bool logarithmic;
    double low, high; /* equal: fit the data */
} pdw_axis;

/* The set where a function is at most `level`, tinted and outlined: a stability region is |R(z)| <= 1. */
typedef struct {
    const char *label;      /* NULL keeps it out of the legend */
    int columns, rows;      /* at least 2 each; about 200 give a smooth outline */
    const double *values;   /* [row][column], on a uniform grid; NaN is outside */
    double low[2], high[2]; /* x, y of the first and the last value */
    double level;
    bool outline_only; /* a contour line */
    int colour;        /* from 1; 0 takes the next one */
} pdw_region;

typedef struct {
    const char *title;
    pdw_axis x, y;
    bool equal_scales;
    int curve_count;
    const pdw_curve *curves;
    bool polar;       /* x is the angle in degrees, anticlockwise from the right, and y the radius */
    int region_count; /* regions lie under the curves, and need linear axes */
    const pdw_region *regions;
} pdw_plot;

/* Draws the charts in a grid of `columns` and writes the file. */
pdw_status pdw_plot_write(const char *path, int panel_count, int columns, const pdw_plot *charts,
                          pdw_error *error);

#endif
