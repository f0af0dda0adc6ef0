/* Shapes in a box, against exact solutions. */
#include "output/npy.h"
#include "tests/run/jobs.h"
#include "tests/support/bessel.h"
#include "tests/support/cylinder.h"
#include "tests/support/strata.h"

#include <png.h>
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
        {"{name: h, hole: true, polygon: [[0, 3], [0, 0.1], [0.3, 0.2], [0.3, 3]]}," /* a slit stays open */
         "{name: h, hole: true, polygon: [[0, -3], [0, 0.0999], [0.3, 0.1999], [0.3, -3]]}",
         0.3 * 1.9999},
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

enum { COLUMNS = 151, ROWS = 101 };

/* The disc, in pixels of 0.02 that fill the box: 1 above a slanted line, and 2 below it. */
static int label_of(int column, int row) {
    const double x = -1.5 + 0.02 * column - DISC.centre[0], y = -1 + 0.02 * row - DISC.centre[1];
    return hypot(x, y) > DISC.radius ? 0 : y > 0.3 * x + 0.1 ? 1 : 2;
}

static void write_labels(const char *name, int (*label)(int column, int row)) {
    double *values = keep_numbers((size_t)ROWS * COLUMNS);
    for (int k = 0; k < ROWS * COLUMNS; k++)
        values[k] = label(k % COLUMNS, k / COLUMNS);
    pdw_error error;
    assert_ok(pdw_npy_write(scratch_path(name), 2, (size_t[]){ROWS, COLUMNS}, values, &error));
}

static const char *image_of(const char *file, const char *rest) {
    return text("{labels: {file: %s, from: [-1.5, -1], spacing: 0.02}, %s}", file, rest);
}

/* The trace is nearer to the disc's than to that of one which is a quarter of a pixel smaller. */
TEST(a_labelled_image_of_a_cylinder_scatters_like_one) {
    write_labels("disc.npy", label_of);
    const char *folder = run_deck(
        deck_of(image_of("disc.npy", "names: {1: cap, 2: base}"), "cap: " ROCK ", base: " ROCK, 1e-3), "");
    cylinder smaller = DISC;
    smaller.radius -= 0.005;
    const exact_signal exact = around(DISC), other = around(smaller);
    const table traces = read_table(folder, "traces.csv");
    assert_meets(folder, exact, column_error(traces, 1, signal_trace(&other, PRESSURE, traces)));
    assert_meets(folder, exact, 5e-3);
    int pixels = 0;
    for (int k = 0; k < ROWS * COLUMNS; k++)
        pixels += label_of(k % COLUMNS, k / COLUMNS) > 0;
    assert_near(area_of(image_of("disc.npy", "names: {1: h, 2: g}, hole: true"), ""), 6 - pixels * 4e-4,
                2e-3);
}

TEST(pictures_in_grey_colour_or_a_palette_stand_upright) {
    write_labels("disc.npy", label_of);
    const char *cut = ", {name: h, hole: true, below: 0}";
    const double area = area_of(text("%s%s", image_of("disc.npy", "names: {1: h}, hole: true"), cut), "");
    assert_below(area, 2.7);
    static const png_byte colours[3][3] = {{255, 255, 255}, {255, 128, 0}, {0, 0, 9}};
    const png_uint_32 formats[] = {PNG_FORMAT_GRAY, PNG_FORMAT_RGB_COLORMAP, PNG_FORMAT_RGB};
    for (int f = 0; f < COUNT(formats); f++) {
        static png_byte pixels[3 * ROWS * COLUMNS];
        const int channels = f < 2 ? 1 : 3;
        for (int k = 0; k < channels * ROWS * COLUMNS; k++) {
            const int label = label_of(k / channels % COLUMNS, ROWS - 1 - k / channels / COLUMNS);
            pixels[k] = f < 2 ? label : colours[label][k % 3];
        }
        png_image picture = {.version = PNG_IMAGE_VERSION,
                             .width = COLUMNS,
                             .height = ROWS,
                             .format = formats[f],
                             .colormap_entries = 3};
        assert_true(png_image_write_to_file(&picture, scratch_path("disc.png"), 0, pixels, 0, colours));
        const char *names = text("names: {%s: h}, hole: true", f < 2 ? "1" : "0xff8000");
        assert_near(area_of(text("%s%s", image_of("disc.png", names), cut), ""), area, 0);
    }
    write_bytes("cut.png", read_file(scratch_path("disc.png"), NULL), 100);
    assert_ends_with(
        try_deck("check", "bad", deck_of(image_of("cut.png", "names: {1: default}"), "", 1e-2), ""), 2,
        "cut.png: the picture is damaged");
    assert_ends_with(
        try_deck("check", "bad", deck_of(image_of("disc.npy", "names: {3: default}"), "", 1e-2), ""), 2,
        "bad.yaml:3: mesh.shapes.0.names.3: no pixel");
}

