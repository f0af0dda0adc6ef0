#include "problem/grid.h"

#include "base/text.h"
#include "problem/cubics.h"
#include "problem/digest.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

typedef struct {
    pdw_digest digest;
    pdw_array array;
    double from[2], step[2]; /* step is signed, and 0 along an axis with one sample */
    pdw_grid summary;
} grid;

static double sample(const pdw_array *array, int column, int row) {
    return array->values[column * array->stride[0] + row * array->stride[1]];
}

/* The cell that holds the coordinate, or is nearest to it, and the fraction of the way across it. */
static inline int locate(const grid *self, int axis, double coordinate, double *fraction) {
    const int last = self->array.count[axis] - 1;
    const double position =
        last ? lesser(greater((coordinate - self->from[axis]) / self->step[axis], 0), last) : 0;
    const int cell = last && position == last ? last - 1 : (int)position;
    *fraction = position - cell;
    return cell;
}

/* The cubic along a row, through the samples or their reciprocals. */
static inline cubic fit_row(const grid *self, bool inverts, int cell, int row) {
    const pdw_array *array = &self->array;
    double f[4];
    for (int k = 0, i = cell - 1; k < 4; k++, i++) {
        f[k] = i >= 0 && i < array->count[0] ? sample(array, i, row) : NAN;
        if (inverts)
            f[k] = 1 / f[k];
    }
    return array->count[0] == 1 ? (cubic){f[1], f[1]} : fit(self->summary.is_smooth, f[0], f[1], f[2], f[3]);
}

/* What the points of one cell share: the cubics along the four rows around it, NaN beyond the grid. */
typedef struct {
    int column, row;
    double from[4], to[4], left[4], right[4];
} stencil;

static inline double interpolate(const grid *self, bool inverts, stencil *s, double x, double y) {
    const bool is_smooth = self->summary.is_smooth;
    double across, up, f[4];
    const int column = locate(self, 0, x, &across), row = locate(self, 1, y, &up);
    for (int k = 0, j = row - 1; k < 4 && (column != s->column || row != s->row); k++, j++) {
        const cubic c =
            j >= 0 && j < self->array.count[1] ? fit_row(self, inverts, column, j) : (cubic){NAN, NAN};
        s->from[k] = c.from, s->to[k] = c.to, s->left[k] = c.left, s->right[k] = c.right;
    }
    s->column = column;
    s->row = row;
#pragma omp simd
    for (int k = 0; k < 4; k++)
        f[k] = cubic_at(is_smooth, (cubic){s->from[k], s->to[k], s->left[k], s->right[k]}, across);
    return self->array.count[1] == 1 ? f[1] : cubic_at(is_smooth, fit(is_smooth, f[0], f[1], f[2], f[3]), up);
}

static double evaluate(void *context, double x, double y, double t) {
    (void)t;
    return interpolate(context, false, &(stencil){.column = -1}, x, y);
}

void pdw_grid_at_points(const pdw_function *function, bool inverts, int count, const double *x,
                        const double *y, double *values) {
    stencil s = {.column = -1};
    for (int k = 0; k < count; k++)
        values[k] = interpolate(function->context, inverts, &s, x[k], y[k]);
}

static void lay_out(const grid *self, bool inverts, const int count[2], const double *x, const double *y,
                    pdw_grid_lattice *lattice) {
    lattice->array = &self->array;
    lattice->is_smooth = self->summary.is_smooth;
    lattice->inverts = inverts;
    for (int axis = 0; axis < 2; axis++) {
        pdw_grid_points *points = &lattice->axes[axis];
        points->count = count[axis];
        for (int k = 0; k < count[axis]; k++)
            points->cells[k] = locate(self, axis, (axis ? y : x)[k], &points->fractions[k]);
    }
}

void pdw_grid_on_lattice(const pdw_function *function, bool inverts, const int count[2], const double *x,
                         const double *y, double *values) {
    pdw_grid_lattice lattice;
    lay_out(function->context, inverts, count, x, y, &lattice);
    PDW_SIMD_PICK(pdw_grid_cubics)->all(&lattice, values);
}

/* The interpolant stays between the samples around it, or nearly so if it is smooth. */
static pdw_bounds bound(void *context, const pdw_range *range) {
    const grid *self = context;
    int first[2], last[2];
    for (int axis = 0; axis < 2; axis++) {
        double fraction;
        const int a = locate(self, axis, range->low[axis], &fraction),
                  b = locate(self, axis, range->high[axis], &fraction);
        first[axis] = a < b ? a : b;
        last[axis] = (a < b ? b : a) + (self->array.count[axis] > 1);
    }
    pdw_bounds bounds = {INFINITY, -INFINITY};
    for (int row = first[1]; row <= last[1]; row++)
        for (int column = first[0]; column <= last[0]; column++) {
            bounds.low = lesser(bounds.low, sample(&self->array, column, row));
            bounds.high = greater(bounds.high, sample(&self->array, column, row));
        }
    return bounds;
}

