/* Meshes that gmsh itself makes: its formats and options, curved geometry, and the examples. */
#include "mesh/element.h"
#include "mesh/gmsh/geo.h"
#include "tests/support/check.h"
#include "tests/support/files.h"
#include "tests/support/meshes.h"

static pdw_error error;

/* The unit disc in four arcs, meshed with triangles unless the rest of the script says otherwise. */
#define DISC                                                                                                 \
    "Point(1) = {0, 0, 0, 0.8};\n"                                                                           \
    "For k In {0:3}\n Point(2 + k) = {Cos(k * Pi / 2), Sin(k * Pi / 2), 0, 0.8};\n EndFor\n"                 \
    "For k In {0:3}\n Circle(1 + k) = {2 + k, 1, 2 + (k + 1) % 4};\n EndFor\n"                               \
    "Curve Loop(1) = {1:4}; Plane Surface(1) = {1};\n"

/* Replaces the disc's surface by a square core and four blocks, each of 2 by 2 quadrilaterals. */
#define FIVE_BLOCKS                                                                                          \
    "Delete{Surface{1};}\n"                                                                                  \
    "For k In {0:3}\n Point(10 + k) = {Cos(k * Pi / 2) / 2, Sin(k * Pi / 2) / 2, 0};\n EndFor\n"             \
    "For k In {0:3}\n Line(10 + k) = {10 + k, 10 + (k + 1) % 4}; Line(20 + k) = {10 + k, 2 + k};\n EndFor\n" \
    "For k In {0:3}\n Curve Loop(10 + k) = {20 + k, 1 + k, -20 - (k + 1) % 4, -10 - k};\n"                   \
    " Plane Surface(10 + k) = {10 + k};\n EndFor\n Curve Loop(2) = {10:13}; Plane Surface(2) = {2};\n"       \
    "Transfinite Curve{:} = 3; Transfinite Surface{:}; Recombine Surface{:};\n"

#define GROUPS "Physical Surface(\"disc\", 1) = {1}; Physical Curve(\"rim\", 1) = {1, -2};\n"

/* A polygon through the points x[], y[], with line k + 1 from point k. */
#define POLYGON                                                                                              \
    "n = #x[];\n For k In {0:n - 1}\n Point(k + 1) = {x[k], y[k], 0, 0.7};\n EndFor\n"                       \
    "For k In {1:n}\n Line(k) = {k, k % n + 1};\n EndFor\n Curve Loop(1) = {1:n}; Plane Surface(1) = {1};\n"

static const char *script(const char *contents) {
    return write_text("shape.geo", contents);
}

/* Saves the script's mesh once with each of the settings, in one run of gmsh, as 0.msh, 1.msh, ... */
static void save_variants(const char *contents, int count, const char *const *settings) {
    contents = text(PDW_GEO_SKIP_QUALITY_CHECK "%s", contents);
    for (int i = 0; i < count; i++)
        contents = text("%s%s\nSave \"%d.msh\";\n", contents, settings[i], i);
    const outcome run = shell("timeout 120 gmsh '%s' -parse_and_exit -v 1", script(contents));
    require(run.status == 0, "%s%s", run.out, run.err);
}

static pdw_mesh *open_variant(int i) {
    return open_mesh(scratch_path(text("%d.msh", i)), 0, NULL);
}

TEST(every_way_of_saving_gives_the_same_mesh) {
    const char *const settings[] = {
        "Mesh 2; SetOrder 2; Mesh.MshFileVersion = 2.2;",
        "Mesh.Binary = 1;",
        "Mesh.SaveParametric = 1;",
        "Mesh.Binary = 0;",
        "Mesh.MshFileVersion = 4.0;",
        "Mesh.MshFileVersion = 4.1;",
        "Mesh.Binary = 1;",
        "Mesh.SaveParametric = 0;",
        "Mesh.SaveAll = 1;",
        "Mesh.SaveAll = 0; Mesh.PartitionCreateGhostCells = 1; PartitionMesh 3;",
        "Mesh.Binary = 0;",
        "Mesh.SaveAll = 1;",
        "Mesh.MshFileVersion = 4.0;",
        "Mesh.SaveAll = 0; Mesh.MshFileVersion = 2.2;",
        "Mesh.Binary = 1;",
    };
    save_variants(DISC GROUPS "Physical Surface(2) = {1};\n", COUNT(settings), settings);
    SCOPED_MESH(first);
    first = open_variant(0);
    assert_near(pdw_mesh_measure(first), M_PI, 3e-3);
    assert_near(boundary_length(first, "rim"), M_PI, 3e-2);
    for (int i = 1; i < COUNT(settings); i++) {
        SCOPED_MESH(mesh);
        mesh = open_variant(i);
        assert_true(mesh->face_count == first->face_count && mesh->group_count == 3);
        assert_int_equal(region_size(mesh, "disc"), first->element_count);
        assert_int_equal(region_size(mesh, "2"), first->element_count);
        assert_near(pdw_mesh_measure(mesh), pdw_mesh_measure(first), 1e-14);
        assert_near(boundary_length(mesh, "rim"), boundary_length(first, "rim"), 1e-14);
    }
}

