/* The plan judged errors by the drives' spectrum. A trace may have a higher one, or be much weaker than the
 * waves whose errors reach it. This judges each by itself, and gives the result "unreached". */
#include "solve/observers/audit.h"

#include "plan/fitting.h"
#include "solve/observers/strength.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { KNOTS = 96, NAMED = 3, GATHER = 4 };

/* The predictions exceed the true error as a rule. An output is in doubt if its own is this many times the
 * tolerance, and the plan's too. */
static const double MARGIN = 2;

/* This share of the layers' echo and of the elements' interpolation error reaches even a trace that the wave
 * itself does not. */
static const double STRAY_SHARE = 0.15;

/* A trace has been reached if it has this share of the amplitude that passes by. */
static const double REACHED = 0.2;

/* The deviation of the Gaussian edge that fades a trace out, in radians of the typical frequency; or of
 * the band's width if that is less, since fading must not widen the band. */
static const double FADE = 3;

typedef struct {
    size_t samples, length; /* of a trace, and of its transform */
    double complex *roots, *x;
    double *fade;    /* [samples], towards the end */
    double *squares; /* [length / 2]: the squared error of each frequency */
    pdw_error_model model;
} auditor;

typedef struct {
    double error, share; /* predicted; and its amplitude over that which passes by */
    int shot, column;
    bool is_weak; /* that is the larger part of its error */
} verdict;

static pdw_error_parts errors_of(const pdw_error_model *model, const pdw_spectrum *spectrum, double travel) {
    const pdw_plan *plan = model->solution->plan;
    const double dt = model->solution->time.dt;
    return (pdw_error_parts){
        pdw_time_error_total(pdw_predict_error(&model->predictor, spectrum, dt, travel / dt),
                             (pdw_time_error){1, 1, 0, plan->drive.quiet > 0}),
        pdw_space_error(spectrum, &plan->resolution.waves, model->worst->crossing, travel)};
}

bool pdw_error_model_init(const pdw_solution *solution, pdw_error_model *model) {
    const pdw_plan *plan = solution->plan;
    const pdw_resolution *resolution = &plan->resolution;
    if (!(solution->problem->tolerance > 0) || solution->problem->time.steady > 0 ||
        !resolution->usable.count || plan->drive.may_match)
        return false;
    const pdw_region_resolution *worst = resolution->regions;
    for (int k = 1; k < resolution->region_count; k++)
        worst = resolution->regions[k].error > worst->error ? &resolution->regions[k] : worst;
    *model =
        (pdw_error_model){solution, worst, .planned = {solution->time.predicted_error, fmax(worst->error, 0)},
                          .travel = fmax(solution->end - plan->drive.onset, 0)};
    pdw_predictor_init(&model->predictor, &solution->time.scheme, solution->time.nodes);
    model->modelled = errors_of(model, &resolution->usable, model->travel);
    model->stray =
        STRAY_SHARE * (resolution->layer_error +
                       fmin(model->planned.space,
                            pdw_space_error(&resolution->usable, &resolution->waves, worst->crossing, 0)));
    model->allowed =
        MARGIN * fmax(solution->problem->tolerance, hypot(model->planned.time, model->planned.space));
    return true;
}

double pdw_error_model_at(const pdw_error_model *model, double omega, double travel) {
    const pdw_solution *solution = model->solution;
    pdw_spectrum line;
    pdw_spectrum_init(&line, 1, &omega, &(double){1});
    const pdw_error_parts e = errors_of(model, &line, travel);
    const double time = solution->time.scheme.family == PDW_FITTED
                            ? pdw_fitting_error_at(solution->plan, &solution->time, line.typical) *
                                  (travel < model->travel ? travel / model->travel : 1)
                            : e.time * model->planned.time / model->modelled.time;
    return fmin(hypot(time, e.space * model->planned.space / model->modelled.space), 1);
}

/* The errors are found on a few knots. */
static void tabulate(const pdw_solution *solution, auditor *a) {
    const double lowest = 2 * M_PI / ((double)a->length * solution->plan->sizing.sample),
                 stride = log((double)a->length / 2) / (KNOTS - 1);
    double logs[KNOTS];
    for (int k = 0; k < KNOTS; k++)
        logs[k] = log(fmax(pdw_error_model_at(&a->model, lowest * exp(k * stride), a->model.travel), 1e-30));
    for (size_t k = 1; k < a->length / 2; k++) {
        const double place = log((double)k) / stride;
        const int knot = (int)place;
        a->squares[k] = exp(2 * (logs[knot] + (place - knot) * (logs[knot + 1] - logs[knot])));
    }
}

