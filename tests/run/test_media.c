/* Gridded media, impedance walls, periodic sides and a strong contrast, from deck to traces. */
#include "tests/support/check.h"
#include "tests/support/strata.h"

static const char *const SCHEMES[] = {"--set time.scheme=pade12 --set time.steps=80",
                                      "--set time.scheme=ls9-2 --set time.steps=100"};

/* Grids */

static const char SLOPE[] = "mesh: {box: {from: [0, -2], to: [3, 0], cells: [3, 2]}, order: 8}\n"
                            "materials: {default: {density: 1, speed: 2 + x/4 - y/2 + x*y/8}}\n"
                            "pml: {sides: [left, right, bottom], layers: 2, thickness: 3}\n"
                            "sources: {at: [0.4, -0.3], wavelet: {type: ricker, frequency: 0.6}}\n"
                            "receivers: [{at: [2.6, -1.7]}, {at: [2.9, -0.1]}]\n"
                            "time: {end: 6}\noutput: {sample: 0.05}\n";

static int write_grids(void **state) {
    (void)state;
    return shell("/usr/bin/python3 tests/run/outside.py write_grids '%s'", scratch_path("")).status;
}

static const char *run_slope(const char *scheme, const char *property, const char *value) {
    return run_deck(SLOPE, text("%s --set 'materials.default.%s=%s'", scheme, property, value));
}

static double run_distance(const char *run, const char *reference) {
    return table_distance(read_table(run, "traces.csv"), read_table(reference, "traces.csv"));
}

TEST(a_bilinear_grid_in_each_format_is_its_expression) {
    const char *grids[] = {"{file: slope.npy, from: [0, 0], to: [3, -2]}",
                           "{file: slope.h5, dataset: model/speed, spacing: [0.25, -0.25]}",
                           "{file: slope.sgy, spacing: [0.25, -0.25]}"};
    for (int k = 0; k < COUNT(SCHEMES); k++) {
        const char *formula = run_deck(SLOPE, SCHEMES[k]);
        for (int g = 0; g < COUNT(grids); g++) {
            const char *run = run_slope(SCHEMES[k], "speed", grids[g]);
            assert_below(run_distance(run, formula), 1e-12);
            assert_string_equal(summary_warnings(run), "[]");
        }
    }
}

TEST(a_smooth_grid_gives_density_speed_or_q_without_a_warning) {
    const char *properties[] = {"density", "speed", "q"};
    for (int k = 0; k < COUNT(properties); k++) {
        const char *run = run_slope(SCHEMES[k % 2], properties[k], "{file: smooth.npy, to: [3, -2]}"),
                   *formula = run_slope(SCHEMES[k % 2], properties[k], "6 + sin(2*x)*cos(y)");
        assert_below(run_distance(run, formula), 1e-6);
        assert_string_equal(summary_warnings(run), "[]");
    }
}

TEST(a_grid_finer_than_the_nodes_earns_a_warning_that_refining_ends) {
    const char *rough = "--set 'materials.default.speed={file: rough.npy, to: [3, -2]}' --set tolerance=1e-4";
    assert_non_null(strstr(summary_warnings(run_deck(SLOPE, text("%s %s", SCHEMES[0], rough))),
                           "the mesh cannot resolve the grid"));
    const char *sized =
        run_deck(SLOPE, text("%s %s --set mesh.box.cells=null --set pml.layers=null --set pml.thickness=null",
                             SCHEMES[0], rough));
    assert_string_equal(summary_warnings(sized), "[]");
}

TEST(only_a_jump_inside_an_element_earns_a_warning) {
    const struct {
        const char *speed, *place;
    } cases[] = {{"2 + step(x - 1) + step(-1 - y)", NULL},
                 {"3 + tanh(30*(x - 1.3))", NULL},
                 {"2 + step(x - 1.25)", "jumps inside an element, at (1.25,"},
                 {"2 + 0.1*step(x - y - 4.9)", "jumps inside an element, at (2.95, -1.95)"}};
    for (int k = 0; k < COUNT(cases); k++) {
        const char *warnings = summary_warnings(run_slope(SCHEMES[0], "speed", cases[k].speed));
        require(cases[k].place ? strstr(warnings, cases[k].place) != NULL : !strstr(warnings, "jumps"), "%s",
                warnings);
    }
}

/* Walls */

static double ricker(double frequency, double t) {
    const double a = M_PI * (frequency * t - 1.8);
    return (1 - 2 * a * a) * exp(-a * a);
}

/* How far a column is from direct w(t - first) + echo w(t - second), w being the Ricker wavelet. */
static double arrivals_error(table traces, int column, double frequency, double direct, double first,
                             double echo, double second) {
    double *exact = keep_numbers(traces.rows);
    for (int row = 0; row < traces.rows; row++)
        exact[row] = direct * ricker(frequency, cell(traces, row, 0) - first) +
                     echo * ricker(frequency, cell(traces, row, 0) - second);
    return column_error(traces, column, exact);
}

