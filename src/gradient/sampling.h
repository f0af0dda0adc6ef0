/* Fields are band-limited, so the integral of a product of two is a sum over samples that lie many steps
 * apart. This gives their spacing, the low-pass kernel that goes with it, and filters on them.
 *
 * Times and frequencies are the run's own, which for warped leapfrog are not the true ones. */
#ifndef PDW_GRADIENT_SAMPLING_H
#define PDW_GRADIENT_SAMPLING_H

#include "plan/plan.h"

#include <complex.h>

enum { PDW_MOST_TAPS = 64, PDW_MOST_POLES = 4, PDW_FIT_FREQUENCIES = 2 * PDW_MOST_TAPS };

typedef struct {
    double level;   /* the relative error that each approximation may make */
    double spacing; /* of the samples */
    long stride;    /* that in steps, for an explicit scheme; else 0 */
    double leap;    /* the step of leapfrog; 0 for other schemes */
    double blur;    /* the deviation of the kernel's edge, which lies at pi / spacing */
    int reach;      /* of the kernel, in samples to either side */

    /* A filter has `taps` weights, and its output lags by `delay` samples. It is fitted at 2 taps
     * frequencies. There d/dt acts as `rate`, and as rate / mean on terms that leapfrog takes as the mean of
     * two steps. */
    int taps, delay;
    double complex rate[PDW_FIT_FREQUENCIES], shift[PDW_FIT_FREQUENCIES]; /* exp(-i omega spacing) */
    double mean[PDW_FIT_FREQUENCIES];
    double complex inverse[PDW_MOST_TAPS][PDW_FIT_FREQUENCIES]; /* from a response to its weights */
} pdw_sampling;

pdw_status pdw_sampling_init(const pdw_plan *plan, pdw_sampling *sampling, pdw_error *error);

/* The kernel, whose integral is 1; and its derivative, as the scheme takes one. */
double pdw_sampling_kernel(const pdw_sampling *sampling, double t);
double pdw_sampling_slope(const pdw_sampling *sampling, double t);

/* The share of a frequency that the kernel lets through. */
double pdw_sampling_gain(const pdw_sampling *sampling, double omega);

/* y[n] = sum_j weights[j] x[n - j]; then, for each pole, y[n] += pole y[n - 1]. */
typedef struct {
    int pole_count;
    double poles[PDW_MOST_POLES], weights[PDW_MOST_TAPS];
} pdw_filter;

/* With r = rate / mean, the filter (r + a_1) (r + a_2) ... / (rate^integrals (r + b_1) (r + b_2) ...). */
typedef struct {
    int integrals, zero_count, pole_count;
    double zeros[2], poles[2]; /* a and b, none of them negative */
} pdw_transfer;

pdw_filter pdw_sampling_filter(const pdw_sampling *sampling, pdw_transfer transfer);

#endif
