#include "output/draw/image.h"

#include "output/draw/colour.h"

enum { SHADES = 511, BINS = 1000, BAR_GAP = 26, BAR_WIDTH = 26, BAR_POINT = 18 };

pdw_status pdw_raster_create(pdw_pool *pool, size_t count, const double *values, double limit,
                             pdw_raster **raster, pdw_error *error) {
    pdw_raster *made = *raster = pdw_pool_alloc(pool, 1, pdw_raster_size(count));
    if (!made)
        return PDW_NO_MEMORY();
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        low = values[i] < low && isfinite(values[i]) ? values[i] : low;
        high = values[i] > high && isfinite(values[i]) ? values[i] : high;
    }
    if (limit > 0 && low <= high) {
        low = fmin(fmax(low, -2 * limit), 2 * limit);
        high = fmin(fmax(high, -2 * limit), 2 * limit);
    }
    made->low = low;
    made->high = high;
    const double half = high / 2 - low / 2, gain = half > 1e-300 ? PDW_FULL_LEVEL / half : 0;
    for (size_t i = 0; i < count; i++) {
        const double value = values[i] < low ? low : values[i] > high ? high : values[i];
        made->levels[i] =
            (int16_t)(isfinite(values[i]) ? (int)(value * gain - low * gain + 0.5) - PDW_FULL_LEVEL
                                          : PDW_BLANK_LEVEL);
    }
    return PDW_OK;
}

/* The magnitude that all but 0.2% of the disturbed pixels stay within, as a share of `peak`. */
static double bulk_share(int raster_count, pdw_raster *const *rasters, size_t count, double peak) {
    size_t histogram[BINS + 1] = {0}, disturbed = 0;
    for (int r = 0; r < raster_count; r++) {
        const double middle = pdw_raster_value(rasters[r], 0) / peak * BINS;
        const double step = pdw_raster_value(rasters[r], 1) / peak * BINS - middle;
        for (size_t i = 0; i < count; i += 3) {
            const int level = rasters[r]->levels[i];
            const int bin = level == PDW_BLANK_LEVEL ? 0 : (int)fabs(middle + step * level);
            histogram[bin < BINS ? bin : BINS]++;
            disturbed += bin > 0;
        }
    }
    int bin = BINS;
    for (size_t beyond = histogram[bin]; bin > 0 && beyond * 500 < disturbed;)
        beyond += histogram[--bin];
    return (bin + 1.0) / BINS;
}

pdw_colour_bar pdw_colour_bar_fit(int raster_count, pdw_raster *const *rasters, size_t count, bool sequential,
                                  double limit, const char *label) {
    double low = 0, high = 0;
    for (int r = 0; r < raster_count; r++) {
        low = fmin(low, rasters[r]->low);
        high = fmax(high, rasters[r]->high);
    }
    if (!(limit > 0)) {
        const double peak = fmax(-low, high);
        const double share = peak > 1e-290 ? bulk_share(raster_count, rasters, count, peak) : 1;
        limit = share > 0.6 ? peak : peak * fmax(share, 0.1);
    }
    limit = limit > 1e-290 ? fmin(limit, 1e307) : 1;
    pdw_colour_bar bar = {.scale = {.label = label, .low = -limit, .high = limit}, .sequential = sequential};
    if (sequential && low > -0.05 * limit) /* polynomials through a modulus dip a little below 0 */
        bar.scale.low = low = 0;
    else if (sequential && high == 0)
        bar.scale.high = 0;
    bar.below = low < bar.scale.low;
    bar.above = high > bar.scale.high;
    return bar;
}

pdw_image pdw_image_lay_out(pdw_scale x, pdw_scale y, double width, double height, double beside,
                            double zoom) {
    pdw_image image = {.zoom = zoom, .columns = (int)(width * zoom), .rows = (int)(height * zoom)};
    const pdw_box box = {ceil(PDW_MARGIN_LEFT * zoom) / zoom, ceil(PDW_MARGIN_TOP * zoom) / zoom,
                         image.columns / zoom, image.rows / zoom};
    image.axes = (pdw_axes){.box = box, .x = x, .y = y};
    image.width = box.x + box.width + beside;
    image.height = box.y + box.height + PDW_MARGIN_BOTTOM;
    return image;
}

