#include "run/accuracy/trial.h"

#include "run/solution.h"

#include <math.h>
#include <stdio.h>

enum { FEWEST_STEPS = 4, MOST_DOUBLINGS = 14, SAMPLES = 257 };

typedef struct {
    double *traces; /* [SAMPLES][column] */
    double *state;
} outcome;

/* An unstable run is no failure here: its outcome is not finite, and so agrees with no other. */
static pdw_status try_plan(const pdw_problem *problem, const pdw_plan *plan, const outcome *result,
                           pdw_error *error) {
    PDW_SCOPED(pdw_solution_destroy) pdw_solution *solution = NULL;
    PDW_TRY(pdw_solution_create(problem, plan, false, NULL, &solution, error));
    const double end = problem->deck->time.end;
    for (int sample = 0; solution->step < plan->steps;) {
        const pdw_status status = pdw_solution_step(solution, 0, error);
        if (status != PDW_OK) {
            result->state[0] = NAN;
            return plan->scheme.family == PDW_EXPLICIT ? PDW_OK : status;
        }
        for (; sample < SAMPLES && pdw_time_within(end * (sample + 1) / SAMPLES, solution->step, plan->dt);
             sample++)
            pdw_solution_traces(solution, end * (sample + 1) / SAMPLES,
                                result->traces + (size_t)sample * problem->column_count);
    }
    return pdw_solution_field(solution, end, 0, result->state, NULL, error);
}

/* Relative to the larger of the reference's norm and `scale`; infinite if it is not finite. */
static double distance(size_t count, const double *values, const double *reference, double scale) {
    double difference = 0, norm = 0;
    for (size_t k = 0; k < count; k++) {
        difference += (values[k] - reference[k]) * (values[k] - reference[k]);
        norm += reference[k] * reference[k];
    }
    return !isfinite(difference) ? INFINITY
           : difference > 0      ? sqrt(difference / fmax(norm, scale * scale))
                                 : 0;
}

pdw_status pdw_plan_confirm(const pdw_problem *problem, pdw_warnings *warnings, pdw_plan *plan,
                            pdw_error *error) {
    const size_t size = pdw_problem_field_size(problem), samples = (size_t)SAMPLES * problem->column_count;
    PDW_SCRATCH(scratch);
    outcome runs[2];
    for (int k = 0; k < 2; k++) {
        PDW_NEW(&scratch, runs[k].traces, samples);
        PDW_NEW(&scratch, runs[k].state, size);
    }
    /* A state that has died away is judged against its start. */
    double start = 0;
    for (size_t k = 0; problem->system->initial_x && k < size; k++)
        start = hypot(start, problem->system->initial_x[k]);

    plan->steps = plan->steps > FEWEST_STEPS ? plan->steps : FEWEST_STEPS;
    plan->predicted_error = INFINITY;
    for (int round = 0; round <= MOST_DOUBLINGS && plan->predicted_error > problem->tolerance; round++) {
        plan->steps *= round ? 2 : 1;
        plan->dt = problem->deck->time.end / (double)plan->steps;
        const outcome *now = &runs[round % 2], *before = &runs[1 - round % 2];
        PDW_TRY(try_plan(problem, plan, now, error));
        if (round)
            plan->predicted_error = fmax(distance(samples, before->traces, now->traces, 0),
                                         distance(size, before->state, now->state, start));
    }
    if (plan->predicted_error > problem->tolerance)
        pdw_warn(warnings,
                 "%ld steps still differ by %.1e from half as many, so the tolerance %g is not met; smooth "
                 "the forcing and the initial values, or raise time.tolerance",
                 plan->steps, plan->predicted_error, problem->tolerance);
    snprintf(plan->reason, sizeof plan->reason, "doubled until two runs agreed to the tolerance %g",
             problem->tolerance);
    return PDW_OK;
}
