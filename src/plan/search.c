#include "plan/search.h"

#include <math.h>

enum { MOST_SPLITS = 1024, SLABS = 32, MOST_PROOFS = 48 };
static const double DETAIL = 0.01, FINEST = 1e-12;

static double side(const pdw_range *range, int axis) {
    return range->high[axis] - range->low[axis];
}

static double along(const pdw_range *range, int axis, double share) {
    return share == 1 ? range->high[axis] : range->low[axis] + share * side(range, axis);
}

static pdw_range slice(const pdw_range *range, int axis, double from, double to) {
    pdw_range part = *range;
    part.low[axis] = along(range, axis, from);
    part.high[axis] = along(range, axis, to);
    return part;
}

static double spread(const pdw_function *f, const pdw_range *range) {
    const pdw_bounds bounds = pdw_function_bounds(f, range);
    return bounds.high - bounds.low;
}

/* The longest side, as a share of the whole's; one along which the bounds do not narrow counts for little. */
static int axis_to_halve(const pdw_function *f, const pdw_range *range, const pdw_range *whole) {
    const double before = spread(f, range);
    double longest = 0;
    int chosen = -1;
    for (int d = 0; d < 3; d++) {
        if (!(side(range, d) > FINEST * side(whole, d)))
            continue;
        const pdw_range middle = slice(range, d, 0.5, 0.5);
        const double length =
            side(range, d) / side(whole, d) * (spread(f, &middle) < 0.9 * before ? 1 : 1e-6);
        chosen = length > longest ? d : chosen;
        longest = fmax(longest, length);
    }
    return chosen;
}

/* The scan. A cell is sampled at three points along each axis. It is halved while its bounds reach beyond its
 * samples, since something may hide between them, and while its second differences are large. */

typedef struct {
    pdw_range range;
    const pdw_range *root;
    double bend[3]; /* the largest second differences */
    double hidden;  /* by how much the bounds pass the samples */
    double urgency; /* grows as cells shrink, so that one long thin feature cannot use up the search */
    double at[3];   /* where bend[2] is */
} cell;

static void sample(const pdw_function *f, cell *c, pdw_scan *scan) {
    static const int STRIDES[] = {1, 3, 9};
    double values[27], points[27][3], low = INFINITY, high = -INFINITY;
    for (int k = 0; k < 27; k++) {
        int same = k;
        for (int d = 0; d < 3; d++) {
            points[k][d] = along(&c->range, d, k / STRIDES[d] % 3 * 0.5);
            same -= side(&c->range, d) > 0 ? 0 : k / STRIDES[d] % 3 * STRIDES[d];
        }
        values[k] = same < k ? values[same] : pdw_function_at(f, points[k][0], points[k][1], points[k][2]);
        if (same < k || !isfinite(values[k]))
            continue;
        low = fmin(low, values[k]);
        high = fmax(high, values[k]);
        for (int d = 0; d < 3 && fabs(values[k]) > scan->peak; d++)
            scan->at[d] = points[k][d];
        scan->peak = fmax(scan->peak, fabs(values[k]));
    }
    const pdw_bounds bounds = pdw_function_bounds(f, &c->range);
    c->hidden = low <= high ? fmax(bounds.high - high, low - bounds.low) : 0;
    for (int d = 0; d < 3; d++) {
        c->bend[d] = 0;
        for (int k = 0; k < 27 && !bounds.is_broken; k++) {
            const double bend = k / STRIDES[d] % 3 == 1
                                    ? fabs(values[k - STRIDES[d]] - 2 * values[k] + values[k + STRIDES[d]])
                                    : 0;
            if (!(bend > c->bend[d] && isfinite(bend)))
                continue;
            c->bend[d] = bend;
            for (int e = 0; e < 3; e++)
                c->at[e] = points[k][e];
        }
    }
}

static int most_bent(const cell *c) {
    const int first = c->bend[1] > c->bend[0];
    return c->bend[2] > c->bend[first] ? 2 : first;
}

/* Infinite bounds tell only that something may be there. */
static cell *most_urgent(cell *cells, int count, double peak) {
    cell *chosen = NULL;
    double most = 0;
    for (cell *c = cells; c < cells + count; c++) {
        const double hidden = c->hidden < INFINITY ? c->hidden
                              : peak > 0           ? peak
                                                   : 1,
                     bend = c->bend[most_bent(c)];
        const double doubt = hidden > bend ? hidden : bend;
        if (doubt > DETAIL * peak && doubt * c->urgency > most) {
            most = doubt * c->urgency;
            chosen = c;
        }
    }
    return chosen;
}