uint32_t *pdw_image_row(const pdw_image *image, const pdw_canvas *canvas, int row) {
    const pdw_box box = image->axes.box;
    return canvas->pixels + (lround(box.y * image->zoom) + row) * canvas->columns +
           lround(box.x * image->zoom);
}

static uint32_t colour_at(const pdw_colour_bar *bar, double place) {
    return bar->muted ? pdw_colour_mix(pdw_colour_map(true, 0.05 + 0.8 * place), PDW_PAPER, 0.1 + 0.4 * place)
                      : pdw_colour_map(bar->sequential, place);
}

/* An end is pointed if values lie beyond it. */
static void draw_bar(cairo_t *cairo, pdw_box beside, const pdw_colour_bar *bar) {
    enum { STOPS = 40 };
    const double top = bar->above * BAR_POINT, bottom = bar->below * BAR_POINT;
    const pdw_box box = {beside.x + beside.width + BAR_GAP, beside.y + top, BAR_WIDTH,
                         beside.height - top - bottom};
    cairo_move_to(cairo, box.x, box.y);
    cairo_rel_line_to(cairo, box.width / 2, -top);
    cairo_rel_line_to(cairo, box.width / 2, top);
    cairo_rel_line_to(cairo, 0, box.height);
    cairo_rel_line_to(cairo, -box.width / 2, bottom);
    cairo_rel_line_to(cairo, -box.width / 2, -bottom);
    cairo_close_path(cairo);
    cairo_pattern_t *gradient = cairo_pattern_create_linear(0, box.y + box.height, 0, box.y);
    for (int stop = 0; stop <= STOPS; stop++) {
        const uint32_t rgb = colour_at(bar, (double)stop / STOPS);
        cairo_pattern_add_color_stop_rgb(gradient, (double)stop / STOPS, (rgb >> 16) / 255.0,
                                         (rgb >> 8 & 255) / 255.0, (rgb & 255) / 255.0);
    }
    cairo_set_source(cairo, gradient);
    cairo_pattern_destroy(gradient);
    cairo_fill_preserve(cairo);
    pdw_set_colour(cairo, PDW_INK, 1);
    cairo_set_line_width(cairo, 1.4);
    cairo_stroke(cairo);
    pdw_axes_draw_upright(cairo, box, &bar->scale, 1);
}

void pdw_image_draw(const pdw_image *image, const pdw_canvas *canvas, const pdw_raster *raster,
                    const pdw_colour_bar *bar) {
    uint32_t shades[SHADES];
    for (int shade = 0; shade < SHADES; shade++)
        shades[shade] = colour_at(bar, shade / (SHADES - 1.0));
    const double middle = pdw_scale_place(&bar->scale, pdw_raster_value(raster, 0)) * (SHADES - 1);
    const double step = pdw_scale_place(&bar->scale, pdw_raster_value(raster, 1)) * (SHADES - 1) - middle;

    cairo_surface_flush(cairo_get_target(canvas->cairo));
    const int16_t *level = raster->levels;
    for (int row = 0; row < image->rows; row++) {
        uint32_t *pixels = pdw_image_row(image, canvas, row);
        for (int column = 0; column < image->columns; column++, level++) {
            const double shade = middle + step * *level + 0.5;
            if (*level != PDW_BLANK_LEVEL)
                pixels[column] = shades[shade >= SHADES ? SHADES - 1 : shade > 0 ? (int)shade : 0];
        }
    }
    cairo_surface_mark_dirty(cairo_get_target(canvas->cairo));
    draw_bar(canvas->cairo, image->axes.box, bar);
}
