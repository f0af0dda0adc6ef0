/* time.steady, against exact solutions. With rho = mu = 1, a point source cos(w t) gives w H0(w r) / 4. */
#include "padewave.h"
#include "tests/support/allocation.h"
#include "tests/support/check.h"
#include "tests/support/runs.h"

#include <complex.h>

static double complex amplitude(const char *folder, int column) {
    const table found = read_table(folder, "transfer.csv");
    return cell(found, 0, 1 + 2 * column) + I * cell(found, 0, 2 + 2 * column);
}

static double complex hankel(int n, double x) {
    return jn(n, x) - I * yn(n, x);
}

static const char *run_clean(const char *deck, const char *arguments) {
    const char *folder = run_deck(deck, arguments);
    assert_string_equal(summary_warnings(folder), "[]");
    return folder;
}

/* By factors, and by a burst. */
static const char *const ROUTES[] = {"--set solver=supernodal", "--set time.scheme=leapfrog"};

static bool was_burst(const char *folder) {
    return strstr(read_file(text("%s/summary.json", folder), NULL), "burst_periods");
}

static const char *run_by(int route, const char *deck, const char *arguments) {
    const char *folder = run_clean(deck, text("%s %s", ROUTES[route], arguments));
    assert_int_equal(was_burst(folder), route);
    return folder;
}

static const char OPEN[] = "mesh: {box: {from: [0, 0], to: [1, 1]}}\npml: true\n"
                           "sources: {at: [0.3, 0.2], wavelet: {type: tone, amplitude: 3, delay: 0.1}}\n"
                           "receivers: {at: [0.9, 1], velocity: true}\ntime: {steady: 2.1}\n";

TEST(a_point_source_has_its_amplitude_phase_and_velocity) {
    const double w = 2 * M_PI * 2.1;
    const double complex scale = 3 * cexp(-0.1 * I * w) * w / 4, u = scale * hankel(0, w);
    for (int k = 0; k < 4; k++) {
        const double tolerance = k % 2 ? 1e-7 : 1e-3;
        const char *folder =
            run_by(k / 2, OPEN, k % 2 ? "--set tolerance=1e-7" : "--set tolerance=1e-3 --verify");
        assert_below(cabs(amplitude(folder, 0) / u - 1), tolerance);
        assert_below(cabs(amplitude(folder, 2) / (-0.8 * I * scale * hankel(1, w)) - 1), tolerance);
        const table levels = read_table(folder, "spectrum.csv"), traces = read_table(folder, "traces.csv");
        assert_near(cell(levels, 0, 1), 20 * log10(cabs(u)), 10 * tolerance);
        assert_near(cell(levels, 0, 2), carg(u) * 180 / M_PI, 60 * tolerance);
        assert_int_equal(traces.rows, 41);
        for (int row = 0; row < traces.rows; row++)
            assert_near(cell(traces, row, 1), creal(u * cexp(I * w * cell(traces, row, 0))),
                        tolerance * cabs(u));
    }
}

/* A rigid duct of width 1, which is open, or closed at x = 0 and 2; from (0.31, y) to (1.7, 0.9). */
static double complex duct(double frequency, double y, bool is_closed) {
    const double k = 2 * M_PI * frequency;
    double complex sum = 0;
    for (int n = 0; n < 30; n++) {
        const double complex along = conj(csqrt(k * k - n * M_PI * n * M_PI)), s = -I * along;
        const double complex ways =
            is_closed
                ? (cexp(1.39 * s) + cexp(2.01 * s) + cexp(1.99 * s) + cexp(2.61 * s)) / (1 - cexp(4 * s))
                : cexp(1.39 * s);
        sum += (n ? 2 : 1) * cos(n * M_PI * y) * cos(n * M_PI * 0.9) * k / (2 * along) * ways;
    }
    return sum;
}

static const char DUCT[] = "mesh: {box: {from: [0, 0], to: [2, 1]}}\npml: {sides: [left, right]}\n"
                           "sources: {at: [0.31, 0.27], wavelet: {type: tone}}\nreceivers: {at: [1.7, 0.9]}\n"
                           "time: {steady: 2.02}\ntolerance: 1e-4\n";

