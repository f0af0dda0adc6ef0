#include "output/medium.h"

#include "base/text.h"
#include "output/figures/field_view.h"
#include "output/figures/outlines.h"
#include "problem/grid.h"

#include <string.h>

enum { SPEED, DENSITY, LOSS, PROPERTIES };

static double speed_at(const pdw_material *material, double x, double y) {
    return material->as_fluid ? pdw_function_at(&material->speed, x, y, 0)
                              : sqrt(pdw_function_at(&material->mu, x, y, 0) /
                                     pdw_function_at(&material->compressibility, x, y, 0));
}

/* The loss is 1/Q. In a deck of rho and mu, 1/mu has the place of the density. */
static double property_at(const pdw_material *material, int property, double x, double y) {
    if (property == SPEED)
        return speed_at(material, x, y);
    if (property == DENSITY)
        return material->as_fluid ? pdw_function_at(&material->density, x, y, 0)
                                  : 1 / pdw_function_at(&material->mu, x, y, 0);
    return pdw_material_attenuates(material)
               ? 1 / pdw_material_quality(material, pdw_function_at(&material->quality, x, y, 0),
                                          material->absorption.is_given ? speed_at(material, x, y) : 0)
               : 0;
}

/* The bounds are NaN if no element counts. */
typedef struct {
    bool is_fluid;
    double low[PROPERTIES], high[PROPERTIES];
} ranges;

static void include(ranges *r, int property, double value) {
    r->low[property] = fmin(r->low[property], value);
    r->high[property] = fmax(r->high[property], value);
}

static const char *name_of(const ranges *r, int property) {
    return (const char *[]){"speed", r->is_fluid ? "density" : "1/mu", "1/q"}[property];
}

static pdw_number_text rounded(double value) {
    return pdw_number_round(value, value < 9999 || value > 1e6 ? 4 : 6);
}

/* Appends ", NAME LOW to HIGH", unless the property is 0 throughout. */
static void add_range(pdw_medium_text *text, const ranges *r, int p) {
    const pdw_number_text from = rounded(p == LOSS ? 1 / r->high[p] : r->low[p]),
                          to = rounded(p == LOSS ? 1 / r->low[p] : r->high[p]);
    const bool differ = strcmp(from.text, to.text) != 0;
    const size_t used = strlen(text->text);
    if (r->high[p] > 0)
        snprintf(text->text + used, sizeof text->text - used, "%s%s %s%s%s", used ? ", " : "",
                 p == LOSS ? "q" : name_of(r, p), from.text, differ ? " to " : "", differ ? to.text : "");
}

/* Whether all of the grid's samples count, so that its own extremes are those of the medium. */
static bool shows_all_of(const pdw_mesh *mesh, const pdw_grid *grid) {
    for (int d = 0; d < 2; d++)
        if (grid->count[d] > 1 && (grid->low[d] < mesh->low[d] - grid->spacing[d] / 2 ||
                                   grid->high[d] > mesh->high[d] + grid->spacing[d] / 2))
            return false;
    return true;
}

/* Of the elements with the material `only`, or of all if that is NULL. */
static ranges find_ranges(const pdw_model *model, const pdw_material *only) {
    enum { SAMPLES = 20000, MOST = 32 };
    const pdw_mesh *mesh = model->mesh;
    const int side =
        (int)fmin(fmax(pow((double)SAMPLES / mesh->physical_count, 1.0 / mesh->dimension), 2), MOST);
    double reference[MOST], at[MOST * MOST][2];
    for (int k = 0; k < side; k++)
        reference[k] = (1 - 1e-9) * (2.0 * k / (side - 1) - 1);
    pdw_mesh_sampler sampler;
    pdw_mesh_sampler_init(mesh, side, reference, &sampler);
    ranges r = {true, {NAN, NAN, NAN}, {NAN, NAN, NAN}};
    const pdw_material *last = NULL;
    bool is_sole = true;
    for (int element = 0; element < mesh->physical_count; element++) {
        const pdw_material *material = &model->media[model->medium_of_label[mesh->labels[element]]];
        is_sole &= material == &model->media[model->medium_of_label[mesh->labels[0]]];
        const bool varies = pdw_material_varies(material);
        if ((only && material != only) || (last && material == last && !varies))
            continue;
        last = material;
        r.is_fluid &= material->as_fluid;
        pdw_mesh_sample(mesh, &sampler, element, *at, NULL);
        for (int k = 0; k < (!varies ? 1 : mesh->dimension == 2 ? side * side : side); k++)
            for (int p = 0; p < PROPERTIES; p++)
                include(&r, p, property_at(material, p, at[k][0], at[k][1]));
    }
    for (int p = SPEED; last && is_sole && p <= DENSITY; p++) {
        const pdw_grid *grid = (p == SPEED ? &last->speed : &last->density)->grid;
        if (grid && shows_all_of(mesh, grid)) {
            include(&r, p, grid->minimum);
            include(&r, p, grid->maximum);
        }
    }
    return r;
}

pdw_medium_text pdw_medium_describe(const pdw_model *model, int material) {
    const ranges r = find_ranges(model, &model->media[material]);
    pdw_medium_text text = {""};
    for (int p = 0; p < PROPERTIES; p++)
        add_range(&text, &r, p);
    return text;
}

/* Pictures */

struct pdw_medium_view {
    pdw_field_view view;
    ranges ranges;
    pdw_raster *rasters[PROPERTIES];
    pdw_outlines outlines;
};

static bool property_varies(const pdw_material *material, int property) {
    if (property == LOSS)
        return pdw_material_quality_varies(material);
    return material->as_fluid ? (property == SPEED ? &material->speed : &material->density)->varies_in_space
                              : material->mu.varies_in_space || material->compressibility.varies_in_space;
}

