#include "output/figures/region.h"

/* The part of a grid cell that is in the region. */
typedef struct {
    int count;
    pdw_spot points[6]; /* in grid coordinates */
    bool leaves[6];     /* the border runs from this point to the next */
    bool whole;
} polygon;

static polygon clip_cell(const pdw_region *region, int column, int row) {
    static const int across[] = {0, 1, 1, 0, 0}, up[] = {0, 0, 1, 1, 0};
    double excess[5];
    for (int corner = 0; corner < 5; corner++)
        excess[corner] =
            region->values[(size_t)(row + up[corner]) * region->columns + column + across[corner]] -
            region->level;
    polygon part = {.whole = true};
    for (int corner = 0; corner < 4; corner++) {
        const double here = excess[corner], next = excess[corner + 1];
        const pdw_spot at = {column + across[corner], row + up[corner]};
        if (here <= 0)
            part.points[part.count++] = at;
        if ((here <= 0) == (next <= 0))
            continue;
        const double share = isfinite(here - next) ? here / (here - next) : 0.5;
        part.leaves[part.count] = here <= 0;
        part.points[part.count++] = (pdw_spot){at.x + share * (across[corner + 1] - across[corner]),
                                               at.y + share * (up[corner + 1] - up[corner])};
        part.whole = false;
    }
    part.whole = part.whole && part.count > 0;
    return part;
}

static void line_to(cairo_t *cairo, const pdw_axes *axes, const pdw_region *region, pdw_spot grid) {
    const double *low = region->low, *high = region->high, far = 1e5; /* within Cairo's fixed point */
    const pdw_spot at = pdw_axes_project(axes, low[0] + (high[0] - low[0]) * grid.x / (region->columns - 1),
                                         low[1] + (high[1] - low[1]) * grid.y / (region->rows - 1));
    cairo_line_to(cairo, fmin(fmax(at.x, -far), far), fmin(fmax(at.y, -far), far));
}

/* Whole cells in a row become one rectangle. Pieces of one path show no seams. */
void pdw_region_trace_area(cairo_t *cairo, const pdw_axes *axes, const pdw_region *region) {
    for (int row = 0; row + 1 < region->rows; row++) {
        for (int column = 0; column + 1 < region->columns; column++) {
            polygon part = clip_cell(region, column, row);
            while (part.whole && column + 2 < region->columns && clip_cell(region, column + 1, row).whole)
                part.points[1].x = part.points[2].x = ++column + 1;
            cairo_new_sub_path(cairo);
            for (int i = 0; i < part.count; i++)
                line_to(cairo, axes, region, part.points[i]);
        }
    }
}

void pdw_region_trace_border(cairo_t *cairo, const pdw_axes *axes, const pdw_region *region) {
    for (int row = 0; row + 1 < region->rows; row++) {
        for (int column = 0; column + 1 < region->columns; column++) {
            const polygon part = clip_cell(region, column, row);
            for (int i = 0; i < part.count; i++) {
                if (!part.leaves[i])
                    continue;
                cairo_new_sub_path(cairo);
                line_to(cairo, axes, region, part.points[i]);
                line_to(cairo, axes, region, part.points[(i + 1) % part.count]);
            }
        }
    }
}
