#include "tests/support/free_space.h"

#include <math.h>

static double slope(pulse wavelet, double t) {
    const double rate = M_PI * wavelet.frequency, a = rate * (t - wavelet.delay);
    return (wavelet.kind == RICKER ? rate * (4 * a * a - 6) * a : 1 - 2 * a * a) * exp(-a * a);
}

/* u = density / (2 pi) times the integral of w'(t - (r / c) cosh s) over s > 0. The integrand is smooth and
 * even in s, so the trapezoidal rule converges faster than any power. */
double free_space_pressure(pulse wavelet, double density, double speed, double distance, double t) {
    const double travel = distance / speed, longest = t - wavelet.delay + 2.2 / wavelet.frequency;
    if (longest <= travel)
        return 0;
    const double range = acosh(longest / travel);
    const int count = 40 + (int)(8 * range * longest * wavelet.frequency);
    double sum = slope(wavelet, t - travel) / 2;
    for (int k = 1; k < count; k++)
        sum += slope(wavelet, t - travel * cosh(range * k / count));
    return density / (2 * M_PI) * sum * range / count;
}
