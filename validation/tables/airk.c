/* Alternating implicit Runge-Kutta. */
#include "validation/tables/tables.h"

#include <string.h>

enum { S = PDW_AIRK_STAGES };

/* v becomes A v, for A = sum_part shares[part] A_part; returns its last entry, which is b . v. */
static double apply(const pdw_airk *airk, const double *shares, double *v) {
    for (int stage = S - 1; stage >= 0; stage--) {
        v[stage] *= stage ? airk->gamma * shares[pdw_airk_implicit_part(stage)] : 0;
        for (int part = 0; part < 3; part++)
            for (int m = 0; m < stage; m++)
                v[stage] += shares[part] * airk->weights[part][stage][m] * v[m];
    }
    return v[S - 1];
}

/* The entry `stage` of A_p A_q ... c^power, the parts p, q, ... being the digits of `chain`. */
static double moment(const pdw_airk *airk, const char *chain, int power, int stage) {
    double v[S];
    for (int m = 0; m < S; m++)
        v[m] = pow(m / 6.0, power);
    for (int k = (int)strlen(chain) - 1; k >= 0; k--)
        apply(airk, (double[]){chain[k] == '0', chain[k] == '1', chain[k] == '2'}, v);
    return v[stage];
}

/* w_k in R(z) = 1 + sum_k w_k z^(k+1) / det(I - z A), for A = (1 - x) A_1 + x A_2. */
static double numerator_coefficient(const pdw_airk *airk, double x, int k) {
    const double shares[] = {0, 1 - x, x};
    double v[S] = {1, 1, 1, 1, 1, 1, 1}, w[S];
    for (int m = 0; m < S; m++)
        w[m] = apply(airk, shares, v);
    for (int stage = 1; stage < S; stage++)
        for (int m = S - 1; m > 0; m--)
            w[m] -= airk->gamma * shares[pdw_airk_implicit_part(stage)] * w[m - 1];
    return w[k];
}

static void order_conditions(report *out, const char *name, double tolerance) {
    const pdw_airk airk = method_named(name, 1).airk;
    double quadrature = 0, coupling = 0;
    for (const char *i = "012"; *i; i++) {
        for (int stage = 0; stage < S; stage++)
            quadrature = worst(quadrature, fabs(moment(&airk, (char[]){*i, 0}, 0, stage) - stage / 6.0));
        for (int power = 1; power <= 2; power++)
            quadrature =
                worst(quadrature, fabs(moment(&airk, (char[]){*i, 0}, power, S - 1) - 1.0 / (power + 1)));
        for (const char *j = "012"; *j; j++)
            coupling = worst(coupling, fabs(moment(&airk, (char[]){*i, *j, 0}, 1, S - 1) - 1.0 / 6));
    }
    compare(out, 0, quadrature, 1e-15, "%s, row sums, b.c and b.c^2", name);
    compare(out, 0, coupling, tolerance, "%s, b_i A_j c", name);
    if (strcmp(name, "airk-l") == 0)
        return;
    compare(out, 1.0 / 4, moment(&airk, "0", 3, S - 1), 1e-15, "%s, explicit b.c^3", name);
    compare(out, 1.0 / 12, moment(&airk, "00", 2, S - 1), 1e-15, "%s, explicit b A c^2", name);
    compare(out, 1.0 / 24, moment(&airk, "000", 1, S - 1), 1e-15, "%s, explicit b A A c", name);
}

static void stability_conditions(report *out, const char *name, const double *tolerances, double middle) {
    const pdw_airk airk = method_named(name, 1).airk;
    double ends = 0, top = 0, slope = 0;
    for (int x = 0; x <= 1; x++) {
        for (int k = 3; k <= 5; k++)
            ends = worst(ends, fabs(numerator_coefficient(&airk, x, k)));
        slope = worst(slope, fabs(numerator_coefficient(&airk, x + 1e-5, 4) -
                                  numerator_coefficient(&airk, x - 1e-5, 4)) /
                                 2e-5);
    }
    for (int i = 0; i <= 20; i++)
        top = worst(top, fabs(numerator_coefficient(&airk, i / 20.0, 5)));
    compare(out, 0, ends, tolerances[0], "%s, w3, w4 and w5 at 0 and 1", name);
    compare(out, 0, top, tolerances[1], "%s, w5 on [0, 1]", name);
    compare(out, 0, slope, tolerances[2], "%s, slope of w4 at 0 and 1, by differences", name);
    compare(out, middle, numerator_coefficient(&airk, 0.5, 4), 5e-9, "%s, w4(1/2)", name);
}

/* The L-stable pair's residuals lie below double precision; the other's are set by its 16 published digits.
 */
