/* `verify`, against the exact fields of point sources in free space. */
#include "tests/run/jobs.h"
#include "tests/support/cylinder.h"

#include <omp.h>

#define RICKER_1 "wavelet: {type: ricker, frequency: 1"
#define PLANE                                                                                                \
    "mesh: {box: {from: [0, 0], to: [3, 2]}}\npml: true\nsources: [{at: [1.1, 0.9], " RICKER_1 "}}]\n"       \
    "receivers: [{name: far, at: [2.7, 0.9]}, {name: near, at: [1.1, 1.6]}]\ntime: {end: 4.5}\ntolerance: "  \
    "1e-3\n"

/* The two waves cancel at the receiver but for a thousandth, which no plan foresees. */
#define CANCELLING                                                                                           \
    "mesh: {interval: {from: 0, to: 9.3}}\npml: true\nreceivers: [{at: 4.1}]\ntime: {end: 7}\ntolerance: "   \
    "1e-3\n"                                                                                                 \
    "sources: [{at: 1.2, " RICKER_1 "}}, {at: 7, " RICKER_1 ", amplitude: -0.999}}]\nverify: true\n"

static pdw_error error;

static const char *verification(const char *folder) {
    const char *found = strstr(read_file(text("%s/summary.json", folder), NULL), "\"verify\"");
    require(found, "the summary has no 'verify': %s", summary_warnings(folder));
    return found;
}

static const char *measured_text(const char *folder, const char *name) {
    const char *found = strstr(verification(folder), text("\"%s\"", name));
    require(found, "'%s' was not measured", name);
    return strstr(found, "\"error\": ") + strlen("\"error\": ");
}

static int count_rounds(const char *folder) {
    int count = 0;
    for (const char *at = verification(folder); (at = strstr(at + 1, "second_order"));)
        count++;
    return count;
}

static void assert_within_factor_2(double measured, double true_error) {
    require(measured > true_error / 2 && measured < 2 * true_error, "measured %.2e, but it is %.2e", measured,
            true_error);
}

/* Checks each trace's measured error, and returns the worst true one. */
static double check_plane(const char *folder) {
    const table traces = read_table(folder, "traces.csv");
    double worst = 0, *exact = keep_numbers(traces.rows);
    for (int k = 0; k < 2; k++) {
        for (int row = 0; row < traces.rows; row++)
            exact[row] =
                free_space_pressure((pulse){RICKER, 1, 1.8}, 1, 1, k ? 0.7 : 1.6, cell(traces, row, 0));
        const double true_error = column_error(traces, 1 + k, exact);
        assert_within_factor_2(strtod(measured_text(folder, k ? "near" : "far"), NULL), true_error);
        worst = fmax(worst, true_error);
    }
    assert_within_factor_2(summary_number(folder, "measured_error"), worst);
    return worst;
}

static double cancelled_error(const double *times, const double *values, size_t count, size_t stride) {
    double distance = 0, norm = 0;
    for (size_t k = 0; k < count * stride; k += stride) {
        const double a = M_PI * (times[k] - 1.8 - 2.9), exact = 0.001 / 2 * (1 - 2 * a * a) * exp(-a * a);
        distance = hypot(distance, values[k] - exact);
        norm = hypot(norm, exact);
    }
    return distance / norm;
}

static double cancelled_error_in(const char *folder) {
    const table traces = read_table(folder, "traces.csv");
    return cancelled_error(traces.values, traces.values + 1, traces.rows, 2);
}

static void assert_warns(const char *folder, const char *words) {
    require(strstr(summary_warnings(folder), words), "'%s' is not in %s", words, summary_warnings(folder));
}

TEST(a_run_that_meets_its_tolerance_is_measured_once_and_left_as_it_was) {
    const outcome run = try_deck("run", "good", PLANE, LEAN " --verify");
    const char *folder = scratch_path("good");
    require(run.status == 0 && strstr(run.out, "measured  an error of") && strstr(run.out, "  near\n"), "%s",
            run.out);
    assert_below(check_plane(folder), 1e-3);
    assert_int_equal(count_rounds(folder), 1);
    assert_string_equal(summary_warnings(folder), "[]");
    assert_true(summary_number(folder, "second_order") > summary_number(folder, "order"));
    assert_same_results(folder, run_deck(PLANE, ""));
}

