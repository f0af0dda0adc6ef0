/* When the first wave can be where. */
#ifndef PDW_PLAN_ARRIVALS_H
#define PDW_PLAN_ARRIVALS_H

#include "plan/estimate.h"

/* Lowers times[physical element] to those of the quickest ways along the edges and diagonals of a 2D mesh. */
pdw_status pdw_spread_arrivals(const pdw_mesh *mesh, const pdw_element_errors *elements, double *times,
                               pdw_error *error);

#endif
