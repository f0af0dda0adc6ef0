#include "gradient/gradient.h"

#include "base/machine.h"
#include "gradient/adjoint.h"
#include "gradient/correlation.h"
#include "plan/bounds.h"
#include "problem/lining.h"

#include <math.h>
#include <string.h>

/* Unless the deck gives a budget, a gradient may add this share of a run's memory: the predicted, or the peak
 * of the set-up if that is less. */
static const double MEMORY_SHARE = 0.85;

/* How often a forward run finds its energy, whose peak the audit needs. */
enum { ENERGY_ROWS = 24 };

/* How far a central difference along noise was from the gradient, on grids that are level throughout. */
static const double LEVEL_ERROR = 0.08;

static pdw_status check_shot(const pdw_shot *shot, bool has_grids, pdw_error *error) {
    if (shot->incident || pdw_shot_has_initial_field(shot))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: a gradient cannot be found with '%s'; drive the field by sources", shot->place,
                         shot->incident ? "incident" : "initial");
    for (const pdw_source *s = shot->sources; has_grids && s < shot->sources + shot->source_count; s++) {
        if (s->element && s->element->drive == PDW_BY_PRESSURE)
            return PDW_RAISE(
                PDW_BAD_INPUT,
                "%s: the strength of a 'pressure' depends on the medium, which a gradient does not "
                "follow; give the face's 'velocity', which is the pressure over density times speed",
                s->place);
        if (s->element && s->element->speed > 0)
            return PDW_RAISE(PDW_BAD_INPUT,
                             "%s: the array's delays depend on the medium, which a gradient does not follow; "
                             "give them a 'speed'",
                             s->place);
    }
    return PDW_OK;
}

pdw_status pdw_gradient_check(const pdw_problem *problem, pdw_error *error) {
    if (problem->system)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: a system has no gradient; that is for waves on a mesh",
                         problem->system->place);
    if (problem->time.steady > 0)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: a steady state has no gradient; give a wavelet and time.end",
                         problem->time.place);
    if (!problem->probe_count)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: a misfit needs receivers", problem->path);
    if (problem->verify_place)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: 'verify' does not measure a gradient; keep it for a plain run",
                         problem->verify_place);
    if (problem->time.until_decayed > 0)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: a misfit needs traces of a fixed length; leave out until_decayed",
                         problem->time.place);
    const pdw_unknowns unknowns = pdw_unknowns_of(problem->material_count, problem->materials);
    for (int k = 0; k < problem->receiver_count && unknowns.has_stiffness; k++)
        if (problem->receivers[k].velocity)
            return PDW_RAISE(
                PDW_BAD_INPUT,
                "%s: a gradient by the density cannot take a receiver's 'velocity', which is read "
                "through that density",
                problem->receivers[k].place);
    for (const pdw_wall *w = problem->walls;
         unknowns.material >= 0 && w < problem->walls + problem->wall_count; w++)
        if (pdw_lining_of(&w->impedance) && pdw_lining_of(&w->impedance)->is_relative)
            return PDW_RAISE(PDW_BAD_INPUT,
                             "%s: this wall's impedance is relative to the medium, which a gradient does not "
                             "follow; give the impedance itself",
                             w->place);
    for (int shot = 0; shot < problem->shot_count; shot++)
        PDW_TRY(check_shot(&problem->shots[shot], unknowns.material >= 0, error));
    return PDW_OK;
}

pdw_status pdw_least_squares(void *context, int shot, size_t samples, int columns, const double *traces,
                             double *misfit, double *derivative, pdw_error *error) {
    (void)error;
    const pdw_observed *observed = context;
    const size_t count = samples * columns;
    for (size_t k = 0; k < count; k++) {
        const double residual = traces[k] - observed->values[shot * count + k];
        derivative[k] = observed->spacing * residual;
        *misfit += derivative[k] * residual / 2;
    }
    return PDW_OK;
}

typedef struct {
    pdw_pool pool;
    /* The whole solution's plan or, where leapfrog gives the fields sooner, one with those steps. The traces
     * are always those of the first, as in a plain run. */
    const pdw_plan *plan;
    pdw_solution *whole; /* of all shots */
    pdw_misfit_function *misfit;
    void *context;
    pdw_unknowns unknowns;
    pdw_sampling *sampling;
    pdw_reversal reversal;
    pdw_solver *solver, *adjoint_solver; /* owned; the second is NULL if the first serves both runs */
    pdw_fields fields;                   /* these three serve only if there are grids */
    pdw_history history;
    pdw_correlation sums;
    double *nodal, *derivative;
    double *traces, *misfits, *wavelets; /* the results */
    int most_sources;
    long done, total; /* steps of this rank's runs, without those that are taken again */
} finder;