static void sample(const pdw_model *model, const pdw_field_view *view, const int *materials, int property,
                   double *values) {
    const pdw_axes *axes = &view->mesh.image.axes;
    const int columns = view->columns, rows = view->rows;
    for (int row = 0, i = 0; row < rows; row++) {
        const double y = model->mesh->dimension == 2
                             ? axes->y.high - (axes->y.high - axes->y.low) * (row + 0.5) / rows
                             : 0;
        bool varies = false;
        for (int column = 0; column < columns; column++, i++) {
            const bool is_new = !column || materials[i] != materials[i - 1];
            varies =
                is_new ? materials[i] >= 0 && property_varies(&model->media[materials[i]], property) : varies;
            values[i] =
                materials[i] < 0 ? NAN
                : !is_new && !varies
                    ? values[i - 1]
                    : property_at(&model->media[materials[i]], property,
                                  axes->x.low + (axes->x.high - axes->x.low) * (column + 0.5) / columns, y);
        }
    }
}

pdw_status pdw_medium_view_create(pdw_pool *pool, const pdw_model *model, pdw_medium_view **created,
                                  pdw_error *error) {
    pdw_medium_view *medium;
    PDW_NEW(pool, medium, 1);
    pdw_field_view *view = &medium->view;
    PDW_TRY(pdw_field_view_init(pool, model->mesh, (pdw_basis){1}, &(pdw_picture_style){0}, PDW_MOVIE_ZOOM,
                                view, error));
    PDW_SCRATCH(scratch);
    int *materials;
    double *densities;
    PDW_NEW(&scratch, materials, view->count);
    PDW_NEW(&scratch, densities, view->count);
    bool varies = false;
    medium->ranges = find_ranges(model, NULL);
    for (int element = 0; element < model->mesh->physical_count; element++)
        varies |= pdw_material_varies(&model->media[model->medium_of_label[model->mesh->labels[element]]]);
    for (size_t i = 0; i < view->count; i++) {
        const int element = view->pixels[i].element;
        materials[i] = element < 0 ? -1 : model->medium_of_label[model->mesh->labels[element]];
    }
    for (int p = medium->ranges.high[LOSS] > 0 ? LOSS : DENSITY; p >= SPEED; p--) {
        double *values = p == DENSITY ? densities : view->values;
        sample(model, view, materials, p, values);
        PDW_TRY(pdw_raster_create(pool, view->count, values, 0, &medium->rasters[p], error));
        if (medium->rasters[p]->low <= medium->rasters[p]->high) {
            include(&medium->ranges, p, medium->rasters[p]->low);
            include(&medium->ranges, p, medium->rasters[p]->high);
        }
    }
    if (varies)
        PDW_TRY(pdw_outlines_find(pool, view->columns, view->rows, view->values, densities, materials,
                                  &medium->outlines, error));
    pdw_pool_release(pool, PDW_TAKE(view->values));
    pdw_pool_release(pool, PDW_TAKE(view->pixels));
    *created = medium;
    return PDW_OK;
}

const pdw_outlines *pdw_medium_outlines(const pdw_medium_view *medium) {
    return medium->outlines.opacities ? &medium->outlines : NULL;
}

static bool is_uniform(const ranges *r, int property) {
    return !(r->high[property] > r->low[property] * (1 + 1e-9));
}

/* The first title also names the properties that have no panel. */
static pdw_status draw_panel(const pdw_medium_view *medium, const pdw_picture_style *style, int property,
                             bool is_first, pdw_canvas *canvas, pdw_error *error) {
    const ranges *r = &medium->ranges;
    pdw_medium_text title = {""};
    for (int p = 0; p < PROPERTIES; p++)
        if (p == property || (is_first && is_uniform(r, p)))
            add_range(&title, r, p);
    pdw_field_view view = medium->view;
    view.style = *style;
    view.style.outlines = NULL;
    pdw_colour_bar bar = {.scale.label = name_of(r, property), .muted = true};
    pdw_scale_fit(&bar.scale, r->low[property], (is_uniform(r, property) ? r->low : r->high)[property],
                  view.mesh.mesh->dimension == 1 ? 0.1 : 0);
    return pdw_field_view_draw(&view, medium->rasters[property], &bar, title.text, canvas, error);
}

pdw_status pdw_picture_medium(const char *path, const pdw_medium_view *medium, const pdw_picture_style *style,
                              pdw_error *error) {
    int shown[PROPERTIES] = {SPEED}, count = 0;
    for (int p = 0; p < PROPERTIES; p++)
        if (!is_uniform(&medium->ranges, p))
            shown[count++] = p;
    count += !count;
    PDW_CANVAS(canvas);
    for (int k = 0; k < count; k++) {
        PDW_CANVAS(panel);
        PDW_TRY(draw_panel(medium, style, shown[k], k == 0, &panel, error));
        if (count == 1)
            return pdw_canvas_write_png(&panel, path, error);
        PDW_TRY(pdw_canvas_flush(&panel, error));
        const bool stacks = panel.columns > 1.5 * panel.rows;
        if (k == 0)
            PDW_TRY(pdw_canvas_open(&canvas, panel.columns * (stacks ? 1 : count),
                                    panel.rows * (stacks ? count : 1), 1, error));
        cairo_set_source_surface(canvas.cairo, cairo_get_target(panel.cairo), stacks ? 0 : k * panel.columns,
                                 stacks ? k * panel.rows : 0);
        cairo_paint(canvas.cairo);
    }
    return pdw_canvas_write_png(&canvas, path, error);
}
