/* The exact field of a point source in a uniform, unbounded 2D medium. */
#ifndef TESTS_SUPPORT_FREE_SPACE_H
#define TESTS_SUPPORT_FREE_SPACE_H

#include <complex.h>

/* A wavelet of the deck, by its formula. */
typedef struct {
    enum { RICKER, GAUSSIAN_DERIVATIVE, GAUSSIAN, BURST } kind;
    double frequency, delay;
    double cycles; /* of a burst */
} pulse;

/* Its envelope is exp(-(rate (t - delay))^2). */
double pulse_rate(pulse wavelet);

double free_space_pressure(pulse wavelet, double density, double speed, double distance, double t);

/* Adds the pressure and the particle velocity at (x, y) from a source weight exp(p t) at the origin. */
void free_space_add(double density, double speed, double x, double y, double weight, double complex p,
                    double complex out[3]);

#endif
