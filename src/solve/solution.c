#include "solve/solution.h"

#include "acoustics/field.h"
#include "base/machine.h"
#include "schemes/explicit.h"
#include "solve/observers/unwarping.h"
#include "solve/resume.h"

#include <math.h>

/* Finding the energy costs several explicit steps, so a large explicit run does it less often. */
static long energy_stride(const pdw_plan *plan, const pdw_time_plan *time) {
    const double most_rows = 1e6, free_updates = 1e6, steps = (double)time->steps;
    const double updates = time->scheme.family == PDW_EXPLICIT && plan->space
                               ? steps * pdw_space_whole(plan->space)->node_count
                               : 0;
    return (long)ceil(fmax(steps / most_rows, fmin(updates / free_updates, 100)));
}

pdw_status pdw_solution_create(const pdw_plan *plan, const pdw_time_plan *time, pdw_warnings *warnings,
                               pdw_solution **created, pdw_error *error) {
    PDW_NEW_OBJECT(*created);
    pdw_solution *solution = *created;
    *solution = (pdw_solution){solution->pool,
                               plan,
                               plan->problem,
                               *time,
                               warnings,
                               .last_step = time->steps,
                               .energy_stride = energy_stride(plan, time),
                               .end = plan->problem->time.end};
    PDW_NEW(&solution->pool, solution->energy, plan->problem->shot_count);
    PDW_NEW(&solution->pool, solution->peak_energy, plan->problem->shot_count);
    if (plan->space && pdw_explicit_is_warped(&time->scheme))
        PDW_TRY(pdw_solution_watch(solution, &pdw_unwarping_observer, NULL, error));
    return pdw_arrays_create(&solution->results, error);
}

void pdw_solution_destroy(pdw_solution **handle) {
    pdw_solution *solution = PDW_TAKE(*handle);
    if (!solution)
        return;
    pdw_marcher_destroy(&solution->marcher);
    pdw_arrays_destroy(&solution->results);
    pdw_pool_clear(&solution->pool);
}

pdw_status pdw_solution_watch(pdw_solution *solution, const pdw_observer *observer, void *context,
                              pdw_error *error) {
    PDW_RESERVE(&solution->pool, solution->watches, solution->watch_count + 1);
    PDW_TRY(observer->create(solution, &context, error));
    if (context)
        solution->watches[solution->watch_count++] = (pdw_watch){observer, context};
    return PDW_OK;
}

pdw_status pdw_solution_watch_all(pdw_solution *solution, bool keeps_end_field, pdw_error *error) {
    PDW_TRY(pdw_solution_watch(solution, &pdw_traces_observer, NULL, error));
    PDW_TRY(pdw_solution_watch(solution, &pdw_energy_observer, NULL, error));
    PDW_TRY(pdw_solution_watch(solution, &pdw_dwell_observer, NULL, error));
    PDW_TRY(pdw_solution_watch(solution, &pdw_audit_observer, NULL, error));
    PDW_TRY(pdw_solution_watch(solution, &pdw_spectrum_observer, NULL, error));
    PDW_TRY(pdw_solution_watch(solution, &pdw_integrals_observer, NULL, error));
    return pdw_solution_watch(solution, &pdw_end_field_observer, keeps_end_field ? solution : NULL, error);
}

/* The field has decayed once every drive has ended and every shot's energy has fallen from its peak by the
 * factor. */
static void check_decay(pdw_solution *solution) {
    const pdw_team *team = &solution->plan->team;
    const double t = pdw_solution_time(solution), factor = solution->problem->time.until_decayed;
    const bool may_end = factor > 0 && t >= solution->plan->drive.quiet && t < solution->end;
    bool is_low = true;
    for (int shot = team->first_shot; shot < team->end_shot; shot++) {
        solution->peak_energy[shot] = fmax(solution->peak_energy[shot], solution->energy[shot]);
        is_low &= solution->energy[shot] < factor * solution->peak_energy[shot];
    }
    solution->has_decayed = may_end && pdw_ranks_min(team->world, is_low) > 0;
    if (solution->has_decayed)
        solution->end = t;
}

static pdw_status observe(pdw_solution *solution, pdw_error *error) {
    if (pdw_solution_has_energy(solution, solution->step) && !solution->unwarps_energy)
        check_decay(solution);
    for (const pdw_watch *w = solution->watches; w < solution->watches + solution->watch_count; w++)
        PDW_TRY(w->kind->observe ? w->kind->observe(w->self, solution, error) : PDW_OK);
    return PDW_OK;
}

pdw_status pdw_solution_start(pdw_solution *solution, pdw_solver *solver, const pdw_arrays *checkpoint,
                              pdw_error *error) {
    solution->solver = solver;
    const double begun = pdw_seconds();
    PDW_TRY(solver->equation->start(solution, error));
    solution->march_seconds = solution->time.burst.dt > 0 ? pdw_seconds() - begun : 0;
    PDW_TRY(checkpoint ? pdw_resume_solution(solution, checkpoint, error) : observe(solution, error));
    solution->started_at = pdw_seconds() - solution->march_seconds;
    return PDW_OK;
}

pdw_status pdw_solution_tell(pdw_solution *solution, long step, long steps, pdw_error *error) {
    const pdw_problem *problem = solution->problem;
    const double least_seconds = 0.05;
    if (!problem->progress ||
        (step > solution->first_step && pdw_seconds() - solution->told_at < least_seconds))
        return PDW_OK;
    solution->was_stopped = !problem->progress(problem->progress_context, step, steps);
    solution->told_at = pdw_seconds();
    return solution->was_stopped ? PDW_RAISE(PDW_FAILED, "stopped at t = %.6g", pdw_solution_time(solution))
                                 : PDW_OK;
}

