/* For x' = A x + Re(G exp(i omega t)), the steady state has z = (i omega - A)^-1 G. On that axis an element
 * or a part of the skeleton may resonate by itself, and so give a pivot of 0. So R = (shift + i omega - A)^-1
 * is factored instead:
 *
 *     z = y + shift R y + (shift R)^2 y + ...        y = R G        dz/d omega = -i R y + ...
 *
 * A solve is a step of a cascade of one stage, x = Re(gain R (x / dt + G)), with or without G. Its state is
 * real, so the two parts of a term are held apart, and the gains 1 and -i give those of the next. */
#include "acoustics/implicit/steady.h"

#include "acoustics/implicit/implicit.h"

#include <math.h>
#include <string.h>

typedef struct {
    pdw_stepper base;
    pdw_pool pool;
    pdw_stepper *implicit; /* owned */
    double dt;
    pdw_steady_options options;
} steady_stepper;

typedef struct {
    pdw_marcher marcher;
    pdw_pool pool;
    const steady_stepper *stepper;
    const pdw_survey *survey;
    size_t nodes;
    double complex *z;             /* [shot][P, U][node] */
    pdw_steady_measures *measures; /* [shot] */
} steady_marcher;

/* The index of a step chooses its stage; all but the last are the cascade's early ones. */
enum { DRIVEN_REAL, DRIVEN_IMAGINARY, FREE_IMAGINARY, FREE_REAL };

typedef struct {
    steady_marcher *s;
    pdw_marcher *inner;
    double *nodal;
    double complex *term; /* [shot][node]: U of the term at hand */
} series;

/* States are `raw`, then the signals' integrals. From x, or from rest if that is NULL; adds `weight` times
 * the result to `sum`. */
static pdw_status solve_once(const series *w, int stage, const double *x, double weight, double *sum,
                             pdw_error *error) {
    pdw_marcher *inner = w->inner;
    const size_t raw = inner->raw_count, all = raw + w->s->survey->signal_count;
    for (size_t i = 0; i < all; i++)
        *(i < raw ? &inner->raw[i] : &inner->integrals[i - raw]) = x ? x[i] : 0;
    PDW_TRY(inner->methods->step(inner, stage, PDW_STEP_FIELDS | PDW_STEP_LAST, error));
    for (size_t i = 0; i < all; i++)
        sum[i] += weight * (i < raw ? inner->raw[i] : inner->integrals[i - raw]);
    return PDW_OK;
}

/* Adds `factor` times the complex solution of the last solve to z and to the term. */
static pdw_status add_solution(const series *w, double complex factor, pdw_error *error) {
    steady_marcher *s = w->s;
    const size_t shots = s->survey->shot_count, probes = shots * s->survey->probe_count;
    for (int part = 0; part < 2; part++, factor *= I) {
        for (size_t i = 0; i < probes; i++) {
            s->marcher.probes[i] += creal(factor) * w->inner->probes[(1 + part) * probes + i];
            s->marcher.probes[probes + i] += cimag(factor) * w->inner->probes[(1 + part) * probes + i];
        }
        for (size_t shot = 0; shot < shots; shot++)
            for (int field = PDW_FIELD_P; field <= PDW_FIELD_U; field++) {
                PDW_TRY(w->inner->methods->field(w->inner, (double[]){0, !part, part}, (int)shot, field,
                                                 w->nodal, error));
                double complex *z = s->z + (2 * shot + field) * s->nodes;
                for (size_t i = 0; i < s->nodes; i++)
                    z[i] += factor * w->nodal[i];
                for (size_t i = 0; field == PDW_FIELD_U && i < s->nodes; i++)
                    w->term[shot * s->nodes + i] += factor * w->nodal[i];
            }
    }
    return PDW_OK;
}