static void assert_circle_is_found(const pdw_mesh *mesh, double radius, double miss) {
    for (int k = 0; k < 97; k++)
        assert_below(location_miss(mesh, radius * cos(2 * M_PI * k / 97), radius * sin(2 * M_PI * k / 97)),
                     miss);
}

/* Arcs of 45 degrees, interpolated at degree p, are off by less than (pi / 8)^(p + 1) / (p + 1)! . */
TEST(elements_of_every_order_and_kind_converge_to_the_disc) {
    const char *settings[2 * PDW_MESH_MAX_DEGREE];
    for (int i = 0; i < COUNT(settings); i++)
        settings[i] = text("Mesh 2; Mesh.SecondOrderIncomplete = %d; If (%d > 1)\n SetOrder %d;\n EndIf",
                           i % 2, 1 + i / 2, 1 + i / 2);
    for (int quadrilaterals = 0; quadrilaterals < 2; quadrilaterals++) {
        save_variants(quadrilaterals ? DISC FIVE_BLOCKS : DISC, COUNT(settings), settings);
        for (int i = 0; i < COUNT(settings); i++) {
            SCOPED_MESH(mesh);
            mesh = open_variant(i);
            const int p = 1 + i / 2;
            const double bound = pow(M_PI / 8, p + 1) / tgamma(p + 2) + 1e-12;
            assert_int_equal(mesh->degree, p);
            assert_near(pdw_mesh_measure(mesh), M_PI, 2 * M_PI * bound);
            /* Complete elements keep the noise in Gmsh's spacing of nodes, which shows beyond degree 8. */
            if (i % 2 || p <= 8)
                assert_circle_is_found(mesh, 1, bound);
            assert_true(isinf(location_miss(mesh, 0.8 * (p > 2 ? 1.01 : 1.2), 0.6 * (p > 2 ? 1.01 : 1.2))));
        }
    }
}

TEST(refining_curved_elements_at_any_vertex_keeps_the_domain) {
    SCOPED_MESH(mesh);
    mesh = open_mesh(script(DISC GROUPS), 8, NULL);
    const double area = pdw_mesh_measure(mesh);
    const double places[][2] = {{1, 0}, {0, 0}, {0.3, 0.6}, {-0.7, 0.7}, {0, -0.5}};
    for (int i = 0; i < COUNT(places); i++)
        assert_ok(pdw_mesh_refine(mesh, places[i], 10, 4, &error));
    assert_sound_mesh(mesh);
    assert_near(pdw_mesh_measure(mesh), area, 1e-13);
    assert_int_equal(region_size(mesh, "disc"), mesh->element_count);
    assert_circle_is_found(mesh, 1, 1e-9);
}

static int corner_count(const char *path, int degree) {
    SCOPED_MESH(mesh);
    mesh = open_mesh(path, degree, NULL);
    const double area = pdw_mesh_measure(mesh);
    int count;
    assert_ok(pdw_mesh_refine_corners(mesh, 4, 4, &count, &error));
    assert_sound_mesh(mesh);
    assert_near(pdw_mesh_measure(mesh), area, 1e-13 * area);
    assert_int_equal(pdw_mesh_assess(mesh).shortest_edge<0.005, count> 0);
    return count;
}

