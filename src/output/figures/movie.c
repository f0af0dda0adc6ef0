#include "output/movie.h"

#include "base/text.h"
#include "output/draw/colour.h"
#include "output/figures/field_view.h"
#include "output/sink.h"

#include <gif_lib.h>
#include <limits.h>
#include <string.h>

enum { HUNDREDTHS_PER_FRAME = 6 };

struct pdw_movie {
    pdw_pool pool; /* owns the view's arrays and the frames */
    pdw_field_view view;
    int frame_count;
    pdw_raster **frames;
};

void pdw_movie_destroy(pdw_movie **movie) {
    if (*movie)
        pdw_pool_clear(&(*movie)->pool);
    *movie = NULL;
}

pdw_status pdw_movie_create(const pdw_mesh *mesh, pdw_basis basis, const pdw_picture_style *style,
                            pdw_movie **movie, pdw_error *error) {
    PDW_SCOPED(pdw_movie_destroy) pdw_movie *made = NULL;
    PDW_NEW_OBJECT(made);
    PDW_TRY(pdw_field_view_init(&made->pool, mesh, basis, style, PDW_MOVIE_ZOOM, &made->view, error));
    *movie = PDW_TAKE(made);
    return PDW_OK;
}

pdw_status pdw_movie_add(pdw_movie *movie, double time, const double *u, pdw_error *error) {
    PDW_RESERVE(&movie->pool, movie->frames, movie->frame_count + 1);
    PDW_TRY(pdw_field_view_sample(&movie->pool, &movie->view, u, &movie->frames[movie->frame_count], error));
    movie->frames[movie->frame_count++]->time = time;
    return PDW_OK;
}

/* Checkpoints */

pdw_status pdw_movie_save(const pdw_movie *movie, int index, pdw_arrays *checkpoint, pdw_error *error) {
    char name[40];
    for (int frame = 0; frame < movie->frame_count; frame++) {
        snprintf(name, sizeof name, "movie_%d_%d", index, frame);
        PDW_TRY(pdw_arrays_put_bytes(checkpoint, name, pdw_raster_size(movie->view.count),
                                     movie->frames[frame], error));
    }
    snprintf(name, sizeof name, "movie_%d", index);
    return pdw_arrays_put_integer(checkpoint, name, movie->frame_count, error);
}

pdw_status pdw_movie_restore(pdw_movie *movie, int index, const pdw_arrays *checkpoint, pdw_error *error) {
    char name[40];
    snprintf(name, sizeof name, "movie_%d", index);
    long long count;
    PDW_TRY(pdw_arrays_get_integer(checkpoint, name, &count, error));
    for (movie->frame_count = 0; movie->frame_count < count; movie->frame_count++) {
        char *copy;
        snprintf(name, sizeof name, "movie_%d_%d", index, movie->frame_count);
        size_t size;
        const void *bytes;
        PDW_TRY(pdw_arrays_get_bytes(checkpoint, name, &size, &bytes, error));
        if (size != pdw_raster_size(movie->view.count))
            return PDW_RAISE(PDW_BAD_INPUT, "the movie in the checkpoint is of another size");
        PDW_RESERVE(&movie->pool, movie->frames, movie->frame_count + 1);
        PDW_NEW(&movie->pool, copy, size);
        movie->frames[movie->frame_count] = memcpy(copy, bytes, size);
    }
    return PDW_OK;
}

/* The 256 colours of a GIF: the colour map (or shades of the curve), greys for the lettering, and a marker's.
 */

enum { COLOURS = 256, MAP_COLOURS = 223, GREYS = 32, BITS = 6 };

typedef struct {
    GifColorType colours[COLOURS];
    short nearest[1 << 3 * BITS]; /* by the leading bits of red, green and blue: index + 1, or 0 if unknown */
} palette;

static void fill_palette(const pdw_field_view *view, palette *table) {
    for (int i = 0; i < COLOURS; i++) {
        const double place = i / (MAP_COLOURS - 1.0);
        uint32_t rgb = PDW_SOURCE_COLOUR;
        if (i < MAP_COLOURS)
            rgb = view->mesh.mesh->dimension == 2 ? pdw_colour_map(view->style.sequential, place)
                                                  : pdw_colour_mix(PDW_PAPER, pdw_palette(0), place);
        else if (i < MAP_COLOURS + GREYS)
            rgb = pdw_colour_mix(PDW_PAPER, PDW_INK, (i - MAP_COLOURS) / (GREYS - 1.0));
        table->colours[i] = (GifColorType){rgb >> 16 & 255, rgb >> 8 & 255, rgb & 255};
    }
}

