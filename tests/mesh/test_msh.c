/* MSH files written out by hand: what is accepted, and what is refused with its cause. */
#include "mesh/gmsh/msh.h"
#include "tests/support/allocation.h"
#include "tests/support/check.h"
#include "tests/support/files.h"
#include "tests/support/meshes.h"

#include <stdio.h>

static pdw_error error;

#define HEADER "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"

/* 4 5 6
 * 1 2 3 */
#define SIX_NODES "1 0 0 0\n2 1 0 0\n3 2 0 0\n4 0 1 0\n5 1 1 0\n6 2 1 0\n"
#define TWO_QUADS "1 3 0 1 2 5 4\n2 3 0 2 3 6 5\n"

static int line_count(const char *lines) {
    int count = 0;
    for (; *lines; lines++)
        count += *lines == '\n';
    return count;
}

static const char *sections(const char *nodes, const char *elements) {
    return text("$Nodes\n%d\n%s$EndNodes\n$Elements\n%d\n%s$EndElements\n", line_count(nodes), nodes,
                line_count(elements), elements);
}

static const char *named_msh(const char *names, const char *nodes, const char *elements) {
    return write_text("mesh.msh", text(HEADER "$PhysicalNames\n%d\n%s$EndPhysicalNames\n%s",
                                       line_count(names), names, sections(nodes, elements)));
}

static const char *msh(const char *nodes, const char *elements) {
    return write_text("mesh.msh", text(HEADER "%s", sections(nodes, elements)));
}

static void assert_measure(const char *path, double measure, const char *warning) {
    SCOPED_MESH(mesh);
    mesh = open_mesh(path, 0, warning);
    assert_near(pdw_mesh_measure(mesh), measure, 1e-14 * measure);
}

TEST(a_mesh_needs_no_physical_groups) {
    SCOPED_MESH(mesh);
    mesh = open_mesh(msh(SIX_NODES, TWO_QUADS), 0, NULL);
    assert_true(mesh->element_count == 2 && mesh->vertex_count == 6 && mesh->face_count == 6);
    int group;
    assert_raises(PDW_BAD_INPUT, "no region 'water'; it has none",
                  pdw_mesh_find_group(mesh, 2, "water", &group, &error));
}

TEST(line_ends_marks_and_unknown_sections_change_nothing) {
    const char *plain =
        text("\xef\xbb\xbf$Comments\n$Nodes are below\n$EndComments\n$MeshFormat\n2.000000 0 8\n"
             "$EndMeshFormat\n\n%s$NodeData\n1\n\"u\"\n$EndNodeData",
             sections(SIX_NODES, TWO_QUADS));
    char crlf[1024], *end = crlf;
    for (; *plain; *end++ = *plain++)
        if (*plain == '\n')
            *end++ = '\r';
    assert_measure(write_bytes("crlf.msh", crlf, (size_t)(end - crlf)), 2, NULL);
}

TEST(nodes_may_be_sparse_shuffled_and_orphaned) {
    SCOPED_MESH(mesh);
    mesh = open_mesh(
        msh("90000000000 2 1 0\n7 50 50 9\n0 0 0 0\n12 0 1 0\n3 2 0 0\n", "8 3 0 0 3 90000000000 12\n"), 0,
        NULL);
    assert_true(mesh->vertex_count == 4 && mesh->tags[0] == 8 && mesh->high[0] == 2 && mesh->high[1] == 1);
}

TEST(orientations_may_be_mixed) {
    assert_measure(msh(SIX_NODES, "1 3 0 4 5 2 1\n2 3 0 2 3 6 5\n"), 2, NULL);
    assert_measure(msh(SIX_NODES, "1 3 0 4 5 2 1\n2 2 0 2 3 6\n3 2 0 2 5 6\n"), 2, NULL);
}

/* A parabola of height h over a unit chord encloses 2 h / 3. */
TEST(eight_node_quadrilaterals_and_six_node_triangles_keep_their_parabolas) {
    const char *nodes = SIX_NODES "7 0.5 -0.3 0\n8 1 0.5 0\n9 0.5 1 0\n10 0 0.5 0\n11 0.5 0.5 0\n";
    assert_measure(msh(nodes, "1 16 0 1 2 5 4 7 8 9 10\n"), 1.2, NULL);
    assert_measure(msh(nodes, "1 9 0 1 2 4 7 11 10\n"), 0.7, NULL);
    assert_measure(msh(nodes, "1 16 0 1 2 5 4 7 8 9 10\n2 2 0 2 3 5\n"), 1.7, NULL);
}

