/* The integrator of a deck's own system, behind the marcher that runs use. Its field U is x and its field P
 * is x'; its energy is |x|^2 / 2. It has no state to export. */
#ifndef PDW_RUN_SYSTEM_MARCHER_H
#define PDW_RUN_SYSTEM_MARCHER_H

#include "acoustics/marcher.h"
#include "run/accuracy/plan.h"

/* It starts from the system's initial values. */
pdw_status pdw_system_marcher_create(const pdw_problem *problem, const pdw_plan *plan, pdw_warnings *warnings,
                                     pdw_marcher **created, pdw_error *error);

#endif
