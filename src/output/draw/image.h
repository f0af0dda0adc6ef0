/* A figure made of an image between axes, with a colour bar on its right. */
#ifndef PDW_OUTPUT_DRAW_IMAGE_H
#define PDW_OUTPUT_DRAW_IMAGE_H

#include "base/pool.h"
#include "output/draw/axes.h"

/* Values in 16 bits: level / PDW_FULL_LEVEL runs from -1 at `low` to 1 at `high`. */
enum { PDW_FULL_LEVEL = INT16_MAX, PDW_BLANK_LEVEL = INT16_MIN };
typedef struct {
    double time, low, high; /* low > high if all is blank */
    int16_t levels[];
} pdw_raster;

static inline size_t pdw_raster_size(size_t count) {
    return sizeof(pdw_raster) + count * sizeof(int16_t);
}

static inline double pdw_raster_value(const pdw_raster *raster, int level) {
    return raster->low / 2 + raster->high / 2 + (raster->high / 2 - raster->low / 2) / PDW_FULL_LEVEL * level;
}

/* Values that are not finite are blank. A `limit` that is not 0 saves the levels for what lies within it. */
pdw_status pdw_raster_create(pdw_pool *pool, size_t count, const double *values, double limit,
                             pdw_raster **raster, pdw_error *error);

typedef struct {
    pdw_scale scale;
    bool sequential;
    bool below, above; /* there are values beyond that end */
    bool muted;        /* sequential colours are paler, and stop short of the sources' yellow */
} pdw_colour_bar;

/* One bar for rasters of `count` values each. A `limit` of 0 fits them, but for a narrow spike, such as that
 * of a point source, which would leave the rest of the picture pale. */
pdw_colour_bar pdw_colour_bar_fit(int raster_count, pdw_raster *const *rasters, size_t count, bool sequential,
                                  double limit, const char *label);

/* The box of the axes is exactly `columns` by `rows` pixels, the first row at the top. */
typedef struct {
    pdw_axes axes;
    double zoom, width, height; /* of the canvas */
    int columns, rows;
} pdw_image;

/* For a box of about this size, with `beside` to spare on its right; PDW_BAR_WIDTH holds a colour bar. */
enum { PDW_BAR_WIDTH = 190 };
pdw_image pdw_image_lay_out(pdw_scale x, pdw_scale y, double width, double height, double beside,
                            double zoom);

/* The pixels of one row of the box. They may be written until the next call to Cairo. */
uint32_t *pdw_image_row(const pdw_image *image, const pdw_canvas *canvas, int row);

/* Paints the raster and the bar; the frame of the axes is left to the caller. */
void pdw_image_draw(const pdw_image *image, const pdw_canvas *canvas, const pdw_raster *raster,
                    const pdw_colour_bar *bar);

#endif
