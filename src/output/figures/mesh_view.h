/* A mesh seen between axes: the element under each pixel, and the sides of elements as curves. A 1D mesh is
 * seen as a strip as high as the box. */
#ifndef PDW_OUTPUT_FIGURES_MESH_VIEW_H
#define PDW_OUTPUT_FIGURES_MESH_VIEW_H

#include "output/draw/image.h"
#include "output/picture.h"

enum { PDW_MOST_CUTS = 31, PDW_PIXEL_STEPS = 4095 };

typedef struct {
    const pdw_mesh *mesh;
    int element_count; /* the first ones are seen */
    pdw_image image;
    bool is_stretched[2];
    double nodes[PDW_MESH_MAX_DEGREE + 1];
    pdw_mesh_sampler *samplers; /* [cuts], made when first needed; owned by the pool given at the start */
} pdw_mesh_view;

/* Fits the elements into a box of the same shape, or as near to it as can be read. */
pdw_status pdw_mesh_view_init(pdw_pool *pool, const pdw_mesh *mesh, int element_count, double beside,
                              double zoom, pdw_mesh_view *view, pdw_error *error);

/* Cuts an element into n by n cells that are straight to a tenth of a pixel, and returns n; grid[n + 1][n +
 * 1] are their corners on the canvas. */
int pdw_mesh_view_cut(const pdw_mesh_view *view, int element, pdw_spot *grid);

typedef struct {
    int element;           /* -1 outside the mesh */
    uint16_t reference[2]; /* 0 at -1, PDW_PIXEL_STEPS at 1 */
} pdw_pixel;

/* What lies at the middle of each of pixels[rows][columns], which divide the box evenly. */
void pdw_mesh_view_locate(const pdw_mesh_view *view, int columns, int rows, pdw_pixel *pixels);

typedef struct {
    int ends[2]; /* vertices, the lesser first */
    int element, side;
} pdw_mesh_line;

/* Each side once. The borders, which are on the outside or between two labels, come first. */
typedef struct {
    size_t count, border_count;
    pdw_mesh_line *lines;
} pdw_mesh_lines;

pdw_status pdw_mesh_view_find_lines(pdw_pool *pool, const pdw_mesh_view *view, pdw_mesh_lines *found,
                                    pdw_error *error);
void pdw_mesh_view_draw_lines(cairo_t *cairo, const pdw_mesh_view *view, size_t count,
                              const pdw_mesh_line *lines, uint32_t colour, double width);

void pdw_mesh_view_draw_frame(cairo_t *cairo, const pdw_mesh_view *view, const pdw_picture_style *style,
                              const char *title);

/* The style's strokes, stars at the sources, and triangles at the receivers. Crowded ones become dots. */
enum { PDW_SOURCE_COLOUR = 0xFFD21F, PDW_RECEIVER_COLOUR = PDW_PAPER };
void pdw_mesh_view_draw_markers(cairo_t *cairo, const pdw_mesh_view *view, const pdw_picture_style *style);

#endif