pdw_status pdw_function_scan(const pdw_function *f, int count, const pdw_range *ranges, pdw_scan *scan,
                             pdw_error *error) {
    PDW_SCRATCH(scratch);
    cell *cells;
    PDW_NEW(&scratch, cells, count + 2 * MOST_SPLITS);
    *scan = (pdw_scan){.feature = {INFINITY, INFINITY, INFINITY}};
    for (int k = 0; k < count; k++) {
        cells[k] = (cell){ranges[k], &ranges[k], .urgency = 1};
        sample(f, &cells[k], scan);
    }
    for (int split = 0; split < MOST_SPLITS; split++) {
        cell *c = most_urgent(cells, count, scan->peak);
        if (!c)
            break;
        const int bent = most_bent(c),
                  axis = c->bend[bent] > c->hidden ? bent : axis_to_halve(f, &c->range, c->root);
        /* Off the middle, so that the samples do not keep step with a periodic function. */
        const double cuts[] = {0, 0.4812, 1};
        for (int half = 0; half < 2 && axis >= 0 && side(&c->range, axis) > FINEST * side(c->root, axis);
             half++) {
            cells[count] = (cell){slice(&c->range, axis, cuts[half], cuts[half + 1]), c->root,
                                  .urgency = 1.12 * c->urgency};
            sample(f, &cells[count++], scan);
        }
        c->urgency = 0;
    }
    for (const cell *c = cells; c < cells + count; c++)
        for (int d = 0; d < 3; d++) {
            const double feature = side(&c->range, d) / 2 * sqrt(scan->peak / c->bend[d]);
            if (!(c->bend[d] > DETAIL * scan->peak && feature < scan->feature[d]))
                continue;
            scan->feature[d] = feature;
            for (int e = 0; d == 2 && e < 3; e++)
                scan->briefest[e] = c->at[e];
        }
    return PDW_OK;
}

/* Islands. The range is cut into slabs along each axis in turn, and each run of slabs that are not negligible
 * is treated likewise, until that gains nothing. */

typedef struct {
    const pdw_function *f;
    const pdw_range *whole;
    int first, last;
    double level;
    pdw_boxes *found;
} chart;

/* Whether it may: bounds that are too wide are narrowed by halving, as long as the budget lasts. */
static bool exceeds(const chart *c, const pdw_range *range, int *budget) {
    const pdw_bounds bounds = pdw_function_bounds(c->f, range);
    if (fmax(-bounds.low, bounds.high) <= c->level)
        return false;
    if (--*budget < 0 || fabs(pdw_function_at(c->f, along(range, 0, 0.5), along(range, 1, 0.5),
                                              along(range, 2, 0.5))) > c->level)
        return true;
    const int axis = axis_to_halve(c->f, range, c->whole);
    if (axis < 0)
        return true;
    const pdw_range lower = slice(range, axis, 0, 0.5), upper = slice(range, axis, 0.5, 1);
    return exceeds(c, &lower, budget) || exceeds(c, &upper, budget);
}

/* `idle` counts the axes that have just been tried in vain. It may fill the list up to `most`. */
static void close_in(const chart *c, const pdw_range *range, int axis, int idle, int most) {
    const int next = axis < c->last ? axis + 1 : c->first;
    if (idle > c->last - c->first) {
        c->found->boxes[c->found->count++] = *range;
        return;
    }
    if (!(side(range, axis) > FINEST * side(c->whole, axis))) {
        close_in(c, range, next, idle + 1, most);
        return;
    }
    int starts[SLABS], ends[SLABS], runs = 0;
    for (int k = 0; k < SLABS; k++) {
        const pdw_range slab = slice(range, axis, (double)k / SLABS, (k + 1.0) / SLABS);
        if (!exceeds(c, &slab, &(int){MOST_PROOFS}))
            continue;
        if (!runs || (ends[runs - 1] < k && runs < most - c->found->count))
            starts[runs++] = k;
        ends[runs - 1] = k + 1;
    }
    for (int run = 0; run < runs; run++) {
        const pdw_range part = slice(range, axis, (double)starts[run] / SLABS, (double)ends[run] / SLABS);
        close_in(c, &part, next, ends[run] - starts[run] > 0.8 * SLABS ? idle + 1 : 0,
                 most - (runs - 1 - run));
    }
}

void pdw_function_islands(const pdw_function *f, const pdw_range *range, int first, int last, double level,
                          int most, pdw_boxes *islands) {
    islands->count = 0;
    close_in(&(chart){f, range, first, last, level, islands}, range, first, 0, most);
}

static void find_edges(const pdw_function *f, const pdw_range *range, int axis, bool is_area, int halvings,
                       int *budget, pdw_boxes *edges) {
    if (edges->count == PDW_MOST_BOXES || !pdw_function_bounds(f, range).is_broken)
        return;
    if (!halvings || --*budget < 0) {
        edges->boxes[edges->count++] = *range;
        return;
    }
    for (int half = 0; half < 2; half++) {
        const pdw_range part = slice(range, axis, half / 2.0, (half + 1) / 2.0);
        find_edges(f, &part, is_area ? !axis : axis, is_area, halvings - 1, budget, edges);
    }
}

void pdw_function_edges(const pdw_function *f, const pdw_range *range, pdw_boxes *edges) {
    const bool is_area = side(range, 0) > 0 && side(range, 1) > 0;
    edges->count = 0;
    find_edges(f, range, side(range, 1) > side(range, 0), is_area, is_area ? 6 : 30, &(int){4096}, edges);
}
