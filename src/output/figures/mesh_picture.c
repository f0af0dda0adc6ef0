#include "output/picture.h"

#include "output/draw/colour.h"
#include "output/draw/legend.h"
#include "output/figures/mesh_view.h"

enum { KEY_WIDTH = 260, KEY_GAP = 20, SPECIAL_LOOKS = 3, LAYER_COLOUR = 0x808080, EDGE_COLOUR = 0x505050 };
static const double tint = 0.25;

/* The names, or else the numbers, of the groups in a label. */
static pdw_status name_label(pdw_pool *pool, const pdw_mesh *mesh, int label, const char **name,
                             pdw_error *error) {
    const pdw_label *set = &mesh->label_sets[label];
    *name = set->count ? "" : "no region";
    for (int i = 0; i < set->count && *name; i++) {
        const pdw_group *group = &mesh->groups[set->groups[i]];
        *name = group->name ? pdw_pool_format(pool, "%s%s%s", *name, i ? ", " : "", group->name)
                            : pdw_pool_format(pool, "%s%sregion %d", *name, i ? ", " : "", group->tag);
    }
    return *name ? PDW_OK : PDW_NO_MEMORY();
}

/* A look for each label, and then for layers, sources and receivers; only those in use are named. */
static pdw_status choose_looks(pdw_pool *pool, const pdw_mesh *mesh, const pdw_picture_style *style,
                               pdw_look *looks, pdw_error *error) {
    for (int element = 0; element < mesh->physical_count; element++)
        looks[mesh->labels[element]].tint = tint;
    int regions = 0;
    for (int label = 0; label < mesh->label_count; label++) {
        if (looks[label].tint == 0)
            continue;
        looks[label].colour = pdw_palette(regions++);
        PDW_TRY(name_label(pool, mesh, label, &looks[label].label, error));
    }
    if (regions == 1)
        looks[0].label = NULL;
    pdw_look *special = looks + mesh->label_count;
    special[0] = (pdw_look){.label = mesh->element_count > mesh->physical_count ? "PML" : NULL,
                            .colour = LAYER_COLOUR,
                            .tint = tint};
    special[1] = (pdw_look){.label = style->source_count ? "source" : NULL,
                            .colour = PDW_SOURCE_COLOUR,
                            .marked = true,
                            .marker = PDW_MARKER_STAR};
    special[2] = (pdw_look){.label = style->receiver_count ? "receiver" : NULL,
                            .colour = PDW_RECEIVER_COLOUR,
                            .marked = true,
                            .marker = PDW_MARKER_RECEIVER};
    return PDW_OK;
}

static pdw_status draw_tints(const pdw_canvas *canvas, const pdw_mesh_view *view, const pdw_look *looks,
                             pdw_error *error) {
    const pdw_mesh *mesh = view->mesh;
    const pdw_image *image = &view->image;
    PDW_SCRATCH(scratch);
    pdw_pixel *pixels;
    uint32_t *tints;
    PDW_NEW(&scratch, pixels, image->columns * image->rows);
    PDW_NEW(&scratch, tints, mesh->label_count + 1);
    for (int label = 0; label <= mesh->label_count; label++)
        tints[label] = pdw_colour_mix(PDW_PAPER, looks[label].colour, tint);
    pdw_mesh_view_locate(view, image->columns, image->rows, pixels);
    for (int row = 0; row < image->rows; row++) {
        uint32_t *colours = pdw_image_row(image, canvas, row);
        for (int column = 0; column < image->columns; column++) {
            const int element = pixels[row * image->columns + column].element;
            if (element >= 0)
                colours[column] =
                    tints[element < mesh->physical_count ? mesh->labels[element] : mesh->label_count];
        }
    }
    cairo_surface_mark_dirty(cairo_get_target(canvas->cairo));
    return PDW_OK;
}

/* Lines get thinner as elements get smaller, so that the tints show through a fine mesh. */
static pdw_status draw_edges(cairo_t *cairo, const pdw_mesh_view *view, pdw_error *error) {
    const pdw_box box = view->image.axes.box;
    const double spacing = view->mesh->dimension == 1 ? box.width / view->element_count
                                                      : sqrt(box.width * box.height / view->element_count);
    PDW_SCRATCH(scratch);
    pdw_mesh_lines found;
    PDW_TRY(pdw_mesh_view_find_lines(&scratch, view, &found, error));
    pdw_mesh_view_draw_lines(cairo, view, found.count - found.border_count, found.lines + found.border_count,
                             EDGE_COLOUR, fmin(0.9, spacing / 10));
    pdw_mesh_view_draw_lines(cairo, view, found.border_count, found.lines, PDW_INK, 1.7);
    return PDW_OK;
}

pdw_status pdw_picture_mesh(const char *path, const pdw_mesh *mesh, const pdw_picture_style *style,
                            pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_look *looks;
    const int look_count = mesh->label_count + SPECIAL_LOOKS;
    PDW_NEW(&scratch, looks, look_count);
    PDW_TRY(choose_looks(&scratch, mesh, style, looks, error));
    pdw_mesh_view view;
    PDW_TRY(pdw_mesh_view_init(&scratch, mesh, mesh->element_count, PDW_MARGIN_RIGHT, 1, &view, error));
    const pdw_box box = view.image.axes.box;

    PDW_CANVAS(ruler); /* the key must be measured before the canvas can be sized */
    PDW_TRY(pdw_canvas_open(&ruler, 1, 1, 1, error));
    const pdw_legend key =
        pdw_legend_arrange(ruler.cairo, look_count, looks, KEY_WIDTH, box.height + PDW_MARGIN_BOTTOM - 10);
    PDW_CANVAS(canvas);
    PDW_TRY(pdw_canvas_open(&canvas, view.image.width + key.width + KEY_GAP, view.image.height, 1, error));
    PDW_TRY(draw_tints(&canvas, &view, looks, error));
    PDW_TRY(draw_edges(canvas.cairo, &view, error));
    pdw_mesh_view_draw_frame(canvas.cairo, &view, style, style->title);
    pdw_mesh_view_draw_markers(canvas.cairo, &view, style);
    pdw_legend_draw(canvas.cairo, &key, view.image.width, box.y);
    return pdw_canvas_write_png(&canvas, path, error);
}
