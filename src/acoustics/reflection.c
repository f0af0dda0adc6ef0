/* On 0 <= x <= 1, (u' / e)' = decay^2 e u with the stretch e = 1 + s / p and u(1) = 0. Eliminating
 * every node from the far end on leaves the admittance Y at x = 0, and R = (decay - Y) / (decay + Y). */
#include "acoustics/reflection.h"

#include "acoustics/element.h"

enum { LANES = 8 };

/* One number for each of several waves, laid out for the compiler to vectorize. */
typedef struct {
    double re[LANES], im[LANES];
} lanes;

/* The lower triangle of an element's stiffness matrix, and its masses. */
typedef struct {
    double complex stiffness[PDW_MAX_POINTS][PDW_MAX_POINTS], mass[PDW_MAX_POINTS];
} element;

static double squared(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

static void assemble(const pdw_reference *reference, double from, double to, double complex strength,
                     element *made) {
    const int side = reference->side;
    const double half = (to - from) / 2, *d = reference->derivative;
    double complex weight[PDW_MAX_POINTS];
    for (int m = 0; m < side; m++) {
        const double complex stretch =
            1 + strength * pdw_layer_profile(1, from + half * (1 + reference->points[m]));
        made->mass[m] = stretch * (reference->weights[m] * half);
        weight[m] = conj(stretch) * (reference->weights[m] / (half * squared(stretch)));
    }
    for (int i = 0; i < side; i++)
        for (int j = 0; j <= i; j++) {
            double complex sum = 0;
            for (int m = 0; m < side; m++)
                sum += weight[m] * (d[m * side + i] * d[m * side + j]);
            made->stiffness[i][j] = sum;
        }
}

static inline lanes in_all(double complex z) {
    lanes all;
    for (int l = 0; l < LANES; l++) {
        all.re[l] = creal(z);
        all.im[l] = cimag(z);
    }
    return all;
}

/* a -= b c */
static inline void subtract_product(lanes *restrict a, const lanes *restrict b, const lanes *restrict c) {
    for (int l = 0; l < LANES; l++) {
        a->re[l] -= b->re[l] * c->re[l] - b->im[l] * c->im[l];
        a->im[l] -= b->re[l] * c->im[l] + b->im[l] * c->re[l];
    }
}

/* Carries the admittance from the node `last` to node 0. */
static void eliminate(const element *e, int last, const lanes *minus_square, lanes *admittance) {
    lanes a[PDW_MAX_POINTS][PDW_MAX_POINTS];
    for (int i = 0; i <= last; i++) {
        for (int j = 0; j <= i; j++)
            a[i][j] = in_all(e->stiffness[i][j]);
        const lanes mass = in_all(e->mass[i]);
        subtract_product(&a[i][i], minus_square, &mass);
    }
    const lanes minus_one = in_all(-1);
    subtract_product(&a[last][last], admittance, &minus_one);
    for (int k = last; k >= 0; k--) {
        *admittance = a[k][k];
        lanes minus_inverse;
        for (int l = 0; l < LANES; l++) {
            const double scale = 1 / (a[k][k].re[l] * a[k][k].re[l] + a[k][k].im[l] * a[k][k].im[l]);
            minus_inverse.re[l] = -a[k][k].re[l] * scale;
            minus_inverse.im[l] = a[k][k].im[l] * scale;
        }
        for (int i = 0; i < k; i++) {
            lanes factor = {0};
            subtract_product(&factor, &a[k][i], &minus_inverse);
            for (int j = 0; j <= i; j++)
                subtract_product(&a[i][j], &factor, &a[k][j]);
        }
    }
}

void pdw_layer_misfit(const pdw_reference *reference, int count, double growth, double strength,
                      double complex phase, const double complex decay[PDW_LAYER_WAVES],
                      double misfit[PDW_LAYER_WAVES]) {
    lanes minus_square[PDW_LAYER_WAVES / LANES], admittance[PDW_LAYER_WAVES / LANES] = {0};
    for (int j = 0; j < PDW_LAYER_WAVES; j++) {
        minus_square[j / LANES].re[j % LANES] = -creal(decay[j] * decay[j]);
        minus_square[j / LANES].im[j % LANES] = -cimag(decay[j] * decay[j]);
    }
    const double complex scaled = strength / phase;
    double to = 1;
    for (int k = count - 1; k >= 0; k--) {
        const double from = pdw_layer_start(count, growth, k);
        element e;
        assemble(reference, from, to, scaled, &e);
        for (int j = 0; j < PDW_LAYER_WAVES; j += LANES)
            eliminate(&e, reference->order - (k == count - 1), &minus_square[j / LANES],
                      &admittance[j / LANES]);
        to = from;
    }
    const double complex stretched = 1 + scaled * pdw_layer_profile(1, 1) / 3;
    for (int j = 0; j < PDW_LAYER_WAVES; j++) {
        const double complex y = CMPLX(admittance[j / LANES].re[j % LANES],
                                       admittance[j / LANES].im[j % LANES]),
                             exponent = -2 * decay[j] * stretched,
                             exact = creal(exponent) < -40 ? 0 : -cexp(exponent);
        misfit[j] = sqrt(squared(decay[j] - y - exact * (decay[j] + y)) / squared(decay[j] + y));
    }
}
