/* Trying a factor on a system whose solution is known. */
#ifndef PDW_LINALG_PROBE_H
#define PDW_LINALG_PROBE_H

#include "linalg/backend.h"

/* A factor is sound if its error is of the order of the matrix's `drop`, or its residual is at round-off.
 * Both are measured as if the matrix were scaled to a unit diagonal. */
pdw_status pdw_probe_factor(const pdw_matrix *matrix, pdw_factor *factor, bool *sound, pdw_error *error);

/* A power of two s that brings s^2 |a_jj| near 1; 1 if a_jj is zero or not finite. */
double pdw_diagonal_scale(const pdw_matrix *matrix, int j);

#endif
