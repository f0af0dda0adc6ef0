/* Gradients through the C interface and the command; tests/python/test_gradient.py has the mathematics. */
#include "tests/support/allocation.h"
#include "tests/support/check.h"
#include "tests/support/runs.h"

#include "input/grids/array.h"
#include "output/npy.h"

#define SURVEY                                                                                               \
    "mesh: {box: {from: [0, 0], to: [1, 1], cells: 2}, order: 6}\n"                                          \
    "pml: {sides: right, layers: 1, thickness: 0.5}\nboundaries: {top: absorbing}\n"                         \
    "shots: [{from: [0.2, 0.3], to: [0.2, 0.7], count: 2, wavelet: {type: ricker, frequency: 1}}]\n"         \
    "receivers: [{from: [0.8, 0.2], to: [0.8, 0.9], count: 3}]\ntolerance: 1e-2\n"

enum { SHOTS = 2, SAMPLES = 51, COLUMNS = 3, CELLS = 6 };
static const double SPEEDS[CELLS] = {1, 1.1, 1.15, 1.05, 1.2, 1.3};

static pdw_status square_sum(void *context, int shot, size_t samples, int columns, const double *traces,
                             double *misfit, double *derivative, pdw_error *error) {
    (void)context, (void)shot, (void)error;
    for (size_t k = 0; k < samples * columns; k++) {
        *misfit += traces[k] * traces[k];
        derivative[k] = 2 * traces[k];
    }
    return PDW_OK;
}

/* Both grids are the one array. found[] = the misfit, and its derivative by the last value. */
static pdw_status find(const char *time, double change, double found[2], pdw_error *error) {
    const char *deck =
        text(SURVEY "materials: {default: {speed: &a {array: a, to: [1, 1]}, density: *a, q: 30}}\n"
                    "inversion: {speeds: [1, 1.4], memory: 2e4}\noutput: {sample: 0.05}\n"
                    "attenuation: {band: [0.5, 2], mechanisms: 1}\ntime: {%s}",
             time);
    double values[CELLS];
    memcpy(values, SPEEDS, sizeof values);
    values[CELLS - 1] += change;
    PDW_SCOPED(pdw_arrays_destroy) pdw_arrays *arrays = NULL;
    PDW_SCOPED(pdw_arrays_destroy) pdw_arrays *results = NULL;
    PDW_SCOPED(pdw_problem_destroy) pdw_problem *problem = NULL;
    PDW_TRY(pdw_arrays_create(&arrays, error));
    PDW_TRY(pdw_arrays_add(arrays, "a", 2, (size_t[]){2, 3}, values, error));
    PDW_TRY(pdw_problem_create(deck, arrays, &problem, error));
    PDW_TRY(pdw_problem_gradient_of(problem, square_sum, NULL, &results, error));
    const double *misfits = pdw_arrays_values(results, "misfit", NULL, NULL);
    found[0] = misfits[0] + misfits[1];
    found[1] = pdw_arrays_values(results, "speed", NULL, NULL)[CELLS - 1] +
               pdw_arrays_values(results, "density", NULL, NULL)[CELLS - 1];
    return PDW_OK;
}

TEST(a_misfit_of_the_callers_matches_its_central_difference) {
    const char *const times[] = {"end: 2.5, scheme: leapfrog-warped", "end: 2.5, scheme: pade8"};
    for (int k = 0; k < COUNT(times); k++) {
        pdw_error error;
        double found[3][2];
        for (int side = 0; side < 3; side++)
            assert_ok(find(times[k], 0.01 * (side - 1), found[side], &error));
        assert_near(found[1][1] / ((found[2][0] - found[0][0]) / 0.02), 1, 1e-2);
    }
}

static pdw_status attempt(void *context, pdw_error *error) {
    PDW_SCOPED(pdw_arrays_destroy) pdw_arrays *results = NULL;
    return pdw_problem_gradient_of(context, square_sum, NULL, &results, error);
}

TEST(each_failed_allocation_of_a_gradient_is_reported) {
    pdw_error error;
    PDW_SCOPED(pdw_arrays_destroy) pdw_arrays *arrays = NULL;
    PDW_SCOPED(pdw_problem_destroy) pdw_problem *problem = NULL;
    assert_ok(pdw_arrays_create(&arrays, &error));
    assert_ok(pdw_arrays_add(arrays, "a", 1, (size_t[]){CELLS}, SPEEDS, &error));
    assert_ok(pdw_problem_create("mesh: {interval: {from: 0, to: 1, cells: 1}, order: 2}\n"
                                 "materials: {default: {speed: &a {array: a, to: 1}, density: *a}}\n"
                                 "pml: {sides: left, layers: 1, thickness: 1, strength: 1}\n"
                                 "inversion: {speeds: [1, 2]}\nreceivers: {at: 0.7}\noutput: {sample: 2}\n"
                                 "sources: {at: 0, wavelet: {type: ricker, frequency: 0.5}}\n"
                                 "time: {end: 6, scheme: leapfrog-warped, tolerance: 0.01}",
                                 arrays, &problem, &error));
    fail_each_allocation(attempt, problem);
}

