/* The PML's size and its predicted echo, against the field of free space. */
#include "tests/support/check.h"
#include "tests/support/free_space.h"
#include "tests/support/runs.h"

#include <string.h>

#define WATER "materials: {default: {density: 1000, speed: 1500}}\npml: true\n"

static const char *const THIN =
    "mesh: {box: {from: [0, 0], to: [1500, 120], cells: [25, 2]}, order: 8}\n" WATER
    "sources: [{at: [60, 110], wavelet: {type: ricker, frequency: 10}}]\n"
    "receivers: [{at: [1410, 110]}]\n"
    "time: {end: 1.5, tolerance: 1e-3}\n";

static double trace_error(const char *run, double frequency, double density, double speed, double distance) {
    const table traces = read_table(run, "traces.csv");
    double *exact = keep_numbers(traces.rows);
    for (int row = 0; row < traces.rows; row++)
        exact[row] = free_space_pressure((pulse){RICKER, frequency, 1.8 / frequency}, density, speed,
                                         distance, cell(traces, row, 0));
    return column_error(traces, 1, exact);
}

static double predicted_echo(const char *run) {
    const char *pml = strstr(read_file(text("%s/summary.json", run), NULL), "\"pml\"");
    return strtod(strchr(strstr(pml, "\"predicted_error\""), ':') + 1, NULL);
}

TEST(a_grazing_wave_meets_the_tolerance) {
    const char *run = run_deck(THIN, "");
    assert_below(trace_error(run, 10, 1000, 1500, 1350), 1e-3);
    assert_null(strstr(summary_warnings(run), "PML"));
}

TEST(given_layers_that_are_too_thin_are_predicted_to_be) {
    const char *run = run_deck(THIN, "--set 'pml={thickness: 60, layers: 2, strength: 3}'");
    const double error = trace_error(run, 10, 1000, 1500, 1350);
    assert_below(error, predicted_echo(run));
    assert_below(predicted_echo(run), 5 * error);
    assert_non_null(strstr(summary_warnings(run), "the PML is predicted to reflect"));
}

/* All but the shortest waves pass into these long elements. A line's pressure is the wavelet, times its
 * impedance. */
TEST(an_echo_of_the_spectrums_last_flank_is_predicted) {
    const char *run = run_deck("mesh: {interval: {from: 0, to: 0.5, cells: 4}, order: 8}\n"
                               "pml: {sides: right, layers: 8, thickness: 3, strength: 2.9}\n"
                               "sources: {at: 0, wavelet: {type: ricker, frequency: 1}}\nreceivers: {at: "
                               "0.3}\ntime: {end: 6, tolerance: 1e-9}\n",
                               "");
    const table traces = read_table(run, "traces.csv");
    double *exact = keep_numbers(traces.rows);
    for (int row = 0; row < traces.rows; row++) {
        const double square = pow(M_PI * (cell(traces, row, 0) - 2.1), 2);
        exact[row] = (1 - 2 * square) * exp(-square);
    }
    assert_below(column_error(traces, 1, exact), predicted_echo(run));
    assert_below(predicted_echo(run), 5 * column_error(traces, 1, exact));
}

TEST(a_box_far_smaller_than_a_wavelength_meets_the_tolerance) {
    const char *run = run_deck("mesh: {box: {from: [0, 0], to: [0.2, 0.2], cells: [5, 5]}, order: 8}\n"
                               "materials: {default: {density: 1.2, speed: 343}}\npml: true\n"
                               "sources: [{at: [0.06, 0.1], wavelet: {type: ricker, frequency: 20}}]\n"
                               "receivers: [{at: [0.17, 0.1]}]\ntime: {end: 0.3, tolerance: 1e-5}\n",
                               "");
    assert_below(trace_error(run, 20, 1.2, 343, 0.11), 1e-5);
}

/* A box whose top right corner is at this height. */
static const char *run_tilted(double height, const char *arguments) {
    const char *geo =
        write_text("tilted.geo", text("Point(1) = {0, 0, 0}; Point(2) = {600, 0, 0};\n"
                                      "Point(3) = {600, %.10g, 0}; Point(4) = {0, 300, 0};\n"
                                      "For k In {1:4}\nLine(k) = {k, k %% 4 + 1};\nEndFor\n"
                                      "Curve Loop(1) = {1:4}; Plane Surface(1) = {1};\n"
                                      "Transfinite Curve{1, 3} = 9; Transfinite Curve{2, 4} = 5;\n"
                                      "Transfinite Surface{1}; Recombine Surface{1};\n"
                                      "Physical Surface(1) = {1}; Physical Curve(\"lid\") = {3};\n",
                                      height));
    return run_deck(text("mesh: {file: %s, order: 8}\n" WATER
                         "sources: [{at: [130, 160], wavelet: {type: ricker, frequency: 10}}]\n"
                         "receivers: [{at: [480, 160]}]\ntime: {end: 0.7, tolerance: 1e-3}\n",
                         geo),
                    arguments);
}

