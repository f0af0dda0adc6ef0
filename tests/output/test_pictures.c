#include "output/draw/colour.h"
#include "output/figures/chart.h"
#include "output/figures/field_view.h"
#include "output/movie.h"
#include "output/traces.h"
#include "tests/output/fixtures.h"
#include "tests/support/allocation.h"
#include "tests/support/meshes.h"

/* The labels of an axis with room for eight, and then its own. */
static const char *labels_of(double low, double high, bool logarithmic) {
    pdw_ticks ticks;
    pdw_scale_ticks(&(pdw_scale){.label = "t", .low = low, .high = high, .logarithmic = logarithmic}, 8,
                    &ticks);
    const char *all = "";
    for (int i = 0; i < ticks.count; i++)
        if (*ticks.ticks[i].text)
            all = text("%s%s ", all, ticks.ticks[i].text);
    return text("%s%s", all, ticks.label);
}

TEST(ticks_are_round_and_short_at_any_scale) {
    assert_string_equal(labels_of(-0.3, 1, false), "−0.2 0 0.2 0.4 0.6 0.8 1.0 t");
    assert_string_equal(labels_of(2500, 0, false), "0 500 1000 1500 2000 2500 t");
    assert_string_equal(labels_of(0, 4.2e-5, false), "0 5 10 15 20 25 30 35 40 t (×10⁻⁶)");
    assert_string_equal(labels_of(5e6 - 20, 5e6 + 30, false), "−20 −10 0 10 20 30 t (+ 5000000)");
    assert_string_equal(labels_of(1e-14, 1, true), "10⁻¹⁴ 10⁻¹² 10⁻¹⁰ 10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻² 10⁰ t");
    assert_string_equal(labels_of(15, 600, true), "20 50 100 200 500 t");
}

static pdw_spot pixel_middle(const pdw_image *image, int column, int row) {
    const pdw_scale *x = &image->axes.x, *y = &image->axes.y;
    return (pdw_spot){x->low + (x->high - x->low) * (column + 0.5) / image->columns,
                      y->high - (y->high - y->low) * (row + 0.5) / image->rows};
}

TEST(every_pixel_of_a_curved_mesh_has_the_fields_value_and_the_hole_none) {
    pdw_error error;
    PDW_SCRATCH(pool);
    const pdw_mesh ring = ring_mesh(&pool, 8, 7);
    pdw_field_view view;
    pdw_raster *raster;
    assert_ok(
        pdw_field_view_init(&pool, &ring, (pdw_basis){10, 0.5}, &(pdw_picture_style){0}, 1, &view, &error));
    assert_ok(pdw_field_view_sample(&pool, &view, sample_field(&pool, &ring, (pdw_basis){10, 0.5}, 1),
                                    &raster, &error));
    assert_int_equal(view.lines.border_count, 3 * 7);
    assert_int_equal(view.lines.count, 5 * 7);
    const pdw_image *image = &view.mesh.image;
    const double quarter = 0.25 * (image->axes.x.high - image->axes.x.low) / image->columns;
    for (int i = 0; i < (int)view.count; i++) {
        const pdw_spot at = pixel_middle(image, i % image->columns, i / image->columns);
        const double depth = 0.5 - fabs(hypot(at.x, at.y) - 1.5);
        if (depth < -quarter)
            assert_int_equal(raster->levels[i], PDW_BLANK_LEVEL);
        if (depth > quarter) /* the gradient is at most sqrt 5 */
            assert_near(pdw_raster_value(raster, raster->levels[i]), sin(2 * at.x + at.y), sqrt(5) * quarter);
    }
}

/* "frame,column,row,colour" of a pixel in the ring, for read_back.py. */
static const char *expect_pixel(const pdw_mesh *ring, double zoom, int frame, double gain) {
    pdw_error error;
    PDW_SCRATCH(pool);
    pdw_mesh_view view;
    assert_ok(pdw_mesh_view_init(&pool, ring, ring->element_count, PDW_BAR_WIDTH, zoom, &view, &error));
    const int column = view.image.columns / 3, row = view.image.rows / 8;
    const pdw_spot at = pixel_middle(&view.image, column, row);
    return text("%d,%ld,%ld,%u", frame, lround(view.image.axes.box.x * zoom) + column,
                lround(view.image.axes.box.y * zoom) + row,
                pdw_colour_map(false, (1 + gain * sin(2 * at.x + at.y)) / 2));
}

