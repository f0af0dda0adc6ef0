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
    pdw_steady_stepper steady;
    pdw_pool pool;
    double dt;
    pdw_steady_options options;
} steady_stepper;

/* The index of a step chooses its stage; all but the last are the cascade's early ones. */
enum { DRIVEN_REAL, DRIVEN_IMAGINARY, FREE_IMAGINARY, FREE_REAL };

typedef struct {
    pdw_steady_marcher *s;
    const steady_stepper *stepper;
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
    pdw_steady_marcher *s = w->s;
    for (int part = 0; part < 2; part++, factor *= I)
        for (int shot = 0; shot < s->survey->shot_count; shot++) {
            PDW_TRY(w->inner->methods->field(w->inner, (double[]){0, !part, part}, shot, PDW_FIELD_U,
                                             w->nodal, error));
            for (size_t i = 0; i < s->nodes; i++) {
                s->z[shot * s->nodes + i] += factor * w->nodal[i];
                w->term[shot * s->nodes + i] += factor * w->nodal[i];
            }
        }
    return PDW_OK;
}

/* Whether the series has a further term that counts, and is not too slow to be of use. */
static bool goes_on(const series *w, int terms) {
    const pdw_steady_options *options = &w->stepper->options;
    bool any = false;
    for (int shot = 0; shot < w->s->survey->shot_count; shot++) {
        const double share = pdw_steady_share(w->s, shot, w->term + shot * w->s->nodes);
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
    const double scale = w->stepper->options.shift * w->stepper->dt;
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

static pdw_status solve(pdw_steady_marcher *s, pdw_error *error) {
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *inner = NULL;
    PDW_TRY(s->stepper->inner->start(s->stepper->inner, s->survey, &inner, error));
    PDW_TRY(sum_series(&(series){s, (const steady_stepper *)s->stepper, inner}, error));
    s->marcher.solve_seconds = inner->solve_seconds;
    return PDW_OK;
}

static void destroy_stepper(pdw_stepper *self) {
    steady_stepper *s = (steady_stepper *)self;
    pdw_stepper_destroy(&s->steady.inner);
    pdw_pool_clear(&s->pool);
}

pdw_status pdw_steady_create(const pdw_space *space, const pdw_steady_options *options, pdw_stepper **created,
                             pdw_error *error) {
    steady_stepper *s;
    PDW_NEW_OBJECT(s);
    PDW_SCOPED(pdw_stepper_destroy) pdw_stepper *stepper = &s->steady.base;
    s->steady =
        (pdw_steady_stepper){{pdw_steady_start, destroy_stepper}, .frequency = options->frequency, solve};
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
    PDW_TRY(pdw_implicit_create(space, &cascade, s->dt, &implicit, NULL, &s->steady.inner, error));
    stepper->backend = s->steady.inner->backend;
    stepper->factor_seconds = s->steady.inner->factor_seconds;
    stepper->factor_bytes = s->steady.inner->factor_bytes;
    *created = PDW_TAKE(stepper);
    return PDW_OK;
}