static pdw_status check_values(grid *self, bool is_signed, pdw_error *error) {
    pdw_grid *summary = &self->summary;
    summary->minimum = INFINITY;
    summary->maximum = -INFINITY;
    for (int row = 0; row < self->array.count[1]; row++)
        for (int column = 0; column < self->array.count[0]; column++) {
            const double value = sample(&self->array, column, row);
            if (!((value > 0 || is_signed) && isfinite(value)))
                return PDW_RAISE(PDW_BAD_INPUT, "%s: values must be %sfinite, but the one at (%s, %s) is %s",
                                 summary->name, is_signed ? "" : "positive and ",
                                 pdw_number_round(self->from[0] + column * self->step[0], 9).text,
                                 pdw_number_round(self->from[1] + row * self->step[1], 9).text,
                                 pdw_number_round(value, 6).text);
            summary->minimum = fmin(summary->minimum, value);
            summary->maximum = fmax(summary->maximum, value);
            pdw_digest_numbers(&self->digest, 1, &value);
        }
    return PDW_OK;
}

static pdw_status create(pdw_pool *pool, bool is_signed, const char *name, const pdw_array *array,
                         const double from[2], const double to[2], pdw_function *function, pdw_error *error) {
    grid *self;
    PDW_NEW(pool, self, 1);
    self->array = *array;
    pdw_grid *summary = &self->summary;
    summary->name = name;
    summary->is_transposed = array->is_transposed;
    for (int axis = 0; axis < 2; axis++) {
        const int cells = array->count[axis] - 1;
        self->from[axis] = cells ? from[axis] : 0;
        self->step[axis] = cells ? (to[axis] - from[axis]) / cells : 0;
        summary->count[axis] = cells + 1;
        summary->low[axis] = cells ? fmin(from[axis], to[axis]) : -INFINITY;
        summary->high[axis] = cells ? fmax(from[axis], to[axis]) : INFINITY;
        summary->spacing[axis] = cells ? fabs(self->step[axis]) : INFINITY;
        PDW_DIGEST(&self->digest, cells, self->from[axis], self->step[axis]);
    }
    PDW_TRY(check_values(self, is_signed, error));
    *function = summary->minimum == summary->maximum
                    ? (pdw_function){.constant = summary->minimum, .grid = summary}
                    : pdw_grid_function(summary);
    return PDW_OK;
}

pdw_status pdw_grid_create(pdw_pool *pool, const char *name, const pdw_array *array, const double from[2],
                           const double to[2], pdw_function *function, pdw_error *error) {
    return create(pool, false, name, array, from, to, function, error);
}

pdw_status pdw_grid_create_signed(pdw_pool *pool, const char *name, const pdw_array *array,
                                  const double from[2], const double to[2], pdw_function *function,
                                  pdw_error *error) {
    return create(pool, true, name, array, from, to, function, error);
}

static grid *grid_of(const pdw_grid *summary) {
    return (grid *)((const char *)summary - offsetof(grid, summary));
}

pdw_function pdw_grid_function(const pdw_grid *summary) {
    return (pdw_function){.evaluate = evaluate,
                          .bound = bound,
                          .context = grid_of(summary),
                          .varies_in_space = true,
                          .grid = summary};
}

/* A smooth cubic's negative weights sum to 1/8 at most, and so those in the plane to (1.25^2 - 1) / 2. */
pdw_status pdw_grid_make_smooth(pdw_function *function, pdw_error *error) {
    const double overshoot = 0.282;
    grid *self = grid_of(function->grid);
    const pdw_grid *summary = &self->summary;
    const bool is_safe = summary->minimum > overshoot * (summary->maximum - summary->minimum);
    for (int row = 0; !is_safe && row < summary->count[1]; row++)
        for (int column = 0; column < summary->count[0]; column++) {
            const double x = self->from[0] + column * self->step[0], y = self->from[1] + row * self->step[1],
                         dx = 1.5 * self->step[0], dy = 1.5 * self->step[1];
            const pdw_bounds near = bound(self, &(pdw_range){{x - dx / 3, y - dy / 3}, {x + dx, y + dy}});
            if (near.low <= overshoot * (near.high - near.low))
                return PDW_RAISE(
                    PDW_BAD_INPUT,
                    "%s goes from %g to %g near (%g, %g), which is too sharp for the smooth curves of an "
                    "inversion; blur it, or make the contrast a shape",
                    function->origin, near.low, near.high, x, y);
        }
    self->summary.is_smooth = true;
    const char *origin = function->origin;
    *function = pdw_grid_function(summary);
    function->origin = origin;
    return PDW_OK;
}