TEST(an_impedance_wall_has_its_reflection_coefficient) {
    const char *deck = "mesh: {interval: {from: 0, to: 4, cells: 8}, order: 12}\n"
                       "materials: {default: {density: 3, speed: 2}}\n"
                       "sources: {at: 3, wavelet: {type: ricker, frequency: 1}}\n"
                       "receivers: {at: 1.8}\ntime: {end: 7}\n";
    const double impedances[] = {0.5, 6, 20}, own = 3 * 2;
    for (int k = 0; k < COUNT(SCHEMES) * COUNT(impedances); k++) {
        const double z = impedances[k / 2];
        const char *run = run_deck(
            deck, text("%s --set 'boundaries={right: absorbing, left: {type: impedance, impedance: %g}}'",
                       SCHEMES[k % 2], z));
        assert_below(arrivals_error(read_table(run, "traces.csv"), 1, 1, own / 2, 0.6,
                                    own / 2 * (z - own) / (z + own), 2.4),
                     1e-7);
    }
}

TEST(an_impedance_wall_reflects_at_every_angle_and_runs_on_through_the_layers) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [4, 2], cells: [4, 2]}, order: 12}\n"
                       "materials: {default: {density: 3, speed: 2}}\n"
                       "boundaries: {bottom: {type: impedance, impedance: 15}}\n"
                       "pml: {sides: [left, right, top], layers: 2, thickness: 2, strength: 3}\n"
                       "sources: {at: [0.7, 1.6], wavelet: {type: ricker, frequency: 1}}\n"
                       "receivers: {at: [3.8, 0.3]}\ntime: {end: 7}\n";
    const strata medium = {
        1, &(stratum){2, 3, 2, 0}, .impedance = 15, .period = 20, .source = {0.7, 1.6}, .frequency = 1};
    for (int k = 0; k < COUNT(SCHEMES); k++) {
        const table traces = read_table(run_deck(deck, SCHEMES[k]), "traces.csv");
        assert_below(column_error(traces, 1, strata_trace(&medium, 3.8, 0.3, PRESSURE, traces)), 1e-6);
    }
}

/* Periodic sides */

#define OBLIQUE_WAVE                                                                                         \
    "constants: {k: 2*pi, w: sqrt(2)*k}\n"                                                                   \
    "initial: {u: cos(k*(x + y) + 1), v: [-k/w*cos(k*(x + y) + 1), -k/w*cos(k*(x + y) + 1)]}\n"              \
    "exact: cos(k*(x + y) + 1 - w*t)\ntime: {end: 3}\n"

TEST(a_wave_circles_a_periodic_box_of_any_width) {
    const char *deck = OBLIQUE_WAVE "mesh: {box: {from: [0, 0], to: [1, 1]}, order: 16}\n"
                                    "boundaries: {left: periodic, top: periodic}\n";
    const char *cells[] = {"[1, 1]", "[2, 1]", "[1, 3]", "[2, 2]", "[3, 3]"};
    for (int k = 0; k < COUNT(SCHEMES) * COUNT(cells); k++) {
        const char *run = run_deck(deck, text("%s --set 'mesh.box.cells=%s'", SCHEMES[k % 2], cells[k / 2]));
        assert_below(summary_number(run, "error"), 1e-8);
    }
}

TEST(a_pulse_circles_a_periodic_line) {
    const char *deck = "mesh: {interval: {from: 0, to: 1}, order: 20}\nboundaries: {left: periodic}\n"
                       "initial: {u: 2 + sin(2*pi*x + 1), v: sin(2*pi*x + 1)}\n"
                       "exact: 2 + sin(2*pi*(x + t) + 1)\ntime: {end: 3.3}\n";
    for (int k = 0; k < 6; k++) {
        const char *run = run_deck(deck, text("%s --set mesh.interval.cells=%d", SCHEMES[k % 2], 1 + k / 2));
        assert_below(summary_number(run, "error"), 1e-9);
    }
}

TEST(a_wave_circles_a_slanted_gmsh_mesh_with_matching_sides) {
    write_text("cell.geo", "Point(1) = {0, 0, 0, 0.6}; Point(2) = {1, 0, 0, 0.6};\n"
                           "Point(3) = {2, 1, 0, 0.6}; Point(4) = {1, 1, 0, 0.6};\n"
                           "Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};\n"
                           "Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Recombine Surface{1};\n"
                           "Periodic Curve{2} = {-4} Translate{1, 0, 0};\n"
                           "Periodic Curve{3} = {-1} Translate{1, 1, 0};\n"
                           "Physical Curve(\"south\") = {1}; Physical Curve(\"east\") = {2};\n"
                           "Physical Curve(\"north\") = {3}; Physical Curve(\"west\") = {4};\n"
                           "Physical Surface(\"fluid\") = {1};\n");
    const char *deck = OBLIQUE_WAVE "mesh: {file: cell.geo, order: 14}\n"
                                    "boundaries: {west: {type: periodic, with: east},\n"
                                    "             south: {type: periodic, with: north}}\n";
    for (int k = 0; k < COUNT(SCHEMES); k++)
        assert_below(summary_number(run_deck(deck, SCHEMES[k]), "error"), 1e-8);
}

