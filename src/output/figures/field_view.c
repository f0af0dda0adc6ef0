#include "output/figures/field_view.h"

#include "base/lobatto.h"
#include "base/text.h"
#include "output/figures/chart.h"

enum { CURVE_WIDTH = 1200, CURVE_HEIGHT = 560 };

pdw_status pdw_field_view_init(pdw_pool *pool, const pdw_mesh *mesh, pdw_basis basis,
                               const pdw_picture_style *style, double zoom, pdw_field_view *view,
                               pdw_error *error) {
    *view = (pdw_field_view){.style = *style, .nodes = basis.order + 1};
    if (!style->quantity)
        view->style.quantity = "u";
    PDW_TRY(pdw_mesh_view_init(pool, mesh, mesh->physical_count, PDW_BAR_WIDTH, zoom, &view->mesh, error));
    int columns = view->mesh.image.columns, rows = view->mesh.image.rows;
    if (mesh->dimension == 1) {
        columns = (int)fmin(fmax(8.0 * mesh->physical_count * basis.order, 4000), 200000);
        rows = 1;
    }
    PDW_TRY(pdw_mesh_view_find_lines(pool, &view->mesh, &view->lines, error));
    view->columns = columns;
    view->rows = rows;
    view->count = (size_t)columns * rows;
    PDW_NEW(pool, view->pixels, view->count);
    PDW_NEW(pool, view->values, view->count);
    PDW_NEW(pool, view->basis, (PDW_PIXEL_STEPS + 1) * view->nodes);
    pdw_mesh_view_locate(&view->mesh, columns, rows, view->pixels);
    double points[PDW_MAX_POINTS];
    pdw_lobatto(basis.order, points, NULL);
    for (int step = 0; step <= PDW_PIXEL_STEPS; step++)
        pdw_lagrange(view->nodes, points, pdw_basis_coordinate(basis, 2.0 * step / PDW_PIXEL_STEPS - 1),
                     view->basis + step * view->nodes, NULL);
    return PDW_OK;
}

static double dot(int count, const double *a, const double *b) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* line[i] = sum over j of weights[j] u[j][i], four columns at a time so that the sums stay in registers. */
static void interpolate_line(int nodes, const double *weights, const double *u, double *line) {
    int i = 0;
    for (; i + 4 <= nodes; i += 4) {
        double sums[4] = {0};
        for (int j = 0; j < nodes; j++)
#pragma GCC unroll 4
            for (int k = 0; k < 4; k++)
                sums[k] += weights[j] * u[j * nodes + i + k];
        for (int k = 0; k < 4; k++)
            line[i + k] = sums[k];
    }
    for (; i < nodes; i++) {
        double sum = 0;
        for (int j = 0; j < nodes; j++)
            sum += weights[j] * u[j * nodes + i];
        line[i] = sum;
    }
}

/* Along a row of pixels in an upright element eta stays the same, and so does the line of values at it. */
static void interpolate(const pdw_field_view *view, const double *u, double *values) {
    const int nodes = view->nodes;
    const bool planar = view->mesh.mesh->dimension == 2;
    double line[PDW_MAX_POINTS] = {0};
    pdw_pixel before = {.element = -1};
    for (size_t i = 0; i < view->count; i++) {
        const pdw_pixel pixel = view->pixels[i];
        if (pixel.element < 0) {
            values[i] = NAN;
            continue;
        }
        const double *own = u + (size_t)pixel.element * nodes * (planar ? nodes : 1);
        if (planar && (pixel.element != before.element || pixel.reference[1] != before.reference[1]))
            interpolate_line(nodes, view->basis + pixel.reference[1] * nodes, own, line);
        values[i] = dot(nodes, view->basis + pixel.reference[0] * nodes, planar ? line : own);
        before = pixel;
    }
}