TEST(an_element_may_be_in_two_groups_and_a_tag_in_two_dimensions) {
    SCOPED_MESH(mesh);
    mesh = open_mesh(
        named_msh("2 1 \"all of it\"\n2 2 \"caf\xe9\"\n1 1 \"wall\"\n", SIX_NODES,
                  "1 3 1 1 1 2 5 4\n2 2 1 1 2 3 6\n3 2 1 2 3 6 2\n4 1 1 1 4 1\n5 1 1 9 1 4\n6 1 1 9 2 3\n"),
        0, "(Windows-1252): 'café'");
    assert_int_equal(mesh->element_count, 7);
    assert_int_equal(region_size(mesh, "all of it"), 7);
    assert_int_equal(region_size(mesh, "café"), 3);
    assert_int_equal(region_size(mesh, "1"), 7);
    assert_true(boundary_length(mesh, "wall") == 1 && boundary_length(mesh, "1") == 1 &&
                boundary_length(mesh, "9") == 2);
    int group;
    assert_raises(PDW_BAD_INPUT, "it has 'wall' (1), 9",
                  pdw_mesh_find_group(mesh, 1, "walls", &group, &error));
}

TEST(a_name_that_two_groups_share_is_not_guessed_at) {
    SCOPED_MESH(mesh);
    mesh = open_mesh(named_msh("2 1 \"a\"\n2 2 \"a\"\n", SIX_NODES, "1 3 1 1 1 2 5 4\n2 3 1 2 2 3 6 5\n"), 0,
                     NULL);
    int group;
    assert_raises(PDW_BAD_INPUT, "more than one region", pdw_mesh_find_group(mesh, 2, "a", &group, &error));
    assert_int_equal(region_size(mesh, "2"), 1);
}

TEST(a_tagged_inner_line_is_listed_once_and_survives_refinement) {
    SCOPED_MESH(mesh);
    mesh = open_mesh(msh(SIX_NODES, TWO_QUADS "3 1 1 7 5 2\n"), 0, NULL);
    assert_ok(pdw_mesh_refine(mesh, (double[]){1, 0}, 3, 2, &error));
    assert_sound_mesh(mesh);
    assert_near(boundary_length(mesh, "7"), 1, 1e-15);
    for (int f = 0; f < mesh->face_count; f++)
        assert_int_equal(mesh->faces[f].kind, mesh->faces[f].label ? PDW_FACE_INTERIOR : PDW_FACE_BOUNDARY);
}

TEST(lost_groups_and_loose_lines_are_warned_of) {
    assert_measure(named_msh("2 1 \"water\"\n", SIX_NODES, TWO_QUADS), 2, "no element is in one");
    assert_measure(msh(SIX_NODES, TWO_QUADS "3 1 1 7 1 5\n"), 2, "not a side of any element");
}

TEST(any_plane_will_do) {
    const char *quad = "1 3 0 1 2 3 4\n";
    assert_measure(msh("1 0 0 -10\n2 2 0 -10\n3 2 1 -10\n4 0 1 -10\n", quad), 2, NULL);
    assert_measure(msh("1 0 0 0\n2 2 0 0\n3 2 3 4\n4 0 3 4\n", quad), 10, "(0, 0.6, 0.8) as y");
    SCOPED_MESH(mesh);
    mesh = open_mesh(msh("1 1 5 0\n2 3 5 0\n3 3 5 -7\n4 1 5 -7\n", quad), 0, "(0, 0, 1) as y");
    assert_true(mesh->low[0] == 1 && mesh->high[0] == 3 && mesh->low[1] == -7 && mesh->high[1] == 0);
    assert_mesh_refused(msh("1 0 0 0\n2 1 0 0\n3 1 1 0.1\n4 0 1 0\n", quad), "surface in 3D");
}

