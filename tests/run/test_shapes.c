/* Shapes in a box, against exact solutions. */
#include "tests/run/jobs.h"
#include "tests/support/bessel.h"
#include "tests/support/cylinder.h"
#include "tests/support/strata.h"

#include <stdlib.h>

static const pulse WAVELET = {RICKER, 0.5, 3.6};
static const double END = 9;
static const cylinder DISC = {{0.1, -0.05}, 0.6, {1, 2}, {1, 1.5}, {-1.1, 0.5}, .receiver = {1.2, 0.3}};

#define RICKER_WAVELET "{type: ricker, frequency: 0.5}"
#define CIRCLE "circle: {centre: [0.1, -0.05], radius: 0.6}"
#define WATER "{density: 1, speed: 1}"
#define ROCK "{density: 2, speed: 1.5}"

/* The shapes begin on line 3. */
static const char *deck_of(const char *shapes, const char *materials, double tolerance) {
    return text("mesh:\n  box: {from: [-1.5, -1], to: [1.5, 1]}\n  shapes: [%s]\n"
                "materials: {default: " WATER ", %s}\npml: true\n"
                "sources: [{at: [-1.1, 0.5], wavelet: " RICKER_WAVELET "}]\n"
                "receivers: [{at: [1.2, 0.3]}]\ntime: {end: %g}\ntolerance: %g\n",
                shapes, materials, END, tolerance);
}

static void assert_meets(const char *folder, exact_signal exact, double bound) {
    const table traces = read_table(folder, "traces.csv");
    assert_below(column_error(traces, 1, signal_trace(&exact, PRESSURE, traces)), bound);
    assert_string_equal(summary_warnings(folder), "[]");
}

static exact_signal around(cylinder disc) {
    return laplace_invert(WAVELET, END, cylinder_response, &disc);
}

static double area_of(const char *shapes, const char *materials) {
    const outcome check = try_deck("check", "area", deck_of(shapes, materials, 1e-3), "");
    require(check.status == 0 && !*check.err, "%s: %s", shapes, check.err);
    return strtod(strstr(check.out, "quality   area") + 14, NULL);
}

/* A rigid or a soft cylinder is the limit of a heavy or a light one. */
TEST(fluid_rigid_and_soft_cylinders_match_their_series) {
    assert_meets(run_deck(deck_of("{name: rod, " CIRCLE "}", "rod: " ROCK, 1e-7), ""), around(DISC), 1e-7);
    for (int is_soft = 0; is_soft < 2; is_soft++) {
        cylinder limit = DISC;
        limit.density[1] = is_soft ? 1e-13 : 1e13;
        assert_meets(run_deck(deck_of("{name: rod, hole: true, " CIRCLE "}", "", 1e-7),
                              is_soft ? "--set boundaries.rod=soft" : "--set boundaries.default=soft"),
                     around(limit), 1e-7);
    }
}

TEST(a_soft_wire_far_thinner_than_an_element_is_not_lost) {
    cylinder wire = DISC;
    wire.radius = 1e-4;
    wire.density[1] = 1e-20;
    assert_meets(
        run_deck(deck_of("{name: wire, hole: true, circle: {center: [0.1, -0.05], radius: 1e-4}}", "", 1e-3),
                 "--set boundaries.wire=soft"),
        around(wire), 1e-3);
}

/* Under other names, they are all of the water or of the rod. */
TEST(shapes_that_overlap_and_touch_add_up_to_a_cylinder) {
    const char *shapes = "{name: pool, ellipse: {centre: [0.5, 0.3], radii: [0.6, 0.2], angle: 40}},"
                         "{name: pool, circle: {centre: [-0.8, -0.05], radius: 0.3}},"
                         "{name: rod, rectangle: {from: [-0.2, -0.3], to: [0.4, 0.8]}},"
                         "{name: default, rectangle: {from: [-0.3, -0.4], to: [0.45, 0.9]}},"
                         "{name: rod, " CIRCLE "},"
                         "{name: core, polygon: [[0.1, -0.05], [0.7, -0.05], [0.2, -0.4]]}";
    assert_meets(run_deck(deck_of(shapes, "pool: " WATER ", rod: " ROCK ", core: " ROCK, 1e-4), ""),
                 around(DISC), 1e-4);
}

