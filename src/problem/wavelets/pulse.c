#include "problem/digest.h"
#include "problem/wavelets/wavelets.h"

#include <math.h>

typedef struct {
    pdw_digest digest;
    pdw_pulse pulse;
    double rate; /* the envelope is exp(-a^2), with a = rate (t - delay) */
} prepared;

/* A tone rises as an error function, from below 1e-12 to within that of 1. */
static double rise(const pdw_pulse *pulse, double lag) {
    return pulse->cycles > 0 ? erfc(5 - 10 * pulse->frequency * lag / pulse->cycles) / 2 : 1;
}

static double envelope_rate(const pdw_pulse *pulse) {
    return pulse->frequency * (pulse->type == PDW_BURST ? 2 * sqrt(M_LN2) / pulse->cycles : M_PI);
}

double pdw_pulse_quiet_delay(const pdw_pulse *pulse) {
    return (pulse->type == PDW_TONE    ? 0
            : pulse->type == PDW_BURST ? 3.3 * pulse->cycles
                                       : 1.8) /
           pulse->frequency;
}

double pdw_pulse_lost_part(const pdw_pulse *pulse) {
    if (pulse->type == PDW_TONE)
        return pulse->cycles > 0 ? rise(pulse, -pulse->delay) : 0;
    const double a = fmin(envelope_rate(pulse) * pulse->delay, 30);
    if (a < 1)
        return 1;
    const double factor = pulse->type == PDW_RICKER                ? fmax(2 * a * a - 1, 2)
                          : pulse->type == PDW_GAUSSIAN_DERIVATIVE ? sqrt(2 * M_E) * a
                                                                   : 1;
    return factor * exp(-a * a);
}

static double evaluate(void *context, double x, double y, double t) {
    (void)x, (void)y;
    const prepared *self = context;
    const double lag = t - self->pulse.delay, a = self->rate * lag;
    if (self->pulse.type == PDW_TONE)
        return self->pulse.amplitude * rise(&self->pulse, lag) * cos(2 * M_PI * self->pulse.frequency * lag);
    if (fabs(a) > 20) /* below 1e-170, and on the way to slow subnormal numbers */
        return 0;
    const double envelope = self->pulse.amplitude * exp(-a * a);
    switch (self->pulse.type) {
    case PDW_RICKER:
        return (1 - 2 * a * a) * envelope;
    case PDW_GAUSSIAN_DERIVATIVE:
        return lag * envelope;
    case PDW_BURST:
        return sin(2 * M_PI * self->pulse.frequency * lag) * envelope;
    default:
        return envelope;
    }
}

pdw_status pdw_pulse_function(pdw_pool *pool, const pdw_pulse *pulse, pdw_function *function,
                              pdw_error *error) {
    prepared *self;
    PDW_NEW(pool, self, 1);
    *self = (prepared){.pulse = *pulse, .rate = envelope_rate(pulse)};
    PDW_DIGEST(&self->digest, pulse->type, pulse->frequency, pulse->delay, pulse->amplitude, self->rate);
    if (pulse->type == PDW_TONE)
        PDW_DIGEST(&self->digest, pulse->cycles);
    *function = (pdw_function){
        .evaluate = evaluate, .context = self, .varies_in_time = true, .frequency = pulse->frequency};
    return PDW_OK;
}