TEST(lines_along_a_line_are_a_1d_mesh) {
    SCOPED_MESH(mesh);
    mesh = open_mesh(msh("1 0 2 0\n2 1 2 0\n3 3 2 0\n", "1 1 1 5 1 2\n2 1 1 6 3 2\n3 15 1 5 3\n4 15 1 8 2\n"),
                     0, NULL);
    assert_true(mesh->dimension == 1 && mesh->face_count == 3 && pdw_mesh_measure(mesh) == 3 &&
                mesh->high[1] == 0);
    assert_true(region_size(mesh, "6") == 1 && boundary_length(mesh, "5") == 1 &&
                boundary_length(mesh, "8") == 1);
    assert_below(location_miss(mesh, 2.5, 0), 1e-15);
    assert_measure(msh("1 0 0 0\n2 0 4 0\n", "1 1 0 1 2\n"), 4, "(0, 1, 0) is taken as x");
    assert_measure(msh(SIX_NODES "7 1 0 0\n", "1 1 0 1 2\n2 1 0 7 3\n"), 2, "hidden wall");
    assert_mesh_refused(msh(SIX_NODES, "1 1 0 1 3\n2 1 0 3 2\n"), "folded");
}

TEST(big_endian_binary_is_read) {
#define INT(last) "\0\0\0" last
#define ZERO "\0\0\0\0\0\0\0\0"
#define TWO "\x40\0\0\0\0\0\0\0"
    static const char bytes[] = "$MeshFormat\n2.2 1 8\n" INT("\1") "\n$EndMeshFormat\n$Nodes\n2\n" //
        INT("\1") ZERO ZERO ZERO INT("\2") TWO ZERO ZERO "\n$EndNodes\n$Elements\n1\n"             //
        INT("\1") INT("\1") INT("\0") INT("\7") INT("\1") INT("\2") "\n$EndElements\n";
    assert_measure(write_bytes("big.msh", bytes, sizeof bytes - 1), 2, NULL);
}

TEST(a_tangled_element_is_named_and_placed) {
    assert_mesh_refused(msh(SIX_NODES, "17 3 0 1 2 4 5\n"), "mesh.msh: element 17 at (0.5, 0.5) is tangled");
    assert_mesh_refused(msh(SIX_NODES, "17 3 0 1 2 3 5\n"), "180 degrees");
    assert_mesh_refused(msh(SIX_NODES, "17 2 0 1 2 3\n"), "element 17 at (1, 0) is tangled");
    assert_mesh_refused(
        msh(SIX_NODES "7 0.5 1.2 0\n8 1 0.5 0\n9 0.5 1 0\n10 0 0.5 0\n", "4 16 0 1 2 5 4 7 8 9 10\n"),
        "element 4 at (0.5, 0.5) is tangled");
    assert_mesh_refused(msh(SIX_NODES, "1 2 0 1 2 4\n2 2 0 1 2 5\n"), "elements 1 and 2 at");
}

TEST(neighbours_must_share_their_curve) {
    assert_mesh_refused(msh(SIX_NODES "7 0.5 0 0\n8 1.1 0.5 0\n9 0.5 1 0\n10 0 0.5 0\n",
                            "1 16 0 1 2 5 4 7 8 9 10\n2 3 0 2 3 6 5\n"),
                        "not the curve between them");
}

/* The nodes of two unit squares, moved and scaled; the right one has its own 7 to 10 and is cut at `height`.
 */
static const char *placed_nodes(double offset, double scale, double height) {
    const double nodes[][2] = {{0, 0}, {1, 0},      {2, 0},      {0, 1}, {1, 1},
                               {2, 1}, {1, height}, {2, height}, {1, 0}, {1, 1}};
    const char *lines = "";
    for (int n = 0; n < COUNT(nodes); n++)
        lines = text("%s%d %.17g %.17g 0\n", lines, n + 1,
                     offset + scale * (0.8 * nodes[n][0] - 0.6 * nodes[n][1]),
                     offset + scale * (0.6 * nodes[n][0] + 0.8 * nodes[n][1]));
    return lines;
}