TEST(a_side_that_is_off_by_a_hair_gets_its_layer) {
    const char *run = run_tilted(300.01, "");
    assert_below(trace_error(run, 10, 1000, 1500, 350), 1e-3);
    assert_null(strstr(summary_warnings(run), "PML"));
}

TEST(a_slanted_side_is_warned_of_unless_it_is_meant_as_a_wall) {
    assert_non_null(strstr(summary_warnings(run_tilted(330, "")),
                           "top side gets no PML and stays rigid, as at (0, 300)"));
    assert_null(strstr(summary_warnings(run_tilted(330, "--set boundaries.lid=neumann")), "no PML"));
    assert_null(
        strstr(summary_warnings(run_tilted(330, "--set 'pml={sides: [left, right, bottom]}'")), "no PML"));
}

/* The reference has the continued medium as a part of its domain. */
TEST(a_medium_that_slopes_into_the_layers_is_continued_straight) {
    const char *deck =
        "mesh: {box: {from: [0, 0], to: [2, 1], cells: [6, 3]}, order: 8}\npml: true\n"
        "materials: {default: {density: 1, speed: '1 + 0.2*min(max(x, 0), 2) + 0.4*min(max(y, 0), 1)'}}\n"
        "sources: [{at: [0.2, 0.8], wavelet: {type: ricker, frequency: 1}}]\n"
        "receivers: [{at: [1.8, 0.9]}]\ntolerance: 1e-4\n"
        "time: {end: 30, scheme: pade8, steps: 200}\noutput: {sample: 0.05}\n";
    const table near = read_table(run_deck(deck, ""), "traces.csv"),
                far =
                    read_table(run_deck(deck, "--set 'mesh.box={from: [-1, -1], to: [3, 2], cells: [12, 9]}' "
                                              "--set tolerance=1e-5"),
                               "traces.csv");
    assert_below(table_distance(near, far), 1e-4);
}

TEST(layers_leave_an_explicit_step_as_stable_as_the_cells_do) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [1000, 600], cells: [10, 7]}}\n" WATER
                       "sources: [{at: [430, 310], wavelet: {type: ricker, frequency: 10}}]\n"
                       "receivers: [{at: [830, 310]}]\ntime: {end: 0.7, scheme: rk4, steps: 700}\n";
    const double stable = summary_number(run_deck(deck, "--set pml=false"), "stable_dt");
    const char *run = run_deck(deck, text("--set time.steps=%.0f", 0.71 / stable));
    assert_below(trace_error(run, 10, 1000, 1500, 400), 1e-2);
}

/* Rays turn at the bottom, and run along it. Against a deeper box, with the medium continued as the layer
 * does. */
TEST(a_diving_wave_that_grazes_the_layer_meets_the_tolerance) {
    const char *deck = "mesh: {box: {from: [0, -1.5], to: [6, 0]}}\npml: {sides: [left, right, bottom]}\n"
                       "materials: {default: {speed: 'min(1 - y, 2.5)'}}\nboundaries: {top: soft}\n"
                       "sources: [{at: [0.4, -0.1], wavelet: {type: ricker, frequency: 1}}]\n"
                       "receivers: [{from: [3, -0.1], to: [5.6, -0.1], count: 3}]\n"
                       "tolerance: 1e-3\ntime: {end: 6}\noutput: {sample: 0.05}\n";
    const table far =
        read_table(run_deck(deck, "--set 'mesh.box.from=[0, -7]' --set tolerance=1e-4"), "traces.csv");
    assert_below(table_distance(read_table(run_deck(deck, ""), "traces.csv"), far), 1e-3);
}

