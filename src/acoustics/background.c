/* With the slowness p along the strata, u and the component w of v along the depth z obey, at the rate s,
 *
 *     du/dz = s w / mu        dw/dz = s (compressibility(s) - mu p^2) u.
 *
 * They are carried up from the bottom, in which direction the solution grows, by the Magnus rule of order 4;
 * that is exact in a uniform stratum. At the top, the part that goes down is scaled to the wavelet. A Fourier
 * series on the line Re s = sigma then gives the series in time. Beyond a critical angle the response is not
 * causal, and sigma is 0. */
#include "acoustics/background.h"

#include "acoustics/absorption.h"
#include "acoustics/space/build.h"
#include "base/equispaced.h"
#include "base/fourier.h"
#include "problem/lining.h"

#include <string.h>

enum { TAPS = 14, MORE_ORDER = 3, MOST_STEPS = 256, MOST_SAMPLES = 1 << 25, RESCALE = 300 };

/* What is below this share of its peak is dropped from a spectrum; the series' repeats are as weak. Ten times
 * as much is dropped from the end of a series. */
static const double NEGLIGIBLE = 1e-11;

/* Signals are read some way past the end of a run. They hold up to this multiple of its length. */
static const double REACH = 1.5;

/* Samples of u and w, or of one blend of them; 0 after the last. */
typedef struct {
    const pdw_background *background;
    int count;
    double *values[2];
    double depth, weights[2]; /* of a blend */
} series;

struct pdw_background {
    const pdw_strata *strata;
    const pdw_plane_wave *wave;
    double slowness; /* p, along the other axis */
    int count, order;
    pdw_stratum *pieces; /* the strata, and the gaps of the layers above and below */
    double points[PDW_MAX_POINTS];
    series *levels; /* [piece * order + point] */
    double start, step, precursor;
    int blend_count;
    series **blends;
};

/* Reading */

/* Lagrange's weights of the samples from *first on. Returns whether any is within the series. */
static bool taps_at(const pdw_background *b, double time, int count, int *first, double *weights) {
    if (b->wave->is_steady)
        time -= b->wave->end * (floor(time / b->wave->end) - 1);
    const double place = (time - b->start) / b->step - (TAPS - 2) / 2.0;
    if (!(place > -TAPS && place < count))
        return false;
    *first = (int)floor(place);
    pdw_equispaced_weights(TAPS, place - *first + (TAPS - 2) / 2.0, weights);
    return true;
}

static double apply_taps(const series *s, int part, int first, const double *weights) {
    double sum = 0;
    for (int k = first < 0 ? -first : 0; k < TAPS && first + k < s->count; k++)
        sum += weights[k] * s->values[part][first + k];
    return sum;
}

static double evaluate(void *context, double x, double y, double t) {
    (void)x, (void)y;
    const series *s = context;
    double weights[TAPS];
    int first;
    return taps_at(s->background, t, s->count, &first, weights) ? apply_taps(s, 0, first, weights) : 0;
}

/* The levels of the piece that holds a depth, and their weights there. */
static const series *levels_at(const pdw_background *b, double depth, double *weights) {
    const int index = pdw_stratum_holding(b->count, b->pieces, depth);
    const pdw_stratum *piece = &b->pieces[index];
    pdw_lagrange(b->order + 1, b->points, 2 * (depth - piece->from) / (piece->to - piece->from) - 1, weights,
                 NULL);
    return b->levels + (size_t)index * b->order;
}

static double delay_at(const pdw_background *b, const double position[2]) {
    double at[2] = {position[0], position[1]};
    at[b->strata->axis] = b->strata->sign * b->strata->top;
    return pdw_plane_wave_path(b->wave, at[0], at[1]) / b->wave->speed;
}

static pdw_stratum_medium medium_at(const pdw_strata *strata, double depth) {
    return pdw_stratum_at(strata, &strata->items[pdw_stratum_holding(strata->count, strata->items, depth)],
                          depth);
}

void pdw_background_at(const pdw_background *b, const double position[2], double t, double field[3]) {
    const int axis = b->strata->axis;
    const double depth = b->strata->sign * position[axis];
    double across[PDW_MAX_POINTS], weights[TAPS];
    int first;
    field[0] = field[1] = field[2] = 0;
    if (!taps_at(b, t - delay_at(b, position), MOST_SAMPLES, &first, weights))
        return;
    const series *levels = levels_at(b, depth, across);
    for (int k = 0; k <= b->order; k++) {
        field[0] += across[k] * apply_taps(&levels[k], 0, first, weights);
        field[1 + axis] += b->strata->sign * across[k] * apply_taps(&levels[k], 1, first, weights);
    }
    field[2 - axis] = -medium_at(b->strata, depth).mu * b->slowness * field[0];
}

