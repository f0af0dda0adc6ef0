#include "base/lobatto.h"
#include "schemes/coefficients/rational.h"
#include "tests/support/check.h"
#include "tests/support/stepper.h"

#include <lapacke.h>

/* The Pade and Linear-SDIRK schemes lead the catalogue. */
enum { PADE_COUNT = 20, CASCADE_COUNT = PADE_COUNT + 13 };

static double complex evaluate(const pdw_polynomial *p, double complex z) {
    long double complex sum = 0;
    for (int k = p->degree; k >= 0; k--)
        sum = sum * z + pdw_wide_round(p->c[k]);
    return sum;
}

TEST(every_implicit_scheme_is_a_stable_by_the_root_test) {
    for (int i = 0; pdw_scheme_at(i).family <= PDW_RUNGE_KUTTA; i++) {
        const pdw_scheme scheme = pdw_scheme_at(i);
        const pdw_recipe recipe = pdw_scheme_recipe(&scheme);
        const pdw_cascade cascade = cascade_named(scheme.name, PDW_NODES_WIDE);
        require(passes_the_root_test(&recipe), "%s is not A-stable", scheme.name);
        assert_int_equal(cascade.stage_count, scheme.solves);
        assert_int_equal(cascade.basis_count, scheme.degree + 1);
        assert_int_equal(cascade.pole_count, scheme.real_poles + scheme.complex_poles);
        for (int p = 0; p < cascade.pole_count; p++)
            assert_true(creal(cascade.poles[p]) > 0);
    }
    const pdw_recipe published_ls9_2 = {10, 11, 11, .gamma = 0.141940, .alpha = {2.2982637210e-8}};
    assert_false(passes_the_root_test(&published_ls9_2));
}

static stepper oscillator(double z) {
    return (stepper){.size = 2, .a = {{0, -z}, {z, 0}}, .x = {1}, .dt = 1};
}

TEST(the_sections_multiply_to_the_stability_function) {
    for (int i = 0; pdw_scheme_at(i).family <= PDW_RUNGE_KUTTA; i++) {
        const pdw_scheme scheme = pdw_scheme_at(i);
        const pdw_recipe recipe = pdw_scheme_recipe(&scheme);
        const pdw_rational r = pdw_rational_of(&recipe);
        const pdw_cascade cascade = cascade_named(scheme.name, PDW_NODES_WIDE);
        for (int k = -2; k < 9; k++) {
            const double z = pow(10, k);
            stepper s = oscillator(z);
            stepper_run(&s, &cascade, 1);
            const double complex expected = evaluate(&r.numerator, I * z) / evaluate(&r.denominator, I * z);
            assert_below(cabs(s.x[0] + I * s.x[1] - expected), 1e-12);
        }
    }
}

TEST(poles_and_stiff_limits_are_the_published_ones) {
    const pdw_cascade pade10 = cascade_named("pade10", PDW_NODES_WIDE);
    assert_below(cabs(pade10.poles[0] - 7.293477190659287), 2e-15);
    assert_below(cabs(pade10.poles[1] - (6.703912798307067 + 3.485322832366395 * I)), 2e-15);
    assert_below(cabs(pade10.poles[2] - (4.649348606363290 + 7.142045840675952 * I)), 2e-15);
    const double limits[] = {-1,          -0.732050808, -0.630414938, 0.837331425,  1,
                             -1,          0.997014578,  0.000940334,  -0.659675735, 0.999990000,
                             0.987996799, 0.891561045,  -0.999692803};
    for (int i = 0; i < COUNT(limits); i++) {
        const pdw_cascade cascade = cascade_named(pdw_scheme_at(PADE_COUNT + i).name, PDW_NODES_WIDE);
        stepper s = {.size = 1, .a = {{-1e16}}, .x = {1}, .dt = 1};
        stepper_run(&s, &cascade, 1);
        assert_near(s.x[0], limits[i], 2e-9);
    }
}

static void cosine(const void *context __attribute__((unused)), double t, double *f) {
    f[0] = cos(2 * t);
}

