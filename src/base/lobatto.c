#include "base/lobatto.h"

#include <math.h>

/* P_n(x), and P_(n-1)(x) in `previous`. */
static long double legendre(int n, long double x, long double *previous) {
    long double before = 1, now = x;
    for (int k = 2; k <= n; k++) {
        const long double next = ((2 * k - 1) * x * now - (k - 1) * before) / k;
        before = now;
        now = next;
    }
    *previous = before;
    return now;
}

/* Newton's method on x P_n - P_(n-1), a multiple of (1 - x^2) P_n', from the Chebyshev points. */
void pdw_lobatto(int order, double *points, double *weights) {
    for (int i = 0; 2 * i <= order; i++) {
        long double x = 2 * i == order ? 0 : -cos(M_PI * i / order), previous, p = 1;
        for (int iteration = 0; iteration < 8; iteration++) {
            p = legendre(order, x, &previous);
            x -= (x * p - previous) / ((order + 1) * p);
        }
        points[order - i] = (double)-x;
        points[i] = (double)x;
        if (weights)
            weights[i] = weights[order - i] = (double)(2 / (order * (order + 1) * p * p));
    }
}

/* Newton's method on P_n, with (1 - x^2) P_n' = n (P_(n-1) - x P_n). */
void pdw_gauss(int count, double *points, double *weights) {
    for (int i = 0; 2 * i < count; i++) {
        long double x = -cos(M_PI * (i + 0.75) / (count + 0.5)), previous, slope = 1;
        for (int iteration = 0; iteration < 6; iteration++) {
            const long double p = legendre(count, x, &previous);
            slope = count * (previous - x * p) / (1 - x * x);
            x -= p / slope;
        }
        points[count - 1 - i] = (double)-x;
        points[i] = (double)x;
        weights[i] = weights[count - 1 - i] = (double)(2 / ((1 - x * x) * slope * slope));
    }
}

void pdw_legendre(int count, double x, double *values) {
    for (int k = 0; k < count; k++)
        values[k] = k == 0 ? 1 : k == 1 ? x : ((2 * k - 1) * x * values[k - 1] - (k - 1) * values[k - 2]) / k;
}

void pdw_lagrange(int count, const double *points, double x, double *values, double *slopes) {
    for (int j = 0; j < count; j++) {
        double value = 1, slope = 0, scale = 1;
        for (int k = 0; k < count; k++) {
            if (k == j)
                continue;
            slope = slope * (x - points[k]) + value;
            value *= x - points[k];
            scale *= points[j] - points[k];
        }
        values[j] = value / scale;
        if (slopes)
            slopes[j] = slope / scale;
    }
}
