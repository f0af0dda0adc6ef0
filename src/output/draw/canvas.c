#include "output/draw/canvas.h"

#include "base/text.h"
#include "output/sink.h"

#include <math.h>
#include <png.h>
#include <string.h>
#include <zlib.h>

void pdw_canvas_close(pdw_canvas *canvas) {
    if (canvas->cairo)
        cairo_destroy(PDW_TAKE(canvas->cairo));
}

pdw_status pdw_canvas_flush(const pdw_canvas *canvas, pdw_error *error) {
    const cairo_status_t status = cairo_status(canvas->cairo);
    if (status != CAIRO_STATUS_SUCCESS)
        return PDW_RAISE(PDW_FAILED, "cannot draw a picture: %s", cairo_status_to_string(status));
    cairo_surface_flush(cairo_get_target(canvas->cairo));
    return PDW_OK;
}

pdw_status pdw_canvas_open(pdw_canvas *canvas, double width, double height, double zoom, pdw_error *error) {
    *canvas =
        (pdw_canvas){.zoom = zoom, .columns = (int)ceil(width * zoom), .rows = (int)ceil(height * zoom)};
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, canvas->columns, canvas->rows);
    cairo_t *cairo = canvas->cairo = cairo_create(surface);
    canvas->pixels = (uint32_t *)cairo_image_surface_get_data(surface);
    cairo_surface_destroy(surface);

    pdw_set_colour(cairo, PDW_PAPER, 1);
    cairo_paint(cairo);
    cairo_scale(cairo, zoom, zoom);
    cairo_select_font_face(cairo, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_SLIGHT);
    cairo_set_font_options(cairo, options);
    cairo_font_options_destroy(options);
    return pdw_canvas_flush(canvas, error);
}

void pdw_set_colour(cairo_t *cairo, uint32_t rgb, double opacity) {
    cairo_set_source_rgba(cairo, (rgb >> 16 & 255) / 255.0, (rgb >> 8 & 255) / 255.0, (rgb & 255) / 255.0,
                          opacity);
}

/* Text */

typedef struct {
    char text[256];
} line;

/* At most `limit` characters, then an ellipsis, in valid UTF-8: anything else would stop Cairo for good. */
static line printable(const char *text, int limit) {
    line clean = {""};
    char *out = clean.text;
    for (int count = 0; text && *text; count++) {
        if (count == limit || out > clean.text + sizeof clean.text - 8) {
            memcpy(out, "…", sizeof "…");
            break;
        }
        const char *start = text;
        const int code = pdw_text_next(&text);
        if (code < ' ' || (code & 0xFFFE) == 0xFFFE || (code >= 0xFDD0 && code <= 0xFDEF))
            *out++ = '?';
        else
            out = mempcpy(out, start, (size_t)(text - start));
    }
    return clean;
}

double pdw_text_width(cairo_t *cairo, double size, const char *text) {
    cairo_text_extents_t extents;
    cairo_set_font_size(cairo, size);
    cairo_text_extents(cairo, printable(text, -1).text, &extents);
    return extents.x_advance;
}

void pdw_draw_text(cairo_t *cairo, double x, double y, pdw_lettering lettering, const char *text) {
    line shown = printable(text, -1);
    double size = lettering.size, width = pdw_text_width(cairo, size, shown.text);
    for (int limit = (int)strlen(shown.text);
         lettering.longest > 0 && width > lettering.longest && limit > 1;) {
        if (size > 0.75 * lettering.size)
            size--;
        else
            shown = printable(text, --limit);
        width = pdw_text_width(cairo, size, shown.text);
    }
    cairo_save(cairo);
    cairo_translate(cairo, round(x), round(y));
    cairo_rotate(cairo, lettering.turn);
    cairo_move_to(cairo, round(-lettering.anchor * width), round(0.365 * size));
    pdw_set_colour(cairo, PDW_INK, 1);
    cairo_show_text(cairo, shown.text);
    cairo_new_path(cairo);
    cairo_restore(cairo);
}

/* PNG. Cairo's own writer tries every filter and searches hard, which takes longer than most runs. */

static void on_png_data(png_structp png, png_bytep bytes, size_t size) {
    pdw_sink_write(png_get_io_ptr(png), bytes, size);
}

static void on_png_flush(png_structp png) {
    (void)png;
}

static void on_png_error(png_structp png, png_const_charp message) {
    (void)message;
    png_longjmp(png, 1);
}

static void on_png_warning(png_structp png, png_const_charp message) {
    (void)png, (void)message;
}

/* Fails only for want of memory, since the sink keeps its own failures. */
static bool encode(png_structp png, png_infop info, const pdw_canvas *canvas, pdw_sink *sink) {
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_set_write_fn(png, sink, on_png_data, on_png_flush);
    png_set_IHDR(png, info, canvas->columns, canvas->rows, 8, PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_UP);
    png_set_compression_strategy(png, Z_RLE);
    png_write_info(png, info);
    const bool little_endian = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
    png_set_filler(png, 0, little_endian ? PNG_FILLER_AFTER : PNG_FILLER_BEFORE);
    if (little_endian)
        png_set_bgr(png);
    for (int row = 0; row < canvas->rows; row++)
        png_write_row(png, (png_const_bytep)(canvas->pixels + row * canvas->columns));
    png_write_end(png, info);
    return true;
}

pdw_status pdw_canvas_write_png(const pdw_canvas *canvas, const char *path, pdw_error *error) {
    PDW_TRY(pdw_canvas_flush(canvas, error));
    PDW_SINK(sink);
    PDW_TRY(pdw_sink_open(&sink, path, error));
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, on_png_error, on_png_warning);
    png_infop info = png_create_info_struct(png);
    const bool encoded = info && encode(png, info, canvas, &sink);
    png_destroy_write_struct(&png, &info);
    return encoded ? pdw_sink_finish(&sink, error) : PDW_NO_MEMORY();
}