static void clear(finder *f) {
    pdw_solver_destroy(&f->solver);
    pdw_solver_destroy(&f->adjoint_solver);
    pdw_pool_clear(&f->pool);
}

static pdw_status count_steps(finder *f, long steps, pdw_error *error) {
    f->done += steps;
    return pdw_solution_tell(f->whole, f->done < f->total ? f->done : f->total, f->total, error);
}

/* Some of the shots as a problem of its own. */
typedef struct {
    finder *finder;
    bool gives_traces;
    pdw_problem problem;
    pdw_plan plan;
    pdw_solution *solution; /* owned, until the traces are complete */
    long reached;           /* the most steps so far */
} forward_run;

static void end_run(forward_run *run) {
    pdw_solution_destroy(&run->solution);
}

/* Once the traces are complete, the marcher goes on by itself. */
static pdw_status advance(void *context, long step, unsigned flags, pdw_error *error) {
    forward_run *run = context;
    pdw_solution *solution = run->solution;
    PDW_TRY(count_steps(run->finder, step == run->reached, error));
    run->reached += step == run->reached;
    pdw_marcher *marcher = solution ? solution->marcher : run->finder->history.walker.marcher;
    return !solution || !run->gives_traces || pdw_solution_is_done(solution)
               ? marcher->methods->step(marcher, step, flags, error)
               : pdw_solution_step(solution, flags, error);
}

static pdw_status start_run(pdw_pool *pool, const pdw_plan *plan, pdw_solver *solver, int shot, int count,
                            forward_run *run, pdw_error *error) {
    run->problem = *plan->problem;
    run->problem.shots += shot;
    run->problem.shot_count = count;
    run->problem.progress = NULL;
    run->plan = *plan;
    run->plan.problem = &run->problem;
    run->plan.team = (pdw_team){.group_count = 1, .end_shot = count};
    const pdw_survey *view;
    PDW_TRY(pdw_survey_select_shots(plan->survey, shot, count, pool, &view, &(int){0}, error));
    run->plan.survey = (pdw_survey *)view;
    pdw_solution *created = NULL;
    const pdw_status status = pdw_solution_create(&run->plan, &run->plan.time, NULL, &created, error);
    run->solution = created;
    PDW_TRY(status);
    run->solution->energy_stride = run->plan.time.steps / ENERGY_ROWS + 1;
    PDW_TRY(pdw_solution_watch(run->solution, &pdw_traces_observer, NULL, error));
    return pdw_solution_start(run->solution, solver, NULL, error);
}

/* Completes the traces, and puts them among the results. */
static pdw_status take_traces(finder *f, int shot, forward_run *run, pdw_error *error) {
    pdw_solution *solution = run->solution;
    while (!pdw_solution_is_done(solution))
        PDW_TRY(advance(run, solution->step, 0, error));
    PDW_TRY(pdw_solution_finish(solution, error));
    const size_t shots = run->problem.shot_count, count = f->reversal.samples * run->problem.probe_count;
    memcpy(f->whole->peak_energy + shot, solution->peak_energy, shots * sizeof(double));
    return pdw_arrays_copy(solution->results, "traces", shots * count, f->traces + shot * count, error);
}

static pdw_status run_plainly(finder *f, pdw_error *error) {
    const pdw_plan *plan = f->whole->plan;
    const pdw_team *team = &plan->team;
    PDW_SCRATCH(scratch);
    PDW_SCOPED(pdw_solver_destroy) pdw_solver *solver = NULL;
    PDW_SCOPED(end_run) forward_run run = {f, true};
    PDW_TRY(pdw_solver_factor(plan, &plan->time, plan->problem->shot_count > 1, f->whole->warnings, &solver,
                              error));
    PDW_TRY(
        start_run(&scratch, plan, solver, team->first_shot, team->end_shot - team->first_shot, &run, error));
    return take_traces(f, team->first_shot, &run, error);
}

static pdw_status lay_out(finder *f, pdw_error *error) {
    const pdw_plan *plan = f->plan;
    PDW_TRY(pdw_fields_init(&f->pool, plan->space, f->sampling, &f->unknowns, f->reversal.last + 1,
                            &f->fields, error));
    PDW_TRY(pdw_correlation_init(&f->pool, &f->fields, &f->sums, error));
    const double given = plan->problem->inversion.memory,
                 used = plan->time.cost.bytes + (double)f->pool.bytes,
                 room = 0.8 * ((double)pdw_memory_limit() / pdw_ranks_per_machine(plan->team.world) - used);
    const double of_run = fmin(f->whole->plan->time.cost.bytes, (double)pdw_peak_memory());
    f->history = (pdw_history){.fields = &f->fields,
                               .nodal = f->nodal,
                               .budget = given ? given : MEMORY_SHARE * of_run - (double)f->pool.bytes,
                               .most = given ? fmin(given, room) : room};
    return PDW_OK;
}

