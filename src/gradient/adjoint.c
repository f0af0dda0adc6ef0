/* A trace's sample is a sum over the run's own field: at one time or, for warped leapfrog, over a window. The
 * adjoint force is the transpose, a comb of impulses. That has every frequency, but only those of the forward
 * field count, so the kernel of sampling.h smooths it. This reaches past the last sample, and both runs go on
 * for that long. Residuals may thus be noisy, and need not fade out at the end of the record. */
#include "gradient/adjoint.h"

#include "acoustics/survey/build.h"
#include "base/equispaced.h"
#include "schemes/explicit.h"

#include <math.h>
#include <string.h>

/* The forces are tabulated so many times to a sample of the field, and read by a polynomial through POINTS.
 */
enum { FINE = 3, POINTS = 12, FLAT_BANDS = 64 };

static bool is_warped(const pdw_reversal *r) {
    return pdw_explicit_is_warped(&r->time.scheme);
}

/* The force of an impulse in the derivative by u is the kernel's slope. A velocity is -R P = -R U / p, so its
 * force is the kernel's negative. values[i] is for the row i - reach FINE, if the impulse is `lag` after row
 * 0.
 */
static void smooth_impulse(const pdw_sampling *sampling, bool is_velocity, double lag, double *values) {
    for (int i = 0; i <= 2 * FINE * sampling->reach; i++) {
        const double t = (i - FINE * sampling->reach) * sampling->spacing / FINE - lag;
        values[i] = is_velocity ? -pdw_sampling_kernel(sampling, t) : pdw_sampling_slope(sampling, t);
    }
}

static pdw_status make_plain_forces(pdw_pool *pool, pdw_reversal *r, int kind, pdw_error *error) {
    const double h = r->sampling->spacing / FINE;
    for (size_t k = 0; k < r->samples; k++) {
        const double t = r->end - (double)k * r->plan->sizing.sample, row = round(t / h);
        pdw_sample_forces *forces = &r->sample_forces[kind][k];
        *forces =
            (pdw_sample_forces){(long)row - FINE * r->sampling->reach, 2 * FINE * r->sampling->reach + 1};
        PDW_NEW(pool, forces->weights, forces->count);
        smooth_impulse(r->sampling, kind, t - row * h, forces->weights);
    }
    return PDW_OK;
}

/* The impulses lie at whole half steps, so they fall between the rows in only `period` ways. */
static pdw_status make_warped_forces(pdw_pool *pool, pdw_reversal *r, int kind, pdw_error *error) {
    const long period = 2 * r->sampling->stride, top = period * r->last;
    const int half = FINE * r->sampling->reach, width = 2 * half + 1;
    const double dt = r->time.dt;
    PDW_SCRATCH(scratch);
    double *shapes, *weights;
    PDW_NEW(&scratch, shapes, period * width);
    PDW_NEW(&scratch, weights, pdw_warp_room(r->time.warp, 2 * r->end / dt));
    for (long m = kind; m < period; m += 2)
        smooth_impulse(r->sampling, kind, (double)(FINE * m % period) * dt / (2 * FINE), shapes + m * width);
    for (size_t k = 0; k < r->samples; k++) {
        const pdw_warp_window window =
            pdw_warp_weights(r->time.warp, 2 * (double)k * r->plan->sizing.sample / dt, weights);
        const long first = FINE * (top - window.last) / period;
        pdw_sample_forces *forces = &r->sample_forces[kind][k];
        *forces =
            (pdw_sample_forces){first - half, (int)(FINE * (top - window.first) / period - first) + width};
        PDW_NEW(pool, forces->weights, forces->count);
        for (long m = window.first + (window.first + kind) % 2; m <= window.last; m += 2) {
            const double weight = (m ? 2 : 1) * weights[m - window.first],
                         *shape = shapes + (top - m) % period * width;
            double *sums = forces->weights + FINE * (top - m) / period - first;
#pragma omp simd
            for (int i = 0; i < width; i++)
                sums[i] += weight * shape[i];
        }
    }
    return PDW_OK;
}

