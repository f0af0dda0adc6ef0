#include "schemes/fit.h"

#include "schemes/response.h"

#include <math.h>
#include <string.h>

/* The real and imaginary parts at each point, and a penalty for each unknown. */
enum { ROWS = 2 * PDW_FIT_POINTS + PDW_MAX_SOURCE_NODES };
enum { RELOCATIONS = 6, ROOT_ROUNDS = 40, FRACTIONS = 12 };

/* A pole keeps this angle from the real axis, where its section would cancel, and from the imaginary one,
 * where its matrix would need pivoting. */
static const double LEAST_ANGLE = 0.03, LARGEST_POLE = 200;

/* An error of the source weights also drives the modes that a step cannot tell from the wave. */
static const double SOURCE_FACTOR = 5;

/* Minimizes |A x - b|^2 + ridge^2 |x|^2 by modified Gram-Schmidt. `columns` holds the n of A and then each b,
 * whose first n entries become its x. */
static void least_squares(int rows, int n, int sides, double ridge, double (*columns)[ROWS]) {
    double r[PDW_MAX_SOURCE_NODES][PDW_MAX_SOURCE_NODES + PDW_MAX_BASIS] = {0};
    for (int j = 0; j < n + sides; j++)
        for (int k = 0; k < n; k++)
            columns[j][rows + k] = j == k ? ridge : 0;
    for (int k = 0; k < n; k++)
        for (int j = k; j < n + sides; j++) {
            double dot = 0;
#pragma omp simd reduction(+ : dot)
            for (int i = 0; i <= rows + k; i++)
                dot += columns[k][i] * columns[j][i];
            const double share = r[k][j] = j == k ? dot : dot / r[k][k];
            for (int i = 0; j > k && i <= rows + k; i++)
                columns[j][i] -= share * columns[k][i];
        }
    for (int j = n; j < n + sides; j++)
        for (int k = n - 1; k >= 0; k--) {
            columns[j][k] = r[k][j];
            for (int l = k + 1; l < n; l++)
                columns[j][k] -= r[k][l] * columns[j][l];
        }
}

static void set_rows(const pdw_fit_band *band, int point, double complex value, double *column) {
    column[point] = sqrt(band->weight[point]) * creal(value);
    column[PDW_FIT_POINTS + point] = sqrt(band->weight[point]) * cimag(value);
}

/* The step's basis on x' = (z / dt) x from x_n = 1. Returns R(z). */
static double complex respond(int pairs, const double complex *poles, double complex z,
                              double complex *basis) {
    double complex x = basis[0] = 1;
    for (int s = 0; s < pairs; s++) {
        const double complex q = (poles[s] - z) * (conj(poles[s]) - z),
                             y = x * conj(q) / pdw_squared_modulus(q);
        basis[2 * s + 1] = y * (creal(poles[s]) - z);
        basis[2 * s + 2] = -y * cimag(poles[s]);
        x = y * (poles[s] + z) * (conj(poles[s]) + z);
    }
    return x;
}

/* Moves the poles, which are the zeros of Q, to those of Q (1 + sum_k c_k basis_k), by Weierstrass's method.
 * Any that is unstable is mirrored. */
static void relocate(int pairs, const double *c, double complex *poles) {
    double complex zeros[PDW_FIT_PAIRS], basis[PDW_FIT_BASIS];
    for (int s = 0; s < pairs; s++)
        zeros[s] = poles[s] * (1.01 + 0.02 * I);
    double moved = 1;
    for (int round = 0; round < ROOT_ROUNDS && moved > 1e-20; round++) {
        moved = 0;
        for (int s = 0; s < pairs; s++) {
            const double complex z = zeros[s];
            double complex move = 1;
            respond(pairs, poles, z, basis);
            for (int k = 0; k < 2 * pairs; k++)
                move += c[k] * basis[k + 1];
            for (int l = 0; l < pairs; l++)
                move *= (z - poles[l]) * (z - conj(poles[l])) /
                        ((l == s ? 1 : z - zeros[l]) * (z - conj(zeros[l])));
            if (isfinite(pdw_squared_modulus(move))) {
                zeros[s] -= move;
                moved += pdw_squared_modulus(move);
            }
        }
    }
    for (int s = 0; s < pairs; s++) {
        const double angle = atan2(fabs(cimag(zeros[s])), fabs(creal(zeros[s])));
        poles[s] = fmin(cabs(zeros[s]), LARGEST_POLE) *
                   cexp(I * fmin(fmax(angle, LEAST_ANGLE), M_PI / 2 - LEAST_ANGLE));
    }
}

