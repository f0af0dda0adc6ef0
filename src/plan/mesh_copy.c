/* Copies the first rank's mesh to the others, so that only one reads the file or runs gmsh. */
#include "mesh/element.h"
#include "plan/parts.h"

/* The others' *array still holds the first rank's address; it is given room of its own. */
static pdw_status copy_array(pdw_ranks *ranks, pdw_mesh *mesh, size_t count, size_t size, void **array,
                             pdw_error *error) {
    if (!pdw_ranks_is_first(ranks) && !(*array = pdw_pool_alloc(&mesh->pool, count, size)))
        return PDW_NO_MEMORY();
    return pdw_ranks_broadcast(ranks, count * size, *array, error);
}

#define COPY(array, count)                                                                                   \
    do {                                                                                                     \
        void *copy = (array);                                                                                \
        PDW_TRY(copy_array(ranks, mesh, (count), sizeof *(array), &copy, error));                            \
        (array) = copy;                                                                                      \
    } while (0)

static pdw_status copy_arrays(pdw_ranks *ranks, pdw_mesh *mesh, pdw_error *error) {
    const size_t elements = mesh->element_count;
    COPY(mesh->corners, elements << mesh->dimension);
    COPY(mesh->points, elements * pdw_element_size(mesh) * 2);
    COPY(mesh->labels, elements);
    COPY(mesh->tags, elements);
    COPY(mesh->faces, mesh->face_count);
    COPY(mesh->pairs, mesh->pair_count);
    COPY(mesh->groups, mesh->group_count);
    COPY(mesh->label_sets, mesh->label_count);
    for (int k = 0; k < mesh->group_count; k++)
        PDW_TRY(pdw_post_text(ranks, &mesh->pool, &mesh->groups[k].name, error));
    for (int k = 0; k < mesh->label_count; k++)
        COPY(mesh->label_sets[k].groups, mesh->label_sets[k].count);
    return PDW_OK;
}

pdw_status pdw_mesh_broadcast(pdw_ranks *ranks, pdw_mesh **mesh, pdw_error *error) {
    if (!pdw_ranks_is_first(ranks))
        PDW_NEW_OBJECT(*mesh);
    pdw_mesh counts = **mesh;
    PDW_TRY(pdw_ranks_broadcast(ranks, sizeof counts, &counts, error));
    counts.pool = (*mesh)->pool;
    counts.quadtree = (*mesh)->quadtree;
    **mesh = counts;
    return copy_arrays(ranks, *mesh, error);
}