TEST(what_the_deck_fixes_badly_is_measured_and_named) {
    const char *cases[][2] = {
        {"--set mesh.box.cells=2 --set mesh.order=6", "fixes the elements (cells, mesh.order), which"},
        {"--set 'pml={thickness: 0.1, layers: 1, strength: 0.4}'",
         "fixes the layers (pml.thickness, pml.layers, pml.strength), which"},
        {"--set time.steps=6", "fixes the step (time.steps), which"}};
    for (int k = 0; k < COUNT(cases); k++) {
        const char *folder = run_deck(PLANE, text("--verify %s", cases[k][0]));
        assert_true(check_plane(folder) > 3e-3);
        assert_warns(folder, cases[k][1]);
        assert_true(count_rounds(folder) <= 2);
    }
}

TEST(a_run_that_misses_is_refined_until_it_meets_the_tolerance) {
    assert_true(cancelled_error_in(run_deck(CANCELLING, "--set verify=false")) > 2e-3);
    const char *variants[] = {"", "--set mesh.interval.cells=14", "--set time.scheme=rk4"};
    for (int k = 0; k < COUNT(variants); k++) {
        const char *folder = run_deck(CANCELLING, variants[k]);
        assert_below(cancelled_error_in(folder), 1e-3);
        assert_within_factor_2(summary_number(folder, "measured_error"), cancelled_error_in(folder));
        assert_true(count_rounds(folder) > 1);
        assert_near(summary_number(folder, "tolerance"), 1e-3, 0);
        assert_null(strstr(summary_warnings(folder), "measured"));
    }
}

/* The layers are deep, since their echoes arrive in the extension and do not cancel. */
#define DEEP "--set pml.layers=24 --set pml.thickness=6 --set pml.strength=4 "
TEST(the_folder_holds_the_refined_run_which_resumes_and_extends) {
    const char *deck = CANCELLING "output: {snapshots: {every: 3}, maps: [peak], pictures: false}\n",
               *folder = run_into("refined", deck, DEEP);
    const double nodes = summary_number(folder, "unknowns");
    assert_true(count_rounds(folder) > 1 && has_file(folder, "snapshots/0002.vtu") &&
                has_file(folder, "peak.vtu"));
    const outcome points = shell(
        "grep -aho 'NumberOfPoints=\"[0-9]*' %s/snapshots/*.vtu %s/peak.vtu | uniq | wc -l", folder, folder);
    assert_string_equal(points.out, "1\n");
    assert_int_equal(shell("cp -r %s %s.copy", folder, folder).status, 0);
    assert_same_results(run_into("refined", deck, DEEP "--resume"), text("%s.copy", folder));
    assert_int_equal(count_rounds(folder), 1);
    run_into("refined", deck, DEEP "--resume --set time.end=9.5 --set verify=false");
    assert_near(summary_number(folder, "unknowns"), nodes, 0);
    assert_true(has_file(folder, "snapshots/0003.vtu"));
    assert_below(cancelled_error_in(folder), 1e-3);
}

/* The disc's edge is a polynomial of the elements' order, so its error too must be measured. */
TEST(a_script_is_meshed_again_for_the_second_solution) {
    write_text("hole.geo", read_file("examples/hole.geo", NULL));
    const char *deck = text("mesh: {file: %s}\npml: true\nmaterials: {default: {density: 1, speed: 1}, "
                            "cylinder: {density: 3, speed: 2}}\n"
                            "sources: [{at: [-2.3, 0.4], wavelet: {type: ricker, frequency: 0.3}}]\n"
                            "receivers: [{at: [1.9, 0.7]}]\ntime: {end: 13}\ntolerance: 1e-3\nverify: true\n",
                            write_text("disc.geo", read_file("examples/cylinder.geo", NULL)));
    const cylinder disc = {{0, 0}, 1, {1, 3}, {1, 2}, {-2.3, 0.4}, .receiver = {1.9, 0.7}};
    const exact_signal exact = laplace_invert((pulse){RICKER, 0.3, 6}, 13, cylinder_response, &disc);
    const char *folder = run_deck(deck, "--set mesh.order=2");
    const table traces = read_table(folder, "traces.csv");
    assert_within_factor_2(summary_number(folder, "measured_error"),
                           column_error(traces, 1, signal_trace(&exact, PRESSURE, traces)));
    assert_warns(folder, "fixes the elements (mesh.file");
}