/* An implicit step is too long for the top of the band, where the drives are weak but the forces need not be.
 * It would alias them into the band, and a gradient favours the top; hence the tenth of the tolerance. A
 * fitted scheme serves only its own band. */
static pdw_status choose_steps(pdw_reversal *r, pdw_error *error) {
    const pdw_plan *plan = r->plan;
    r->time = plan->time;
    if (r->time.scheme.family == PDW_EXPLICIT)
        return PDW_OK;
    if (r->time.scheme.family == PDW_FITTED)
        PDW_TRY(pdw_scheme_find("pade12", &r->time.scheme, error));
    double frequencies[FLAT_BANDS], weights[FLAT_BANDS];
    for (int k = 0; k < FLAT_BANDS; k++) {
        frequencies[k] = (k + 0.5) / FLAT_BANDS * 1.5 * M_PI / r->sampling->spacing;
        weights[k] = pow(pdw_sampling_gain(r->sampling, frequencies[k]), 2);
    }
    pdw_spectrum flat;
    pdw_predictor predictor;
    pdw_spectrum_init(&flat, FLAT_BANDS, frequencies, weights);
    r->time.nodes = PDW_NODES_WIDE;
    pdw_predictor_init(&predictor, &r->time.scheme, r->time.nodes);
    const double end = plan->problem->time.end,
                 level = fmax(plan->tolerance, plan->time.predicted_error) / 10;
    const long for_forces = pdw_predict_steps(&predictor, &flat, end, (pdw_time_error){0, 1, 0, 1}, level),
               for_waves = pdw_predict_steps(&predictor, &plan->resolution.usable, end,
                                             (pdw_time_error){.propagation = 1}, level);
    r->time.steps = (long)fmax((double)r->time.steps, fmax((double)for_forces, (double)for_waves));
    r->time.dt = end / (double)r->time.steps;
    return PDW_OK;
}

pdw_status pdw_reversal_init(pdw_pool *pool, const pdw_plan *plan, const pdw_sampling *sampling,
                             pdw_reversal *r, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    *r = (pdw_reversal){plan, sampling, .samples = pdw_samples_until(problem->time.end, plan->sizing.sample)};
    PDW_TRY(choose_steps(r, error));
    const double dt = r->time.dt, x = 2 * problem->time.end * (1 + 1e-9) / dt,
                 latest = (is_warped(r) ? (double)pdw_warp_window_at(r->time.warp, x).last : x) * dt / 2;
    r->last = (long)ceil(latest / sampling->spacing) + sampling->reach;
    r->end = (double)r->last * sampling->spacing;
    r->rows = FINE * (r->last + sampling->reach) + 1;
    for (int kind = 0; kind <= (problem->probe_count > problem->receiver_count); kind++) {
        PDW_NEW(pool, r->sample_forces[kind], r->samples);
        PDW_TRY((is_warped(r) ? make_warped_forces : make_plain_forces)(pool, r, kind, error));
    }
    return PDW_OK;
}

/* Forces */

/* The column is passed as x. */
static double force_at(void *context, double x, double y, double t) {
    (void)y;
    pdw_adjoint *a = context;
    if (t != a->time) {
        const double place = t * FINE / a->reversal->sampling->spacing;
        a->time = t;
        a->row = (long)floor(place) - POINTS / 2 + 1;
        pdw_equispaced_weights(POINTS, place - (double)a->row, a->weights);
    }
    if (a->row < -POINTS || a->row >= a->reversal->rows)
        return 0;
    const long width = a->survey.signal_count;
    const double *values = a->forces + a->row * width + (long)x;
    double sum = 0;
    for (int i = 0; i < POINTS; i++)
        sum += a->weights[i] * values[i * width];
    return a->scale * sum;
}

