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

/* Steffen's (1990) slope at a sample, from the differences on its two sides. */
static double limited_slope(double before, double after) {
    if (!(before > 0 && after > 0) && !(before < 0 && after < 0))
        return 0;
    return copysign(fmin(fabs(before / 2 + after / 2), 2 * fmin(fabs(before), fabs(after))), after);
}

/* The monotone cubic from f[1] to f[2], at s in [0, 1]. At the edge of the grid, f[0] or f[3] is NaN. */
static double monotone_cubic(const double f[4], double s) {
    const double rise = f[2] - f[1];
    const double left = isnan(f[0]) ? rise : limited_slope(f[1] - f[0], rise);
    const double right = isnan(f[3]) ? rise : limited_slope(rise, f[3] - f[2]);
    const double value = f[1] + s * (rise + (1 - s) * ((1 - s) * (left - rise) - s * (right - rise)));
    return fmin(fmax(value, fmin(f[1], f[2])), fmax(f[1], f[2]));
}

/* The cell that holds the coordinate, or is nearest to it, and the fraction of the way across it. */
static int locate(const grid *self, int axis, double coordinate, double *fraction) {
    const int last = self->array.count[axis] - 1;
    const double position =
        last ? fmin(fmax((coordinate - self->from[axis]) / self->step[axis], 0), last) : 0;
    const int cell = last && position == last ? last - 1 : (int)position;
    *fraction = position - cell;
    return cell;
}

static double along_row(const pdw_array *array, int cell, double fraction, int row) {
    if (array->count[0] == 1)
        return sample(array, 0, row);
    double f[4];
    for (int k = 0, i = cell - 1; k < 4; k++, i++)
        f[k] = i >= 0 && i < array->count[0] ? sample(array, i, row) : NAN;
    return monotone_cubic(f, fraction);
}

static double evaluate(void *context, double x, double y, double t) {
    (void)t;
    const grid *self = context;
    double across, up, f[4];
    const int column = locate(self, 0, x, &across), row = locate(self, 1, y, &up);
    for (int k = 0, j = row - 1; k < 4; k++, j++)
        f[k] = j >= 0 && j < self->array.count[1] ? along_row(&self->array, column, across, j) : NAN;
    return self->array.count[1] == 1 ? f[1] : monotone_cubic(f, up);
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
            bounds.low = fmin(bounds.low, sample(&self->array, column, row));
            bounds.high = fmax(bounds.high, sample(&self->array, column, row));
        }
    return bounds;
}

/* The relative error, in the root mean square over up to 128 lines along `axis`, of keeping each stride-th
 * sample and interpolating linearly. */
static double thinning_error(const pdw_array *array, int axis, int stride) {
    const int count = array->count[axis], lines = array->count[1 - axis];
    const long step = array->stride[axis];
    double sum = 0, terms = 0;
    for (int line = lines / 256; line < lines; line += 1 + lines / 128) {
        const double *f = array->values + line * array->stride[1 - axis];
        for (int low = 0; low < count - 1; low += stride) {
            const int high = low + stride < count ? low + stride : count - 1;
            const double slope = (f[high * step] - f[low * step]) / (high - low);
            for (int i = low + 1; i < high; i++) {
                const double miss = (f[low * step] + slope * (i - low)) / f[i * step] - 1;
                sum += miss * miss;
            }
        }
        terms += count - 1;
    }
    return sqrt(sum / terms);
}

static double detail_along(const grid *self, int axis) {
    const int cells = self->array.count[axis] - 1;
    for (int stride = 1; stride < cells;) {
        const int wider = (int)fmin(stride + 1 + floor(stride / 4.0), cells);
        if (thinning_error(&self->array, axis, wider) > 0.01)
            return stride * self->summary.spacing[axis];
        stride = wider;
    }
    return INFINITY;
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
    summary->detail = fmin(detail_along(self, 0), detail_along(self, 1));
    *function =
        summary->minimum == summary->maximum
            ? (pdw_function){.constant = summary->minimum}
            : (pdw_function){.evaluate = evaluate, .bound = bound, .context = self, .varies_in_space = true};
    function->grid = summary;
    return PDW_OK;
}
