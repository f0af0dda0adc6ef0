#include "solve/solver.h"

#include "base/machine.h"

pdw_status pdw_solver_factor(const pdw_plan *plan, const pdw_time_plan *time, bool frequent_fields,
                             pdw_warnings *warnings, pdw_solver **solver, pdw_error *error) {
    PDW_NEW_OBJECT(*solver);
    (*solver)->begun_at = pdw_seconds();
    (*solver)->equation = plan->problem->system ? &pdw_system_equation : &pdw_wave_equation;
    return (*solver)->equation->factor(*solver, plan, time, frequent_fields, warnings, error);
}

void pdw_solver_destroy(pdw_solver **handle) {
    pdw_solver *solver = handle ? PDW_TAKE(*handle) : NULL;
    if (!solver)
        return;
    pdw_solver_destroy(&solver->refined);
    pdw_solver_destroy(&solver->thinner);
    pdw_stepper_destroy(&solver->stepper);
    pdw_integrator_destroy(&solver->integrator);
    pdw_plan_destroy(&solver->plan);
    pdw_pool_clear(&solver->pool);
}