/* Rows of zeros lie before and after the table. */
static pdw_status tabulate_forces(pdw_adjoint *a, const pdw_survey *survey, const double *derivative,
                                  pdw_error *error) {
    const pdw_reversal *r = a->reversal;
    const long width = survey->probe_count;
    double *own;
    PDW_NEW(&a->pool, own, width);
    PDW_NEW(&a->pool, a->forces, (r->rows + 2 * POINTS) * width);
    a->forces += POINTS * width;
    for (int kind = 0; kind < 2 && r->sample_forces[kind]; kind++)
        for (size_t k = 0; k < r->samples; k++) {
            const pdw_sample_forces *forces = &r->sample_forces[kind][k];
            PDW_ASSERT(forces->first >= 0 && forces->first + forces->count <= r->rows);
            for (long column = 0; column < width; column++)
                own[column] =
                    (survey->probes[column].kind != PDW_PROBE_U) == kind ? derivative[k * width + column] : 0;
            for (int i = 0; i < forces->count; i++) {
                double *row = a->forces + (forces->first + i) * width;
#pragma omp simd
                for (long column = 0; column < width; column++)
                    row[column] += forces->weights[i] * own[column];
            }
        }
    return PDW_OK;
}

/* Puts the force, and what it does to U' and to P in a step, evenly about 1. */
static void choose_scale(pdw_adjoint *a) {
    const pdw_space *space = a->survey.space;
    const pdw_entries *loads = &a->survey.loads;
    const long width = a->survey.signal_count;
    double largest = 0, mass = 0;
    for (size_t k = 0, end = 0; k < loads->count; k = end) {
        double weight = 0;
        for (; end < loads->count && loads->items[end].row == loads->items[k].row; end++)
            weight = fmax(weight, fabs(loads->items[end].weight));
        for (long row = 0; row < a->reversal->rows; row += FINE)
            largest = fmax(largest, weight * fabs(a->forces[row * width + loads->items[k].row]));
    }
    for (int node = 0; node < space->skeleton_count; node++)
        mass += space->terms.mass[node] / space->skeleton_count;
    const double sizes[2] = {1 / mass, pow(a->reversal->time.dt, 2) / mass},
                 force = 1 / sqrt(fmax(fmax(sizes[0], sizes[1]), 1) * fmin(fmin(sizes[0], sizes[1]), 1));
    a->scale = largest > 1e-250 ? force / largest : 1;
    a->size = force * a->reversal->sampling->spacing / mass;
}

/* The run */

/* A source's probe reads P, which is V / p. */
static pdw_status exchange(pdw_adjoint *a, const pdw_survey *forward, pdw_error *error) {
    const pdw_space *space = forward->space;
    const int sources = a->shot->source_count;
    pdw_survey *s = &a->survey;
    pdw_probe *probes;
    pdw_shot *silent;
    PDW_NEW(&a->pool, probes, sources);
    PDW_NEW(&a->pool, silent, 1);
    *s = (pdw_survey){.space = space,
                      .shot_count = 1,
                      .probe_count = sources,
                      .shots = silent,
                      .probes = probes,
                      .signal_count = forward->probe_count,
                      .energy_offset = forward->energy_offset,
                      .initial_v = forward->initial_v};
    PDW_NEW(&a->pool, s->probe_offset, sources);
    PDW_NEW(&a->pool, s->signals, s->signal_count);
    for (int k = 0; k < sources; k++)
        probes[k].kind = PDW_PROBE_VX;
    for (int k = 0; k < s->signal_count; k++)
        s->signals[k] = (pdw_signal){.function = {force_at, a}, .x = k, .is_in_run_time = true};
    for (size_t k = 0; k < forward->readings.count; k++) {
        const pdw_entry entry = forward->readings.items[k];
        if (entry.node < space->free_count || entry.node >= space->skeleton_count)
            PDW_TRY(pdw_survey_add_entry(s, &s->loads, entry, error));
    }
    for (size_t k = 0; k < forward->loads.count; k++) {
        pdw_entry entry = forward->loads.items[k];
        entry.row = forward->signals[entry.row].origin.drive;
        if (entry.row < sources && a->shot->sources[entry.row].kind != PDW_SOURCE_GENERAL)
            PDW_TRY(pdw_survey_add_entry(s, &s->readings, entry, error));
    }
    return PDW_OK;
}

static size_t record_width(const pdw_adjoint *a) {
    return (size_t)a->walker.marcher->basis_count * a->survey.probe_count;
}

/* Warped leapfrog needs only each step's first probes. With this listener, it may take many steps at once. */
static void hear(void *context, long step, const double *probes) {
    pdw_adjoint *a = context;
    memcpy(a->record + step * record_width(a), probes, a->survey.probe_count * sizeof *probes);
}

