#include "linalg/soundness.h"

#include <math.h>
#include <string.h>

/* Stable factors reach 1e-14; the loss from a small pivot is its reciprocal. */
static const double ROUND_OFF = 1e-12;

void pdw_diagonal_scales(const pdw_matrix *matrix, double *scales) {
    const pdw_pattern *pattern = matrix->pattern;
    for (int j = 0; j < pattern->size; j++) {
        int64_t k = pattern->starts[j];
        while (!pattern->symmetric && pattern->rows[k] < j)
            k++;
        const double *a = matrix->values + k * pdw_parts(matrix);
        scales[j] = fabs(a[0]) + (matrix->is_complex ? fabs(a[1]) : 0);
    }
    /* A loop of its own, so that the cache misses of the first overlap. */
    for (int j = 0; j < pattern->size; j++) {
        int exponent;
        frexp(scales[j], &exponent);
        scales[j] = isnormal(scales[j]) ? ldexp(1, -(exponent - (exponent & 1)) / 2) : 1;
    }
}

/* A real or complex value; the second half of a real one is unused. */
typedef double value __attribute__((vector_size(16)));

static inline value value_at(int parts, const double *at) {
    return (value){at[0], parts == 2 ? at[1] : 0};
}

static inline void add_to(int parts, double *at, value term) {
    const value sum = value_at(parts, at) + term;
    memcpy(at, &sum, parts * sizeof *at);
}

/* y += A x, for a real x with the given stride and y[size][parts]. */
static inline void add_product(const pdw_matrix *matrix, int parts, const double *x, size_t stride,
                               double *y) {
    enum { PREFETCH = 256 }; /* entries */
    const pdw_pattern pattern = *matrix->pattern;
    const double *values = matrix->values;
    for (size_t j = 0; j < (size_t)pattern.size; j++) {
        const int64_t first = pattern.starts[j], end = pattern.starts[j + 1];
        const double x_j = x[j * stride];
        value mirrored = {0};
        add_to(parts, y + (size_t)pattern.rows[first] * parts, value_at(parts, values + first * parts) * x_j);
        for (int64_t k = first + 1; k < end; k++) {
            const size_t i = pattern.rows[k];
            const value a = value_at(parts, values + k * parts);
            __builtin_prefetch(values + (k + PREFETCH) * parts);
            add_to(parts, y + i * parts, a * x_j);
            mirrored += a * x[i * stride];
        }
        if (pattern.symmetric)
            add_to(parts, y + j * parts, mirrored);
    }
}

static void multiply(const pdw_matrix *matrix, const double *x, size_t stride, double *y) {
    if (matrix->is_complex)
        add_product(matrix, 2, x, stride, y);
    else
        add_product(matrix, 1, x, stride, y);
}

/* The larger one, or NaN if either is. */
static double worse(double a, double b) {
    return a > b || isnan(a) ? a : b;
}

/* The largest entry of the scaled A e, for e[size][parts]. */
static pdw_status measure_residual(const pdw_matrix *matrix, const double *e, double *residual,
                                   pdw_error *error) {
    const size_t size = matrix->pattern->size, parts = pdw_parts(matrix);
    PDW_SCRATCH(scratch);
    double *of_real, *of_imaginary;
    PDW_NEW(&scratch, of_real, size * parts);
    PDW_NEW(&scratch, of_imaginary, size * parts);
    multiply(matrix, e, parts, of_real);
    if (parts == 2)
        multiply(matrix, e + 1, parts, of_imaginary);
    *residual = 0;
    for (size_t i = 0; i < size; i++) {
        const double *u = of_real + i * parts, *v = of_imaginary + i * parts;
        *residual =
            worse(*residual, matrix->scales[i] * (parts == 2 ? hypot(u[0] - v[1], u[1] + v[0]) : fabs(u[0])));
    }
    return PDW_OK;
}

pdw_status pdw_factor_check(const pdw_matrix *matrix, pdw_factor *factor, double leeway, bool *is_sound,
                            pdw_error *error) {
    const size_t size = matrix->pattern->size, parts = pdw_parts(matrix);
    PDW_SCRATCH(scratch);
    const double *scales = matrix->scales;
    double *exact, *x;
    PDW_NEW(&scratch, exact, size);
    PDW_NEW(&scratch, x, size * parts);

    /* A smooth part and a rough one, from the golden ratio's multiples. */
    for (size_t i = 0; i < size; i++)
        exact[i] = scales[i] * (0.5 + (uint64_t)((i + 1) * 0x9e3779b97f4a7c15U) * 0x1p-65);
    multiply(matrix, exact, 1, x);
    PDW_TRY(pdw_factor_solve(factor, x, error));

    double largest = 0, residual = 0;
    for (size_t i = 0; i < size; i++) {
        x[i * parts] -= exact[i];
        for (size_t part = 0; part < parts; part++)
            largest = worse(largest, fabs(x[i * parts + part]) / scales[i]);
    }
    if (!(largest <= ROUND_OFF))
        PDW_TRY(measure_residual(matrix, x, &residual, error));
    *is_sound = residual <= fmax(ROUND_OFF, leeway);
    return PDW_OK;
}
