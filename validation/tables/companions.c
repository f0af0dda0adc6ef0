/* The forcing companions' coefficients and stability, measured from single steps of length 1. */
#include "validation/tables/tables.h"

enum { STAGES = 4, NODES = 5 };

/* Rows 0 to stages - 1 of `weights` are P, and the next one is q. */
typedef struct {
    const char *name;
    int stages, node_count;
    double a[STAGES][STAGES], b[STAGES], nodes[NODES], weights[STAGES + 1][NODES];
} companion;

/* x' = z x + wavelet(t) from x(0) = start. */
static double one_step(const char *scheme, double z, double start, double (*wavelet)(void *, double),
                       void *context) {
    MATRIX(stiffness) = dense_matrix(1, (double[]){-z});
    const pdw_load load = {(double[]){1}, wavelet, context};
    const pdw_system system = {
        .size = 1, .stiffness.matrix = stiffness, .loads = &load, .load_count = wavelet != NULL};
    run_linear(&system, (pdw_stepping){.scheme = scheme, .dt = 1, .look_back = true}, 1, &start, NULL);
    return start;
}

static double spike(void *time, double t) {
    return fabs(t - *(double *)time) < 1e-9;
}

/* q_j + z b^T (I - z A)^-1 P_j, by the series in z A. */
static double response(const companion *method, int node, double z) {
    double y[STAGES] = {0}, total = method->weights[method->stages][node];
    for (int sweep = 0; sweep < 200; sweep++)
        for (int i = 0; i < method->stages; i++) {
            double value = method->weights[i][node];
            for (int k = 0; k < method->stages; k++)
                value += z * method->a[i][k] * y[k];
            y[i] = value;
        }
    for (int i = 0; i < method->stages; i++)
        total += z * method->b[i] * y[i];
    return total;
}

/* The responses at stages + 1 values of z determine P and q. */
static void check_weights(report *out, const companion *method) {
    for (int node = 0; node < method->node_count; node++)
        for (int k = 0; k <= method->stages; k++) {
            double z = -k / 4.0, time = method->nodes[node];
            compare(out, response(method, node, z), one_step(method->name, z, 0, spike, &time), 1e-13,
                    "%s, node %g, z = %g", method->name, time, z);
        }
}

void companion_weights(report *out) {
    const double r2 = sqrt(2), r3 = sqrt(3), w2 = 1 - 1 / r2, w3 = (3 + r3) / 6;
    const companion published[] = {
        {"sdigark2",
         2,
         3,
         {{w2}, {1 - w2, w2}},
         {1 - w2, w2},
         {0, 0.5, 1},
         {{6.5 - 9 / r2, 10 * r2 - 14, 8.5 - 6 * r2},
          {2 * r2 - 2.5, 6 - 4 * r2, 2 * r2 - 2.5},
          {2 * r2 - 2.5, 6 - 4 * r2, 2 * r2 - 2.5}}},
        {"sdigark3a",
         2,
         4,
         {{w3}, {-1 / r3, w3}},
         {0.5, 0.5},
         {-2, -1, 0, 1},
         {{-(3 * r3 + 5) / 36, (11 * r3 + 18) / 36, -(13 * r3 + 15) / 36, (11 * r3 + 20) / 36},
          {(7 * r3 + 13) / 36, -(25 * r3 + 48) / 36, (29 * r3 + 75) / 36, -(17 * r3 + 22) / 36},
          {(r3 + 3) / 36, -(r3 + 4) / 12, (r3 + 11) / 12, (12 - r3) / 36}}},
        {"sdigark3b",
         2,
         5,
         {{w3}, {-1 / r3, w3}},
         {0.5, 0.5},
         {-3, -2, -1, 0, 1},
         {{(17 * r3 + 29) / 144, -(10 * r3 + 17) / 18, (73 * r3 + 123) / 72, -(15 * r3 + 22) / 18,
           (61 * r3 + 109) / 144},
          {-(137 * r3 + 243) / 432, (79 * r3 + 141) / 54, -(187 * r3 + 339) / 72, (56 * r3 + 117) / 27,
           -(341 * r3 + 507) / 432},
          {-(5 * r3 + 10) / 72, (11 * r3 + 23) / 36, -(3 * r3 + 7) / 6, (13 * r3 + 53) / 36,
           (14 - 7 * r3) / 72}}},
        {"gark-radau-ia",
         2,
         5,
         {{0.25, -0.25}, {0.25, 5. / 12}},
         {0.25, 0.75},
         {-3, -2, -1, 0, 1},
         {{-1. / 81, 11. / 162, -17. / 108, 53. / 162, -73. / 324},
          {-37. / 972, 95. / 486, -137. / 324, 389. / 486, 32. / 243},
          {-11. / 216, 7. / 27, -5. / 9, 28. / 27, 67. / 216}}},
        {"gark4",
         4,
         5,
         {{0}, {0.5}, {0, 0.5}, {0, 0, 1}},
         {1. / 6, 1. / 3, 1. / 3, 1. / 6},
         {-3, -2, -1, 0, 1},
         {{0},
          {0, 0, 0, 0.5, 0},
          {-1. / 48, 1. / 8, -3. / 8, 17. / 24, 1. / 16},
          {-1. / 16, 1. / 3, -5. / 8, 1, 17. / 48},
          {-5. / 144, 13. / 72, -5. / 12, 67. / 72, 49. / 144}}},
    };
    for (int k = 0; k < COUNT(published); k++)
        check_weights(out, &published[k]);
}

