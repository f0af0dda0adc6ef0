#include "schemes/warp.h"

#include <math.h>

/* An error function of m that rises from `start` to `end`. It blurs frequencies by the gap to the band. */
typedef struct {
    double start, end;
} taper;

/* A wider gap makes the taper shorter, 4 decay / gap, but moves its end back, to x cos(band + gap). The gap
 * about minimizes the sum. There is no taper if it would end before 0. */
static taper taper_at(pdw_warp warp, double x) {
    const double ratio = x / (4 * warp.decay), gap = 1 / cbrt(ratio + pow(ratio * warp.band, 1.5));
    const double end = x * (1 - (warp.band + gap) * (warp.band + gap) / 2);
    return end > 0 ? (taper){end - 4 * warp.decay / gap, end} : (taper){0, 0};
}

/* Past m = x, J_m(x) falls like the Airy function of (m - x) (2 / x)^(1/3). */
pdw_warp_window pdw_warp_window_at(pdw_warp warp, double x) {
    const double front = cbrt(2.25 * warp.decay * warp.decay * x / 2);
    return (pdw_warp_window){(long)fmax(taper_at(warp, x).start, 0), (long)(x + front) + 4};
}

/* While a window still starts at 0, it is shorter than the first that does not, but for rounding. */
long pdw_warp_room(pdw_warp warp, double x) {
    const pdw_warp_window window = pdw_warp_window_at(warp, x);
    return window.last - window.first + 4;
}

/* The taper's value at m, m + 1, ... as the running sum of a Gaussian, which needs only products. */
typedef struct {
    double sum, term, ratio, curvature;
} ramp;

static double ramp_next(ramp *r) {
    const double value = r->sum + r->term / 2;
    r->sum += r->term;
    r->term *= r->ratio;
    r->ratio *= r->curvature;
    return value;
}

/* A taper T that starts before m = 0 is made even, as 1 - (1 - T(m)) (1 - T(-m)): an initial field's response
 * is even in time, and has no edge at 0. */
static void apply_taper(pdw_warp warp, taper t, long first, double *weights) {
    const double width = (t.end - t.start) / sqrt(8 * warp.decay), middle = (t.start + t.end) / 2;
    const long start = (long)floor(t.start);
    const double z = ((double)start - middle) / width;
    ramp r = {0, exp(-z * z / 2) / (width * sqrt(2 * M_PI)), exp(-(z + 0.5 / width) / width),
              exp(-1 / (width * width))};
    double mirrored[-(start < 0 ? start : 0) + 1];
    for (long m = start; (double)m < t.end; m++) {
        const double value = ramp_next(&r);
        if (m <= 0)
            mirrored[-m] = value;
        if (m >= first)
            weights[m - first] *= m <= -start ? 1 - (1 - value) * (1 - mirrored[m]) : value;
    }
}

/* Miller's backward recurrence, scaled so that a constant comes through: J_0 + 2 J_2 + 2 J_4 + ... = 1. */
pdw_warp_window pdw_warp_weights(pdw_warp warp, double x, double *weights) {
    const pdw_warp_window window = pdw_warp_window_at(warp, x);
    const double slope = 2 / fmax(x, 1e-20);
    double above = 0, value = 1e-100, sum = 0;
    for (long m = window.last; m >= window.first; m--) {
        const double below = (double)m * slope * value - above;
        above = weights[m - window.first] = value;
        value = below;
    }
    const taper t = taper_at(warp, x);
    if (t.end > 0)
        apply_taper(warp, t, window.first, weights);
    for (long m = window.first + window.first % 2; m <= window.last; m += 2)
        sum += (m ? 2 : 1) * weights[m - window.first];
    const double scale = 1 / sum;
#pragma omp simd
    for (long k = 0; k <= window.last - window.first; k++)
        weights[k] *= scale;
    return window;
}

/* J_(m-1) - J_(m+1) = 2 J_m', integrated by parts. */
void pdw_warp_fourier_weights(pdw_warp_window window, const double *weights, double x, double kappa,
                              double complex *integrals) {
    const double complex turn = 2 * cexp(-I * kappa * x);
    double complex above = 0, value = 0;
    for (long k = window.last - window.first; k >= 0; k--) {
        const double complex below = above + 2 * I * kappa * value + turn * weights[k];
        above = integrals[k] = value;
        value = below;
    }
}

double complex pdw_warp_fourier_weight(long m, double kappa) {
    return cexp(-I * asin(kappa) * (double)m) / sqrt(1 - kappa * kappa);
}
