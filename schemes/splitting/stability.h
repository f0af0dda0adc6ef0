/* What one step of a splitting method does to u' = (lambda_0 + ... + lambda_s) u, with z_j = dt lambda_j.
 * Take the method from pdw_splitting_of(&scheme, 1). It is stable where the factor's modulus is at most 1. */
#ifndef PDW_SCHEMES_SPLITTING_STABILITY_H
#define PDW_SCHEMES_SPLITTING_STABILITY_H

#include "schemes/splitting/methods.h"

#include <complex.h>

/* The amplification factor; for ImEx, the characteristic root of largest modulus. z[0] is the explicit part
 * and z[1] to z[parts] are the implicit ones: at most two for AIRK, while ImEx adds them up. */
double complex pdw_splitting_factor(const pdw_splitting *method, const double complex *z, int parts);

/* The same with all of z in the first implicit part, or all of it in the explicit part. */
double complex pdw_splitting_implicit_factor(const pdw_splitting *method, double complex z);
double complex pdw_splitting_explicit_factor(const pdw_splitting *method, double complex z);

#endif
