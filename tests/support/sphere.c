/* With z = p r / c, exp(-z cos a) is the sum of (2 n + 1) (-1)^n i_n(z) P_n(cos a), and k_n(z) tends to
 * exp(-z) / z. */
#include "tests/support/sphere.h"

#include "base/lobatto.h"

#include <math.h>

enum { TERMS = 70, SPARE = 60 };

typedef struct {
    long double complex i[TERMS + 1], k[TERMS + 1];
} functions;

/* k_n rises stably with n. The ratios of i_n fall stably, and the Wronskian gives its size. */
static functions functions_of(long double complex z) {
    functions f;
    f.k[0] = cexpl(-z) / z;
    f.k[1] = f.k[0] * (1 + 1 / z);
    for (int n = 1; n < TERMS; n++)
        f.k[n + 1] = f.k[n - 1] + (2 * n + 1) / z * f.k[n];
    long double complex ratio = 0; /* i_(n+1) / i_n */
    for (int n = TERMS + SPARE + (int)cabsl(z); n >= 0; n--) {
        ratio = 1 / ((2 * n + 3) / z + ratio);
        if (n < TERMS) {
            f.i[n] = 1 / (z * z * (f.k[n + 1] + ratio * f.k[n]));
            f.i[n + 1] = ratio * f.i[n];
        }
    }
    return f;
}

/* The factors of k_n outside and of i_n inside, without the Legendre polynomials. */
static void find_terms(const sphere *s, double complex p, long double complex terms[2][TERMS]) {
    const long double complex z[2] = {p * s->radius / s->speed[0], p * s->radius / s->speed[1]};
    const functions out = functions_of(z[0]), in = functions_of(z[1]);
    for (int n = 0; n < TERMS; n++) {
        const long double complex slope = s->density[0] / s->density[1] * (n + z[1] * in.i[n + 1] / in.i[n]);
        const double incident = n % 2 ? -(2 * n + 1) : 2 * n + 1;
        terms[0][n] = -incident * ((n - slope) * out.i[n] + z[0] * out.i[n + 1]) /
                      ((n - slope) * out.k[n] - z[0] * out.k[n + 1]);
        terms[1][n] = (incident * out.i[n] + terms[0][n] * out.k[n]) / in.i[n];
    }
}

void sphere_response(const void *context, double complex p, double complex out[3]) {
    const sphere *s = context;
    const double r = hypot(s->receiver[0], s->receiver[1]);
    const int is_inside = r < s->radius;
    long double complex terms[2][TERMS], sum = is_inside ? 0 : cexp(-p * s->receiver[1] / s->speed[0]);
    double legendre[TERMS];
    find_terms(s, p, terms);
    pdw_legendre(TERMS, s->receiver[1] / r, legendre);
    const functions here = functions_of(p * r / s->speed[is_inside]);
    for (int n = 0; n < TERMS; n++)
        sum += terms[is_inside][n] * (is_inside ? here.i[n] : here.k[n]) * legendre[n];
    out[PRESSURE] += (double complex)sum * cexp(p * s->start / s->speed[0]);
}

double complex sphere_far_field(const sphere *s, double frequency, double angle) {
    const double complex p = 2 * M_PI * I * frequency;
    long double complex terms[2][TERMS], sum = 0;
    double legendre[TERMS];
    find_terms(s, p, terms);
    pdw_legendre(TERMS, sin(angle), legendre);
    for (int n = 0; n < TERMS; n++)
        sum += terms[0][n] * legendre[n];
    return (double complex)sum * s->speed[0] / p;
}