static pdw_status fill_blend(pdw_pool *pool, const pdw_background *b, series *blend, pdw_error *error) {
    double across[PDW_MAX_POINTS];
    const series *levels = levels_at(b, blend->depth, across);
    for (int k = 0; k <= b->order; k++)
        blend->count = levels[k].count > blend->count ? levels[k].count : blend->count;
    PDW_NEW(pool, blend->values[0], blend->count);
    for (int k = 0; k <= b->order; k++)
        for (int i = 0; i < levels[k].count; i++)
            blend->values[0][i] += across[k] * (blend->weights[0] * levels[k].values[0][i] +
                                                blend->weights[1] * levels[k].values[1][i]);
    return PDW_OK;
}

/* Points of one depth share a series. */
pdw_status pdw_background_signal(pdw_pool *pool, pdw_background *b, const double position[2],
                                 pdw_background_blend blend, pdw_function *function, double *delay,
                                 pdw_error *error) {
    const int axis = b->strata->axis;
    const series wanted = {b, .depth = b->strata->sign * position[axis],
                           .weights = {blend.admittance - blend.normal[!axis] * blend.mu * b->slowness,
                                       b->strata->sign * blend.normal[axis]}};
    const double same = 1e-13, height = b->pieces[b->count - 1].to - b->pieces->from;
    int k = b->blend_count - 1;
    while (k >= 0 && !(fabs(b->blends[k]->depth - wanted.depth) <= same * height &&
                       fabs(b->blends[k]->weights[0] - wanted.weights[0]) <= same * blend.admittance &&
                       fabs(b->blends[k]->weights[1] - wanted.weights[1]) <= same))
        k--;
    if (k < 0) {
        PDW_RESERVE(pool, b->blends, b->blend_count + 1);
        PDW_NEW(pool, b->blends[b->blend_count], 1);
        *b->blends[k = b->blend_count++] = wanted;
        PDW_TRY(fill_blend(pool, b, b->blends[k], error));
    }
    *function =
        (pdw_function){evaluate, b->blends[k], .varies_in_time = true, .origin = b->wave->wavelet.origin};
    *delay = delay_at(b, position);
    return PDW_OK;
}

double pdw_background_precursor(const pdw_background *background) {
    return background->precursor;
}

/* Making */

/* (u, w) 2^exponent at one rate. */
typedef struct {
    double complex u, w;
    int exponent;
} amplitude;

typedef struct {
    pdw_pool *pool; /* for what is not kept */
    pdw_background *b;
    const pdw_relaxation *relaxation;
    pdw_solid_table solids;
    bool is_causal;
    double sigma, window, stop, peak; /* the series are good until `stop` */
    size_t length;                    /* of the transforms back */
    int count;                        /* of rates */
    double complex *wavelet, *roots, *samples;
    amplitude *amplitudes;
} maker;

typedef struct {
    double compressibility, mu; /* the first is the unrelaxed one */
    pdw_solid solid;
} fluid;

static fluid fluid_at(maker *m, double depth) {
    const pdw_stratum_medium medium = medium_at(m->b->strata, depth);
    const pdw_solid solid = medium.quality > 0
                                ? pdw_solid_of(&m->solids, m->relaxation, medium.material, medium.quality)
                                : (pdw_solid){.unrelaxed = 1};
    return (fluid){medium.compressibility * solid.unrelaxed, medium.mu, solid};
}

static double complex rate_of(const maker *m, int k) {
    return CMPLX(m->sigma, 2 * M_PI * k / m->window);
}

/* compressibility(s) - mu p^2. */
static double complex softness(const maker *m, const fluid *f, double complex s) {
    double complex sum = 1;
    for (int l = 0; f->solid.quality > 0 && l < m->relaxation->count; l++)
        sum += f->solid.strengths[l] * m->relaxation->rates[l] / (m->relaxation->rates[l] + s);
    return f->compressibility * sum - f->mu * m->b->slowness * m->b->slowness;
}

/* -w / u of a wave that goes down, or dies away downward. */
static double complex admittance_down(const maker *m, const fluid *f, double complex s) {
    const double complex root = csqrt(f->mu * softness(m, f, s));
    return CMPLX(creal(root), -fabs(cimag(root)));
}

static double level_depth(const pdw_background *b, int level) {
    const int index = level / b->order - (level == b->count * b->order);
    const pdw_stratum *piece = &b->pieces[index];
    return piece->from + (piece->to - piece->from) * (b->points[level - index * b->order] + 1) / 2;
}

