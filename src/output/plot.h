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

typedef struct {
    const char *title;
    pdw_axis x, y;
    bool equal_scales;
    int curve_count;
    const pdw_curve *curves;
} pdw_plot;

/* Draws the panels in a grid of `columns` and writes the file. */
pdw_status pdw_plot_write(const char *path, int panel_count, int columns, const pdw_plot *panels,
                          pdw_error *error);

#endif
