#include "problem/grid.h"

#include "base/text.h"
#include "problem/digest.h"

#include <math.h>

typedef struct {
    pdw_digest digest;
    pdw_array array;
    double from[2], step[2]; /* step is signed, and 0 along an axis with one sample */
    pdw_grid summary;
} grid;

static double sample(const pdw_array *array, int column, int row) {
    return array->values[column * array->stride[0] + row * array->stride[1]];
}

/* Unlike fmin and fmax, these are one instruction. */
static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double greater(double a, double b) {
    return a > b ? a : b;
}

/* Steffen's (1990) slope at a sample, from the differences on its two sides: the least in size of their mean
 * and their doubles, or 0 if they differ in sign. */
static inline double limited_slope(double before, double after) {
    const double low = lesser(before, after), high = greater(before, after);
    return greater(lesser(before / 2 + after / 2, greater(2 * low, 0)), lesser(2 * high, 0));
}

/* The monotone cubic across a cell: its ends, and how far its slopes there exceed its rise. */
typedef struct {
    double from, to, left, right;
} cubic;

/* From f1 to f2. At the edge of the grid, f0 or f3 is NaN. */
static inline cubic fit(double f0, double f1, double f2, double f3) {
    const double rise = f2 - f1, before = f1 - f0, after = f3 - f2;
    return (cubic){f1, f2, limited_slope(isnan(before) ? rise : before, rise) - rise,
                   limited_slope(rise, isnan(after) ? rise : after) - rise};
}

static inline double cubic_at(cubic c, double s) {
    const double value = c.from + s * (c.to - c.from + (1 - s) * ((1 - s) * c.left - s * c.right));
    return lesser(greater(value, lesser(c.from, c.to)), greater(c.from, c.to));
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
static inline cubic fit_row(const pdw_array *array, bool inverts, int cell, int row) {
    double f[4];
    for (int k = 0, i = cell - 1; k < 4; k++, i++) {
        f[k] = i >= 0 && i < array->count[0] ? sample(array, i, row) : NAN;
        if (inverts)
            f[k] = 1 / f[k];
    }
    return array->count[0] == 1 ? (cubic){f[1], f[1]} : fit(f[0], f[1], f[2], f[3]);
}

/* What the points of one cell share: the cubics along the four rows around it, NaN beyond the grid. */
typedef struct {
    int column, row;
    double from[4], to[4], left[4], right[4];
} stencil;

static inline double interpolate(const grid *self, bool inverts, stencil *s, double x, double y) {
    double across, up, f[4];
    const int column = locate(self, 0, x, &across), row = locate(self, 1, y, &up);
    for (int k = 0, j = row - 1; k < 4 && (column != s->column || row != s->row); k++, j++) {
        const cubic c = j >= 0 && j < self->array.count[1] ? fit_row(&self->array, inverts, column, j)
                                                           : (cubic){NAN, NAN};
        s->from[k] = c.from, s->to[k] = c.to, s->left[k] = c.left, s->right[k] = c.right;
    }
    s->column = column;
    s->row = row;
#pragma omp simd
    for (int k = 0; k < 4; k++)
        f[k] = cubic_at((cubic){s->from[k], s->to[k], s->left[k], s->right[k]}, across);
    return self->array.count[1] == 1 ? f[1] : cubic_at(fit(f[0], f[1], f[2], f[3]), up);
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

static void fill_row(const pdw_array *array, bool inverts, int row, int count, const int *cells,
                     const double *fractions, double *values) {
    cubic c = {NAN, NAN};
    for (int k = 0; k < count; k++) {
        if (row >= 0 && row < array->count[1] && (k == 0 || cells[k] != cells[k - 1]))
            c = fit_row(array, inverts, cells[k], row);
        values[k] = cubic_at(c, fractions[k]);
    }
}

/* Row j of the grid, interpolated to every x, is kept in place j mod 4 while the next values of y need it. */
void pdw_grid_on_lattice(const pdw_function *function, bool inverts, const int count[2], const double *x,
                         const double *y, double *values) {
    const grid *self = function->context;
    const int n = count[0];
    int cells[PDW_LATTICE_WIDTH], held[4] = {-2, -2, -2, -2}, fitted = -1;
    double across[PDW_LATTICE_WIDTH], rows[4][PDW_LATTICE_WIDTH], left[PDW_LATTICE_WIDTH],
        right[PDW_LATTICE_WIDTH], up;
    for (int k = 0; k < n; k++)
        cells[k] = locate(self, 0, x[k], &across[k]);
    for (int line = 0; line < count[1]; line++, values += n) {
        const int row = locate(self, 1, y[line], &up);
        for (int j = row - 1; j < row + 3; j++) {
            if (held[j & 3] != j)
                fill_row(&self->array, inverts, j, n, cells, across, rows[j & 3]);
            held[j & 3] = j;
        }
        const double *before = rows[(row - 1) & 3], *from = rows[row & 3], *after = rows[(row + 2) & 3],
                     *to = self->array.count[1] == 1 ? from : rows[(row + 1) & 3];
        if (fitted != row) {
#pragma omp simd
            for (int k = 0; k < n; k++) {
                const cubic c = fit(before[k], from[k], to[k], after[k]);
                left[k] = c.left;
                right[k] = c.right;
            }
        }
        fitted = row;
#pragma omp simd
        for (int k = 0; k < n; k++)
            values[k] = cubic_at((cubic){from[k], to[k], left[k], right[k]}, up);
    }
}

/* The interpolant stays between the samples around it. */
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

static pdw_status check_values(grid *self, pdw_error *error) {
    pdw_grid *summary = &self->summary;
    summary->minimum = INFINITY;
    for (int row = 0; row < self->array.count[1]; row++)
        for (int column = 0; column < self->array.count[0]; column++) {
            const double value = sample(&self->array, column, row);
            if (!(value > 0 && isfinite(value)))
                return PDW_RAISE(
                    PDW_BAD_INPUT, "%s: values must be positive and finite, but the one at (%s, %s) is %s",
                    summary->name, pdw_number_round(self->from[0] + column * self->step[0], 9).text,
                    pdw_number_round(self->from[1] + row * self->step[1], 9).text,
                    pdw_number_round(value, 6).text);
            summary->minimum = fmin(summary->minimum, value);
            summary->maximum = fmax(summary->maximum, value);
            pdw_digest_numbers(&self->digest, 1, &value);
        }
    return PDW_OK;
}

pdw_status pdw_grid_create(pdw_pool *pool, const char *name, const pdw_array *array, const double from[2],
                           const double to[2], pdw_function *function, pdw_error *error) {
    grid *self;
    PDW_NEW(pool, self, 1);
    self->array = *array;
    pdw_grid *summary = &self->summary;
    summary->name = name;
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
    PDW_TRY(check_values(self, error));
    *function =
        summary->minimum == summary->maximum
            ? (pdw_function){.constant = summary->minimum}
            : (pdw_function){.evaluate = evaluate, .bound = bound, .context = self, .varies_in_space = true};
    function->grid = summary;
    return PDW_OK;
}
