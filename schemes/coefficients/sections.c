/* Below, r = (lambda - z)^-1 for the pole lambda of a section. */
#include "schemes/coefficients/sections.h"

#include "schemes/coefficients/rational.h"

#include <stdlib.h>

static void add_stage(pdw_cascade *cascade, pdw_stage stage) {
    stage.pole = cascade->pole_count - 1;
    stage.basis = cascade->basis_count;
    cascade->basis_count += cimag(cascade->poles[stage.pole]) == 0 ? 1 : 2;
    cascade->stages[cascade->stage_count++] = stage;
}

static int by_imaginary_part(const void *a, const void *b) {
    const double left = cimag(*(const double complex *)a), right = cimag(*(const double complex *)b);
    return (left > right) - (left < right);
}

/* All-pass sections, so that no partial product exceeds 1 on the imaginary axis. Each gain follows from its
 * rounded pole, which leaves one rounding, that of Im c, between |R(iy)| and 1. */
static pdw_status diagonal_pade(const pdw_rational *rational, pdw_cascade *cascade, pdw_error *error) {
    double complex poles[PDW_MAX_DEGREE];
    int count;
    PDW_TRY(pdw_polynomial_roots(&rational->denominator, poles, &count, error));
    qsort(poles, count, sizeof *poles, by_imaginary_part);
    for (int i = 0; i < count; i++) {
        const double re = creal(poles[i]), im = cimag(poles[i]);
        cascade->poles[cascade->pole_count++] = poles[i];
        if (im == 0)
            add_stage(cascade, (pdw_stage){.keep = -1, .gain = 2 * re});
        else
            add_stage(cascade, (pdw_stage){.keep = 1, .gain = -4 * re + I * (double)(4.0L * re * re / im)});
    }
    return PDW_OK;
}

/* (1 + n1 z) / Q(z) = Re(c r) for a quadratic Q, with c = i (1 + n1 lambda) |lambda|^2 / Im lambda. */
static pdw_status radau(const pdw_rational *rational, pdw_cascade *cascade, pdw_error *error) {
    PDW_TRY(pdw_polynomial_roots(&rational->denominator, cascade->poles, &cascade->pole_count, error));
    const long double complex pole = cascade->poles[0];
    const long double slope = pdw_wide_round(rational->numerator.c[1]);
    add_stage(cascade, (pdw_stage){.gain = I * (1 + slope * pole) * pole * conjl(pole) / cimagl(pole)});
    return PDW_OK;
}

/* Small zeros go first. The partial products then stay nearest to exponentials, and so the source weights
 * small: for ls11-3, a step's round-off ranges from 1e-15 to 1e-10 over the orders of its sections. */
static int by_modulus(const void *a, const void *b) {
    const double left = cabs(*(const double complex *)a), right = cabs(*(const double complex *)b);
    return (left > right) - (left < right);
}

/* (1 - z/q) / (1 - z/lambda) = a + b r for each zero q; a pair is |a|^2 + r (2 Re(a conj b) + |b|^2 r). */
static pdw_status single_pole(const pdw_rational *rational, double pole, pdw_cascade *cascade,
                              pdw_error *error) {
    double complex zeros[PDW_MAX_DEGREE];
    int count;
    PDW_TRY(pdw_polynomial_roots(&rational->numerator, zeros, &count, error));
    qsort(zeros, count, sizeof *zeros, by_modulus);
    cascade->poles[cascade->pole_count++] = pole;
    for (int i = 0; i < count; i++) {
        const long double complex a = pole / (long double complex)zeros[i], b = pole * (1 - a);
        if (cimag(zeros[i]) == 0) {
            add_stage(cascade, (pdw_stage){.keep = creall(a), .gain = b});
        } else {
            add_stage(
                cascade,
                (pdw_stage){.save = true, .keep = 2 * creall(a * conjl(b)), .gain = creall(b * conjl(b))});
            add_stage(cascade, (pdw_stage){.recall = creall(a * conjl(a)), .gain = 1});
        }
    }
    while (cascade->stage_count < rational->denominator.degree) /* zeros at infinity */
        add_stage(cascade, (pdw_stage){.gain = pole});
    return PDW_OK;
}

pdw_status pdw_sections_build(const pdw_recipe *recipe, pdw_cascade *cascade, pdw_error *error) {
    const pdw_rational rational = pdw_rational_of(recipe);
    cascade->basis_count = 1;
    if (recipe->gamma > 0)
        return single_pole(&rational, 1 / recipe->gamma, cascade, error);
    return (recipe->numerator_degree == recipe->degree ? diagonal_pade : radau)(&rational, cascade, error);
}
