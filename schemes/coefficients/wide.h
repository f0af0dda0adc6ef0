/* Real and complex numbers of 57 digits, passed by value. MPFR and MPC do the arithmetic on limbs that the
 * values carry themselves, so there is nothing to initialise or free. */
#ifndef PDW_SCHEMES_COEFFICIENTS_WIDE_H
#define PDW_SCHEMES_COEFFICIENTS_WIDE_H

#include <complex.h>
#include <mpfr.h>

/* The most bits for which MPFR has its fast three-limb routines. */
enum { PDW_WIDE_BITS = 191 };

/* Zero-initialised it is 0. */
typedef struct {
    mp_limb_t limbs[PDW_WIDE_BITS / GMP_NUMB_BITS + 1];
    mpfr_exp_t exponent;
    int kind; /* MPFR's signed kind, less that of zero */
} pdw_wide;

typedef struct {
    pdw_wide re, im;
} pdw_wide_complex;

pdw_wide pdw_wide_of(double value);
double pdw_wide_round(pdw_wide a);
pdw_wide pdw_wide_add(pdw_wide a, pdw_wide b);
pdw_wide pdw_wide_sub(pdw_wide a, pdw_wide b);
pdw_wide pdw_wide_mul(pdw_wide a, pdw_wide b);
pdw_wide pdw_wide_div(pdw_wide a, pdw_wide b);

/* The sum of a[i] b[i stride] over i < count; a stride of -1 gives a coefficient of a product of series. */
pdw_wide pdw_wide_dot(int count, const pdw_wide *a, const pdw_wide *b, int stride);

/* series[k] = rate^k / k! for k < count. */
void pdw_wide_exp_series(double rate, int count, pdw_wide *series);

pdw_wide_complex pdw_wide_complex_of(double complex value);
double complex pdw_wide_complex_round(pdw_wide_complex a);
pdw_wide_complex pdw_wide_complex_add(pdw_wide_complex a, pdw_wide_complex b);
pdw_wide_complex pdw_wide_complex_mul(pdw_wide_complex a, pdw_wide_complex b);
pdw_wide_complex pdw_wide_complex_div(pdw_wide_complex a, pdw_wide_complex b);

#endif
