#include "output/figures/mesh_view.h"

#include "base/lobatto.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOST_POINTS = (PDW_MOST_CUTS + 1) * (PDW_MOST_CUTS + 1) };

static int points_per_element(const pdw_mesh *mesh) {
    return (mesh->degree + 1) * (mesh->dimension == 2 ? mesh->degree + 1 : 1);
}

/* A curved side may bulge a little beyond its points, hence the margin around a mesh that is no rectangle. */
static void fit_scales(const pdw_mesh *mesh, int element_count, pdw_scale scales[2]) {
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    const size_t count = 2 * (size_t)element_count * points_per_element(mesh);
    for (size_t i = 0; i < count; i++) {
        low[i % 2] = mesh->points[i] < low[i % 2] ? mesh->points[i] : low[i % 2];
        high[i % 2] = mesh->points[i] > high[i % 2] ? mesh->points[i] : high[i % 2];
    }
    int corners = 0;
    for (size_t i = 0; i < count; i += 2) {
        const double x = mesh->points[i], y = mesh->points[i + 1];
        const double slack = 1e-9 * fmin(high[0] - low[0], high[1] - low[1]);
        if ((x <= low[0] + slack || x >= high[0] - slack) && (y <= low[1] + slack || y >= high[1] - slack))
            corners |= 1 << ((x > low[0] + slack) + 2 * (y > low[1] + slack));
    }
    for (int axis = 0; axis < 2; axis++)
        pdw_scale_fit(&scales[axis], low[axis], high[axis], corners == 15 || mesh->dimension == 1 ? 0 : 0.02);
}

pdw_status pdw_mesh_view_init(pdw_pool *pool, const pdw_mesh *mesh, int element_count, double beside,
                              double zoom, pdw_mesh_view *view, pdw_error *error) {
    pdw_scale scales[2] = {{.label = "x"}};
    fit_scales(mesh, element_count, scales);
    const double ratio = (scales[0].high - scales[0].low) / (scales[1].high - scales[1].low);
    double aspect = ratio > 10 ? 5 : ratio < 0.15 ? 0.3 : ratio;
    if (mesh->dimension == 1) {
        scales[1] = (pdw_scale){.low = -1, .high = 1, .hidden = true};
        aspect = 8;
    }
    const double area = 6e5, width = fmin(fmin(1200, 950 * aspect), sqrt(area * aspect));
    *view = (pdw_mesh_view){.mesh = mesh, .element_count = element_count};
    view->is_stretched[ratio > 1] = mesh->dimension == 2 && aspect != ratio;
    view->image = pdw_image_lay_out(scales[0], scales[1], width, width / aspect, beside, zoom);
    pdw_lobatto(mesh->degree, view->nodes, NULL);
    PDW_NEW(pool, view->samplers, PDW_MOST_CUTS + 1);
    return PDW_OK;
}

/* How far, on the canvas, the element's points stray from the parallelogram through three of its corners. */
static double bend_of(const pdw_mesh_view *view, int element) {
    const pdw_mesh *mesh = view->mesh;
    const pdw_axes *axes = &view->image.axes;
    const int count = points_per_element(mesh), side = mesh->degree + 1;
    const double *points = mesh->points + 2 * (size_t)element * count;
    const double gains[2] = {axes->box.width / (axes->x.high - axes->x.low),
                             axes->box.height / (axes->y.high - axes->y.low)};
    double bend = 0;
    for (int axis = 0; axis < 2; axis++) {
        const double *at = points + axis;
        const double along = at[2 * mesh->degree] - at[0], up = at[2 * (count - side)] - at[0];
        for (int k = 0; k < count; k++) {
            const double flat = (along * (view->nodes[k % side] + 1) + up * (view->nodes[k / side] + 1)) / 2;
            const double stray = gains[axis] * fabs(at[2 * k] - at[0] - flat);
            bend = stray > bend ? stray : bend;
        }
    }
    return bend;
}

/* Evenly spaced points, close enough that the element is straight between them. */
static const pdw_mesh_sampler *sampler_for(const pdw_mesh_view *view, int element) {
    /* The bend of a parabola falls as the square of the cuts; the 2 allows for higher degrees. */
    const double excess = bend_of(view, element) / 0.1;
    const int cuts = excess > 1 ? (int)fmin(ceil(sqrt(2 * excess)), PDW_MOST_CUTS) : 1;
    pdw_mesh_sampler *sampler = &view->samplers[cuts];
    if (sampler->count == 0) {
        double reference[PDW_MOST_CUTS + 1];
        for (int i = 0; i <= cuts; i++)
            reference[i] = (2.0 * i - cuts) / cuts;
        pdw_mesh_sampler_init(view->mesh, cuts + 1, reference, sampler);
    }
    return sampler;
}