static pdw_status run_forward(finder *f, int shot, forward_run *run, pdw_error *error) {
    pdw_solution *solution = run->solution;
    const pdw_walker walker = {f->sampling,       solution->marcher,  solution->signal_count,
                               solution->time.dt, .advance = advance, .context = run};
    if (f->unknowns.material >= 0)
        PDW_TRY(pdw_history_record(&f->history, walker, f->solver->stepper, run->plan.survey, error));
    PDW_TRY(run->gives_traces ? take_traces(f, shot, run, error) : PDW_OK);
    const size_t samples = f->reversal.samples, count = samples * run->problem.probe_count;
    memset(f->derivative, 0, count * sizeof *f->derivative);
    pdw_error reason = {"the misfit function failed"};
    const pdw_status status = f->misfit(f->context, shot, samples, run->problem.probe_count,
                                        f->traces + shot * count, &f->misfits[shot], f->derivative, &reason);
    if (status != PDW_OK)
        return PDW_RAISE(status, "%s", reason.message);
    for (size_t k = 0; k < count; k++)
        if (!(fabs(f->derivative[k]) < 1e200))
            return PDW_RAISE(
                PDW_BAD_INPUT, "the misfit's derivative is not finite at sample %zu of the trace '%s'",
                k / run->problem.probe_count,
                pdw_trace_name(f->plan->problem, shot, (int)(k % run->problem.probe_count)).text);
    return PDW_OK;
}

/* Implicit steps err in proportion to all of the derivative, while only its part in the band counts. A second
 * difference over half a period finds that part. */
static void warn_of_offset(const finder *f) {
    const pdw_plan *plan = f->plan;
    const double most_ratio = 30, *g = f->derivative;
    const size_t columns = plan->problem->probe_count,
                 lag = columns * (size_t)ceil(M_PI / (plan->resolution.usable.typical * plan->sizing.sample));
    double all = 0, in_band = 0;
    for (size_t k = lag; k + lag < f->reversal.samples * columns; k++) {
        all = hypot(all, g[k]);
        in_band = hypot(in_band, (g[k - lag] - 2 * g[k] + g[k + lag]) / 4);
    }
    if (all > most_ratio * in_band)
        pdw_warn(
            f->whole->warnings,
            "the residual is mostly an offset or a drift, so with %s the gradient may be off by over ten "
            "times the tolerance; take that out of the observed traces, or set time.scheme to "
            "leapfrog-warped",
            plan->time.scheme.name);
}

static pdw_status run_adjoint(finder *f, int shot, const pdw_survey *survey, pdw_error *error) {
    PDW_SCOPED(pdw_adjoint_destroy) pdw_adjoint *adjoint = NULL;
    const pdw_solver *solver = f->adjoint_solver ? f->adjoint_solver : f->solver;
    PDW_TRY(pdw_adjoint_start(&f->reversal, solver->stepper, survey, f->derivative, &adjoint, error));
    const bool has_grids = f->unknowns.material >= 0;
    if (has_grids)
        pdw_correlation_restart(&f->sums);
    for (long tick = 0, sample = f->reversal.last; sample >= -f->sampling->delay; tick++, sample--) {
        if (has_grids && sample >= 0)
            PDW_TRY(pdw_history_recall(&f->history, sample, error));
        const long before = adjoint->walker.step;
        PDW_TRY(pdw_walker_read(&adjoint->walker, tick, f->nodal, error));
        PDW_TRY(count_steps(f, adjoint->walker.step - before, error));
        if (has_grids)
            pdw_correlation_add(&f->sums, sample, tick, -f->sampling->spacing / adjoint->scale, f->nodal,
                                adjoint->size);
    }
    return pdw_adjoint_wavelets(adjoint, f->most_sources,
                                f->wavelets + shot * f->reversal.samples * f->most_sources, error);
}

static void forget_shot(forward_run *run) {
    end_run(run);
    pdw_history_clear(&run->finder->history);
}

static pdw_status run_shot(finder *f, int shot, pdw_error *error) {
    PDW_SCRATCH(scratch);
    PDW_SCOPED(forget_shot) forward_run run = {f, f->plan == f->whole->plan};
    PDW_TRY(start_run(&scratch, f->plan, f->solver, shot, 1, &run, error));
    PDW_TRY(run_forward(f, shot, &run, error));
    if (f->adjoint_solver)
        warn_of_offset(f);
    end_run(&run); /* its records make room for the adjoint run */
    return run_adjoint(f, shot, run.plan.survey, error);
}

