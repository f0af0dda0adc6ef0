/* A plan for all speeds between two bounds, so that a misfit is smooth in the model. The mesh is made for the
 * slowest medium, the step for the fastest, and the layers for both. The errors are still judged on the
 * problem's own. */
#ifndef PDW_PLAN_BOUNDS_H
#define PDW_PLAN_BOUNDS_H

#include "plan/plan.h"

/* Takes a step of planning with those materials in place of the problem's, unless they are NULL. */
pdw_status pdw_bounds_apply(pdw_plan *plan, pdw_material *materials,
                            pdw_status (*step)(pdw_plan *, pdw_error *), pdw_error *error);

/* Collective; in place of pdw_time_plan_choose. */
pdw_status pdw_bounds_choose_steps(pdw_plan *plan, pdw_warnings *warnings, pdw_error *error);

/* Collective. Replaces an implicit scheme that the deck left open by warped leapfrog, if that can serve the
 * plan and gives a gradient sooner. */
pdw_status pdw_time_plan_for_gradients(const pdw_plan *plan, pdw_time_plan *time, pdw_error *error);

#endif
