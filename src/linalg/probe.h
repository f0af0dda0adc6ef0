/* Trying a factor on a system whose solution is known. */
#ifndef PDW_LINALG_PROBE_H
#define PDW_LINALG_PROBE_H

#include "linalg/backend.h"

/* Sets `excess` to 0 if the factor is sound: its error is of the order of `drop`, or its residual is at
 * round-off. If not, `excess` is the error, which may be NaN. Both are measured on the scaled matrix. */
pdw_status pdw_probe_factor(const pdw_matrix *matrix, pdw_factor *factor, double *excess, pdw_error *error);

/* Powers of two s_j that bring s_j^2 |a_jj| into [1/2, 2); 1 where a_jj is zero or not finite. */
void pdw_diagonal_scales(const pdw_matrix *matrix, double *scales);

#endif