static pdw_status prepare(pdw_pool *pool, const pdw_solution *solution, auditor *a, pdw_error *error) {
    for (a->length = 4; a->length < a->samples;)
        a->length *= 2;
    PDW_NEW(pool, a->roots, a->length / 2);
    PDW_NEW(pool, a->x, a->length);
    PDW_NEW(pool, a->fade, a->samples);
    PDW_NEW(pool, a->squares, a->length / 2);
    pdw_fourier_roots(a->length, a->roots);
    const pdw_plan *plan = solution->plan;
    const pdw_spectrum *drive = &plan->resolution.usable;
    const double width = (pdw_spectrum_edge(drive, 1e-8) - pdw_spectrum_edge(drive, 0.5)) / 2,
                 rate = plan->sizing.sample * fmin(drive->typical, width) / (M_SQRT2 * FADE);
    for (size_t k = 0; k < a->samples; k++)
        a->fade[k] = erfc(sqrt(-log(0.01 * plan->tolerance)) - rate * (double)(a->samples - 1 - k)) / 2;
    /* Samples too sparse for the drives would show a false spectrum. */
    const bool is_sampled =
        pdw_spectrum_edge(&plan->resolution.usable, 1e-4) * plan->sizing.sample < M_PI / 2;
    tabulate(solution, a);
    for (size_t k = 0; !is_sampled && k < a->length / 2; k++)
        a->squares[k] = 0;
    return PDW_OK;
}

/* Adds the sums of squares of a trace and of its predicted error. What is faded out is taken to have none. */
static void add_trace(const auditor *a, const double *trace, size_t stride, bool from_rest, double sums[2]) {
    for (size_t k = 0; k < a->length; k++)
        a->x[k] = k >= a->samples
                      ? 0
                      : trace[k * stride] * a->fade[k] * (from_rest ? 1 : a->fade[a->samples - 1 - k]);
    for (size_t k = 0; k < a->samples; k++)
        sums[0] += trace[k * stride] * trace[k * stride];
    pdw_fourier_transform(a->length, a->roots, a->x);
    for (size_t k = 1; k < a->length / 2; k++)
        sums[1] += 2 / (double)a->length * a->squares[k] * creal(a->x[k] * conj(a->x[k]));
}

pdw_trace_label pdw_trace_name(const pdw_problem *problem, int shot, int column) {
    pdw_trace_label label;
    snprintf(label.text, sizeof label.text, "%s%s%s", problem->has_shots ? problem->shots[shot].name : "",
             problem->has_shots ? "/" : "", problem->probes[column].name);
    return label;
}

static int worst_first(const void *one, const void *other) {
    const verdict *a = one, *b = other;
    return a->error != b->error ? (a->error < b->error) - (a->error > b->error)
           : a->shot != b->shot ? a->shot - b->shot
                                : a->column - b->column;
}

static void warn(pdw_solution *solution, size_t count, verdict *doubts) {
    char list[PDW_WARNING_LENGTH] = "";
    for (size_t k = 0, used = 0; k < count && k < NAMED && used < sizeof list; k++) {
        const verdict *v = &doubts[k];
        char cause[64];
        snprintf(cause, sizeof cause, "has %s frequencies than its drive",
                 solution->time.scheme.family == PDW_FITTED ? "other" : "higher");
        if (v->is_weak)
            snprintf(cause, sizeof cause, "has %.0e of the amplitude that passes by", v->share);
        used += (size_t)snprintf(list + used, sizeof list - used, "%s'%.40s' %s", k ? "; " : "",
                                 pdw_trace_name(solution->problem, v->shot, v->column).text,
                                 isinf(v->error) ? "has hardly been reached by time.end" : cause);
    }
    pdw_warn(
        solution->warnings,
        "the tolerance %g cannot be vouched for in %zu trace%s: %s%s. `verify: true` measures the errors",
        solution->problem->tolerance, count, count > 1 ? "s" : "", list, count > NAMED ? "; and others" : "");
}