TEST(one_forced_step_gives_the_check_values) {
    const struct {
        const char *name;
        double value;
    } checks[] = {{"pade4", 0.11203308129799},  {"pade6", 0.08127302045017},  {"pade10", 0.08215498887702},
                  {"pade20", 0.08215577136066}, {"pade40", 0.08215577136066}, {"ls3-0", -0.07960376702505},
                  {"ls3-1", 0.10545921286229},  {"ls5-0", 0.09134510380125},  {"ls5-2", 0.08164935116489},
                  {"ls7-3", 0.08216995277798},  {"ls9-2", 0.08215890249327},  {"ls11-3", 0.08215564579798}};
    for (int i = 0; i < COUNT(checks); i++) {
        const pdw_cascade cascade = cascade_named(checks[i].name, PDW_NODES_WIDE);
        stepper s = {.size = 1, .a = {{-3}}, .x = {1}, .dt = 1, .forcing = cosine};
        stepper_run(&s, &cascade, 1);
        assert_near(s.x[0], checks[i].value, 2e-14);
    }
}

TEST(pade_keeps_the_energy_over_1000_steps) {
    for (int i = 0; i < PADE_COUNT; i++) {
        const pdw_cascade cascade = cascade_named(pdw_scheme_at(i).name, PDW_NODES_WIDE);
        const double frequencies[] = {0.3, 7, 40, 1e7};
        for (int k = 0; k < COUNT(frequencies); k++) {
            stepper s = oscillator(frequencies[k]);
            stepper_run(&s, &cascade, 1000);
            assert_near(s.x[0] * s.x[0] + s.x[1] * s.x[1], 1, 2e-11);
        }
    }
}

/* A string of length 1/6, with cells that shrink fourfold toward its left end, where u = cos(t + phase) is
 * given. The right end is held. Unknown 2i is v in cell i, and unknown 2i + 1 is u at the right of that cell.
 */
enum { CELLS = 8, UNKNOWNS = 2 * CELLS - 1, STEPS = 2 };

static double cell(int i) {
    return pow(4, i - CELLS) / 2;
}

static void left_end(const void *context, double t, double *f) {
    const double phase = *(const double *)context;
    f[0] = -cos(t + phase) / cell(0);
}

/* The root mean square error in u over the first steps, from the periodic solution Re(X exp(it)). */
static double phased_error(const pdw_cascade *cascade, double dt, double phase) {
    pdw_error error;
    stepper s = {.size = UNKNOWNS, .dt = dt, .forcing = left_end, .context = &phase};
    double complex matrix[UNKNOWNS][UNKNOWNS] = {0}, periodic[UNKNOWNS] = {-1 / cell(0)};
    for (int i = 0; i < UNKNOWNS; i++) {
        const double width = (cell(i / 2) + cell((i + 1) / 2)) / 2;
        matrix[i][i] = I;
        for (int j = i - 1; j <= i + 1; j += 2)
            if (j >= 0 && j < UNKNOWNS)
                matrix[j][i] = -(s.a[i][j] = (j - i) / width);
    }
    int pivots[UNKNOWNS];
    assert_int_equal(
        LAPACKE_zgesv(LAPACK_COL_MAJOR, UNKNOWNS, 1, matrix[0], UNKNOWNS, pivots, periodic, UNKNOWNS), 0);
    for (int i = 0; i < UNKNOWNS; i++)
        s.x[i] = creal(periodic[i] * cexp(I * phase));
    const pdw_operator system = stepper_start(&s, cascade);
    double sum = 0;
    for (int n = 0; n < STEPS; n++) {
        assert_ok(pdw_cascade_step(cascade, &system, 0, dt, n, false, false, &error));
        for (int i = 1; i < UNKNOWNS; i += 2)
            sum += pow(s.x[i] - creal(periodic[i] * cexp(I * ((n + 1) * dt + phase))), 2);
    }
    return sqrt(sum / (STEPS * CELLS));
}

static double driven_error(const pdw_cascade *cascade, double dt) {
    return hypot(phased_error(cascade, dt, 0), phased_error(cascade, dt, M_PI / 2));
}

/* The order seen between the steps at which the error passes 1e-5 and 1e-12. The span is wide because
 * the error constant changes as each mode in turn stops being stiff. */
static double driven_order(const pdw_cascade *cascade) {
    double dt = 40, coarse, fine;
    while ((coarse = driven_error(cascade, dt)) > 1e-5)
        dt /= 1.2;
    const double coarse_dt = dt;
    while ((fine = driven_error(cascade, dt)) > 1e-12)
        dt /= 1.1;
    return log(coarse / fine) / log(coarse_dt / dt);
}

TEST(a_stiff_dirichlet_drive_costs_no_order) {
    for (int i = 0; i < CASCADE_COUNT; i++) {
        const pdw_scheme scheme = pdw_scheme_at(i);
        const pdw_cascade cascade = cascade_named(scheme.name, PDW_NODES_WIDE);
        /* Past order 16, errors that double precision can show need steps too long for the asymptotic slope.
         */
        const double order = driven_order(&cascade);
        require(order > (scheme.order <= 16 ? scheme.order - 0.5 : 0.8 * scheme.order), "%s shows order %g",
                scheme.name, order);
    }
    const pdw_cascade gauss = cascade_named("pade10", PDW_NODES_GAUSS);
    assert_below(driven_order(&gauss), 7);
}

