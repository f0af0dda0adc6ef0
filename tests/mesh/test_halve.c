/* Graded lines, and local refinement by halving. */
#include "mesh/adapt.h"
#include "mesh/element.h"
#include "tests/support/check.h"
#include "tests/support/meshes.h"

static pdw_error error;
static const bool open_sides[2] = {false, false};

static pdw_mesh *graded_box(int dimension) {
    pdw_mesh *mesh = NULL;
    const double x[] = {0, 1, 2.1, 3, 4}, y[] = {-1, 0, 0.9, 2, 3};
    assert_ok(pdw_mesh_from_lines(dimension, (int[]){4, 4}, (const double *[]){x, y}, &mesh, &error));
    return mesh;
}

static double width(const pdw_mesh *mesh, int element) {
    pdw_point low, high;
    pdw_element_bounds(mesh, element, element + 1, low, high);
    return fmax(high[0] - low[0], high[1] - low[1]);
}

/* Halves the element that holds a point, and checks that it was. */
static void halve_at(pdw_mesh *mesh, const double at[2], const bool periodic[2]) {
    PDW_SCRATCH(pool);
    bool *wanted = pdw_pool_alloc(&pool, mesh->element_count, sizeof *wanted);
    pdw_location place;
    assert_ok(pdw_mesh_locate(mesh, 1, at, &place, &error));
    const double before = width(mesh, place.element);
    wanted[place.element] = true;
    assert_ok(pdw_mesh_halve(mesh, wanted, periodic, &error));
    assert_ok(pdw_mesh_locate(mesh, 1, at, &place, &error));
    assert_below(width(mesh, place.element), 0.62 * before);
}

TEST(thirty_halvings_toward_a_point_cost_few_elements_and_keep_their_shape) {
    for (int trial = 0; trial < 40; trial++) {
        const int dimension = trial < 4 ? 1 : 2;
        SCOPED_MESH(mesh);
        mesh = graded_box(dimension);
        const double at[2] = {4 * drand48(), (dimension - 1) * (4 * drand48() - 1)};
        for (int level = 0; level < 30; level++)
            halve_at(mesh, at, open_sides);
        assert_sound_mesh(mesh);
        assert_near(pdw_mesh_measure(mesh), dimension == 2 ? 16 : 4, 1e-13);
        assert_near(boundary_length(mesh, "right"), dimension == 2 ? 4 : 1, 1e-14);
        assert_below(mesh->element_count, 16 + 30 * (dimension == 2 ? 48 : 1));
        const pdw_mesh_quality quality = pdw_mesh_assess(mesh);
        assert_below(quality.worst_aspect, 2.5);
        assert_below(0.49, quality.worst_jacobian);
    }
}

TEST(scattered_halvings_keep_periodic_sides_alike) {
    SCOPED_MESH(mesh);
    mesh = graded_box(2);
    for (int k = 0; k < 200; k++)
        halve_at(mesh, (double[]){4 * pow(drand48(), 4), 3 - 4 * pow(drand48(), 4)}, (bool[]){true, true});
    assert_ok(pdw_mesh_make_periodic(mesh, PDW_LEFT, PDW_RIGHT, &error));
    assert_ok(pdw_mesh_make_periodic(mesh, PDW_BOTTOM, PDW_TOP, &error));
    assert_sound_mesh(mesh);
    assert_near(pdw_mesh_measure(mesh), 16, 1e-13);
}

TEST(falling_lines_and_halving_a_graded_mesh_are_refused) {
    SCOPED_MESH(mesh);
    assert_raises(
        PDW_BAD_INPUT, "must rise",
        pdw_mesh_from_lines(1, (int[]){2, 0}, (const double *[]){(double[]){0, 2, 1}, NULL}, &mesh, &error));
    mesh = graded_box(1);
    assert_ok(pdw_mesh_refine(mesh, (double[]){0, 0}, 1, 2, &error));
    assert_raises(PDW_BAD_INPUT, "only a box", pdw_mesh_halve(mesh, (bool[5]){true}, open_sides, &error));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(thirty_halvings_toward_a_point_cost_few_elements_and_keep_their_shape),
        cmocka_unit_test(scattered_halvings_keep_periodic_sides_alike),
        cmocka_unit_test(falling_lines_and_halving_a_graded_mesh_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