/* The stepper is made for the end that the runs reach, which is past the problem's. */
static pdw_status factor(finder *f, const pdw_time_plan *time, pdw_solver **solver, pdw_error *error) {
    pdw_problem problem = *f->plan->problem;
    pdw_plan plan = *f->plan;
    problem.time.end = f->reversal.end + f->sampling->delay * f->sampling->spacing;
    plan.problem = &problem;
    return pdw_solver_factor(&plan, time, true, f->whole->warnings, solver, error);
}

static pdw_status prepare(finder *f, pdw_error *error) {
    const pdw_plan *plan = f->plan;
    const pdw_problem *problem = plan->problem;
    if (!plan->resolution.usable.count || plan->drive.unseen)
        return PDW_RAISE(
            PDW_BAD_INPUT, "%s: a gradient needs the spectrum of every drive, but %s", problem->path,
            plan->drive.unseen ? "one is zero, or too brief to be found" : "nothing drives the field");
    PDW_NEW(&f->pool, f->sampling, 1);
    PDW_TRY(pdw_sampling_init(plan, f->sampling, error));
    PDW_TRY(pdw_reversal_init(&f->pool, plan, f->sampling, &f->reversal, error));
    const double end = f->reversal.end, further = f->sampling->delay * f->sampling->spacing;
    f->total = (plan->team.end_shot - plan->team.first_shot) *
               (long)ceil(end / plan->time.dt + (end + further) / f->reversal.time.dt + 1);

    const size_t samples = f->reversal.samples;
    pdw_arrays *results = f->whole->results;
    double *times;
    for (int shot = 0; shot < problem->shot_count; shot++)
        f->most_sources = (int)fmax(f->most_sources, problem->shots[shot].source_count);
    PDW_NEW(&f->pool, f->nodal, plan->space->node_count);
    PDW_NEW(&f->pool, f->derivative, samples * problem->probe_count);
    PDW_NEW_ARRAY(results, "t", times, samples);
    PDW_NEW_ARRAY(results, "traces", f->traces, problem->shot_count, samples, problem->probe_count);
    PDW_NEW_ARRAY(results, "misfit", f->misfits, problem->shot_count);
    PDW_NEW_ARRAY(results, "wavelet", f->wavelets, problem->shot_count, samples, f->most_sources);
    for (size_t k = 0; k < samples; k++)
        times[k] = pdw_sample_time(k, plan->sizing.sample);
    return PDW_OK;
}

static pdw_status choose_steps(finder *f, pdw_error *error) {
    pdw_plan *plan;
    pdw_problem *problem;
    PDW_NEW(&f->pool, plan, 1);
    PDW_NEW(&f->pool, problem, 1);
    *plan = *f->plan;
    *problem = *plan->problem;
    problem->output = (pdw_output_request){.sample = problem->output.sample, .place = problem->output.place};
    plan->problem = plan->workload.problem = problem;
    plan->sizing.steady_start = 0;
    PDW_TRY(pdw_time_plan_for_gradients(plan, &plan->time, error));
    f->plan = plan->time.scheme.family == f->plan->time.scheme.family ? f->plan : plan;
    return PDW_OK;
}

static pdw_status run_shots(finder *f, pdw_error *error) {
    const pdw_plan *plan = f->plan;
    if (plan != f->whole->plan) {
        f->total += f->whole->plan->time.steps;
        PDW_TRY(run_plainly(f, error));
    }
    PDW_TRY(factor(f, &plan->time, &f->solver, error));
    if (plan->time.scheme.family != PDW_EXPLICIT) {
        PDW_TRY(pdw_cost_check_memory(plan->problem, 2 * plan->time.cost.bytes, error));
        PDW_TRY(factor(f, &f->reversal.time, &f->adjoint_solver, error));
    }
    if (f->unknowns.material >= 0)
        PDW_TRY(lay_out(f, error));
    for (int shot = plan->team.first_shot; shot < plan->team.end_shot; shot++)
        PDW_TRY(run_shot(f, shot, error));
    return PDW_OK;
}

