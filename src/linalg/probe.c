#include "linalg/probe.h"

#include <math.h>

/* Stable factors reach 1e-14; the loss from a small pivot is its reciprocal. */
static const double ROUND_OFF = 1e-12;
static const double ERROR_PER_DROP = 10;

double pdw_diagonal_scale(const pdw_matrix *matrix, int j) {
    int64_t k = matrix->pattern->starts[j];
    while (matrix->pattern->rows[k] < j)
        k++;
    const double *a = matrix->values + k * pdw_parts(&matrix->options);
    const double size = fabs(a[0]) + (matrix->options.is_complex ? fabs(a[1]) : 0);
    return isnormal(size) ? ldexp(1, -(int)floor(0.5 * (ilogb(size) + 1))) : 1;
}

/* y += A x, for a real x with the given stride and y[size][parts]. */
static inline void add_product(const pdw_matrix *matrix, int parts, const double *restrict x, size_t stride,
                               double *restrict y) {
    const pdw_pattern *pattern = matrix->pattern;
    for (int j = 0; j < pattern->size; j++) {
        const int64_t first = pattern->starts[j], end = pattern->starts[j + 1];
        double mirrored[2] = {0, 0};
        for (int64_t k = first; k < end; k++) {
            const size_t i = pattern->rows[k];
            const double x_i = k > first ? x[i * stride] : 0;
            for (int part = 0; part < parts; part++) {
                const double a = matrix->values[k * parts + part];
                y[i * parts + part] += a * x[j * stride];
                mirrored[part] += a * x_i;
            }
        }
        for (int part = 0; pattern->symmetric && part < parts; part++)
            y[(size_t)j * parts + part] += mirrored[part];
    }
}

static void multiply(const pdw_matrix *matrix, const double *x, size_t stride, double *y) {
    if (matrix->options.is_complex)
        add_product(matrix, 2, x, stride, y);
    else
        add_product(matrix, 1, x, stride, y);
}

/* The larger one, or NaN if either is. */
static double worse(double a, double b) {
    return a > b || isnan(a) ? a : b;
}

/* The largest entry of the scaled A e, for e[size][parts][columns] in its first column. */
static pdw_status measure_residual(const pdw_matrix *matrix, const double *scales, const double *e,
                                   double *residual, pdw_error *error) {
    const size_t size = matrix->pattern->size, parts = pdw_parts(&matrix->options);
    const size_t columns = matrix->options.columns;
    PDW_SCRATCH(scratch);
    double *of_real, *of_imaginary;
    PDW_NEW(&scratch, of_real, size * parts);
    PDW_NEW(&scratch, of_imaginary, size * parts);
    multiply(matrix, e, parts * columns, of_real);
    if (parts == 2)
        multiply(matrix, e + columns, parts * columns, of_imaginary);
    *residual = 0;
    for (size_t i = 0; i < size; i++) {
        const double *u = of_real + i * parts, *v = of_imaginary + i * parts;
        *residual = worse(*residual, scales[i] * (parts == 2 ? hypot(u[0] - v[1], u[1] + v[0]) : fabs(u[0])));
    }
    return PDW_OK;
}

pdw_status pdw_probe_factor(const pdw_matrix *matrix, pdw_factor *factor, bool *sound, pdw_error *error) {
    const size_t size = matrix->pattern->size, parts = pdw_parts(&matrix->options);
    const size_t columns = matrix->options.columns;
    PDW_SCRATCH(scratch);
    double *scales, *exact, *b, *x;
    PDW_NEW(&scratch, scales, size);
    PDW_NEW(&scratch, exact, size);
    PDW_NEW(&scratch, b, size * parts);
    PDW_NEW(&scratch, x, size * parts * columns);

    /* A smooth part and a rough one, from the golden ratio's multiples. */
    for (size_t i = 0; i < size; i++) {
        scales[i] = pdw_diagonal_scale(matrix, (int)i);
        exact[i] = scales[i] * (0.5 + (uint64_t)((i + 1) * 0x9e3779b97f4a7c15U) * 0x1p-65);
    }
    multiply(matrix, exact, 1, b);
    for (size_t i = 0; i < size * parts; i++)
        x[i * columns] = b[i];
    PDW_TRY(pdw_factor_solve(factor, x, error));

    double largest = 0, residual = 0;
    for (size_t i = 0; i < size; i++) {
        x[i * parts * columns] -= exact[i];
        for (size_t part = 0; part < parts; part++)
            largest = worse(largest, fabs(x[(i * parts + part) * columns]) / scales[i]);
    }
    if (!(largest <= ROUND_OFF + ERROR_PER_DROP * matrix->options.drop))
        PDW_TRY(measure_residual(matrix, scales, x, &residual, error));
    *sound = residual <= ROUND_OFF;
    return PDW_OK;
}