typedef struct {
    const char *scheme;
    int order;
    double z, constant, tolerance;
} error_constant;

/* What makes t^(order + 1) / (order + 1)! the solution. */
static double power_force(void *context, double t) {
    const error_constant *row = context;
    return pow(t, row->order) / tgamma(row->order + 1) * (1 - row->z * t / (row->order + 1));
}

void companion_error_constants(report *out) {
    error_constant rows[] = {
        {"sdigark2", 2, 0, -0.0404401145, 1e-10},
        {"sdigark3a", 3, 0, 0.0897791891, 1e-10},
        {"sdigark3a", 3, -0.763708, 0, 1e-7},
        {"sdigark3b", 3, 0, 0.0897791891, 1e-10},
        {"sdigark3b", 3, -50, 0.0897791891, 1e-10},
        {"gark-radau-ia", 3, 0, 1. / 72, 1e-13},
        {"gark-radau-ia", 3, -50, 1. / 72, 1e-13},
        {"gark4", 4, 0, 12. / 1440, 1e-13},
        {"gark4", 4, -2, (3 * -8 + 17 * 4 + 41 * -2 + 12) / 1440., 1e-13},
    };
    for (error_constant *row = rows; row < rows + COUNT(rows); row++)
        compare(out, row->constant,
                1 / tgamma(row->order + 2) - one_step(row->scheme, row->z, 0, power_force, row),
                row->tolerance, "%s, z = %g", row->scheme, row->z);
}

/* |R(i omega)|, from an oscillator. */
static double growth(const char *scheme, double omega) {
    MATRIX(stiffness) = dense_matrix(1, (double[]){omega * omega});
    const pdw_system system = {.size = 1, .second_order = true, .stiffness.matrix = stiffness};
    double x = 1, v = 0;
    run_linear(&system, (pdw_stepping){.scheme = scheme, .dt = 1}, 1, &x, &v);
    return hypot(x, v / omega);
}

void companion_stability(report *out) {
    const struct {
        const char *scheme;
        double at_infinity, at_half, at_one;
    } rows[] = {{"sdirk2", 0, 0.999780, 0.996874},
                {"sdirk3", 1 - sqrt(3), 0.995789, 0.965272},
                {"radau-ia", 0, 0.999156, 0.987730},
                {"rk4", INFINITY, 0.999895, 0.993905}};
    for (int k = 0; k < COUNT(rows); k++) {
        const char *scheme = rows[k].scheme;
        if (isfinite(rows[k].at_infinity))
            compare(out, rows[k].at_infinity, one_step(scheme, -1e12, 1, NULL, NULL), 1e-10, "%s, R(-1e12)",
                    scheme);
        compare(out, rows[k].at_half, growth(scheme, 0.5), 5e-7, "%s, |R(i/2)|", scheme);
        compare(out, rows[k].at_one, growth(scheme, 1), 5e-7, "%s, |R(i)|", scheme);
    }
    compare(out, 1, growth("rk4", sqrt(8)), 1e-13, "rk4, |R(i sqrt 8)|");
    compare(out, 1, one_step("rk4", -2.785, 1, NULL, NULL), 1e-3, "rk4, R(-2.785)");
}