TEST(pillow_finds_the_fields_colours) {
    pdw_error error;
    PDW_SCRATCH(pool);
    const pdw_mesh ring = ring_mesh(&pool, 6, 8);
    const char *path = scratch_path("field.png");
    assert_ok(pdw_picture_field(path, &ring, (pdw_basis){8}, sample_field(&pool, &ring, (pdw_basis){8}, 1),
                                &(pdw_picture_style){0}, &error));
    assert_reads_back("pixels %s %s", path, expect_pixel(&ring, 1, 0, 1));
}

static void add_frame(pdw_movie *movie, const pdw_mesh *ring, double gain) {
    pdw_error error;
    PDW_SCRATCH(pool);
    double *u = sample_field(&pool, ring, (pdw_basis){8}, 1);
    for (int i = 0; i < ring->element_count * 81; i++)
        u[i] *= gain;
    assert_ok(pdw_movie_add(movie, gain, u, &error));
}

TEST(a_movie_has_one_scale_and_is_the_same_after_a_checkpoint) {
    pdw_error error;
    PDW_SCRATCH(pool);
    const pdw_mesh ring = ring_mesh(&pool, 6, 8);
    const char *paths[] = {scratch_path("whole.gif"), scratch_path("resumed.gif")};
    PDW_SCOPED(pdw_arrays_destroy) pdw_arrays *saved = NULL;
    for (int resumed = 0; resumed < 2; resumed++) {
        PDW_SCOPED(pdw_movie_destroy) pdw_movie *movie = NULL;
        assert_ok(pdw_movie_create(&ring, (pdw_basis){8}, &(pdw_picture_style){0}, &movie, &error));
        if (resumed) {
            assert_ok(pdw_checkpoint_read(scratch_path("movie.h5"), &saved, &error));
            assert_ok(pdw_movie_restore(movie, 0, saved, &error));
        } else {
            add_frame(movie, &ring, 0);
            add_frame(movie, &ring, 0.25);
            assert_ok(pdw_arrays_create(&saved, &error));
            assert_ok(pdw_movie_save(movie, 0, saved, &error));
            assert_ok(pdw_checkpoint_write(saved, scratch_path("movie.h5"), &error));
            pdw_arrays_destroy(&saved);
            assert_survives_full_disk(5000, paths[0], pdw_movie_write(movie, paths[0], &error));
        }
        add_frame(movie, &ring, -1);
        assert_ok(pdw_movie_write(movie, paths[resumed], &error));
    }
    assert_int_equal(shell("cmp %s %s", paths[0], paths[1]).status, 0);
    assert_reads_back("pixels %s %s %s %s", paths[0], expect_pixel(&ring, PDW_MOVIE_ZOOM, 0, 0),
                      expect_pixel(&ring, PDW_MOVIE_ZOOM, 1, 0.25),
                      expect_pixel(&ring, PDW_MOVIE_ZOOM, 2, -1));
}

TEST(a_spike_does_not_wash_out_the_colours) {
    pdw_error error;
    PDW_SCRATCH(pool);
    static double values[30000];
    for (int i = 0; i < COUNT(values); i++)
        values[i] = i < 9 ? 5 : sin(i);
    pdw_raster *raster;
    assert_ok(pdw_raster_create(&pool, COUNT(values), values, 0, &raster, &error));
    const pdw_colour_bar bar = pdw_colour_bar_fit(1, &raster, COUNT(values), false, 0, "u");
    assert_near(bar.scale.high, 1, 0.02);
    assert_true(bar.above && bar.scale.low == -bar.scale.high);
}

/* Equal but for Cairo's rounding. */
static bool is_colour(uint32_t pixel, uint32_t colour) {
    for (int shift = 0; shift < 24; shift += 8)
        if (abs((int)(pixel >> shift & 255) - (int)(colour >> shift & 255)) > 1)
            return false;
    return true;
}

