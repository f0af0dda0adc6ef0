/* Exact traces from a response in the Laplace domain, by a Fourier series along a line Re p > 0. */
#ifndef TESTS_SUPPORT_LAPLACE_H
#define TESTS_SUPPORT_LAPLACE_H

#include "tests/support/free_space.h"
#include "tests/support/runs.h"

typedef enum { PRESSURE, VELOCITY_X, VELOCITY_Y } component;

/* Adds to out[component] the field at one point for the wavelet exp(p t). */
typedef void laplace_response(const void *context, double complex p, double complex out[3]);

typedef struct {
    double window;
    int count;
    double complex (*terms)[3]; /* [count][component], until the test program ends */
} exact_signal;

/* Good from t = 0 to `end`, to about 1e-11 of its size. The wavelet must start from rest. */
exact_signal laplace_invert(pulse wavelet, double end, laplace_response *respond, const void *context);

/* Its values at the times in column 0 of the table. */
const double *signal_trace(const exact_signal *signal, component kind, table times);

#endif