/* The share of a gradient's norm that is on samples equal to both their neighbours along an axis. */
static double level_share(const pdw_grid *grid, const double *gradient) {
    const pdw_function function = pdw_grid_function(grid);
    double all = 0, level = 0;
    for (int row = 0; row < grid->count[1]; row++)
        for (int column = 0; column < grid->count[0]; column++) {
            const double x = grid->count[0] > 1 ? grid->low[0] + column * grid->spacing[0] : 0,
                         y = grid->count[1] > 1 ? grid->low[1] + row * grid->spacing[1] : 0,
                         own = pdw_function_at(&function, x, y, 0);
            bool is_level = false;
            for (int axis = 0; axis < 2; axis++) {
                const double dx = axis ? 0 : grid->spacing[0], dy = axis ? grid->spacing[1] : 0;
                is_level |= grid->count[axis] > 2 &&
                            fabs(pdw_function_at(&function, x - dx, y - dy, 0) / own - 1) < 1e-9 &&
                            fabs(pdw_function_at(&function, x + dx, y + dy, 0) / own - 1) < 1e-9;
            }
            const double value = gradient[pdw_grid_nearest(grid, x, y)];
            all = hypot(all, value);
            level = is_level ? hypot(level, value) : level;
        }
    return all > 0 ? level / all : 0;
}

/* Monotone cubics have no derivative by level samples. */
static void warn_of_level_samples(const finder *f, double *const gradients[2]) {
    const double allowed = 10 * f->plan->tolerance / LEVEL_ERROR;
    for (int k = 0; k < 2 && allowed < 1; k++) {
        const pdw_grid *grid = f->unknowns.grids[k];
        if (grid && !grid->is_smooth && level_share(grid, gradients[k]) > allowed)
            pdw_warn(
                f->whole->warnings,
                "%s: the grid of %s has equal neighbours, so its gradient may be off by several per cent "
                "along a rough change; inversion.speeds, with a grid of speed, makes the misfit smooth",
                f->plan->problem->materials[f->unknowns.material].place, f->unknowns.names[k]);
    }
}

static pdw_status conclude(finder *f, pdw_error *error) {
    const pdw_plan *plan = f->plan;
    const size_t shots = plan->problem->shot_count, rows = shots * f->reversal.samples;
    double *grids[2] = {0};
    size_t sizes[2] = {0};
    for (int k = 0; k < 2; k++) {
        const pdw_grid *grid = f->unknowns.grids[k];
        if (!grid)
            continue;
        const size_t shape[2] = {grid->count[!grid->is_transposed], grid->count[grid->is_transposed]};
        const bool is_line = shape[0] == 1;
        sizes[k] = shape[0] * shape[1];
        PDW_TRY(pdw_arrays_new(f->whole->results, f->unknowns.names[k], 2 - is_line, shape + is_line,
                               &grids[k], error));
    }
    if (f->unknowns.material >= 0)
        PDW_TRY(pdw_space_pull_back(plan->space, &f->unknowns, &f->sums.result, grids, f->whole->warnings,
                                    error));
    PDW_TRY(pdw_ranks_agree(plan->team.world, error));
    double *const parts[] = {grids[0], grids[1], f->traces, f->wavelets, f->misfits, f->whole->peak_energy};
    const size_t counts[] = {sizes[0], sizes[1], rows * plan->problem->probe_count, rows * f->most_sources,
                             shots,    shots};
    for (size_t k = 0; k < sizeof counts / sizeof *counts; k++) {
        pdw_ranks_reduce(plan->team.world, PDW_RANKS_SUM, counts[k], parts[k]);
        for (size_t i = 0; i < counts[k]; i++)
            if (!isfinite(parts[k][i]))
                return PDW_RAISE(PDW_FAILED, "the misfit or its gradient is not finite");
    }
    warn_of_level_samples(f, grids);
    return pdw_audit_observer.finish(NULL, f->whole, error);
}

pdw_status pdw_gradient_find(const pdw_plan *plan, pdw_misfit_function *misfit, void *context,
                             pdw_warnings *warnings, pdw_solution **solution, pdw_error *error) {
    PDW_ASSERT(!plan->team.group);
    PDW_TRY(pdw_solution_create(plan, &plan->time, warnings, solution, error));
    PDW_SCOPED(clear)
    finder f = {.plan = plan,
                .whole = *solution,
                .misfit = misfit,
                .context = context,
                .unknowns = pdw_unknowns_of(plan->problem->material_count, plan->problem->materials)};
    PDW_TRY(choose_steps(&f, error));
    PDW_TRY(prepare(&f, error));
    PDW_TRY(run_shots(&f, error));
    return conclude(&f, error);
}

double pdw_gradient_misfit(const pdw_solution *solution) {
    const double *misfits = pdw_arrays_values(solution->results, "misfit", NULL, NULL);
    double sum = misfits ? 0 : NAN;
    for (int shot = 0; misfits && shot < solution->problem->shot_count; shot++)
        sum += misfits[shot];
    return sum;
}
