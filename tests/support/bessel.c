#include "tests/support/bessel.h"

#include <math.h>

/* K_0 = exp(-z) times the integral of exp(-w^2) / sqrt(2 z + w^2) over all w, and K_1 = -K_0'. With
 * w = scale sinh s the integrand is analytic for |Im s| < pi / 4, and the trapezoidal rule is exact to
 * round-off. The recurrence is stable upward. */
void bessel_k(double complex z, int last, long double complex *k) {
    const double step = 0.1, scale = fmin(1, sqrt(2 * cabs(z)));
    double complex sums[2] = {0};
    for (int n = 0; n * step < asinh(6.5 / scale); n++) {
        const double w = scale * sinh(n * step);
        const double complex inverse = 1 / (2 * z + w * w), term = (n ? 2 : 1) * step *
                                                                   sqrt(scale * scale + w * w) * exp(-w * w) *
                                                                   csqrt(inverse);
        sums[0] += term;
        sums[1] += term * (1 + inverse);
    }
    k[0] = sums[0] * cexpl(-z);
    k[1] = sums[1] * cexpl(-z);
    const long double complex twice = 2.0L / z;
    for (int n = 1; n < last; n++)
        k[n + 1] = k[n - 1] + n * twice * k[n];
}

/* The ratios I_n / I_(n-1) are stable downward, and I_0 K_1 + I_1 K_0 = 1 / z gives the scale. */
void bessel_i(double complex z, int last, long double complex *i) {
    const long double complex twice = 2.0L / z;
    long double complex ratio = 0, k[2];
    for (int n = last + 40 + (int)(1.2 * cabs(z)); n > 0; n--) {
        ratio = 1 / (n * twice + ratio);
        if (n <= last)
            i[n] = ratio;
    }
    bessel_k(z, 1, k);
    i[0] = 1 / (z * (k[1] + ratio * k[0]));
    for (int n = 1; n <= last; n++)
        i[n] *= i[n - 1];
}
