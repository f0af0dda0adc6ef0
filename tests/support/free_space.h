/* The exact pressure of a point source in a uniform, unbounded 2D medium. */
#ifndef TESTS_SUPPORT_FREE_SPACE_H
#define TESTS_SUPPORT_FREE_SPACE_H

/* A wavelet of the deck, by its formula; it is negligible more than 2.2 / frequency from its delay. */
typedef struct {
    enum { RICKER, GAUSSIAN_DERIVATIVE } kind;
    double frequency, delay;
} pulse;

double free_space_pressure(pulse wavelet, double density, double speed, double distance, double t);

#endif
