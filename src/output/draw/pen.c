#include "output/draw/pen.h"

/* Cairo's cost grows with the crossings within one path, so a solid line is stroked in pieces. */
enum { PIECE = 32 };

typedef struct {
    cairo_t *cairo;
    pdw_box limits; /* Cairo's fixed-point coordinates overflow far outside the canvas */
    pdw_spot at;
    bool down; /* Cairo's current point is `at` */
    int segments;
} pen;

/* Narrows [*enter, *leave] to where from + t change lies in [low, low + size] (Liang and Barsky). */
static bool clip(double from, double change, double low, double size, double *enter, double *leave) {
    if (change == 0)
        return from >= low && from <= low + size;
    const double one = (low - from) / change, other = (low + size - from) / change;
    *enter = fmax(*enter, fmin(one, other));
    *leave = fmin(*leave, fmax(one, other));
    return *enter <= *leave;
}

static void draw_to(pen *line, pdw_spot to) {
    const pdw_spot from = line->at, change = {to.x - from.x, to.y - from.y};
    double enter = 0, leave = 1;
    if (change.x == 0 && change.y == 0)
        return;
    line->at = to;
    if (!clip(from.x, change.x, line->limits.x, line->limits.width, &enter, &leave) ||
        !clip(from.y, change.y, line->limits.y, line->limits.height, &enter, &leave)) {
        line->down = false;
        return;
    }
    if (!line->down || enter > 0)
        cairo_move_to(line->cairo, from.x + enter * change.x, from.y + enter * change.y);
    cairo_line_to(line->cairo, from.x + leave * change.x, from.y + leave * change.y);
    line->down = leave == 1;
    if (++line->segments % PIECE == 0 && cairo_get_dash_count(line->cairo) == 0) {
        cairo_stroke(line->cairo);
        line->down = false;
    }
}

/* Consecutive points within one pixel across. */
typedef struct {
    pdw_spot first, last;
    double top, bottom;
} column;

static void draw_column(pen *line, const column *points) {
    draw_to(line, points->first);
    if (points->bottom - points->top > fabs(points->last.y - points->first.y) + 0.5) {
        const double x = (points->first.x + points->last.x) / 2;
        const pdw_spot top = {x, points->top}, bottom = {x, points->bottom};
        draw_to(line, points->first.y < points->last.y ? top : bottom);
        draw_to(line, points->first.y < points->last.y ? bottom : top);
    }
    draw_to(line, points->last);
}

void pdw_draw_polyline(cairo_t *cairo, const pdw_axes *axes, size_t count, const double *x, const double *y) {
    const pdw_box box = axes->box;
    const double far = 1e12; /* beyond it, clipping would lose the pixel to rounding */
    pen line = {.cairo = cairo, .limits = {box.x - 8, box.y - 8, box.width + 16, box.height + 16}};
    column points = {0};
    bool open = false;
    for (size_t i = 0; i <= count; i++) {
        pdw_spot at = i < count ? pdw_axes_project(axes, x[i], y[i]) : (pdw_spot){NAN, NAN};
        const bool shown = isfinite(at.x) && isfinite(at.y);
        if (fabs(at.x) > far || fabs(at.y) > far)
            at = (pdw_spot){fmin(fmax(at.x, -far), far), fmin(fmax(at.y, -far), far)};
        if (open && shown && fabs(at.x - points.first.x) < 1 && !axes->polar) {
            points.last = at;
            points.top = at.y < points.top ? at.y : points.top;
            points.bottom = at.y > points.bottom ? at.y : points.bottom;
            continue;
        }
        if (open) {
            draw_column(&line, &points);
        } else {
            line.at = at;
            line.down = false;
        }
        points = (column){at, at, at.y, at.y};
        open = shown;
    }
    cairo_stroke(cairo);
}

void pdw_draw_marker(cairo_t *cairo, pdw_marker marker, pdw_spot at, double radius, uint32_t fill,
                     uint32_t edge) {
    static const struct {
        int corners;
        double turn, reach; /* in half turns from the top; relative to a circle of the same weight */
    } shapes[] = {{16, 0, 1}, {4, 0.25, 1.25}, {3, 0, 1.4}, {4, 0, 1.3}, {3, 1, 1.4}, {10, 0, 1.6}};
    for (int corner = 0; corner < shapes[marker].corners; corner++) {
        const double angle = M_PI * (shapes[marker].turn + 2.0 * corner / shapes[marker].corners);
        const double reach =
            radius * shapes[marker].reach * (marker == PDW_MARKER_STAR && corner % 2 ? 0.42 : 1);
        cairo_line_to(cairo, at.x + reach * sin(angle), at.y - reach * cos(angle));
    }
    cairo_close_path(cairo);
    pdw_set_colour(cairo, fill, 1);
    cairo_fill_preserve(cairo);
    pdw_set_colour(cairo, edge, 1);
    cairo_set_line_width(cairo, 1.1);
    cairo_stroke(cairo);
}
