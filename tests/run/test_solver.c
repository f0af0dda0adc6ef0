/* Problems, solvers and results in memory, through the public header. */
#include "padewave.h"
#include "tests/support/allocation.h"
#include "tests/support/check.h"
#include "tests/support/free_space.h"
#include "tests/support/runs.h"

static pdw_error error;

/* These last until the next call. */
static pdw_solver *solver_of(const char *deck, const pdw_arrays *arrays) {
    static pdw_problem *problem;
    static pdw_solver *solver;
    pdw_solver_destroy(&solver);
    pdw_problem_destroy(&problem);
    assert_ok(pdw_problem_create(deck, arrays, &problem, &error));
    assert_ok(pdw_solver_create(problem, &solver, &error));
    return solver;
}

static const pdw_arrays *run(pdw_solver *solver, const char *changes, const pdw_arrays *arrays) {
    static pdw_arrays *results;
    pdw_arrays_destroy(&results);
    assert_ok(pdw_solver_run(solver, changes, arrays, &results, &error));
    return results;
}

static const double *values(const pdw_arrays *results, const char *name, const size_t **shape) {
    const double *found = pdw_arrays_values(results, name, NULL, shape);
    require(found, "there is no result '%s'", name);
    return found;
}

static double free_space_error(const pdw_arrays *results, size_t shot, size_t column, double distance) {
    const size_t *shape;
    const double *t = values(results, "t", NULL), *traces = values(results, "traces", &shape);
    double difference = 0, norm = 0;
    for (size_t k = 0; k < shape[1]; k++) {
        const double exact = free_space_pressure((pulse){RICKER, 10, 0.18}, 1000, 1500, distance, t[k]);
        difference += pow(traces[(shot * shape[1] + k) * shape[2] + column] - exact, 2);
        norm += exact * exact;
    }
    return sqrt(difference / norm);
}

#define WATER                                                                                                \
    "constants: {f: 10}\nmesh: {box: {from: [0, 0], to: [900, 600]}}\nmaterials: {default: {density: 1000, " \
    "speed: 1500}}\npml: true\nsources: {at: [200, 300], wavelet: {type: ricker, frequency: "                \
    "f}}\nreceivers: {at: [600, 300]}\n"

TEST(one_factorization_serves_other_shots_and_receivers) {
    for (int k = 0; k < 2; k++) {
        pdw_solver *solver =
            solver_of(text(WATER "time: {end: 0.7, tolerance: 1e-3, scheme: %s}", k ? "rk4" : "auto"), NULL);
        assert_below(free_space_error(run(solver, NULL, NULL), 0, 0, 400), 1e-3);
        const pdw_arrays *results =
            run(solver,
                "shots: {from: [300, 150], to: [300, 450], count: 3, wavelet: {type: ricker, frequency: "
                "f}}\nreceivers: [{name: a, at: [700, 150]}, {name: b, at: [700, 300]}]",
                NULL);
        assert_below(free_space_error(results, 2, 0, 500), 1e-3);
        assert_below(free_space_error(results, 1, 1, 400), 1e-3);
        assert_string_equal(pdw_arrays_text(results, "trace_names"), "a\nb\n");
        assert_string_equal(pdw_arrays_text(results, "warnings"), "");
        assert_below(free_space_error(run(solver, "receivers: {at: [500, 300]}", NULL), 0, 0, 300), 1e-3);
    }
}