pdw_status pdw_solution_step(pdw_solution *solution, unsigned flags, pdw_error *error) {
    PDW_TRY(pdw_solution_tell(solution, solution->step, solution->last_step, error));
    const long next = solution->step + 1;
    if (next == solution->time.steps)
        flags |= PDW_STEP_LAST | PDW_STEP_ENERGY;
    if (pdw_solution_has_energy(solution, next) && !solution->unwarps_energy)
        flags |= PDW_STEP_ENERGY;
    for (const pdw_watch *w = solution->watches; w < solution->watches + solution->watch_count; w++)
        if (w->kind->needs_fields && w->kind->needs_fields(w->self, solution))
            flags |= PDW_STEP_FIELDS;
    const double start = pdw_seconds();
    PDW_TRY(solution->solver->equation->step(solution, flags, error));
    solution->march_seconds += pdw_seconds() - start;
    solution->step = next;
    for (int shot = 0; shot < solution->problem->shot_count; shot++)
        if (!isfinite(solution->energy[shot]))
            return PDW_RAISE(PDW_FAILED, "the field is not finite at t = %.8g (step %ld)",
                             pdw_solution_time(solution), solution->step);
    return observe(solution, error);
}

pdw_status pdw_solution_collect(pdw_solution *solution, pdw_error *error) {
    const pdw_team *team = &solution->plan->team;
    PDW_TRY(pdw_ranks_agree(team->world, error));
    for (const pdw_watch *w = solution->watches; w < solution->watches + solution->watch_count; w++)
        PDW_TRY(w->kind->complete ? w->kind->complete(w->self, solution, error) : PDW_OK);
    PDW_TRY(pdw_ranks_agree(team->world, error));
    for (const pdw_watch *w = solution->watches; w < solution->watches + solution->watch_count; w++)
        PDW_TRY(team->world && w->kind->collect ? w->kind->collect(w->self, solution, error) : PDW_OK);
    pdw_team_share(team, solution->problem->shot_count, solution->peak_energy);
    pdw_team_share(team, solution->problem->shot_count, solution->energy);
    return pdw_ranks_agree(team->world, error);
}

pdw_status pdw_solution_finish(pdw_solution *solution, pdw_error *error) {
    if (solution->problem->time.until_decayed > 0 && !solution->has_decayed)
        pdw_warn(solution->warnings,
                 "time.end came before the energy had fallen by the factor of time.until_decayed");
    solution->solve_seconds = solution->marcher ? solution->marcher->solve_seconds : 0;
    PDW_TRY(pdw_solution_collect(solution, error));
    for (const pdw_watch *w = solution->watches; w < solution->watches + solution->watch_count; w++)
        if (w->kind->finish && (w->kind->all_finish || pdw_team_writes(&solution->plan->team)))
            PDW_TRY(w->kind->finish(w->self, solution, error));
    return PDW_OK;
}

void pdw_solution_release(pdw_solution *solution) {
    pdw_marcher_destroy(&solution->marcher);
    pdw_stepper_destroy(&solution->solver->stepper);
}

bool pdw_time_within(double t, long steps, double dt) {
    return t <= (double)steps * dt * (1 + 2e-12);
}

bool pdw_time_at(double t, long steps, double dt) {
    return fabs(t - (double)steps * dt) <= 2e-12 * t;
}

bool pdw_solution_is_past_end(const pdw_solution *solution, long step) {
    return step == solution->time.steps && !pdw_time_at(solution->end, step, solution->time.dt);
}

bool pdw_solution_may_save(const pdw_solution *solution, long step) {
    return solution->unwarping ? 2 * step <= solution->unwarping->window.first
                               : !pdw_solution_is_past_end(solution, step);
}

double pdw_solution_fraction(const pdw_solution *solution, double t) {
    return fmin(fmax(t / solution->time.dt - (double)(solution->step - 1), 0), 1);
}

size_t pdw_samples_until(double end, double spacing) {
    return (size_t)fmin(floor(end / spacing * (1 + 1e-12)), 1e18) + 1;
}

pdw_status pdw_solution_whole_field(const pdw_solution *solution, double t, int shot, double *u,
                                    pdw_error *error) {
    const pdw_plan *plan = solution->plan;
    if (pdw_team_is_one(&plan->team))
        return pdw_solution_field(solution, t, shot, u, NULL, error);
    PDW_SCRATCH(scratch);
    pdw_stretches places = {0};
    double *own = NULL;
    if (pdw_team_solves(&plan->team, shot)) {
        PDW_NEW(&scratch, own, pdw_field_size(plan->space));
        PDW_TRY(pdw_solution_field(solution, t, shot, own, NULL, error));
        PDW_TRY(pdw_space_place_field(plan->space, 0, 0, &scratch, &places, error));
    }
    return pdw_stretches_collect(plan->team.world, &places, own, u, error);
}

double pdw_solution_largest(const pdw_solution *solution, const char *name) {
    const double *values = pdw_arrays_values(solution->results, name, NULL, NULL);
    double largest = NAN;
    for (int shot = 0; values && shot < solution->problem->shot_count; shot++)
        largest = fmax(largest, values[shot]);
    return largest;
}