/* How many pixels of a panel have this colour. */
static int count_pixels(const pdw_plot *plot, uint32_t colour) {
    pdw_error error;
    PDW_CANVAS(canvas);
    assert_ok(pdw_canvas_open(&canvas, PDW_CHART_WIDTH, PDW_CHART_HEIGHT, 1, &error));
    assert_ok(pdw_chart_draw(canvas.cairo, (pdw_box){0, 0, PDW_CHART_WIDTH, PDW_CHART_HEIGHT}, plot, &error));
    assert_ok(pdw_canvas_flush(&canvas, &error));
    int count = 0;
    for (int i = 0; i < canvas.columns * canvas.rows; i++)
        count += is_colour(canvas.pixels[i], colour);
    return count;
}

TEST(the_legend_avoids_the_data) {
    pdw_curve curves[] = {{.count = 2, .x = (double[]){0, 1}, .y = (double[]){0, 1}},
                          {.count = 2, .x = (double[]){0, 1}, .y = (double[]){0.95, 0.95}, .colour = 1},
                          {.colour = 2}};
    const pdw_plot plot = {.curve_count = 3, .curves = curves};
    const int bare = count_pixels(&plot, pdw_palette(0));
    curves[2].label = "a long name in the legend";
    assert_int_equal(count_pixels(&plot, pdw_palette(0)), bare);
    assert_true(bare > 1000 && count_pixels(&plot, pdw_palette(1)) > 20);
}

TEST(thinning_a_dense_curve_keeps_a_spike_of_one_sample) {
    static double x[100000], y[COUNT(x)];
    for (int i = 0; i < COUNT(x); i++)
        x[i] = i;
    const pdw_plot plot = {.y = {.low = -1, .high = 1},
                           .curve_count = 1,
                           .curves = &(pdw_curve){.count = COUNT(x), .x = x, .y = y}};
    const int flat = count_pixels(&plot, pdw_palette(0));
    y[54321] = 1e30;
    assert_true(count_pixels(&plot, pdw_palette(0)) > flat + 250);
}

TEST(a_region_is_tinted_over_its_area) {
    double radius[41 * 41];
    for (int row = 0; row < 41; row++)
        for (int column = 0; column < 41; column++)
            radius[41 * row + column] = row + column ? hypot(column - 20, row - 20) / 10 : NAN;
    const pdw_region disc = {NULL, 41, 41, radius, {-2, -2}, {2, 2}, .level = 1};
    const pdw_plot plot = {.equal_scales = true, .region_count = 1, .regions = &disc};
    const double side = PDW_CHART_HEIGHT - PDW_MARGIN_TOP - PDW_MARGIN_BOTTOM, area = M_PI / 16 * side * side;
    assert_near(count_pixels(&plot, pdw_colour_mix(PDW_PAPER, pdw_palette(0), 0.25)) / area, 0.96, 0.04);
}

TEST(plots_take_any_numbers_and_names) {
    pdw_error error;
    const double odd[][3] = {{0, 0, 0},      {NAN, INFINITY, 1},  {-1.7e308, 0, 1.7e308},
                             {1e-320, 0, 0}, {1, 1 + 1e-13, 1.0}, {1e-300, 1, 1e300}};
    pdw_curve curves[COUNT(odd)], many[70];
    pdw_plot charts[2 * COUNT(odd) + 2] = {{.title = text("%900s", ODD_NAME)}};
    for (int i = 0; i < COUNT(odd); i++) {
        curves[i] = (pdw_curve){ODD_NAME, 3, odd[i], odd[i], .markers = true, .dashed = true};
        charts[2 * i + 1] = (pdw_plot){.equal_scales = true, .curve_count = 1, .curves = &curves[i]};
        charts[2 * i + 2] =
            (pdw_plot){.y.logarithmic = true, .curve_count = 1, .curves = &curves[i], .polar = i % 2};
    }
    for (int i = 0; i < COUNT(many); i++)
        many[i] = (pdw_curve){.label = "name", .count = 2, .x = odd[5], .y = odd[5]};
    charts[COUNT(charts) - 1] = (pdw_plot){.curve_count = COUNT(many), .curves = many};
    assert_ok(pdw_plot_write(scratch_path("odd.png"), COUNT(charts), 7, charts, &error));
    assert_reads_back("pictures %s", scratch_path("odd.png"));
    const char *path = scratch_path("full.png");
    assert_survives_full_disk(1000, path, pdw_plot_write(path, 1, 1, charts, &error));
}

