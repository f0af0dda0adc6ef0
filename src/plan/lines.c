#include "plan/lines.h"
#include "base/sort.h"

#include "plan/earshot.h"
#include "plan/parts.h"
#include "plan/regions.h"
#include "plan/roughness.h"

#include <math.h>

#include <string.h>

enum { SCANS = 16, MOST_BREAKS = 1024, MOST_BOXY_EDGES = 32 };

/* Fixed lines */

static pdw_status add_line(pdw_pool *pool, pdw_lines *lines, int axis, double at, pdw_error *error) {
    PDW_RESERVE(pool, lines->at[axis], lines->cells[axis] + 1);
    lines->at[axis][lines->cells[axis]++] = at;
    return PDW_OK;
}

/* A break that a scan meets is parallel to the other axis if a scan beside it meets it at the same place. */
static pdw_status add_breaks(pdw_pool *pool, const pdw_domain *domain, const pdw_function *f, int axis,
                             pdw_lines *lines, pdw_error *error) {
    for (int scan = 0; scan < (domain->dimension == 2 ? SCANS : 1); scan++) {
        double shares[2][MOST_BREAKS], from[2], to[2];
        int counts[2];
        for (int twin = 0; twin < 2; twin++) {
            from[axis] = domain->low[axis];
            to[axis] = domain->high[axis];
            from[1 - axis] = to[1 - axis] = domain->low[1 - axis] + pdw_extent(domain, 1 - axis) *
                                                                        (scan + M_SQRT1_2 - 0.03 * twin) /
                                                                        SCANS;
            counts[twin] = pdw_function_breaks(f, from, to, MOST_BREAKS, shares[twin]);
        }
        for (int k = 0, other = 0; k < counts[0]; k++) {
            while (other + 1 < counts[1] && shares[1][other] < shares[0][k] - 1e-13)
                other++;
            if (counts[1] && fabs(shares[1][other] - shares[0][k]) <= 1e-13)
                PDW_TRY(
                    add_line(pool, lines, axis, from[axis] + shares[0][k] * pdw_extent(domain, axis), error));
        }
    }
    return PDW_OK;
}

/* A line runs through the whole box, so of a polygon's level and upright edges only the long ones get one,
 * unless it has few edges and no others. */
static pdw_status add_edges(pdw_pool *pool, const pdw_domain *domain, const pdw_shape *shape, int axis,
                            pdw_lines *lines, pdw_error *error) {
    bool is_boxy = shape->edge_count <= MOST_BOXY_EDGES;
    for (int k = 0; k < shape->edge_count; k++) {
        const double *a = shape->edges[k].ends[0], *b = shape->edges[k].ends[1];
        is_boxy &= a[0] == b[0] || a[1] == b[1];
    }
    for (int k = 0, along = 1 - axis; k < shape->edge_count; k++) {
        const double *a = shape->edges[k].ends[0], *b = shape->edges[k].ends[1];
        const double length = fmin(fmax(a[along], b[along]), domain->high[along]) -
                              fmax(fmin(a[along], b[along]), domain->low[along]);
        if (a[axis] == b[axis] && length > (is_boxy ? 0 : pdw_extent(domain, along) / 2))
            PDW_TRY(add_line(pool, lines, axis, a[axis], error));
    }
    return shape->kind == PDW_INEQUALITY ? add_breaks(pool, domain, &shape->inside, axis, lines, error)
                                         : PDW_OK;
}