TEST(holes_take_their_exact_areas) {
    write_text("floor.csv", "x,y\n1,-0.8\n0,-0.4\n-1,-0.8\n");
    const struct {
        const char *shapes;
        double area;
    } cases[] = {
        {"{name: h, hole: true, ellipse: {centre: [0, -1], radii: [0.7, 0.2], angle: 65}}", M_PI * 0.07},
        {"{name: h, hole: true, polygon: [[0, 0], [0, 0.6], [0.2, 0.2], [0.9, 0], [0, 0]]}", 0.15},
        {"{name: h, hole: true, below: {file: floor.csv}}", 1},
        {"{name: h, hole: true, above: 0.8 + 0.1*sin(3*x) + 0.05*abs(x)}", 0.6 - 0.05 * 2.25},
        {"{name: h, hole: true, circle: {centre: [0, 0], radius: 0.5}}," /* two halves of a lens are shared */
         "{name: g, hole: true, circle: {centre: [0.5, 0], radius: 0.5}}",
         (4 * M_PI / 3 + sqrt(3) / 2) / 4},
        {"{name: h, hole: true, " CIRCLE "}, {name: default, above: -0.05}", M_PI * 0.18}};
    for (int k = 0; k < COUNT(cases); k++)
        assert_near(area_of(cases[k].shapes, ""), 6 - cases[k].area, 2e-9);
}

TEST(holes_that_touch_let_nothing_through) {
    const char *const walls[] = {"{name: h, hole: true, rectangle: {from: [-0.5, 0], to: [0, 2]}},"
                                 "{name: h, hole: true, rectangle: {from: [0, -2], to: [0.5, 0]}}",
                                 "{name: h, hole: true, circle: {centre: [0.3, 0.7], radius: 0.7}},"
                                 "{name: h, hole: true, circle: {centre: [0.3, -0.7], radius: 0.7}}"};
    for (int k = 0; k < COUNT(walls); k++) {
        const table traces =
            read_table(run_deck(deck_of(walls[k], "", 1e-2), "--set pml=false"), "traces.csv");
        for (int row = 0; row < traces.rows; row++)
            assert_near(cell(traces, row, 1), 0, 0);
    }
}

TEST(a_bed_and_a_rigid_floor_run_on_into_the_pml) {
    const stratum layers[] = {{-0.3, 2, 1.5}, {1, 1, 1}};
    const strata medium = {2, layers, -0.7, 1e14, INFINITY, .source = {-1.1, 0.5}};
    assert_meets(run_deck(deck_of("{name: bed, rectangle: {from: [-1.5, -0.3], to: [9, -9]}},"
                                  "{name: floor, hole: true, below: -0.7}",
                                  "bed: " ROCK, 1e-5),
                          ""),
                 strata_signal(&medium, WAVELET, 1.2, 0.3, END), 1e-5);
}

TEST(a_slope_is_the_same_as_a_formula_a_table_and_a_material) {
    const table reference = read_table(
        run_deck(deck_of("", "", 1e-4), "--set 'materials.default={density: \"y < 0.2*x - 0.3 ? 2 : 1\", "
                                        "speed: \"y < 0.2*x - 0.3 ? 1.5 + (x > 0.4) : 1\"}'"),
        "traces.csv");
    const char *const slopes[] = {"{name: bed, below: 0.2*x - 0.3}",
                                  "{name: bed, below: [[-2, -0.7], [2, 0.1]]}"};
    for (int k = 0; k < COUNT(slopes); k++) {
        const char *folder =
            run_deck(deck_of(slopes[k], "bed: {density: 2, speed: 1.5 + (x > 0.4)}", 1e-4), "");
        assert_below(table_distance(read_table(folder, "traces.csv"), reference), 1e-4);
    }
}

static void pulsating(const void *context, double complex p, double complex out[3]) {
    (void)context;
    long double complex near[2], far[2];
    bessel_k(p * DISC.radius, 1, near);
    bessel_k(p * hypot(1.1, 0.35), 1, far);
    out[PRESSURE] += far[0] / near[0];
}

TEST(the_wall_of_a_hole_can_drive_the_wave) {
    assert_meets(run_deck(deck_of("{name: rod, hole: true, " CIRCLE "}", "", 1e-4),
                          "--set sources=null --set 'boundaries.rod={type: dirichlet, value: " RICKER_WAVELET
                          "}'"),
                 laplace_invert(WAVELET, END, pulsating, NULL), 1e-4);
}