TEST(meshes_fields_and_traces_of_any_shape_are_drawn) {
    pdw_error error;
    PDW_SCRATCH(pool);
    const double ends[][2] = {{5, 0}, {500, 1}, {0.01, 3}};
    const pdw_picture_style style = {"title", "|u|", true, 0, 1, 1, (double[]){0, 0}, ends[0]};
    for (int i = 0; i < COUNT(ends); i++) {
        SCOPED_MESH(mesh);
        assert_ok(pdw_mesh_box(i ? 2 : 1, (double[]){0, 0}, ends[i], (int[]){6, 2}, &mesh, &error));
        assert_ok(pdw_mesh_grow_layers(mesh, (bool[]){true, true, false, false}, ends[i][0] / 10, 2, &error));
        assert_ok(pdw_picture_mesh(scratch_path(text("any-mesh%d.png", i)), mesh, &style, &error));
        assert_ok(pdw_picture_field(scratch_path(text("any-field%d.png", i)), mesh, (pdw_basis){1 + 3 * i},
                                    sample_field(&pool, mesh, (pdw_basis){1 + 3 * i}, 1), &style, &error));
    }
    static double values[9 * 2000];
    for (int i = 0; i < COUNT(values); i++)
        values[i] = sin(i / 300.0 + i % 9);
    const char *const names[9] = {"a", "b", [8] = ODD_NAME};
    const pdw_traces traces[] = {{2, 100, 0.1, values, .names = names},
                                 {9, 100, 0.1, values, .names = names},
                                 {9, 2000, 0.1, values, .names = names}};
    for (int i = 0; i < COUNT(traces); i++)
        assert_ok(pdw_traces_write_png(scratch_path(text("any-traces%d.png", i)), &traces[i],
                                       &(pdw_traces_style){NULL, "u", "t", i - 2}, &error));
    assert_reads_back("pictures %s*.png", scratch_path("any-"));
}

static const char *output_path; /* made beforehand, so that only the writers allocate */

static pdw_status draw_mesh(void *ring, pdw_error *error) {
    return pdw_picture_mesh(output_path, ring, &(pdw_picture_style){0}, error);
}

static pdw_status draw_movie(void *line, pdw_error *error) {
    PDW_SCOPED(pdw_movie_destroy) pdw_movie *movie = NULL;
    PDW_TRY(pdw_movie_create(line, (pdw_basis){1}, &(pdw_picture_style){0}, &movie, error));
    PDW_TRY(pdw_movie_add(movie, 0, (double[]){0, 1}, error));
    return pdw_movie_write(movie, output_path, error);
}

TEST(want_of_memory_is_reported) {
    pdw_error error;
    PDW_SCRATCH(pool);
    pdw_mesh ring = ring_mesh(&pool, 2, 4);
    output_path = scratch_path("attempt");
    fail_each_allocation(draw_mesh, &ring);
    SCOPED_MESH(line);
    assert_ok(pdw_mesh_box(1, (double[]){0, 0}, (double[]){1, 0}, (int[]){1, 0}, &line, &error));
    fail_each_allocation(draw_movie, line);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ticks_are_round_and_short_at_any_scale),
        cmocka_unit_test(every_pixel_of_a_curved_mesh_has_the_fields_value_and_the_hole_none),
        cmocka_unit_test(pillow_finds_the_fields_colours),
        cmocka_unit_test(a_movie_has_one_scale_and_is_the_same_after_a_checkpoint),
        cmocka_unit_test(a_spike_does_not_wash_out_the_colours),
        cmocka_unit_test(the_legend_avoids_the_data),
        cmocka_unit_test(thinning_a_dense_curve_keeps_a_spike_of_one_sample),
        cmocka_unit_test(a_region_is_tinted_over_its_area),
        cmocka_unit_test(plots_take_any_numbers_and_names),
        cmocka_unit_test(meshes_fields_and_traces_of_any_shape_are_drawn),
        cmocka_unit_test(want_of_memory_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
