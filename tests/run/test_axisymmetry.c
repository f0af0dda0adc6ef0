/* Bodies of revolution, against exact solutions in space. */
#include "base/lobatto.h"
#include "tests/run/jobs.h"
#include "tests/support/sphere.h"

#define FLUID "materials: {default: {density: 3, speed: 2}}\n"
#define BOX "mesh: {axisymmetric: true, box: {from: [0, -2], to: [2, 2]}}\n"
#define OPEN FLUID BOX "pml: true\ntime: {end: 6}\n"
#define RICKER_1 "{type: ricker, frequency: 1}"

static const double DENSITY = 3, SPEED = 2;
static const pulse WAVELET = {RICKER, 1, 1.8};

static double ricker(double t) {
    const double a = M_PI * (t - 1.8);
    return (1 - 2 * a * a) * exp(-a * a);
}

static double ricker_rate(double t) {
    const double a = M_PI * (t - 1.8);
    return M_PI * a * (4 * a * a - 6) * exp(-a * a);
}

/* The pressure from a ring that injects the Ricker wavelet in all, as the mean over its points. */
static double ring_pressure(const double source[2], const double at[2], double t) {
    const int count = source[0] * at[0] > 0 ? 40 : 1;
    double sum = 0;
    for (int k = 0; k < count; k++) {
        const double angle = M_PI * (k + 0.5) / count,
                     distance = hypot(hypot(at[0] - source[0] * cos(angle), source[0] * sin(angle)),
                                      at[1] - source[1]);
        sum += DENSITY * ricker_rate(t - distance / SPEED) / (4 * M_PI * distance);
    }
    return sum / count;
}

static double ring_error(table traces, int column, const double source[2], const double at[2]) {
    double *exact = keep_numbers(traces.rows);
    for (int row = 0; row < traces.rows; row++)
        exact[row] = ring_pressure(source, at, cell(traces, row, 0));
    return column_error(traces, column, exact);
}

static table traces_of(const char *deck, const char *arguments) {
    const char *folder = run_deck(deck, arguments);
    assert_string_equal(summary_warnings(folder), "[]");
    return read_table(folder, "traces.csv");
}

TEST(points_and_rings_meet_the_tolerance_with_every_kind_of_scheme) {
    static const struct {
        double tolerance;
        const char *scheme;
    } cases[] = {
        {1e-2, "auto"}, {1e-3, "ls5-2"}, {1e-4, "gark4"}, {1e-6, "leapfrog-warped"}, {1e-7, "pade12"}};
    static const double sources[][2] = {{0, 0.1}, {0.7, -0.5}},
                        receivers[][2] = {{0, 1.7}, {0, -0.6}, {0.03, -1.2}, {1.9, 1.8}};
    for (int c = 0; c < COUNT(cases); c++) {
        const char *folder = run_deck(
            OPEN "shots: [{name: s0, sources: {at: [0, 0.1], wavelet: " RICKER_1 "}},"
                 " {name: s1, sources: {at: [0.7, -0.5], wavelet: " RICKER_1 "}}]\n"
                 "receivers: [{at: [0, 1.7]}, {at: [0, -0.6]}, {at: [0.03, -1.2]}, {at: [1.9, 1.8]}]",
            text("--set tolerance=%g --set time.scheme=%s", cases[c].tolerance, cases[c].scheme));
        for (int s = 0; s < COUNT(sources); s++)
            for (int r = 0; r < COUNT(receivers); r++)
                assert_below(ring_error(read_table(folder, text("shots/s%d/traces.csv", s)), 1 + r,
                                        sources[s], receivers[r]),
                             cases[c].tolerance);
    }
}