static size_t place_of(const pdw_array *array, int column, int row) {
    return array->is_transposed ? (size_t)column * array->count[1] + row
                                : (size_t)row * array->count[0] + column;
}

size_t pdw_grid_nearest(const pdw_grid *summary, double x, double y) {
    const grid *self = grid_of(summary);
    double across, up;
    const int column = locate(self, 0, x, &across), row = locate(self, 1, y, &up);
    return place_of(&self->array, column + (across > 0.5), row + (up > 0.5));
}

/* The transpose */

/* Samples that differ by less than this share are level: no change that a model is given is so small. */
static const double LEVEL = 1e-9;

/* The derivative of a slope by the difference on one of its sides. */
static inline double slope_by(bool is_smooth, double own, double other, double least) {
    if (is_smooth || (fabs(own) <= least && fabs(other) <= least))
        return 0.5;
    if (fabs(own) <= least || fabs(other) <= least)
        return fabs(own) <= least;
    return own * other < 0 || fabs(own) > 3 * fabs(other) ? 0 : 3 * fabs(own) < fabs(other) ? 2 : 0.5;
}

/* The transpose of fit: from the derivatives `by` a cubic's four numbers to those by the samples. */
static inline void unfit(bool is_smooth, const double f[4], cubic by, double changes[4]) {
    const double rise = f[2] - f[1], before = f[1] - f[0], after = f[3] - f[2], least = LEVEL * f[1];
    double of_rise = 0, of_before = 0, of_after = 0;
    if (!isnan(before)) {
        of_before = by.left * slope_by(is_smooth, before, rise, least);
        of_rise += by.left * (slope_by(is_smooth, rise, before, least) - 1);
    }
    if (!isnan(after)) {
        of_after = by.right * slope_by(is_smooth, after, rise, least);
        of_rise += by.right * (slope_by(is_smooth, rise, after, least) - 1);
    }
    changes[0] = -of_before;
    changes[1] = by.from + of_before - of_rise;
    changes[2] = by.to + of_rise - of_after;
    changes[3] = of_after;
}

/* Adds `value` times the derivatives of cubic_at by the cubic's four numbers. */
static inline void add_point(cubic *by, double s, double value) {
    by->from += value * (1 - s);
    by->to += value * s;
    by->left += value * s * (1 - s) * (1 - s);
    by->right -= value * s * s * (1 - s);
}

static void spread_row(const grid *self, int row, int count, const int *cells, const double *fractions,
                       const double *values, double *gradient) {
    const pdw_array *array = &self->array;
    const double scale = array->scale ? array->scale : 1;
    for (int k = 0; k < count;) {
        const int cell = cells[k];
        cubic by = {0};
        for (; k < count && cells[k] == cell; k++)
            add_point(&by, fractions[k], scale * values[k]);
        double f[4], changes[4];
        for (int m = 0, i = cell - 1; m < 4; m++, i++)
            f[m] = i >= 0 && i < array->count[0] ? sample(array, i, row) : NAN;
        unfit(self->summary.is_smooth, f, by, changes);
        for (int m = 0, i = cell - 1; m < 4; m++, i++)
            if (!isnan(f[m]))
                gradient[place_of(array, i, row)] += changes[m];
    }
}

void pdw_grid_spread(const pdw_grid *summary, const int count[2], const double *x, const double *y,
                     const double *values, double *gradient) {
    const grid *self = grid_of(summary);
    const int n = count[0];
    double rows[4][PDW_LATTICE_WIDTH], changes[4][PDW_LATTICE_WIDTH];
    pdw_grid_lattice lattice;
    lay_out(self, false, count, x, y, &lattice);
    const pdw_grid_points *across = &lattice.axes[0], *up = &lattice.axes[1];
    const pdw_cubics *cubics = PDW_SIMD_PICK(pdw_grid_cubics);
    for (int line = 0; line < count[1];) {
        const int row = up->cells[line];
        cubic by[PDW_LATTICE_WIDTH];
        memset(by, 0, n * sizeof *by);
        for (; line < count[1] && up->cells[line] == row; line++, values += n)
            for (int k = 0; k < n; k++)
                add_point(&by[k], up->fractions[line], values[k]);
        for (int m = 0; m < 4; m++)
            cubics->row(&lattice, row - 1 + m, rows[m]);
        for (int k = 0; k < n; k++) {
            double own[4];
            unfit(summary->is_smooth, (double[]){rows[0][k], rows[1][k], rows[2][k], rows[3][k]}, by[k], own);
            for (int m = 0; m < 4; m++)
                changes[m][k] = own[m];
        }
        for (int m = 0, j = row - 1; m < 4; m++, j++)
            if (j >= 0 && j < summary->count[1])
                spread_row(self, j, n, across->cells, across->fractions, changes[m], gradient);
    }
}
