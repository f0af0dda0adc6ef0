/* Whole runs against exact solutions. */
#include "tests/support/check.h"
#include "tests/support/free_space.h"
#include "tests/support/runs.h"

TEST(the_published_steps_give_one_percent_for_the_pulse_on_a_line) {
    const char *counts[] = {"scheme: pade8, steps: 3875", "scheme: pade10, steps: 2326",
                            "scheme: ls7-3, steps: 3700"};
    for (int k = 0; k < COUNT(counts); k++)
        assert_near(
            summary_number(run_deck("examples/pulse.yaml", text("--set 'time={end: 1000, %s}'", counts[k])),
                           "error"),
            0.0096, 0.0005);
}

static void check_point_source(double density, double speed, double frequency) {
    const double wavelength = speed / frequency, source[2] = {-0.213, 0.377},
                 receivers[2][2] = {{0.931, -0.419}, {-1.37, 1.43}};
    const pulse wavelet = {RICKER, frequency, 2 / frequency};
    const char *folder =
        run_deck(text("constants: {w: %.17g, f: %.17g}\n"
                      "mesh: {box: {from: [-1.5*w, -1.5*w], to: [1.5*w, 1.5*w]}, order: 12}\n"
                      "materials: {default: {density: %g, speed: %g}}\n"
                      "pml: true\n"
                      "sources: [{at: [%g*w, %g*w], wavelet: {type: ricker, frequency: f, delay: 2/f}}]\n"
                      "receivers: [{name: a, at: [%g*w, %g*w]}, {name: b, at: [%g*w, %g*w]}]\n"
                      "time: {end: 10/f, tolerance: 1e-6}\n",
                      wavelength, frequency, density, speed, source[0], source[1], receivers[0][0],
                      receivers[0][1], receivers[1][0], receivers[1][1]),
                 "");
    assert_string_equal(summary_warnings(folder), "[]");
    const table traces = read_table(folder, "traces.csv");
    double *exact = keep_numbers(traces.rows);
    for (int k = 0; k < 2; k++) {
        const double distance = wavelength * hypot(receivers[k][0] - source[0], receivers[k][1] - source[1]);
        for (int row = 0; row < traces.rows; row++)
            exact[row] = free_space_pressure(wavelet, density, speed, distance, cell(traces, row, 0));
        assert_below(column_error(traces, k + 1, exact), 1e-6);
    }
}

TEST(a_point_source_is_right_through_pml_at_seismic_and_ultrasound_scales) {
    check_point_source(2600, 4200, 6);
    check_point_source(1050, 1540, 5e6);
}

TEST(a_point_source_on_a_line_sends_half_its_wavelet_over_z_each_way) {
    const table traces = read_table(run_deck("mesh: {interval: {from: -3, to: 3}, order: 10}\n"
                                             "materials: {default: {rho: 2, mu: 8}}\n"
                                             "pml: true\n"
                                             "sources: [{at: 0.123, wavelet: exp(-16*(t-1.4)^2)}]\n"
                                             "receivers: [{name: a, at: -2.5}]\n"
                                             "time: {end: 8, tolerance: 1e-8}\n",
                                             ""),
                                    "traces.csv");
    double *exact = keep_numbers(traces.rows);
    for (int row = 0; row < traces.rows; row++)
        exact[row] = exp(-16 * pow(cell(traces, row, 0) - 2.623 / 2 - 1.4, 2)) / 8;
    assert_below(column_error(traces, 1, exact), 1e-8);
}

/* The largest rise and the largest fall of the energy, relative to its start. */
static void energy_range(const char *deck, const char *scheme, int steps, double *rise, double *fall) {
    const table energy = read_table(
        run_deck(deck, text("--set 'time={end: %g, scheme: %s, steps: %d}'", 0.05 * steps, scheme, steps)),
        "energy.csv");
    assert_int_equal(energy.rows, steps + 1);
    *rise = *fall = 0;
    for (int row = 0; row < energy.rows; row++) {
        *rise = fmax(*rise, cell(energy, row, 1) / cell(energy, 0, 1) - 1);
        *fall = fmax(*fall, 1 - cell(energy, row, 1) / cell(energy, 0, 1));
    }
}