/* In 1D the field has a kink at each point source, which a vertex there carries exactly. */
static pdw_status find_fixed_lines(pdw_pool *pool, const pdw_plan *plan, int axis, pdw_lines *lines,
                                   pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    const pdw_domain *domain = &plan->domain;
    PDW_TRY(add_line(pool, lines, axis, domain->low[axis], error));
    for (int m = 0; m < problem->material_count; m++)
        for (int k = 0; k < PDW_PROPERTY_COUNT; k++)
            PDW_TRY(add_breaks(pool, domain, pdw_material_property(&problem->materials[m], k), axis, lines,
                               error));
    for (int k = 0; k < problem->mesh.shape_count; k++)
        PDW_TRY(add_edges(pool, domain, &problem->mesh.shapes[k], axis, lines, error));
    for (const pdw_shot *shot = problem->shots;
         domain->dimension == 1 && shot < problem->shots + problem->shot_count; shot++)
        for (const pdw_source *s = shot->sources; s < shot->sources + shot->source_count; s++)
            PDW_TRY(s->kind == PDW_SOURCE_POINT ? add_line(pool, lines, axis, s->at[0], error) : PDW_OK);
    double *at = lines->at[axis];
    const int count = lines->cells[axis];
    const double least = 1e-9 * pdw_extent(domain, axis) + 1e-11 * fabs(domain->low[axis]);
    qsort(at + 1, count - 1, sizeof *at, pdw_ascending);
    lines->cells[axis] = 1;
    for (int k = 1; k < count; k++)
        if (at[k] > at[lines->cells[axis] - 1] + least && at[k] < domain->high[axis] - least)
            at[lines->cells[axis]++] = at[k];
    PDW_TRY(add_line(pool, lines, axis, domain->high[axis], error));
    lines->cells[axis]--;
    return PDW_OK;
}

int pdw_periodic_axis(const pdw_wall *wall) {
    return strchr("bt34", *wall->group) != NULL;
}

pdw_status pdw_speed_map_init(pdw_pool *pool, const pdw_plan *plan, pdw_speed_map *map, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    const pdw_domain *domain = &plan->domain;
    *map = (pdw_speed_map){domain, plan->drive.unheard};
    for (const pdw_wall *wall = problem->walls; wall < problem->walls + problem->wall_count; wall++)
        if (wall->kind == PDW_WALL_PERIODIC)
            map->periodic[pdw_periodic_axis(wall)] = domain->dimension == 2;
    for (int axis = 0; axis < domain->dimension; axis++)
        PDW_TRY(find_fixed_lines(pool, plan, axis, &map->fixed, error));
    return PDW_OK;
}

/* The length of an element in a cell of the raster, over the time to cross it. */
static double reach(const pdw_speed_map *map, int cell) {
    return map->domain->speeds[cell] * pdw_unheard_stretch(map->unheard ? map->unheard[cell] : 0);
}

void pdw_speed_map_cells(const pdw_speed_map *map, double crossing, double cells[2]) {
    const int count = map->domain->counts[0] * map->domain->counts[1], dimension = map->domain->dimension;
    double mean = 0;
    for (int k = 0; k < count; k++)
        mean += (dimension == 1 ? 1 : 1 / reach(map, k)) / reach(map, k) / count;
    for (int d = 0; d < 2; d++)
        cells[d] = d < dimension
                       ? fmax(ceil(pdw_extent(map->domain, d) * pow(mean, 1.0 / dimension) / crossing),
                              map->fixed.cells[d])
                       : 1;
}

/* Spacing */

typedef struct {
    const pdw_speed_map *map;
    double *sizes;       /* the longest element for each cell of the raster */
    double *spacings[2]; /* [counts[axis]]: of the lines */
    double *line;        /* work space */
} spacer;

static int cell_of(const spacer *s, int axis, int along, int across) {
    return axis ? along * s->map->domain->counts[0] + across : across * s->map->domain->counts[0] + along;
}

static void limit_growth(const spacer *s, int axis, double growth) {
    const int count = s->map->domain->counts[axis];
    const double rise = growth * pdw_extent(s->map->domain, axis) / count;
    for (int across = 0; across < s->map->domain->counts[1 - axis]; across++)
        for (int k = 1; k < 2 * count - 1; k++) {
            const int along = k < count ? k : 2 * count - 2 - k, before = k < count ? k - 1 : along + 1;
            double *size = &s->sizes[cell_of(s, axis, along, across)];
            *size = fmin(*size, s->sizes[cell_of(s, axis, before, across)] + rise);
        }
}

/* What 2 must be raised to, for a spacing to come down to that size by halving. */
static double halving_factor(double spacing, double size) {
    double factor = 1;
    while (spacing > 1.02 * size * factor)
        factor *= 2;
    return factor;
}

/* Spaces the lines across one axis at `scale` times the least size along them; and those across the other to
 * suit the halving that this needs, at all but the share `spared` of their length. Returns about how many
 * elements that makes. */