/* The period is below the shortest wavelength, so that no order of the grating grazes the layers. */
TEST(a_periodic_strip_between_layers_radiates_as_a_row_of_sources) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [0.4, 1.2]}, order: 12}\n"
                       "materials: {default: {density: 3, speed: 2}}\nboundaries: {left: periodic}\n"
                       "pml: {sides: [bottom, top], layers: 3, thickness: 1.5, strength: 3}\n"
                       "sources: {at: [0.05, 0.45], wavelet: {type: ricker, frequency: 1}}\n"
                       "receivers: {at: [0.33, 0.9]}\ntime: {end: 6}\n";
    const strata row = {1, &(stratum){2, 3, 2, 0}, .period = 0.4, .source = {0.05, 0.45}, .frequency = 1};
    for (int k = 0; k < 6; k++) {
        const char *run =
            run_deck(deck, text("%s --set 'mesh.box.cells=[%d, 6]'", SCHEMES[k % 2], 1 + k / 2));
        const table traces = read_table(run, "traces.csv");
        assert_below(column_error(traces, 1, strata_trace(&row, 0.33, 0.9, PRESSURE, traces)), 1e-6);
    }
}

/* Air over water, in SI units */

TEST(air_and_water_reflect_and_transmit_as_their_impedances_say) {
    const char *deck = "mesh: {interval: {from: -6, to: 3, cells: 36}, order: 12}\n"
                       "materials: {default: {density: 'x < 0 ? 1000 : 1.2', speed: 'x < 0 ? 1500 : 343'}}\n"
                       "boundaries: {default: absorbing}\nreceivers: [{at: -3}, {at: 1}]\ntime: {end: 0.02}\n"
                       "shots: [{name: water, at: -5, wavelet: &w {type: ricker, frequency: 300}},\n"
                       "        {name: air, at: 2, wavelet: *w}]\n";
    const double water = 1000 * 1500, air = 1.2 * 343, r = (air - water) / (air + water);
    for (int k = 0; k < COUNT(SCHEMES); k++) {
        const char *run = run_deck(deck, SCHEMES[k]);
        const table up = read_table(run, "shots/water/traces.csv"),
                    down = read_table(run, "shots/air/traces.csv");
        assert_below(arrivals_error(up, 1, 300, water / 2, 2 / 1500.0, r * water / 2, 8 / 1500.0), 1e-7);
        assert_below(arrivals_error(up, 2, 300, (1 + r) * water / 2, 5 / 1500.0 + 1 / 343.0, 0, 0), 1e-7);
        assert_below(arrivals_error(down, 2, 300, air / 2, 1 / 343.0, -r * air / 2, 3 / 343.0), 1e-7);
        assert_below(arrivals_error(down, 1, 300, (1 - r) * air / 2, 2 / 343.0 + 3 / 1500.0, 0, 0), 1e-7);
    }
}

TEST(a_source_over_water_meets_its_tolerance_on_both_sides_of_the_surface) {
    const stratum layers[] = {{0, 1000, 1500, 0}, {4, 1.2, 343, 0}};
    const strata sea = {2, layers, .bottom = -2, .period = 45, .source = {-1, 1.4}, .frequency = 200};
    const char *schemes[] = {"", "--set time.scheme=ls7-2"};
    for (int k = 0; k < COUNT(schemes); k++) {
        const table traces = read_table(run_deck("examples/air_water.yaml", schemes[k]), "traces.csv");
        assert_below(column_error(traces, 1, strata_trace(&sea, 0, -0.5, PRESSURE, traces)), 1e-4);
        assert_below(column_error(traces, 2, strata_trace(&sea, -0.4, 2.3, PRESSURE, traces)), 1e-4);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bilinear_grid_in_each_format_is_its_expression),
        cmocka_unit_test(a_smooth_grid_gives_density_speed_or_q_without_a_warning),
        cmocka_unit_test(a_grid_finer_than_the_nodes_earns_a_warning_that_refining_ends),
        cmocka_unit_test(only_a_jump_inside_an_element_earns_a_warning),
        cmocka_unit_test(an_impedance_wall_has_its_reflection_coefficient),
        cmocka_unit_test(an_impedance_wall_reflects_at_every_angle_and_runs_on_through_the_layers),
        cmocka_unit_test(a_wave_circles_a_periodic_box_of_any_width),
        cmocka_unit_test(a_pulse_circles_a_periodic_line),
        cmocka_unit_test(a_wave_circles_a_slanted_gmsh_mesh_with_matching_sides),
        cmocka_unit_test(a_periodic_strip_between_layers_radiates_as_a_row_of_sources),
        cmocka_unit_test(air_and_water_reflect_and_transmit_as_their_impedances_say),
        cmocka_unit_test(a_source_over_water_meets_its_tolerance_on_both_sides_of_the_surface),
    };
    return cmocka_run_group_tests(tests, write_grids, NULL);
}