static const char *const GRADED[] = {
    "mesh: {interval: {from: 0, to: 1, cells: 8}, order: 8, refine: [{at: 0.5, levels: 10, ratio: 4}]}\n"
    "initial: {u: exp(-40*(x-0.4)^2)}\n",
    "mesh: {box: {from: [0, 0], to: [1, 1], cells: [2, 2]}, order: 5, refine: [{at: [0.5, 0.5], levels: 10, "
    "ratio: 4}]}\n"
    "initial: {u: exp(-40*((x-0.4)^2 + (y-0.6)^2)), v: [x*(1-x), 0]}\n"};

TEST(pade_conserves_energy_in_a_closed_box_graded_a_millionfold) {
    const char *schemes[] = {"pade2", "pade10", "pade20"};
    for (int mesh = 0; mesh < COUNT(GRADED); mesh++)
        for (int k = 0; k < COUNT(schemes); k++) {
            double rise, fall;
            energy_range(GRADED[mesh], schemes[k], 1000, &rise, &fall);
            assert_below(fmax(rise, fall), 1e-10);
        }
}

TEST(no_scheme_gains_energy_there) {
    const char *schemes[] = {"ls1-0",  "ls2-0",  "ls3-0",    "ls5-0",     "ls3-1",        "ls5-1",
                             "ls7-1",  "ls5-2",  "ls7-2",    "ls9-2",     "ls7-3",        "ls9-3",
                             "ls11-3", "pade40", "sdigark2", "sdigark3b", "gark-radau-ia"};
    for (int mesh = 0; mesh < COUNT(GRADED); mesh++)
        for (int k = 0; k < COUNT(schemes); k++) {
            double rise, fall;
            energy_range(GRADED[mesh], schemes[k], mesh ? 200 : 1000, &rise, &fall);
            assert_below(rise, 1e-10);
        }
}

TEST(the_error_falls_exponentially_with_the_order_on_a_curved_disc) {
    write_text("disc.geo", "SetFactory(\"OpenCASCADE\");\nDisk(1) = {0, 0, 0, 1};\nMesh.MeshSizeMin = "
                           "1;\nMesh.MeshSizeMax = 1;\n");
    const char *deck = "constants: {k: 8.653727912911013}\n"
                       "mesh: {file: disc.geo}\n"
                       "boundaries: {default: soft}\n"
                       "initial: {u: j0(k*sqrt(x^2+y^2))}\n"
                       "exact: j0(k*sqrt(x^2+y^2))*cos(k*t)\n"
                       "time: {end: 0.8, scheme: pade16, steps: 4}\n";
    double error = 1;
    for (int order = 4; order <= 10; order += 3) {
        const double next = summary_number(run_deck(deck, text("--set mesh.order=%d", order)), "error");
        assert_below(next, error / 50);
        error = next;
    }
    assert_below(error, 1e-8);
}

/* u = cos(3x + 4y - 5t) and v = -(3, 4) u / 5, held by each kind of wall in turn. */
TEST(every_kind_of_wall_takes_data_that_vary_in_time) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [1, 1], cells: 3}, order: 10}\n"
                       "boundaries:\n"
                       "  left: {type: dirichlet, value: cos(4*y-5*t)}\n"
                       "  right: {type: neumann, value: -3*sin(3+4*y-5*t)}\n"
                       "  bottom: {type: flux, value: 0.8*cos(3*x-5*t)}\n"
                       "  top: {type: absorbing, value: 0.2*cos(3*x+4-5*t)}\n"
                       "initial: {u: cos(3*x+4*y), v: [-0.6*cos(3*x+4*y), -0.8*cos(3*x+4*y)]}\n"
                       "exact: cos(3*x+4*y-5*t)\n"
                       "time: {end: 2, steps: 40}\n";
    const char *schemes[] = {"pade10", "pade12", "ls9-3"};
    for (int k = 0; k < COUNT(schemes); k++)
        assert_below(summary_number(run_deck(deck, text("--set time.scheme=%s", schemes[k])), "error"),
                     1e-10);
    assert_string_equal(summary_warnings(run_deck(deck, "")), "[]");
    const double coarse =
        summary_number(run_deck(deck, "--set time.scheme=gark-radau-ia --set time.steps=100"), "error");
    assert_near(
        log2(coarse /
             summary_number(run_deck(deck, "--set time.scheme=gark-radau-ia --set time.steps=200"), "error")),
        3, 0.15);
}

