/* The life of a mesh, and its groups. */
#include "base/machine.h"
#include "mesh/element.h"

#include <stdio.h>
#include <string.h>

pdw_status pdw_mesh_create(int dimension, int degree, pdw_mesh **mesh, pdw_error *error) {
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *made = NULL;
    PDW_NEW_OBJECT(made);
    made->dimension = dimension;
    made->degree = degree;
    PDW_NEW(&made->pool, made->label_sets, 1);
    made->label_count = 1;
    *mesh = PDW_TAKE(made);
    return PDW_OK;
}

void pdw_mesh_destroy(pdw_mesh **mesh) {
    if (*mesh)
        pdw_pool_clear(&(*mesh)->pool);
    *mesh = NULL;
}

pdw_status pdw_mesh_check_count(double count, pdw_error *error) {
    if (count > PDW_MESH_MAX_ELEMENTS)
        return PDW_RAISE(PDW_BAD_INPUT, "the mesh would have %.0f elements; the limit is %d", count,
                         PDW_MESH_MAX_ELEMENTS);
    return PDW_OK;
}

pdw_status pdw_mesh_reserve(pdw_mesh *mesh, double extra, pdw_error *error) {
    const double wanted = mesh->element_count + extra;
    PDW_TRY(pdw_mesh_check_count(wanted, error));
    const size_t count = (size_t)wanted, bytes = count * pdw_element_size(mesh) * sizeof(pdw_point);
    const size_t surely_available = (size_t)1 << 24;
    if (bytes > surely_available && bytes > pdw_memory_limit() / 2)
        return PDW_RAISE(PDW_BAD_INPUT, "a mesh of %zu elements is too large for the %zu MB of memory here",
                         count, pdw_memory_limit() >> 20);
    PDW_RESERVE(&mesh->pool, mesh->corners, count << mesh->dimension);
    PDW_RESERVE(&mesh->pool, mesh->points, count * pdw_element_size(mesh) * 2);
    PDW_RESERVE(&mesh->pool, mesh->labels, count);
    PDW_RESERVE(&mesh->pool, mesh->tags, count);
    return PDW_OK;
}

int pdw_mesh_add_child(pdw_mesh *mesh, int parent) {
    const int child = mesh->element_count++;
    mesh->labels[child] = mesh->labels[parent];
    mesh->tags[child] = mesh->tags[parent];
    return child;
}

pdw_status pdw_mesh_add_face(pdw_mesh *mesh, pdw_face face, pdw_error *error) {
    PDW_RESERVE(&mesh->pool, mesh->faces, mesh->face_count + 1);
    mesh->faces[mesh->face_count++] = face;
    return PDW_OK;
}

void pdw_mesh_sweep_faces(pdw_mesh *mesh) {
    int kept = 0;
    for (int f = 0; f < mesh->face_count; f++)
        if (mesh->faces[f].element >= 0)
            mesh->faces[kept++] = mesh->faces[f];
    mesh->face_count = kept;
}

bool pdw_mesh_label_has(const pdw_mesh *mesh, int label, int group) {
    const pdw_label *set = &mesh->label_sets[label];
    for (int i = 0; i < set->count; i++)
        if (set->groups[i] == group)
            return true;
    return false;
}

const char *pdw_group_title(const pdw_group *group, char buffer[16]) {
    snprintf(buffer, 16, "%d", group->tag);
    return group->name ? group->name : buffer;
}

/* Writes "'left' (1), 'right' (2), 7", cut short if there are many. */
static void list_groups(const pdw_mesh *mesh, int dimension, char *list, size_t size) {
    const size_t longest_entry = 100;
    size_t used = 0;
    list[0] = 0;
    for (int g = 0; g < mesh->group_count; g++) {
        const pdw_group *group = &mesh->groups[g];
        const char *comma = used ? ", " : "";
        if (group->dimension != dimension)
            continue;
        if (used + longest_entry > size) {
            snprintf(list + used, size - used, " and more");
            return;
        }
        used += group->name
                    ? snprintf(list + used, size - used, "%s'%.64s' (%d)", comma, group->name, group->tag)
                    : snprintf(list + used, size - used, "%s%d", comma, group->tag);
    }
}

/* Counts the groups so called, and leaves one in *group. Names go before numbers, which a name may look like.
 */
static int groups_called(const pdw_mesh *mesh, int dimension, const char *name, int *group) {
    int count = 0;
    for (int by_number = 0; by_number < 2 && count == 0; by_number++)
        for (int g = 0; g < mesh->group_count; g++) {
            char number[16];
            const char *title = pdw_group_title(&mesh->groups[g], number);
            if (mesh->groups[g].dimension == dimension && !strcmp(by_number ? number : title, name)) {
                *group = g;
                count++;
            }
        }
    return count;
}

pdw_status pdw_mesh_find_group(const pdw_mesh *mesh, int dimension, const char *name, int *group,
                               pdw_error *error) {
    *group = -1;
    const int count = groups_called(mesh, dimension, name, group);
    if (count == 1)
        return PDW_OK;
    const bool region = dimension == mesh->dimension;
    int namesake;
    const bool other_kind = groups_called(mesh, region ? dimension - 1 : mesh->dimension, name, &namesake);
    char list[480];
    list_groups(mesh, dimension, list, sizeof list);
    if (count > 1)
        return PDW_RAISE(PDW_BAD_INPUT, "the mesh has more than one %s '%s', so give its number; it has %s",
                         region ? "region" : "boundary", name, list);
    return PDW_RAISE(PDW_BAD_INPUT, "the mesh has no %s '%s'%s; it has %s", region ? "region" : "boundary",
                     name,
                     !other_kind ? ""
                     : region    ? " (that is a boundary)"
                                 : " (that is a region)",
                     list[0] ? list : "none");
}