TEST(the_tolerance_holds_near_a_cutoff_and_near_a_resonance) {
    assert_below(cabs(amplitude(run_clean(DUCT, ""), 0) / duct(2.02, 0.27, false) - 1), 1e-4);
    const char *closed = run_clean(DUCT, "--set pml=false --set time.steady=2.00001");
    assert_below(cabs(amplitude(closed, 0) / duct(2.00001, 0.27, true) - 1), 1e-4);
    assert_near(summary_number(closed, "dwell") * 2 * M_PI * 1e-5, 1, 0.05);
    assert_non_null(strstr(summary_warnings(run_deck(DUCT, "--set pml.layers=2")), "could not be deepened"));
    assert_non_null(strstr(summary_warnings(run_deck(DUCT, "--set pml=false --set time.steady=2.001 --set "
                                                           "mesh.order=8 --set 'mesh.box.cells=[3, 2]'")),
                           "as near a resonance"));
}

/* No bed reflects much, but each stack is a mirror at this frequency, and the mode between them is at its
 * cutoff. Thicker beds do not reflect in step. */
TEST(stacks_of_weak_beds_guide_waves_where_they_reflect_in_step) {
    const char *deck = "mesh: {box: {from: [0, -4], to: [1.5, 4]}}\npml: {layers: 2}\nsolver: supernodal\n"
                       "materials: {default: {speed: 1, density: 1 + 0.2*sin(4*pi*abs(y))}}\n"
                       "sources: {at: [0.3, 0.05], wavelet: {type: tone}}\nreceivers: {at: [1.2, 0]}\n"
                       "time: {steady: 1}\ntolerance: 1e-2\n";
    assert_non_null(strstr(summary_warnings(run_deck(deck, "")), "waves are guided"));
    run_clean(deck, "--set 'materials.default.density=1 + 0.2*sin(pi*abs(y))'");
}

/* The first source, on the duct's middle, does not excite the mode that is near its cutoff. */
TEST(a_solver_checks_its_layers_for_each_drive) {
    pdw_error error;
    PDW_SCOPED(pdw_problem_destroy) pdw_problem *problem = NULL;
    PDW_SCOPED(pdw_solver_destroy) pdw_solver *solver = NULL;
    assert_ok(
        pdw_problem_create("mesh: {box: {from: [0, 0], to: [2, 1], cells: [4, 2]}, order: 10}\n"
                           "pml: {sides: [left, right]}\nsources: {at: [0.31, 0.5], wavelet: {type: tone}}\n"
                           "receivers: {at: [1.7, 0.9]}\ntime: {steady: 0.497}\n",
                           NULL, &problem, &error));
    assert_ok(pdw_solver_create(problem, &solver, &error));
    for (int k = 0; k < 3; k++) {
        PDW_SCOPED(pdw_arrays_destroy) pdw_arrays *results = NULL;
        const double y = 0.5 - 0.2 * k;
        assert_ok(pdw_solver_run(solver, text("sources: {at: [0.31, %g], wavelet: {type: tone}}", y), NULL,
                                 &results, &error));
        const double *found = pdw_arrays_values(results, "transfer", NULL, NULL);
        assert_string_equal(pdw_arrays_text(results, "warnings"), "");
        assert_below(cabs((found[0] + I * found[1]) / duct(0.497, y, false) - 1), 1e-4);
    }
}

/* Each element is half a wavelength long, and so resonates with its ends held. */
static const char LINE[] =
    "mesh: {interval: {from: 0, to: 8, cells: 16}, order: 14}\n"
    "boundaries: {left: dirichlet, right: absorbing}\nreceivers: {at: 5.3}\n"
    "shots: [{name: a, boundaries: {left: 2*sin(2*pi*t)}}]\ntime: {steady: 1}\ntolerance: 1e-8\n";

TEST(elements_that_resonate_by_themselves_lose_no_digits_that_count) {
    const double complex expected = -2 * I * cexp(-2 * M_PI * I * 5.3);
    for (int route = 0; route < 2; route++) {
        assert_below(cabs(amplitude(text("%s/shots/a", run_by(route, LINE, "")), 0) - expected), 2e-8);
        /* -du/dx = g gives u = g / (i w). */
        const char *by_slope = run_by(route, LINE, "--set boundaries.left=neumann");
        assert_below(cabs(amplitude(text("%s/shots/a", by_slope), 0) * 2 * M_PI * I - expected), 2e-8);
    }
}

