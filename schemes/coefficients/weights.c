#include "schemes/coefficients/weights.h"

#include "base/lobatto.h"
#include "schemes/coefficients/wide.h"

#include <math.h>
#include <string.h>

enum { TERMS = PDW_MAX_SOURCE_NODES };

/* On x' = (z / dt) x from x = 1, each basis vector and the result of the step are functions of z. These are
 * their Taylor coefficients. */
typedef struct {
    pdw_wide basis[PDW_MAX_BASIS][TERMS];
    pdw_wide step[TERMS];
} expansion;

static void expand(const pdw_cascade *cascade, int terms, expansion *series) {
    pdw_wide *x = series->step, saved[TERMS] = {0};
    x[0] = series->basis[0][0] = pdw_wide_of(1);
    for (int s = 0; s < cascade->stage_count; s++) {
        const pdw_stage *stage = &cascade->stages[s];
        const double complex pole = cascade->poles[stage->pole];
        const pdw_wide_complex inverse =
            pdw_wide_complex_div(pdw_wide_complex_of(1), pdw_wide_complex_of(pole));
        const pdw_wide update[4] = {pdw_wide_of(stage->keep), pdw_wide_of(stage->recall),
                                    pdw_wide_of(creal(stage->gain)), pdw_wide_of(-cimag(stage->gain))};
        if (stage->save)
            memcpy(saved, x, sizeof saved);
        pdw_wide_complex y = {0};
        for (int j = 0; j < terms; j++) { /* (pole - z) y = x */
            y.re = pdw_wide_add(y.re, x[j]);
            y = pdw_wide_complex_mul(y, inverse);
            series->basis[stage->basis][j] = y.re;
            if (cimag(pole) != 0)
                series->basis[stage->basis + 1][j] = y.im;
            x[j] = pdw_wide_dot(4, update, (const pdw_wide[]){x[j], saved[j], y.re, y.im}, 1);
        }
    }
}

/* The derivatives at 0 of the Lagrange polynomial of one node, given the polynomial that vanishes at all. */
static void lagrange_derivatives(int count, const pdw_wide *nodes, const pdw_wide *vanishing, int node,
                                 pdw_wide *derivatives) {
    pdw_wide quotient = {0}, scale = pdw_wide_of(1);
    for (int j = count - 1; j >= 0; j--) {
        derivatives[j] = quotient = pdw_wide_add(vanishing[j + 1], pdw_wide_mul(quotient, nodes[node]));
        if (j != node)
            scale = pdw_wide_mul(scale, pdw_wide_sub(nodes[node], nodes[j]));
    }
    scale = pdw_wide_div(pdw_wide_of(1), scale);
    for (int j = 0; j < count; j++) {
        derivatives[j] = pdw_wide_mul(derivatives[j], scale);
        scale = pdw_wide_mul(scale, pdw_wide_of(j + 1));
    }
}

/* The Vandermonde conditions sum_i w_i c_i^j / j! = [z^j] y, for j < node_count: the step then advances the
 * polynomial through the samples as if it were part of the state. */
static void source_weights(const expansion *series, pdw_cascade *cascade) {
    const int count = cascade->node_count;
    pdw_wide nodes[TERMS], vanishing[TERMS + 1] = {pdw_wide_of(1)}, derivatives[TERMS];
    for (int i = 0; i < count; i++) {
        nodes[i] = pdw_wide_of(cascade->nodes[i]);
        for (int j = i + 1; j >= 0; j--)
            vanishing[j] =
                pdw_wide_sub(j ? vanishing[j - 1] : (pdw_wide){0}, pdw_wide_mul(vanishing[j], nodes[i]));
    }
    for (int i = 0; i < count; i++) {
        lagrange_derivatives(count, nodes, vanishing, i, derivatives);
        for (int s = 0; s < cascade->stage_count; s++) {
            pdw_stage *stage = &cascade->stages[s];
            pdw_wide_complex weight = {.re =
                                           pdw_wide_dot(count, derivatives, series->basis[stage->basis], 1)};
            if (cimag(cascade->poles[stage->pole]) != 0)
                weight.im = pdw_wide_dot(count, derivatives, series->basis[stage->basis + 1], 1);
            stage->weights[i] = pdw_wide_complex_round(weight);
        }
    }
}

