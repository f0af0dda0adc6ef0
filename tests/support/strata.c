#include "tests/support/strata.h"

#include <math.h>

/* Terms and aliases below exp(-CUTOFF) are dropped. */
static const double CUTOFF = 23;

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

/* u at y for a unit source, or the particle velocity along y. */
static double complex respond(const harmonic *wave, double y, component kind) {
    const strata *medium = wave->medium;
    const int last = medium->count - 1, side = y > medium->source[1];
    const double ends[2] = {medium->bottom, medium->strata[last].top};
    double complex loads[2] = {medium->impedance > 0 ? wave->p / medium->impedance
                                                     : wave->decay[0] / medium->strata[0].density,
                               wave->decay[last] / medium->strata[last].density};
    carry(wave, ends[!side], medium->source[1], &loads[!side]);
    carry(wave, ends[side], y, &loads[side]);
    const double complex factor = kind == VELOCITY_Y ? (side ? 1 : -1) * loads[side] : wave->p;
    const double complex ratio = carry(wave, y, medium->source[1], &loads[side]);
    return factor * ratio / (loads[0] + loads[1]);
}

static double complex sum_wavenumbers(const harmonic *wave, const double complex *squares, double x, double y,
                                      component kind) {
    const strata *medium = wave->medium;
    double slowest = INFINITY, density = medium->strata[0].density;
    for (int layer = 0; layer < medium->count; layer++) {
        slowest = fmin(slowest, medium->strata[layer].speed);
        density = layer && y > medium->strata[layer - 1].top ? medium->strata[layer].density : density;
    }
    const double period = medium->period > 0 ? medium->period : 1,
                 reach = 1.2 * cabs(wave->p) / slowest + CUTOFF / fabs(y - medium->source[1]);
    const int last = medium->period > 0 ? (int)(reach * period / (2 * M_PI)) : 0;
    double complex sum = 0;
    for (int n = 0; n <= last; n++) {
        const double k = 2 * M_PI * n / period, phase = k * (x - medium->source[0]);
        for (int layer = 0; layer < medium->count; layer++)
            wave->decay[layer] = csqrt(squares[layer] + k * k);
        sum += (n ? 2 : 1) * respond(wave, y, kind) *
               (kind == VELOCITY_X ? k * sin(phase) / (density * wave->p) : cos(phase));
    }
    return sum / period;
}

static double complex ricker_transform(double frequency, double complex p) {
    const double complex z = p / (2 * M_PI * frequency);
    return -2 * z * z * cexp(z * z - 1.8 * p / frequency) / (sqrt(M_PI) * frequency);
}

/* The inverse transform is a Fourier series over twice the duration, along a line Re p > 0. */
const double *strata_trace(const strata *medium, double x, double y, component kind, table times) {
    const double window = 2 * cell(times, times.rows - 1, 0);
    double *trace = keep_numbers(times.rows);
    pdw_solid *solids = (pdw_solid *)keep_numbers(medium->count * sizeof *solids / sizeof(double));
    double complex *squares = (double complex *)keep_numbers(4 * (size_t)medium->count);
    for (int layer = 0; medium->relaxation.count && layer < medium->count; layer++)
        if (medium->strata[layer].quality > 0)
            solids[layer] = pdw_solid_fit(&medium->relaxation, medium->strata[layer].quality);
    for (int n = 0; n < 6.5 * medium->frequency * window; n++) {
        const harmonic wave = {medium, CMPLX(CUTOFF, 2 * M_PI * n) / window, squares + medium->count};
        for (int layer = 0; layer < medium->count; layer++)
            squares[layer] = decay_squared(medium, layer, &solids[layer], wave.p);
        const double complex term = (n ? 2 : 1) / window * ricker_transform(medium->frequency, wave.p) *
                                    sum_wavenumbers(&wave, squares, x, y, kind);
        for (int row = 0; row < times.rows; row++)
            trace[row] += creal(term * cexp(wave.p * cell(times, row, 0)));
    }
    return trace;
}
