/* The polynomials N and Q of a stability function, in extended precision. */
#ifndef PDW_SCHEMES_COEFFICIENTS_RATIONAL_H
#define PDW_SCHEMES_COEFFICIENTS_RATIONAL_H

#include "schemes/coefficients/recipe.h"
#include "schemes/coefficients/wide.h"

/* Coefficients ascend, and are zero past the degree. */
typedef struct {
    int degree;
    pdw_wide c[PDW_MAX_DEGREE + 1];
} pdw_polynomial;

typedef struct {
    int order;
    pdw_polynomial numerator, denominator;
} pdw_rational;

pdw_rational pdw_rational_of(const pdw_recipe *recipe);

/* C in exp(z) - R(z) = C z^(order + 1) + ... */
double pdw_rational_error_constant(const pdw_rational *rational);

/* E(t) = |Q(iy)|^2 - |N(iy)|^2 with t = y^2. The terms that the order cancels are exactly zero. */
pdw_polynomial pdw_rational_damping(const pdw_rational *rational);

/* The simple roots with Im >= 0, correctly rounded; real ones have Im exactly 0. */
pdw_status pdw_polynomial_roots(const pdw_polynomial *polynomial, double complex *roots, int *count,
                                pdw_error *error);

#endif