TEST(reentrant_corners_are_graded_and_curved_walls_are_not) {
    assert_int_equal(corner_count(script("x[] = {0, 2, 2, 1, 1, 0}; y[] = {0, 0, 1, 1, 2, 2};\n" POLYGON), 4),
                     1);
    assert_int_equal(corner_count(script("x[] = {0, 4, 4, 2, 0}; y[] = {0, 0, 2, 1.7, 2};\n" POLYGON), 1), 1);
    assert_int_equal(corner_count("examples/hole.geo", 1), 0);
    assert_int_equal(corner_count("examples/hole.geo", 2), 0);
}

TEST(layers_grow_from_unstructured_sides_and_continue_a_duct) {
    SCOPED_MESH(mesh);
    mesh = open_mesh(script("x[] = {0, 2, 2, 1, 1, 0}; y[] = {0, 0, 1, 1, 2, 2};\n" POLYGON
                            "Physical Surface(1) = {1}; Physical Curve(\"step\") = {3, 4};\n"),
                     3, NULL);
    assert_int_equal(mesh->degree, 1);
    assert_ok(pdw_mesh_grow_layers(mesh, (bool[]){true, true, true, true}, 0.5, 2, &error));
    assert_sound_mesh(mesh);
    assert_near(boundary_length(mesh, "step"), 3, 1e-14);
    assert_int_equal(mesh->labels[mesh->element_count - 1], mesh->labels[0]);
    mesh->physical_count = mesh->element_count;
    assert_near(pdw_mesh_measure(mesh), 9 - 1.5 * 1.5, 1e-14);
}

TEST(layers_need_a_straight_side) {
    SCOPED_MESH(mesh);
    mesh = open_mesh(script(DISC), 4, NULL);
    assert_raises(PDW_BAD_INPUT, "no straight top side",
                  pdw_mesh_grow_layers(mesh, (bool[4]){[PDW_TOP] = true}, 1, 1, &error));
}

TEST(slanted_sides_are_periodic_whichever_way_they_run) {
    SCOPED_MESH(mesh);
    mesh = open_mesh(script("x[] = {0, 2, 3, 1}; y[] = {0, 0.5, 2.5, 2};\n" POLYGON
                            "Physical Surface(1) = {1}; Physical Curve(2) = {2}; Physical Curve(4) = {4};\n"),
                     1, NULL);
    int right, left;
    assert_ok(pdw_mesh_find_group(mesh, 1, "2", &right, &error));
    assert_ok(pdw_mesh_find_group(mesh, 1, "4", &left, &error));
    assert_ok(pdw_mesh_make_periodic(mesh, left, right, &error));
    assert_sound_mesh(mesh);
    assert_int_equal(mesh->pair_count, 8);
    for (const pdw_face_pair *pair = mesh->pairs; pair < mesh->pairs + mesh->pair_count; pair++) {
        const double *from =
            pdw_face_end(mesh, &(pdw_face){.element = pair->element[0], .side = pair->side[0]}, 0);
        const double *to = pdw_face_end(mesh, &(pdw_face){.element = pair->element[1], .side = pair->side[1]},
                                        pair->reversed);
        assert_below(hypot(to[0] - from[0] - 2, to[1] - from[1] - 0.5), 1e-10);
    }
}

TEST(a_script_of_curves_is_1d_unless_it_has_surfaces) {
    SCOPED_MESH(mesh);
    mesh = open_mesh(script("Point(1) = {0, 0, 0, 0.5}; Point(2) = {3, 0, 0, 0.5}; Line(1) = {2, 1};\n"
                            "Physical Curve(\"rod\") = {1}; Physical Point(\"end\") = {2};\n"),
                     10, NULL);
    assert_true(mesh->dimension == 1 && mesh->degree == 1 && region_size(mesh, "rod") == 6);
    assert_true(boundary_length(mesh, "end") == 1);
    assert_mesh_refused(script("x[] = {0, 1, 0}; y[] = {0, 0, 1};\n" POLYGON "Physical Curve(1) = {1};\n"),
                        "only curves");
}

TEST(a_solid_is_refused) {
    assert_mesh_refused(script(DISC "v[] = Extrude{0, 0, 1}{Surface{1};};\n"), "3D");
    assert_mesh_refused(script(DISC "v[] = Extrude{0, 0, 1}{Surface{1};}; Physical Volume(1) = {v[1]};\n"),
                        "3D");
    assert_mesh_refused(
        script(DISC "v[] = Extrude{0, 0, 1}{Surface{1};}; Physical Volume(1) = {v[1]};\n" GROUPS), "3D");
}

