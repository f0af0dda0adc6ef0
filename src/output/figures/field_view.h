/* What still pictures and movies of a field share: sampling it at fixed pixels, and drawing the samples. */
#ifndef PDW_OUTPUT_FIGURES_FIELD_VIEW_H
#define PDW_OUTPUT_FIGURES_FIELD_VIEW_H

#include "output/figures/mesh_view.h"

/* Frames are smaller than still pictures. */
#define PDW_MOVIE_ZOOM 0.65

/* Its arrays are owned by the pool given at the start. */
typedef struct {
    pdw_mesh_view mesh;
    pdw_picture_style style;
    int nodes;         /* along a side of an element */
    size_t count;      /* of samples: the pixels of the box, or in 1D evenly spaced points */
    int columns, rows; /* of those */
    pdw_pixel *pixels;
    double *basis;  /* [PDW_PIXEL_STEPS + 1][nodes] */
    double *values; /* [count], scratch */
    pdw_mesh_lines lines;
} pdw_field_view;

pdw_status pdw_field_view_init(pdw_pool *pool, const pdw_mesh *mesh, pdw_basis basis,
                               const pdw_picture_style *style, double zoom, pdw_field_view *view,
                               pdw_error *error);

pdw_status pdw_field_view_sample(pdw_pool *pool, const pdw_field_view *view, const double *u,
                                 pdw_raster **raster, pdw_error *error);

/* The scale of the colours, or in 1D of the upright axis, that suits all the rasters. */
pdw_colour_bar pdw_field_view_fit(const pdw_field_view *view, int count, pdw_raster *const *rasters);

/* Opens the canvas, whose size depends on the view alone, and draws on it. */
pdw_status pdw_field_view_draw(const pdw_field_view *view, const pdw_raster *raster,
                               const pdw_colour_bar *bar, const char *title, pdw_canvas *canvas,
                               pdw_error *error);

#endif
