#include "tests/support/laplace.h"

#include <math.h>

/* The series repeats after PERIODS times the end, weaker by exp(-DAMPING). Round-off grows by
 * exp(DAMPING / PERIODS). */
static const double PERIODS = 3, DAMPING = 27;

/* The transform of exp(-(rate t)^2). */
static double complex bell(double rate, double complex p) {
    return sqrt(M_PI) / rate * cexp(p * p / (4 * rate * rate));
}

static double complex transform(pulse wavelet, double complex p) {
    const double rate = pulse_rate(wavelet);
    const double complex lag = cexp(-p * wavelet.delay), carrier = 2 * M_PI * I * wavelet.frequency;
    if (wavelet.kind == BURST)
        return lag * (bell(rate, p - carrier) - bell(rate, p + carrier)) / (2 * I);
    const double complex factor = -p / (2 * rate * rate);
    return lag * bell(rate, p) *
           (wavelet.kind == GAUSSIAN ? 1
            : wavelet.kind == RICKER ? p * factor
                                     : factor);
}

exact_signal laplace_invert(pulse wavelet, double end, laplace_response *respond, const void *context) {
    const double highest = 6.2 * pulse_rate(wavelet) / M_PI + (wavelet.kind == BURST ? wavelet.frequency : 0);
    exact_signal signal = {PERIODS * end, (int)(highest * PERIODS * end) + 2};
    signal.terms = (double complex(*)[3])keep_numbers(6 * (size_t)signal.count);
    for (int n = 0; n < signal.count; n++) {
        const double complex p = (DAMPING + 2 * M_PI * I * n) / signal.window;
        respond(context, p, signal.terms[n]);
        for (int kind = 0; kind < 3; kind++)
            signal.terms[n][kind] *= (n ? 2 : 1) / signal.window * transform(wavelet, p);
    }
    return signal;
}

const double *signal_trace(const exact_signal *signal, component kind, table times) {
    double *trace = keep_numbers(times.rows);
    for (int row = 0; row < times.rows; row++) {
        const double part = cell(times, row, 0) / signal->window;
        const double complex turn = cexp(2 * M_PI * I * part);
        double complex sum = 0;
        for (int n = signal->count - 1; n >= 0; n--)
            sum = sum * turn + signal->terms[n][kind];
        trace[row] = creal(sum) * exp(DAMPING * part);
    }
    return trace;
}