int pdw_mesh_view_cut(const pdw_mesh_view *view, int element, pdw_spot *grid) {
    const pdw_mesh *mesh = view->mesh;
    const pdw_mesh_sampler *sampler = sampler_for(view, element);
    const int cuts = sampler->count - 1;
    double position[2 * MOST_POINTS];
    pdw_mesh_sample(mesh, sampler, element, position, NULL);
    for (int j = 0; j <= cuts; j++) {
        for (int i = 0; i <= cuts; i++) {
            const double *at = position + 2 * (mesh->dimension == 2 ? j * (cuts + 1) + i : i);
            *grid++ = pdw_axes_project(&view->image.axes, at[0],
                                       mesh->dimension == 2 ? at[1] : (2.0 * j - cuts) / cuts);
        }
    }
    return cuts;
}

/* Lines */

static int compare_lines(const void *one, const void *other) {
    const pdw_mesh_line *a = one, *b = other;
    const int first = a->ends[0] - b->ends[0], second = a->ends[1] - b->ends[1];
    return first ? first : second ? second : a->element - b->element;
}

static pdw_mesh_line line_of(const pdw_mesh *mesh, int element, int side) {
    static const int corners_of_side[4][2] = {{0, 2}, {1, 3}, {0, 1}, {2, 3}};
    const int *corners = mesh->corners + ((size_t)element << mesh->dimension);
    const int a = corners[corners_of_side[side][0]], b = corners[corners_of_side[side][mesh->dimension - 1]];
    return (pdw_mesh_line){{a < b ? a : b, a < b ? b : a}, element, side};
}

pdw_status pdw_mesh_view_find_lines(pdw_pool *pool, const pdw_mesh_view *view, pdw_mesh_lines *found,
                                    pdw_error *error) {
    const pdw_mesh *mesh = view->mesh;
    const int sides = 2 * mesh->dimension;
    const size_t count = (size_t)view->element_count * sides;
    pdw_mesh_line *lines;
    PDW_NEW(pool, lines, count);
    for (size_t i = 0; i < count; i++)
        lines[i] = line_of(mesh, (int)(i / sides), (int)(i % sides));
    qsort(lines, count, sizeof *lines, compare_lines);

    *found = (pdw_mesh_lines){.lines = lines};
    for (size_t i = 0; i < count; i++) {
        const pdw_mesh_line line = lines[i];
        const bool shared =
            i + 1 < count && line.ends[0] == lines[i + 1].ends[0] && line.ends[1] == lines[i + 1].ends[1];
        const int one = line.element, other = lines[i += shared].element;
        lines[found->count++] = line;
        if (!shared || mesh->labels[one] != mesh->labels[other] ||
            (one < mesh->physical_count) != (other < mesh->physical_count)) {
            lines[found->count - 1] = lines[found->border_count];
            lines[found->border_count++] = line;
        }
    }
    return PDW_OK;
}

static void trace_line(cairo_t *cairo, const pdw_mesh_view *view, const pdw_mesh_line *line) {
    const pdw_mesh *mesh = view->mesh;
    const pdw_mesh_sampler *sampler = sampler_for(view, line->element);
    const int row = mesh->degree + 1, along = line->side < 2 ? row : 1, across = line->side < 2 ? 1 : row;
    const double *start = mesh->points + 2 * ((size_t)line->element * points_per_element(mesh) +
                                              line->side % 2 * mesh->degree * across);
    cairo_new_sub_path(cairo);
    for (int k = 0; k < sampler->count; k++) {
        double x = 0, y = mesh->dimension == 2 ? 0 : k ? 1 : -1;
        for (int j = 1; j < row && mesh->dimension == 2; j++) {
            x += sampler->values[k][j] * (start[2 * j * along] - start[0]);
            y += sampler->values[k][j] * (start[2 * j * along + 1] - start[1]);
        }
        const pdw_spot at = pdw_axes_project(&view->image.axes, start[0] + x, start[1] + y);
        cairo_line_to(cairo, at.x, at.y);
    }
}

void pdw_mesh_view_draw_lines(cairo_t *cairo, const pdw_mesh_view *view, size_t count,
                              const pdw_mesh_line *lines, uint32_t colour, double width) {
    pdw_set_colour(cairo, colour, 1);
    cairo_set_line_width(cairo, width);
    for (size_t i = 0; i < count; i++) {
        trace_line(cairo, view, &lines[i]);
        if (i % 16 == 15 || i + 1 == count) /* short paths are the quickest for Cairo */
            cairo_stroke(cairo);
    }
}

void pdw_mesh_view_draw_frame(cairo_t *cairo, const pdw_mesh_view *view, const pdw_picture_style *style,
                              const char *title) {
    pdw_axes axes = view->image.axes;
    char labels[2][32];
    for (int d = 0; d < view->mesh->dimension; d++) {
        snprintf(labels[d], sizeof *labels, "%s%s",
                 style->axisymmetric ? (d ? "axis" : "radius") : (d ? "y" : "x"),
                 view->is_stretched[d] ? ", stretched" : "");
        (d ? &axes.y : &axes.x)->label = labels[d];
    }
    pdw_axes_draw_frame(cairo, &axes, title);
}
