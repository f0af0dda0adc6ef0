/* A white Cairo image to draw and write text on, in units that `zoom` turns into pixels; y runs down. */
#ifndef PDW_OUTPUT_DRAW_CANVAS_H
#define PDW_OUTPUT_DRAW_CANVAS_H

#include "base/error.h"

#include <cairo.h>
#include <stdint.h>

enum { PDW_FONT_TICK = 19, PDW_FONT_LABEL = 21, PDW_FONT_TITLE = 23 };
enum { PDW_INK = 0x1A1A1A, PDW_PAPER = 0xFFFFFF };

typedef struct {
    double x, y, width, height;
} pdw_box;

typedef struct {
    cairo_t *cairo;
    double zoom;
    int columns, rows;
    uint32_t *pixels; /* [row][column] as 0x??RRGGBB; Cairo's own */
} pdw_canvas;

void pdw_canvas_close(pdw_canvas *canvas);
#define PDW_CANVAS(name) PDW_SCOPED(pdw_canvas_close) pdw_canvas name = {0}

pdw_status pdw_canvas_open(pdw_canvas *canvas, double width, double height, double zoom, pdw_error *error);

/* Reports any failure of the drawing so far, and brings `pixels` up to date. */
pdw_status pdw_canvas_flush(const pdw_canvas *canvas, pdw_error *error);

pdw_status pdw_canvas_write_png(const pdw_canvas *canvas, const char *path, pdw_error *error);

void pdw_set_colour(cairo_t *cairo, uint32_t rgb, double opacity);

typedef struct {
    double size;
    double anchor;  /* which part of the line is at the point: 0 its start, 0.5 its middle, 1 its end */
    double longest; /* if not 0, longer text is shrunk, and then cut, to this length */
    double turn;    /* in radians, clockwise */
} pdw_lettering;

/* The point is at half the height of a digit. `text` may be NULL, or hold any bytes. */
void pdw_draw_text(cairo_t *cairo, double x, double y, pdw_lettering lettering, const char *text);
double pdw_text_width(cairo_t *cairo, double size, const char *text);

#endif
