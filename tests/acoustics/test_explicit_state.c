/* What must not change an explicit marcher's state, and how it fails. */
#include "tests/acoustics/explicit_runs.h"
#include "tests/support/allocation.h"

#include <omp.h>

static void assert_same_state(const problem *p, const pdw_marcher *one, const pdw_marcher *other) {
    assert_memory_equal(one->raw, other->raw, one->raw_count * sizeof(double));
    assert_memory_equal(one->integrals, other->integrals, p->survey->signal_count * sizeof(double));
    assert_memory_equal(one->probes, other->probes,
                        sizeof(double) * one->basis_count * p->survey->shot_count * 2);
}

TEST(resuming_and_flags_change_no_bit_and_exports_only_round) {
    for (int k = 0; k < 2 * COUNT(SCHEMES); k++) {
        PROBLEM(p, (k % 2 ? walled_in : crowded)(4, 3));
        MARCHER(whole, p, SCHEMES[k / 2], 0.003);
        MARCHER(resumed, p, SCHEMES[k / 2], 0.003);
        MARCHER(imported, p, SCHEMES[k / 2], 0.003);
        march(whole, 0, 9, PDW_STEP_FIELDS | PDW_STEP_ENERGY | PDW_STEP_LAST);
        memcpy(resumed->raw, whole->raw, whole->raw_count * sizeof(double));
        for (int shot = 0; shot < 2; shot++)
            assert_ok(imported->methods->import_state(
                imported, shot, state_after(p, SCHEMES[k / 2], 0.003, 9, shot), &error));
        for (int copy = 0; copy < 2; copy++) {
            pdw_marcher *marcher = copy ? imported : resumed;
            memcpy(marcher->integrals, whole->integrals, p->survey->signal_count * sizeof(double));
            assert_ok(marcher->methods->settle(marcher, 9, &error));
            assert_below(largest_difference(2, marcher->energy, whole->energy), 1e-13);
            const long allocations = allocation_count();
            march(marcher, 9, 12, 0);
            assert_int_equal(allocation_count(), allocations);
        }
        march(whole, 9, 12, PDW_STEP_FIELDS | PDW_STEP_ENERGY);
        assert_same_state(p, whole, resumed);
        assert_below(largest_difference(whole->basis_count * 4, whole->probes, imported->probes), 1e-12);
    }
}

FORMULA(burst, exp(-pow(50 * t - 4, 2)))

/* At the earlier state most elements have not been reached. */
TEST(a_warped_run_can_go_back_to_an_earlier_state) {
    PROBLEM(p, (setting){
                   .dimension = 1, .order = 4, .cells = 200, .walls = {PDW_WALL_DIRICHLET}, .data = {burst}});
    PDW_SCOPED(pdw_stepper_destroy) pdw_stepper *made = NULL;
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *marcher = NULL;
    assert_ok(pdw_explicit_create_warped(p->space, 5e-4, (pdw_warp){0.2, 10}, 1, false, &made, &error));
    assert_ok(made->start(made, p->survey, &marcher, &error));
    assert_ok(marcher->methods->settle(marcher, 0, &error));
    const size_t bytes = marcher->raw_count * sizeof(double);
    march(marcher, 0, 200, 0);
    const double *early = memcpy(keep_numbers(marcher->raw_count), marcher->raw, bytes);
    march(marcher, 200, 1000, 0);
    const double *late = memcpy(keep_numbers(marcher->raw_count), marcher->raw, bytes);
    memcpy(marcher->raw, early, bytes);
    assert_ok(marcher->methods->settle(marcher, 200, &error));
    march(marcher, 200, 1000, 0);
    assert_memory_equal(marcher->raw, late, bytes);
}

TEST(a_shot_ignores_the_others) {
    setting s = walled_in(4, 3);
    PROBLEM(both, s);
    PROBLEM(second, (setting){.dimension = 2,
                              .order = 4,
                              .cells = 3,
                              .walls = {s.walls[0], s.walls[1], s.walls[2], s.walls[3]},
                              .warped = true,
                              .quality = s.quality,
                              .shots[0] = s.shots[1]});
    for (int k = 0; k < COUNT(SCHEMES); k++)
        assert_memory_equal(state_after(both, SCHEMES[k], 0.003, 9, 1),
                            state_after(second, SCHEMES[k], 0.003, 9, 0),
                            pdw_space_state_size(both->space) * sizeof(double));
}

TEST(threads_change_no_bit) {
    const int threads = omp_get_max_threads();
    setting s = crowded(8, 19);
    s.warped = false;
    PROBLEM(p, s);
    for (int k = 0; k < 2; k++) {
        MARCHER(alone, p, SCHEMES[k], 1e-4);
        MARCHER(shared, p, SCHEMES[k], 1e-4);
        omp_set_num_threads(1);
        march(alone, 0, 3, PDW_STEP_ENERGY);
        omp_set_num_threads(3);
        march(shared, 0, 3, PDW_STEP_ENERGY);
        assert_same_state(p, alone, shared);
        assert_memory_equal(alone->energy, shared->energy, 2 * sizeof(double));
    }
    omp_set_num_threads(threads);
}

TEST(instruction_sets_step_alike) {
    PROBLEM(p, crowded(5, 3));
    for (int k = 0; k < 2; k++) {
        const double *widest = state_after(p, SCHEMES[k], 0.003, 20, 0);
        for (int set = 0; set < 2; set++) {
            setenv("PADEWAVE_SIMD", set ? "avx2" : "portable", 1);
            assert_below(largest_difference(pdw_space_state_size(p->space),
                                            state_after(p, SCHEMES[k], 0.003, 20, 0), widest),
                         1e-12);
        }
        unsetenv("PADEWAVE_SIMD");
    }
}

FORMULA(failing, t < 0.01 ? 0 : NAN)

TEST(a_source_that_is_not_finite_stops_the_step) {
    PROBLEM(p, (setting){.dimension = 1, .order = 2, .cells = 2, .wavelet = failing});
    for (int k = 0; k < COUNT(SCHEMES); k++) {
        MARCHER(marcher, p, SCHEMES[k], 0.1);
        assert_raises(PDW_FAILED, "not finite", marcher->methods->step(marcher, 0, 0, &error));
    }
}

static pdw_status set_up(void *context, pdw_error *failure) {
    const pdw_survey *survey = context;
    const pdw_scheme scheme = scheme_named("rk4");
    PDW_SCOPED(pdw_stepper_destroy) pdw_stepper *made = NULL;
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *marcher = NULL;
    double dt;
    PDW_TRY(pdw_explicit_stable_step(survey->space, &scheme, &dt, failure));
    PDW_TRY(pdw_explicit_create(survey->space, &scheme, dt, &made, failure));
    return made->start(made, survey, &marcher, failure);
}

TEST(want_of_memory_is_reported) {
    PROBLEM(p, crowded(2, 1));
    fail_each_allocation(set_up, p->survey);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(resuming_and_flags_change_no_bit_and_exports_only_round),
        cmocka_unit_test(a_warped_run_can_go_back_to_an_earlier_state),
        cmocka_unit_test(a_shot_ignores_the_others),
        cmocka_unit_test(threads_change_no_bit),
        cmocka_unit_test(instruction_sets_step_alike),
        cmocka_unit_test(a_source_that_is_not_finite_stops_the_step),
        cmocka_unit_test(want_of_memory_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