static double gauss_depth(double from, double step, int k) {
    return from + step * ((k >> 1) + 0.5 + (k % 2 - 0.5) / sqrt(3));
}

/* Steps between two depths: one if the medium is uniform. Else they are short beside the waves, and so many
 * that more would not change the medium's integrals. */
static int count_steps(const maker *m, double from, double to) {
    const pdw_stratum_medium top = medium_at(m->b->strata, gauss_depth(from, to - from, 0));
    const double radians = cimag(rate_of(m, m->count)) * fabs(to - from) * sqrt(top.compressibility / top.mu);
    double last[3] = {top.compressibility, 1 / top.mu, top.quality};
    int steps = 2;
    for (; steps < MOST_STEPS; steps *= 2) {
        double means[3] = {0}, change = 0;
        for (int k = 0; k < 2 * steps; k++) {
            const pdw_stratum_medium here =
                medium_at(m->b->strata, gauss_depth(from, (to - from) / steps, k));
            means[0] += here.compressibility / (2 * steps);
            means[1] += 1 / here.mu / (2 * steps);
            means[2] += here.quality / (2 * steps);
        }
        for (int k = 0; k < 3; last[k] = means[k], k++)
            change += means[k] > 0 ? fabs(last[k] / means[k] - 1) * (k < 2 ? 1 : 1 / means[k]) : 0;
        if (steps == 2 && change < 1e-14)
            return 1;
        if (change < 1e-8 && radians < steps)
            break;
    }
    return steps;
}

static void carry(maker *m, double from, double to) {
    const int steps = count_steps(m, from, to);
    const double h = (to - from) / steps;
    for (int step = 0; step < steps; step++) {
        const fluid one = fluid_at(m, gauss_depth(from, h, 2 * step)),
                    two = fluid_at(m, gauss_depth(from, h, 2 * step + 1));
        for (int k = 0; k < m->count; k++) {
            amplitude *x = &m->amplitudes[k];
            const double complex s = rate_of(m, k), sh = s * h, first = softness(m, &one, s),
                                 second = steps > 1 ? softness(m, &two, s) : first;
            const double complex a = sh * (1 / one.mu + 1 / two.mu) / 2, c = sh * (first + second) / 2,
                                 d = sqrt(3) / 12 * sh * sh * (first / two.mu - second / one.mu),
                                 r = csqrt(d * d + a * c), grown = cexp(r), even = (grown + 1 / grown) / 2,
                                 odd = creal(r * conj(r)) < 1e-6 ? 1 + r * r / 6 : (grown - even) / r;
            *x = (amplitude){even * x->u + odd * (d * x->u + a * x->w),
                             even * x->w + odd * (c * x->u - d * x->w), x->exponent};
            if (fabs(creal(x->u)) + fabs(cimag(x->u)) > ldexp(1, RESCALE))
                *x = (amplitude){x->u * ldexp(1, -RESCALE), x->w * ldexp(1, -RESCALE), x->exponent + RESCALE};
        }
    }
}

static void start_at_bottom(maker *m) {
    const pdw_strata *strata = m->b->strata;
    const pdw_wall *wall = strata->wall;
    const double depth = m->b->pieces[m->b->count - 1].to;
    const pdw_lining *lining = wall ? pdw_lining_of(&wall->impedance) : NULL;
    const pdw_stratum_medium medium = medium_at(strata, depth);
    const fluid bottom = fluid_at(m, depth);
    for (int k = 0; k < m->count; k++) {
        const double complex s = k || m->is_causal ? rate_of(m, k) : 1e-9 / m->window;
        double complex admittance = wall ? 0 : admittance_down(m, &bottom, s);
        if (wall && wall->kind == PDW_WALL_IMPEDANCE)
            admittance = (lining ? pdw_lining_admittance(lining, s) : 1) *
                         (lining && lining->is_relative ? sqrt(medium.compressibility * medium.mu)
                                                        : 1 / strata->impedance);
        m->amplitudes[k] =
            wall && wall->kind == PDW_WALL_DIRICHLET ? (amplitude){0, 1} : (amplitude){1, -admittance};
    }
}