static GifPixelType nearest_colour(palette *table, uint32_t rgb) {
    const int mask = (1 << BITS) - 1, drop = 8 - BITS;
    const int red = (int)(rgb >> (16 + drop)) & mask, green = (int)(rgb >> (8 + drop)) & mask;
    const int blue = (int)(rgb >> drop) & mask;
    short *known = &table->nearest[(red << BITS | green) << BITS | blue];
    for (int i = *known ? COLOURS : 0, least = INT_MAX; i < COLOURS; i++) {
        const int r = red * 255 / mask - table->colours[i].Red,
                  g = green * 255 / mask - table->colours[i].Green;
        const int b = blue * 255 / mask - table->colours[i].Blue, distance = r * r + g * g + b * b;
        if (distance < least) {
            least = distance;
            *known = (short)(i + 1);
        }
    }
    return (GifPixelType)(*known - 1);
}

/* Encoding. The sink keeps its own failures, so giflib fails only for want of memory. */

static int on_gif_data(GifFileType *gif, const GifByteType *bytes, int size) {
    pdw_sink_write(gif->UserData, bytes, (size_t)size);
    return size;
}

static void close_gif(GifFileType **gif) {
    if (*gif)
        EGifCloseFile(PDW_TAKE(*gif), NULL);
}

static bool begin_gif(GifFileType *gif, const pdw_canvas *canvas, palette *table) {
    const ColorMapObject map = {.ColorCount = COLOURS, .BitsPerPixel = 8, .Colors = table->colours};
    static const char application[] = "NETSCAPE2.0", loop_for_ever[] = {1, 0, 0};
    EGifSetGifVersion(gif, true);
    return EGifPutScreenDesc(gif, canvas->columns, canvas->rows, 8, 0, &map) &&
           EGifPutExtensionLeader(gif, APPLICATION_EXT_FUNC_CODE) &&
           EGifPutExtensionBlock(gif, sizeof application - 1, application) &&
           EGifPutExtensionBlock(gif, sizeof loop_for_ever, loop_for_ever) && EGifPutExtensionTrailer(gif);
}

static pdw_status put_frame(GifFileType *gif, const pdw_canvas *canvas, palette *table, pdw_error *error) {
    static const GifByteType control[] = {DISPOSE_DO_NOT << 2, HUNDREDTHS_PER_FRAME, 0, 0};
    PDW_SCRATCH(scratch);
    GifPixelType *line;
    PDW_NEW(&scratch, line, canvas->columns);
    bool put = EGifPutExtension(gif, GRAPHICS_EXT_FUNC_CODE, sizeof control, control) &&
               EGifPutImageDesc(gif, 0, 0, canvas->columns, canvas->rows, false, NULL);
    for (int row = 0; put && row < canvas->rows; row++) {
        for (int column = 0; column < canvas->columns; column++)
            line[column] = nearest_colour(table, canvas->pixels[row * canvas->columns + column]);
        put = EGifPutLine(gif, line, canvas->columns);
    }
    return put ? PDW_OK : PDW_NO_MEMORY();
}

pdw_status pdw_movie_write(const pdw_movie *movie, const char *path, pdw_error *error) {
    if (movie->frame_count == 0)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: the movie has no frames", path);
    PDW_SCRATCH(scratch);
    palette *table;
    PDW_NEW(&scratch, table, 1);
    fill_palette(&movie->view, table);
    const pdw_colour_bar bar = pdw_field_view_fit(&movie->view, movie->frame_count, movie->frames);
    PDW_SINK(sink);
    PDW_TRY(pdw_sink_open(&sink, path, error));
    int code;
    PDW_SCOPED(close_gif) GifFileType *gif = EGifOpen(&sink, on_gif_data, &code);
    if (!gif)
        return PDW_NO_MEMORY();

    for (int frame = 0; frame < movie->frame_count && !sink.failure; frame++) {
        const char *heading = movie->view.style.title;
        char title[256];
        snprintf(title, sizeof title, "%.200s%st = %s", heading ? heading : "", heading ? ", " : "",
                 pdw_number_round(movie->frames[frame]->time, 4).text);
        PDW_CANVAS(canvas);
        PDW_TRY(pdw_field_view_draw(&movie->view, movie->frames[frame], &bar, title, &canvas, error));
        PDW_TRY(pdw_canvas_flush(&canvas, error));
        if (frame == 0 && !begin_gif(gif, &canvas, table))
            return PDW_NO_MEMORY();
        PDW_TRY(put_frame(gif, &canvas, table, error));
    }
    close_gif(&gif);
    return pdw_sink_finish(&sink, error);
}
