#include "output/figures/chart.h"

#include "base/pool.h"
#include "output/draw/colour.h"
#include "output/draw/legend.h"
#include "output/figures/region.h"

enum { GAP = 14, MOST_MARKERS = 2000 };

/* Scales */

typedef struct {
    double low, high;
} range;

static bool can_show(const pdw_axis *axis, double value) {
    return isfinite(value) && (value > 0 || !axis->logarithmic);
}

static bool is_fixed(const pdw_axis *axis) {
    return axis->low != axis->high && can_show(axis, axis->low) && can_show(axis, axis->high);
}

static bool is_in_view(const pdw_axis *axis, double value) {
    return can_show(axis, value) && (!is_fixed(axis) || (value < axis->low) == (value > axis->high) ||
                                     value == axis->low || value == axis->high);
}

static void include(range *span, double value) {
    span->low = value < span->low ? value : span->low;
    span->high = value > span->high ? value : span->high;
}

/* The scale of x (direction 0) or y; a free one fits what the other lets through. */
static pdw_scale fit_scale(const pdw_plot *plot, int direction) {
    const pdw_axis *axis = direction ? &plot->y : &plot->x, *other = direction ? &plot->x : &plot->y;
    pdw_scale scale = {
        .label = axis->label, .low = axis->low, .high = axis->high, .logarithmic = axis->logarithmic};
    if (is_fixed(axis))
        return scale;
    range span = {INFINITY, -INFINITY};
    bool tight = direction == 0 && !plot->equal_scales; /* unmarked lines may run from edge to edge */
    for (int c = 0; c < plot->curve_count; c++) {
        const pdw_curve *curve = &plot->curves[c];
        const double *along = direction ? curve->y : curve->x, *across = direction ? curve->x : curve->y;
        for (size_t i = 0; i < curve->count; i++)
            if (can_show(axis, along[i]) && is_in_view(other, across[i]))
                include(&span, along[i]);
        tight = tight && !curve->markers;
    }
    for (int i = 0; i < plot->region_count; i++) {
        include(&span, plot->regions[i].low[direction]);
        include(&span, plot->regions[i].high[direction]);
    }
    pdw_scale_fit(&scale, span.low, span.high, tight || plot->region_count ? 0 : 0.05);
    if (plot->polar && !axis->logarithmic && span.low >= 0)
        scale.low = 0;
    return scale;
}

/* Centres the box in `area`, in the shape that the plot asks for. */
static void place_box(const pdw_plot *plot, pdw_box area, pdw_axes *axes) {
    if (plot->polar)
        area = (pdw_box){area.x + 70, area.y + 28, area.width - 80, area.height - 28};
    pdw_box box = area;
    if (plot->polar || (plot->equal_scales && !plot->x.logarithmic && !plot->y.logarithmic)) {
        const double aspect =
            plot->polar ? 1 : fabs((axes->x.high - axes->x.low) / (axes->y.high - axes->y.low));
        box.width = fmax(fmin(area.width, area.height * aspect), 1);
        box.height = fmax(fmin(area.height, area.width / aspect), 1);
    }
    box.x = round(area.x + (area.width - box.width) / 2);
    box.y = round(area.y + (area.height - box.height) / 2);
    axes->box = box;
}

/* Series: the regions come first, then the curves. */

static pdw_look coloured(const char *label, int colour, int *next) {
    const int index = colour > 0 ? colour - 1 : (*next)++;
    return (pdw_look){.label = label,
                      .colour = pdw_palette(index),
                      .line = true,
                      .dashes = index < PDW_PALETTE_SIZE ? 0 : 3 - index / PDW_PALETTE_SIZE % 2,
                      .marker = (pdw_marker)((index + index / PDW_PALETTE_SIZE) % PDW_MARKER_STAR)};
}

static void choose_looks(const pdw_plot *plot, pdw_look *looks) {
    int next = 0;
    for (int i = 0; i < plot->region_count; i++, looks++) {
        *looks = coloured(plot->regions[i].label, plot->regions[i].colour, &next);
        looks->tint = plot->regions[i].outline_only ? 0 : plot->region_count > 2 ? 0.12 : 0.25;
        looks->dashes = 0;
    }
    for (int i = 0; i < plot->curve_count; i++, looks++) {
        *looks = coloured(plot->curves[i].label, plot->curves[i].colour, &next);
        looks->marked = plot->curves[i].markers || plot->curves[i].count == 1;
        if (plot->curves[i].dashed)
            looks->dashes = 1;
    }
}

static void draw_markers(cairo_t *cairo, const pdw_axes *axes, const pdw_curve *curve, const pdw_look *look) {
    const pdw_box box = axes->box;
    for (size_t i = 0; i < curve->count; i += 1 + curve->count / MOST_MARKERS) {
        const pdw_spot at = pdw_axes_project(axes, curve->x[i], curve->y[i]);
        if (at.x > box.x - 1 && at.x < box.x + box.width + 1 && at.y > box.y - 1 &&
            at.y < box.y + box.height + 1)
            pdw_look_draw_marker(cairo, look, at);
    }
}