/* The command */

/* The scheme is named, since the outputs that are asked for could sway its choice. */
static const char *survey_deck(void) {
    pdw_error error;
    assert_ok(pdw_npy_write(scratch_path("speed.npy"), 2, (size_t[]){2, 3}, SPEEDS, &error));
    return write_text(
        "survey.yaml",
        SURVEY "materials: {default: {speed: {file: speed.npy, to: [1, 1]}}}\n"
               "time: {end: 1.5, scheme: leapfrog-warped}\noutput: {sample: 0.03, formats: [segy, npy]}");
}

static pdw_array gradient_against(pdw_pool *pool, const char *observed, const char *arguments) {
    const outcome run = try_deck("gradient", "found", survey_deck(), text("%s %s", observed, arguments));
    require(run.status == 0, "%s", run.err);
    pdw_error error;
    pdw_array array;
    assert_ok(pdw_array_read(pool, scratch_path("found/gradient_speed.npy"), NULL, &array, &error));
    assert_true(array.count[0] == 3 && array.count[1] == 2);
    return array;
}

TEST(every_format_of_observed_traces_gives_the_same_gradient) {
    PDW_SCRATCH(pool);
    const char *seen = run_deck(survey_deck(), "--set materials.default.speed=1.3");
    const char *longer = run_deck(survey_deck(), "--set materials.default.speed=1.3 --set time.end=1.56");
    const char *own = run_deck(survey_deck(), "");
    double all[SHOTS][SAMPLES][COLUMNS], misfit = 0;
    for (int shot = 0; shot < SHOTS; shot++) {
        const char *name = text("shots/shot_%d/traces.csv", shot);
        const table observed = read_table(seen, name), traces = read_table(own, name);
        for (int k = 0; k < SAMPLES; k++)
            for (int c = 0; c < COLUMNS; c++)
                misfit +=
                    0.03 / 2 * pow(cell(traces, k, c + 1) - (all[shot][k][c] = cell(observed, k, c + 1)), 2);
    }
    pdw_error error;
    assert_ok(
        pdw_npy_write(scratch_path("all.npy"), 3, (size_t[]){SHOTS, SAMPLES, COLUMNS}, all[0][0], &error));

    const pdw_array first = gradient_against(&pool, seen, "");
    const outcome sum =
        shell("awk -F, '{s += $2} END {printf \"%%.17g\", s}' %s", scratch_path("found/misfit.csv"));
    assert_near(strtod(sum.out, NULL) / misfit, 1, 1e-12);
    assert_near(summary_number(scratch_path("found"), "misfit") / misfit, 1, 1e-12);
    assert_int_equal(shell("test -s %s", scratch_path("found/gradient_speed.png")).status, 0);
    const char *const others[] = {scratch_path("all.npy"), text("%s/shots/*/traces.npy", seen),
                                  text("%s/traces.sgy", seen), text("%s/shots/*/traces.csv", longer)};
    for (int k = 0; k < COUNT(others); k++) {
        const pdw_array array = gradient_against(&pool, others[k], LEAN);
        for (int i = 0; i < CELLS; i++)
            assert_near(array.values[i], first.values[i], (k < 3 ? 1e-5 : 2e-2) * fabs(first.values[0]));
    }

    const struct {
        const char *observed, *arguments, *words;
    } faults[] = {{text("%s/traces.sgy", seen), "--set output.sample=0.02", "sample 1 is at t = 0.03"},
                  {seen, "--set time.end=2", "before time.end"},
                  {scratch_path("all.npy"), "--set time.end=1", "51 rows and 3 columns"},
                  {text("%s/shots/shot_0/traces.csv", seen), "", "of 1 shot, but the deck has 2"},
                  {text("%s %s", seen, seen), "", "more shots"},
                  {seen, "--set receivers.0.count=4", "no column 'receiver_3'"},
                  {text("%s/traces.sgy", seen), "--set receivers.0.count=4", "has 6 traces"}};
    for (int k = 0; k < COUNT(faults); k++) {
        const outcome run = try_deck("gradient", "refused", survey_deck(),
                                     text("%s %s", faults[k].observed, faults[k].arguments));
        require(run.status == 2 && strstr(run.err, faults[k].words), "%s", run.err);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_misfit_of_the_callers_matches_its_central_difference),
        cmocka_unit_test(each_failed_allocation_of_a_gradient_is_reported),
        cmocka_unit_test(every_format_of_observed_traces_gives_the_same_gradient),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
