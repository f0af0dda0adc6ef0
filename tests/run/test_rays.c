/* Rays on the domain's raster, against those of two strata and of a steady rise in speed. */
#include "plan/plan.h"
#include "plan/rays.h"
#include "tests/support/check.h"

enum { ROWS = 400 };

static double speeds[ROWS];

/* A column of depth 4 under the side PDW_TOP. */
static pdw_domain strata(double (*speed)(double depth)) {
    for (int k = 0; k < ROWS; k++)
        speeds[k] = speed(4 * (1 - (k + 0.5) / ROWS));
    return (pdw_domain){2, {0, -4}, {1, 0}, speed(0), speed(4), .counts = {1, ROWS}, .speeds = speeds};
}

static double step(double depth) {
    return depth < 1 ? 1 : 2;
}

static double film(double depth) {
    return depth > 1 && depth < 1.1 ? 2 : 1;
}

static double ramp(double depth) {
    return 1 + depth / 4;
}

/* The ray is an arc about the depth at which the speed would be 0. Its last part is too flat to count in
 * full. */
TEST(a_grazing_ray_in_a_steady_rise_is_an_arc) {
    const pdw_domain domain = strata(ramp);
    const double radius = 8, flat = radius * 3 / sqrt(10),
                 along = sqrt(radius * radius - 4 * 4) - sqrt(radius * radius - flat * flat) +
                         3 * (radius - flat);
    assert_near(pdw_critical_slope(&domain, PDW_BOTTOM, (double[]){0.5, -1e-3}), along / 4, 1e-4);
}

TEST(a_fast_floor_turns_waves_at_the_critical_distance) {
    const double shallow[2] = {0.5, -0.1};
    pdw_domain domain = strata(step);
    assert_near(pdw_turning_distance(&domain, PDW_TOP, shallow, 6, 0.9), 2 * tan(M_PI / 6), 1e-12);
    assert_true(isinf(pdw_turning_distance(&domain, PDW_TOP, shallow, 3, 0.9))); /* waves too long */
    assert_true(isinf(pdw_turning_distance(&domain, PDW_TOP, shallow, 6, 1.1))); /* too late */
    assert_true(
        isinf(pdw_turning_distance(&domain, PDW_TOP, (double[]){0.5, -2}, 6, 0))); /* below the floor */
    domain = strata(film);
    assert_true(isinf(pdw_turning_distance(&domain, PDW_TOP, shallow, 6, 0)));
}

/* Two dipoles have (2 k h) (2 k h') head-on, and 2 k h h' / r along the wall. */
TEST(a_soft_wall_favours_steep_waves_by_twice_the_phase_of_the_way) {
    const pdw_sounding one = {{0, -0.01}, 0.01, 6, INFINITY}, other = {{5, -0.02}, 0.02, 6, INFINITY};
    assert_near(pdw_ghost_favour(&one, &other), 2 * 6 * 5, 1e-2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_grazing_ray_in_a_steady_rise_is_an_arc),
        cmocka_unit_test(a_fast_floor_turns_waves_at_the_critical_distance),
        cmocka_unit_test(a_soft_wall_favours_steep_waves_by_twice_the_phase_of_the_way),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