void airk_conditions(report *out) {
    order_conditions(out, "airk-l", 1e-15);
    order_conditions(out, "airk-l4", 1e-15);
    order_conditions(out, "airk-a", 2.5e-14);
    stability_conditions(out, "airk-l", (double[]){1e-15, 1e-15, 1e-11}, 7.928e-5);
    stability_conditions(out, "airk-a", (double[]){3.5e-14, 4.5e-13, 3.5e-10}, 3.831e-5);
}

static const double first_rows[] = {-0.068, 0.015, 0.015, -0.028},
                    second_rows[] = {-0.0903, -0.1326, -0.0221, -0.0682};

/* W' - L W, for W = (cos t, sin 2t). */
static pdw_status drive(void *unused UNUSED, double t, double *f, pdw_error *error UNUSED) {
    f[0] = -sin(t);
    f[1] = 2 * cos(2 * t);
    for (int k = 0; k < 4; k++)
        f[k / 2] -= (first_rows[k] + second_rows[k]) * (k % 2 ? sin(2 * t) : cos(t));
    return PDW_OK;
}

/* Q(u) - Q(W), for Q(u) = (-u_1 u_2, u_1^2). */
static pdw_status quadratic(void *unused UNUSED, double t, const double *u, double *f,
                            pdw_error *error UNUSED) {
    f[0] = cos(t) * sin(2 * t) - u[0] * u[1];
    f[1] = u[0] * u[0] - cos(t) * cos(t);
    return PDW_OK;
}

typedef enum { UNFORCED, FORCED, NONLINEAR } variant;

/* The two modes of L, unless the system is nonlinear, plus W, unless it is unforced. */
static void small_solution(variant kind, double t, double *u) {
    const double slow = exp(-0.08483464311125 * t), fast = 3 * exp(-0.16966535688875 * t);
    u[0] = (kind != NONLINEAR) * (slow + fast) + (kind != UNFORCED) * cos(t);
    u[1] = (kind != NONLINEAR) * (-0.62470541572066 * slow + 0.096644191230864 * fast) +
           (kind != UNFORCED) * sin(2 * t);
}

/* Absolute at t = 2 for the nonlinear system, else at t = 10 and relative to u(0). */
static double small_error(const char *scheme, variant kind, double dt) {
    MATRIX(first) = dense_matrix(2, first_rows);
    MATRIX(second) = dense_matrix(2, second_rows);
    const pdw_split_part parts[] = {{.matrix = first, .source = kind == UNFORCED ? NULL : drive},
                                    {.matrix = second}};
    const pdw_split_system system = {.size = 2,
                                     .explicit_part.evaluate = kind == NONLINEAR ? quadratic : NULL,
                                     .implicit_parts = parts,
                                     .implicit_count = 2};
    double u[2], exact[2];
    small_solution(kind, 0, u);
    const double end = kind == NONLINEAR ? 2 : 10, scale = kind == NONLINEAR ? 1 : hypot(u[0], u[1]);
    run_split(&system, (pdw_stepping){.scheme = scheme, .dt = dt}, end, u);
    small_solution(kind, end, exact);
    return hypot(u[0] - exact[0], u[1] - exact[1]) / scale;
}

void airk_small_systems(report *out) {
    /* For dt = 2^-i: airk-l unforced and forced, whose first four digits are published, then airk-a. */
    static const double linear[][5] = {
        {0, 1.3815e-06, 2.0623e-03, 1.3395e-06, 2.8005e-03},
        {1, 1.6897e-07, 2.1192e-04, 1.6442e-07, 2.8810e-04},
        {2, 2.0896e-08, 2.5225e-05, 2.0368e-08, 3.4303e-05},
        {5, 4.0433e-11, 4.8371e-08, 3.9462e-11, 6.5839e-08},
    };
    static const double nonlinear[][3] = {{4.1725e-05, 5.2165e-06, 6.5216e-07},
                                          {4.6775e-05, 5.7899e-06, 7.2011e-07},
                                          {5.3410e-05, 6.6438e-06, 8.2843e-07}};
    static const char *const schemes[] = {"airk-l", "airk-l4", "airk-a"};
    for (int row = 0; row < COUNT(linear); row++)
        for (int k = 0; k < 4; k++) {
            const char *scheme = k < 2 ? "airk-l" : "airk-a";
            const double expected = linear[row][k + 1], dt = exp2(-linear[row][0]);
            compare(out, expected, small_error(scheme, k % 2 ? FORCED : UNFORCED, dt),
                    splitting_tolerance(expected), "%s, %s, dt = %g", scheme, k % 2 ? "forced" : "unforced",
                    dt);
        }
    for (int k = 0; k < COUNT(schemes); k++)
        for (int level = 0; level < 3; level++)
            compare(out, nonlinear[k][level], small_error(schemes[k], NONLINEAR, 0.1 / (1 << level)),
                    splitting_tolerance(nonlinear[k][level]), "%s, nonlinear, %d steps", schemes[k],
                    20 << level);
}
