/* Naming parts of a box, and cutting holes in it. */
#include "mesh/adapt.h"
#include "mesh/lookup.h"

#include <string.h>

pdw_status pdw_mesh_add_group(pdw_mesh *mesh, int dimension, const char *name, pdw_error *error) {
    PDW_RESERVE(&mesh->pool, mesh->groups, mesh->group_count + 1);
    PDW_RESERVE(&mesh->pool, mesh->label_sets, mesh->label_count + 1);
    pdw_label *label = &mesh->label_sets[mesh->label_count++];
    *label = (pdw_label){.count = 1};
    PDW_NEW(&mesh->pool, label->groups, 1);
    label->groups[0] = mesh->group_count++;
    mesh->groups[label->groups[0]] = (pdw_group){dimension, mesh->group_count, name};
    return PDW_OK;
}

static bool is_hole(const pdw_mesh *mesh, int element) {
    const pdw_label *label = &mesh->label_sets[mesh->labels[element]];
    return label->count && mesh->groups[label->groups[0]].dimension < mesh->dimension;
}

static int root_of(int *parents, int k) {
    while (parents[k] != k)
        k = parents[k] = parents[parents[k]];
    return k;
}

/* A side toward a hole becomes a face. Across any other, the corners [element][4] at each end are joined. */
static pdw_status join(pdw_mesh *mesh, const pdw_face pair[2], int *parents, pdw_error *error) {
    const bool holes[2] = {is_hole(mesh, pair[0].element), is_hole(mesh, pair[1].element)};
    if (holes[0] != holes[1]) {
        pdw_face face = pair[holes[0]];
        face.label = mesh->labels[pair[holes[1]].element];
        return pdw_mesh_add_face(mesh, face, error);
    }
    const bool reversed = pdw_face_vertex(mesh, &pair[0], 0) != pdw_face_vertex(mesh, &pair[1], 0);
    for (int end = 0; end < 2; end++) {
        const int root = root_of(parents, 4 * pair[0].element + pdw_side_corner(mesh, pair[0].side, end));
        parents[root] =
            root_of(parents, 4 * pair[1].element + pdw_side_corner(mesh, pair[1].side, end != reversed));
    }
    return PDW_OK;
}

pdw_status pdw_mesh_carve(pdw_mesh *mesh, pdw_error *error) {
    const int count = mesh->element_count;
    PDW_SCRATCH(scratch);
    pdw_index sides = {.pool = &scratch};
    int *parents, *numbers, *place_of;
    PDW_NEW(&scratch, parents, 4 * count);
    PDW_NEW(&scratch, numbers, 4 * count);
    PDW_NEW(&scratch, place_of, count);
    for (int k = 0; k < 4 * count; k++)
        parents[k] = k;
    for (int k = 0, other; k < 4 * count; k++) {
        const pdw_face face = {k / 4, k % 4};
        PDW_TRY(pdw_index_insert(
            &sides, pdw_edge_key(pdw_face_vertex(mesh, &face, 0), pdw_face_vertex(mesh, &face, 1)), k, &other,
            error));
        PDW_TRY(other < k ? join(mesh, (pdw_face[]){face, {other / 4, other % 4}}, parents, error) : PDW_OK);
    }
    mesh->element_count = mesh->vertex_count = 0;
    for (int element = 0; element < count; element++) {
        const int place = place_of[element] = is_hole(mesh, element) ? -1 : pdw_mesh_add_child(mesh, element);
        if (place < 0)
            continue;
        memmove(pdw_element_points(mesh, place), pdw_element_points(mesh, element),
                pdw_element_size(mesh) * sizeof(pdw_point));
        for (int c = 0; c < 4; c++) {
            int *number = &numbers[root_of(parents, 4 * element + c)];
            *number = *number ? *number : ++mesh->vertex_count;
            pdw_element_corners(mesh, place)[c] = *number - 1;
        }
    }
    for (pdw_face *face = mesh->faces; face < mesh->faces + mesh->face_count; face++)
        face->element = place_of[face->element];
    pdw_mesh_sweep_faces(mesh);
    mesh->physical_count = mesh->element_count;
    mesh->quadtree = NULL;
    return mesh->element_count ? PDW_OK : PDW_RAISE(PDW_BAD_INPUT, "the holes leave nothing of the box");
}
