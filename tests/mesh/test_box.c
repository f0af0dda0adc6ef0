/* Boxes and intervals, and what is done to them: refinement, layers, periodic sides and finding points. */
#include "mesh/element.h"
#include "tests/support/allocation.h"
#include "tests/support/check.h"
#include "tests/support/meshes.h"

static pdw_error error;
static const bool all_sides[4] = {true, true, true, true};

/* [x, x + 4 scale] by [y, y + 3 scale] in 8 by 3 cells. */
static pdw_mesh *placed_box(int dimension, double x, double y, double scale) {
    pdw_mesh *mesh = NULL;
    assert_ok(pdw_mesh_box(dimension, (double[]){x, y}, (double[]){x + 4 * scale, y + 3 * scale},
                           (int[]){8, 3}, &mesh, &error));
    return mesh;
}

static pdw_mesh *box(int dimension) {
    return placed_box(dimension, 0, 0, 1);
}

TEST(a_box_has_its_area_sides_and_shape) {
    SCOPED_MESH(mesh);
    mesh = box(2);
    assert_sound_mesh(mesh);
    assert_near(pdw_mesh_measure(mesh), 12, 1e-14);
    assert_near(boundary_length(mesh, "left"), 3, 1e-14);
    assert_near(boundary_length(mesh, "4"), 4, 1e-14);
    const pdw_mesh_quality quality = pdw_mesh_assess(mesh);
    assert_true(quality.shortest_edge == 0.5 && quality.longest_edge == 1);
    assert_true(quality.worst_aspect == 2 && quality.worst_jacobian == 1);
}

TEST(cells_far_from_the_origin_are_congruent_rectangles) {
    SCOPED_MESH(mesh);
    mesh = placed_box(2, 512345.6, 4123456.7, 0.1);
    pdw_mesh_sampler sampler;
    pdw_mesh_sampler_init(mesh, 1, (double[]){0.3}, &sampler);
    for (int e = 0; e < mesh->element_count; e++) {
        double jacobian[4];
        pdw_mesh_sample(mesh, &sampler, e, NULL, jacobian);
        assert_near(jacobian[0], 0.025, DBL_EPSILON * 512345.6);
        assert_near(jacobian[3], 0.05, DBL_EPSILON * 4123456.7);
        assert_true(jacobian[1] == 0 && jacobian[2] == 0);
    }
}

TEST(wrong_boxes_are_refused) {
    SCOPED_MESH(mesh);
    const double zero[] = {0, 0}, one[] = {1, 1};
    assert_raises(PDW_BAD_INPUT, "above 'from'", pdw_mesh_box(2, one, zero, (int[]){1, 1}, &mesh, &error));
    assert_raises(PDW_BAD_INPUT, "'cells'", pdw_mesh_box(2, zero, one, (int[]){1, 0}, &mesh, &error));
    assert_raises(PDW_BAD_INPUT, "limit",
                  pdw_mesh_box(2, zero, one, (int[]){1 << 30, 1 << 30}, &mesh, &error));
}

TEST(a_missing_group_is_answered_with_those_there_are) {
    SCOPED_MESH(mesh);
    mesh = box(1);
    int group;
    assert_raises(PDW_BAD_INPUT, "no boundary 'top'; it has 'left' (1), 'right' (2)",
                  pdw_mesh_find_group(mesh, 0, "top", &group, &error));
    assert_raises(PDW_BAD_INPUT, "that is a boundary", pdw_mesh_find_group(mesh, 1, "left", &group, &error));
}

