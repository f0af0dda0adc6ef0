/* Grids as initial fields and as the shapes of sources. */
#include "tests/support/check.h"
#include "tests/support/free_space.h"
#include "tests/support/runs.h"

#include <png.h>

static double wiggle(double x) {
    return 10 * (x - 2) * exp(-pow((x - 2) / 0.3, 2));
}

/* u = f and v = -f / 2 send 3/4 of f to the right and 1/4 to the left, by d'Alembert. */
TEST(a_profile_of_either_sign_travels_as_its_formula_does) {
    double samples[2][601];
    for (int k = 0; k < 601; k++)
        samples[1][k] = -(samples[0][k] = wiggle(0.5 + k / 200.0)) / 2;
    write_bytes("u.bin", samples[0], sizeof *samples);
    write_bytes("v.bin", samples[1], sizeof *samples);
    const char *run =
        run_deck("mesh: {interval: {from: -1, to: 5}}\npml: true\n"
                 "initial: {u: {file: u.bin, size: 601, type: float64, from: 0.5, to: 3.5},\n"
                 "          v: {file: v.bin, size: 601, type: float64, from: 0.5, spacing: 0.005}}\n"
                 "receivers: [{at: -0.5}, {at: 4.2}]\ntime: {end: 4, tolerance: 1e-3}\n",
                 "");
    const table traces = read_table(run, "traces.csv");
    double *exact = keep_numbers(traces.rows);
    for (int k = 0; k < 2; k++) {
        for (int row = 0; row < traces.rows; row++)
            exact[row] =
                k ? 0.75 * wiggle(4.2 - cell(traces, row, 0)) : 0.25 * wiggle(cell(traces, row, 0) - 0.5);
        assert_below(column_error(traces, 1 + k, exact), 1e-3);
    }
    assert_string_equal(summary_warnings(run), "[]");
}

/* u = integral of k a^2 / 2 exp(-(k a / 2)^2) J0(k r) cos(k t) dk, by Hankel's transform. */
TEST(an_image_of_a_bell_spreads_as_the_bell_does) {
    enum { WIDTH = 81, HEIGHT = 91 };
    static double samples[HEIGHT][WIDTH];
    for (int j = 0; j < HEIGHT; j++)
        for (int i = 0; i < WIDTH; i++)
            samples[j][i] = exp(-(pow(0.02 * i - 0.8, 2) + pow(0.02 * j - 1, 2)) / 0.0625);
    write_bytes("bell.bin", samples, sizeof samples);
    const char *run = run_deck(
        "mesh: {box: {from: [-1, -1], to: [2, 1.5]}}\npml: true\n"
        "initial: {u: {file: bell.bin, size: [81, 91], type: float64, from: [-0.8, -0.8], spacing: 0.02}}\n"
        "receivers: {at: [1.2, 1.1]}\ntime: {end: 2.5, tolerance: 1e-3}\n",
        "");
    const table traces = read_table(run, "traces.csv");
    double *exact = keep_numbers(traces.rows);
    for (int n = 0; n < 2500; n++) {
        const double k = 0.02 * (n + 0.5),
                     size = 0.02 * k * 0.0625 / 2 * exp(-k * k * 0.0625 / 4) * j0(1.5 * k);
        for (int row = 0; row < traces.rows; row++)
            exact[row] += size * cos(k * cell(traces, row, 0));
    }
    assert_below(column_error(traces, 1, exact), 1e-3);
}