TEST(meshing_is_repeatable_and_the_degree_is_ours) {
    SCOPED_MESH(first);
    SCOPED_MESH(second);
    first = open_mesh(script(DISC), 6, NULL);
    second = open_mesh(script(DISC "Mesh.ElementOrder = 2; Mesh.MshFileVersion = 1; General.NumThreads = 2;"),
                       6, NULL);
    assert_true(second->degree == 6 && second->element_count == first->element_count);
    assert_memory_equal(first->points, second->points, sizeof(pdw_point) * 49 * first->element_count);
}

TEST(quadrilaterals_with_two_edges_on_a_circle_are_cut) {
    SCOPED_MESH(mesh);
    mesh = open_mesh(script(DISC GROUPS "Recombine Surface{1};\n"), 10, "corner of 180 degrees");
    assert_near(pdw_mesh_measure(mesh), M_PI, 1e-12);
    assert_true(pdw_mesh_assess(mesh).worst_jacobian > 0.1);
    assert_int_equal(region_size(mesh, "disc"), mesh->element_count);
    assert_near(boundary_length(mesh, "rim"), 16 * sin(M_PI / 16), 1e-8);
}

/* The arc of the inner wall bulges through the first of the thin rows. */
TEST(tangled_curving_is_mended_by_the_optimiser) {
    const char *ring = "Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0};\n"
                       "Point(4) = {0, 2, 0}; Point(5) = {0, 1, 0};\n"
                       "Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {5, 4}; Circle(4) = {2, 1, 5};\n"
                       "Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(1) = {1};\n"
                       "Transfinite Curve{2, 4} = 4; Transfinite Curve{1, 3} = 5 Using Progression 3;\n"
                       "Transfinite Surface{1}; Recombine Surface{1};\n";
    for (int own = 0; own < 2; own++) {
        SCOPED_MESH(mesh);
        mesh = open_mesh(script(text("%s%s", ring, own ? "Mesh 2; RelocateMesh Point{2};\n" : "")), 10,
                         "optimiser");
        assert_near(pdw_mesh_measure(mesh), 0.75 * M_PI, 1e-5);
    }
}

/* The area of the disc of radius r between y = -w and y = w, on one side of the centre. */
static double strip_area(double r, double w) {
    return w * sqrt(r * r - w * w) + r * r * asin(w / r);
}

static double region_area(const pdw_mesh *mesh, const char *name) {
    int group;
    assert_ok(pdw_mesh_find_group(mesh, 2, name, &group, &error));
    pdw_mesh one = *mesh;
    one.physical_count = 1;
    double area = 0;
    for (int e = 0; e < mesh->element_count; e++) {
        one.points = *pdw_element_points(mesh, e);
        area += pdw_mesh_label_has(mesh, mesh->labels[e], group) ? pdw_mesh_measure(&one) : 0;
    }
    return area;
}

TEST(the_cavity_has_its_areas_and_four_corners) {
    SCOPED_MESH(mesh);
    mesh = open_mesh("examples/cavity.geo", 10, NULL);
    const double w = sin(M_PI / 180) / 2, slit = strip_area(1, w) - strip_area(0.5, w);
    int corners;
    assert_ok(pdw_mesh_refine_corners(mesh, 5, 4, &corners, &error));
    assert_int_equal(corners, 4);
    assert_sound_mesh(mesh);
    assert_near(region_area(mesh, "outer"), M_PI * (1.5 * 1.5 - 1.25 * 1.25), 1e-12);
    assert_near(region_area(mesh, "inner"), M_PI * (1.25 * 1.25 - 0.75) + slit, 1e-12);
    assert_near(boundary_length(mesh, "open"), 3 * M_PI, 5e-3);
    assert_near(boundary_length(mesh, "walls"), 3 * M_PI + 1 - 4 * w, 1e-2);
    assert_below(pdw_mesh_assess(mesh).longest_edge, 0.105);
}