static void draw_tints(cairo_t *cairo, const pdw_axes *axes, const pdw_plot *plot, const pdw_look *looks) {
    for (int i = 0; i < plot->region_count; i++) {
        if (looks[i].tint == 0)
            continue;
        pdw_region_trace_area(cairo, axes, &plot->regions[i]);
        pdw_set_colour(cairo, looks[i].colour, looks[i].tint);
        cairo_fill(cairo);
    }
}

static void draw_series(cairo_t *cairo, const pdw_axes *axes, const pdw_plot *plot, const pdw_look *looks,
                        bool tinted) {
    const pdw_look *curve_looks = looks + plot->region_count;
    cairo_save(cairo);
    pdw_axes_outline(cairo, axes);
    cairo_clip(cairo);
    if (tinted)
        draw_tints(cairo, axes, plot, looks);
    for (int i = 0; i < plot->region_count; i++) {
        pdw_look_use_line(cairo, &looks[i]);
        pdw_region_trace_border(cairo, axes, &plot->regions[i]);
        cairo_stroke(cairo);
    }
    for (int i = 0; i < plot->curve_count; i++) {
        pdw_look_use_line(cairo, &curve_looks[i]);
        pdw_draw_polyline(cairo, axes, plot->curves[i].count, plot->curves[i].x, plot->curves[i].y);
    }
    cairo_reset_clip(cairo);
    for (int i = 0; i < plot->curve_count; i++)
        if (curve_looks[i].marked)
            draw_markers(cairo, axes, &plot->curves[i], &curve_looks[i]);
    cairo_restore(cairo);
}

/* The legend */

static bool is_blank(const pdw_canvas *sketch, pdw_box box) {
    const double zoom = sketch->zoom;
    for (int row = (int)(box.y * zoom); row <= (box.y + box.height) * zoom && row < sketch->rows; row++)
        for (int i = (int)(box.x * zoom); i <= (box.x + box.width) * zoom && i < sketch->columns; i++)
            if ((sketch->pixels[row * sketch->columns + i] & PDW_PAPER) != PDW_PAPER)
                return false;
    return true;
}

/* Draws the data small, and looks for a blank place along the edges of the box; x is NaN if there is none. */
static pdw_status find_blank(pdw_axes axes, const pdw_plot *plot, const pdw_look *looks,
                             const pdw_legend *legend, pdw_spot *corner, pdw_error *error) {
    static const double places[][2] = {{1, 0},   {0, 0},   {1, 1},   {0, 1},
                                       {0.5, 0}, {0.5, 1}, {1, 0.5}, {0, 0.5}};
    const pdw_box box = axes.box;
    const double across = box.width - legend->width - 2 * GAP, down = box.height - legend->height - 2 * GAP;
    *corner = (pdw_spot){NAN, NAN};
    if (plot->polar || across < 0 || down < 0)
        return PDW_OK;
    PDW_CANVAS(sketch);
    PDW_TRY(pdw_canvas_open(&sketch, box.width, box.height, 0.125, error));
    axes.box.x = axes.box.y = 0;
    draw_series(sketch.cairo, &axes, plot, looks, false);
    PDW_TRY(pdw_canvas_flush(&sketch, error));
    for (size_t i = 0; i < sizeof places / sizeof *places && isnan(corner->x); i++) {
        const pdw_box tried = {GAP + places[i][0] * across, GAP + places[i][1] * down, legend->width,
                               legend->height};
        if (is_blank(&sketch, tried))
            *corner = (pdw_spot){box.x + tried.x, box.y + tried.y};
    }
    return PDW_OK;
}

pdw_status pdw_chart_draw(cairo_t *cairo, pdw_box cell, const pdw_plot *plot, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_look *looks;
    const int count = plot->region_count + plot->curve_count;
    PDW_NEW(&scratch, looks, count);
    choose_looks(plot, looks);

    pdw_box area = {cell.x + PDW_MARGIN_LEFT, cell.y + PDW_MARGIN_TOP,
                    cell.width - PDW_MARGIN_LEFT - PDW_MARGIN_RIGHT,
                    cell.height - PDW_MARGIN_TOP - PDW_MARGIN_BOTTOM};
    pdw_axes axes = {.x = fit_scale(plot, 0), .y = fit_scale(plot, 1), .polar = plot->polar};
    place_box(plot, area, &axes);
    const pdw_legend legend = pdw_legend_arrange(cairo, count, looks, 0.42 * area.width, area.height);
    pdw_spot corner = {0, 0};
    if (legend.rows)
        PDW_TRY(find_blank(axes, plot, looks, &legend, &corner, error));
    if (isnan(corner.x)) {
        area.width -= legend.width + 2 * GAP - PDW_MARGIN_RIGHT;
        place_box(plot, area, &axes);
        corner = (pdw_spot){axes.box.x + axes.box.width + GAP,
                            fmin(axes.box.y, area.y + area.height - legend.height)};
        if (plot->polar) /* clear of the angles' labels */
            corner.y = area.y;
    }

    pdw_axes_draw_grid(cairo, &axes);
    draw_series(cairo, &axes, plot, looks, true);
    pdw_axes_draw_frame(cairo, &axes, plot->title);
    pdw_legend_draw(cairo, &legend, corner.x, corner.y);
    return PDW_OK;
}