/* The interpolant of one sample has the integral of a cell. No node sees it. */
TEST(one_bright_pixel_of_a_shape_is_a_point_source) {
    static float samples[501][501];
    samples[155][207] = 1 / (0.002F * 0.002F);
    write_bytes("spot.bin", samples, sizeof samples);
    const char *run = run_deck("mesh: {box: {from: [0, 0], to: [3, 2], cells: [6, 4]}, order: 8}\npml: true\n"
                               "sources: {shape: {file: spot.bin, size: [501, 501], spacing: 0.002}, "
                               "wavelet: {type: ricker, frequency: 1}}\n"
                               "receivers: {at: [2.414, 1.81]}\ntime: {end: 6, tolerance: 1e-4}\n",
                               "");
    const table traces = read_table(run, "traces.csv");
    double *exact = keep_numbers(traces.rows);
    for (int row = 0; row < traces.rows; row++)
        exact[row] = free_space_pressure((pulse){RICKER, 1, 1.8}, 1, 1, 2.5, cell(traces, row, 0));
    assert_below(column_error(traces, 1, exact), 2e-4);
}

/* Between rigid ends, v = x keeps its flux through them, and u rises evenly. */
TEST(a_velocity_of_even_divergence_raises_the_pressure_evenly) {
    const table traces = read_table(
        run_deck(
            "mesh: {interval: {from: 0, to: 1}}\ninitial: {v: x}\nreceivers: {at: 0.3}\ntime: {end: 1}\n",
            ""),
        "traces.csv");
    for (int row = 0; row < traces.rows; row++)
        assert_near(cell(traces, row, 1), cell(traces, row, 0), 1e-9);
}

TEST(what_is_wrong_with_a_grid_is_said_with_its_line) {
    write_bytes("hole.bin", (float[]){0, NAN, 1}, 12);
    write_bytes("block.bin", (float[]){1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}, 80);
    const char *const cases[][2] = {
        {"file: hole.bin, size: 3, spacing: 0.1", "must be finite, but the one at (0.1, 0)"},
        {"file: block.bin, size: 20, from: 50, spacing: 1", "is 0 all over the mesh"},
        {"file: block.bin, size: 20, from: 0.4, spacing: 0.01", "above the tolerance"}};
    for (int k = 0; k < COUNT(cases); k++) {
        const outcome check = try_deck(
            "check", "bad",
            text("mesh: {interval: {from: 0, to: 1}}\ntime: {end: 1}\ninitial: {u: {%s}}\n", cases[k][0]),
            LEAN);
        require(check.status == (k ? 0 : 2) && (k == 2 || strstr(check.err, "bad.yaml:3")) &&
                    strstr(check.err, cases[k][1]),
                "%s gave: %s", cases[k][0], check.err);
    }
}

/* The indices of this palette fall as its greys rise. */
TEST(a_palette_is_not_taken_for_grey_levels) {
    png_image picture = {.version = PNG_IMAGE_VERSION,
                         .width = 2,
                         .height = 2,
                         .format = PNG_FORMAT_RGB_COLORMAP,
                         .colormap_entries = 3};
    assert_true(png_image_write_to_file(&picture, scratch_path("indexed.png"), 0, (png_byte[]){1, 2, 2, 1}, 0,
                                        (png_byte[]){255, 255, 255, 99, 99, 99, 9, 9, 9}));
    const char *const uses[] = {"initial.u", "materials.default.speed"};
    for (int k = 0; k < COUNT(uses); k++) {
        const outcome check =
            try_deck("check", "bad", "mesh: {box: {from: [0, 0], to: [1, 1]}}\ntime: {end: 1}\n",
                     text("--set '%s={file: indexed.png, spacing: 1}'", uses[k]));
        require(check.status == 2 && strstr(check.err, "indexed.png has a palette"), "%s", check.err);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_profile_of_either_sign_travels_as_its_formula_does),
        cmocka_unit_test(an_image_of_a_bell_spreads_as_the_bell_does),
        cmocka_unit_test(one_bright_pixel_of_a_shape_is_a_point_source),
        cmocka_unit_test(a_velocity_of_even_divergence_raises_the_pressure_evenly),
        cmocka_unit_test(what_is_wrong_with_a_grid_is_said_with_its_line),
        cmocka_unit_test(a_palette_is_not_taken_for_grey_levels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