static void check_sphere(const char *mesh, const char *rest, sphere s, double tolerance) {
    static const double receivers[][2] = {{0, -1.2}, {0, 1.3}, {1.1, 0.4}, {0.1, 0.2}};
    const char *folder =
        run_deck(text("%s\n%s\npml: true\ntolerance: %g\ntime: {end: 11}\n"
                      "incident: {direction: [0, 1], wavelet: " RICKER_1 "}\n"
                      "receivers: [{at: [0, -1.2]}, {at: [0, 1.3]}, {at: [1.1, 0.4]}%s]\n"
                      "output: {frequencies: [0.8, 1.5], far_field: {angles: 24}}",
                      mesh, rest, tolerance, isinf(s.density[1]) ? "" : ", {at: [0.1, 0.2]}"),
                 "");
    assert_string_equal(summary_warnings(folder), "[]");
    const table traces = read_table(folder, "traces.csv"), far = read_table(folder, "far_field.csv"),
                sections = read_table(folder, "cross_section.csv");
    for (int r = 0; r < traces.columns - 1; r++) {
        memcpy(s.receiver, receivers[r], sizeof s.receiver);
        const exact_signal exact = laplace_invert(WAVELET, 11, sphere_response, &s);
        assert_below(column_error(traces, 1 + r, signal_trace(&exact, PRESSURE, traces)), tolerance);
    }
    for (int row = 0; row < far.rows; row++) {
        const double frequency = cell(far, row, 0);
        const double complex forward = sphere_far_field(&s, frequency, M_PI_2),
                             exact = sphere_far_field(&s, frequency, cell(far, row, 1) * M_PI / 180);
        assert_below(cabs(CMPLX(cell(far, row, 2), cell(far, row, 3)) - exact), tolerance * cabs(forward));
        const double section = -2 * SPEED / frequency * cimag(forward);
        for (int column = 1; column <= 2; column++)
            assert_near(cell(sections, row / 24, column), section, 2 * tolerance * section);
    }
}

#define BALL                                                                                                 \
    "mesh: {axisymmetric: true, box: {from: [0, -1.5], to: [1.5, 1.5]}, shapes: {name: ball, circle: "       \
    "{centre: [0, 0], radius: 0.5}"

TEST(rigid_and_fluid_spheres_give_their_series_near_and_far) {
    check_sphere(BALL ", hole: true}}", FLUID, (sphere){0.5, {DENSITY, INFINITY}, {SPEED, 1}, -1.5}, 1e-6);
    check_sphere(BALL "}}", "materials: {default: {density: 3, speed: 2}, ball: {density: 4, speed: 2.6}}",
                 (sphere){0.5, {DENSITY, 4}, {SPEED, 2.6}, -1.5}, 1e-6);
}

/* On the axis, a piston of radius a gives rho c (v(t - y / c) - v(t - hypot(a, y) / c)). */
TEST(a_baffled_piston_gives_its_plane_wave_and_its_edge_wave) {
    static const char *const drives[] = {
        "sources: {from: [0, 0], to: [0.9, 0], velocity: " RICKER_1 "}",
        "sources: {from: [0.9, 0], to: [-0.9, 0], pressure: {type: ricker, frequency: 1, amplitude: 6}}"};
    for (int k = 0; k < COUNT(drives); k++) {
        const table traces = traces_of(
            text(FLUID
                 "mesh: {axisymmetric: true, box: {from: [0, 0], to: [1.5, 3]}}\npml: {sides: [right, top]}\n"
                 "time: {end: 6}\ntolerance: 1e-6\nreceivers: {from: [0, 0.7], to: [0, 2.7], count: 3}\n%s",
                 drives[k]),
            "");
        double *exact = keep_numbers(traces.rows);
        for (int r = 0; r < 3; r++) {
            for (int row = 0; row < traces.rows; row++)
                exact[row] = DENSITY * SPEED *
                             (ricker(cell(traces, row, 0) - (0.7 + r) / SPEED) -
                              ricker(cell(traces, row, 0) - hypot(0.9, 0.7 + r) / SPEED));
            assert_below(column_error(traces, 1 + r, exact), 1e-6);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(points_and_rings_meet_the_tolerance_with_every_kind_of_scheme),
        cmocka_unit_test(rigid_and_fluid_spheres_give_their_series_near_and_far),
        cmocka_unit_test(a_baffled_piston_gives_its_plane_wave_and_its_edge_wave),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
