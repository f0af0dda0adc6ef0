#include "study/steps.h"

#include "plan/bounds.h"
#include "study/trial.h"

#include <math.h>
#include <stdio.h>

enum { FEWEST_STEPS = 4, MOST_DOUBLINGS = 14 };

static pdw_status double_steps(pdw_plan *plan, pdw_warnings *warnings, pdw_error *error) {
    const pdw_stored_system *stored = plan->problem->matrices;
    pdw_time_plan *time = &plan->time;
    const pdw_gauge gauge = pdw_gauge_of(plan, true, true);
    PDW_SCRATCH(scratch);
    double *runs[2], start = 0; /* a state that has died away is judged against its start */
    for (int k = 0; k < 2; k++)
        PDW_NEW(&scratch, runs[k], gauge.size);
    for (int k = 0; stored->initial_x && k < stored->system.size; k++)
        start = hypot(start, stored->initial_x[k]);

    time->steps = time->steps > FEWEST_STEPS ? time->steps : FEWEST_STEPS;
    time->predicted_error = INFINITY;
    for (int round = 0, good_runs = 0; round <= MOST_DOUBLINGS && time->predicted_error > plan->tolerance;
         round++) {
        time->steps *= round ? 2 : 1;
        time->dt = plan->problem->time.end / (double)time->steps;
        const double *now = runs[round % 2], *before = runs[1 - round % 2];
        pdw_trial trial = {time->scheme, time->steps, .must_finish = true};
        PDW_TRY(pdw_trial_run(&gauge, &trial, runs[round % 2], error));
        good_runs = trial.has_diverged ? 0 : good_runs + 1;
        const size_t traces = gauge.trace_size;
        if (good_runs > 1)
            time->predicted_error =
                fmax(pdw_relative_distance(traces, before, now, 0),
                     pdw_relative_distance(gauge.size - traces, before + traces, now + traces, start));
    }
    if (time->predicted_error > plan->tolerance)
        pdw_warn(warnings,
                 "%ld steps still differ by %.1e from half as many, so the tolerance %g is not met; smooth "
                 "the forcing and the initial values, or raise time.tolerance",
                 time->steps, time->predicted_error, plan->tolerance);
    snprintf(time->reason, sizeof time->reason, "doubled until two runs agreed to the tolerance %g",
             plan->tolerance);
    return PDW_OK;
}

pdw_status pdw_study_steps(pdw_plan *plan, pdw_warnings *warnings, pdw_error *error) {
    const pdw_time_request *request = &plan->problem->time;
    PDW_TRY(plan->problem->inversion.fastest && request->tolerance > 0
                ? pdw_bounds_choose_steps(plan, warnings, error)
                : pdw_time_plan_choose(plan, &plan->time, error));
    PDW_TRY(plan->problem->system && request->tolerance > 0 ? double_steps(plan, warnings, error) : PDW_OK);
    PDW_TRY(pdw_ranks_broadcast(plan->team.world, sizeof plan->time, &plan->time, error));
    if (!request->tolerance && plan->problem->tolerance > 0 && plan->time.predicted_error > plan->tolerance)
        pdw_warn(warnings,
                 "%s: the time error of this step is predicted to be %.1e, above the tolerance; leave the "
                 "step out to have it chosen",
                 request->step_place, plan->time.predicted_error);
    if (request->tolerance > 0 && plan->time.round_off > request->tolerance)
        pdw_warn(warnings, "%s: round-off may reach %.0e in this run, above the tolerance",
                 request->step_place, plan->time.round_off);
    return PDW_OK;
}
