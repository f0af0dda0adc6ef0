/* Bodies of revolution, against exact solutions in space. */
#include "base/lobatto.h"
#include "tests/run/jobs.h"
#include "tests/support/sphere.h"
#include "tests/support/strata.h"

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
        {1e-2, "auto"}, {1e-3, "ls5-2"}, {1e-4, "gark4"}, {1e-6, "pade12"}, {1e-7, "leapfrog-warped"}};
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
        run_deck(text("%s\n%s\npml: true\ntolerance: %g\n"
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
    check_sphere(BALL ", hole: true}}", FLUID "time: {end: 11}",
                 (sphere){0.5, {DENSITY, INFINITY}, {SPEED, 1}, -1.5}, 1e-6);
    check_sphere(
        BALL "}}",
        "materials: {default: {density: 3, speed: 2}, ball: {density: 4, speed: 2.6}}\ntime: {end: 11}",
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

/* O'Neil's field on the axis of a bowl of radius a, at the distance z from its apex and b from its rim, is
 * rho c (v(t - z / c) - v(t - b / c)) a / (a - z). At the focus that is rho v'(t - a / c) times its depth. */
TEST(a_bowl_gives_oneils_field_before_at_and_beyond_its_focus) {
    const table traces =
        traces_of(OPEN "tolerance: 1e-5\nreceivers: {from: [0, -0.6], to: [0, 1.4], count: 3}\n"
                       "sources: {centre: [0, 0.4], radius: 2, angles: [-130, -50], velocity: " RICKER_1 "}",
                  "");
    const double depth = 2 * (1 - cos(40 * M_PI / 180)), rim = 2 * sin(40 * M_PI / 180);
    double *exact = keep_numbers(traces.rows);
    for (int z = 1; z <= 3; z++) {
        for (int row = 0; row < traces.rows; row++) {
            const double t = cell(traces, row, 0);
            exact[row] = z == 2 ? DENSITY * depth * ricker_rate(t - z / SPEED)
                                : DENSITY * SPEED *
                                      (ricker(t - z / SPEED) - ricker(t - hypot(rim, z - depth) / SPEED)) *
                                      2 / (2 - z);
        }
        assert_below(column_error(traces, z, exact), 1e-5);
    }
}

TEST(receivers_take_their_mean_by_area_and_windows_peak_on_the_axis) {
    const char *folder = run_deck(
        OPEN "tolerance: 1e-5\n"
             "receivers: [{from: [0.3, 1], to: [1.2, 1]}, {centre: [0, 0.2], radius: 1.5}, {at: [0, "
             "1.5]}]\nshots:\n"
             "- {name: a, sources: {at: [0, -0.5], wavelet: " RICKER_1 "}}\n"
             "- {name: b, sources: {from: [1, -1], to: [0, -1], apodization: hann, velocity: " RICKER_1 "}}\n"
             "- {name: c, sources: {from: [0, -1], to: [0, 0], wavelet: " RICKER_1 "}}",
        "");
    const table point = read_table(folder, "shots/a/traces.csv");
    double nodes[24], weights[24], *exact[4];
    pdw_gauss(24, nodes, weights);
    for (int k = 0; k < 4; k++)
        exact[k] = keep_numbers(point.rows);
    for (int row = 0; row < point.rows; row++)
        for (int q = 0; q < 24; q++) {
            const double t = cell(point, row, 0), u = (1 + nodes[q]) / 2, w = weights[q] / 2,
                         x = 0.3 + 0.9 * u, source[] = {0, -0.5}, above[] = {0, 1.5};
            exact[0][row] += w * x / 0.75 * ring_pressure(source, (double[]){x, 1}, t);
            exact[1][row] +=
                w * ring_pressure(source,
                                  (double[]){1.5 * sqrt(1 - nodes[q] * nodes[q]), 0.2 + 1.5 * nodes[q]}, t);
            exact[2][row] +=
                w * 4 * M_PI * u * pow(cos(M_PI_2 * u), 2) * ring_pressure((double[]){u, -1}, above, t);
            exact[3][row] += w * ring_pressure((double[]){0, -u}, above, t);
        }
    assert_below(column_error(point, 1, exact[0]), 1e-5);
    assert_below(column_error(point, 2, exact[1]), 1e-5);
    assert_below(column_error(read_table(folder, "shots/b/traces.csv"), 3, exact[2]), 1e-5);
    assert_below(column_error(read_table(folder, "shots/c/traces.csv"), 3, exact[3]), 1e-5);
}

/* Water under a soft surface at y = 0, on a lossy bed or on a wall of some impedance. */
typedef struct {
    double impedance, receiver[2];
    pdw_relaxation relaxation;
    pdw_solid solid;
} guide;

static const double DEPTH = 3, SOURCE_DEPTH = 1.2;

/* The source and its ghost, and a Hankel transform of the waves that the bottom has sent back. */
static void guide_response(const void *context, double complex p, double complex out[3]) {
    const guide *g = context;
    const double x = g->receiver[0], z = -g->receiver[1], width = creal(p) / SPEED,
                 direct = hypot(x, z - SOURCE_DEPTH), ghost = hypot(x, z + SOURCE_DEPTH);
    const double complex bed = p * p * relaxed_rho(&g->relaxation, &g->solid, p) / (2.4 * 2.4);
    double complex sum = cexp(-p * direct / SPEED) / direct - cexp(-p * ghost / SPEED) / ghost;
    double nodes[8], weights[8];
    pdw_gauss(8, nodes, weights);
    for (int q = 0; q < 8 * (int)((cabs(p) / SPEED + 4) / width); q++) {
        const double k = width * (floor(q / 8.0) + (1 + nodes[q % 8]) / 2);
        const double complex decay = csqrt(k * k + p * p / (SPEED * SPEED)),
                             below = DENSITY * (g->impedance > 0 ? p / g->impedance : csqrt(k * k + bed) / 5),
                             trip = (decay - below) / (decay + below) * cexp(-2 * decay * DEPTH);
        sum += width * weights[q % 8] / 2 * k * j0(k * x) / decay * trip / (1 + trip) * 4 * csinh(decay * z) *
               csinh(decay * SOURCE_DEPTH);
    }
    out[PRESSURE] += DENSITY * p / (4 * M_PI) * sum;
}

static void check_guide(const char *deck, double impedance, const char *arguments) {
    const table traces =
        traces_of(text("%s\nsources: {at: [0, -1.2], wavelet: " RICKER_1 "}\ntolerance: 1e-4\n"
                       "receivers: [{at: [8, -1.5]}, {at: [0, -0.3]}]\ntime: {end: 11}",
                       deck),
                  arguments);
    const pdw_relaxation relaxation = pdw_relaxation_design(&(pdw_band){0.2, 4, 1}, 30);
    for (int r = 0; r < 2; r++) {
        const exact_signal exact = laplace_invert(
            WAVELET, 11, guide_response,
            &(guide){impedance, {r ? 0 : 8, r ? -0.3 : -1.5}, relaxation, pdw_solid_fit(&relaxation, 30)});
        assert_below(column_error(traces, 1 + r, signal_trace(&exact, PRESSURE, traces)), 1e-4);
    }
}

TEST(a_pekeris_waveguide_with_a_lossy_bed_or_a_yielding_wall) {
    check_guide(
        "mesh: {axisymmetric: true, box: {from: [0, -4], to: [9, 0]}, shapes: {name: bed, below: -3}}\n"
        "materials: {default: {density: 3, speed: 2}, bed: {density: 5, speed: 2.4, q: 30}}\n"
        "attenuation: {band: [0.2, 4], reference: 1}\npml: {sides: [right, bottom]}\nboundaries: {default: "
        "soft}",
        0, "");
    check_guide(FLUID "mesh: {axisymmetric: true, box: {from: [0, -3], to: [9, 0]}}\npml: {sides: right}\n"
                      "boundaries: {top: soft, bottom: {type: impedance, impedance: 20}}",
                20, "--set time.scheme=pade10");
}

/* u = (f(r - c t) + f(r + c t)) / (2 r), where f(s) = s exp(-4 s^2). */
static double bubble(double r, double t) {
    return ((r - SPEED * t) * exp(-4 * pow(r - SPEED * t, 2)) +
            (r + SPEED * t) * exp(-4 * pow(r + SPEED * t, 2))) /
           (2 * r);
}

/* The potential of its velocity, which is minus the integral of u over the density. */
static double potential(double r, double t) {
    return (exp(-4 * pow(r + SPEED * t, 2)) - exp(-4 * pow(r - SPEED * t, 2))) / (16 * r * SPEED * DENSITY);
}

TEST(an_initial_field_spreads_in_space_and_keeps_its_energy) {
    for (int k = 0; k < 2; k++) {
        const char *folder =
            run_deck(FLUID "mesh: {axisymmetric: true, box: {from: [0, -2.5], to: [2.5, 2.5]}}\n"
                           "initial: {u: exp(-4*(x^2 + y^2))}\ntolerance: 1e-6\ntime: {end: 0.7}\n"
                           "receivers: [{at: [0, 0.7], velocity: true}]",
                     k ? "--set time.scheme=gark4" : "--set time.scheme=pade8");
        const table traces = read_table(folder, "traces.csv"), energy = read_table(folder, "energy.csv");
        double *u = keep_numbers(traces.rows), *v = keep_numbers(traces.rows);
        for (int row = 0; row < traces.rows; row++) {
            const double t = cell(traces, row, 0);
            u[row] = bubble(0.7, t);
            v[row] = (potential(0.7 + 1e-5, t) - potential(0.7 - 1e-5, t)) / 2e-5;
            assert_near(cell(traces, row, 2), 0, 1e-7);
        }
        assert_below(column_error(traces, 1, u), 1e-6);
        assert_below(column_error(traces, 3, v), 1e-6);
        for (int row = 0; row < energy.rows; row++)
            assert_near(cell(energy, row, 1) * 2 * DENSITY * SPEED * SPEED / pow(M_PI / 8, 1.5), 1, 1e-6);
    }
}

/* From v(0) = grad exp(-8 r^2), u = (f(r + t) - f(r - t)) / (2 r), where f(s) = (1 - 16 s^2) exp(-8 s^2). */
TEST(an_initial_velocity_leaves_the_axis_quiet_long_after_its_wave) {
    const table traces =
        traces_of("mesh: {axisymmetric: true, box: {from: [0, -2], to: [2.7, 2.7]}}\npml: true\n"
                  "initial: {v: [-16*x*exp(-8*(x^2 + y^2)), -16*y*exp(-8*(x^2 + y^2))]}\n"
                  "receivers: {at: [0, 1]}\ntime: {end: 10.5}\ntolerance: 1e-4",
                  "");
    double *exact = keep_numbers(traces.rows);
    for (int row = 0; row < traces.rows; row++)
        for (int sign = -1; sign <= 1; sign += 2) {
            const double square = pow(1 + sign * cell(traces, row, 0), 2);
            exact[row] += sign * (1 - 16 * square) * exp(-8 * square) / 2;
        }
    assert_below(column_error(traces, 1, exact), 1e-4);
}

/* Split triangles meet the axis askew, and some only with a corner. */
TEST(gmsh_meshes_of_triangles_give_the_sphere_and_the_point) {
    write_text(
        "ball.geo",
        "SetFactory(\"OpenCASCADE\");\nRectangle(1) = {0, -1.5, 0, 1.5, 3};\nDisk(2) = {0, 0, 0, 0.5};\n"
        "BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}\nMesh.MeshSizeMin = 1;\n");
    check_sphere("mesh: {axisymmetric: true, file: ball.geo}", FLUID "time: {end: 11}",
                 (sphere){0.5, {DENSITY, INFINITY}, {SPEED, 1}, -1.5}, 1e-4);
    write_text("plain.geo",
               "SetFactory(\"OpenCASCADE\");\nRectangle(1) = {0, -2, 0, 2, 4};\nMesh.MeshSizeMin = 1.5;\n");
    const table traces =
        traces_of(FLUID "mesh: {axisymmetric: true, file: plain.geo}\npml: true\ntolerance: 1e-5\n"
                        "time: {end: 5, scheme: leapfrog-warped}\nsources: {at: [0, -1], wavelet: " RICKER_1
                        "}\nreceivers: {at: [0, 1.3]}",
                  "");
    assert_below(ring_error(traces, 1, (double[]){0, -1}, (double[]){0, 1.3}), 1e-5);
}

TEST(a_run_resumes_to_the_same_bits_and_verify_finds_its_true_error) {
    pdw_error error;
    static const char *const schemes[] = {"pade8", "leapfrog-warped"};
    for (int k = 0; k < COUNT(schemes); k++) {
        const char *deck = write_text(
                       "resumed.yaml",
                       text(
                           FLUID BOX
                           "pml: true\ntime: {end: 6, scheme: %s}\ntolerance: 1e-2\n"
                           "sources: {at: [0, 0], wavelet: " RICKER_1
                           "}\nreceivers: {at: [0, 1.7]}\noutput: {pictures: false, checkpoint: {steps: %d}}",
                           schemes[k], k ? 150 : 9)),
                   *whole = scratch_path(text("whole%d", k)), *broken = scratch_path(text("broken%d", k));
        assert_ok(run_job(deck, whole, false, -1, &error));
        assert_ok(run_job(deck, broken, false, k ? 160 : 10, &error));
        assert_ends_with(try_deck("run", text("broken%d", k), deck, "--resume --set mesh.axisymmetric=false"),
                         2, "checkpoint");
        assert_ok(run_job(deck, broken, true, -1, &error));
        assert_same_results(broken, whole);
        const char *folder = run_deck(deck, "--verify");
        assert_near(summary_number(folder, "measured_error"),
                    ring_error(read_table(folder, "traces.csv"), 1, (double[]){0, 0}, (double[]){0, 1.7}),
                    1e-4);
    }
}

TEST(what_has_no_axial_symmetry_is_refused_with_its_line) {
    static const char *const cases[][2] = {
        {"mesh: {axisymmetric: true, interval: {from: 0, to: 1}}", ":1: mesh.axisymmetric: needs a 2D mesh"},
        {"mesh: {axisymmetric: true, box: {from: [-1, 0], to: [1, 1]}}", "cannot start below 0"},
        {BOX "pml: {sides: [left, top]}", ":2: pml.sides: with mesh.axisymmetric, 'left'"},
        {BOX "boundaries: {left: soft}", ":2: the boundary 'left' is the axis"},
        {BOX "boundaries: {left: {type: periodic, with: right}}",
         ":2: with mesh.axisymmetric, only a shift along the axis"},
        {BOX "pml: true\nincident: {angle: 80, wavelet: " RICKER_1 "}",
         ":3: with mesh.axisymmetric, the incident wave"},
        {BOX "sources: {from: [0, 0], to: [0, 1], pressure: " RICKER_1 "}", "along the axis has no area"},
        {BOX "sources: {from: [-0.5, 0], to: [1, 0], pressure: " RICKER_1 "}", "outside the mesh"}};
    for (int k = 0; k < COUNT(cases); k++)
        assert_ends_with(
            try_deck("check", "bad", text("%s\ntime: {end: 4}\ntolerance: 1e-2", cases[k][0]), LEAN), 2,
            cases[k][1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(points_and_rings_meet_the_tolerance_with_every_kind_of_scheme),
        cmocka_unit_test(rigid_and_fluid_spheres_give_their_series_near_and_far),
        cmocka_unit_test(a_baffled_piston_gives_its_plane_wave_and_its_edge_wave),
        cmocka_unit_test(a_bowl_gives_oneils_field_before_at_and_beyond_its_focus),
        cmocka_unit_test(receivers_take_their_mean_by_area_and_windows_peak_on_the_axis),
        cmocka_unit_test(a_pekeris_waveguide_with_a_lossy_bed_or_a_yielding_wall),
        cmocka_unit_test(an_initial_field_spreads_in_space_and_keeps_its_energy),
        cmocka_unit_test(an_initial_velocity_leaves_the_axis_quiet_long_after_its_wave),
        cmocka_unit_test(gmsh_meshes_of_triangles_give_the_sphere_and_the_point),
        cmocka_unit_test(a_run_resumes_to_the_same_bits_and_verify_finds_its_true_error),
        cmocka_unit_test(what_has_no_axial_symmetry_is_refused_with_its_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