TEST(a_rigid_cylinder_scatters_its_series) {
    const char *folder = run_clean("mesh:\n  box: {from: [-2, -2], to: [2, 2]}\n"
                                   "  shapes: {name: disc, circle: {centre: [0, 0], radius: 1}, hole: true}\n"
                                   "pml: true\nincident: {angle: 0, origin: [0, 0], wavelet: {type: tone}}\n"
                                   "receivers: {at: [-1.2, 0.9]}\ntime: {steady: 1.5/pi}\ntolerance: 1e-5\n"
                                   "output: {field: scattered, far_field: true}\n",
                                   "");
    double complex near = 0;
    double section = 0;
    for (int n = 0; n < 25; n++) {
        const double complex c = -(jn(n - 1, 3) - jn(n + 1, 3)) / (hankel(n - 1, 3) - hankel(n + 1, 3));
        near += (n ? 2 : 1) * cpow(-I, n) * c * hankel(n, 4.5) * cos(n * atan2(0.9, -1.2));
        section += (n ? 2 : 1) * 4.0 / 3 * pow(cabs(c), 2);
    }
    assert_below(cabs(amplitude(folder, 0) / near - 1), 1e-5);
    assert_near(cell(read_table(folder, "cross_section.csv"), 0, 1) / section, 1, 2e-5);
}

TEST(a_plane_wave_is_reflected_by_a_flat_bed_on_both_sides_of_the_critical_angle) {
    const char *deck =
        "mesh:\n  box: {from: [0, -1], to: [2, 1]}\n  shapes: {name: bed, below: 0}\npml: true\n"
        "materials: {default: {density: 1, speed: 1}, bed: {density: 2, speed: 1.5}}\n"
        "incident: {angle: -70, origin: [0, 0], wavelet: sin(2*pi*t)}\n"
        "receivers: {at: [1.3, 0.4]}\ntime: {steady: 1}\n";
    for (int degrees = 70; degrees > 0; degrees -= 40) {
        const double along = 2 * M_PI * cos(degrees * M_PI / 180),
                     down = 2 * M_PI * sin(degrees * M_PI / 180);
        const double complex below = conj(csqrt(pow(2 * M_PI / 1.5, 2) - along * along)) / 2,
                             u = -I * cexp(-1.3 * I * along) *
                                 (cexp(0.4 * I * down) +
                                  (down - below) / (down + below) * cexp(-0.4 * I * down));
        const char *angle = text("--set incident.angle=-%d", degrees);
        for (int route = 0; route < 2; route++)
            assert_below(cabs(amplitude(run_by(route, deck, angle), 0) / u - 1), 1e-4);
    }
    assert_non_null(strstr(try_deck("check", "ramp", deck, "--set 'incident.wavelet=erf(t)*sin(2*pi*t)'").err,
                           "not a pure tone"));
}

TEST(a_steered_array_in_a_lossy_medium_settles_to_the_steady_field) {
    const char *deck =
        "mesh: {box: {from: [0, 0], to: [2, 2]}}\npml: true\n"
        "materials: {default: {density: 2, speed: 1, q: 15}}\nattenuation: {band: [0.3, 3]}\n"
        "sources: {from: [0.5, 0.3], to: [1.5, 0.3], count: 4, focus: [1.5, 1.5], pressure: cos(2*pi*t)}\n"
        "receivers: {at: [1.4, 1.6]}\ntime: {steady: 1}\ntolerance: 1e-3\n"
        "output: {frequencies: [1], divide: false}\n";
    const char *stepped =
        run_clean(deck, "--set 'time={end: 20}' --set 'sources.pressure={type: tone, frequency: 1}'");
    for (int route = 0; route < 2; route++)
        assert_below(cabs(amplitude(run_by(route, deck, ""), 0) / amplitude(stepped, 0) - 1), 1e-3);
}

static const char PISTON[] =
    "mesh: {box: {from: [0, 0], to: [1.5, 2]}, axisymmetric: true}\npml: {sides: [right, top]}\n"
    "materials: {default: {density: 2, speed: 1}}\n"
    "sources: {from: [0, 0], to: [1, 0], velocity: {type: tone}}\n"
    "receivers: {at: [0, 1.7], velocity: true}\ntime: {steady: 1}\ntolerance: 1e-4\n";