TEST(a_run_that_the_solver_cannot_serve_is_refused_or_warned_of) {
    pdw_solver *solver = solver_of(WATER "time: {end: 0.7, tolerance: 1e-3, scheme: pade12}", NULL);
    pdw_arrays *results;
    const char *warnings = pdw_arrays_text(
        run(solver, "sources: {at: [200, 300], wavelet: {type: ricker, frequency: 2*f}}", NULL), "warnings");
    require(strstr(warnings, "narrower band") && strstr(warnings, "space error"), "%s", warnings);
    assert_raises(PDW_BAD_INPUT, "unknown key 'mesh'",
                  pdw_solver_run(solver, "mesh: {order: 3}", NULL, &results, &error));
    assert_raises(PDW_BAD_INPUT, "changes:1: the receiver",
                  pdw_solver_run(solver, "receivers: {at: [0, 9000]}", NULL, &results, &error));
    assert_raises(PDW_BAD_INPUT, "incident",
                  pdw_solver_run(solver, "incident: {angle: 0, wavelet: {type: ricker, frequency: f}}", NULL,
                                 &results, &error));
    assert_raises(PDW_BAD_INPUT, "no array named 'x'",
                  pdw_solver_run(solver, "receivers: {array: x}", NULL, &results, &error));
    assert_null(results);
    assert_below(free_space_error(run(solver, NULL, NULL), 0, 0, 400), 1e-3);
}

/* A line with a speed of 2 and an impedance of 1, on which u = wavelet(t - distance / 2) / 2. */
#define LINE                                                                                                 \
    "mesh: {interval: {from: 0, to: 10, cells: 20}}\nboundaries: {default: absorbing}\n"                     \
    "materials: {default: {density: 0.5, speed: {array: c, to: 10}}}\nreceivers: {array: x}\n"               \
    "sources: {at: 2, wavelet: {array: w}}\n"                                                                \
    "output: {snapshots: {times: [4.1]}, frequencies: [0.3], maps: [peak, rms]}\n"
static const char *line_deck;

static pdw_status run_line(void *results, pdw_error *failure) {
    double wavelet[201][2];
    for (int k = 0; k < COUNT(wavelet); k++) {
        wavelet[k][0] = k / 50.0;
        wavelet[k][1] = exp(-9 * pow(k / 50.0 - 2, 2));
    }
    PDW_SCOPED(pdw_arrays_destroy) pdw_arrays *arrays = NULL;
    PDW_SCOPED(pdw_problem_destroy) pdw_problem *problem = NULL;
    PDW_SCOPED(pdw_solver_destroy) pdw_solver *solver = NULL;
    pdw_arrays_destroy(results);
    PDW_TRY(pdw_arrays_create(&arrays, failure));
    PDW_TRY(pdw_arrays_add(arrays, "c", 1, (size_t[]){3}, (double[]){2, 2, 2}, failure));
    PDW_TRY(pdw_arrays_add(arrays, "w", 2, (size_t[]){COUNT(wavelet), 2}, wavelet[0], failure));
    PDW_TRY(pdw_arrays_add(arrays, "x", 1, (size_t[]){2}, (double[]){5, 8}, failure));
    PDW_TRY(pdw_problem_create(line_deck, arrays, &problem, failure));
    PDW_TRY(pdw_solver_create(problem, &solver, failure));
    return pdw_solver_run(solver, "receivers: {array: x}", arrays, results, failure);
}

TEST(arrays_go_in_and_every_result_comes_out_by_name) {
    PDW_SCOPED(pdw_arrays_destroy) pdw_arrays *results = NULL;
    line_deck = LINE "time: {end: 9, scheme: pade2, steps: 2}";
    fail_each_allocation(run_line, &results);
    line_deck = LINE "time: {end: 9, tolerance: 1e-6}";
    assert_int_equal(run_line(&results, &error), PDW_OK);
    const size_t *shape;
    const double *points = values(results, "points", &shape), *spectra = values(results, "spectra", NULL);
    for (size_t k = 0; k < shape[0]; k++) {
        const double delay = fabs(points[k] - 2) / 2, u = exp(-9 * pow(2.1 - delay, 2)) / 2;
        assert_near(values(results, "snapshots", NULL)[k], u, 1e-5);
        assert_near(fabs(values(results, "snapshot_velocities", NULL)[k]), u, 1e-4);
        assert_near(spectra[2 * k], cos(0.6 * M_PI * delay) / 2, 1e-5);
        assert_near(spectra[2 * k + 1], -sin(0.6 * M_PI * delay) / 2, 1e-5);
        assert_near(values(results, "peak", NULL)[k], 0.5, 1e-3);
        assert_near(values(results, "rms", NULL)[k], sqrt(sqrt(M_PI / 18) / 36), 1e-5);
        assert_near(values(results, "field", NULL)[k], 0, 1e-5);
    }
    assert_near(values(results, "transfer", NULL)[2], cos(0.6 * M_PI * 3) / 2, 1e-5);
    assert_non_null(strstr(pdw_arrays_text(results, "summary"), "\"tolerance\": 1e-06"));
    assert_string_equal(pdw_arrays_name(results, 0), "snapshot_times");
    assert_true(!pdw_arrays_name(results, 99) && !pdw_arrays_values(results, "summary", NULL, NULL));
}

