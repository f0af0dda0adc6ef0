/* A filter without phase: the sinc of a cut-off, under a Gaussian that has fallen to exp(-decay) at +-reach.
 */
#ifndef PDW_SCHEMES_LOW_PASS_H
#define PDW_SCHEMES_LOW_PASS_H

#include <math.h>

/* Warped leapfrog may run on for up to this share of its time, to filter its last samples. */
#define PDW_LOW_PASS_REACH 0.2

typedef struct {
    double cut_off, reach, decay;
} pdw_low_pass;

/* Its response to an impulse. */
static inline double pdw_low_pass_at(pdw_low_pass filter, double t) {
    return (t ? sin(filter.cut_off * t) / t : filter.cut_off) / M_PI *
           exp(-filter.decay * pow(t / filter.reach, 2));
}

/* The share of a wave that it takes away. */
static inline double pdw_low_pass_loss(pdw_low_pass filter, double omega) {
    const double scale = filter.reach / (2 * sqrt(filter.decay));
    return (erfc((filter.cut_off - omega) * scale) + erfc((filter.cut_off + omega) * scale)) / 2;
}

#endif
