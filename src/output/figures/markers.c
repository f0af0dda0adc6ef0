/* Sources and receivers, drawn so that the field shows between them. */
#include "output/draw/pen.h"
#include "output/figures/mesh_view.h"

enum { FEW = 20, MANY = 200, MOST_DOTS = 600, CELLS = 200 };
static const double DOT_SPACING = 9, CROWDED_SPACING = 20;

static pdw_spot spot_of(const pdw_mesh_view *view, const double *points, int k) {
    return pdw_axes_project(&view->image.axes, points[2 * k], points[2 * k + 1]);
}

static bool is_in_view(const pdw_mesh_view *view, pdw_spot at) {
    return at.x > 0 && at.x < view->image.width && at.y > 0 && at.y < view->image.height;
}

/* Counts the points that keep about that spacing, and draws them unless `cairo` is NULL. */
static int thin_out(cairo_t *cairo, const pdw_mesh_view *view, int count, const double *points,
                    double spacing, uint32_t colour) {
    bool is_taken[CELLS][CELLS] = {0};
    pdw_spot last = {INFINITY, INFINITY};
    int kept = 0;
    for (int k = 0; k < count; k++) {
        const pdw_spot at = spot_of(view, points, k);
        if (!is_in_view(view, at) || hypot(at.x - last.x, at.y - last.y) < spacing)
            continue;
        bool *cell = &is_taken[(int)(at.y / spacing) % CELLS][(int)(at.x / spacing) % CELLS];
        if (*cell)
            continue;
        *cell = true;
        last = at;
        kept++;
        if (cairo)
            pdw_draw_marker(cairo, PDW_MARKER_CIRCLE, at, 2.1, colour, PDW_INK);
    }
    return kept;
}

static void draw_points(cairo_t *cairo, const pdw_mesh_view *view, int count, const double *points,
                        pdw_marker marker, double radius, uint32_t colour) {
    int crowded = 0;
    for (int k = 1; k < count; k++) {
        const pdw_spot at = spot_of(view, points, k), before = spot_of(view, points, k - 1);
        crowded += hypot(at.x - before.x, at.y - before.y) < CROWDED_SPACING;
    }
    if (count > MANY || crowded > FEW) {
        double spacing = DOT_SPACING;
        while (thin_out(NULL, view, count, points, spacing, colour) > MOST_DOTS)
            spacing *= 1.5;
        thin_out(cairo, view, count, points, spacing, colour);
        return;
    }
    for (int k = 0; k < count; k++)
        if (is_in_view(view, spot_of(view, points, k)))
            pdw_draw_marker(cairo, marker, spot_of(view, points, k), count > FEW ? 0.6 * radius : radius,
                            colour, PDW_INK);
}

static void draw_stroke(cairo_t *cairo, const pdw_mesh_view *view, const pdw_stroke *stroke) {
    const double width = stroke->kind == PDW_STROKE_SOURCE ? 3.5 : 1.6;
    for (int k = 0; k < stroke->count; k++) {
        const pdw_spot at = spot_of(view, stroke->points, k);
        cairo_line_to(cairo, at.x, at.y);
    }
    cairo_set_dash(cairo, (double[]){9, 9}, stroke->kind == PDW_STROKE_PATCH ? 2 : 0, 0);
    pdw_set_colour(cairo, PDW_INK, 1);
    cairo_set_line_width(cairo, width + 2);
    cairo_stroke_preserve(cairo);
    pdw_set_colour(cairo, stroke->kind == PDW_STROKE_RECEIVER ? PDW_RECEIVER_COLOUR : PDW_SOURCE_COLOUR, 1);
    cairo_set_line_width(cairo, width);
    cairo_stroke(cairo);
}

void pdw_mesh_view_draw_markers(cairo_t *cairo, const pdw_mesh_view *view, const pdw_picture_style *style) {
    cairo_save(cairo);
    cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
    for (int k = 0; k < style->stroke_count; k++)
        draw_stroke(cairo, view, &style->strokes[k]);
    cairo_restore(cairo);
    draw_points(cairo, view, style->receiver_count, style->receivers, PDW_MARKER_RECEIVER, 6.5,
                PDW_RECEIVER_COLOUR);
    draw_points(cairo, view, style->source_count, style->sources, PDW_MARKER_STAR, 8, PDW_SOURCE_COLOUR);
}