/* A long burst at the first cut-off of each duct, against layers that are far deeper than any it is given. */
TEST(a_wave_at_the_cutoff_of_a_duct_meets_the_tolerance) {
    static const char *const ducts[] = {
        "constants: {f: 0.25}\nboundaries: {top: soft}\nmesh: {box: {from: [0, 0], to: [2, 1]}}\n"
        "pml: {sides: [left, right]}\n",
        "constants: {f: 0.194}\nboundaries: {top: {type: impedance, impedance: {mass: 0.3}}}\n"
        "mesh: {box: {from: [0, 0], to: [2, 1]}}\npml: {sides: [left, right]}\n",
        "constants: {f: 0.5}\npml: {sides: [left, right, top]}\nmesh:\n  box: {from: [0, 0], to: [2, 2]}\n"
        "  shapes: {name: plate, hole: true, rectangle: {from: [-1, 1], to: [3, 1.5]}}\n"};
    for (int k = 0; k < COUNT(ducts); k++) {
        const char *deck = text("%ssources: {at: [0.31, 0.27], wavelet: sin(2*pi*f*t)*exp(-(t/8 - 4)^2)}\n"
                                "receivers: {at: [1.7, 0.8]}\ntime: {end: 70}\ntolerance: 1e-3\n"
                                "output: {sample: 0.2}\n",
                                ducts[k]);
        const table deep = read_table(
            run_deck(deck, "--set pml.thickness=15 --set pml.layers=12 --set pml.strength=15"), "traces.csv");
        assert_below(table_distance(read_table(run_deck(deck, ""), "traces.csv"), deep), 1e-3);
    }
}

/* The far end of the box hears a grazing wave, which the receiver does not. */
TEST(a_grid_gets_the_layers_that_any_other_field_gets) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [16, 3]}}\npml: true\nreceivers: {at: [2, 1.5]}\n"
                       "sources: {at: [1, 0.3], wavelet: {type: ricker, frequency: 1}}\ntime: {end: 14}\n",
               *const outputs[] = {"energy=true", "grid.spacing=1", "maps=peak"};
    double thickness[3];
    for (int k = 0; k < 3; k++) {
        const outcome check = try_deck("check", "sized", deck, text(LEAN " --set output.%s", outputs[k]));
        require(check.status == 0, "%s", check.err);
        thickness[k] = strtod(strstr(check.out, "thickness ") + strlen("thickness "), NULL);
    }
    assert_true(thickness[1] == thickness[2] && thickness[1] != thickness[0]);
}

/* Until the trapped waves arrive, the far trace is only a head wave. Against much deeper layers. */
TEST(waves_trapped_under_a_soft_top_need_less_of_the_layers) {
    const char *deck =
        "mesh: {box: {from: [0, -4], to: [16, 0]}}\nboundaries: {top: soft}\n"
        "materials: {default: {speed: 1.5 - 0.5*tanh(3*(y + 1.5))}}\npml: {sides: [left, right, bottom]}\n"
        "sources: {at: [1, -0.1], wavelet: {type: ricker, frequency: 1}}\n"
        "receivers: {at: [13, -0.1]}\ntolerance: 1e-2\noutput: {sample: 0.05, pictures: false}\n";
    double nodes[2];
    for (int k = 0; k < 2; k++) {
        const char *end = text("--set time.end=%d", k ? 17 : 12), *run = run_deck(deck, end),
                   *deep = run_deck(
                       deck, text("%s --set pml.layers=6 --set pml.thickness=5 --set pml.strength=8", end));
        assert_below(table_distance(read_table(run, "traces.csv"), read_table(deep, "traces.csv")), 2.5e-3);
        nodes[k] = summary_number(run, "unknowns");
    }
    assert_below(nodes[1], nodes[0]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_grazing_wave_meets_the_tolerance),
        cmocka_unit_test(given_layers_that_are_too_thin_are_predicted_to_be),
        cmocka_unit_test(an_echo_of_the_spectrums_last_flank_is_predicted),
        cmocka_unit_test(a_box_far_smaller_than_a_wavelength_meets_the_tolerance),
        cmocka_unit_test(a_side_that_is_off_by_a_hair_gets_its_layer),
        cmocka_unit_test(a_slanted_side_is_warned_of_unless_it_is_meant_as_a_wall),
        cmocka_unit_test(a_medium_that_slopes_into_the_layers_is_continued_straight),
        cmocka_unit_test(layers_leave_an_explicit_step_as_stable_as_the_cells_do),
        cmocka_unit_test(a_diving_wave_that_grazes_the_layer_meets_the_tolerance),
        cmocka_unit_test(a_wave_at_the_cutoff_of_a_duct_meets_the_tolerance),
        cmocka_unit_test(a_grid_gets_the_layers_that_any_other_field_gets),
        cmocka_unit_test(waves_trapped_under_a_soft_top_need_less_of_the_layers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
