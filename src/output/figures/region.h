/* Sublevel sets of a function on a grid, by marching squares. */
#ifndef PDW_OUTPUT_FIGURES_REGION_H
#define PDW_OUTPUT_FIGURES_REGION_H

#include "output/draw/axes.h"
#include "output/plot.h"

/* Add the region's area, for filling, or its border, for stroking, to Cairo's path. */
void pdw_region_trace_area(cairo_t *cairo, const pdw_axes *axes, const pdw_region *region);
void pdw_region_trace_border(cairo_t *cairo, const pdw_axes *axes, const pdw_region *region);

#endif