TEST(the_lattice_and_the_cylinder_have_their_areas_and_sides) {
    SCOPED_MESH(lattice);
    SCOPED_MESH(cylinder);
    lattice = open_mesh("examples/inclusions.geo", 10, NULL);
    assert_near(region_area(lattice, "discs"), 121 * M_PI * 0.02 * 0.02, 1e-10);
    assert_near(region_area(lattice, "matrix") + region_area(lattice, "discs"), 5.6 * 7, 1e-11);
    cylinder = open_mesh("examples/cylinder.geo", 10, NULL);
    assert_near(region_area(cylinder, "cylinder"), M_PI, 1e-12);
    assert_near(region_area(cylinder, "fluid"), 36 - M_PI, 1e-12);
    assert_near(boundary_length(cylinder, "surface"), 48 * sin(M_PI / 24), 1e-9);
    const char *const sides[] = {"left", "right", "bottom", "top"};
    for (int side = 0; side < 4; side++) {
        assert_near(boundary_length(lattice, sides[side]), side < 2 ? 7 : 5.6, 1e-12);
        assert_near(boundary_length(cylinder, sides[side]), 6, 1e-12);
    }
    assert_ok(pdw_mesh_grow_layers(cylinder, (bool[]){true, false, true, false}, 1, 2, &error));
    assert_sound_mesh(cylinder);
    assert_near(boundary_length(cylinder, "right") + boundary_length(cylinder, "top"), 14, 1e-12);
}

TEST(a_script_that_edits_its_mesh_keeps_it) {
    write_text("edit.geo", "Mesh 2; RefineMesh;\n");
    const struct {
        const char *script;
        double area;
    } cases[] = {{DISC "Include \"edit.geo\";\n", M_PI},
                 {DISC "Mesh.ElementOrder = 2; Mesh 2;\n", M_PI},
                 {"x[] = {0, 2, 2, 0}; y[] = {0, 0, 1, 1};\n" POLYGON "Mesh 2; RecombineMesh;\n", 2},
                 {DISC "Mesh.ElementOrder = 2; Mesh 2; RefineMesh;\n", M_PI}};
    for (int i = 0; i < COUNT(cases); i++) {
        save_variants(cases[i].script, 1, (const char *[]){""});
        SCOPED_MESH(saved);
        SCOPED_MESH(curved);
        saved = open_variant(0);
        curved = open_mesh(script(cases[i].script), 8, NULL);
        assert_int_equal(curved->element_count, saved->element_count);
        assert_near(pdw_mesh_measure(curved), cases[i].area, 1e-9);
    }
}

/* These pairs of orders abort Gmsh 4.13's own check of the elements. */
TEST(a_script_may_mesh_at_an_order_of_its_own) {
    for (int order = 3; order <= 4; order++) {
        SCOPED_MESH(mesh);
        mesh = open_mesh(script(text("%sMesh.ElementOrder = %d; Mesh 2;\n", DISC, order)), 4, NULL);
        assert_int_equal(mesh->degree, 4);
        assert_near(pdw_mesh_measure(mesh), M_PI, 1e-5);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_way_of_saving_gives_the_same_mesh),
        cmocka_unit_test(elements_of_every_order_and_kind_converge_to_the_disc),
        cmocka_unit_test(refining_curved_elements_at_any_vertex_keeps_the_domain),
        cmocka_unit_test(reentrant_corners_are_graded_and_curved_walls_are_not),
        cmocka_unit_test(layers_grow_from_unstructured_sides_and_continue_a_duct),
        cmocka_unit_test(layers_need_a_straight_side),
        cmocka_unit_test(slanted_sides_are_periodic_whichever_way_they_run),
        cmocka_unit_test(a_script_of_curves_is_1d_unless_it_has_surfaces),
        cmocka_unit_test(a_solid_is_refused),
        cmocka_unit_test(meshing_is_repeatable_and_the_degree_is_ours),
        cmocka_unit_test(quadrilaterals_with_two_edges_on_a_circle_are_cut),
        cmocka_unit_test(tangled_curving_is_mended_by_the_optimiser),
        cmocka_unit_test(the_cavity_has_its_areas_and_four_corners),
        cmocka_unit_test(the_lattice_and_the_cylinder_have_their_areas_and_sides),
        cmocka_unit_test(a_script_that_edits_its_mesh_keeps_it),
        cmocka_unit_test(a_script_may_mesh_at_an_order_of_its_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