/* The components of a velocity are judged together. Returns how many columns it took. */
static int judge(const pdw_solution *solution, const auditor *a, const double *traces,
                 const pdw_passing *passing, verdict *v) {
    const pdw_problem *problem = solution->problem;
    const pdw_plan *plan = solution->plan;
    const bool is_pressure = problem->probes[v->column].kind == PDW_PROBE_U;
    const int columns = is_pressure ? 1 : plan->domain.dimension;
    double sums[2] = {0};
    for (int k = 0; k < columns; k++)
        add_trace(a, traces + (size_t)v->shot * a->samples * problem->probe_count + v->column + k,
                  problem->probe_count, !pdw_shot_has_initial_field(&problem->shots[v->shot]), sums);
    const double reference = is_pressure ? passing->pressure : passing->velocity;
    v->share = reference > 0 ? sqrt(sums[0] * plan->sizing.sample / reference) : INFINITY;
    const double own = reference > 0 && sums[0] > 0 ? sqrt(sums[1] / sums[0]) : 0,
                 stray = a->model.stray / fmax(v->share, 1e-300);
    v->is_weak = stray > own;

    v->error = v->share < REACHED && passing->arrival + FADE / plan->resolution.usable.typical > solution->end
                   ? INFINITY
                   : hypot(own, stray);
    return columns;
}

static pdw_status audit(pdw_solution *solution, pdw_error *error) {
    const pdw_problem *problem = solution->problem;
    const size_t total = (size_t)problem->shot_count * problem->probe_count;
    auditor a = {0};
    if (!pdw_error_model_init(solution, &a.model))
        return PDW_OK;
    const size_t *shape;
    const double *traces = pdw_arrays_values(solution->results, "traces", NULL, &shape);
    a.samples = shape[1];
    PDW_SCRATCH(scratch);
    pdw_passing *passing;
    verdict *doubts;
    double *unreached;
    PDW_NEW(&scratch, passing, (size_t)problem->shot_count * problem->receiver_count);
    PDW_NEW(&scratch, doubts, total);
    PDW_NEW_ARRAY(solution->results, "unreached", unreached, problem->shot_count, problem->probe_count);
    PDW_TRY(prepare(&scratch, solution, &a, error));
    PDW_TRY(pdw_find_passing(solution, passing, error));
    size_t count = 0, reached = 0, missed = 0;
    for (int shot = 0; shot < problem->shot_count; shot++)
        for (int column = 0; column < problem->probe_count;) {
            verdict v = {.shot = shot, .column = column};
            const size_t receiver = problem->probes[column].receiver - problem->receivers;
            const int end = column + judge(solution, &a, traces,
                                           &passing[(size_t)shot * problem->receiver_count + receiver], &v);
            for (; column < end; column++)
                unreached[(size_t)shot * problem->probe_count + column] = isinf(v.error);
            ++*(isinf(v.error) ? &missed : &reached);
            if (v.error > a.model.allowed)
                doubts[count++] = v;
        }
    /* In a gather it is usual that some are not reached. They sort first. */
    qsort(doubts, count, sizeof *doubts, worst_first);
    const size_t excused = reached >= GATHER ? missed : 0;
    if (count > excused)
        warn(solution, count - excused, doubts + excused);
    return PDW_OK;
}

static pdw_status create(pdw_solution *solution, void **self, pdw_error *error) {
    (void)error;
    *self = solution->problem->system ? NULL : solution;
    return PDW_OK;
}

static pdw_status finish(void *self, pdw_solution *solution, pdw_error *error) {
    (void)self;
    const pdw_problem *problem = solution->problem;
    const pdw_drive *drive = &solution->plan->drive;
    for (int shot = 0, k = 0; shot < problem->shot_count; shot++) {
        bool is_driven = problem->shots[shot].incident || pdw_shot_has_initial_field(&problem->shots[shot]);
        for (; k < drive->site_count && drive->sites[k].shot == shot; k++)
            is_driven = true;
        if (is_driven && solution->peak_energy[shot] == 0)
            pdw_warn(solution->warnings,
                     "%s: the field%s%s is zero throughout the run: its drives are zero until time.end, lie "
                     "outside the mesh or on a soft wall, or slip between the nodes",
                     problem->path, problem->has_shots ? " of the shot " : "",
                     problem->has_shots ? problem->shots[shot].name : "");
    }
    return problem->probe_count ? audit(solution, error) : PDW_OK;
}

const pdw_observer pdw_audit_observer = {.create = create, .finish = finish};
