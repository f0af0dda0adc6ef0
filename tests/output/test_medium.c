/* What the program draws and prints of a deck's medium, and the scales of its gathers and maps. */
#include "base/lobatto.h"
#include "output/draw/colour.h"
#include "output/figures/field_view.h"
#include "output/figures/outlines.h"
#include "output/traces.h"
#include "tests/support/check.h"
#include "tests/support/meshes.h"
#include "tests/support/runs.h"

#include <png.h>
#include <unistd.h>

typedef struct {
    int columns, rows;
    const unsigned char *rgb;
} picture;

static picture read_picture(const char *path) {
    png_image image = {.version = PNG_IMAGE_VERSION};
    require(png_image_begin_read_from_file(&image, path), "%s: %s", path, image.message);
    image.format = PNG_FORMAT_RGB;
    void *rgb = keep_numbers(PNG_IMAGE_SIZE(image) / sizeof(double) + 1);
    assert_true(png_image_finish_read(&image, NULL, rgb, 0, NULL));
    return (picture){(int)image.width, (int)image.height, rgb};
}

/* The green at these shares of the box from its top left, which rises along the sequential colours. */
static int green_at(picture p, double zoom, double across, double down) {
    const double left = zoom * PDW_MARGIN_LEFT, top = zoom * PDW_MARGIN_TOP,
                 width = p.columns - left - zoom * PDW_BAR_WIDTH,
                 height = p.rows - top - zoom * PDW_MARGIN_BOTTOM;
    return p.rgb[3 * ((int)(top + down * height) * p.columns + (int)(left + across * width)) + 1];
}

static const char DECK[] = "mesh: {box: {from: [0, 0], to: [4, 2], cells: [4, 2]}, order: 4}\n"
                           "materials: {default: {speed: 'y > 1.5 ? 3 : 1 + x/4', density: 7, q: 40}}\n"
                           "sources: {at: [0.2, 0.2], wavelet: {type: ricker, frequency: 0.5}}\n"
                           "time: {end: 0.01, steps: 1}\n";

TEST(check_and_run_draw_the_medium_upright_and_print_its_range) {
    for (int runs = 0; runs < 2; runs++) {
        const char *name = runs ? "run" : "check";
        const outcome result = shell("$PADEWAVE %s %s -o %s --threads 1", name,
                                     write_text("medium.yaml", DECK), scratch_path(name));
        require(strstr(result.out, "default: speed 1 to 3, density 7, q 40\n"), "%s%s", result.out,
                result.err);
        const picture p = read_picture(scratch_path(text("%s/medium.png", name)));
        assert_true(green_at(p, PDW_MOVIE_ZOOM, 0.2, 0.6) + 20 < green_at(p, PDW_MOVIE_ZOOM, 0.9, 0.6));
        assert_true(green_at(p, PDW_MOVIE_ZOOM, 0.9, 0.6) + 20 < green_at(p, PDW_MOVIE_ZOOM, 0.2, 0.1));
    }
    const picture field = read_picture(scratch_path("run/field.png"));
    int darkest = 255;
    for (int k = -5; k <= 5; k++)
        darkest = (int)fmin(darkest, green_at(field, 1, 0.8, 0.25 + 0.001 * k));
    assert_true(darkest < 170 && green_at(field, 1, 0.8, 0.6) > 200);

    assert_int_equal(try_deck("check", "plain", DECK, LEAN).status, 0);
    assert_true(access(scratch_path("plain/mesh.png"), F_OK) == 0 &&
                access(scratch_path("plain/medium.png"), F_OK) != 0);
    assert_non_null(strstr(try_deck("check", "bad", text("%soutput: {pictures: {gain: -1}}", DECK), "").err,
                           "bad.yaml:5: output.pictures.gain"));
}

TEST(outlines_follow_a_blurred_disc_and_not_a_gradient) {
    enum { SIDE = 201 };
    pdw_error error;
    PDW_SCRATCH(pool);
    static double speed[SIDE * SIDE], density[SIDE * SIDE];
    static int regions[SIDE * SIDE];
    for (int row = 0, i = 0; row < SIDE; row++)
        for (int column = 0; column < SIDE; column++, i++) {
            speed[i] = 1500 + 3 * row + 200 * tanh((hypot(column - 100, row - 100) - 60) / 2);
            density[i] = 1000 + column;
        }
    pdw_outlines found;
    assert_ok(pdw_outlines_find(&pool, SIDE, SIDE, speed, density, regions, &found, &error));
    int count = 0;
    for (int row = 0; row < SIDE; row++)
        for (int column = 0; column < SIDE; column++)
            if (found.opacities[row * found.stride + column]) {
                assert_near(hypot(column - 100, row - 100), 60, 1.5);
                count++;
            }
    assert_true(count > 4 * M_SQRT2 * 60); /* the pixels of a closed circle */
}