static double square(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* Returns the size of the term over that of z. A small resonator hardly counts in the mean, but has the
 * largest values. */
static double measure(const series *w, int shot) {
    steady_marcher *s = w->s;
    const pdw_space *space = s->survey->space;
    const double complex *u = s->z + (2 * (size_t)shot + PDW_FIELD_U) * s->nodes,
                         *term = w->term + shot * s->nodes;
    double sums[3] = {0}, peaks[2] = {0};
    for (int element = 0; element < space->mesh->physical_count; element++)
        for (int point = 0; point < space->reference.size; point++) {
            const int node = pdw_space_node(space, element, point);
            const double mass = pdw_space_coefficients(space, element)->mass[point],
                         squares[3] = {square(u[node]), square(term[node]), 1};
            for (int k = 0; k < 3; k++)
                sums[k] += mass * squares[k];
            for (int k = 0; k < 2; k++)
                peaks[k] = squares[k] > peaks[k] ? squares[k] : peaks[k];
        }
    pdw_ranks_reduce(space->ranks, PDW_RANKS_SUM, 3, sums);
    pdw_ranks_reduce(space->ranks, PDW_RANKS_MAX, 2, peaks);
    s->marcher.energy[shot] = sums[0] / 2;
    s->measures[shot].amplitude = sqrt(sums[0] / sums[2]);
    return sums[0] > 0 ? sqrt(fmax(sums[1] / sums[0], peaks[1] / peaks[0])) : 0;
}

/* Whether the series has a further term that counts, and is not too slow to be of use. */
static bool goes_on(const series *w, int terms) {
    const pdw_steady_options *options = &w->s->stepper->options;
    bool any = false;
    for (int shot = 0; shot < w->s->survey->shot_count; shot++) {
        const double share = measure(w, shot);
        double *dwell = &w->s->measures[shot].dwell;
        *dwell = terms == 2 ? share / options->shift : *dwell;
        any |= share * *dwell * options->shift > options->accuracy &&
               *dwell * options->shift < PDW_STEADY_SLOWEST;
    }
    return any && terms < PDW_STEADY_MOST_TERMS;
}

static pdw_status sum_series(series *w, pdw_error *error) {
    const size_t size = w->inner->raw_count + w->s->survey->signal_count,
                 values = w->s->survey->shot_count * w->s->nodes;
    const double scale = w->s->stepper->options.shift * w->s->stepper->dt;
    PDW_SCRATCH(scratch);
    double *now, *next; /* [real, imaginary][size] */
    PDW_NEW(&scratch, w->nodal, w->s->nodes);
    PDW_NEW(&scratch, w->term, values);
    PDW_NEW(&scratch, now, 2 * size);
    PDW_TRY(solve_once(w, DRIVEN_IMAGINARY, NULL, 1, now + size, error));
    PDW_TRY(solve_once(w, DRIVEN_REAL, NULL, 1, now, error));
    PDW_TRY(add_solution(w, 1, error));
    for (int terms = 2;; terms++) {
        PDW_NEW(&scratch, next, 2 * size);
        memset(w->term, 0, values * sizeof *w->term);
        for (int part = 0; part < 2; part++) {
            PDW_TRY(solve_once(w, FREE_REAL, now + part * size, scale, next + part * size, error));
            PDW_TRY(add_solution(w, part ? I * scale : scale, error));
        }
        if (!goes_on(w, terms))
            return PDW_OK;
        PDW_TRY(solve_once(w, FREE_IMAGINARY, now, scale, next + size, error));
        PDW_TRY(solve_once(w, FREE_IMAGINARY, now + size, -scale, next, error));
        pdw_pool_release(&scratch, now);
        now = next;
    }
}

static pdw_status solve(pdw_marcher *self, long index, pdw_error *error) {
    (void)index;
    steady_marcher *s = (steady_marcher *)self;
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *inner = NULL;
    PDW_TRY(s->stepper->implicit->start(s->stepper->implicit, s->survey, &inner, error));
    PDW_TRY(sum_series(&(series){s, inner}, error));
    self->solve_seconds = inner->solve_seconds;
    return PDW_OK;
}

pdw_steady_measures pdw_steady_measure(const pdw_marcher *marcher, int shot) {
    return ((const steady_marcher *)marcher)->measures[shot];
}

static pdw_status step(pdw_marcher *self, long index, unsigned flags, pdw_error *error) {
    (void)self, (void)index, (void)flags, (void)error;
    return PDW_OK;
}

/* The basis is Re z, Im z, and zeros: a period takes a polynomial of the full degree. */
static void dense_weights(const pdw_marcher *self, double theta, double *weights) {
    memset(weights, 0, self->basis_count * sizeof *weights);
    weights[0] = cos(2 * M_PI * theta);
    weights[1] = -sin(2 * M_PI * theta);
}

static pdw_status nodal_field(pdw_marcher *self, const double *weights, int shot, int field, double *nodal,
                              pdw_error *error) {
    (void)error;
    const steady_marcher *s = (steady_marcher *)self;
    const double complex *z = s->z + (2 * (size_t)shot + field) * s->nodes;
    const double real = weights ? weights[0] : 1, imaginary = weights ? weights[1] : 0;
    for (size_t i = 0; i < s->nodes; i++)
        nodal[i] = real * creal(z[i]) + imaginary * cimag(z[i]);
    return PDW_OK;
}

static void destroy(pdw_marcher *self) {
    pdw_pool_clear(&((steady_marcher *)self)->pool);
}

/* It has no state to export or import. */
static const pdw_marcher_methods METHODS = {
    .step = step, .weights = dense_weights, .field = nodal_field, .settle = solve, .destroy = destroy};

static pdw_status start_marcher(pdw_stepper *self, const pdw_survey *survey, pdw_marcher **created,
                                pdw_error *error) {
    steady_marcher *s;
    PDW_NEW_OBJECT(s);
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *marcher = &s->marcher;
    *marcher = (pdw_marcher){.methods = &METHODS, .basis_count = PDW_MAX_BASIS};
    const size_t shots = survey->shot_count;
    s->stepper = (steady_stepper *)self;
    s->survey = survey;
    s->nodes = survey->space->node_count;
    PDW_NEW(&s->pool, marcher->probes, PDW_MAX_BASIS * shots * survey->probe_count);
    PDW_NEW(&s->pool, marcher->energy, shots);
    PDW_NEW(&s->pool, s->measures, shots);
    PDW_NEW(&s->pool, s->z, 2 * shots * s->nodes);
    *created = PDW_TAKE(marcher);
    return PDW_OK;
}

static void destroy_stepper(pdw_stepper *self) {
    steady_stepper *s = (steady_stepper *)self;
    pdw_stepper_destroy(&s->implicit);
    pdw_pool_clear(&s->pool);
}

pdw_status pdw_steady_create(const pdw_space *space, const pdw_steady_options *options, pdw_stepper **created,
                             pdw_error *error) {
    steady_stepper *s;
    PDW_NEW_OBJECT(s);
    PDW_SCOPED(pdw_stepper_destroy) pdw_stepper *stepper = &s->base;
    *stepper = (pdw_stepper){.start = start_marcher, .destroy = destroy_stepper};
    s->dt = 1 / (4 * options->frequency);
    s->options = *options;
    /* G = g(0) - i g(dt), and the early steps count their nodes from the first that is not. */
    const pdw_cascade cascade = {
        .pole_count = 1,
        .stage_count = 1,
        .node_count = 2,
        .poles = {CMPLX(options->shift * s->dt, M_PI / 2)},
        .nodes = {-FREE_REAL, 1 - FREE_REAL},
        .stages = {{.gain = 1, .basis = 1}},
        .basis_count = 3,
        .early_steps = FREE_REAL,
        .early = {[DRIVEN_REAL] = {{.gain = 1, .weights = {1, -I}, .basis = 1}},
                  [DRIVEN_IMAGINARY] = {{.gain = -I, .weights = {1, -I}, .basis = 1}},
                  [FREE_IMAGINARY] = {{.gain = -I, .basis = 1}}}};
    /* A residual is magnified by about the radians that the waves stay. That the matrix may need pivoting is
     * no news. */
    const pdw_implicit_options implicit = {
        options->backend, true, options->accuracy / (10 * 2 * M_PI * options->frequency * options->dwell)};
    PDW_TRY(pdw_implicit_create(space, &cascade, s->dt, &implicit, NULL, &s->implicit, error));
    stepper->backend = s->implicit->backend;
    stepper->factor_seconds = s->implicit->factor_seconds;
    stepper->factor_bytes = s->implicit->factor_bytes;
    *created = PDW_TAKE(stepper);
    return PDW_OK;
}