TEST(hanging_nodes_and_hidden_walls_are_found_at_any_scale) {
    const double placements[][2] = {{0, 1}, {0, 1e-6}, {0, 1e5}, {4123456.7, 0.5}};
    for (int p = 0; p < COUNT(placements); p++) {
        const char *nodes = placed_nodes(placements[p][0], placements[p][1], p % 2 ? 0.5 : 0.3);
        assert_mesh_refused(msh(nodes, "1 3 0 1 2 5 4\n2 3 0 2 3 8 7\n3 3 0 7 8 6 5\n"), "hanging node");
        assert_mesh_refused(msh(nodes, "1 3 0 1 2 5 4\n2 2 0 2 3 7\n3 2 0 7 6 5\n"), "hanging node");
        const char *const touching[] = {"2 3 1 8 9 3 6 10\n", "2 3 1 8 2 3 6 10\n", "2 3 1 8 9 3 8 7\n"};
        for (int t = 0; t < COUNT(touching); t++) {
            SCOPED_MESH(mesh);
            mesh = open_mesh(msh(nodes, text("1 3 0 1 2 5 4\n%s", touching[t])), 0, "(region '8')");
            assert_int_equal(mesh->face_count, 8);
        }
    }
    assert_mesh_refused(
        msh(SIX_NODES "7 1 0.3 0\n8 2 0.3 0\n", "1 3 0 1 2 5 4\n2 3 0 2 3 8 7\n3 3 0 7 8 6 5\n"),
        "hanging node near (1, 0.3)");
}

TEST(one_part_lying_on_another_is_warned_of) {
    assert_measure(msh(SIX_NODES "7 0.2 0.2 0\n8 0.7 0.2 0\n9 0.2 0.7 0\n", TWO_QUADS "3 2 0 7 8 9\n"), 2.125,
                   "overlap");
}

/* Writes a mesh of straight elements, with all its digits. */
static const char *save(const pdw_mesh *mesh) {
    const char *path = scratch_path("saved.msh");
    FILE *file = fopen(path, "w");
    require(file, "cannot write %s", path);
    fprintf(file, HEADER "$Nodes\n%d\n", mesh->vertex_count);
    for (int v = 0, k = 0; v < mesh->vertex_count; v++, k = 0) {
        while (mesh->corners[k] != v)
            k++;
        fprintf(file, "%d %.17g %.17g 0\n", v, mesh->points[2 * k], mesh->points[2 * k + 1]);
    }
    fprintf(file, "$EndNodes\n$Elements\n%d\n", mesh->element_count);
    for (int e = 0; e < mesh->element_count; e++) {
        const int *c = pdw_element_corners(mesh, e);
        fprintf(file, "%d 3 0 %d %d %d %d\n", e, c[0], c[1], c[3], c[2]);
    }
    fputs("$EndElements\n", file);
    fclose(file);
    return path;
}

TEST(a_steep_grading_is_no_hanging_node_and_keeps_its_digits) {
    SCOPED_MESH(graded);
    SCOPED_MESH(reread);
    graded = open_mesh(msh(placed_nodes(3, 1, 0.5), TWO_QUADS), 0, NULL);
    assert_ok(pdw_mesh_refine(graded, (double[]){3.8, 3.6}, 5, 100, &error));
    reread = open_mesh(save(graded), 0, NULL);
    assert_true(reread->face_count == graded->face_count && reread->vertex_count == graded->vertex_count);
    assert_near(pdw_mesh_assess(reread).shortest_edge, 1e-10, 1e-14);
}

TEST(files_that_are_no_2d_mesh_say_what_they_are) {
    assert_mesh_refused(msh(SIX_NODES, "1 1 0 1 2\n2 1 0 2 5\n"), "only curves were saved");
    assert_mesh_refused(msh(SIX_NODES "7 0 0 1\n", "1 2 0 1 2 4\n2 4 0 1 2 4 7\n"), "3D mesh");
    assert_mesh_refused(msh(SIX_NODES, "1 15 0 1\n"), "no lines, triangles or quadrilaterals");
    assert_mesh_refused(msh(SIX_NODES, "1 34 0 1 2 3\n"), "type 34");
    assert_mesh_refused(write_text("a.msh", ""), "empty");
    assert_mesh_refused(write_text("a.msh", "(0 \"another program's mesh\")\n"), "not a Gmsh mesh");
    assert_mesh_refused(write_text("a.msh", "$NOD\n0\n$ENDNOD\n"), "version 1");
    assert_mesh_refused(write_text("a.msh", "$MeshFormat\n3 0 8\n$EndMeshFormat\n"), "version 3");
    assert_mesh_refused(scratch_path("absent.msh"), "absent.msh");
}

