/* One line plot on part of a canvas. */
#ifndef PDW_OUTPUT_FIGURES_PANEL_H
#define PDW_OUTPUT_FIGURES_PANEL_H

#include "output/draw/canvas.h"
#include "output/plot.h"

enum { PDW_PANEL_WIDTH = 1040, PDW_PANEL_HEIGHT = 720 };

/* `cell` includes the lettering. */
pdw_status pdw_panel_draw(cairo_t *cairo, pdw_box cell, const pdw_plot *plot, pdw_error *error);

#endif
