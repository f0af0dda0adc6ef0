#include "solve/observers/step_field.h"

#include "base/lobatto.h"

#include <math.h>

/* Newton's method on the Legendre polynomial. */
pdw_gauss_rule pdw_gauss_rule_of(int count) {
    pdw_gauss_rule rule = {.count = count};
    for (int k = 0; k < count; k++) {
        double x = -cos(M_PI * (k + 0.75) / (count + 0.5)), slope = 1;
        for (int round = 0; round < 8; round++) {
            double value = 1, previous = 0;
            for (int n = 1; n <= count; n++) {
                const double next = ((2 * n - 1) * x * value - (n - 1) * previous) / n;
                previous = value;
                value = next;
            }
            slope = count * (previous - x * value) / (1 - x * x);
            x -= value / slope;
        }
        rule.points[k] = (1 + x) / 2;
        rule.weights[k] = 1 / ((1 - x * x) * slope * slope);
    }
    return rule;
}

void pdw_step_field_combine(const pdw_step_field *field, const double *weights, size_t first, double *sum) {
    const int count = pdw_step_field_block(field, first);
    for (int k = 0; k < field->rule.count; k++) {
        const double *u = field->u + k * field->size + first, weight = weights[k];
#pragma omp simd
        for (int i = 0; i < count; i++)
            sum[i] += weight * u[i];
    }
}

/* Over four radians, the largest rule integrates the exponential times any of the polynomials to round-off.
 */
void pdw_fourier_weights(const pdw_gauss_rule *rule, double phase, double complex *weights) {
    const pdw_gauss_rule fine = pdw_gauss_rule_of(PDW_MAX_BASIS);
    const int pieces = 1 + (int)(phase / 4);
    for (int k = 0; k < rule->count; k++)
        weights[k] = 0;
    for (int piece = 0; piece < pieces; piece++)
        for (int q = 0; q < fine.count; q++) {
            const double s = (piece + fine.points[q]) / pieces;
            const double complex factor = fine.weights[q] / pieces * cexp(-I * phase * s);
            double values[PDW_MAX_BASIS];
            pdw_lagrange(rule->count, rule->points, s, values, NULL);
            for (int k = 0; k < rule->count; k++)
                weights[k] += factor * values[k];
        }
}