TEST(grading_a_billionfold_keeps_the_mesh_sound) {
    const double vertices[][2] = {{0, 0}, {4, 3}, {2, 0}, {4, 1}, {1.5, 2}};
    for (int dimension = 1; dimension <= 2; dimension++)
        for (int v = 0; v < COUNT(vertices); v++) {
            SCOPED_MESH(mesh);
            mesh = box(dimension);
            assert_ok(pdw_mesh_refine(mesh, vertices[v], 9, 10, &error));
            assert_sound_mesh(mesh);
            assert_near(pdw_mesh_measure(mesh), dimension == 2 ? 12 : 4, 1e-13);
            assert_near(pdw_mesh_assess(mesh).shortest_edge, 0.5e-9, 1e-15);
            assert_near(boundary_length(mesh, "right"), dimension == 2 ? 3 : 1, 1e-14);
            assert_below(location_miss(mesh, fabs(vertices[v][0] - 1e-10), (dimension - 1) * vertices[v][1]),
                         2e-15);
        }
}

TEST(grading_into_rounding_is_refused) {
    SCOPED_MESH(mesh);
    mesh = box(2);
    assert_raises(PDW_BAD_INPUT, "'ratio'", pdw_mesh_refine(mesh, (double[]){1, 1}, 3, 1, &error));
    assert_raises(PDW_BAD_INPUT, "lost in rounding", pdw_mesh_refine(mesh, (double[]){1, 1}, 30, 4, &error));
}

TEST(layers_fill_corners_and_continue_walls) {
    SCOPED_MESH(mesh);
    mesh = box(2);
    assert_ok(pdw_mesh_grow_layers(mesh, (bool[]){true, true, true, false}, 0.3, 2, &error));
    assert_sound_mesh(mesh);
    assert_int_equal(mesh->element_count, 12 * 5);
    assert_near(pdw_mesh_measure(mesh), 12, 1e-14);
    assert_near(boundary_length(mesh, "top"), 4.6, 1e-14);
    assert_near(boundary_length(mesh, "left") + boundary_length(mesh, "bottom"), 0, 0);
    int ends = 0;
    for (int f = 0; f < mesh->face_count; f++)
        ends += mesh->faces[f].kind == PDW_FACE_LAYER_END;
    assert_int_equal(ends, 12 + 2 * 5);
    assert_below(location_miss(mesh, -0.3, -0.3), 1e-15);
}

TEST(physical_elements_win_over_layers) {
    for (int dimension = 1; dimension <= 2; dimension++) {
        SCOPED_MESH(mesh);
        mesh = box(dimension);
        assert_ok(pdw_mesh_grow_layers(mesh, all_sides, 1, 3, &error));
        assert_sound_mesh(mesh);
        pdw_location at[3];
        assert_ok(pdw_mesh_locate(mesh, 3, (double[]){4, 0, 4.5, 0, 5.001, 0}, at, &error));
        assert_in_range(at[0].element, 0, mesh->physical_count - 1);
        assert_in_range(at[1].element, mesh->physical_count, mesh->element_count - 1);
        assert_int_equal(at[2].element, -1);
    }
}

TEST(points_on_edges_and_corners_are_found_at_any_scale) {
    const double placements[][3] = {{0, 0, 1e-6}, {-1e5, 0, 1e5}, {512345.6, 4123456.7, 0.7}};
    for (int p = 0; p < COUNT(placements); p++) {
        const double x = placements[p][0], y = placements[p][1], scale = placements[p][2];
        SCOPED_MESH(mesh);
        mesh = placed_box(2, x, y, scale);
        for (int i = 0; i <= 16; i++)
            for (int j = 0; j <= 9; j++)
                assert_below(location_miss(mesh, x + scale * i / 4, y + scale * j / 3),
                             pdw_rounding(mesh->high));
        assert_true(isinf(location_miss(mesh, x + scale, y - 1e-5 * scale)));
        assert_true(isinf(location_miss(mesh, NAN, y)));
    }
}

