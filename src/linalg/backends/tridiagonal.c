/* A = L D U with unit bidiagonal L and U, without pivoting: the skeleton of a mesh of intervals. */
#include "linalg/backend.h"

#include <complex.h>

typedef struct {
    double complex lower, inverse, upper; /* L(j, j-1), 1 / D(j), U(j, j+1) */
} row;

typedef struct {
    int size;
    bool is_complex;
    row *rows;
} bidiagonals;

bool pdw_pattern_is_tridiagonal(const pdw_pattern *pattern) {
    for (int j = 0; j < pattern->size; j++)
        if (pattern->rows[pattern->starts[j]] < j - 1 || pattern->rows[pattern->starts[j + 1] - 1] > j + 1)
            return false;
    return true;
}

static pdw_status analyse(const pdw_pattern *pattern, pdw_phase *symbolic, pdw_error *error) {
    (void)symbolic;
    if (!pdw_pattern_is_tridiagonal(pattern))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "solver tridiagonal takes only the tridiagonal matrices of 1D meshes");
    return PDW_OK;
}

static double complex entry(const pdw_matrix *matrix, int i, int j) {
    const pdw_pattern *pattern = matrix->pattern;
    const int column = pattern->symmetric && i < j ? i : j, wanted = i + j - column;
    if (column < 0 || column >= pattern->size)
        return 0;
    for (int64_t k = pattern->starts[column]; k < pattern->starts[column + 1]; k++)
        if (pattern->rows[k] == wanted)
            return matrix->is_complex ? matrix->values[2 * k] + I * matrix->values[2 * k + 1]
                                      : matrix->values[k];
    return 0;
}

static pdw_status factor(void *symbolic, const pdw_matrix *matrix, pdw_phase *numeric, pdw_error *error) {
    (void)symbolic;
    bidiagonals *lu;
    PDW_NEW(&numeric->pool, lu, 1);
    *lu = (bidiagonals){.size = matrix->pattern->size, .is_complex = matrix->is_complex};
    PDW_NEW(&numeric->pool, lu->rows, lu->size);
    row previous = {0};
    for (int j = 0; j < lu->size; j++) {
        const double complex below = entry(matrix, j, j - 1);
        const double complex inverse = 1 / (entry(matrix, j, j) - below * previous.upper);
        previous = lu->rows[j] = (row){below * previous.inverse, inverse, inverse * entry(matrix, j, j + 1)};
    }
    numeric->data = lu;
    numeric->bytes = numeric->traffic = numeric->pool.bytes;
    return PDW_OK;
}

static void solve_real(const row *rows, int size, size_t stride, double *x) {
    double last = 0;
    for (int j = 0; j < size; j++)
        last = x[j * stride] -= creal(rows[j].lower) * last;
    for (int j = size - 1; j >= 0; j--)
        last = x[j * stride] = creal(rows[j].inverse) * x[j * stride] - creal(rows[j].upper) * last;
}

static void solve_complex(const row *rows, int size, size_t stride, double *real, double *imaginary) {
    double u = 0, v = 0;
    for (int j = 0; j < size; j++) {
        const double a = creal(rows[j].lower), b = cimag(rows[j].lower);
        const double next = real[j * stride] - a * u + b * v;
        v = imaginary[j * stride] = imaginary[j * stride] - a * v - b * u;
        u = real[j * stride] = next;
    }
    for (int j = size - 1; j >= 0; j--) {
        const double a = creal(rows[j].upper), b = cimag(rows[j].upper);
        const double c = creal(rows[j].inverse), d = cimag(rows[j].inverse);
        const double p = real[j * stride], q = imaginary[j * stride];
        const double next = c * p - d * q - a * u + b * v;
        v = imaginary[j * stride] = c * q + d * p - a * v - b * u;
        u = real[j * stride] = next;
    }
}

static pdw_status solve(void *numeric, size_t columns, double *x, pdw_error *error) {
    (void)error;
    const bidiagonals *lu = numeric;
    for (size_t c = 0; c < columns; c++)
        if (lu->is_complex)
            solve_complex(lu->rows, lu->size, 2 * columns, x + c, x + columns + c);
        else
            solve_real(lu->rows, lu->size, columns, x + c);
    return PDW_OK;
}

const pdw_backend pdw_backend_tridiagonal = {.name = "tridiagonal",
                                             .takes_complex = true,
                                             .takes_unsymmetric = true,
                                             .needs_check = true,
                                             .analyse = analyse,
                                             .factor = factor,

                                             .solve = solve};
