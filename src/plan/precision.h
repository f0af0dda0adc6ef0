/* When warped leapfrog may work in single precision, and an implicit scheme with rounded factors. */
#ifndef PDW_PLAN_PRECISION_H
#define PDW_PLAN_PRECISION_H

#include "plan/plan.h"
#include "schemes/low_pass.h"

/* Whether the round-off is a small enough share of the tolerance. */
bool pdw_precision_may_be_single(const pdw_plan *plan, double dt, double tolerance);

/* The filter that the traces need for that to hold. Its reach is 0 if they need none. */
pdw_low_pass pdw_precision_filter(const pdw_plan *plan, const pdw_time_plan *time);

/* The relative error that each implicit solve may have, or 0 for round-off. */
double pdw_precision_of_solves(const pdw_plan *plan, const pdw_time_plan *time);

#endif