pdw_status pdw_field_view_sample(pdw_pool *pool, const pdw_field_view *view, const double *u,
                                 pdw_raster **raster, pdw_error *error) {
    interpolate(view, u, view->values);
    if (view->style.imaginary) {
        PDW_SCRATCH(scratch);
        double *other;
        PDW_NEW(&scratch, other, view->count);
        interpolate(view, view->style.imaginary, other);
        for (size_t i = 0; i < view->count; i++)
            view->values[i] = sqrt(view->values[i] * view->values[i] + other[i] * other[i]);
    }
    return pdw_raster_create(pool, view->count, view->values, view->style.limit, raster, error);
}

pdw_colour_bar pdw_field_view_fit(const pdw_field_view *view, int count, pdw_raster *const *rasters) {
    const pdw_picture_style *style = &view->style;
    if (view->mesh.mesh->dimension == 2 || style->limit > 0)
        return pdw_colour_bar_fit(count, rasters, view->count, style->sequential, style->limit,
                                  style->quantity);
    double low = style->sequential ? 0 : INFINITY, high = -INFINITY;
    for (int i = 0; i < count; i++) {
        low = fmin(low, rasters[i]->low);
        high = fmax(high, rasters[i]->high);
    }
    pdw_colour_bar bar = {.scale.label = style->quantity};
    pdw_scale_fit(&bar.scale, low, high, 0.05);
    return bar;
}

static pdw_status draw_curve(const pdw_field_view *view, const pdw_raster *raster, const pdw_scale *scale,
                             const char *title, cairo_t *cairo, pdw_error *error) {
    const pdw_scale *along = &view->mesh.image.axes.x;
    PDW_SCRATCH(scratch);
    double *x, *y;
    PDW_NEW(&scratch, x, view->count);
    PDW_NEW(&scratch, y, view->count);
    for (size_t i = 0; i < view->count; i++) {
        x[i] = along->low + (along->high - along->low) * ((double)i + 0.5) / (double)view->count;
        y[i] = raster->levels[i] == PDW_BLANK_LEVEL ? NAN : pdw_raster_value(raster, raster->levels[i]);
    }
    const pdw_plot plot = {.title = title,
                           .x = {along->label, false, along->low, along->high},
                           .y = {scale->label, false, scale->low, scale->high},
                           .curve_count = 1,
                           .curves = &(pdw_curve){.count = view->count, .x = x, .y = y}};
    PDW_TRY(pdw_chart_draw(cairo, (pdw_box){0, 0, CURVE_WIDTH, CURVE_HEIGHT}, &plot, error));

    pdw_mesh_view strip = view->mesh;
    pdw_axes *axes = &strip.image.axes;
    axes->box = (pdw_box){PDW_MARGIN_LEFT, PDW_MARGIN_TOP, CURVE_WIDTH - PDW_MARGIN_LEFT - PDW_MARGIN_RIGHT,
                          CURVE_HEIGHT - PDW_MARGIN_TOP - PDW_MARGIN_BOTTOM};
    strip.image.width = CURVE_WIDTH;
    strip.image.height = CURVE_HEIGHT;
    pdw_mesh_view_draw_lines(cairo, &strip, view->lines.border_count, view->lines.lines, PDW_INK, 1.2);
    const pdw_outlines *outlines = view->style.outlines;
    for (int i = 0; outlines && i < outlines->columns; i++)
        if (outlines->opacities[i]) {
            pdw_set_colour(cairo, PDW_INK, outlines->opacities[i] / 255.0);
            cairo_rectangle(cairo, axes->box.x + axes->box.width * (i + 1) / outlines->columns - 0.6,
                            axes->box.y, 1.2, axes->box.height);
            cairo_fill(cairo);
        }
    axes->y = (pdw_scale){.low = -0.025, .high = 1}; /* the markers stand at the foot of the box */
    pdw_mesh_view_draw_markers(cairo, &strip, &view->style);
    return PDW_OK;
}

static void draw_outlines(cairo_t *cairo, pdw_box box, const pdw_outlines *outlines) {
    cairo_surface_t *mask = cairo_image_surface_create_for_data(
        outlines->opacities, CAIRO_FORMAT_A8, outlines->columns, outlines->rows, outlines->stride);
    cairo_save(cairo);
    cairo_translate(cairo, box.x, box.y);
    cairo_scale(cairo, box.width / outlines->columns, box.height / outlines->rows);
    pdw_set_colour(cairo, PDW_INK, 1);
    cairo_mask_surface(cairo, mask, 0, 0);
    cairo_restore(cairo);
    cairo_surface_destroy(mask);
}

