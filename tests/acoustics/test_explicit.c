/* The explicit schemes against exact solutions. */
#include "tests/acoustics/explicit_runs.h"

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

FORMULA(mode_vx, -sin(M_PI *x) * cos(M_PI * y) * sin(M_SQRT2 * M_PI * t) / M_SQRT2)
FORMULA(along, sin(2 * M_PI * (x - t) + 1))
FORMULA(along_vx, -along(x, y, t))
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
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
