/* A box with two scales: where data go, and the frame, ticks, labels and title around them. */
#ifndef PDW_OUTPUT_DRAW_AXES_H
#define PDW_OUTPUT_DRAW_AXES_H

#include "output/draw/canvas.h"
#include "output/draw/scale.h"

/* The room that the lettering needs around the box. */
enum { PDW_MARGIN_LEFT = 125, PDW_MARGIN_RIGHT = 40, PDW_MARGIN_TOP = 55, PDW_MARGIN_BOTTOM = 80 };

typedef struct {
    pdw_box box;
    pdw_scale x, y;
    bool polar; /* the box is square, x is in degrees and its scale unused, and y runs out from the centre */
} pdw_axes;

typedef struct {
    double x, y;
} pdw_spot;

/* Where the data point lies on the canvas; not finite if the scales cannot show it. */
pdw_spot pdw_axes_project(const pdw_axes *axes, double x, double y);

/* Makes the edge of the box, or of the disc, the current path. */
void pdw_axes_outline(cairo_t *cairo, const pdw_axes *axes);

/* The grid goes under the data, and the frame over them. `title` may be NULL. */
void pdw_axes_draw_grid(cairo_t *cairo, const pdw_axes *axes);
void pdw_axes_draw_frame(cairo_t *cairo, const pdw_axes *axes, const char *title);

/* Ticks and label on the left (side -1) or the right (side 1) of a box. */
void pdw_axes_draw_upright(cairo_t *cairo, pdw_box box, const pdw_scale *scale, int side);

#endif
