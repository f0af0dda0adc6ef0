#include "base/fourier.h"

#include <math.h>

void pdw_fourier_roots(size_t count, double complex *roots) {
    for (size_t k = 0; k < count / 2; k++)
        roots[k] = cexp(-2 * M_PI * I * (double)k / (double)count);
}

/* These few lines spare a dependency on FFTW, whose planner is not thread-safe. */
void pdw_fourier_transform(size_t count, const double complex *roots, double complex *x) {
    for (size_t i = 1, j = 0; i < count; i++) {
        size_t bit = count >> 1;
        for (; j & bit; bit >>= 1)
            j ^= bit;
        j ^= bit;
        if (i < j) {
            const double complex swapped = x[i];
            x[i] = x[j];
            x[j] = swapped;
        }
    }
    for (size_t half = 1; half < count; half *= 2)
        for (size_t first = 0; first < count; first += 2 * half)
            for (size_t k = first; k < first + half; k++) {
                const double complex turned = roots[(k - first) * (count / 2 / half)] * x[k + half];
                x[k + half] = x[k] - turned;
                x[k] += turned;
            }
}
