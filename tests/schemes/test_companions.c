#include "schemes/explicit.h"
#include "tests/support/check.h"
#include "tests/support/stepper.h"

#define R2 M_SQRT2
#define R3 1.7320508075688772

/* A two-stage method with its companion, as Roberts and Sandu print it. */
typedef struct {
    const char *name;
    double a[2][2], b[2];
    double p[2][5], q[5];
} published;

#define SDIRK2                                                                                               \
    {{1 - 1 / R2, 0}, {1 / R2, 1 - 1 / R2}}, {                                                               \
        1 / R2, 1 - 1 / R2                                                                                   \
    }
#define SDIRK3                                                                                               \
    {{(3 + R3) / 6, 0}, {-1 / R3, (3 + R3) / 6}}, {                                                          \
        0.5, 0.5                                                                                             \
    }
#define RADAU                                                                                                \
    {{0.25, -0.25}, {0.25, 5 / 12.}}, {                                                                      \
        0.25, 0.75                                                                                           \
    }

static const published methods[] = {
    {"sdirk2", SDIRK2, SDIRK2},
    {"sdigark2",
     SDIRK2,
     {{6.5 - 9 / R2, 10 * R2 - 14, 8.5 - 6 * R2}, {2 * R2 - 2.5, 6 - 4 * R2, 2 * R2 - 2.5}},
     {2 * R2 - 2.5, 6 - 4 * R2, 2 * R2 - 2.5}},
    {"sdirk3", SDIRK3, {{0, (3 + R3) / 6}, {(3 + R3) / 6, -1 / R3}}, {0.5, 0.5}}, /* its nodes ascend */
    {"sdigark3a",
     SDIRK3,
     {{-(3 * R3 + 5) / 36, (11 * R3 + 18) / 36, -(13 * R3 + 15) / 36, (11 * R3 + 20) / 36},
      {(7 * R3 + 13) / 36, -(25 * R3 + 48) / 36, (29 * R3 + 75) / 36, -(17 * R3 + 22) / 36}},
     {(R3 + 3) / 36, -(R3 + 4) / 12, (R3 + 11) / 12, (12 - R3) / 36}},
    {"sdigark3b",
     SDIRK3,
     {{(17 * R3 + 29) / 144, -(10 * R3 + 17) / 18, (73 * R3 + 123) / 72, -(15 * R3 + 22) / 18,
       (61 * R3 + 109) / 144},
      {-(137 * R3 + 243) / 432, (79 * R3 + 141) / 54, -(187 * R3 + 339) / 72, (56 * R3 + 117) / 27,
       -(341 * R3 + 507) / 432}},
     {-(5 * R3 + 10) / 72, (11 * R3 + 23) / 36, -(3 * R3 + 7) / 6, (13 * R3 + 53) / 36, (14 - 7 * R3) / 72}},
    {"radau-ia", RADAU, RADAU},
    {"gark-radau-ia",
     RADAU,
     {{-1 / 81., 11 / 162., -17 / 108., 53 / 162., -73 / 324.},
      {-37 / 972., 95 / 486., -137 / 324., 389 / 486., 32 / 243.}},
     {-11 / 216., 7 / 27., -5 / 9., 28 / 27., 67 / 216.}},
};

/* 1 at one time and 0 at the others. */
static void spike(const void *context, double t, double *f) {
    f[0] = fabs(t - *(const double *)context) < 1e-9;
}

TEST(implicit_cascades_step_as_the_published_tableaux_do) {
    for (const published *m = methods; m < methods + COUNT(methods); m++) {
        pdw_cascade cascade = cascade_named(m->name, PDW_NODES_WIDE);
        cascade.early_steps = 0;
        for (int j = 0; j < cascade.node_count; j++)
            for (int k = 0; k < 4; k++) {
                const double z = 1 - pow(5, k);
                const double m00 = 1 - z * m->a[0][0], m01 = -z * m->a[0][1], m10 = -z * m->a[1][0],
                             m11 = 1 - z * m->a[1][1], r0 = 1 + m->p[0][j], r1 = 1 + m->p[1][j];
                const double mean = (m->b[0] * (m11 * r0 - m01 * r1) + m->b[1] * (m00 * r1 - m10 * r0)) /
                                    (m00 * m11 - m01 * m10);
                stepper s = {
                    .size = 1, .a = {{z}}, .x = {1}, .dt = 1, .forcing = spike, .context = &cascade.nodes[j]};
                stepper_run(&s, &cascade, 1);
                assert_near(s.x[0], 1 + z * mean + m->q[j], 1e-14);
            }
    }
}

static void assert_tableau(const char *name, int nodes, const double (*rows)[5]) {
    const pdw_scheme scheme = scheme_named(name);
    const pdw_tableau t = pdw_explicit_tableau(&scheme, PDW_MAX_EARLY_STEPS);
    assert_int_equal(t.node_count, nodes);
    for (int i = 0; i < 5; i++)
        for (int j = 0; j < nodes; j++)
            assert_near(i < 4 ? t.p[i][j] : t.q[j], rows[i][j], 1e-14);
}

