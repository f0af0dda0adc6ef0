#include "output/vtk.h"
#include "tests/output/fixtures.h"
#include "tests/support/meshes.h"

static pdw_status write_field(const char *path, const pdw_mesh *mesh, pdw_basis basis, pdw_error *error) {
    PDW_SCRATCH(pool);
    const pdw_vtk_array arrays[] = {{"u", false, sample_field(&pool, mesh, basis, 1)},
                                    {ODD_NAME, true, sample_field(&pool, mesh, basis, mesh->dimension)}};
    return pdw_vtk_write(path, mesh, basis, 1.0 / 3, 2, arrays, error);
}

/* The square of the radius is exact at order 2, while the ring needs a far higher degree. */
static pdw_status write_low_order(const char *path, const pdw_mesh *ring, pdw_error *error) {
    double u[16 * 9], v[2 * 16 * 9] = {0};
    for (int k = 0; k < COUNT(u); k++) {
        const int layer = k / 9 % 2;
        u[k] = pow(1 + layer / 2.0 + k % 3 / 4.0, 2);
    }
    return pdw_vtk_write(path, ring, (pdw_basis){2}, 0, 2,
                         (pdw_vtk_array[]){{"u", false, u}, {ODD_NAME, true, v}}, error);
}

TEST(vtk_gets_the_field_right_between_the_nodes_of_curved_cells) {
    pdw_error error;
    PDW_SCRATCH(pool);
    const pdw_mesh ring = ring_mesh(&pool, 8, 8);
    SCOPED_MESH(line);
    assert_ok(pdw_mesh_box(1, (double[]){0, 0}, (double[]){1, 0}, (int[]){5, 0}, &line, &error));
    const char *const files[] = {"ring & co.vtu", "low.vtu", "line.vtu", "pieces.pvtu"};
    assert_ok(write_field(scratch_path(files[0]), &ring, (pdw_basis){14}, &error));
    assert_ok(write_low_order(scratch_path(files[1]), &ring, &error));
    assert_ok(write_field(scratch_path(files[2]), line, (pdw_basis){9}, &error));
    assert_ok(write_field(scratch_path("spread.vtu"), line, (pdw_basis){16, 0.9}, &error));
    const pdw_vtk_array arrays[] = {{.name = "u"}, {.name = ODD_NAME, .vector = true}};
    assert_ok(pdw_vtk_write_pieces(scratch_path(files[3]), 2, (const char *[]){files[0], files[0]}, 2, arrays,
                                   &error));
    assert_ok(
        pdw_vtk_write_collection(scratch_path("all.pvd"), 4, files, (double[]){0, 1.0 / 3, 1, 2}, &error));
    assert_reads_back("vtk %s", scratch_path(""));
}

TEST(a_full_disk_leaves_no_snapshot) {
    pdw_error error;
    PDW_SCRATCH(pool);
    const pdw_mesh ring = ring_mesh(&pool, 4, 8);
    const char *path = scratch_path("full.vtu");
    assert_survives_full_disk(10000, path, write_field(path, &ring, (pdw_basis){PDW_MAX_ORDER}, &error));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(vtk_gets_the_field_right_between_the_nodes_of_curved_cells),
        cmocka_unit_test(a_full_disk_leaves_no_snapshot),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
