/* The last part of planning: the scheme and the steps. */
#ifndef PDW_STUDY_STEPS_H
#define PDW_STUDY_STEPS_H

#include "plan/plan.h"

/* Collective: sets plan->time. The steps of waves are predicted. Nothing is known of a system's spectrum, so
 * its steps are doubled until its traces and end state agree with those of the run before, within the
 * tolerance. */
pdw_status pdw_study_steps(pdw_plan *plan, pdw_warnings *warnings, pdw_error *error);

#endif