static int floor_label(int column, int row) {
    (void)column;
    return row < 10;
}

/* The box reaches a pixel past the last column, as one that is as wide as all the pixels does. */
TEST(labels_at_the_edge_of_an_image_reach_the_side_of_the_box) {
    write_labels("floor.npy", floor_label);
    assert_near(area_of("{labels: {file: floor.npy, from: [-1.5, -1], spacing: [3/151, 0.02]}, names: {1: "
                        "h}, hole: true}",
                        ""),
                6 - 3 * 0.19, 2e-9);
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

TEST(shapes_that_are_lost_or_graze_the_pml_get_a_warning) {
    static const char *const cases[][2] = {
        {"{name: rod, circle: {centre: [5, 0], radius: 1}}",
         "lost.yaml:3: the shape 'rod' lies outside the box"},
        {"{name: rod, " CIRCLE "}, {name: h, hole: true, polygon: [[0, 0], [1, -1], [1, 0]]}",
         "'h' just touches"},
        {"{name: rod, above: 0.9}, {name: h, hole: true, polygon: [[0, 3], [0, 0.1], [0.3, 0.2], [0.3, 3]]},"
         "{name: h, hole: true, polygon: [[0, -3], [0, 0.1 - 1e-7], [0.3, 0.2 - 1e-7], [0.3, -3]]}",
         "too narrow to be meshed"},
        {"{name: rod, " CIRCLE "}, {name: default, below: 0.9}", "lost.yaml:3: nothing of the shape 'rod'"}};
    for (int k = 0; k < COUNT(cases); k++)
        assert_ends_with(try_deck("check", "lost", deck_of(cases[k][0], "rod: " ROCK, 1e-2), ""), 0,
                         cases[k][1]);
}

TEST(a_shape_that_is_cut_off_at_a_periodic_side_gets_a_warning) {
    const char *periodic = LEAN " --set 'pml={sides: [left, right]}' --set boundaries.bottom=periodic",
               *rod = "{name: rod, circle: {centre: [0, 0.9], radius: 0.3}}",
               *whole = text("%s, {name: rod, circle: {centre: [0, -1.1], radius: 0.3}}, "
                             "{name: rod, rectangle: {from: [0.5, -2], to: [0.7, 2]}}",
                             rod);
    assert_ends_with(try_deck("check", "cut", deck_of(rod, "rod: " ROCK, 1e-2), periodic), 0,
                     "cut.yaml:3: the shape 'rod' is cut off");
    assert_string_equal(summary_warnings(run_deck(deck_of(whole, "rod: " ROCK, 1e-2), periodic)), "[]");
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
        cmocka_unit_test(a_labelled_image_of_a_cylinder_scatters_like_one),
        cmocka_unit_test(pictures_in_grey_colour_or_a_palette_stand_upright),
        cmocka_unit_test(labels_at_the_edge_of_an_image_reach_the_side_of_the_box),
        cmocka_unit_test(a_run_with_shapes_resumes_but_not_with_other_shapes),
        cmocka_unit_test(bad_shapes_are_refused_with_their_line_and_cause),
        cmocka_unit_test(shapes_that_are_lost_or_graze_the_pml_get_a_warning),
        cmocka_unit_test(a_shape_that_is_cut_off_at_a_periodic_side_gets_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
