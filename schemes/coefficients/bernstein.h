/* Polynomials on [0, 1] in the Bernstein basis, whose coefficients bound their values. */
#ifndef PDW_SCHEMES_COEFFICIENTS_BERNSTEIN_H
#define PDW_SCHEMES_COEFFICIENTS_BERNSTEIN_H

#include "schemes/coefficients/recipe.h"

/* sum_k c[k] binom(degree, k) u^k (1 - u)^(degree - k) */
typedef struct {
    int degree;
    double c[PDW_MAX_DEGREE + 1];
} pdw_bernstein;

double pdw_bernstein_at(const pdw_bernstein *p, double u);

/* Whether p is negative anywhere, and if so one such place. The interval is halved until each piece either
 * has no root by the rule of signs or has a negative end, so no dip can fall between samples. */
bool pdw_bernstein_find_negative(const pdw_bernstein *p, double *place);

#endif
