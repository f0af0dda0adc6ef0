/* The equation of a user's own matrices, on the integrator of system/. It has no checkpoints. */
#include "base/machine.h"
#include "solve/solution.h"
#include "system/integrator.h"

static pdw_status factor(pdw_solver *solver, const pdw_plan *plan, const pdw_time_plan *time,
                         bool frequent_fields, pdw_warnings *warnings, pdw_error *error) {
    (void)frequent_fields;
    const pdw_problem *problem = plan->problem;
    const pdw_stepping stepping = {.scheme = time->scheme.name, .dt = time->dt, .solver = problem->solver};
    const double start = pdw_seconds();
    PDW_TRY_AT(problem->system->place,
               pdw_integrator_create_with(&problem->matrices->system, &stepping, time->nodes, warnings,
                                          &solver->integrator, error));
    solver->factor_seconds = pdw_seconds() - start;
    solver->backend = pdw_integrator_backend(solver->integrator);
    return PDW_OK;
}

static pdw_status start(pdw_solution *solution, pdw_error *error) {
    const pdw_stored_system *stored = solution->problem->matrices;
    return pdw_integrator_start(solution->solver->integrator, 0, stored->initial_x, stored->initial_v, error);
}

/* The integrator itself fails on a state that is not finite, which is all that the energy would tell. */
static pdw_status step(pdw_solution *solution, unsigned flags, pdw_error *error) {
    (void)flags;
    return pdw_integrator_step(solution->solver->integrator, error);
}

/* Round-off must not carry t out of the last step. */
static double within_step(const pdw_solution *solution, double t) {
    return ((double)(solution->step - 1) + pdw_solution_fraction(solution, t)) * solution->time.dt;
}

static pdw_status traces(const pdw_solution *solution, double t, double *values, pdw_error *error) {
    const int count = solution->problem->probe_count;
    PDW_SCRATCH(scratch);
    int *indices;
    PDW_NEW(&scratch, indices, count);
    for (int k = 0; k < count; k++)
        indices[k] = solution->problem->receivers[k].index - 1;
    return pdw_integrator_probe(solution->solver->integrator, within_step(solution, t), 0, count, indices,
                                values, error);
}

static pdw_status field(const pdw_solution *solution, double t, int shot, double *u, double *v,
                        pdw_error *error) {
    (void)shot;
    return pdw_integrator_evaluate(solution->solver->integrator, within_step(solution, t), u, v, error);
}

const pdw_equation pdw_system_equation = {factor, start, step, traces, field};