/* R(iy) = conj(Q) / Q is exp(iy) where Q exp(iy / 2) is real. That is linear in Q, and dividing it by the
 * last |Q| makes it half the error of the phase (Sanathanan and Koerner, 1963). */
double pdw_fit_poles(int pairs, const pdw_fit_band *band, pdw_fit *fit) {
    const int n = 2 * pairs;
    double columns[PDW_FIT_BASIS][ROWS], least = INFINITY;
    double complex poles[PDW_FIT_PAIRS], basis[PDW_FIT_BASIS], halves[PDW_FIT_POINTS];
    memcpy(poles, fit->poles, sizeof poles);
    for (int j = 0; j < PDW_FIT_POINTS; j++)
        halves[j] = cexp(I * band->y[j] / 2);
    for (int round = 0;; round++) {
        double square = 0;
        for (int j = 0; j < PDW_FIT_POINTS; j++) {
            const double complex z = I * band->y[j];
            double complex turn = halves[j];
            for (int s = 0; s < pairs; s++)
                turn *= (poles[s] - z) * (conj(poles[s]) - z);
            turn *= sqrt(band->weight[j] / pdw_squared_modulus(turn));
            respond(pairs, poles, z, basis);
            for (int k = 0; k < n; k++)
                columns[k][j] = cimag(turn * basis[k + 1]);
            columns[n][j] = -cimag(turn);
            square += 4 * columns[n][j] * columns[n][j];
        }
        const bool has_settled = fabs(square - least) < 0.02 * square;
        if (square < least) {
            least = square;
            memcpy(fit->poles, poles, sizeof poles);
        }
        if (has_settled || round == RELOCATIONS)
            return sqrt(least);
        least_squares(PDW_FIT_POINTS, n, 1, 1e-15, columns);
        relocate(pairs, columns[n], poles);
    }
}

/* On [0, 1], ascending. */
static double chebyshev_point(int k, int count) {
    return (1 - cos(M_PI * (k + 0.5) / count)) / 2;
}

/* A wave exp(z t / dt) comes through every solve exactly, however stiff the system, if the source weights
 * make each vector of the basis from its samples. The output weights make the wave from the basis. What lies
 * outside the band is noise to both, and so sets the penalty on their size. */
void pdw_fit_weights(int pairs, const pdw_fit_band *band, pdw_fit *fit) {
    const int n = 2 * pairs + 1, terms = PDW_MAX_BASIS,
              nodes = (int)fmin(band->y[PDW_FIT_POINTS - 1] + 16, PDW_MAX_SOURCE_NODES);
    const double ridge = fmax(sqrt(band->outside), 1e-14);
    double columns[PDW_MAX_SOURCE_NODES + PDW_FIT_BASIS][ROWS];
    double complex basis[PDW_FIT_POINTS][PDW_FIT_BASIS];
    fit->node_count = nodes;
    for (int j = 0; j < PDW_FIT_POINTS; j++) {
        respond(pairs, fit->poles, I * band->y[j], basis[j]);
        for (int k = 1; k < n; k++)
            set_rows(band, j, basis[j][k], columns[nodes + k - 1]);
        for (int i = 0; i < nodes; i++)
            set_rows(band, j, cexp(2 * I * band->y[j] * chebyshev_point(i, nodes)), columns[i]);
    }
    least_squares(2 * PDW_FIT_POINTS, nodes, n - 1, ridge, columns);
    for (int k = 0; k < n - 1; k++)
        memcpy(fit->sources[k], columns[nodes + k], nodes * sizeof(double));

    for (int j = 0; j < PDW_FIT_POINTS; j++) {
        for (int k = 0; k < n; k++)
            set_rows(band, j, basis[j][k], columns[k]);
        for (int q = 0; q < terms; q++)
            set_rows(band, j, cexp(I * band->y[j] * chebyshev_point(q, terms)), columns[n + q]);
    }
    least_squares(2 * PDW_FIT_POINTS, n, terms, ridge / 10, columns);
    memset(fit->dense, 0, sizeof fit->dense);
    for (int m = 0; m < terms; m++)
        for (int q = 0; q < terms; q++) {
            const double factor = (m ? 2.0 : 1.0) / terms * cos(m * M_PI * (1 - (q + 0.5) / terms));
            for (int k = 0; k < n; k++)
                fit->dense[k][m] += factor * columns[n + q][k];
        }
}