/* The real part of the transform back is u, and the imaginary part is w over the admittance at the top. */
static pdw_status keep_level(pdw_pool *pool, maker *m, const amplitude *scales, series *level,
                             pdw_error *error) {
    const pdw_background *b = m->b;
    const double unit = b->wave->admittance;
    memset(m->samples, 0, m->length * sizeof *m->samples);
    for (int k = 0; k < m->count; k++) {
        const amplitude *x = &m->amplitudes[k];
        const double complex scale = scales[k].u * ldexp(1, x->exponent - scales[k].exponent),
                             u = scale * x->u, w = scale * x->w / unit;
        m->samples[k] = conj(u) + I * conj(w);
        m->samples[k ? m->length - k : 0] = k ? u + I * w : CMPLX(creal(u), creal(w));
    }
    pdw_fourier_transform(m->length, m->roots, m->samples);
    const double growth = exp(m->sigma * b->step);
    double factor = 1;
    for (int i = 0; b->start + i * b->step < m->stop; i++, factor *= growth) {
        m->samples[i] *= factor;
        if (!(fabs(creal(m->samples[i])) + fabs(cimag(m->samples[i])) <= 10 * NEGLIGIBLE * m->peak))
            level->count = i + 1;
    }
    for (int part = 0; part < 2; part++) {
        PDW_NEW(pool, level->values[part], level->count);
        for (int i = 0; i < level->count; i++)
            level->values[part][i] = part ? unit * cimag(m->samples[i]) : creal(m->samples[i]);
    }
    return PDW_OK;
}

/* The first pass finds the scales, and the second repeats it, so that no level's spectrum need be kept. */
static pdw_status fill_levels(pdw_pool *pool, maker *m, pdw_error *error) {
    pdw_background *b = m->b;
    const int last = b->count * b->order;
    const fluid top = fluid_at(m, b->pieces->from);
    amplitude *scales;
    PDW_NEW(m->pool, scales, m->count);
    PDW_NEW(m->pool, m->amplitudes, m->count);
    PDW_NEW(pool, b->levels, last + 1);
    for (int pass = 0; pass < 2; pass++) {
        start_at_bottom(m);
        for (int level = last; level >= 0; level--) {
            if (level < last)
                carry(m, level_depth(b, level + 1), level_depth(b, level));
            PDW_TRY(pass ? keep_level(pool, m, scales, &b->levels[level], error) : PDW_OK);
        }
        for (int k = 0; k < m->count; k++) {
            const double complex s = rate_of(m, k), admittance = admittance_down(m, &top, s),
                                 lead = cexp(s * admittance / top.mu * (b->strata->top - b->pieces->from));
            const amplitude *x = &m->amplitudes[k];
            scales[k] = (amplitude){2 * m->wavelet[k] * lead / (x->u - x->w / admittance), 0, x->exponent};
        }
    }
    return PDW_OK;
}

static size_t power_of_two(double least) {
    size_t power = 64;
    while ((double)power < least)
        power *= 2;
    return power;
}

/* The wavelet is 0 before `onset`, and fades away after `stop`. Its spectrum fades away before `most`. */
static pdw_status transform_wavelet(maker *m, double onset, double most, pdw_error *error) {
    pdw_background *b = m->b;
    const double fade = (m->stop - b->start) / 40;
    if (!(m->window * most / M_PI <= MOST_SAMPLES / 2.0))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: the run is too long for the field of the incident wave in these "
                         "layers to be held; shorten time.end",
                         b->wave->place);
    const size_t count = power_of_two(m->window * most / M_PI);
    PDW_NEW(m->pool, m->wavelet, count);
    PDW_NEW(m->pool, m->roots, count);
    for (size_t i = 0; i < count; i++) {
        const double since = m->window * (double)i / (double)count, t = b->start + since;
        double value =
            t >= onset && t < m->stop + 10 * fade ? pdw_function_at(&b->wave->wavelet, 0, 0, t) : 0;
        if (!isfinite(value) && t >= 0 && t <= b->wave->end)
            return PDW_RAISE(PDW_BAD_INPUT, "%s: the wavelet is not finite at t = %.8g", b->wave->place, t);
        value = isfinite(value) ? value * erfc((t - m->stop) / fade - 5) / 2 : 0;
        m->peak = t <= m->stop ? fmax(m->peak, fabs(value)) : m->peak;
        m->wavelet[i] = value * exp(-m->sigma * since) / (double)count;
    }
    pdw_fourier_roots(count, m->roots);
    pdw_fourier_transform(count, m->roots, m->wavelet);
    double largest = 0;
    for (int k = 0; k < (int)(count / 2); k++) {
        m->wavelet[k] *= erfc((cimag(rate_of(m, k)) / most - 0.7) / 0.06) / 2;
        largest = fmax(largest, cabs(m->wavelet[k]));
        m->count = cabs(m->wavelet[k]) >= NEGLIGIBLE * largest && (largest > 0 || !k) ? k + 1 : m->count;
    }
    m->length = power_of_two(4.0 * m->count);
    b->step = m->window / (double)m->length;
    PDW_NEW(m->pool, m->samples, m->length);
    pdw_fourier_roots(m->length, m->roots);
    return PDW_OK;
}

