/* How a series looks, and the key that names the series. */
#ifndef PDW_OUTPUT_DRAW_LEGEND_H
#define PDW_OUTPUT_DRAW_LEGEND_H

#include "output/draw/pen.h"

typedef struct {
    const char *label; /* NULL keeps it out of the legend */
    uint32_t colour;
    double tint; /* the opacity of its fill, or 0 */
    bool line, marked;
    int dashes; /* 0 is solid, and 1 to 3 are patterns */
    pdw_marker marker;
} pdw_look;

/* Sets Cairo's colour, width and dashes for the line. */
void pdw_look_use_line(cairo_t *cairo, const pdw_look *look);
void pdw_look_draw_marker(cairo_t *cairo, const pdw_look *look, pdw_spot at);

typedef struct {
    int count;
    const pdw_look *looks;
    int rows, columns; /* 0 if nothing has a label */
    double width, height;
} pdw_legend;

/* Arranges the labels within the given room; what still does not fit is summed up in the last entry. */
pdw_legend pdw_legend_arrange(cairo_t *cairo, int count, const pdw_look *looks, double width, double height);

/* (x, y) is the top left corner. */
void pdw_legend_draw(cairo_t *cairo, const pdw_legend *legend, double x, double y);

#endif
