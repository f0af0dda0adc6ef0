/* The step for a deck's own system. Nothing is known of its spectrum, so trial runs measure the error. */
#ifndef PDW_RUN_ACCURACY_TRIAL_H
#define PDW_RUN_ACCURACY_TRIAL_H

#include "run/accuracy/plan.h"

/* Doubles the steps of `plan` until its traces and end state agree with those of the run before, within the
 * tolerance. */
pdw_status pdw_plan_confirm(const pdw_problem *problem, pdw_warnings *warnings, pdw_plan *plan,
                            pdw_error *error);

#endif