TEST(a_decay_is_an_even_slope_in_decibels) {
    pdw_error error;
    SCOPED_MESH(mesh);
    assert_ok(pdw_mesh_box(2, (double[]){0, 0}, (double[]){1, 1}, (int[]){1, 1}, &mesh, &error));
    double nodes[13], real[13 * 13], imaginary[13 * 13];
    pdw_lobatto(12, nodes, NULL);
    for (int i = 0; i < 13 * 13; i++) {
        real[i] = 5 * pow(10, -(nodes[i % 13] + 1)) * cos(2 * nodes[i / 13]);
        imaginary[i] = 5 * pow(10, -(nodes[i % 13] + 1)) * sin(2 * nodes[i / 13]);
    }
    const pdw_picture_style style = {.sequential = true, .imaginary = imaginary, .in_decibels = true};
    assert_ok(pdw_picture_field(scratch_path("db.png"), mesh, (pdw_basis){12}, real, &style, &error));
    const picture p = read_picture(scratch_path("db.png"));
    for (int k = 1; k < 10; k++)
        assert_near(green_at(p, 1, k / 10.0, 0.3), pdw_colour_map(true, 1 - k / 10.0) >> 8 & 255, 2);
}

/* The receivers run from right to left and are unevenly spaced; only the one at x = 16 hears a wave, which
 * decays like 1/t. */
TEST(a_gather_has_positions_and_a_gain_that_evens_out_a_decay) {
    enum { RECEIVERS = 9, SAMPLES = 400 };
    pdw_error error;
    static double values[SAMPLES][RECEIVERS], positions[RECEIVERS][2];
    for (int k = 0; k < RECEIVERS; k++)
        positions[k][0] = (8 - k) * (8 - k);
    for (int k = 20; k < SAMPLES; k++)
        values[k][4] = pow(k, -1.02);
    const pdw_traces traces = {RECEIVERS, SAMPLES, 1, *values, .positions = *positions};
    for (int gain = -1; gain <= 0; gain++) {
        assert_ok(pdw_traces_write_png(scratch_path("gather.png"), &traces,
                                       &(pdw_traces_style){NULL, "u", "t", gain}, &error));
        const picture p = read_picture(scratch_path("gather.png"));
        const double across = (16 + 4) / 72.0;
        assert_int_equal(green_at(p, 1, across, 0.9) < 40, gain < 0);
        assert_true(green_at(p, 1, across, 0.06) < 40 && green_at(p, 1, 0.5, 0.06) > 230);
    }
}

TEST(crowded_receivers_leave_the_field_in_sight) {
    pdw_error error;
    SCOPED_MESH(mesh);
    assert_ok(pdw_mesh_box(2, (double[]){0, 0}, (double[]){1, 1}, (int[]){1, 1}, &mesh, &error));
    static double receivers[100][100][2];
    for (int j = 0; j < 100; j++)
        for (int i = 0; i < 100; i++)
            memcpy(receivers[j][i], (double[]){i / 99.0, j / 99.0}, sizeof **receivers);
    const pdw_picture_style style = {.receiver_count = 100 * 100, .receivers = **receivers};
    assert_ok(pdw_picture_field(scratch_path("crowd.png"), mesh, (pdw_basis){1}, (double[]){1, 1, 1, 1},
                                &style, &error));
    const picture p = read_picture(scratch_path("crowd.png"));
    int covered = 0;
    for (int k = 0; k < 10000; k++)
        covered += green_at(p, 1, fmod(k * M_SQRT2, 0.98) + 0.01, fmod(k * M_E, 0.98) + 0.01) > 5;
    assert_in_range(covered, 30, 500);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(check_and_run_draw_the_medium_upright_and_print_its_range),
        cmocka_unit_test(outlines_follow_a_blurred_disc_and_not_a_gradient),
        cmocka_unit_test(a_decay_is_an_even_slope_in_decibels),
        cmocka_unit_test(a_gather_has_positions_and_a_gain_that_evens_out_a_decay),
        cmocka_unit_test(crowded_receivers_leave_the_field_in_sight),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