TEST(explicit_tableaux_are_the_published_ones) {
    assert_tableau("rk4", 3, (const double[][5]){{0}, {0.5}, {0, 0.5}, {0, 1}, {1 / 6., 2 / 3., 1 / 6.}});
    assert_tableau("gark4", 5,
                   (const double[][5]){{0},
                                       {0, 0, 0, 0.5},
                                       {-1 / 48., 1 / 8., -3 / 8., 17 / 24., 1 / 16.},
                                       {-1 / 16., 1 / 3., -5 / 8., 1, 17 / 48.},
                                       {-5 / 144., 13 / 72., -5 / 12., 67 / 72., 49 / 144.}});
}

TEST(the_shifted_start_of_gark4_reads_nothing_early_and_keeps_its_moments) {
    const pdw_scheme scheme = scheme_named("gark4");
    for (int step = 0; step <= PDW_MAX_EARLY_STEPS; step++) {
        const pdw_tableau t = pdw_explicit_tableau(&scheme, step);
        assert_true(t.nodes[0] == -step);
        for (int k = 0; k < 5; k++) {
            double moment = 0;
            for (int j = 0; j < 5; j++)
                moment += t.q[j] * pow(t.nodes[j], k);
            assert_near(moment, k < 4 ? 1.0 / (k + 1) : 0, 1e-12); /* k! b^T A^k 1 */
        }
    }
}

static double rk4_growth(double complex z) {
    return cabs(1 + z * (1 + z / 2 * (1 + z / 3 * (1 + z / 4))));
}

TEST(the_limits_of_rk4_lie_on_its_stability_boundary) {
    const pdw_scheme scheme = scheme_named("rk4");
    const pdw_explicit_limits limits = pdw_explicit_stability(&scheme);
    assert_near(rk4_growth(I * limits.imaginary), 1, 1e-14);
    assert_near(rk4_growth(-limits.real), 1, 1e-14);
    double worst = 0;
    for (int k = 0; k <= 1000; k++)
        worst = fmax(worst, rk4_growth(-limits.half_plane * cexp(I * M_PI * k / 2000)));
    assert_near(worst, 1 - 1e-4, 1e-4);
}

/* x' = -200 x + f with the solution cos t; f is undefined before the time in `context`. */
static void prothero_robinson(const void *context, double t, double *f) {
    f[0] = t < *(const double *)context ? NAN : 200 * cos(t) - sin(t);
}

static double prothero_robinson_error(const pdw_cascade *cascade, int steps, double defined_from) {
    stepper s = {.size = 1,
                 .a = {{-200}},
                 .x = {1},
                 .dt = 1.0 / steps,
                 .forcing = prothero_robinson,
                 .context = &defined_from};
    stepper_run(&s, cascade, steps);
    return fabs(s.x[0] - cos(1));
}

TEST(errors_on_the_prothero_robinson_problem_are_the_expected_ones) {
    const double expected[][7] = {
        {6.7628e-05, 2.7926e-06, 4.3219e-04, 2.9800e-07, 3.7236e-06, 7.2966e-04, 9.4792e-07},
        {2.3362e-05, 6.2861e-07, 1.0418e-04, 3.2944e-08, 2.2946e-07, 1.4388e-04, 5.1563e-08},
        {7.3957e-06, 1.3954e-07, 2.3956e-05, 3.3910e-09, 1.5470e-08, 2.5820e-05, 3.0270e-09},
        {2.1503e-06, 3.1450e-08, 5.1733e-06, 2.9614e-10, 1.1710e-09, 4.1564e-06, 2.0272e-10},
        {5.8665e-07, 7.3046e-09, 1.0173e-06, 1.6137e-11, 1.0117e-10, 6.0823e-07, 1.6278e-11},
        {1.5378e-07, 1.7456e-09, 1.7831e-07, 8.2634e-13, 9.9494e-12, 8.3173e-08, 1.5558e-12}};
    for (int m = 0; m < COUNT(methods); m++) {
        const pdw_cascade shifted = cascade_named(methods[m].name, PDW_NODES_WIDE);
        pdw_cascade early = shifted;
        early.early_steps = 0;
        for (int k = 0; k < COUNT(expected); k++) {
            const double value = expected[k][m];
            assert_near(prothero_robinson_error(&early, 10 << k, -1), value, 1e-3 * value + 1e-13);
            assert_near(prothero_robinson_error(&shifted, 10 << k, 0), value, 0.1 * value + 1e-13);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(implicit_cascades_step_as_the_published_tableaux_do),
        cmocka_unit_test(explicit_tableaux_are_the_published_ones),
        cmocka_unit_test(the_shifted_start_of_gark4_reads_nothing_early_and_keeps_its_moments),
        cmocka_unit_test(the_limits_of_rk4_lie_on_its_stability_boundary),
        cmocka_unit_test(errors_on_the_prothero_robinson_problem_are_the_expected_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
