#include "study/trial.h"

#include "acoustics/field.h"
#include "base/machine.h"

#include <math.h>
#include <string.h>

/* An explicit run is timed for a stretch, and given up if it would take longer than our patience. */
static const double STRETCH_SECONDS = 1, PATIENCE_SECONDS = 60;

pdw_gauge pdw_gauge_of(const pdw_plan *plan, bool with_traces, bool with_field) {
    const size_t traces = with_traces * pdw_samples_until(plan->problem->time.end, plan->sizing.sample) *
                          plan->problem->receiver_count;
    return (pdw_gauge){plan, traces, traces + with_field * pdw_plan_field_size(plan)};
}

double pdw_relative_distance(size_t count, const double *values, const double *reference, double least) {
    double distance = 0, norm = 0;
    for (size_t k = 0; k < count; k++) {
        distance += (values[k] - reference[k]) * (values[k] - reference[k]);
        norm += reference[k] * reference[k];
    }
    norm = fmax(norm, least * least);
    return isfinite(distance) ? sqrt(distance / (norm > 0 ? norm : 1)) : INFINITY;
}

void pdw_gauge_exact(const pdw_gauge *gauge, double *values) {
    const pdw_problem *problem = gauge->plan->problem;
    for (int shot = 0; shot < problem->shot_count; shot++, values += gauge->size) {
        const pdw_function *exact = &problem->shots[shot].exact;
        if (!gauge->trace_size)
            pdw_field_sample(gauge->plan->space, exact, problem->time.end, values);
        for (size_t i = 0; i < gauge->trace_size; i++) {
            const size_t sample = i / problem->receiver_count;
            const double *at = problem->receivers[i % problem->receiver_count].at;
            values[i] = pdw_function_at(exact, at[0], at[1], (double)sample * gauge->plan->sizing.sample);
        }
    }
}

double pdw_gauge_distance(const pdw_gauge *gauge, const double *values, const double *reference) {
    const pdw_plan *plan = gauge->plan;
    double worst = 0;
    for (int shot = 0; shot < plan->problem->shot_count;
         shot++, values += gauge->size, reference += gauge->size) {
        const double distance = gauge->trace_size || !plan->space
                                    ? pdw_relative_distance(gauge->size, values, reference, 0)
                                    : pdw_field_distance(plan->space, values, reference);
        worst = isnan(distance) ? INFINITY : fmax(worst, distance);
    }
    return worst;
}

static pdw_status march(const pdw_gauge *gauge, pdw_solution *solution, pdw_trial *trial, pdw_error *error) {
    const bool is_explicit = trial->scheme.family == PDW_EXPLICIT;
    while (solution->step < solution->last_step && !trial->is_cut_short) {
        const pdw_status status = pdw_solution_step(solution, 0, error);
        trial->has_diverged =
            status == PDW_FAILED && !solution->was_stopped && is_explicit && !solution->time.stable_dt;
        if (status != PDW_OK)
            return trial->has_diverged ? PDW_OK : status;
        const double elapsed = pdw_seconds() - solution->started_at;
        trial->march_seconds = elapsed * (double)solution->last_step / (double)solution->step;
        trial->is_cut_short = is_explicit && !trial->must_finish && elapsed > STRETCH_SECONDS &&
                              trial->march_seconds - elapsed > PATIENCE_SECONDS;
        if (gauge->watcher.stepped && solution->step <= trial->steps)
            gauge->watcher.stepped(gauge->watcher.context, trial, solution->step);
    }
    return PDW_OK;
}

static pdw_status take_values(const pdw_gauge *gauge, pdw_solution *solution, double *values,
                              pdw_error *error) {
    const pdw_problem *problem = solution->problem;
    solution->warnings = NULL; /* a trial runs to the end, so time.until_decayed is nothing to warn of */
    PDW_TRY(pdw_solution_finish(solution, error));
    const double *trace = pdw_arrays_values(solution->results, "traces", NULL, NULL);
    for (int shot = 0; shot < problem->shot_count; shot++, values += gauge->size) {
        for (size_t i = 0; i < gauge->trace_size;)
            for (int column = 0; column < problem->probe_count; column++, trace++)
                if (problem->probes[column].kind == PDW_PROBE_U)
                    values[i++] = *trace;
        if (gauge->size > gauge->trace_size)
            PDW_TRY(pdw_solution_field(solution, problem->time.end, shot, values + gauge->trace_size, NULL,
                                       error));
    }
    return PDW_OK;
}

pdw_status pdw_trial_run(const pdw_gauge *gauge, pdw_trial *trial, double *values, pdw_error *error) {
    const pdw_plan *plan = gauge->plan;
    memset(values, 0, gauge->size * plan->problem->shot_count * sizeof *values); /* to make them resident */
    const double held = (double)pdw_resident_memory(), start = pdw_seconds();
    pdw_time_plan time;
    PDW_TRY(pdw_time_plan_fix(plan, &trial->scheme, trial->steps,
                              plan->problem->time.end / (double)trial->steps, &time, error));
    pdw_time_plan_aim(plan, gauge->tolerance, &time);
    time.nodes = trial->is_reference ? PDW_NODES_WIDE : time.nodes;
    PDW_SCOPED(pdw_solver_destroy) pdw_solver *solver = NULL;
    PDW_SCOPED(pdw_solution_destroy) pdw_solution *solution = NULL;
    PDW_TRY(pdw_solution_create(plan, &time, gauge->warnings, &solution, error));
    solution->energy_stride = trial->steps;
    solution->keeps_end_field = gauge->size > gauge->trace_size;
    PDW_TRY(gauge->trace_size ? pdw_solution_watch(solution, &pdw_traces_observer, NULL, error) : PDW_OK);
    PDW_TRY(pdw_solver_factor(plan, &time, false, gauge->warnings, &solver, error));
    PDW_TRY(pdw_solution_start(solution, solver, NULL, error));
    trial->factor_seconds = solver->factor_seconds;
    trial->setup_seconds = solution->started_at - start - trial->factor_seconds;
    PDW_TRY(march(gauge, solution, trial, error));
    trial->bytes = fmax((double)pdw_resident_memory() - held, 0);
    return pdw_trial_has_values(trial) ? take_values(gauge, solution, values, error) : PDW_OK;
}