/* x = T_degree(t - 1) solves x' = a x + f. */
typedef struct {
    int degree;
    double a;
} chebyshev_problem;

static void chebyshev_forcing(const void *context, double t, double *f) {
    const chebyshev_problem *problem = context;
    const double angle = acos(t - 1), n = problem->degree;
    f[0] = n * sin(n * angle) / sin(angle) - problem->a * cos(n * angle);
}

/* The errors of one step at its end and at the fraction 0.3. */
static void chebyshev_errors(const pdw_cascade *cascade, chebyshev_problem problem, double *end,
                             double *between) {
    stepper s = {.size = 1, .a = {{problem.a}}, .dt = 1, .forcing = chebyshev_forcing, .context = &problem};
    s.x[0] = cos(problem.degree * M_PI);
    stepper_run(&s, cascade, 1);
    *end = fabs(s.x[0] - cos(problem.degree * M_PI / 2));
    *between = fabs(stepper_between(&s, 0.3, 0) - cos(problem.degree * acos(-0.7)));
}

TEST(polynomial_solutions_are_exact_up_to_the_order_whatever_the_stiffness) {
    for (int i = 0; i < CASCADE_COUNT; i++) {
        const pdw_scheme scheme = pdw_scheme_at(i);
        const pdw_cascade cascade = cascade_named(scheme.name, PDW_NODES_WIDE);
        for (int k = 0; k < 10; k += 3) {
            double end, between;
            chebyshev_errors(&cascade, (chebyshev_problem){scheme.order, -pow(10, k)}, &end, &between);
            assert_below(end, 1e-10);
            const int degree = scheme.order < scheme.degree ? scheme.order : scheme.degree;
            chebyshev_errors(&cascade, (chebyshev_problem){degree, -pow(10, k)}, &end, &between);
            assert_below(between, 1e-10);
        }
    }
}

/* One step of x' = a x + cos 2t from x = 1 by collocation: u(0) = 1 and u' = a u + f at the m nodes. */
static double collocation_step(int m, const double *nodes, double a) {
    double points[PDW_MAX_BASIS] = {0}, values[PDW_MAX_BASIS], slopes[PDW_MAX_BASIS];
    double matrix[PDW_MAX_DEGREE * PDW_MAX_DEGREE], u[PDW_MAX_DEGREE];
    int pivots[PDW_MAX_DEGREE];
    memcpy(points + 1, nodes, m * sizeof *nodes);
    for (int i = 0; i < m; i++) {
        pdw_lagrange(m + 1, points, nodes[i], values, slopes);
        u[i] = cos(2 * nodes[i]) - slopes[0];
        for (int j = 0; j < m; j++)
            matrix[j * m + i] = slopes[j + 1] - a * (i == j);
    }
    assert_int_equal(LAPACKE_dgesv(LAPACK_COL_MAJOR, m, 1, matrix, m, pivots, u, m), 0);
    pdw_lagrange(m + 1, points, 1, values, NULL);
    double end = values[0];
    for (int j = 0; j < m; j++)
        end += values[j + 1] * u[j];
    return end;
}

TEST(pade_on_gauss_nodes_is_gauss_runge_kutta) {
    for (int m = 1; m <= PADE_COUNT; m++) {
        const pdw_cascade cascade = cascade_named(pdw_scheme_at(m - 1).name, PDW_NODES_GAUSS);
        double nodes[PDW_MAX_DEGREE] = {0}, couplings[PDW_MAX_DEGREE]; /* by Golub and Welsch */
        for (int k = 1; k < m; k++)
            couplings[k - 1] = k / sqrt(4.0 * k * k - 1);
        assert_int_equal(LAPACKE_dsterf(m, nodes, couplings), 0);
        for (int k = 0; k < m; k++)
            nodes[k] = (1 + nodes[k]) / 2;
        for (int k = 0; k < 6; k++) {
            stepper s = {.size = 1, .a = {{-pow(10, k)}}, .x = {1}, .dt = 1, .forcing = cosine};
            stepper_run(&s, &cascade, 1);
            assert_near(s.x[0], collocation_step(m, nodes, s.a[0][0]), 1e-12);
        }
    }
}

