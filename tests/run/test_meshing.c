/* The automatic mesh, in whole runs. */
#include "output/npy.h"
#include "tests/run/jobs.h"
#include "tests/support/strata.h"

#include <string.h>

#define PULSE "wavelet: {type: ricker, frequency: 2}"
#define SQUARE "mesh: {box: {from: [0, 0], to: [2, 2]}}\noutput: {sample: 0.02}\n"

static table quiet_traces(const char *deck, const char *arguments) {
    const char *folder = run_deck(deck, arguments);
    assert_string_equal(summary_warnings(folder), "[]");
    return read_table(folder, "traces.csv");
}

static double distance_between(table one, table other, int column) {
    double *values = keep_numbers(other.rows);
    for (int row = 0; row < other.rows; row++)
        values[row] = cell(other, row, column);
    return column_error(one, column, values);
}

static double unknowns(const char *deck, const char *arguments) {
    const outcome check = try_deck("check", "sized", deck, text("--set output.pictures=false %s", arguments));
    require(check.status == 0, "%s", check.err);
    return summary_number(scratch_path("sized"), "unknowns");
}

TEST(a_slow_bed_is_fine_only_where_it_lies) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [8, 8]}, order: 8}\nsources: [{at: [4, 4], " PULSE
                       "}]\ntime: {end: 2}\ntolerance: 1e-3\nmaterials: {default: {speed: 1}}\n";
    assert_below(unknowns(deck, "--set 'materials.default.speed=4-3*(y>7.3)'"), 0.4 * unknowns(deck, ""));
}

TEST(an_explicit_scheme_steps_on_halved_elements) {
    const table traces = quiet_traces(SQUARE "pml: true\nsources: [{at: [0.9, 1], " PULSE "}]\n"
                                             "receivers: [{at: [0.98, 1.03]}]\ntolerance: 1e-3\n"
                                             "time: {end: 2, scheme: rk4}\n",
                                      "");
    double *exact = keep_numbers(traces.rows);
    for (int row = 0; row < traces.rows; row++)
        exact[row] =
            free_space_pressure((pulse){RICKER, 2, 0.9}, 1, 1, hypot(0.08, 0.03), cell(traces, row, 0));
    assert_below(column_error(traces, 1, exact), 1e-3);
}

/* The second disc lies across the periodic sides. */
TEST(moving_everything_along_a_periodic_box_changes_nothing) {
    const char *deck = SQUARE "constants: {a: 0}\nboundaries: {left: periodic, right: periodic}\n"
                              "pml: {sides: [bottom, top]}\ntolerance: 1e-4\ntime: {end: 2.5}\n"
                              "materials: {default: {speed: 1, density: 'min(hypot(x-0.7-a, y-1), "
                              "hypot(x+1.3-a, y-1)) < 0.3 ? 5 : 1'}}\n"
                              "sources: [{at: [0.2+a, 1.4], " PULSE "}]\nreceivers: [{at: [0.5+a, 0.5]}]\n";
    assert_below(distance_between(quiet_traces(deck, ""), quiet_traces(deck, "--set constants.a=1.21"), 1),
                 2e-4);
}

static const char *bone_map(const char *name, double water, double bone) {
    enum { SIDE = 41 };
    double values[SIDE][SIDE];
    for (int row = 0; row < SIDE; row++)
        for (int column = 0; column < SIDE; column++)
            values[row][column] = fabs(hypot(column - 20, row + 10) - 30) < 3.5 ? bone : water;
    pdw_error error;
    const char *path = scratch_path(name);
    assert_int_equal(pdw_npy_write(path, 2, (size_t[]){SIDE, SIDE}, values[0], &error), PDW_OK);
    return path;
}

/* Against elements whose edges are the pixels', in which the medium is smooth. */
TEST(a_pixel_map_of_bone_in_water_meets_its_tolerance) {
    const char *deck =
        text(SQUARE "materials: {default: {speed: {file: %s, to: [2, 2]}, density: {file: %s, to: [2, 2]}}}\n"
                    "pml: true\ntolerance: 1e-3\ntime: {end: 2.5}\nsources: [{at: [1.05, 1.6], " PULSE "}]\n"
                    "receivers: [{at: [0.6, 0.3]}, {at: [1.6, 1.5]}]\n",
             bone_map("speed.npy", 1.5, 2.8), bone_map("density.npy", 1, 1.85));
    const table found = quiet_traces(deck, "");
    const table fine = read_table(
        run_deck(deck, "--set mesh.box.cells=40 --set mesh.order=5 --set tolerance=5e-5"), "traces.csv");
    for (int column = 1; column <= 2; column++)
        assert_below(distance_between(found, fine, column), 1e-3);
}

TEST(thin_beds_get_closer_lines_and_no_halved_elements) {
    const outcome check = try_deck("check", "beds", "examples/faulted.yaml", LEAN " --set tolerance=1e-3");
    assert_non_null(strstr(check.out, "worst Jacobian ratio 1\n"));
    assert_below(summary_number(scratch_path("beds"), "predicted_medium_error"), 1e-3);
}

TEST(spread_nodes_meet_the_tolerance_with_fewer_nodes_and_steps) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [8, 8]}}\nsources: [{at: [1.03, 1.1], " PULSE "}]\n"
                       "receivers: [{at: [6.53, 1.1]}, {at: [5.03, 4.1]}]\npml: true\ntolerance: 1e-3\n"
                       "time: {end: 7, scheme: leapfrog-warped}\n";
    const char *spread = run_into("spread", deck, LEAN),
               *plain = run_into("plain", deck,
                                 text(LEAN " --set mesh.order=%g", summary_number(spread, "order")));
    assert_true(summary_number(spread, "spread") > 0 && summary_number(plain, "spread") == 0);
    assert_below(summary_number(spread, "unknowns"), 0.95 * summary_number(plain, "unknowns"));
    assert_below(summary_number(spread, "steps"), 0.85 * summary_number(plain, "steps"));
    const table traces = read_table(spread, "traces.csv");
    double *exact = keep_numbers(traces.rows);
    for (int column = 1; column <= 2; column++) {
        for (int row = 0; row < traces.rows; row++)
            exact[row] = free_space_pressure((pulse){RICKER, 2, 0.9}, 1, 1, column == 1 ? 5.5 : 5,
                                             cell(traces, row, 0));
        assert_below(column_error(traces, column, exact), 1e-3);
    }
}

