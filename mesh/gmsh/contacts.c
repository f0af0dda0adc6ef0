/* Nothing should lie just beyond an outside face. A test point is put there, at a millionth of that face's
 * own length, so that the verdict depends on neither the units nor the grading. */
#include "mesh/gmsh/msh.h"
#include "mesh/locate.h"

#include <stdio.h>

static double test_depth(const pdw_mesh *mesh, const pdw_face *face) {
    return 1e-6 * pdw_face_length(mesh, face) + 16 * pdw_rounding(pdw_face_end(mesh, face, 0));
}

/* Off the middle of the face, where it would often meet a vertex of the other part. */
static void place_test_point(const pdw_map *map, const pdw_face *face, pdw_point test_point) {
    const int axis = face->side / 2;
    const double outward = face->side & 1 ? 1 : -1;
    double reference[2] = {0.1, 0.1}, j[4];
    reference[axis] = outward;
    pdw_map_at(map, face->element, reference, (pdw_point){0, 0}, test_point, j);
    const pdw_point normal = {axis ? -j[2] : j[3], axis ? j[0] : -j[1]};
    for (int i = 0; i < 2; i++)
        test_point[i] += outward * test_depth(map->mesh, face) * normal[i] / hypot(normal[0], normal[1]);
}

/* If the two faces run from one vertex along one line to different lengths, the far end of the shorter one.
 */
static const double *hanging_node(const pdw_mesh *mesh, const pdw_face *a, const pdw_face *b) {
    for (int ends = 0; ends < 4; ends++) {
        if (pdw_face_vertex(mesh, a, ends & 1) != pdw_face_vertex(mesh, b, ends >> 1))
            continue;
        const double *a_end = pdw_face_end(mesh, a, !(ends & 1)),
                     *b_end = pdw_face_end(mesh, b, !(ends >> 1));
        const double a_length = pdw_face_length(mesh, a), b_length = pdw_face_length(mesh, b);
        if (fabs(a_length - b_length) > 10 * test_depth(mesh, a))
            return a_length < b_length ? a_end : b_end;
    }
    return NULL;
}

/* Writes "element 12 (region 'water')". */
static void describe(const pdw_mesh *mesh, int element, char text[128]) {
    const pdw_label *label = &mesh->label_sets[mesh->labels[element]];
    char number[16];
    if (label->count)
        snprintf(text, 128, "element %ld (region '%.64s')", mesh->tags[element],
                 pdw_group_title(&mesh->groups[label->groups[0]], number));
    else
        snprintf(text, 128, "element %ld", mesh->tags[element]);
}

/* The side of its element on which a test point has landed; -1 if it is well inside. */
static int side_under(const pdw_mesh *mesh, const pdw_location *at) {
    const int axis = mesh->dimension == 2 && fabs(at->reference[1]) > fabs(at->reference[0]);
    return fabs(at->reference[axis]) < 0.99 ? -1 : 2 * axis + (at->reference[axis] > 0);
}

pdw_status pdw_msh_check_contacts(const char *name, const pdw_mesh *mesh, pdw_warnings *warnings,
                                  pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_point *test_points;
    pdw_location *hits;
    double *misses;
    PDW_NEW(&scratch, test_points, mesh->face_count);
    PDW_NEW(&scratch, hits, mesh->face_count);
    PDW_NEW(&scratch, misses, mesh->face_count);
    const pdw_map map = pdw_map_of(mesh);
    for (int f = 0; f < mesh->face_count; f++)
        if (mesh->faces[f].kind == PDW_FACE_BOUNDARY)
            place_test_point(&map, &mesh->faces[f], test_points[f]);
        else
            test_points[f][0] = NAN;
    PDW_TRY(pdw_mesh_locate_strictly(mesh, mesh->face_count, *test_points, hits, misses, error));

    bool warned = false;
    for (int f = 0; f < mesh->face_count; f++) {
        const pdw_face *face = &mesh->faces[f];
        if (misses[f] > test_depth(mesh, face) / 2 || hits[f].element == face->element)
            continue;
        const pdw_face beyond = {.element = hits[f].element, .side = side_under(mesh, &hits[f])};
        const double *node =
            beyond.side >= 0 && mesh->dimension == 2 ? hanging_node(mesh, face, &beyond) : NULL;
        char here[128], there[128];
        describe(mesh, face->element, here);
        describe(mesh, beyond.element, there);
        if (node)
            return PDW_RAISE(PDW_BAD_INPUT,
                             "%s: there is a hanging node near (%.10g, %.10g), between %s and %s; "
                             "neighbours must share whole edges",
                             name, node[0], node[1], here, there);
        if (!warned)
            pdw_warn(warnings,
                     "%s: %s and %s %s near (%.6g, %.6g) without sharing nodes, which acts as a hidden "
                     "wall; join the parts in Gmsh with shared curves, Coherence or BooleanFragments",
                     name, here, there, beyond.side >= 0 ? "touch" : "overlap", test_points[f][0],
                     test_points[f][1]);
        warned = true;
    }
    return PDW_OK;
}
