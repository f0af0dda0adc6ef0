/* Trying a factor on a system whose solution is known. */
#ifndef PDW_LINALG_SOUNDNESS_H
#define PDW_LINALG_SOUNDNESS_H

#include "linalg/backend.h"

/* A factor is sound if its error or its residual, on the scaled matrix, is at round-off, or within `leeway`.
 */
pdw_status pdw_factor_check(const pdw_matrix *matrix, pdw_factor *factor, double leeway, bool *is_sound,
                            pdw_error *error);

/* Powers of two s_j that bring s_j^2 |a_jj| into [1/2, 2); 1 where a_jj is zero or not finite. */
void pdw_diagonal_scales(const pdw_matrix *matrix, double *scales);

#endif