static pdw_status advance(void *context, long step, unsigned flags, pdw_error *error) {
    pdw_adjoint *a = context;
    pdw_marcher *marcher = a->walker.marcher;
    PDW_RESERVE(&a->pool, a->record, (step + 2) * record_width(a) + 1);
    PDW_TRY(marcher->methods->step(marcher, step, flags, error));
    if (!marcher->listener)
        memcpy(a->record + step * record_width(a), marcher->probes, record_width(a) * sizeof *a->record);
    return PDW_OK;
}

pdw_status pdw_adjoint_start(const pdw_reversal *reversal, pdw_stepper *stepper, const pdw_survey *survey,
                             const double *derivative, pdw_adjoint **adjoint, pdw_error *error) {
    PDW_NEW_OBJECT(*adjoint);
    pdw_adjoint *a = *adjoint;
    a->reversal = reversal;
    a->shot = survey->shots;
    a->time = NAN;
    PDW_TRY(tabulate_forces(a, survey, derivative, error));
    PDW_TRY(exchange(a, survey, error));
    choose_scale(a);
    a->walker = (pdw_walker){reversal->sampling, .dt = reversal->time.dt, .advance = advance, .context = a};
    PDW_TRY(stepper->start(stepper, &a->survey, &a->walker.marcher, error));
    a->walker.marcher->listener = is_warped(reversal) ? hear : NULL;
    a->walker.marcher->listener_context = a;
    return a->walker.marcher->methods->settle(a->walker.marcher, 0, error);
}

void pdw_adjoint_destroy(pdw_adjoint **handle) {
    pdw_adjoint *a = PDW_TAKE(*handle);
    if (!a)
        return;
    pdw_marcher_destroy(&a->walker.marcher);
    pdw_pool_clear(&a->survey.pool);
    pdw_pool_clear(&a->pool);
}

/* Wavelets */

/* A source's probe at the forward run's time t. */
static double plain_probe(const pdw_adjoint *a, int source, double t) {
    const pdw_marcher *marcher = a->walker.marcher;
    const double place = (a->reversal->end - t) / a->walker.dt, step = floor(place);
    double weights[PDW_MAX_BASIS], sum = 0;
    marcher->methods->weights(marcher, place - step, weights);
    for (int k = 0; k < marcher->basis_count && step >= 0; k++)
        sum += weights[k] * a->record[(size_t)step * record_width(a) + k * a->survey.probe_count + source];
    return sum;
}

/* The transpose of F_m in warp.h. A step's first probe is P at its middle, where the forces act. */
static double warped_probe(const pdw_adjoint *a, int source, double t, double *weights) {
    const pdw_reversal *r = a->reversal;
    const long top = 2 * r->sampling->stride * r->last;
    const double x = fmax(2 * t / r->time.dt, 1e-6);
    const pdw_warp_window window = pdw_warp_weights(r->time.warp, x, weights);
    double sum = 0;
    for (long m = window.first | 1; m <= window.last && m < top; m += 2)
        sum += (double)m * weights[m - window.first] * a->record[(top - m) / 2 * record_width(a) + source];
    return 2 * sum / x;
}

pdw_status pdw_adjoint_wavelets(const pdw_adjoint *a, int width, double *values, pdw_error *error) {
    const pdw_reversal *r = a->reversal;
    const double spacing = r->plan->sizing.sample;
    PDW_SCRATCH(scratch);
    double *weights;
    PDW_NEW(&scratch, weights, is_warped(r) ? pdw_warp_room(r->time.warp, 2 * r->end / r->time.dt) : 0);
    for (int source = 0; source < a->shot->source_count; source++) {
        const pdw_transducer *element = a->shot->sources[source].element;
        for (size_t k = 0; k < r->samples; k++) {
            const double t = (double)k * spacing + (element ? element->delay : 0);
            if (t <= r->end)
                values[k * width + source] =
                    spacing / a->scale *
                    (is_warped(r) ? warped_probe(a, source, t, weights) : plain_probe(a, source, t));
        }
    }
    return PDW_OK;
}
