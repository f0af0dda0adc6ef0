/* The search for the stable step. */
#include "acoustics/explicit/noise.h"
#include "acoustics/explicit/stiffness.h"
#include "tests/acoustics/explicit_runs.h"

/* The largest value in the state, from noise in all of it but P. Steady parts drift, but only as a power of
 * time. */
static double growth(problem *p, const char *scheme, double dt, long steps) {
    MARCHER(marcher, p, scheme, dt);
    const size_t size = pdw_space_state_size(p->space);
    double *noise = new_state(p), *grown = new_state(p);
    uint64_t seed = 7;
    for (size_t k = p->space->node_count; k < size; k++)
        noise[k] = pdw_noise(&seed);
    assert_ok(marcher->methods->import_state(marcher, 0, noise, &error));
    assert_ok(marcher->methods->settle(marcher, 0, &error));
    march(marcher, 0, steps, 0);
    assert_ok(marcher->methods->export_state(marcher, 0, grown, &error));
    return largest_difference(size, grown, new_state(p));
}

TEST(the_stable_step_is_stable_and_two_percent_more_is_not) {
    const pdw_wall_kind open = PDW_WALL_ABSORBING;
    const setting settings[] = {
        {.dimension = 1, .order = 1, .cells = 1},
        {.dimension = 1, .order = 7, .cells = 40, .walls = {open, open}},
        {.dimension = 1,
         .order = 4,
         .cells = 9,
         .layer_count = 2,
         .layers = {.thickness = 0.1, .strength = 3}},
        {.dimension = 1, .order = 3, .cells = 3, .quality = 5},
        {.dimension = 2, .order = 4, .cells = 5, .walls = {PDW_WALL_DIRICHLET}, .warped = true},
        {.dimension = 2, .order = 5, .cells = 3, .graded = true},
        {.dimension = 2, .order = 4, .cells = 4, .walls = {open, open, open, open}},
        {.dimension = 2, .order = 3, .cells = 3, .walls = {PDW_WALL_IMPEDANCE}},
        {.dimension = 2,
         .order = 2,
         .cells = 5,
         .layer_count = 2,
         .layers = {.thickness = 0.4, .strength = 2}},
        {.dimension = 2,
         .order = 4,
         .cells = 3,
         .layer_count = 1,
         .layers = {.thickness = 0.3, .strength = 2},
         .quality = 20}};
    for (int s = 0; s < COUNT(settings); s++)
        for (int k = 0; k < 2; k++) {
            PROBLEM(p, settings[s]);
            const double dt = stable_step(p, SCHEMES[k]);
            const double below = growth(p, SCHEMES[k], dt, 2000),
                         above = growth(p, SCHEMES[k], 1.02 * dt, 2000);
            require(below < 1e5 && above > 1e10, "setting %d, %s: grows by %g, and by %g with a longer step",
                    s, SCHEMES[k], below, above);
        }
}

/* The smallest elements lie in a corner, at a soft wall or not, or in the layers. */
TEST(the_stiffest_elements_give_the_stable_step_of_the_whole) {
    const setting settings[] = {{.dimension = 2, .order = 4, .cells = 9, .graded = true},
                                {.dimension = 2,
                                 .order = 3,
                                 .cells = 9,
                                 .graded = true,
                                 .walls = {PDW_WALL_DIRICHLET, 0, PDW_WALL_DIRICHLET}},
                                {.dimension = 2, .order = 3, .cells = 24, .warped = true},
                                {.dimension = 2,
                                 .order = 5,
                                 .cells = 9,
                                 .layer_count = 1,
                                 .layers = {.thickness = 0.01, .strength = 2}},
                                {.dimension = 1, .order = 6, .cells = 40, .graded = true}};
    for (int k = 0; k < COUNT(settings); k++) {
        PROBLEM(p, settings[k]);
        const double whole = stable_step(p, "leapfrog");
        assert_near(stable_step(p, "leapfrog-warped"), whole, 2e-3 * whole);
    }
}

TEST(lanczos_finds_the_frequency_of_a_mode) {
    PROBLEM(p, (setting){.dimension = 2, .order = 12, .cells = 2, .shots[0].initial_u = function_of(mode)});
    pdw_packing packing;
    pdw_lanczos_operator a;
    assert_ok(pdw_stiffness_init(&p->pool, p->space, &packing, &a, &error));
    pdw_lanczos lanczos;
    pdw_batching_pack(&packing.batching, state_after(p, "rk4", 1, 0, 0) + p->space->node_count, a.product);
    assert_ok(pdw_lanczos_run(&a, 5, &lanczos, &error));
    assert_near(lanczos.norm, 0.5, 1e-12);
    assert_near(lanczos.diagonal[0], 2 * M_PI * M_PI, 1e-10);
    assert_below(lanczos.beside[0], 1e-7);
    pdw_batching_pack(&packing.batching, new_state(p), a.product);
    assert_ok(pdw_lanczos_run(&a, 5, &lanczos, &error));
    assert_int_equal(lanczos.count, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_stable_step_is_stable_and_two_percent_more_is_not),
        cmocka_unit_test(the_stiffest_elements_give_the_stable_step_of_the_whole),
        cmocka_unit_test(lanczos_finds_the_frequency_of_a_mode),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