TEST(damage_is_reported_with_its_line) {
    assert_mesh_refused(msh("1 0 0 0\n2 0,5 0 0\n", ""),
                        "mesh.msh:7: expected a number in $Nodes, found '0,5'");
    assert_mesh_refused(msh("1 0 0 0\n1 1 0 0\n", ""), "mesh.msh:7: node 1 is defined twice");
    assert_mesh_refused(msh("1 0 1e999 0\n", ""), "mesh.msh:6: a coordinate");
    assert_mesh_refused(msh(SIX_NODES, "5 2 0 1 2 99\n"), "mesh.msh:15: element 5 has node 99");
    assert_mesh_refused(write_text("a.msh", HEADER "$Nodes\n1\n" SIX_NODES "$EndNodes\n"),
                        "more than it announces");
    assert_mesh_refused(write_text("a.msh", HEADER "$Nodes\n2000000000\n1 0 0 0\n$EndNodes\n"),
                        "announces 2000000000");
}

static const char *const samples[] = {"text22",        "binary22", "text40",
                                      "partitioned41", "binary41", "interval"};

static const char *sample_path(int s) {
    return text("tests/fuzz/seeds/msh/%s.msh", samples[s]);
}

TEST(a_file_cut_off_anywhere_is_refused) {
    for (int s = 0; s < COUNT(samples); s++) {
        size_t size;
        const char *whole = read_file(sample_path(s), &size);
        const size_t header = strlen("$MeshFormat"), marker = strlen("$EndElements");
        const size_t last =
            (size_t)((const char *)memmem(whole, size, "$EndElements", marker) - whole) + marker;
        char cut[4096] = {0};
        assert_below(last, sizeof cut - 1);
        for (size_t length = header; length < last; length++) {
            PDW_SCOPED(pdw_msh_destroy) pdw_msh *parsed = NULL;
            memcpy(cut, whole, length);
            assert_raises(PDW_BAD_INPUT, "cut off", pdw_msh_parse("cut.msh", cut, length, &parsed, &error));
        }
    }
}

static pdw_status open_sample(void *path, pdw_error *failure) {
    SCOPED_MESH(mesh);
    return pdw_mesh_read(path, &(pdw_mesh_read_options){0}, NULL, &mesh, failure);
}

TEST(every_failed_allocation_is_reported) {
    for (int s = 0; s < COUNT(samples); s++)
        fail_each_allocation(open_sample, (void *)sample_path(s));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mesh_needs_no_physical_groups),
        cmocka_unit_test(line_ends_marks_and_unknown_sections_change_nothing),
        cmocka_unit_test(nodes_may_be_sparse_shuffled_and_orphaned),
        cmocka_unit_test(orientations_may_be_mixed),
        cmocka_unit_test(eight_node_quadrilaterals_and_six_node_triangles_keep_their_parabolas),
        cmocka_unit_test(an_element_may_be_in_two_groups_and_a_tag_in_two_dimensions),
        cmocka_unit_test(a_name_that_two_groups_share_is_not_guessed_at),
        cmocka_unit_test(a_tagged_inner_line_is_listed_once_and_survives_refinement),
        cmocka_unit_test(lost_groups_and_loose_lines_are_warned_of),
        cmocka_unit_test(any_plane_will_do),
        cmocka_unit_test(lines_along_a_line_are_a_1d_mesh),
        cmocka_unit_test(big_endian_binary_is_read),
        cmocka_unit_test(a_tangled_element_is_named_and_placed),
        cmocka_unit_test(neighbours_must_share_their_curve),
        cmocka_unit_test(hanging_nodes_and_hidden_walls_are_found_at_any_scale),
        cmocka_unit_test(one_part_lying_on_another_is_warned_of),
        cmocka_unit_test(a_steep_grading_is_no_hanging_node_and_keeps_its_digits),
        cmocka_unit_test(files_that_are_no_2d_mesh_say_what_they_are),
        cmocka_unit_test(damage_is_reported_with_its_line),
        cmocka_unit_test(a_file_cut_off_anywhere_is_refused),
        cmocka_unit_test(every_failed_allocation_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
