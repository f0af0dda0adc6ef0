/* The planner's choice between warped leapfrog and the implicit schemes, and between the two precisions. */
#include "plan/time.h"
#include "tests/run/jobs.h"

#define MEDIUM                                                                                               \
    "materials: {default: {density: 1, speed: 1 + sin(x)*cos(1.3*y)/10}}\ntime: {end: 4, tolerance: 1e-2}\n" \
    "receivers: [{at: [5, 4], velocity: true}]\n"
#define SHOT "sources: [{at: [3, 3], wavelet: {type: ricker, frequency: 1.5}}]\n"
#define WIDE "mesh: {box: {from: [0, 0], to: [6, 6], cells: 20}, order: 8}\n" MEDIUM SHOT

static void assert_chooses(const char *arguments, const char *scheme, const char *words) {
    const outcome check = try_deck("check", "choice", WIDE, arguments);
    require(check.status == 0 && strstr(check.out, text("scheme    %s", scheme)) && strstr(check.out, words),
            "%s: expected %s and '%s' in: %s%s", arguments, scheme, words, check.out, check.err);
}

TEST(the_quicker_scheme_is_chosen_with_its_reason) {
    assert_chooses("", "leapfrog-warped", "the best implicit one, would take");
    assert_chooses("--set 'mesh.refine=[{at: [3, 3], levels: 5, ratio: 4}]'", "pade",
                   "leapfrog-warped would take");
    assert_chooses("--set boundaries.default=absorbing --set time.tolerance=1e-7", "pade",
                   "leapfrog-warped would take");
    assert_chooses("--set 'output.snapshots={every: 1}'", "pade", "cannot give output.snapshots");
    assert_chooses("--set solver=mumps", "pade", "has no use for the solver");
}

TEST(a_caller_who_reads_step_by_step_gets_a_scheme_that_allows_it) {
    pdw_error error;
    pdw_simulation *simulation;
    assert_ok(pdw_simulation_create(write_text("wide.yaml", WIDE), NULL, &simulation, &error));
    assert_memory_equal(pdw_simulation_describe(simulation)->scheme, "pade", 4);
    pdw_simulation_destroy(&simulation);
}

/* The same solver gives the default outputs, then snapshots, then the traces of a higher drive. */
TEST(a_solver_serves_runs_that_its_first_scheme_could_not) {
    static const char *const changes[] = {NULL, "output: {snapshots: {times: [2]}}",
                                          "sources: [{at: [3, 3], wavelet: {type: ricker, frequency: 2}}]"};
    pdw_error error;
    pdw_problem *problem;
    pdw_solver *solver;
    assert_ok(pdw_problem_create(WIDE, NULL, &problem, &error));
    assert_ok(pdw_solver_create(problem, &solver, &error));
    for (int k = 0; k < COUNT(changes); k++) {
        pdw_arrays *results;
        assert_ok(pdw_solver_run(solver, changes[k], NULL, &results, &error));
        assert_int_equal(strstr(pdw_arrays_text(results, "summary"), "\"leapfrog-warped\"") != NULL, k != 1);
        assert_int_equal(pdw_arrays_values(results, "snapshots", NULL, NULL) != NULL, k == 1);
        assert_null(strstr(pdw_arrays_text(results, "warnings"), "narrower band"));
        pdw_arrays_destroy(&results);
    }
    pdw_solver_destroy(&solver);
    pdw_problem_destroy(&problem);
}

TEST(the_forecast_without_a_mesh_is_near_the_plan) {
    pdw_error error;
    pdw_job *job = NULL;
    assert_ok(pdw_job_open(&(pdw_job_options){.deck = write_text("wide.yaml", WIDE)}, &job, &error));
    const pdw_plan *plan = job->plan;
    const pdw_cost *cost = &plan->time.cost;
    const double planned = cost->setup_seconds + (double)plan->time.steps * cost->step_seconds,
                 crossing = 6.0 / 20 / 1.1;
    assert_near(pdw_predict_seconds(plan, &plan->drive.spectrum, &plan->workload, crossing) / planned, 1,
                0.05);
    const double implicit = pdw_predict_seconds(plan, &plan->drive.spectrum, &plan->workload, crossing / 1e3);
    assert_true(implicit > planned && implicit < 20 * planned);
    pdw_job_destroy(&job);
}

static bool is_single(const char *folder) {
    return strstr(read_file(text("%s/summary.json", folder), NULL), "\"single\"");
}

