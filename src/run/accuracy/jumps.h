/* Finds the material expressions that jump inside an element, where no error estimate holds. */
#ifndef PDW_RUN_ACCURACY_JUMPS_H
#define PDW_RUN_ACCURACY_JUMPS_H

#include "run/problem.h"

/* Warns of the first such jump. Only the elements' diagonals are searched: a small inclusion may go unseen.
 */
pdw_status pdw_check_jumps(const pdw_problem *problem, pdw_warnings *warnings, pdw_error *error);

#endif
