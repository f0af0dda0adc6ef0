/* Modified Bessel functions of the orders 0 to `last`, at least 1, for Re z > 0. The C library has none for a
 * complex argument. High orders need the range of long double. */
#ifndef TESTS_SUPPORT_BESSEL_H
#define TESTS_SUPPORT_BESSEL_H

#include <complex.h>

void bessel_k(double complex z, int last, long double complex *k);
void bessel_i(double complex z, int last, long double complex *i);

#endif
