/* PNG pictures, with their values as they are stored: no gamma is applied, and transparency is dropped. */
#include "base/text.h"
#include "input/grids/array.h"

#include <png.h>

typedef struct {
    png_structp png;
    png_infop info;
} decoder;

static void close_decoder(decoder *d) {
    png_destroy_read_struct(&d->png, &d->info, NULL);
}

static void on_error(png_structp png, png_const_charp message) {
    pdw_error_set(png_get_error_ptr(png), "the picture is damaged: %s", message);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, png_const_charp message) {
    (void)png;
    (void)message;
}

/* A colour is 0xRRGGBB, unless all are greys. The bottom row comes first, so that the picture stands upright.
 */
static void unpack(png_bytep const *rows, int channels, int bytes, pdw_array *array) {
    const long width = array->count[0], count = width * array->count[1];
    bool is_grey = true;
    for (long k = 0; k < count; k++) {
        const png_byte *pixel = rows[array->count[1] - 1 - k / width] + k % width * channels * bytes;
        array->values[k] = (double)pdw_bytes_to_bits(pixel, channels >= 3 ? 3 : bytes, true);
        is_grey &= channels >= 3 && pixel[0] == pixel[1] && pixel[1] == pixel[2];
    }
    for (long k = 0; is_grey && k < count; k++)
        array->values[k] /= 0x010101;
}

/* libpng jumps out of this on an error, so it owns nothing. */
static pdw_status decode(const decoder *d, pdw_pool *scratch, pdw_pool *pool, pdw_array *array,
                         pdw_error *error) {
    png_read_info(d->png, d->info);
    const uint64_t shape[2] = {png_get_image_height(d->png, d->info), png_get_image_width(d->png, d->info)};
    if (shape[0] < 2 || shape[1] < 2)
        return PDW_RAISE(PDW_BAD_INPUT, "a picture needs at least two pixels each way");
    PDW_TRY(pdw_array_allocate(pool, 2, shape, false, array, error));
    png_set_packing(d->png);
    if (png_get_channels(d->png, d->info) >= 3)
        png_set_strip_16(d->png);
    png_set_interlace_handling(d->png);
    png_read_update_info(d->png, d->info);
    const size_t length = png_get_rowbytes(d->png, d->info);
    png_bytep *rows, bytes;
    PDW_NEW(scratch, rows, shape[0]);
    PDW_NEW(scratch, bytes, shape[0] * length);
    for (size_t row = 0; row < shape[0]; row++)
        rows[row] = bytes + row * length;
    png_read_image(d->png, rows);
    unpack(rows, png_get_channels(d->png, d->info), png_get_bit_depth(d->png, d->info) / 8, array);
    return PDW_OK;
}

static pdw_status try_decode(const decoder *d, pdw_pool *scratch, pdw_pool *pool, pdw_array *array,
                             pdw_error *error) {
    if (setjmp(png_jmpbuf(d->png)))
        return PDW_BAD_INPUT;
    return decode(d, scratch, pool, array, error);
}

pdw_status pdw_array_read_png(pdw_pool *pool, const char *path, pdw_array *array, pdw_error *error) {
    PDW_SCRATCH(scratch);
    PDW_SCOPED(pdw_file_close) FILE *file = NULL;
    size_t size;
    PDW_TRY(pdw_array_open(path, &file, &size, error));
    PDW_SCOPED(close_decoder)
    decoder d = {png_create_read_struct(PNG_LIBPNG_VER_STRING, error, on_error, on_warning)};
    d.info = d.png ? png_create_info_struct(d.png) : NULL;
    if (!d.info)
        return PDW_NO_MEMORY();
    png_init_io(d.png, file);
    return try_decode(&d, &scratch, pool, array, error);
}

pdw_status pdw_png_refuse_palette(const char *path, pdw_error *error) {
    enum { COLOUR_TYPE_AT = 25 };
    PDW_SCOPED(pdw_file_close) FILE *file = pdw_path_has_extension(path, "png") ? fopen(path, "rb") : NULL;
    png_byte head[COLOUR_TYPE_AT + 1];
    if (file && fread(head, sizeof head, 1, file) && !png_sig_cmp(head, 0, 8) &&
        head[COLOUR_TYPE_AT] == PNG_COLOR_TYPE_PALETTE)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s has a palette, which serves only for labels; save it in shades of grey", path);
    return PDW_OK;
}
