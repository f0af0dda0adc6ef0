/* One line plot on part of a canvas. */
#ifndef PDW_OUTPUT_FIGURES_CHART_H
#define PDW_OUTPUT_FIGURES_CHART_H

#include "output/draw/canvas.h"
#include "output/plot.h"

enum { PDW_CHART_WIDTH = 1040, PDW_CHART_HEIGHT = 720 };

/* `cell` includes the lettering. */
pdw_status pdw_chart_draw(cairo_t *cairo, pdw_box cell, const pdw_plot *plot, pdw_error *error);

#endif
