/* Wavelets as functions of t: the named pulses, and smooth curves through samples. */
#ifndef PDW_PROBLEM_WAVELETS_WAVELETS_H
#define PDW_PROBLEM_WAVELETS_WAVELETS_H

#include "base/function.h"
#include "base/pool.h"

typedef enum { PDW_RICKER, PDW_GAUSSIAN, PDW_GAUSSIAN_DERIVATIVE, PDW_BURST, PDW_TONE } pdw_pulse_type;

typedef struct {
    pdw_pulse_type type;
    double frequency, delay, amplitude;
    /* Of a burst: the periods within the full width at half maximum. Of a tone: those in which it rises after
     * the delay; 0 if it has always sounded. */
    double cycles;
} pdw_pulse;

/* The delay with which the pulse starts below 1e-12 of its peak. */
double pdw_pulse_quiet_delay(const pdw_pulse *pulse);

/* The most that the pulse reaches for t <= 0, as a part of its peak: a close upper bound. */
double pdw_pulse_lost_part(const pdw_pulse *pulse);

pdw_status pdw_pulse_function(pdw_pool *pool, const pdw_pulse *pulse, pdw_function *function,
                              pdw_error *error);

/* Passes through count >= 2 samples at increasing times, has three continuous derivatives between the first
 * and the last, and is 0 beyond them. */
pdw_status pdw_interpolant_function(pdw_pool *pool, int count, const double *times, const double *values,
                                    pdw_function *function, pdw_error *error);

/* Replaces w(t), which a deck made, with amplitude w(t - delay). */
pdw_status pdw_wavelet_shift(pdw_pool *pool, double delay, double amplitude, pdw_function *function,
                             pdw_error *error);

/* Makes a formula zero before t = 0, so that it can be delayed. Pulses and tables are left as they are. */
pdw_status pdw_wavelet_make_causal(pdw_pool *pool, pdw_function *function, pdw_error *error);

/* What sampling a function of t from 0 to an end time shows. The sizes are parts of their own peaks. */
typedef struct {
    bool finite;
    double start, start_slope;
    double jump; /* the first one above the threshold, or 0 */
    double time; /* of the jump, or of a value that is not finite */
} pdw_wavelet_flaws;

pdw_wavelet_flaws pdw_wavelet_inspect(const pdw_function *wavelet, double end, double threshold);

#endif