/* u = sin(pi x) sin(t) in rho = 1 + x, mu = 2 needs s = ((1 + x) cos t + 2 pi^2 (1 - cos t)) sin(pi x). */
TEST(shaped_and_general_sources_drive_a_medium_that_varies) {
    const char *folder = run_deck(
        "mesh: {interval: {from: 0, to: 1, cells: 3}, order: 10}\n"
        "materials: {default: {rho: 1 + x, mu: 2}}\n"
        "boundaries: {default: soft}\n"
        "sources: [{value: (1 + x)*cos(t)*sin(pi*x)}, {shape: sin(pi*x), wavelet: 2*pi^2*(1 - cos(t))}]\n"
        "exact: sin(pi*x)*sin(t)\n"
        "time: {end: 2, steps: 10}\n",
        "");
    assert_below(summary_number(folder, "error"), 1e-10);
}

TEST(a_formula_that_jumps_on_an_element_edge_gives_the_exact_interface) {
    const char *folder =
        run_deck("mesh: {interval: {from: -6, to: 4, cells: 40}, order: 12}\n"
                 "materials: {default: {rho: 1 + 3*step(x), mu: 1}}\n"
                 "initial: {u: exp(-4*(x+3)^2), v: -exp(-4*(x+3)^2)}\n"
                 "exact: 'x < 0 ? exp(-4*(x+3-t)^2) - exp(-4*(3-x-t)^2)/3 : 2/3*exp(-4*(2*x+3-t)^2)'\n"
                 "time: {end: 3.2, scheme: pade16, steps: 20}\n",
                 "");
    assert_below(summary_number(folder, "error"), 1e-9);
}

TEST(a_plane_wave_crosses_an_absorbing_outline_unchanged) {
    const char *folder =
        run_deck("mesh: {box: {from: [0, 0], to: [2, 1], cells: [6, 3]}, order: 10}\n"
                 "materials: {default: {density: 3, speed: 2}}\n"
                 "boundaries: {default: absorbing}\n"
                 "incident: {direction: [3, 4], origin: [0, 0], wavelet: exp(-16*(t-1.4)^2)}\n"
                 "exact: exp(-16*(t-1.4-0.3*x-0.4*y)^2)\n"
                 "time: {end: 1.9, tolerance: 1e-9}\n",
                 "");
    assert_below(summary_number(folder, "error"), 1e-9);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_published_steps_give_one_percent_for_the_pulse_on_a_line),
        cmocka_unit_test(a_point_source_is_right_through_pml_at_seismic_and_ultrasound_scales),
        cmocka_unit_test(a_point_source_on_a_line_sends_half_its_wavelet_over_z_each_way),
        cmocka_unit_test(pade_conserves_energy_in_a_closed_box_graded_a_millionfold),
        cmocka_unit_test(no_scheme_gains_energy_there),
        cmocka_unit_test(the_error_falls_exponentially_with_the_order_on_a_curved_disc),
        cmocka_unit_test(every_kind_of_wall_takes_data_that_vary_in_time),
        cmocka_unit_test(shaped_and_general_sources_drive_a_medium_that_varies),
        cmocka_unit_test(a_formula_that_jumps_on_an_element_edge_gives_the_exact_interface),
        cmocka_unit_test(a_plane_wave_crosses_an_absorbing_outline_unchanged),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