pdw_status pdw_field_view_draw(const pdw_field_view *view, const pdw_raster *raster,
                               const pdw_colour_bar *bar, const char *title, pdw_canvas *canvas,
                               pdw_error *error) {
    const pdw_image *image = &view->mesh.image;
    if (view->mesh.mesh->dimension == 1) {
        PDW_TRY(pdw_canvas_open(canvas, CURVE_WIDTH, CURVE_HEIGHT, image->zoom, error));
        return draw_curve(view, raster, &bar->scale, title, canvas->cairo, error);
    }
    PDW_TRY(pdw_canvas_open(canvas, image->width, image->height, image->zoom, error));
    pdw_image_draw(image, canvas, raster, bar);
    if (view->style.outlines)
        draw_outlines(canvas->cairo, image->axes.box, view->style.outlines);
    pdw_mesh_view_draw_lines(canvas->cairo, &view->mesh, view->lines.border_count, view->lines.lines, PDW_INK,
                             1.2);
    pdw_mesh_view_draw_frame(canvas->cairo, &view->mesh, &view->style, title);
    pdw_mesh_view_draw_markers(canvas->cairo, &view->mesh, &view->style);
    return PDW_OK;
}

/* Turns the view's last samples into dB relative to the end of their bar. Unless the style gives the range,
 * it holds all but a fiftieth of them, in tens of dB. */
static pdw_status to_decibels(pdw_pool *pool, const pdw_field_view *view, pdw_raster **raster,
                              pdw_colour_bar *bar, pdw_error *error) {
    enum { MOST_TENS = 6 };
    const double reference =
        pdw_colour_bar_fit(1, raster, view->count, true, view->style.limit, NULL).scale.high;
    size_t below[MOST_TENS] = {0}, count = 0;
    for (size_t i = 0; i < view->count; i++) {
        if (isnan(view->values[i]))
            continue;
        view->values[i] = 20 * log10f((float)fmax(view->values[i] / reference, 1e-30));
        count++;
        for (int tens = 1; tens < MOST_TENS; tens++)
            below[tens] += view->values[i] < -10 * tens;
    }
    int tens = 1;
    while (tens < MOST_TENS && 50 * below[tens] > count)
        tens++;
    const double range = view->style.decibel_range > 0 ? view->style.decibel_range : 10 * tens;
    PDW_TRY(pdw_raster_create(pool, view->count, view->values, range, raster, error));
    const char *label =
        pdw_pool_format(pool, "%s, dB re %s", view->style.quantity, pdw_number_round(reference, 3).text);
    *bar = (pdw_colour_bar){{label, -range, 0}, true, (*raster)->low<-range, (*raster)->high> 0.01};
    if (view->mesh.mesh->dimension == 1)
        bar->scale.high = fmax((*raster)->high, 0) + range / 20;
    return label ? PDW_OK : PDW_NO_MEMORY();
}

pdw_status pdw_picture_field(const char *path, const pdw_mesh *mesh, pdw_basis basis, const double *u,
                             const pdw_picture_style *style, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_field_view view;
    pdw_raster *raster;
    PDW_TRY(pdw_field_view_init(&scratch, mesh, basis, style, 1, &view, error));
    PDW_TRY(pdw_field_view_sample(&scratch, &view, u, &raster, error));
    pdw_colour_bar bar = pdw_field_view_fit(&view, 1, &raster);
    PDW_TRY(style->in_decibels ? to_decibels(&scratch, &view, &raster, &bar, error) : PDW_OK);
    PDW_CANVAS(canvas);
    PDW_TRY(pdw_field_view_draw(&view, raster, &bar, style->title, &canvas, error));
    return pdw_canvas_write_png(&canvas, path, error);
}
