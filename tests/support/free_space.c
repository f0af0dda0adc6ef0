#include "tests/support/free_space.h"

#include "tests/support/bessel.h"

#include <math.h>

double pulse_rate(pulse wavelet) {
    return wavelet.frequency * (wavelet.kind == BURST ? 2 * sqrt(M_LN2) / wavelet.cycles : M_PI);
}

static double slope(pulse wavelet, double t) {
    const double rate = pulse_rate(wavelet), a = rate * (t - wavelet.delay),
                 omega = 2 * M_PI * wavelet.frequency;
    switch (wavelet.kind) {
    case RICKER:
        return rate * (4 * a * a - 6) * a * exp(-a * a);
    case GAUSSIAN_DERIVATIVE:
        return (1 - 2 * a * a) * exp(-a * a);
    case GAUSSIAN:
        return -2 * rate * a * exp(-a * a);
    default:
        return (omega * cos(omega * a / rate) - 2 * rate * a * sin(omega * a / rate)) * exp(-a * a);
    }
}

/* u = density / (2 pi) times the integral of w'(t - (r / c) cosh s) over s > 0. The integrand is smooth and
 * even in s, so the trapezoidal rule converges faster than any power. */
double free_space_pressure(pulse wavelet, double density, double speed, double distance, double t) {
    const double travel = distance / speed, longest = t - wavelet.delay + 2.2 * M_PI / pulse_rate(wavelet);
    if (longest <= travel)
        return 0;
    const double range = acosh(longest / travel);
    const int count = 40 + (int)(8 * range * longest * wavelet.frequency);
    double sum = slope(wavelet, t - travel) / 2;
    for (int k = 1; k < count; k++)
        sum += slope(wavelet, t - travel * cosh(range * k / count));
    return density / (2 * M_PI) * sum * range / count;
}

/* u = density p K_0(p r / c) / (2 pi), and the velocity is -grad u / (density p). */
void free_space_add(double density, double speed, double x, double y, double weight, double complex p,
                    double complex out[3]) {
    const double r = hypot(x, y);
    long double complex k[2];
    bessel_k(p * r / speed, 1, k);
    const double complex strength = weight * p / (2 * M_PI);
    out[0] += strength * density * k[0];
    out[1] += strength * k[1] * x / (r * speed);
    out[2] += strength * k[1] * y / (r * speed);
}
