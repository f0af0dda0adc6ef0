#include "acoustics/element.h"
#include "acoustics/explicit/explicit.h"
#include "acoustics/explicit/noise.h"
#include "acoustics/explicit/stiffness.h"
#include "tests/support/allocation.h"
#include "tests/support/box_problem.h"
#include "tests/support/check.h"
#include "tests/support/files.h"
#include "tests/support/stepper.h"

#include <omp.h>

static pdw_error error;
static const char *const SCHEMES[] = {"leapfrog", "rk4", "gark4"};

#define MARCHER(name, p, ...)                                                                                \
    PDW_SCOPED(pdw_stepper_destroy) pdw_stepper *name##_stepper = new_stepper(p, __VA_ARGS__);               \
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *name = start(p, name##_stepper)

static double stable_step(const problem *p, const char *name) {
    const pdw_scheme scheme = scheme_named(name);
    double dt;
    assert_ok(pdw_explicit_stable_step(p->space, &scheme, &dt, &error));
    return dt;
}

static pdw_stepper *new_stepper(const problem *p, const char *name, double dt) {
    const pdw_scheme scheme = scheme_named(name);
    pdw_stepper *made;
    assert_ok(pdw_explicit_create(p->space, &scheme, dt, &made, &error));
    return made;
}

static pdw_marcher *start(problem *p, pdw_stepper *made) {
    pdw_marcher *marcher;
    assert_ok(made->start(made, p->survey, &marcher, &error));
    for (int shot = 0; shot < p->survey->shot_count; shot++) {
        double *state = new_state(p);
        assert_ok(pdw_survey_initial_state(p->survey, shot, state, &error));
        assert_ok(marcher->methods->import_state(marcher, shot, state, &error));
    }
    assert_ok(marcher->methods->settle(marcher, 0, &error));
    return marcher;
}

static void march(pdw_marcher *marcher, long from, long to, unsigned flags) {
    for (long step = from; step < to; step++)
        assert_ok(marcher->methods->step(marcher, step, flags, &error));
}

/* The worst error of the probes between all steps, and of U within the last and at its end; vx may be NULL.
 */
static double run_error(problem *p, const char *scheme, double end, long steps, formula *u, formula *vx) {
    const double dt = end / steps, theta = 0.3, y = p->given.dimension == 2 ? PROBE[1] : 0;
    MARCHER(marcher, p, scheme, dt);
    double most = 0, weights[PDW_MAX_BASIS], *field = new_state(p);
    for (long step = 0; step < steps; step++) {
        march(marcher, step, step + 1, step == steps - 1 ? PDW_STEP_FIELDS : 0);
        most = worse(most, probe_at(p, marcher, 0, theta) - u(PROBE[0], y, (step + theta) * dt));
        if (vx)
            most = worse(most, probe_at(p, marcher, 1, theta) - vx(PROBE[0], y, (step + theta) * dt));
    }
    marcher->methods->weights(marcher, theta, weights);
    assert_ok(marcher->methods->field(marcher, weights, 0, PDW_FIELD_U, field, &error));
    most = worse(most, field_error(p, field, u, (steps - 1 + theta) * dt));
    assert_ok(marcher->methods->field(marcher, NULL, 0, PDW_FIELD_U, field, &error));
    return worse(most, field_error(p, field, u, end));
}

static long stable_count(const problem *p, const char *scheme, double end) {
    return (long)ceil(end / stable_step(p, scheme));
}

static void assert_order(problem *p, const char *scheme, double end, double order, formula *u, formula *vx) {
    const long steps = (order > 2 ? 2 : 4) * stable_count(p, scheme, end);
    const double coarse = run_error(p, scheme, end, steps, u, vx),
                 fine = run_error(p, scheme, end, 2 * steps, u, vx);
    require(coarse < 0.02 && log2(coarse / fine) > order - 0.25, "%s: errors %.3g and %.3g", scheme, coarse,
            fine);
}

FORMULA(mode, cos(M_PI *x) * cos(M_PI * y) * cos(M_SQRT2 * M_PI * t))
FORMULA(mode_vx, -sin(M_PI *x) * cos(M_PI * y) * sin(M_SQRT2 * M_PI * t) / M_SQRT2)
FORMULA(along, sin(2 * M_PI * (x - t) + 1))
FORMULA(along_vx, -along(x, y, t))
/* A wave of direction (0.6, 0.8), with v = -direction u. */
FORMULA(slant, sin(4 * (0.6 * x + 0.8 * y - t) + 1))
FORMULA(slant_vx, -0.6 * slant(x, y, t))
FORMULA(slant_vy, -0.8 * slant(x, y, t))
FORMULA(slant_dx, 2.4 * cos(4 * (0.6 * x + 0.8 * y - t) + 1))
FORMULA(slant_flux, 0.8 * slant(x, y, t))
FORMULA(slant_impedance, (20 - 0.8) * slant(x, y, t))
FORMULA(pulse, exp(-25 * (t - 1) * (t - 1)))
FORMULA(slant_pulse, pulse(0, 0, t - 0.6 * x - 0.8 * y))

TEST(standing_modes_converge_at_each_schemes_order) {
    PROBLEM(p, (setting){.dimension = 2,
                         .order = 11,
                         .cells = 3,
                         .warped = true,
                         .shots[0].initial_u = function_of(mode)});
    for (int k = 0; k < COUNT(SCHEMES); k++)
        assert_order(p, SCHEMES[k], 0.5, k ? 4 : 2, mode, mode_vx);
}

TEST(every_order_carries_a_periodic_wave) {
    for (int order = 1; order <= PDW_MAX_ORDER; order++) {
        PROBLEM(p, (setting){
                       .dimension = 1,
                       .order = order,
                       .cells = 1 + 100 / order,
                       .periodic = true,
                       .shots[0] = {.initial_u = function_of(along), .initial_v[0] = function_of(along_vx)}});
        const double bound = fmax(1e-7, 3 * pow(0.04, order));
        assert_below(run_error(p, "rk4", 0.3, 2 * stable_count(p, "rk4", 0.3), along, along_vx), bound);
    }
}

/* Plain rk4 loses order to such data. */
TEST(dirichlet_neumann_flux_and_impedance_data_keep_the_order) {
    PROBLEM(p, (setting){.dimension = 2,
                         .order = 11,
                         .cells = 2,
                         .walls = {PDW_WALL_DIRICHLET, PDW_WALL_NEUMANN, PDW_WALL_FLUX, PDW_WALL_IMPEDANCE},
                         .data = {slant, slant_dx, slant_flux, slant_impedance},
                         .shots[0] = {.initial_u = function_of(slant),
                                      .initial_v = {function_of(slant_vx), function_of(slant_vy)}}});
    assert_order(p, "leapfrog", 0.4, 2, slant, slant_vx);
    assert_below(run_error(p, "gark4", 0.1, stable_count(p, "gark4", 0.1), slant, slant_vx), 1e-8);
}

TEST(a_driven_wave_leaves_through_an_absorbing_wall) {
    PROBLEM(p,
            (setting){.dimension = 1,
                      .order = 12,
                      .cells = 3,
                      .walls = {PDW_WALL_DIRICHLET, PDW_WALL_ABSORBING},
                      .data = {along},
                      .shots[0] = {.initial_u = function_of(along), .initial_v[0] = function_of(along_vx)}});
    assert_order(p, "leapfrog", 1.3, 2, along, along_vx);
    assert_order(p, "rk4", 1.3, 3, along, along_vx);
    assert_order(p, "gark4", 1.3, 4, along, along_vx);
    const long steps = stable_count(p, "rk4", 1.3);
    assert_below(run_error(p, "gark4", 1.3, steps, along, NULL),
                 run_error(p, "rk4", 1.3, steps, along, NULL) / 3);
}

/* u = (1 / 2 pi) integral over s > 0 of pulse'(t - r cosh s). */
static double radiated(double x, double y, double t) {
    const double r = hypot(x - SOURCE[0], y - SOURCE[1]), ds = 0.02;
    double sum = 0;
    for (int k = 0; k < 150; k++) {
        const double when = t - r * cosh((k + 0.5) * ds);
        sum -= 50 * (when - 1) * pulse(0, 0, when);
    }
    return sum * ds / (2 * M_PI);
}

TEST(a_point_source_radiates_through_the_layers) {
    PROBLEM(p, (setting){.dimension = 2,
                         .order = 8,
                         .cells = 4,
                         .layer_count = 2,
                         .layers = {.thickness = 0.6, .strength = 2},
                         .wavelet = pulse});
    for (int k = 0; k < COUNT(SCHEMES); k++) {
        const double dt = stable_step(p, SCHEMES[k]);
        MARCHER(marcher, p, SCHEMES[k], dt);
        double most = 0;
        for (long step = 0; step * dt < 3; step++) {
            march(marcher, step, step + 1, 0);
            most =
                worse(most, probe_at(p, marcher, 0, 0.5) - radiated(PROBE[0], PROBE[1], (step + 0.5) * dt));
        }
        assert_below(most, 1e-3);
    }
}

TEST(a_plane_wave_enters_through_layers_and_through_walls) {
    const pdw_plane_wave wave = {.direction = {0.6, 0.8}, .wavelet = function_of(pulse)};
    const pdw_wall_kind open = PDW_WALL_ABSORBING;
    PROBLEM(layered, (setting){.dimension = 2,
                               .order = 9,
                               .cells = 3,
                               .layer_count = 1,
                               .layers = {0.3, 0.3, 1},
                               .shots[0].incident = &wave});
    PROBLEM(walled, (setting){.dimension = 2,
                              .order = 9,
                              .cells = 3,
                              .walls = {open, open, open, open},
                              .shots[0].incident = &wave});
    assert_order(layered, "leapfrog", 1.7, 2, slant_pulse, NULL);
    assert_order(walled, "leapfrog", 1.7, 2, slant_pulse, NULL);
    assert_below(run_error(layered, "gark4", 1.7, stable_count(layered, "gark4", 1.7), slant_pulse, NULL),
                 1e-5);
    assert_below(run_error(walled, "gark4", 1.7, stable_count(walled, "gark4", 1.7), slant_pulse, NULL),
                 1e-5);
}

TEST(energy_is_exact_and_decays_as_q_says) {
    setting s = {.dimension = 1,
                 .order = 10,
                 .cells = 3,
                 .periodic = true,
                 .shots[0] = {.initial_u = function_of(along), .initial_v[0] = function_of(along_vx)}};
    PROBLEM(lossless, s);
    s.quality = 50;
    PROBLEM(lossy, s);
    for (int k = 0; k < COUNT(SCHEMES); k++) {
        MARCHER(keeping, lossless, SCHEMES[k], 0.002);
        assert_near(keeping->energy[0], 0.5, 1e-12);
        march(keeping, 0, 123, PDW_STEP_ENERGY);
        assert_near(keeping->energy[0], 0.5, k ? 1e-10 : 1e-7);
        MARCHER(losing, lossy, SCHEMES[k], 0.002);
        march(losing, 0, 1500, PDW_STEP_ENERGY);
        const double before = losing->energy[0];
        march(losing, 1500, 3500, PDW_STEP_ENERGY);
        assert_near(2 * M_PI * 4 / log(before / losing->energy[0]), 50, 1);
    }
}

/* Layers, loss, distinct elements and two shots. */
static setting crowded(int order, int cells) {
    return (setting){.dimension = 2,
                     .order = order,
                     .cells = cells,
                     .layer_count = 1,
                     .layers = {.thickness = 0.4, .strength = 1},
                     .warped = true,
                     .quality = 10,
                     .shot_count = 2,
                     .wavelet = slant,
                     .shots = {{.initial_v[0] = function_of(mode)}, {.initial_u = function_of(mode)}}};
}

/* The same with walls and their data in place of the layers. */
static setting walled_in(int order, int cells) {
    setting s = crowded(order, cells);
    s.layer_count = 0;
    memcpy(s.walls,
           (pdw_wall_kind[]){PDW_WALL_DIRICHLET, PDW_WALL_NEUMANN, PDW_WALL_FLUX, PDW_WALL_ABSORBING},
           sizeof s.walls);
    s.data[0] = s.data[1] = s.data[2] = s.data[3] = slant;
    return s;
}

static double *state_after(problem *p, const char *scheme, double dt, long steps, int shot) {
    MARCHER(marcher, p, scheme, dt);
    march(marcher, 0, steps, 0);
    double *exported = new_state(p);
    assert_ok(marcher->methods->export_state(marcher, shot, exported, &error));
    return exported;
}

TEST(leapfrog_is_second_order_in_every_variable_with_layers_and_loss) {
    for (int k = 0; k < 2; k++) {
        PROBLEM(p, (k ? walled_in : crowded)(3, 3));
        const size_t size = pdw_space_state_size(p->space);
        const double *exact = state_after(p, "gark4", 0.002, 200, 0);
        const double coarse = largest_difference(size, state_after(p, "leapfrog", 0.004, 100, 0), exact),
                     fine = largest_difference(size, state_after(p, "leapfrog", 0.002, 200, 0), exact);
        assert_near(log2(coarse / fine), 2, 0.05);
    }
}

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
        cmocka_unit_test(standing_modes_converge_at_each_schemes_order),
        cmocka_unit_test(every_order_carries_a_periodic_wave),
        cmocka_unit_test(dirichlet_neumann_flux_and_impedance_data_keep_the_order),
        cmocka_unit_test(a_driven_wave_leaves_through_an_absorbing_wall),
        cmocka_unit_test(a_point_source_radiates_through_the_layers),
        cmocka_unit_test(a_plane_wave_enters_through_layers_and_through_walls),
        cmocka_unit_test(energy_is_exact_and_decays_as_q_says),
        cmocka_unit_test(leapfrog_is_second_order_in_every_variable_with_layers_and_loss),
        cmocka_unit_test(the_stable_step_is_stable_and_two_percent_more_is_not),
        cmocka_unit_test(the_stiffest_elements_give_the_stable_step_of_the_whole),
        cmocka_unit_test(resuming_and_flags_change_no_bit_and_exports_only_round),
        cmocka_unit_test(a_warped_run_can_go_back_to_an_earlier_state),
        cmocka_unit_test(a_shot_ignores_the_others),
        cmocka_unit_test(threads_change_no_bit),
        cmocka_unit_test(instruction_sets_step_alike),
        cmocka_unit_test(lanczos_finds_the_frequency_of_a_mode),
        cmocka_unit_test(a_source_that_is_not_finite_stops_the_step),
        cmocka_unit_test(want_of_memory_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
