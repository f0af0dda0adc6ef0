#include "problem/cubics.h"

/* The four samples around each point are gathered first, so that the rest is done in vectors. */
PDW_INLINE void fill_row(const pdw_grid_lattice *lattice, bool is_smooth, int row, double *values) {
    const pdw_array *array = lattice->array;
    const pdw_grid_points *points = &lattice->axes[0];
    const int n = points->count, last = array->count[0] - 1;
    if (row < 0 || row >= array->count[1]) {
        for (int k = 0; k < n; k++)
            values[k] = NAN;
        return;
    }
    const double *samples = array->values + row * array->stride[1];
    const ptrdiff_t stride = array->stride[0];
    double f[4][PDW_LATTICE_WIDTH];
    for (int k = 0; k < n; k++) {
        const int cell = points->cells[k];
        const double *at = samples + cell * stride;
        f[0][k] = cell > 0 ? at[-stride] : NAN;
        f[1][k] = at[0];
        f[2][k] = at[last ? stride : 0];
        f[3][k] = cell + 2 <= last ? at[2 * stride] : NAN;
    }
    for (int m = 0; m < 4 && lattice->inverts; m++) {
#pragma omp simd
        for (int k = 0; k < n; k++)
            f[m][k] = 1 / f[m][k];
    }
#pragma omp simd
    for (int k = 0; k < n; k++)
        values[k] =
            cubic_at(is_smooth, fit(is_smooth, f[0][k], f[1][k], f[2][k], f[3][k]), points->fractions[k]);
}

/* Row j of the grid, interpolated to every x, is kept in place j mod 4 while the next values of y need it. */
PDW_INLINE void fill_all(const pdw_grid_lattice *lattice, bool is_smooth, double *values) {
    const int n = lattice->axes[0].count;
    int held[4] = {-2, -2, -2, -2}, fitted = -1;
    double rows[4][PDW_LATTICE_WIDTH], left[PDW_LATTICE_WIDTH], right[PDW_LATTICE_WIDTH];
    for (int line = 0; line < lattice->axes[1].count; line++, values += n) {
        const int row = lattice->axes[1].cells[line];
        const double up = lattice->axes[1].fractions[line];
        for (int j = row - 1; j < row + 3; j++) {
            if (held[j & 3] != j)
                fill_row(lattice, is_smooth, j, rows[j & 3]);
            held[j & 3] = j;
        }
        const double *before = rows[(row - 1) & 3], *from = rows[row & 3], *after = rows[(row + 2) & 3],
                     *to = lattice->array->count[1] == 1 ? from : rows[(row + 1) & 3];
        if (fitted != row) {
#pragma omp simd
            for (int k = 0; k < n; k++) {
                const cubic c = fit(is_smooth, before[k], from[k], to[k], after[k]);
                left[k] = c.left;
                right[k] = c.right;
            }
        }
        fitted = row;
#pragma omp simd
        for (int k = 0; k < n; k++)
            values[k] = cubic_at(is_smooth, (cubic){from[k], to[k], left[k], right[k]}, up);
    }
}

/* The loops are vectorized only where is_smooth is a constant. */
static void one_row(const pdw_grid_lattice *lattice, int row, double *values) {
    lattice->is_smooth ? fill_row(lattice, true, row, values) : fill_row(lattice, false, row, values);
}

static void all_rows(const pdw_grid_lattice *lattice, double *values) {
    lattice->is_smooth ? fill_all(lattice, true, values) : fill_all(lattice, false, values);
}

const pdw_cubics PDW_SIMD_NAME(pdw_grid_cubics) = {one_row, all_rows};
