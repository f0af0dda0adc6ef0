#include "schemes/warp_taps.h"

#include <math.h>

/* Taps are this many times as close as the band needs. Each one then cuts the misfit by about exp(-GAIN). */
static const double OVERSAMPLING = 3, GAIN = 1.6, ZONES = 0.6;

/* A ridge keeps the weights tame. This is the least that round-off allows in the normal equations. */
static const double LEAST_RIDGE = 1e-14;

/* Waves of the band come early by up to x (1 - cos band) half steps. The taps cover that, and a margin for
 * interpolating and for the chirp's Fresnel zones. */
pdw_warp_taps pdw_warp_taps_at(pdw_warp warp, long step) {
    const double x = 2 * (double)step, gaps = ceil(warp.decay / GAIN) - 1,
                 room = fmax((double)pdw_warp_window_at(warp, x).last - x - 2, 2 * gaps),
                 spacing = fmax(fmin(M_PI / (OVERSAMPLING * warp.band), 2 * room / gaps), 2),
                 margin = hypot(gaps * spacing / 2, ZONES * sqrt(x * warp.band * warp.decay)),
                 first = floor((x * cos(warp.band) - margin) / 2),
                 length = floor((x + fmin(margin, room)) / 2) - first,
                 stride = fmax(floor(spacing / 2), ceil(length / (PDW_MOST_TAPS - 1)));
    return (pdw_warp_taps){(long)first, (long)stride, (int)(length / stride) + 1, stride > spacing / 2};
}

/* Sets w = T^-1 w for both columns by Cholesky's factors, where T[i][j] = t[|i - j|] is positive definite. */
static void solve_toeplitz(int count, const double *t, double (*w)[2]) {
    double factor[PDW_MOST_TAPS][PDW_MOST_TAPS];
    for (int i = 0; i < count; i++) {
        for (int j = 0; j <= i; j++) {
            double sum = t[i - j];
            for (int k = 0; k < j; k++)
                sum -= factor[i][k] * factor[j][k];
            factor[i][j] = j < i ? sum / factor[j][j] : sqrt(fmax(sum, LEAST_RIDGE));
        }
        for (int c = 0; c < 2; c++) {
            for (int k = 0; k < i; k++)
                w[i][c] -= factor[i][k] * w[k][c];
            w[i][c] /= factor[i][i];
        }
    }
    for (int i = count; i-- > 0;)
        for (int c = 0; c < 2; c++) {
            for (int k = i + 1; k < count; k++)
                w[i][c] -= factor[k][i] * w[k][c];
            w[i][c] /= factor[i][i];
        }
}

double pdw_warp_taps_fit(pdw_warp warp, long step, pdw_warp_taps taps, double (*weights)[2]) {
    const int samples = taps.count + 4;
    const double x = 2 * (double)step;
    /* At each frequency: the turn from one tap to the next, and what their sums should be from the first on.
     */
    double complex turns[PDW_MOST_TAPS + 4], targets[PDW_MOST_TAPS + 4][2];
    double products[PDW_MOST_TAPS] = {fmax(exp(-2 * warp.decay), LEAST_RIDGE)}, square = 0;
    for (int k = 0; k < taps.count; k++)
        weights[k][0] = weights[k][1] = 0;
    for (int s = 0; s < samples; s++) {
        const double theta = warp.band * sin(M_PI / 2 * (s + 0.5) / samples);
        turns[s] = cexp(2 * I * theta * (double)taps.stride);
        targets[s][0] = cexp(I * (x * sin(theta) - 2 * (double)taps.first * theta));
        targets[s][1] = targets[s][0] * cexp(-I * theta);
        double complex wave = 1.0 / samples;
        for (int k = 0; k < taps.count; k++, wave *= turns[s]) {
            products[k] += creal(wave);
            for (int c = 0; c < 2; c++)
                weights[k][c] += creal(wave) * creal(targets[s][c]) + cimag(wave) * cimag(targets[s][c]);
        }
    }
    solve_toeplitz(taps.count, products, weights);
    for (int k = 0; k < 2 * samples; k++) {
        double complex sum = 0;
        for (int tap = taps.count; tap-- > 0;)
            sum = sum * turns[k / 2] + weights[tap][k % 2];
        sum -= targets[k / 2][k % 2];
        square += creal(sum) * creal(sum) + cimag(sum) * cimag(sum);
    }
    return sqrt(square / (2 * samples));
}