void pdw_fit_cascade(int pairs, const pdw_fit *fit, pdw_cascade *cascade) {
    *cascade = (pdw_cascade){.pole_count = pairs,
                             .stage_count = pairs,
                             .node_count = (int)fit->node_count,
                             .basis_count = 2 * pairs + 1,
                             .extra_terms = PDW_MAX_BASIS - 2 * pairs - 1};
    memcpy(cascade->dense, fit->dense, sizeof fit->dense);
    for (int i = 0; i < cascade->node_count; i++)
        cascade->nodes[i] = 2 * chebyshev_point(i, cascade->node_count);
    for (int s = 0; s < pairs; s++) {
        const double complex pole = cascade->poles[s] = fit->poles[s];
        pdw_stage *stage = &cascade->stages[s];
        *stage = (pdw_stage){
            .pole = s, .keep = 1, .gain = 4 * I * pole * creal(pole) / cimag(pole), .basis = 2 * s + 1};
        for (int i = 0; i < cascade->node_count; i++)
            stage->weights[i] = CMPLX(fit->sources[stage->basis - 1][i], fit->sources[stage->basis][i]);
    }
}

/* The square of what the source weights miss of a wave, as it enters the state. */
static double source_error(const pdw_cascade *cascade, double y, const double complex *basis) {
    double complex samples[PDW_MAX_SOURCE_NODES];
    double square = 0;
    for (int i = 0; i < cascade->node_count; i++)
        samples[i] = cexp(I * y * cascade->nodes[i]);
    for (const pdw_stage *stage = cascade->stages; stage < cascade->stages + cascade->stage_count; stage++) {
        double complex real = basis[stage->basis], imaginary = basis[stage->basis + 1];
        for (int i = 0; i < cascade->node_count; i++) {
            real -= creal(stage->weights[i]) * samples[i];
            imaginary -= cimag(stage->weights[i]) * samples[i];
        }
        square +=
            pdw_squared_modulus(stage->gain) * (pdw_squared_modulus(real) + pdw_squared_modulus(imaginary));
    }
    return square;
}

/* The phase adds up over the steps, and the output between them does not; their errors are about orthogonal.
 * No frequency counts for more than twice its amplitude in the first. The weights amplify what lies outside
 * the band. */
double pdw_fit_error(int pairs, const pdw_fit *fit, const pdw_fit_band *band, double steps) {
    pdw_cascade cascade;
    pdw_fit_cascade(pairs, fit, &cascade);
    double weights[FRACTIONS][PDW_MAX_BASIS], between[FRACTIONS] = {0}, square = 4 * band->outside, worst = 0;
    for (int q = 0; q < FRACTIONS; q++) {
        pdw_cascade_dense_weights(&cascade, (q + 1.0) / FRACTIONS, weights[q]);
        for (int k = 1; k < cascade.basis_count; k++)
            between[q] += band->outside * pow(weights[q][k] / cabs(fit->poles[(k - 1) / 2]), 2);
    }
    for (const pdw_stage *stage = cascade.stages; stage < cascade.stages + pairs; stage++)
        for (int i = 0; i < cascade.node_count; i++)
            square += band->outside * pdw_squared_modulus(stage->gain * stage->weights[i]);
    for (int j = 0; j < PDW_FIT_POINTS; j++) {
        if (band->weight[j] == 0)
            continue;
        const double complex z = I * band->y[j], turn = cexp(z / FRACTIONS);
        double complex basis[PDW_FIT_BASIS], wave = 1;
        const double lag = pdw_squared_modulus(respond(pairs, fit->poles, z, basis) - cexp(z));
        square +=
            band->weight[j] * (fmin(steps * steps * lag, 4) +
                               SOURCE_FACTOR * SOURCE_FACTOR * source_error(&cascade, band->y[j], basis));
        for (int q = 0; q < FRACTIONS; q++) {
            double complex missed = wave *= turn;
            for (int k = 0; k < cascade.basis_count; k++)
                missed -= weights[q][k] * basis[k];
            between[q] += band->weight[j] * pdw_squared_modulus(missed);
            worst = fmax(worst, between[q]);
        }
    }
    /* Few waves travel through all the steps, but all are read between them; so that counts double. */
    return sqrt(square + 2 * worst);
}

bool pdw_fit_is_valid(int pairs, const pdw_fit *fit) {
    bool is_valid = fit->dropped > 0 && fit->dropped < 1 && fit->node_count >= 1 &&
                    fit->node_count <= PDW_MAX_SOURCE_NODES;
    for (int s = 0; s < pairs; s++)
        is_valid &= creal(fit->poles[s]) > 0 && cimag(fit->poles[s]) > 0 && isfinite(cabs(fit->poles[s]));
    return is_valid;
}
