/* Lines through any number of points at any distance, and markers. */
#ifndef PDW_OUTPUT_DRAW_PEN_H
#define PDW_OUTPUT_DRAW_PEN_H

#include "output/draw/axes.h"

#include <stddef.h>

/* Strokes with Cairo's current colour, width and dashes. Points that the axes cannot show break the line, and
 * those that share a column of pixels are reduced to their extremes. The caller clips to the axes. */
void pdw_draw_polyline(cairo_t *cairo, const pdw_axes *axes, size_t count, const double *x, const double *y);

typedef enum {
    PDW_MARKER_CIRCLE,
    PDW_MARKER_SQUARE,
    PDW_MARKER_TRIANGLE,
    PDW_MARKER_DIAMOND,
    PDW_MARKER_RECEIVER, /* a triangle on its tip */
    PDW_MARKER_STAR
} pdw_marker;

void pdw_draw_marker(cairo_t *cairo, pdw_marker marker, pdw_spot at, double radius, uint32_t fill,
                     uint32_t edge);

#endif
