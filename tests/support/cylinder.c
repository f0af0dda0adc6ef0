#include "tests/support/cylinder.h"

#include "tests/support/bessel.h"
#include "tests/support/check.h"

enum { MOST_TERMS = 600 };
typedef long double complex orders[MOST_TERMS + 2];

/* d/dr of log I_n(decay r), with `sign` 1, or of log K_n(decay r), with -1. */
static long double complex log_slope(const orders f, int sign, int n, double complex decay, double r) {
    return n / r + sign * decay * f[n + 1] / f[n];
}

static void add_incident(const cylinder *c, double complex p, double complex out[3]) {
    const double x = c->receiver[0] - c->source[0], y = c->receiver[1] - c->source[1];
    if (!c->is_plane) {
        free_space_add(c->density[0], c->speed[0], x, y, 1, p, out);
        return;
    }
    const double complex u = cexp(-p * (x * cos(c->angle) + y * sin(c->angle)) / c->speed[0]);
    out[PRESSURE] += u;
    out[VELOCITY_X] += u * cos(c->angle) / (c->density[0] * c->speed[0]);
    out[VELOCITY_Y] += u * sin(c->angle) / (c->density[0] * c->speed[0]);
}

/* With angles measured from the source, the incident wave is the sum of a_n I_n(p r / c) cos(n angle). The
 * scattered one has K_n in the place of I_n, and u and (du/dr) / density are continuous. */
void cylinder_response(const void *context, double complex p, double complex out[3]) {
    const cylinder *c = context;
    const double a = c->radius, x = c->receiver[0] - c->centre[0], y = c->receiver[1] - c->centre[1],
                 sx = c->source[0] - c->centre[0], sy = c->source[1] - c->centre[1], r = hypot(x, y),
                 turn = atan2(y, x) - (c->is_plane ? c->angle + M_PI : atan2(sy, sx));
    const int inside = r < a;
    const double complex decay[2] = {p / c->speed[0], p / c->speed[1]};
    /* Past the orders that propagate, the terms fall as a power of the radii's ratios. */
    const double fall = c->is_plane ? INFINITY : log(hypot(sx, sy) / a) + fabs(log(r / a));
    const int last = (int)(1.3 * a * cabs(decay[0]) + 35 + 38 / fall);
    require(last <= MOST_TERMS, "the series needs %d terms", last);
    orders outer_i, outer_k, inner_i, at_source, at_receiver;
    bessel_i(decay[0] * a, last + 1, outer_i);
    bessel_k(decay[0] * a, last + 1, outer_k);
    bessel_i(decay[1] * a, last + 1, inner_i);
    (inside ? bessel_i : bessel_k)(decay[inside] * r, last + 1, at_receiver);
    if (!c->is_plane)
        bessel_k(decay[0] * hypot(sx, sy), last, at_source);
    const double complex strength = c->is_plane ? cexp(decay[0] * (sx * cos(c->angle) + sy * sin(c->angle)))
                                                : c->density[0] * p / (2 * M_PI);
    long double complex u = 0, radial = 0, around = 0;
    for (int n = 0; n <= last; n++) {
        const long double complex incident =
                                      (n ? 2 : 1) * strength * outer_i[n] * (c->is_plane ? 1 : at_source[n]),
                                  arriving = log_slope(outer_i, 1, n, decay[0], a) / c->density[0],
                                  leaving = log_slope(outer_k, -1, n, decay[0], a) / c->density[0],
                                  entering = log_slope(inner_i, 1, n, decay[1], a) / c->density[1],
                                  term = incident * (arriving - (inside ? leaving : entering)) /
                                         (entering - leaving) *
                                         (at_receiver[n] / (inside ? inner_i : outer_k)[n]);
        u += term * cos(n * turn);
        radial += term * cos(n * turn) * log_slope(at_receiver, inside ? 1 : -1, n, decay[inside], r);
        around -= term * sin(n * turn) * n / r;
    }
    out[PRESSURE] += u;
    out[VELOCITY_X] -= (radial * x - around * y) / (r * c->density[inside] * p);
    out[VELOCITY_Y] -= (radial * y + around * x) / (r * c->density[inside] * p);
    if (!inside)
        add_incident(c, p, out);
}
