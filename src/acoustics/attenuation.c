#include "acoustics/attenuation.h"

#include <lapacke.h>
#include <math.h>

enum { SAMPLES = PDW_BAND_SAMPLES };
static const double ALLOWED_MISFIT =
    0.008; /* below 1%, to leave room for the frequencies between the samples */

/* Chebyshev spacing in log frequency makes the least-squares fit nearly minimax. */
double pdw_band_sample(const pdw_band *band, int k) {
    return 2 * M_PI * band->low * pow(band->high / band->low, (1 - cos(M_PI * k / (SAMPLES - 1))) / 2);
}

double complex pdw_solid_compliance(const pdw_relaxation *relaxation, const double *strengths, double omega) {
    double complex sum = 1;
    for (int l = 0; l < relaxation->count; l++)
        sum += strengths[l] * relaxation->rates[l] / CMPLX(relaxation->rates[l], omega);
    return sum;
}

/* Q Im + Re = 0, for the compressibility, is linear in the strengths. */
pdw_solid pdw_solid_fit(const pdw_relaxation *relaxation, double quality) {
    const int count = relaxation->count;
    double matrix[PDW_MAX_MECHANISMS][SAMPLES], target[SAMPLES], work[2 * SAMPLES], omega[SAMPLES];
    for (int k = 0; k < SAMPLES; k++) {
        omega[k] = pdw_band_sample(&relaxation->band, k);
        target[k] = 1 / quality;
        for (int l = 0; l < count; l++) {
            const double ratio = omega[k] / relaxation->rates[l];
            matrix[l][k] = (ratio - 1 / quality) / (1 + ratio * ratio);
        }
    }
    pdw_solid solid = {.quality = quality};
    if (LAPACKE_dgels_work(LAPACK_COL_MAJOR, 'N', SAMPLES, count, 1, matrix[0], SAMPLES, target, SAMPLES,
                           work, 2 * SAMPLES))
        solid.misfit = INFINITY;
    for (int l = 0; l < count; l++) {
        solid.strengths[l] = target[l];
        if (!(target[l] >= 0))
            solid.misfit = INFINITY;
    }
    for (int k = 0; k < SAMPLES; k++) {
        const double complex compressibility = pdw_solid_compliance(relaxation, solid.strengths, omega[k]);
        solid.misfit =
            fmax(solid.misfit, fabs(creal(compressibility) / cimag(compressibility) / quality + 1));
    }
    const double slowness = creal(
        csqrt(pdw_solid_compliance(relaxation, solid.strengths, 2 * M_PI * relaxation->band.reference)));
    solid.unrelaxed = 1 / (slowness * slowness);
    return solid;
}

/* Rates at even steps in log frequency, centred on the band, the outer two pushed out by `flare`. */
static pdw_relaxation spread_rates(const pdw_band *band, int count, double step, double flare) {
    pdw_relaxation relaxation = {.band = *band, .count = count};
    for (int l = 0; l < count; l++) {
        const double push = flare * ((l == count - 1) - (l == 0));
        relaxation.rates[l] =
            2 * M_PI * sqrt(band->low * band->high) * exp(step * (l - (count - 1) / 2.0) + push);
    }
    return relaxation;
}

static double best_rates(const pdw_band *band, int count, double lowest_quality, pdw_relaxation *best) {
    double least = INFINITY;
    *best = spread_rates(band, count, 2, 0);
    for (int step = 8; step <= 40; step++)
        for (int flare = 0; flare < 4; flare++) {
            const pdw_relaxation candidate = spread_rates(band, count, 0.075 * step, 0.2 * flare);
            double misfit = pdw_solid_fit(&candidate, lowest_quality).misfit;
            if (misfit < least)
                misfit = fmax(misfit, pdw_solid_fit(&candidate, 1e6 * lowest_quality).misfit);
            if (misfit < least) {
                least = misfit;
                *best = candidate;
            }
        }
    return least;
}

/* If the band asks for so many mechanisms that some strength would be negative, fewer are taken. */
pdw_relaxation pdw_relaxation_design(const pdw_band *band, double lowest_quality) {
    pdw_relaxation relaxation;
    int count = band->mechanisms ? band->mechanisms : 1;
    double misfit = best_rates(band, count, lowest_quality, &relaxation);
    while (!band->mechanisms && misfit > ALLOWED_MISFIT && count < PDW_MAX_MECHANISMS)
        misfit = best_rates(band, ++count, lowest_quality, &relaxation);
    while (band->mechanisms && isinf(misfit) && count > 1)
        misfit = best_rates(band, --count, lowest_quality, &relaxation);
    return relaxation;
}
