/* What the planner knows of the band-fitted Pade schemes: where they serve, their band, and their steps. */
#ifndef PDW_PLAN_FITTING_H
#define PDW_PLAN_FITTING_H

#include "plan/plan.h"

/* What in the problem rules them out, as in "cannot give output.frequencies"; or NULL. The first asks only
 * about the drives, which is enough for trial runs. */
const char *pdw_fitting_drive_obstacle(const pdw_plan *plan);
const char *pdw_fitting_obstacle(const pdw_plan *plan);

/* Whether they may be chosen for a deck that names no scheme. */
bool pdw_fitting_is_advisable(const pdw_plan *plan);

/* The fit for a step, on a band that drops a small share of the tolerance, which may be 0. */
void pdw_fitting_for(const pdw_plan *plan, const pdw_scheme *scheme, double dt, double tolerance,
                     pdw_fit *fit);

/* The relative time error on the plan's drives, whatever the fit was made for. */
double pdw_fitting_error(const pdw_plan *plan, const pdw_scheme *scheme, double dt, const pdw_fit *fit);

/* That of one frequency, with no margin. */
double pdw_fitting_error_at(const pdw_plan *plan, const pdw_time_plan *time, double omega);

/* Nearly the fewest steps whose error is within `level`; 0 if that is more than `most`. */
long pdw_fitting_steps(const pdw_plan *plan, const pdw_scheme *scheme, double tolerance, double level,
                       double most);

#endif