static double try_spacing(const spacer *s, int axis, double scale, double spared) {
    const int other = 1 - axis, *counts = s->map->domain->counts;
    for (int along = 0; along < counts[axis]; along++) {
        double least = INFINITY;
        for (int across = 0; across < counts[other]; across++)
            least = fmin(least, s->sizes[cell_of(s, axis, along, across)]);
        s->spacings[axis][along] = scale * least;
    }
    double elements = 0;
    for (int across = 0; across < counts[other]; across++) {
        double least = INFINITY, mean = 0;
        for (int along = 0; along < counts[axis]; along++) {
            const double size = s->sizes[cell_of(s, axis, along, across)];
            least = fmin(least, s->line[along] = size * halving_factor(s->spacings[axis][along], size));
            mean += s->line[along] / counts[axis];
        }
        const double spacing = s->spacings[other][across] = least + spared * (mean - least);
        for (int along = 0, last = 0; along < counts[axis]; along++) {
            /* An element is halved for any of the cells in it, and cuts its neighbours too: a change of level
             * costs about one more element of the finer kind. */
            const double size = s->sizes[cell_of(s, axis, along, across)], width = s->spacings[axis][along];
            const int factor = (int)fmin(halving_factor(fmax(width, spacing), size), 1 << 14);
            const double cell = pdw_extent(s->map->domain, axis) / counts[axis];
            elements += (pow(factor, 2) * cell / width * (factor > 1 ? 1.3 : 1) +
                         (along && factor != last ? pow(fmax(factor, last), 2) : 0)) /
                        spacing;
            last = factor;
        }
    }
    return elements * pdw_extent(s->map->domain, other) / counts[other];
}

/* Drawing */

int pdw_cell_holding(int cells, const double *at, double x) {
    int low = 0, high = cells;
    while (high - low > 1)
        *(at[(low + high) / 2] <= x ? &low : &high) = (low + high) / 2;
    return low;
}

/* The polyline through (x[k], y[k]), k = 0 .. cells. */
static double polyline_at(int cells, const double *x, const double *y, double where) {
    const int k = pdw_cell_holding(cells, x, where);
    return y[k] + (y[k + 1] - y[k]) * (where - x[k]) / (x[k + 1] - x[k]);
}

/* counts[k] cells are wanted below at[k]. Between fixed lines, each gets an equal share of that. */
static pdw_status draw_axis(pdw_pool *pool, const pdw_speed_map *map, int axis, int pieces, const double *at,
                            const double *counts, pdw_lines *lines, pdw_error *error) {
    const pdw_lines *fixed = &map->fixed;
    for (int k = 0; k < fixed->cells[axis]; k++) {
        const double *ends = fixed->at[axis] + k, below = polyline_at(pieces, at, counts, ends[0]),
                     needed = polyline_at(pieces, at, counts, ends[1]) - below;
        int count = (int)fmin(fmax(ceil(needed * (1 - 1e-9)), 1), PDW_MESH_MAX_ELEMENTS);
        count += map->periodic[axis] && k + 1 == fixed->cells[axis] && (lines->cells[axis] + count) % 2;
        for (int i = 0; i < count; i++)
            PDW_TRY(add_line(pool, lines, axis,
                             i ? polyline_at(pieces, counts, at, below + needed * i / count) : ends[0],
                             error));
    }
    PDW_TRY(add_line(pool, lines, axis, map->domain->high[axis], error));
    lines->cells[axis]--;
    return PDW_OK;
}

