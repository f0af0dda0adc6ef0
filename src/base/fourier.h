/* The discrete Fourier transform. */
#ifndef PDW_BASE_FOURIER_H
#define PDW_BASE_FOURIER_H

#include <complex.h>
#include <stddef.h>

/* In place, for a power of two; roots[k] = exp(-2 pi i k / count), for k < count / 2. */
void pdw_fourier_roots(size_t count, double complex *roots);
void pdw_fourier_transform(size_t count, const double complex *roots, double complex *x);

#endif