TEST(a_baffled_piston_has_its_field_on_the_axis) {
    const double complex expected = 2 * (cexp(-2 * M_PI * I * 1.7) - cexp(-2 * M_PI * I * hypot(1.7, 1)));
    for (int route = 0; route < 2; route++)
        assert_below(cabs(amplitude(run_by(route, PISTON, ""), 0) / expected - 1), 1e-4);
}

/* Plain leapfrog would have these losses, walls and layers too weak by about 1e-3. */
TEST(on_one_mesh_a_burst_has_no_error_from_its_step) {
    const char *same = "--set mesh.order=10 --set 'mesh.box.cells=[3, 4]' --set tolerance=1e-6 "
                       "--set 'pml={sides: [right], layers: 2, thickness: 1, strength: 4}' "
                       "--set boundaries.top=absorbing --set materials.default.q=5";
    const char *solved = run_deck(PISTON, text("%s %s", ROUTES[0], same)),
               *burst = run_deck(PISTON, text("%s %s", ROUTES[1], same));
    for (int column = 0; column < 3; column += 2)
        assert_below(cabs(amplitude(burst, column) / amplitude(solved, column) - 1), 2e-7);
    assert_near(summary_number(burst, "dwell"), summary_number(solved, "dwell"), 0.3);
}

/* Half a wavelength of a heavy fluid lets all through, once it has rung up. */
TEST(a_burst_waits_for_a_resonance_or_says_that_it_has_not) {
    const char *deck = "mesh: {interval: {from: 0, to: 3}}\nboundaries: {default: absorbing}\n"
                       "materials: {default: {density: 'x > 1 && x < 1.5 ? 100 : 1', speed: 1}}\n"
                       "incident: {angle: 0, origin: 0, wavelet: {type: tone}}\nreceivers: {at: 2.25}\n"
                       "time: {steady: 1}\ntolerance: 1e-3\n";
    for (int route = 0; route < 2; route++)
        assert_below(cabs(amplitude(run_by(route, deck, ""), 0) + I), 1e-3);
    const char *heavier =
        "--set time.scheme=leapfrog --set \"materials.default.density='x > 1 && x < 1.5 ? 1e6 : 1'\"";
    assert_non_null(strstr(summary_warnings(run_deck(deck, heavier)), "the burst has not settled"));
}

static const char SMOOTH[] = "mesh: {box: {from: [0, 0], to: [14, 14]}}\npml: true\n"
                             "materials: {default: {density: 1, speed: 1 + 0.001*x*y}}\n"
                             "sources: {at: [5, 4], wavelet: {type: tone}}\nreceivers: {at: [6.5, 5.5]}\n"
                             "time: {steady: 1}\ntolerance: 1e-2\n";

TEST(a_burst_is_taken_in_a_smooth_medium_and_gives_way_where_that_traps_waves) {
    const char *chosen = run_clean(SMOOTH, "");
    assert_true(was_burst(chosen));
    assert_below(cabs(amplitude(chosen, 0) / amplitude(run_by(0, SMOOTH, "--set tolerance=1e-3"), 0) - 1),
                 1e-2);
    const char *cage =
        LEAN " --set 'sources.at=[4.2, 4.2]' "
             "--set 'materials.default.speed=1 - 0.4/(1 + exp(4*sqrt((x-6)^2 + (y-6)^2) - 12))'";
    assert_non_null(strstr(try_deck("run", "cage", SMOOTH, cage).out, "since the burst had not settled"));
    assert_false(was_burst(scratch_path("cage")));
    assert_below(
        cabs(amplitude(scratch_path("cage"), 0) /
                 amplitude(run_deck(SMOOTH, text("%s %s --set tolerance=1e-3", cage, ROUTES[0])), 0) -
             1),
        1e-2);
}