TEST(periodic_sides_pair_up_through_the_layers) {
    SCOPED_MESH(mesh);
    mesh = box(2);
    assert_ok(pdw_mesh_grow_layers(mesh, (bool[]){false, false, true, true}, 1, 2, &error));
    assert_raises(PDW_BAD_INPUT, "under a layer", pdw_mesh_make_periodic(mesh, PDW_BOTTOM, PDW_TOP, &error));
    assert_ok(pdw_mesh_make_periodic(mesh, PDW_LEFT, PDW_RIGHT, &error));
    assert_sound_mesh(mesh);
    assert_int_equal(mesh->pair_count, 7);
    for (const pdw_face_pair *pair = mesh->pairs; pair < mesh->pairs + 7; pair++) {
        assert_true(pair->side[0] == PDW_LEFT && pair->side[1] == PDW_RIGHT && !pair->reversed);
        assert_true(pdw_corner_point(mesh, pair->element[0], 0)[1] ==
                    pdw_corner_point(mesh, pair->element[1], 0)[1]);
    }
}

TEST(the_ends_of_an_interval_pair_up) {
    SCOPED_MESH(mesh);
    mesh = box(1);
    assert_ok(pdw_mesh_make_periodic(mesh, PDW_LEFT, PDW_RIGHT, &error));
    assert_sound_mesh(mesh);
    assert_true(mesh->pair_count == 1 && mesh->face_count == 0);
}

TEST(periodic_sides_that_differ_are_refused) {
    SCOPED_MESH(mesh);
    mesh = box(2);
    assert_raises(PDW_BAD_INPUT, "itself", pdw_mesh_make_periodic(mesh, PDW_TOP, PDW_TOP, &error));
    assert_ok(pdw_mesh_refine(mesh, (double[]){0, 1}, 1, 4, &error));
    assert_raises(PDW_BAD_INPUT, "5 and 3 edges", pdw_mesh_make_periodic(mesh, PDW_LEFT, PDW_RIGHT, &error));
    assert_ok(pdw_mesh_refine(mesh, (double[]){4, 2}, 1, 4, &error));
    assert_raises(PDW_BAD_INPUT, "no translation", pdw_mesh_make_periodic(mesh, PDW_LEFT, PDW_RIGHT, &error));
}

static pdw_status build_everything(void *context __attribute__((unused)), pdw_error *failure) {
    SCOPED_MESH(mesh);
    pdw_location at;
    int corners;
    PDW_TRY(pdw_mesh_box(2, (double[]){0, 0}, (double[]){1, 1}, (int[]){2, 2}, &mesh, failure));
    PDW_TRY(pdw_mesh_refine(mesh, (double[]){0.5, 0}, 2, 4, failure));
    PDW_TRY(pdw_mesh_refine_corners(mesh, 2, 4, &corners, failure));
    PDW_TRY(pdw_mesh_grow_layers(mesh, (bool[]){false, false, true, false}, 1, 2, failure));
    PDW_TRY(pdw_mesh_make_periodic(mesh, PDW_LEFT, PDW_RIGHT, failure));
    return pdw_mesh_locate(mesh, 1, (double[]){9, 9}, &at, failure);
}

TEST(every_failed_allocation_is_reported) {
    fail_each_allocation(build_everything, NULL);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_box_has_its_area_sides_and_shape),
        cmocka_unit_test(cells_far_from_the_origin_are_congruent_rectangles),
        cmocka_unit_test(wrong_boxes_are_refused),
        cmocka_unit_test(a_missing_group_is_answered_with_those_there_are),
        cmocka_unit_test(grading_a_billionfold_keeps_the_mesh_sound),
        cmocka_unit_test(grading_into_rounding_is_refused),
        cmocka_unit_test(layers_fill_corners_and_continue_walls),
        cmocka_unit_test(physical_elements_win_over_layers),
        cmocka_unit_test(points_on_edges_and_corners_are_found_at_any_scale),
        cmocka_unit_test(periodic_sides_pair_up_through_the_layers),
        cmocka_unit_test(the_ends_of_an_interval_pair_up),
        cmocka_unit_test(periodic_sides_that_differ_are_refused),
        cmocka_unit_test(every_failed_allocation_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
