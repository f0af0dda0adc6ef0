/* Leapfrog's time dispersion, undone (Stork, 2013; Koene, Robertsson, Broggini and Andersson, 2018).
 *
 * Count time in half steps: x = 2 t / dt, and m for the whole numbers among those. Leapfrog answers at the
 * frequency theta as the true system does at sin(theta). Since exp(i x sin theta) = sum_m J_m(x) exp(i m
 * theta), a true drive f and the true output u are tied to the run's drive F and output U by
 *
 *     F_m = integral f(x) (m / x) J_m(x) dx        u(x) = sum_m 2 J_m(x) U_m,
 *
 * where the sum is over the even or the odd m >= 0 at which U lives, and m = 0 counts half. J_m(x) dies away
 * for m > x, and below oscillates in m at the frequency acos(m / x). Where that is above the band, the terms
 * cancel, and are tapered away. Nothing here allocates or fails. */
#ifndef PDW_SCHEMES_WARP_H
#define PDW_SCHEMES_WARP_H

#include <complex.h>

/* The widest band. */
#define PDW_WARP_MOST_BAND 0.7

typedef struct {
    double band;  /* the highest theta that comes through */
    double decay; /* what is dropped is of the order of exp(-decay) */
} pdw_warp;

/* The m that matter at x, both ends included. Neither end falls as x rises. */
typedef struct {
    long first, last;
} pdw_warp_window;

pdw_warp_window pdw_warp_window_at(pdw_warp warp, double x);

/* Room for the weights of any window up to x. */
long pdw_warp_room(pdw_warp warp, double x);

/* weights[m - first] = J_m(x), tapered. */
pdw_warp_window pdw_warp_weights(pdw_warp warp, double x, double *weights);

/* From those: integrals[m - first] = the integral of J_m(s) exp(-i kappa s) from 0 to x, tapered alike.
 * Before the window it is the integral to infinity, which the second function gives. kappa is at most
 * sin(band). */
void pdw_warp_fourier_weights(pdw_warp_window window, const double *weights, double x, double kappa,
                              double complex *integrals);
double complex pdw_warp_fourier_weight(long m, double kappa);

#endif
