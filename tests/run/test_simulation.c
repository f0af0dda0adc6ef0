/* Decks through the public header. */
#include "padewave.h"
#include "tests/support/check.h"
#include "tests/support/runs.h"

#include <pthread.h>

/* u = cos(pi x) cos(pi y) cos(w t), with w = pi sqrt(2). */
static const char *standing_wave(void) {
    return write_text(
        "mode.yaml",
        "mesh: {box: {from: [0, 0], to: [1, 1], cells: 2}, order: 12}\ninitial: {u: cos(pi*x)*cos(pi*y)}\n"
        "receivers: [{name: corner, at: [0, 0]}]\ntime: {end: 3, scheme: pade20, steps: 12}\n");
}

TEST(traces_and_fields_are_right_between_steps) {
    pdw_error error;
    pdw_simulation *simulation;
    assert_ok(pdw_simulation_create(standing_wave(), NULL, &simulation, &error));
    const pdw_simulation_info *info = pdw_simulation_describe(simulation);
    assert_string_equal(info->trace_names[0], "corner");
    double *points = keep_numbers(2 * info->point_count), *u = keep_numbers(info->point_count),
           *v = keep_numbers(2 * info->point_count), trace;
    const double t = 1.13, w = M_PI * M_SQRT2;
    pdw_simulation_points(simulation, points);
    assert_ok(pdw_simulation_traces(simulation, t, 0, &trace, &error));
    assert_ok(pdw_simulation_field(simulation, t, 0, u, v, &error));
    assert_near(trace, cos(w * t), 1e-11);
    assert_int_equal(info->steps_done, 5);
    for (size_t k = 0; k < info->point_count; k++) {
        const double x = M_PI * points[2 * k], y = M_PI * points[2 * k + 1];
        assert_near(u[k], cos(x) * cos(y) * cos(w * t), 1e-11);
        assert_near(v[2 * k + 1], -cos(x) * sin(y) * sin(w * t) / M_SQRT2, 1e-10);
    }
    assert_raises(PDW_BAD_INPUT, "before the last step",
                  pdw_simulation_traces(simulation, 0.9, 0, &trace, &error));
    assert_raises(PDW_BAD_INPUT, "between 0 and the end",
                  pdw_simulation_traces(simulation, 3.1, 0, &trace, &error));
    while (!info->is_done)
        assert_ok(pdw_simulation_step(simulation, &error));
    assert_raises(PDW_BAD_INPUT, "reached its end", pdw_simulation_step(simulation, &error));
    pdw_simulation_destroy(&simulation);
}

typedef struct {
    const char *deck, *folder;
    pdw_status status;
} task;

static void *run_task(void *context) {
    task *t = context;
    t->status = pdw_run(t->deck, &(pdw_run_options){.folder = t->folder}, NULL);
    return NULL;
}

TEST(two_threads_run_decks_at_once_and_get_what_the_program_gets) {
    task tasks[2] = {{standing_wave(), scratch_path("one")}, {standing_wave(), scratch_path("two")}};
    pthread_t threads[2];
    for (int k = 0; k < 2; k++)
        assert_int_equal(pthread_create(&threads[k], NULL, run_task, &tasks[k]), 0);
    for (int k = 0; k < 2; k++)
        pthread_join(threads[k], NULL);
    const table expected = read_table(run_deck(standing_wave(), ""), "traces.csv");
    for (int k = 0; k < 2; k++) {
        assert_int_equal(tasks[k].status, PDW_OK);
        assert_true(table_distance(read_table(tasks[k].folder, "traces.csv"), expected) == 0);
    }
}

TEST(a_wrong_deck_is_a_status_and_a_message) {
    pdw_error error;
    assert_raises(
        PDW_BAD_INPUT, "ordr",
        pdw_run(standing_wave(),
                &(pdw_run_options){.overrides = (const char *[]){"mesh.ordr=3"}, .override_count = 1},
                &error));
    assert_raises(PDW_BAD_INPUT, "must not be NULL", pdw_run(NULL, NULL, &error));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(traces_and_fields_are_right_between_steps),
        cmocka_unit_test(two_threads_run_decks_at_once_and_get_what_the_program_gets),
        cmocka_unit_test(a_wrong_deck_is_a_status_and_a_message),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
