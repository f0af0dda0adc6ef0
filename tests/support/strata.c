#include "tests/support/strata.h"

#include <math.h>

/* Terms below exp(-CUTOFF) are dropped. The path of the wavenumbers bends over BEND terms. */
static const double CUTOFF = 34, BEND = 10;

double complex relaxed_rho(const pdw_relaxation *relaxation, const pdw_solid *solid, double complex p) {
    double complex sum = 1;
    for (int l = 0; l < relaxation->count; l++)
        sum += solid->strengths[l] / (1 + p / relaxation->rates[l]);
    return solid->unrelaxed * sum;
}

/* (p / speed(p))^2. */
static double complex decay_squared(const strata *medium, int layer, const pdw_solid *solid,
                                    double complex p) {
    const stratum *s = &medium->strata[layer];
    const double complex lossless = p * p / (s->speed * s->speed);
    if (s->quality == 0)
        return lossless;
    if (medium->relaxation.count)
        return lossless * relaxed_rho(&medium->relaxation, solid, p);
    const double angle = atan(1 / s->quality);
    return lossless * cpow(p / (2 * M_PI * medium->relaxation.band.reference), -2 * angle / M_PI) /
           pow(cos(angle / 2), 2);
}

/* One frequency and wavenumber, at which u is a sum of exp(+-decay y) in each layer. */
typedef struct {
    const strata *medium;
    double complex p, *decay;
} harmonic;

/* A load is the rate mu |du/dy| / u of the solution that meets the condition behind it. This carries one from
 * `from` to `to`, and returns u(from) / u(to). */
static double complex carry(const harmonic *wave, double from, double to, double complex *load) {
    const strata *medium = wave->medium;
    double complex ratio = 1;
    for (int k = 0; k < medium->count; k++) {
        const int layer = from < to ? k : medium->count - 1 - k;
        const stratum *s = &medium->strata[layer];
        const double thickness =
            fmin(fmax(from, to), s->top) - fmax(fmin(from, to), layer ? s[-1].top : medium->bottom);
        if (thickness <= 0)
            continue;
        const double complex own = wave->decay[layer] / s->density,
                             pass = cexp(-wave->decay[layer] * thickness),
                             reflection = (own - *load) / (own + *load), echo = reflection * pass * pass;
        *load = own * (1 - echo) / (1 + echo);
        ratio *= pass * (1 + reflection) / (1 + echo);
    }
    return ratio;
}

/* u at y for a unit source, and the particle velocity along y. */
static void respond(const harmonic *wave, double y, double complex *u, double complex *velocity) {
    const strata *medium = wave->medium;
    const int last = medium->count - 1, side = y > medium->source[1];
    const double ends[2] = {medium->bottom, medium->strata[last].top};
    double complex loads[2] = {medium->impedance > 0 ? wave->p / medium->impedance
                                                     : wave->decay[0] / medium->strata[0].density,
                               wave->decay[last] / medium->strata[last].density};
    carry(wave, ends[!side], medium->source[1], &loads[!side]);
    carry(wave, ends[side], y, &loads[side]);
    const double complex load = loads[side], ratio = carry(wave, y, medium->source[1], &loads[side]);
    *u = wave->p * ratio / (loads[0] + loads[1]);
    *velocity = (side ? 1 : -1) * load * *u / wave->p;
}

typedef struct {
    const strata *medium;
    const pdw_solid *solids;
    double complex *squares, *decay; /* [layer] */
    double x, y;                     /* x from the source */
    double density, slowest, period;
} listener;

/* Adds the terms exp(i k x) and exp(-i k x), with these weights. */
static void add_wavenumber(const listener *at, double complex p, double complex k, double complex forward,
                           double complex backward, double complex out[3]) {
    for (int layer = 0; layer < at->medium->count; layer++)
        at->decay[layer] = csqrt(at->squares[layer] + k * k);
    double complex u, velocity;
    respond(&(harmonic){at->medium, p, at->decay}, at->y, &u, &velocity);
    forward *= forward != 0 ? cexp(I * k * at->x) / at->period : 0;
    backward *= backward != 0 ? cexp(-I * k * at->x) / at->period : 0;
    out[PRESSURE] += u * (forward + backward);
    out[VELOCITY_X] += u * (backward - forward) * I * k / (at->density * p);
    out[VELOCITY_Y] += velocity * (forward + backward);
}

/* A single source is one whose repeats are heard only after the end. Its sum is the trapezoidal rule for an
 * integral, whose path may leave the real axis past the last pole: at 45 degrees, with ever longer steps, so
 * that a receiver may be level with the source and close to it. */
static void sum_wavenumbers(const void *context, double complex p, double complex out[3]) {
    const listener *at = context;
    const strata *medium = at->medium;
    for (int layer = 0; layer < medium->count; layer++)
        at->squares[layer] = decay_squared(medium, layer, &at->solids[layer], p);
    add_wavenumber(at, p, 0, 1, 0, out);
    const double step = 2 * M_PI / at->period, poles = 1.2 * cabs(p) / at->slowest,
                 height = fabs(at->y - medium->source[1]);
    const double complex way = cexp(I * copysign(M_PI / 4, at->x));
    double complex k = 0;
    for (int n = 1; medium->period > 0 && (creal(k) - poles) * height + cimag(k) * at->x < CUTOFF; n++) {
        k = n * step;
        if (isfinite(medium->period) || n * step < poles) {
            add_wavenumber(at, p, k, 1, 1, out);
            continue;
        }
        const double q = (n - poles / step) / BEND - 4, bend = exp(q - exp(-q));
        const double complex slope = 1 + way * bend * (1 + exp(-q));
        k += way * bend * BEND * step;
        add_wavenumber(at, p, k, slope, 0, out);
        add_wavenumber(at, p, conj(k), 0, conj(slope), out);
    }
}

exact_signal strata_signal(const strata *medium, pulse wavelet, double x, double y, double end) {
    pdw_solid *solids = (pdw_solid *)keep_numbers(medium->count * sizeof *solids / sizeof(double));
    double complex *squares = (double complex *)keep_numbers(4 * (size_t)medium->count);
    listener at = {
        medium, solids, squares, squares + medium->count, x - medium->source[0], y, .slowest = INFINITY};
    double fastest = 0;
    for (int layer = 0; layer < medium->count; layer++) {
        const stratum *s = &medium->strata[layer];
        if (medium->relaxation.count && s->quality > 0)
            solids[layer] = pdw_solid_fit(&medium->relaxation, s->quality);
        at.slowest = fmin(at.slowest, s->speed);
        fastest = fmax(fastest, s->speed);
        at.density = !layer || y > s[-1].top ? s->density : at.density;
    }
    at.period = isinf(medium->period) ? 2 * fabs(at.x) + 1.3 * fastest * end
                : medium->period > 0  ? medium->period
                                      : 1;
    return laplace_invert(wavelet, end, sum_wavenumbers, &at);
}

const double *strata_trace(const strata *medium, double x, double y, component kind, table times) {
    const pulse ricker = {RICKER, medium->frequency, 1.8 / medium->frequency};
    const exact_signal signal = strata_signal(medium, ricker, x, y, cell(times, times.rows - 1, 0));
    return signal_trace(&signal, kind, times);
}
