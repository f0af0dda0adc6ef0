/* What one step does to x' = lambda x, in double precision and without cancellation at small z = lambda dt.
 */
#ifndef PDW_SCHEMES_RESPONSE_H
#define PDW_SCHEMES_RESPONSE_H

#include "schemes/coefficients/recipe.h"

enum { PDW_RESIDUAL_TERMS = 2 * PDW_MAX_DEGREE + 16 };

typedef struct {
    int order;
    bool conservative;     /* |R(iy)| = 1 wherever the scheme is stable */
    double error_constant; /* C in exp(z) - R(z) = C z^(order + 1) + ... */
    double stiff_limit;    /* R(infinity); infinite for an explicit scheme */
    /* The rest is private to schemes/. */
    bool leapfrog;
    int degree, residual_count; /* the higher degree of N and Q */
    double numerator[PDW_MAX_BASIS], denominator[PDW_MAX_BASIS];
    double damping[PDW_MAX_BASIS];       /* |Q(iy)|^2 - |N(iy)|^2, in powers of y^2 */
    double residual[PDW_RESIDUAL_TERMS]; /* (N exp(-z/2) - Q exp(z/2)) / z^(order + 1) */
} pdw_response;

/* Of any scheme but the splitting methods. */
pdw_response pdw_response_of(const pdw_scheme *scheme);
pdw_response pdw_response_from(const pdw_recipe *recipe);

/* |R(z)|; for leapfrog, the larger of its two factors. */
double pdw_response_modulus(const pdw_response *response, double complex z);

/* R(iy) = exp(iy) exp(growth - i lag). */
typedef struct {
    double growth, lag;
} pdw_wave_error;

/* For y = omega dt >= 0. The lag is given modulo 2 pi. */
pdw_wave_error pdw_response_wave(const pdw_response *response, double y);

/* (y - arg R(iy)) / y with the argument unwrapped, and |R(iy)| - 1, for y > 0. */
double pdw_response_dispersion(const pdw_response *response, double y);
double pdw_response_dissipation(const pdw_response *response, double y);

/* The value at iy of a real polynomial with `count` coefficients. */
static inline double complex pdw_on_imaginary_axis(int count, const double *coefficients, double y) {
    double even = 0, odd = 0;
    for (int k = (count - 1) & ~1; k >= 0; k -= 2) {
        even = coefficients[k] - y * y * even;
        odd = (k + 1 < count ? coefficients[k + 1] : 0) - y * y * odd;
    }
    return __builtin_complex(even, y * odd);
}

static inline double pdw_squared_modulus(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

#endif
