/* The numerical range that decides ImEx's stability. pdw_imex_from_range is in padewave.h. */
#ifndef PDW_SYSTEM_RANGE_H
#define PDW_SYSTEM_RANGE_H

#include "base/error.h"

#include <complex.h>

enum { PDW_RANGE_CORNERS = 64, PDW_MAX_RANGE_SIZE = 2000 };

/* A convex polygon that touches the numerical range of (-A_0)^(power/2 - 1) (-L) (-A_0)^(-power/2) with every
 * edge, its leftmost and rightmost included. A null space that L shares with A_0 is left out. */
pdw_status pdw_numerical_range(const pdw_sparse_matrix *whole, const pdw_sparse_matrix *stabilizer,
                               double power, double complex corners[PDW_RANGE_CORNERS], pdw_error *error);

#endif