/* An amplitude beyond the range of floats makes the same run in double precision. */
TEST(single_precision_changes_results_by_under_a_hundredth_of_the_tolerance) {
    static const char *const decks[] = {
        "mesh: {box: {from: [0, 0], to: [6, 6], cells: 7}, order: 12}\n" MEDIUM,
        "mesh: {box: {from: [0, 0], to: [6, 6], cells: 9}, order: 7, refine: [{at: [2, 2], levels: "
        "1}]}\n" MEDIUM "pml: {layers: 2, thickness: 1, strength: 2}\n"};
    for (int k = 0; k < 2 * COUNT(decks); k++) {
        const char
            *shot = "--set time.scheme=leapfrog-warped --set 'sources=[{at: [4, 4], wavelet: {type: ricker, "
                    "frequency: 1, amplitude: ",
            *medium = k % 2 ? "--set materials.default.q=40 --set materials.default.density=1+x" : "",
            *single = run_deck(decks[k / 2], text("%s 1}}]' %s", shot, medium)),
            *twice = run_deck(decks[k / 2], text("%s 1e40}}]' %s", shot, medium));
        assert_true(is_single(single) && !is_single(twice));
        const table traces = read_table(single, "traces.csv"), huge = read_table(twice, "traces.csv");
        double *expected = keep_numbers(huge.rows);
        for (int column = 1; column < huge.columns; column++) {
            for (int row = 0; row < huge.rows; row++)
                expected[row] = cell(huge, row, column) / 1e40;
            assert_below(column_error(traces, column, expected), 1e-4);
        }
    }
}

TEST(tight_tolerances_small_elements_and_drives_with_a_mean_get_double_precision) {
    const char *line = "mesh: {interval: {from: 0, to: 4, cells: 24}, order: 8}\n"
                       "time: {end: 50, scheme: leapfrog-warped, tolerance: 1e-2}\n"
                       "sources: [{at: 1, wavelet: {type: ricker, frequency: 1}}]";
    assert_true(is_single(run_deck(line, "")));
    assert_false(is_single(run_deck(line, "--set time.tolerance=1e-4")));
    assert_false(is_single(run_deck(line, "--set sources.0.wavelet.type=gaussian")));
    const char *fine = "--set time.end=2 --set mesh.interval.cells=2400";
    assert_false(is_single(run_deck(line, fine)));
}

/* The same scheme and steps, when named, have full factors. So have the last two cases. In a thin strip the
 * rounded factor fails its trial and is made again; and an initial level must not leak into the velocity. */
TEST(rounded_factors_change_results_by_under_a_hundredth_of_the_tolerance) {
    static const char *const cases[] = {
        "",
        "--set materials.default.density='1.2 + 999*(y < 3.75)' --set time.tolerance=1e-4",
        "--set 'mesh.refine=[{at: [4.5, 4.5], levels: 9}]' --set 'receivers=[{at: [4.5, 4.5]}]'",
        "--set materials.default.speed='1 + 1e4*(x > 3.75)'",
        "--set materials.default.speed='1 + 1e4*(x > 3.75)' --set time.end=100",
        "--set pml=true",
        "--set 'mesh.box.to=[6, 0.006]' --set 'sources.0.at=[3, 0]' --set 'receivers=[{at: [5, 0]}]'",
        "--set initial.u=300"};
    const char *deck =
        "mesh: {box: {from: [0, 0], to: [6, 6], cells: 8}, order: 8}\nsolver: supernodal\n" MEDIUM
        "sources: [{at: [3, 3], wavelet: {type: ricker, frequency: 0.6}}]";
    for (int k = 0; k < COUNT(cases); k++) {
        const char *rounded = run_deck(deck, cases[k]),
                   *name = strstr(read_file(text("%s/summary.json", rounded), NULL), ": \"") + 3,
                   *full = run_deck(
                       deck, text("%s --set time.scheme=%.*s", cases[k], (int)strcspn(name, "\""), name));
        assert_near(summary_number(rounded, "steps"), summary_number(full, "steps"), 0);
        assert_below(table_distance(read_table(rounded, "traces.csv"), read_table(full, "traces.csv")),
                     summary_number(full, "tolerance") / 100);
        const double share =
            summary_number(rounded, "factor_memory_bytes") / summary_number(full, "factor_memory_bytes");
        assert_true(k + 2 < COUNT(cases) ? share < 0.85 : share == 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_quicker_scheme_is_chosen_with_its_reason),
        cmocka_unit_test(a_caller_who_reads_step_by_step_gets_a_scheme_that_allows_it),
        cmocka_unit_test(a_solver_serves_runs_that_its_first_scheme_could_not),
        cmocka_unit_test(the_forecast_without_a_mesh_is_near_the_plan),
        cmocka_unit_test(single_precision_changes_results_by_under_a_hundredth_of_the_tolerance),
        cmocka_unit_test(tight_tolerances_small_elements_and_drives_with_a_mean_get_double_precision),
        cmocka_unit_test(rounded_factors_change_results_by_under_a_hundredth_of_the_tolerance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
