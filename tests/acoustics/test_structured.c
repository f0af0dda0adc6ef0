/* The steps on structured meshes, against those for any mesh. Undriven, warped leapfrog is plain leapfrog. */
#include "acoustics/explicit/explicit.h"
#include "acoustics/explicit/noise.h"
#include "acoustics/explicit/packing.h"
#include "tests/support/box_problem.h"
#include "tests/support/check.h"
#include "tests/support/files.h"
#include "tests/support/stepper.h"

#include <omp.h>

static pdw_error error;

FORMULA(rippled, 1 + 0.3 * sin(3 * x + 1) * cos(2 * y))

static void vary_mu(problem *p) {
    pdw_survey_destroy(&p->survey);
    pdw_space_destroy(&p->space);
    p->medium.mu = function_of(rippled);
    p->medium.mu.varies_in_time = false;
    assert_ok(pdw_space_create(&p->model, NULL, &p->space, &error));
    assert_ok(pdw_survey_create(p->space, 1, p->given.shots, 2, p->probes, NULL, &p->survey, &error));
}

static bool is_structured(problem *p, bool is_single) {
    pdw_packing packing;
    assert_ok(pdw_packing_init_for_leaps(&p->pool, p->space, 1e-3, is_single, &packing, &error));
    return packing.structure;
}

typedef enum { PLAIN, DOUBLE, SINGLE } kind;

/* Takes steps from a state. Returns the new one, followed by the energy and the probe of U. */
static double *advance(problem *p, kind k, const double *from, long steps) {
    const double dt = pdw_leapfrog_step_bounds(p->space).sure;
    const pdw_scheme leapfrog = scheme_named("leapfrog");
    PDW_SCOPED(pdw_stepper_destroy) pdw_stepper *made = NULL;
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *marcher = NULL;
    assert_ok(k == PLAIN ? pdw_explicit_create(p->space, &leapfrog, dt, &made, &error)
                         : pdw_explicit_create_warped(p->space, dt, (pdw_warp){0, 10}, 99 * dt, k == SINGLE,
                                                      &made, &error));
    assert_ok(made->start(made, p->survey, &marcher, &error));
    assert_ok(marcher->methods->import_state(marcher, 0, from, &error));
    assert_ok(marcher->methods->settle(marcher, 0, &error));
    marcher->listener = pdw_ignore_probes;
    for (long step = 0; step < steps; step++)
        assert_ok(marcher->methods->step(marcher, step, step == steps - 1 ? PDW_STEP_ENERGY : 0, &error));
    const size_t size = pdw_space_state_size(p->space);
    double *state = keep_numbers(size + 2);
    assert_ok(marcher->methods->export_state(marcher, 0, state, &error));
    state[size] = marcher->energy[0];
    state[size + 1] = marcher->probes[2];
    return state;
}

static double *noise_in_u(problem *p) {
    double *state = new_state(p);
    uint64_t seed = 1;
    for (int node = 0; node < p->space->node_count; node++)
        state[p->space->node_count + node] = pdw_noise(&seed);
    return state;
}

/* The state goes from one kind of step to the other and back, so the layers' X must survive that too. */
static void assert_steps_agree(problem *p, kind k) {
    require(is_structured(p, k == SINGLE), "order %d is not structured", p->given.order);
    const size_t size = pdw_space_state_size(p->space),
                 fields = (size_t)(PDW_FIELD_Z + p->space->relaxation.count) * p->space->node_count;
    const double *first = advance(p, PLAIN, noise_in_u(p), 3), *wanted = advance(p, PLAIN, first, 11),
                 *got = advance(p, k, first, 11), bound = k == SINGLE ? 3e-5 : 1e-11;
    assert_below(largest_difference(fields, got, wanted), bound);
    assert_below(largest_difference(2, got + size, wanted + size), bound);
    assert_below(largest_difference(fields, advance(p, PLAIN, got, 3), advance(p, PLAIN, wanted, 3)), bound);
}

static setting layered(int order, int cells) {
    return (setting){.dimension = 2,
                     .order = order,
                     .cells = cells,
                     .layer_count = 1,
                     .layers = {.thickness = 0.1, .strength = 2}};
}

TEST(every_order_steps_as_on_any_mesh) {
    static const char *const SETS[] = {"portable", "avx2", "avx512"};
    for (int order = 1; order <= PDW_MAX_ORDER; order++) {
        PROBLEM(closed, (setting){.dimension = 2, .order = order, .cells = 6});
        PROBLEM(open, layered(order, 4));
        setenv("PADEWAVE_SIMD", SETS[order % 3], 1);
        for (kind k = DOUBLE; k <= SINGLE; k++) {
            assert_steps_agree(closed, k);
            assert_steps_agree(open, k);
        }
    }
    unsetenv("PADEWAVE_SIMD");
}

/* Rows that fill their batches exactly, and that spill over by one cell. */
TEST(walls_loss_and_varying_density_step_as_on_any_mesh) {
    for (int cells = 13; cells <= 34; cells += cells == 16 ? 17 : 1)
        for (int variant = 0; variant < 4; variant++) {
            setting s = variant % 2
                            ? layered(3, cells)
                            : (setting){.dimension = 2,
                                        .order = 4,
                                        .cells = cells,
                                        .walls = {PDW_WALL_ABSORBING, PDW_WALL_DIRICHLET, PDW_WALL_IMPEDANCE,
                                                  variant ? PDW_WALL_DIRICHLET : 0}};
            s.quality = variant < 2 ? 0 : 10;
            PROBLEM(p, s);
            if (cells % 2)
                vary_mu(p);
            assert_steps_agree(p, DOUBLE);
            assert_steps_agree(p, SINGLE);
        }
}

TEST(other_meshes_are_not_taken_for_structured) {
    const setting settings[] = {{.dimension = 2, .order = 3, .cells = 9, .periodic = true},
                                {.dimension = 2, .order = 3, .cells = 9, .warped = true},
                                {.dimension = 2, .order = 3, .cells = 9, .graded = true},
                                {.dimension = 2, .order = 3, .cells = 2},
                                {.dimension = 1, .order = 3, .cells = 40}};
    for (int k = 0; k < COUNT(settings); k++) {
        PROBLEM(p, settings[k]);
        require(!is_structured(p, false), "setting %d", k);
    }
}

TEST(threads_change_no_bit) {
    PROBLEM(p, layered(4, 70));
    const int threads = omp_get_max_threads();
    const double *noise = noise_in_u(p);
    omp_set_num_threads(1);
    const double *alone = advance(p, SINGLE, noise, 23);
    for (int count = 2; count <= 5; count += 3) {
        omp_set_num_threads(count);
        assert_memory_equal(advance(p, SINGLE, noise, 23), alone,
                            (pdw_space_state_size(p->space) + 2) * sizeof(double));
    }
    omp_set_num_threads(threads);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_order_steps_as_on_any_mesh),
        cmocka_unit_test(walls_loss_and_varying_density_step_as_on_any_mesh),
        cmocka_unit_test(other_meshes_are_not_taken_for_structured),
        cmocka_unit_test(threads_change_no_bit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