TEST(output_between_steps_joins_the_ends_and_stays_bounded_in_stiff_modes) {
    for (int i = 0; pdw_scheme_at(i).family <= PDW_RUNGE_KUTTA; i++) {
        const pdw_scheme scheme = pdw_scheme_at(i);
        const pdw_cascade cascade = cascade_named(scheme.name, PDW_NODES_WIDE);
        for (int k = 0; k < 12; k++) {
            stepper s = oscillator(pow(3, k));
            stepper_run(&s, &cascade, 1);
            assert_near(stepper_between(&s, 0, 0), 1, 1e-12);
            assert_near(stepper_between(&s, 1, 0), s.x[0], 1e-12);
            for (int j = 1; j < 20; j++)
                assert_below(hypot(stepper_between(&s, j / 20.0, 0), stepper_between(&s, j / 20.0, 1)),
                             scheme.family == PDW_PADE ? 1.5 : 12);
        }
    }
}

TEST(starting_the_next_step_early_changes_no_bit) {
    pdw_error error;
    const char *names[] = {"pade2", "pade10", "ls5-2", "gark-radau-ia"};
    for (int i = 0; i < COUNT(names); i++) {
        const pdw_cascade cascade = cascade_named(names[i], PDW_NODES_WIDE);
        stepper fused = {.size = 1, .a = {{-3}}, .x = {1}, .dt = 0.3, .forcing = cosine}, apart = fused;
        stepper_run(&fused, &cascade, 6);
        const pdw_operator system = stepper_start(&apart, &cascade);
        for (int n = 0; n < 6; n++)
            assert_ok(pdw_cascade_step(&cascade, &system, 0, apart.dt, n, false, false, &error));
        assert_true(fused.x[0] == apart.x[0]);
    }
}

TEST(threads_build_the_same_cascades) {
    const pdw_scheme scheme = scheme_named("pade40");
    const pdw_cascade alone = cascade_named(scheme.name, PDW_NODES_WIDE);
    int differences = 0;
#pragma omp parallel for num_threads(2) reduction(+ : differences)
    for (int i = 0; i < 8; i++) {
        pdw_cascade cascade;
        differences += pdw_scheme_cascade(&scheme, PDW_NODES_WIDE, &cascade, NULL) != PDW_OK ||
                       cascade.stages[9].weights[20] != alone.stages[9].weights[20] ||
                       cascade.dense[20][20] != alone.dense[20][20];
    }
    assert_int_equal(differences, 0);
}

TEST(wrong_names_and_schemes_without_a_cascade_are_refused) {
    pdw_error error;
    pdw_scheme scheme;
    pdw_cascade cascade;
    assert_raises(PDW_BAD_INPUT, "did you mean 'leapfrog'", pdw_scheme_find("leapfrg", &scheme, &error));
    assert_raises(PDW_BAD_INPUT, "even orders", pdw_scheme_find("pade7", &scheme, &error));
    scheme = scheme_named("scm-a1");
    assert_raises(PDW_BAD_INPUT, "diffusion", pdw_scheme_cascade(&scheme, PDW_NODES_WIDE, &cascade, &error));
    scheme = scheme_named("rk4");
    assert_raises(PDW_BAD_INPUT, "explicit", pdw_scheme_cascade(&scheme, PDW_NODES_WIDE, &cascade, &error));
    scheme = scheme_named("ls7-3");
    assert_raises(PDW_BAD_INPUT, "Pade", pdw_scheme_cascade(&scheme, PDW_NODES_GAUSS, &cascade, &error));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_implicit_scheme_is_a_stable_by_the_root_test),
        cmocka_unit_test(the_sections_multiply_to_the_stability_function),
        cmocka_unit_test(poles_and_stiff_limits_are_the_published_ones),
        cmocka_unit_test(one_forced_step_gives_the_check_values),
        cmocka_unit_test(pade_keeps_the_energy_over_1000_steps),
        cmocka_unit_test(a_stiff_dirichlet_drive_costs_no_order),
        cmocka_unit_test(polynomial_solutions_are_exact_up_to_the_order_whatever_the_stiffness),
        cmocka_unit_test(pade_on_gauss_nodes_is_gauss_runge_kutta),
        cmocka_unit_test(output_between_steps_joins_the_ends_and_stays_bounded_in_stiff_modes),
        cmocka_unit_test(starting_the_next_step_early_changes_no_bit),
        cmocka_unit_test(threads_build_the_same_cascades),
        cmocka_unit_test(wrong_names_and_schemes_without_a_cascade_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