/* With the nodes moved later by `shift`, the polynomial through the new samples stands in for the old ones.
 */
static void shift_stages(const pdw_cascade *cascade, int shift, pdw_stage *stages) {
    const int count = cascade->node_count;
    for (int s = 0; s < cascade->stage_count; s++) {
        stages[s] = cascade->stages[s];
        memset(stages[s].weights, 0, sizeof stages[s].weights);
        for (int i = 0; i < count; i++) {
            double values[TERMS];
            pdw_lagrange(count, cascade->nodes, cascade->nodes[i] - shift, values, NULL);
            for (int j = 0; j < count; j++)
                stages[s].weights[j] += cascade->stages[s].weights[i] * values[j];
        }
    }
}

typedef pdw_wide augmented_row[2 * PDW_MAX_BASIS];

/* Gaussian elimination with row exchanges on [A B], both n by n; B becomes A^-1 B. */
static void eliminate(int n, augmented_row *rows) {
    for (int k = 0; k < n; k++) {
        int pivot = k;
        for (int i = k + 1; i < n; i++)
            if (fabs(pdw_wide_round(rows[i][k])) > fabs(pdw_wide_round(rows[pivot][k])))
                pivot = i;
        const pdw_wide inverse = pdw_wide_div(pdw_wide_of(1), rows[pivot][k]);
        for (int j = k; j < 2 * n; j++) {
            const pdw_wide entry = rows[pivot][j];
            rows[pivot][j] = rows[k][j];
            rows[k][j] = pdw_wide_mul(entry, inverse);
        }
        for (int i = k + 1; i < n; i++)
            for (int j = k + 1; j < 2 * n; j++)
                rows[i][j] = pdw_wide_sub(rows[i][j], pdw_wide_mul(rows[i][k], rows[k][j]));
    }
    for (int k = n - 2; k >= 0; k--)
        for (int j = n; j < 2 * n; j++)
            rows[k][j] = pdw_wide_sub(
                rows[k][j], pdw_wide_dot(n - 1 - k, &rows[k][k + 1], &rows[k + 1][j], 2 * PDW_MAX_BASIS));
}

/* sum_k d_k(theta) basis_k(z) = R(theta z) through z^(deg Q). That far R agrees with exp, unless the order is
 * below deg Q; matching R rather than exp makes theta = 1 the step itself even then. */
static void output_weights(const expansion *series, pdw_cascade *cascade) {
    const int n = cascade->basis_count;
    augmented_row rows[PDW_MAX_BASIS];
    for (int j = 0; j < n; j++) {
        /* theta^j = 4^-j sum_m binom(2j, j - m) T_m(2 theta - 1), doubled for m > 0; all exact in double. */
        double binomial = 1;
        for (int m = n - 1; m >= 0; m--) {
            rows[j][m] = series->basis[m][j];
            rows[j][n + m] = (pdw_wide){0};
            if (m > j)
                continue;
            rows[j][n + m] = pdw_wide_mul(series->step[j], pdw_wide_of(ldexp(binomial, (m > 0) - 2 * j)));
            binomial = binomial * (j + m) / (j - m + 1);
        }
    }
    eliminate(n, rows);
    for (int k = 0; k < n; k++)
        for (int m = 0; m < n; m++)
            cascade->dense[k][m] = pdw_wide_round(rows[k][n + m]);
}

void pdw_weights_build(pdw_cascade *cascade) {
    expansion series = {0};
    expand(cascade, cascade->node_count > cascade->basis_count ? cascade->node_count : cascade->basis_count,
           &series);
    source_weights(&series, cascade);
    output_weights(&series, cascade);
    cascade->early_steps = cascade->nodes[0] < 0 ? (int)-cascade->nodes[0] : 0;
    for (int step = 0; step < cascade->early_steps; step++)
        shift_stages(cascade, cascade->early_steps - step, cascade->early[step]);
}
