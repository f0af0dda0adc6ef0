/* The part of a space in which its highest modes live. */
#ifndef PDW_ACOUSTICS_EXPLICIT_STIFFEST_H
#define PDW_ACOUSTICS_EXPLICIT_STIFFEST_H

#include "acoustics/space.h"

/* The elements whose steps[distinct] is below the limit, and those that touch them, cut free from the rest.
 * It has only what K and M need, borrows from the space, and belongs to the pool. If that would be most of
 * the space, or the space has ranks or an axis, it is the space itself. */
pdw_status pdw_stiffest_part(pdw_pool *pool, const pdw_space *space, const double *steps, double limit,
                             const pdw_space **part, pdw_error *error);

#endif
