/* Inverts the elements' maps at every pixel, by scanning the triangles that each element is cut into. */
#include "output/figures/mesh_view.h"

/* In pixels. Neighbours cut a shared side differently, and no pixel may fall between them. */
static const double overlap = 0.15;

typedef struct {
    int columns, rows;
    pdw_pixel *pixels;
} screen;

/* Half a cell: its right angle in the reference square is at `corner`, and its legs end at `along` (xi) and
 * `up` (eta). Coordinates are in pixels, whose middles are whole numbers. */
typedef struct {
    int element;
    pdw_spot corner, along, up;
    double reference[2], leg; /* of the corner, and the signed length of both legs, in steps */
} triangle;

static double least(double a, double b) {
    return a < b ? a : b;
}

/* The pixels from *first to *last, of `count`, cover three coordinates; false if there are none. */
static bool cover(double a, double b, double c, int count, int *first, int *last) {
    const double low = least(a, least(b, c)) - overlap, high = -least(-a, least(-b, -c)) + overlap;
    if (!(high >= 0 && low <= count - 1))
        return false;
    *first = low > 0 ? (int)low + 1 : 0;
    *last = (int)least(high, count - 1);
    return *first <= *last;
}

static uint16_t to_steps(double reference) {
    return (uint16_t)(reference > 0 ? least(reference + 0.5, PDW_PIXEL_STEPS) : 0);
}

static void scan(const screen *target, const triangle *piece) {
    const pdw_spot o = piece->corner;
    const pdw_spot a = {piece->along.x - o.x, piece->along.y - o.y},
                   b = {piece->up.x - o.x, piece->up.y - o.y};
    const double inverse = 1 / (a.x * b.y - a.y * b.x);
    int left, right, top, bottom;
    if (!isfinite(inverse) || !cover(o.x, piece->along.x, piece->up.x, target->columns, &left, &right) ||
        !cover(o.y, piece->along.y, piece->up.y, target->rows, &top, &bottom))
        return;
    const double slack_s = overlap * fabs(inverse) * (fabs(b.x) + fabs(b.y));
    const double slack_t = overlap * fabs(inverse) * (fabs(a.x) + fabs(a.y));
    for (int row = top; row <= bottom; row++) {
        for (int column = left; column <= right; column++) {
            /* pixel = corner + s a + t b */
            const double s = ((column - o.x) * b.y - (row - o.y) * b.x) * inverse;
            const double t = ((row - o.y) * a.x - (column - o.x) * a.y) * inverse;
            if (s < -slack_s || t < -slack_t || s + t > 1 + 1e-9)
                continue;
            pdw_pixel *pixel = &target->pixels[(size_t)row * target->columns + column];
            if (pixel->element < 0 || (s >= 0 && t >= 0))
                *pixel = (pdw_pixel){piece->element,
                                     {to_steps(piece->reference[0] + s * piece->leg),
                                      to_steps(piece->reference[1] + t * piece->leg)}};
        }
    }
}

void pdw_mesh_view_locate(const pdw_mesh_view *view, int columns, int rows, pdw_pixel *pixels) {
    const screen target = {columns, rows, pixels};
    const pdw_box box = view->image.axes.box;
    for (size_t i = 0; i < (size_t)columns * rows; i++)
        pixels[i].element = -1;
    for (int element = 0; element < view->element_count; element++) {
        pdw_spot grid[(PDW_MOST_CUTS + 1) * (PDW_MOST_CUTS + 1)];
        const int cuts = pdw_mesh_view_cut(view, element, grid), side = cuts + 1;
        for (pdw_spot *at = grid; at < grid + side * side; at++)
            *at = (pdw_spot){(at->x - box.x) * (columns / box.width) - 0.5,
                             (at->y - box.y) * (rows / box.height) - 0.5};
        const double leg = (double)PDW_PIXEL_STEPS / cuts;
        for (int j = 0; j < cuts; j++) {
            for (int i = 0; i < cuts; i++) {
                const pdw_spot *low = grid + j * side + i, *high = low + side;
                scan(&target, &(triangle){element, low[0], low[1], high[0], {i * leg, j * leg}, leg});
                scan(&target,
                     &(triangle){element, high[1], high[0], low[1], {(i + 1) * leg, (j + 1) * leg}, -leg});
            }
        }
    }
}
