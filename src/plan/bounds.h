/* A plan for all speeds between two bounds, so that a misfit is smooth in the model. The mesh is made for the
 * slowest medium, the step for the fastest, and the layers for both. The errors are still judged on the
 * problem's own. */
#ifndef PDW_PLAN_BOUNDS_H
#define PDW_PLAN_BOUNDS_H

#include "plan/plan.h"

/* In place of pdw_plan_domain: it also leaves a problem with the slowest medium in plan->problem, for sizing.
 * The second function puts the true one back, and does nothing if that is there. */
pdw_status pdw_bounds_enter(pdw_plan *plan, pdw_error *error);
void pdw_bounds_leave(pdw_plan *plan);

/* Collective; in place of pdw_time_plan_choose. */
pdw_status pdw_bounds_choose_steps(pdw_plan *plan, pdw_warnings *warnings, pdw_error *error);

#endif