TEST(a_run_with_shapes_resumes_but_not_with_other_shapes) {
    const char *deck = write_text(
        "stopped.yaml", text("%sboundaries: {gap: soft}\ninitial: {u: exp(-9*(x*x + y*y))}\n"
                             "output: {pictures: false, checkpoint: {steps: 2}}\n",
                             deck_of("{name: rod, " CIRCLE
                                     "}, {name: gap, hole: true, circle: {centre: [1, -1], radius: 0.3}}",
                                     "rod: " ROCK, 1e-2)));
    pdw_error error;
    assert_ok(run_job(deck, scratch_path("stopped"), false, 5, &error));
    assert_int_equal(
        try_deck("run", "stopped", deck, "--resume --set mesh.shapes.0.circle.radius=0.5").status, 2);
    assert_non_null(strstr(try_deck("run", "stopped", deck, "--resume").out, "as in the checkpoint"));
    assert_same_results(scratch_path("stopped"), run_into("whole", deck, ""));
}

TEST(bad_shapes_are_refused_with_their_line_and_cause) {
    static const char *const cases[][3] = {
        {"{name: rod}", "", "circle"},
        {"{" CIRCLE "}", "", "'name' is missing"},
        {"{name: rod, circle: {centre: [0, 0], radius: -1}}", "", "radius: must be positive"},
        {"{name: rod, ellipse: {centre: [0, 0], radii: 1}}", "", "expected two radii"},
        {"{name: rod, polygon: [[0, 0], [1, 1]]}", "", "expected from 3 to"},
        {"{name: rod, polygon: [[0, 0], [1, 1], [1, 0], [0, 1]]}", "", "in order around it"},
        {"{name: rod, rectangle: {from: [0, 0], to: [1, 0]}}", "", "encloses no area"},
        {"{name: rod, below: [[0, 0], [1, 0], [0.5, 1], [2, 0]]}", "", "x turns back at point 3"},
        {"{name: rod, below: sqrt(x)}", "", "no finite value at x = -1.49"},
        {"{name: rod, below: x + y}", "", "below"},
        {"{name: rood, " CIRCLE "}", "", "'rood' has no material"},
        {"{name: rod, hole: true, " CIRCLE "}", "", "cannot have a material"},
        {"{name: top, hole: true, " CIRCLE "}", "", "cannot be named 'top'"},
        {"{name: rod, " CIRCLE "}, {name: rod, hole: true, below: 0}", "", "both a hole and a region"},
        {"{name: rod, " CIRCLE "}, {name: all, hole: true, below: 5}", "", "leave nothing of the box"},
        {"{name: rod, " CIRCLE "}", "--set mesh.box.cells=4", "leave out the box's 'cells'"}};
    for (int k = 0; k < COUNT(cases); k++) {
        const outcome run = try_deck("check", "bad", deck_of(cases[k][0], "rod: " ROCK, 1e-2), cases[k][1]);
        assert_ends_with(run, 2, cases[k][2]);
        assert_ends_with(run, 2, "bad.yaml:3: ");
    }
}

TEST(shapes_that_are_not_in_the_mesh_get_a_warning) {
    static const char *const cases[][2] = {
        {"{name: rod, circle: {centre: [5, 0], radius: 1}}",
         "lost.yaml:3: the shape 'rod' lies outside the box"},
        {"{name: rod, " CIRCLE "}, {name: default, below: 0.9}", "lost.yaml:3: nothing of the shape 'rod'"}};
    for (int k = 0; k < COUNT(cases); k++)
        assert_ends_with(try_deck("check", "lost", deck_of(cases[k][0], "rod: " ROCK, 1e-2), ""), 0,
                         cases[k][1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fluid_rigid_and_soft_cylinders_match_their_series),
        cmocka_unit_test(a_soft_wire_far_thinner_than_an_element_is_not_lost),
        cmocka_unit_test(shapes_that_overlap_and_touch_add_up_to_a_cylinder),
        cmocka_unit_test(holes_take_their_exact_areas),
        cmocka_unit_test(holes_that_touch_let_nothing_through),
        cmocka_unit_test(a_bed_and_a_rigid_floor_run_on_into_the_pml),
        cmocka_unit_test(a_slope_is_the_same_as_a_formula_a_table_and_a_material),
        cmocka_unit_test(the_wall_of_a_hole_can_drive_the_wave),
        cmocka_unit_test(a_run_with_shapes_resumes_but_not_with_other_shapes),
        cmocka_unit_test(bad_shapes_are_refused_with_their_line_and_cause),
        cmocka_unit_test(shapes_that_are_not_in_the_mesh_get_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
