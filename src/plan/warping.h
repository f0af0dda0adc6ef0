/* What the planner knows of warped leapfrog: where it serves, its windows, and the error that is left. Before
 * the plan has a mesh, these assume the worst of its walls and losses. */
#ifndef PDW_PLAN_WARPING_H
#define PDW_PLAN_WARPING_H

#include "plan/plan.h"

/* Whether any walls, layers or media absorb. */
bool pdw_plan_is_damped(const pdw_plan *plan);

/* What in the problem or its use rules the scheme out, as in "cannot give output.animation"; or NULL. The
 * first asks only about the drives, which is enough for trial runs. */
const char *pdw_warping_drive_obstacle(const pdw_plan *plan);
const char *pdw_warping_obstacle(const pdw_plan *plan);

/* The windows for a step, which drop a small share of the tolerance. */
pdw_warp pdw_warping_for(const pdw_plan *plan, double dt, double tolerance);

/* Collective: the relative time error. */
double pdw_warping_error(const pdw_plan *plan, pdw_warp warp, double dt);

/* The largest error that the steps leave in the energy, over its peak: if its fields are mapped back with
 * that misfit; and, from one shot's record, if they are not. */
double pdw_warping_true_energy_error(double time_error, double misfit);
double pdw_warping_energy_error(const pdw_plan *plan, double dt, size_t count, const double *times,
                                const double *energy);

/* Collective: the fewest steps whose error is within `level`, stable or not; 0 if no count will do. */
long pdw_warping_steps(const pdw_plan *plan, double tolerance, double level);

#endif
