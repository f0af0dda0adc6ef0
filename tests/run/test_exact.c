/* The exact solutions of tests/support, each against another route to the same field. */
#include "tests/support/bessel.h"
#include "tests/support/check.h"
#include "tests/support/cylinder.h"
#include "tests/support/strata.h"

enum { ROWS = 120 };
static const double END = 14;
static const pulse PULSES[] = {
    {RICKER, 1, 1.8}, {GAUSSIAN_DERIVATIVE, 0.8, 2.3}, {GAUSSIAN, 1.1, 1.7}, {BURST, 1, 6.6, 2}};

static table times(void) {
    double *t = keep_numbers(ROWS);
    for (int row = 0; row < ROWS; row++)
        t[row] = END * row / (ROWS - 1);
    return (table){ROWS, 1, "t", t};
}

static double distance(const exact_signal *signal, component kind, const double *expected) {
    return column_error((table){ROWS, 1, "", signal_trace(signal, kind, times())}, 0, expected);
}

static void assert_same(exact_signal one, exact_signal other, double within) {
    for (component kind = PRESSURE; kind <= VELOCITY_Y; kind++)
        assert_below(distance(&one, kind, signal_trace(&other, kind, times())), within);
}

/* A source at (0, 0.5) above a soft floor at y = 0. */
static void two_images(const void *context, double complex p, double complex out[3]) {
    const double *at = context;
    free_space_add(3, 2, at[0], at[1] - 0.5, 1, p, out);
    free_space_add(3, 2, at[0], at[1] + 0.5, -1, p, out);
}

static const double POINTS[][2] = {{0.01, 0.5}, {-6, 0.5}, {-0.02, 0.51}, {3, 2}, {0.3, 0.05}};

TEST(the_inverse_transform_gives_the_integral_in_time_for_every_wavelet) {
    for (int k = 0; k < COUNT(PULSES) * COUNT(POINTS); k++) {
        const pulse wavelet = PULSES[k % COUNT(PULSES)];
        const double *at = POINTS[k / COUNT(PULSES)];
        double expected[ROWS] = {0};
        for (int row = 0; row < ROWS; row++)
            for (int sign = -1; sign <= 1; sign += 2)
                expected[row] += sign * free_space_pressure(wavelet, 3, 2, hypot(at[0], at[1] - sign * 0.5),
                                                            END * row / (ROWS - 1));
        const exact_signal signal = laplace_invert(wavelet, END, two_images, at);
        assert_below(distance(&signal, PRESSURE, expected), 1e-10);
    }
}

TEST(the_bent_path_of_wavenumbers_gives_the_images_and_the_straight_sum) {
    const strata half = {1, &(stratum){3, 3, 2}, .impedance = 1e-60, .period = INFINITY, .source = {0, 0.5}};
    for (int k = 0; k < COUNT(POINTS); k++)
        assert_same(strata_signal(&half, PULSES[k % 4], POINTS[k][0], POINTS[k][1], END),
                    laplace_invert(PULSES[k % 4], END, two_images, POINTS[k]), 1e-10);
    strata stack = {3, (stratum[]){{0.6, 1, 1}, {0.9, 0.001, 0.3}, {3, 2, 1.9}}, .period = INFINITY,
                    .source = {0, 0.5}};
    const exact_signal bent = strata_signal(&stack, PULSES[0], 2, 1.5, END);
    stack.period = 30;
    assert_same(bent, strata_signal(&stack, PULSES[0], 2, 1.5, END), 1e-10);
}

/* I_n(i x) = i^n J_n(x), and K_n(i x) = (pi / 2) (-i)^(n + 1) (J_n(x) - i Y_n(x)). */
TEST(the_modified_bessel_functions_are_those_of_the_c_library_on_the_imaginary_axis) {
    const double arguments[] = {1e-3, 0.3, 2, 17, 140};
    for (int k = 0; k < COUNT(arguments); k++) {
        const double x = arguments[k];
        long double complex first[41], second[41];
        bessel_i(I * x, 40, first);
        bessel_k(I * x, 40, second);
        for (int n = 0; n <= 40; n++) {
            assert_below(cabsl(first[n] / (cpow(I, n) * jn(n, x)) - 1), 1e-11);
            assert_below(cabsl(second[n] / (M_PI / 2 * cpow(-I, n + 1) * (jn(n, x) - I * yn(n, x))) - 1),
                         1e-12);
        }
    }
}

/* Each term solves the wave equation and radiates, so these conditions leave only the true field. Outside,
 * the incident wave is in closed form; inside, it is in the series. */
TEST(pressure_and_normal_velocity_are_continuous_across_a_cylinder) {
    const double fluids[][2] = {{1.1, 0.9}, {1.85, 1.87}, {0.0012, 0.23}}, radii[] = {0.01, 0.4, 1.5};
    for (int k = 0; k < 18; k++) {
        const double radius = radii[k % 3], *fluid = fluids[k / 3 % 3];
        cylinder c = {{1, 2}, radius, {1, fluid[0]}, {1, fluid[1]}, {1 - 1.2 * radius, 2}, k >= 9, 0.3};
        const double normal[2] = {cos(k + 1), sin(k + 1)};
        double complex out[2][3] = {{0}};
        for (int side = 0; side < 2; side++) {
            for (int axis = 0; axis < 2; axis++)
                c.receiver[axis] = c.centre[axis] + (radius + (side ? 1e-15 : -1e-15)) * normal[axis];
            cylinder_response(&c, 0.7 + 9 * I, out[side]);
            out[side][1] = out[side][1] * normal[0] + out[side][2] * normal[1];
        }
        assert_below(cabs(out[0][0] / out[1][0] - 1), 1e-9);
        assert_below(cabs(out[0][1] / out[1][1] - 1), 1e-9);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_inverse_transform_gives_the_integral_in_time_for_every_wavelet),
        cmocka_unit_test(the_bent_path_of_wavenumbers_gives_the_images_and_the_straight_sum),
        cmocka_unit_test(the_modified_bessel_functions_are_those_of_the_c_library_on_the_imaginary_axis),
        cmocka_unit_test(pressure_and_normal_velocity_are_continuous_across_a_cylinder),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
