/* Choosing delta and sigma so that ImEx is stable for every step. pdw_imex_from_bounds is in padewave.h. */
#ifndef PDW_SCHEMES_SPLITTING_PARAMETERS_H
#define PDW_SCHEMES_SPLITTING_PARAMETERS_H

#include "base/error.h"

#include <complex.h>

pdw_status pdw_imex_check_order(int order, pdw_error *error);

/* The bound on delta for a mode whose quotient (v* L v) / (v* A_0 v) is w: stable below it, unstable above.
 */
double pdw_imex_largest_delta(int order, double sigma, double complex w);

/* For all the quotients within this closed polygon. */
pdw_status pdw_imex_from_polygon(int order, int count, const double complex *corners, double *delta,
                                 double *sigma, pdw_error *error);

#endif