/* The series of a steady wave hold three periods, of which the second is read. */
static pdw_status take_tone(maker *m, pdw_error *error) {
    enum { PERIODS = 3 };
    const pdw_plane_wave *wave = m->b->wave;
    m->is_causal = false;
    m->count = PERIODS + 1;
    m->length = 256;
    m->window = PERIODS * wave->end;
    m->b->step = m->window / (double)m->length;
    m->stop = m->window - m->b->step;
    PDW_NEW(m->pool, m->wavelet, m->count);
    PDW_NEW(m->pool, m->roots, m->length);
    PDW_NEW(m->pool, m->samples, m->length);
    m->wavelet[PERIODS] = 0.5 * CMPLX(pdw_function_at(&wave->wavelet, 0, 0, 0),
                                      -pdw_function_at(&wave->wavelet, 0, 0, wave->end / 4));
    pdw_fourier_roots(m->length, m->roots);
    return PDW_OK;
}

static pdw_status lay_out(pdw_pool *pool, pdw_background *b, const pdw_space *space, pdw_error *error) {
    const pdw_strata *strata = b->strata;
    const double gap = space->model->layers.gap, bottom = strata->items[strata->count - 1].to;
    PDW_NEW(pool, b->pieces, strata->count + 2);
    if (gap > 0)
        b->pieces[b->count++] = (pdw_stratum){strata->top - gap, strata->top};
    for (int k = 0; k < strata->count; k++)
        b->pieces[b->count++] = strata->items[k];
    if (gap > 0 && !strata->wall)
        b->pieces[b->count++] = (pdw_stratum){bottom, bottom + gap};
    b->order = (int)fmin(space->reference.order + MORE_ORDER, PDW_MAX_ORDER);
    pdw_lobatto(b->order, b->points, NULL);
    return PDW_OK;
}

/* The mesh's upstream side, where the field is earliest, has the time `first` at t = 0. */
static void find_precursor(const maker *m, double first) {
    pdw_background *b = m->b;
    for (int level = 0; level <= b->count * b->order && m->peak > 0; level++)
        for (int i = 0; i < b->levels[level].count && b->start + i * b->step <= first; i++)
            if (level_depth(b, level) >= b->strata->top)
                b->precursor = fmax(b->precursor, fabs(b->levels[level].values[0][i]) / m->peak);
}

pdw_status pdw_background_create(pdw_pool *pool, const pdw_space *space, const pdw_strata *strata,
                                 const pdw_plane_wave *wave, double first_path, pdw_background **created,
                                 pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_background *b;
    maker *m;
    PDW_NEW(pool, b, 1);
    PDW_NEW(&scratch, m, 1);
    const double speed = wave->speed;
    *b = (pdw_background){strata, wave, wave->direction[!strata->axis] / speed};
    PDW_TRY(lay_out(pool, b, space, error));
    m->pool = &scratch;
    m->b = b;
    m->relaxation = &space->relaxation;
    *created = b;
    if (wave->is_steady) {
        PDW_TRY(take_tone(m, error));
        return fill_levels(pool, m, error);
    }
    m->is_causal = true;
    double crossing = 0; /* the longest, of a stratum */
    for (int k = 0; k < b->count * b->order; k++) {
        const pdw_stratum *piece = &b->pieces[k / b->order];
        const fluid f = fluid_at(m, (level_depth(b, k) + level_depth(b, k + 1)) / 2);
        m->is_causal &= f.compressibility > f.mu * b->slowness * b->slowness;
        crossing =
            fmax(crossing, piece->material ? (piece->to - piece->from) * sqrt(f.compressibility / f.mu) : 0);
    }

    /* Twice the frequency that has two nodes to a wavelength. */
    const double most = 2 * M_PI * space->reference.order / crossing, first = -first_path / speed,
                 lead = 2 * space->model->layers.gap / speed, onset = fmin(first, 0),
                 width = space->mesh->high[!strata->axis] - space->mesh->low[!strata->axis];
    b->start = onset - lead - 200 / most - (m->is_causal ? 0 : width * fabs(b->slowness));
    m->stop = fmax(first, onset) + lead + REACH * wave->end + 200 / most;
    m->window = (m->is_causal ? 2 : 3) * (m->stop - b->start);
    m->sigma = m->is_causal ? -log(NEGLIGIBLE) / m->window : 0;
    PDW_TRY(transform_wavelet(m, onset, most, error));
    PDW_TRY(fill_levels(pool, m, error));
    if (!m->is_causal)
        find_precursor(m, first);
    return PDW_OK;
}