pdw_status pdw_lines_draw(pdw_pool *pool, const pdw_speed_map *map, double crossing, double longest,
                          double growth, pdw_lines *lines, pdw_error *error) {
    static const double SCALES[] = {1, 1.2, 1.45, 2, 2.4, 2.9, 4, 8};
    const int count = map->domain->counts[0] * map->domain->counts[1], dimension = map->domain->dimension;
    PDW_SCRATCH(scratch);
    spacer s = {map};
    PDW_NEW(&scratch, s.sizes, count);
    PDW_NEW(&scratch, s.line, map->domain->counts[0] + map->domain->counts[1]);
    double least = INFINITY, most = 0;
    for (int k = 0; k < count; k++) {
        s.sizes[k] = fmin(reach(map, k) * crossing, longest);
        least = fmin(least, s.sizes[k]);
        most = fmax(most, s.sizes[k]);
    }
    for (int axis = 0; axis < 2; axis++) {
        PDW_NEW(&scratch, s.spacings[axis], map->domain->counts[axis]);
        limit_growth(&s, axis, growth);
    }
    int best = 0;
    double fewest = INFINITY;
    for (int k = 0;
         dimension == 2 && k < 4 * (int)(sizeof SCALES / sizeof *SCALES) && least * SCALES[k / 4] < most;
         k++) {
        const double elements = try_spacing(&s, k % 2, SCALES[k / 4], k / 2 % 2 * 0.4);
        if (elements < 0.97 * fewest) {
            fewest = elements;
            best = k;
        }
    }
    try_spacing(&s, best % 2, SCALES[best / 4], best / 2 % 2 * 0.4);
    *lines = (pdw_lines){0};
    for (int axis = 0; axis < dimension; axis++) {
        const int pieces = map->domain->counts[axis];
        const double step = pdw_extent(map->domain, axis) / pieces;
        double *at, *counts;
        PDW_NEW(&scratch, at, pieces + 1);
        PDW_NEW(&scratch, counts, pieces + 1);
        for (int k = 0; k <= pieces; k++) {
            at[k] = map->domain->low[axis] + k * step;
            counts[k] = k ? counts[k - 1] + step / s.spacings[axis][k - 1] : 0;
        }
        PDW_TRY(draw_axis(pool, map, axis, pieces, at, counts, lines, error));
    }
    return PDW_OK;
}

/* Refining */

pdw_status pdw_lines_redraw(pdw_pool *pool, const pdw_speed_map *map, const pdw_lines *lines,
                            double *const counts[2], pdw_lines *redrawn, pdw_error *error) {
    *redrawn = (pdw_lines){0};
    for (int axis = 0; axis < 2 && lines->cells[axis]; axis++)
        PDW_TRY(
            draw_axis(pool, map, axis, lines->cells[axis], lines->at[axis], counts[axis], redrawn, error));
    return PDW_OK;
}

/* The square of a medium's error falls as about this power of the spacing, on grids of rock and of bone. */
static const double DECAY = 8;

/* Cell k of the n along an axis is to be cut into m_k = (price n E_k)^(1 / (DECAY + 1)), between 1 and 2.
 * That makes the fewest elements for the sum of E_k m_k^-DECAY, which is returned; counts[axis] sums the m_k.
 */
static double cut_at_price(const pdw_lines *lines, double *const squares[2], double price,
                           double *const counts[2]) {
    double left = 0;
    for (int axis = 0; axis < 2; axis++)
        for (int k = 0, n = lines->cells[axis]; k < n; k++) {
            const double *at = lines->at[axis], most = at[k + 1] - at[k] > 1e-9 * (at[n] - at[0]) ? 2 : 1,
                         parts = fmin(fmax(pow(price * n * squares[axis][k], 1 / (DECAY + 1)), 1), most);
            counts[axis][k + 1] = counts[axis][k] + parts;
            left += squares[axis][k] * pow(parts, -DECAY);
        }
    return left;
}

pdw_status pdw_lines_refine(pdw_pool *pool, const pdw_speed_map *map, const pdw_lines *lines,
                            double *const squares[2], double target, pdw_lines *finer, bool *suffices,
                            pdw_error *error) {
    PDW_SCRATCH(scratch);
    double *counts[2];
    for (int axis = 0; axis < 2; axis++)
        PDW_NEW(&scratch, counts[axis], lines->cells[axis] + 1);
    /* If cutting all in two would not do, the worst are cut, and the rest waits for the next estimate. */
    const double least = cut_at_price(lines, squares, 1e30 / target, counts);
    *suffices = 2 * least <= target;
    target = fmax(target, 2 * least);
    double low = 1e-12 / target, high = 1e12 / target;
    while (high > 1.01 * low)
        *(cut_at_price(lines, squares, sqrt(low * high), counts) > target ? &low : &high) = sqrt(low * high);
    cut_at_price(lines, squares, high, counts);
    return pdw_lines_redraw(pool, map, lines, counts, finer, error);
}
