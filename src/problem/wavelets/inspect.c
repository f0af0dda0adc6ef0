#include "problem/wavelets/wavelets.h"

#include <math.h>

enum { SAMPLES = 1024 };

/* Crowded near 0, for a short pulse in a long run; the irrational factor avoids round times. */
static double sample_time(int i, double end) {
    const double part = (double)i / (SAMPLES - 1);
    return end * part * part * (i == SAMPLES - 1 ? 1 : 1 - M_SQRT2 / (10 * SAMPLES));
}

/* Follows the larger change into ever smaller intervals, and returns what is left of it: a jump, or 0. */
static double find_jump(const pdw_function *wavelet, const double *times, const double *values, double least,
                        double *time) {
    double t[2] = {times[0], times[1]}, w[2] = {values[0], values[1]};
    for (int halving = 0; halving < 40; halving++) {
        if (!(fabs(w[1] - w[0]) > least))
            return 0;
        *time = (t[0] + t[1]) / 2;
        const double middle = pdw_function_at(wavelet, 0, 0, *time);
        const int replaced = fabs(middle - w[0]) > fabs(w[1] - middle);
        t[replaced] = *time;
        w[replaced] = middle;
    }
    return fabs(w[1] - w[0]);
}

pdw_wavelet_flaws pdw_wavelet_inspect(const pdw_function *wavelet, double end, double threshold) {
    double times[SAMPLES], values[SAMPLES], peak = 0, steepest = 0, first_slope = 0;
    for (int i = 0; i < SAMPLES; i++) {
        times[i] = sample_time(i, end);
        values[i] = pdw_function_at(wavelet, 0, 0, times[i]);
        if (!isfinite(values[i]))
            return (pdw_wavelet_flaws){.time = times[i]};
        const double nudge = 1e-9 * end;
        const double slope = fabs(pdw_function_at(wavelet, 0, 0, times[i] + nudge) - values[i]) / nudge;
        first_slope = i ? first_slope : slope;
        peak = fmax(peak, fabs(values[i]));
        steepest = fmax(steepest, slope);
    }
    pdw_wavelet_flaws flaws = {.finite = true};
    if (peak == 0)
        return flaws;
    flaws.start = fabs(values[0]) / peak;
    flaws.start_slope = steepest > 0 ? first_slope / steepest : 0;
    for (int i = 0; i + 1 < SAMPLES && flaws.jump == 0; i++)
        flaws.jump = find_jump(wavelet, &times[i], &values[i], threshold * peak, &flaws.time) / peak;
    return flaws;
}
