#include "system/matrix.h"

#include <float.h>
#include <math.h>

pdw_status pdw_system_check_size(int size, pdw_error *error) {
    if (size < 1 || size > PDW_MAX_SYSTEM_SIZE)
        return PDW_RAISE(PDW_BAD_INPUT, "the size must be from 1 to %d, not %d", PDW_MAX_SYSTEM_SIZE, size);
    return PDW_OK;
}

int64_t pdw_sparse_matrix_find(const pdw_sparse_matrix *matrix, int row, int column) {
    int64_t low = matrix->starts[row], high = matrix->starts[row + 1];
    while (low < high) {
        const int64_t middle = low + (high - low) / 2;
        if (matrix->columns[middle] == column)
            return middle;
        if (matrix->columns[middle] < column)
            low = middle + 1;
        else
            high = middle;
    }
    return -1;
}

static double entry(const pdw_sparse_matrix *matrix, int row, int column) {
    const int64_t k = pdw_sparse_matrix_find(matrix, row, column);
    return k < 0 ? 0 : matrix->values[k];
}

/* An assembly that adds in different orders above and below the diagonal leaves differences of a few
 * roundings of the diagonal's size. */
static bool is_symmetric(const pdw_sparse_matrix *matrix) {
    for (int i = 0; i < matrix->size; i++)
        for (int64_t k = matrix->starts[i]; k < matrix->starts[i + 1]; k++) {
            const int j = matrix->columns[k];
            const double difference = fabs(matrix->values[k] - entry(matrix, j, i));
            if (difference > 0 && difference > 8 * DBL_EPSILON * sqrt(fabs(entry(matrix, i, i))) *
                                                   sqrt(fabs(entry(matrix, j, j))))
                return false;
        }
    return true;
}

/* A stable counting sort: `sorted` lists the entries of `order` (NULL for 0, 1, ...) by ascending key. */
static pdw_status sort_by(const int *keys, int size, size_t count, const size_t *order, size_t *sorted,
                          pdw_error *error) {
    PDW_SCRATCH(scratch);
    size_t *next = NULL;
    PDW_NEW(&scratch, next, size + 1);
    for (size_t k = 0; k < count; k++)
        next[keys[k] + 1]++;
    for (int i = 0; i < size; i++)
        next[i + 1] += next[i];
    for (size_t k = 0; k < count; k++) {
        const size_t source = order ? order[k] : k;
        sorted[next[keys[source]]++] = source;
    }
    return PDW_OK;
}

static pdw_status compress(pdw_sparse_matrix *matrix, size_t count, const int *rows, const int *columns,
                           const double *values, pdw_error *error) {
    PDW_SCRATCH(scratch);
    size_t *by_column = NULL, *by_row = NULL;
    PDW_NEW(&scratch, by_column, count);
    PDW_NEW(&scratch, by_row, count);
    PDW_TRY(sort_by(columns, matrix->size, count, NULL, by_column, error));
    PDW_TRY(sort_by(rows, matrix->size, count, by_column, by_row, error));

    PDW_NEW(&matrix->pool, matrix->starts, matrix->size + 1);
    PDW_NEW(&matrix->pool, matrix->columns, count);
    PDW_NEW(&matrix->pool, matrix->values, count);
    int64_t used = 0;
    size_t k = 0;
    for (int i = 0; i < matrix->size; i++) {
        for (; k < count && rows[by_row[k]] == i; k++) {
            const int j = columns[by_row[k]];
            if (used == matrix->starts[i] || matrix->columns[used - 1] != j)
                matrix->columns[used++] = j;
            matrix->values[used - 1] += values[by_row[k]];
            if (!isfinite(matrix->values[used - 1]))
                return PDW_RAISE(PDW_BAD_INPUT, "the entry in row %d and column %d, from 0, is not finite", i,
                                 j);
        }
        matrix->starts[i + 1] = used;
    }
    return PDW_OK;
}

pdw_status pdw_sparse_matrix_create(int size, size_t count, const int *rows, const int *columns,
                                    const double *values, pdw_sparse_matrix **matrix, pdw_error *error) {
    if (matrix)
        *matrix = NULL;
    if (!matrix || (count && !(rows && columns && values)))
        return PDW_RAISE(PDW_BAD_INPUT, "the rows, columns, values and matrix must not be NULL");
    PDW_TRY(pdw_system_check_size(size, error));
    for (size_t k = 0; k < count; k++)
        if (rows[k] < 0 || rows[k] >= size || columns[k] < 0 || columns[k] >= size)
            return PDW_RAISE(PDW_BAD_INPUT,
                             "entry %zu is in row %d and column %d, but indices run from 0 to %d", k, rows[k],
                             columns[k], size - 1);

    PDW_SCOPED(pdw_sparse_matrix_destroy) pdw_sparse_matrix *made = NULL;
    PDW_NEW_OBJECT(made);
    made->size = size;
    PDW_TRY(compress(made, count, rows, columns, values, error));
    made->symmetric = is_symmetric(made);
    *matrix = PDW_TAKE(made);
    return PDW_OK;
}

int pdw_sparse_matrix_size(const pdw_sparse_matrix *matrix) {
    return matrix ? matrix->size : 0;
}

void pdw_sparse_matrix_multiply(const pdw_sparse_matrix *matrix, const double *x, bool add, double *y) {
    for (int i = 0; i < matrix->size; i++) {
        double total = add ? y[i] : 0;
        for (int64_t k = matrix->starts[i]; k < matrix->starts[i + 1]; k++)
            total += matrix->values[k] * x[matrix->columns[k]];
        y[i] = total;
    }
}

void pdw_sparse_matrix_destroy(pdw_sparse_matrix **matrix) {
    if (matrix && *matrix) {
        pdw_pool_clear(&(*matrix)->pool);
        *matrix = NULL;
    }
}