/* ASan cannot start under a cap. */
TEST(a_burst_is_planned_where_the_factors_do_not_fit) {
#ifdef __SANITIZE_ADDRESS__
    skip();
#endif
    const char *check = text("ulimit -v 600000; $PADEWAVE check %s -o %s --threads 1 " LEAN
                             " --set time.steady=7 --set tolerance=1e-3",
                             write_text("large.yaml", SMOOTH), scratch_path("large"));
    assert_non_null(strstr(shell("%s", check).out, "a factorization would need"));
    assert_non_null(strstr(shell("%s %s", check, ROUTES[0]).err, "GB of memory"));
}

TEST(what_has_no_steady_field_is_refused) {
    static const char *const cases[][2] = {
        {"sources.wavelet='cos(2*pi*2.1*t)*erf(t)'", "sources.wavelet is not a pure tone"},
        {"sources.wavelet.frequency=2", "bad.yaml:3: sources.wavelet is not a pure tone"},
        {"sources.wavelet.type=ricker", "bad.yaml:3: sources.wavelet: with time.steady"},
        {"time.end=3", "cannot be given with 'steady'"},
        {"time.steady=0", "time.steady"},
        {"initial.u=x", "bad.yaml:5: a steady field has no 'initial'"},
        {"output.frequencies=2", "must be the one frequency"},
        {"time.scheme=pade4", "with 'steady' is auto, or leapfrog"},
        {"time.scheme=leapfrog --set pml=false", "never settles where nothing absorbs"},
        {"solver=cholmod", "cholmod takes only real poles"}};
    for (int k = 0; k < COUNT(cases); k++) {
        const outcome run = try_deck("check", "bad", OPEN, text("--set %s", cases[k][0]));
        require(run.status == 2 && strstr(run.err, cases[k][1]), "'%s' is not in: %s", cases[k][1], run.err);
    }
    const outcome run =
        try_deck("run", "bad", LINE, LEAN " --set boundaries.right=soft --set tolerance=1e-4");
    require(run.status == 2 && strstr(run.err, "bad.yaml:5: the frequency 1 is a resonance"), "%s", run.err);
    assert_int_equal(try_deck("compare", "study", OPEN, "").status, 2);
}

static pdw_status solve_small(void *problem, pdw_error *error) {
    PDW_SCOPED(pdw_arrays_destroy) pdw_arrays *results = NULL;
    return pdw_problem_run(problem, NULL, false, &results, error);
}

TEST(want_of_memory_is_reported) {
    pdw_error error;
    for (int route = 0; route < 2; route++) {
        PDW_SCOPED(pdw_problem_destroy) pdw_problem *problem = NULL;
        assert_ok(pdw_problem_create(
            text("mesh: {interval: {from: 0, to: 1, cells: 2}, order: 4}\nboundaries: {default: absorbing}\n"
                 "sources: {at: 0.5, wavelet: {type: tone}}\ntime: {steady: 1, scheme: %s}\noutput: {grid: "
                 "true}\n",
                 route ? "leapfrog" : "auto"),
            NULL, &problem, &error));
        fail_each_allocation(solve_small, problem);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_point_source_has_its_amplitude_phase_and_velocity),
        cmocka_unit_test(the_tolerance_holds_near_a_cutoff_and_near_a_resonance),
        cmocka_unit_test(stacks_of_weak_beds_guide_waves_where_they_reflect_in_step),
        cmocka_unit_test(a_solver_checks_its_layers_for_each_drive),
        cmocka_unit_test(elements_that_resonate_by_themselves_lose_no_digits_that_count),
        cmocka_unit_test(a_rigid_cylinder_scatters_its_series),
        cmocka_unit_test(a_plane_wave_is_reflected_by_a_flat_bed_on_both_sides_of_the_critical_angle),
        cmocka_unit_test(a_steered_array_in_a_lossy_medium_settles_to_the_steady_field),
        cmocka_unit_test(a_baffled_piston_has_its_field_on_the_axis),
        cmocka_unit_test(on_one_mesh_a_burst_has_no_error_from_its_step),
        cmocka_unit_test(a_burst_waits_for_a_resonance_or_says_that_it_has_not),
        cmocka_unit_test(a_burst_is_taken_in_a_smooth_medium_and_gives_way_where_that_traps_waves),
        cmocka_unit_test(a_burst_is_planned_where_the_factors_do_not_fit),
        cmocka_unit_test(what_has_no_steady_field_is_refused),
        cmocka_unit_test(want_of_memory_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