/* Against equal cells, on which nothing depends on what is heard. */
TEST(what_no_receiver_hears_is_coarser_until_fields_are_wanted) {
    const char *deck =
        "mesh: {box: {from: [0, 0], to: [24, 3]}}\nmaterials: {default: {speed: 1+0.2*y+0.1*sin(x)}}\n"
        "sources: [{at: [2, 1], " PULSE "}]\nreceivers: [{at: [4, 2]}]\npml: true\n"
        "tolerance: 1e-3\ntime: {end: 5}\noutput: {sample: 0.02, pictures: false}\n";
    const char *folder = run_into("heard", deck, "");
    assert_string_equal(summary_warnings(folder), "[]");
    assert_non_null(strstr(try_deck("check", "told", deck, "").out, "no receiver hears"));
    assert_below(summary_number(folder, "unknowns"), 0.8 * unknowns(deck, "--set output.maps=peak"));
    const table fine =
        read_table(run_deck(deck, "--set 'mesh.box.cells=[64, 8]' --set mesh.order=10 --set tolerance=5e-5"),
                   "traces.csv");
    assert_below(distance_between(read_table(folder, "traces.csv"), fine, 1), 1e-3);
    assert_non_null(
        strstr(summary_warnings(run_into("heard", deck, "--resume --set time.end=14")), "space error"));
}

/* The soft top cancels the direct wave, so the trace is the floor's weak reflection. Against rows that are
 * thinner than the floor's rise. */
TEST(a_reflection_between_shallow_stations_meets_the_tolerance) {
    const char *deck =
        "mesh: {box: {from: [0, -750], to: [1200, 0]}}\nboundaries: {top: soft}\n"
        "materials: {default: {speed: 2509 - 1009*tanh((y + 380)/20)}}\npml: {sides: [left, right, bottom]}\n"
        "sources: [{at: [373, -20], wavelet: {type: ricker, frequency: 6.4}}]\nreceivers: [{at: [600, "
        "-15]}]\n"
        "time: {end: 1.14}\ntolerance: 1e-2\noutput: {sample: 4e-3, pictures: false}\n";
    const table fine =
        quiet_traces(deck, "--set 'mesh.box.cells=[18, 20]' --set mesh.order=8 --set tolerance=2e-4");
    assert_below(distance_between(quiet_traces(deck, ""), fine, 1), 1e-2);
}

TEST(waves_that_no_mesh_can_hold_are_refused_with_their_cause) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [12000, 3000]}}\ntime: {end: 3}\n"
                       "materials: {default: {speed: 1.5}}\n"
                       "sources: [{at: [600, 60], wavelet: {type: ricker, frequency: 10}}]\n";
    assert_ends_with(try_deck("check", "units", deck, ""), 2, "in the same units?");
    assert_ends_with(try_deck("check", "narrow", deck,
                              "--set sources=null --set materials.default.speed=1500 "
                              "--set 'initial.u=exp(-((x-430)^2+(y-310)^2)/0.25)'"),
                     2, "initial.u has detail of length");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_slow_bed_is_fine_only_where_it_lies),
        cmocka_unit_test(an_explicit_scheme_steps_on_halved_elements),
        cmocka_unit_test(moving_everything_along_a_periodic_box_changes_nothing),
        cmocka_unit_test(a_pixel_map_of_bone_in_water_meets_its_tolerance),
        cmocka_unit_test(thin_beds_get_closer_lines_and_no_halved_elements),
        cmocka_unit_test(spread_nodes_meet_the_tolerance_with_fewer_nodes_and_steps),
        cmocka_unit_test(what_no_receiver_hears_is_coarser_until_fields_are_wanted),
        cmocka_unit_test(a_reflection_between_shallow_stations_meets_the_tolerance),
        cmocka_unit_test(waves_that_no_mesh_can_hold_are_refused_with_their_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