TEST(a_trace_that_is_noise_is_called_faint_and_a_weak_one_is_measured) {
    const char *folder = run_deck(
        "mesh: {interval: {from: 0, to: 12}}\npml: true\ntime: {end: 5}\ntolerance: 1e-3\nverify: true\n"
        "shots: [{name: loud, at: 1, " RICKER_1 "}}, {name: quiet, at: 1, " RICKER_1 ", amplitude: 1e-9}}]\n"
        "receivers: [{name: reached, at: 2.2, velocity: true}, {name: beyond, at: 11}]\n",
        "");
    assert_string_equal(summary_warnings(folder), "[]");
    assert_int_equal(count_rounds(folder), 1);
    assert_memory_equal(measured_text(folder, "beyond"), "null", 4);
    const double loud = strtod(measured_text(folder, "loud"), NULL);
    assert_true(loud > 1e-6);
    assert_near(strtod(measured_text(folder, "quiet"), NULL), loud, 1e-6 * loud);
}

TEST(rough_data_and_round_off_are_named) {
    const char *line = "mesh: {interval: {from: 0, to: 3}}\npml: true\nreceivers: [{at: 2.2}]\ntime: {end: "
                       "5}\nverify: true\n";
    assert_warns(
        run_deck(text("%stolerance: 1e-3\nsources: [{at: 1, wavelet: 'abs(t - 2) < 0.5'}]", line), ""),
        "as the data are rough");
    assert_warns(run_deck(text("%stolerance: 1e-14\nsources: [{at: 1, " RICKER_1 "}}]", line), ""),
                 "round-off allows no less");
}

TEST(what_has_no_traces_or_no_mesh_is_refused) {
    assert_ends_with(try_deck("run", "none", PLANE, "--verify --set receivers=null"), 2, "add receivers");
    assert_ends_with(try_deck("run", "none", "examples/beam.yaml", "--verify"), 2, "'verify' needs a mesh");
}

TEST(a_solver_refines_itself_once_for_all_its_runs) {
    pdw_problem *problem;
    pdw_solver *solver;
    assert_ok(pdw_problem_create(CANCELLING, NULL, &problem, &error));
    assert_ok(pdw_solver_create(problem, &solver, &error));
    for (int k = 0; k < 2; k++) {
        pdw_arrays *results;
        const size_t *samples, *rounds;
        assert_ok(
            pdw_solver_run(solver, k ? "receivers: [{name: again, at: 4.1}]" : NULL, NULL, &results, &error));
        const double *t = pdw_arrays_values(results, "t", NULL, &samples),
                     true_error =
                         cancelled_error(t, pdw_arrays_values(results, "traces", NULL, NULL), *samples, 1);
        assert_below(true_error, 1e-3);
        assert_within_factor_2(*pdw_arrays_values(results, "measured_errors", NULL, NULL), true_error);
        assert_non_null(pdw_arrays_values(results, "verify_rounds", NULL, &rounds));
        assert_true(k ? *rounds == 1 : *rounds > 1);
        pdw_arrays_destroy(&results);
    }
    pdw_solver_destroy(&solver);
    pdw_problem_destroy(&problem);
}

TEST(pdw_run_refines_and_a_simulation_only_measures) {
    const char *deck = write_text("cancelling.yaml", CANCELLING "output: {pictures: false}");
    const pdw_run_options options = {.folder = scratch_path("library")};
    assert_ok(pdw_run(deck, &options, &error));
    assert_below(cancelled_error_in(options.folder), 1e-3);
    assert_ok(pdw_run(deck, NULL, &error));
    pdw_simulation *simulation;
    double value;
    assert_ok(pdw_simulation_create(deck, &options, &simulation, &error));
    assert_ok(pdw_simulation_traces(simulation, 7, 0, &value, &error));
    pdw_simulation_destroy(&simulation);
    assert_within_factor_2(summary_number(options.folder, "measured_error"),
                           cancelled_error_in(options.folder));
    assert_warns(options.folder, "is not refined");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_that_meets_its_tolerance_is_measured_once_and_left_as_it_was),
        cmocka_unit_test(what_the_deck_fixes_badly_is_measured_and_named),
        cmocka_unit_test(a_run_that_misses_is_refined_until_it_meets_the_tolerance),
        cmocka_unit_test(the_folder_holds_the_refined_run_which_resumes_and_extends),
        cmocka_unit_test(a_script_is_meshed_again_for_the_second_solution),
        cmocka_unit_test(a_trace_that_is_noise_is_called_faint_and_a_weak_one_is_measured),
        cmocka_unit_test(rough_data_and_round_off_are_named),
        cmocka_unit_test(what_has_no_traces_or_no_mesh_is_refused),
        cmocka_unit_test(a_solver_refines_itself_once_for_all_its_runs),
        cmocka_unit_test(pdw_run_refines_and_a_simulation_only_measures),
    };
    omp_set_num_threads(1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