TEST(a_far_field_in_memory_is_that_of_the_folder) {
    const char *deck =
        WATER "time: {end: 1.5, tolerance: 1e-2}\noutput: {frequencies: [12, 8], far_field: {angles: 5}}\n";
    const char *folder = run_deck(deck, "--set mesh.box.cells=[12,8]");
    const table expected = read_table(folder, "far_field.csv");
    const double *far = values(run(solver_of(text("%s", deck), NULL), NULL, NULL), "far_field", NULL);
    for (int row = 0; row < expected.rows; row++)
        for (int part = 0; part < 2; part++)
            assert_near(far[2 * row + part], cell(expected, row, 2 + part), 1e-2 * cell(expected, row, 4));
}

TEST(a_system_runs_twice_on_its_factors) {
    const char *matrix = write_text("K.mtx",
                                    "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1\n2 2 4\n"),
               *start = write_text("x.mtx", "%%MatrixMarket matrix array real general\n2 1\n1\n1\n");
    pdw_solver *solver =
        solver_of(text("system: {order: 2, stiffness: %s, initial: {x: %s}}\ntime: {end: 2, tolerance: 1e-9}",
                       matrix, start),
                  NULL);
    assert_near(values(run(solver, NULL, NULL), "velocity", NULL)[1], -2 * sin(4), 1e-8);
    const pdw_arrays *results = run(solver, "receivers: {index: 2}", NULL);
    assert_near(values(results, "traces", NULL)[77], cos(2 * values(results, "t", NULL)[77]), 1e-8);
}

static bool proceed_while_counting(void *context, long step, long steps) {
    assert_true(step < steps);
    return (*(int *)context)-- > 0;
}

TEST(a_problem_from_a_file_can_be_stopped_and_run_into_a_folder) {
    const char *deck = write_text("water.yaml",
                                  WATER "time: {end: 0.6, tolerance: 1e-2}\noutput: {pictures: no}"),
               *folder = scratch_path("water.out");
    PDW_SCOPED(pdw_problem_destroy) pdw_problem *problem = NULL;
    PDW_SCOPED(pdw_arrays_destroy) pdw_arrays *results = NULL;
    int calls_left = 0;
    assert_ok(pdw_problem_read(deck, &problem, &error));
    pdw_problem_watch(problem, proceed_while_counting, &calls_left);
    assert_int_equal(pdw_problem_run(problem, folder, false, &results, &error), PDW_FAILED);
    assert_string_equal(error.message, "stopped at t = 0");
    assert_int_equal(pdw_problem_run(problem, NULL, true, &results, &error), PDW_BAD_INPUT);
    calls_left = 1000000;
    assert_ok(pdw_problem_run(problem, folder, true, &results, &error));
    assert_true(free_space_error(results, 0, 0, 400) < 1e-2);
    assert_string_equal(read_file(text("%s/summary.json", folder), NULL),
                        pdw_arrays_text(results, "summary"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_factorization_serves_other_shots_and_receivers),
        cmocka_unit_test(a_run_that_the_solver_cannot_serve_is_refused_or_warned_of),
        cmocka_unit_test(arrays_go_in_and_every_result_comes_out_by_name),
        cmocka_unit_test(a_far_field_in_memory_is_that_of_the_folder),
        cmocka_unit_test(a_system_runs_twice_on_its_factors),
        cmocka_unit_test(a_problem_from_a_file_can_be_stopped_and_run_into_a_folder),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
