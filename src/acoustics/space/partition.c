/* Cuts a rank's part out of a model. Its nodes are taken from the numbering of the whole, which settles what
 * is fixed and what is a periodic image. */
#include "acoustics/space/build.h"

#include <limits.h>

static bool varies(const pdw_model *model, int element) {
    return pdw_material_quality_varies(&model->media[model->medium_of_label[model->mesh->labels[element]]]);
}

/* The weight is the products to an inner node in a solve. In a layer, or where Q varies, an element has a
 * dense inverse to apply. */
static pdw_status choose_ranks(const pdw_space *whole, pdw_ranks *ranks, int *rank_of, pdw_error *error) {
    enum { OVERHEAD = 20, UNIT = 4 };
    const pdw_mesh *mesh = whole->mesh;
    const pdw_reference *reference = &whole->reference;
    const int direct =
        UNIT * (reference->inner + 2 * reference->rim + OVERHEAD) / (reference->rim + OVERHEAD);
    PDW_SCRATCH(scratch);
    int *weights;
    PDW_NEW(&scratch, weights, mesh->element_count);
    for (int element = 0; element < mesh->element_count; element++)
        weights[element] = element >= mesh->physical_count || varies(whole->model, element) ? direct : UNIT;
    const pdw_cells cells = {mesh->dimension, mesh->element_count, mesh->vertex_count, mesh->corners,
                             weights};
    return pdw_ranks_partition(ranks, &cells, rank_of, error);
}

static pdw_status take_elements(pdw_space *space, const int *rank_of, pdw_error *error) {
    pdw_part *part = space->part;
    const pdw_mesh *whole = part->whole.mesh;
    int count = 0, *wall_of_face;
    PDW_NEW(&space->pool, part->own_elements, whole->element_count);
    for (int element = 0; element < whole->element_count; element++)
        part->own_elements[element] = rank_of[element] == pdw_ranks_index(space->ranks) ? count++ : -1;
    PDW_TRY(pdw_mesh_part(whole, count, part->own_elements, &part->mesh, error));
    PDW_NEW(&space->pool, part->elements, count);
    PDW_NEW(&space->pool, part->faces, part->mesh->face_count);
    PDW_NEW(&space->pool, wall_of_face, part->mesh->face_count);
    for (int element = 0; element < whole->element_count; element++)
        if (part->own_elements[element] >= 0)
            part->elements[part->own_elements[element]] = element;
    for (int f = 0, kept = 0; f < whole->face_count; f++)
        if (part->own_elements[whole->faces[f].element] >= 0) {
            wall_of_face[kept] = part->whole.model->wall_of_face[f];
            part->faces[kept++] = f;
        }
    part->model = *part->whole.model;
    part->model.mesh = space->mesh = part->mesh;
    part->model.wall_of_face = wall_of_face;
    space->model = &part->model;
    return PDW_OK;
}

static pdw_status take_nodes(pdw_space *space, pdw_error *error) {
    pdw_part *part = space->part;
    const pdw_space *whole = &part->whole;
    const size_t rim = space->reference.rim, slots = space->mesh->element_count * rim;
    PDW_NEW(&space->pool, part->own_nodes, whole->skeleton_count);
    PDW_NEW(&space->pool, space->rims, slots);
    for (size_t k = 0; k < slots; k++) {
        space->rims[k] = whole->rims[part->elements[k / rim] * rim + k % rim];
        part->own_nodes[space->rims[k]] = 1;
    }
    for (int node = 0; node < whole->skeleton_count; node++) {
        space->free_count += node < whole->free_count && part->own_nodes[node];
        part->own_nodes[node] = part->own_nodes[node] ? space->skeleton_count++ : -1;
    }
    PDW_NEW(&space->pool, part->nodes, space->skeleton_count);
    for (size_t k = 0; k < slots; k++) {
        part->nodes[part->own_nodes[space->rims[k]]] = space->rims[k];
        space->rims[k] = part->own_nodes[space->rims[k]];
    }
    space->node_count = space->skeleton_count + space->mesh->element_count * space->reference.inner;
    const size_t side = pdw_reference_side_size(&space->reference);
    PDW_NEW(&space->pool, part->face_nodes, whole->mesh->face_count * side);
    for (size_t k = 0; k < whole->mesh->face_count * side; k++)
        part->face_nodes[k] = part->own_nodes[pdw_space_face_node(whole, (int)(k / side), (int)(k % side))];
    return PDW_OK;
}

/* The ranks that hold a node. */
typedef struct {
    int lowest, highest, last;
} holders;

static void find_holders(const pdw_space *space, const int *rank_of, holders *of_node) {
    const pdw_space *whole = &space->part->whole;
    const size_t rim = space->reference.rim;
    for (int node = 0; node < space->skeleton_count; node++)
        of_node[node].lowest = INT_MAX;
    for (int element = 0; element < whole->mesh->element_count; element++)
        for (size_t slot = 0; slot < rim; slot++) {
            const int node = space->part->own_nodes[whole->rims[element * rim + slot]],
                      rank = rank_of[element];
            if (node < 0)
                continue;
            holders *h = &of_node[node];
            *h = (holders){rank < h->lowest ? rank : h->lowest, rank > h->highest ? rank : h->highest, rank};
        }
}

static pdw_status share_nodes(pdw_space *space, const int *rank_of, pdw_error *error) {
    const int count = space->skeleton_count;
    pdw_sharing *sharing = &space->part->sharing;
    PDW_SCRATCH(scratch);
    holders *of_node;
    int *have, *want;
    *sharing = (pdw_sharing){.ranks = space->ranks, .node_count = count};
    PDW_NEW(&scratch, of_node, count);
    PDW_NEW(&scratch, have, count);
    PDW_NEW(&scratch, want, count);
    PDW_NEW(&space->pool, sharing->is_owned, count);
    PDW_NEW(&space->pool, sharing->heights, count);
    find_holders(space, rank_of, of_node);
    for (int node = 0; node < count; node++) {
        const bool is_owned = sharing->is_owned[node] = of_node[node].last == pdw_ranks_index(space->ranks);
        sharing->heights[node] =
            pdw_sharing_height(space->ranks, of_node[node].lowest, of_node[node].highest);
        have[node] = is_owned && sharing->heights[node] ? space->part->nodes[node] : -1;
        want[node] = is_owned ? -1 : space->part->nodes[node];
    }
    return pdw_route_init(space->ranks, &space->pool, space->part->whole.skeleton_count,
                          (pdw_rows){count, have}, (pdw_rows){count, want}, 1, &sharing->route, error);
}

pdw_status pdw_space_take_part(pdw_space *space, pdw_error *error) {
    PDW_NEW(&space->pool, space->part, 1);
    pdw_space *whole = &space->part->whole;
    *whole = (pdw_space){.model = space->model, .mesh = space->mesh, .reference = space->reference};
    if ((double)whole->mesh->element_count * whole->reference.size > INT_MAX)
        return PDW_RAISE(PDW_BAD_INPUT, "more than two billion nodes; lower mesh.order or coarsen the mesh");
    PDW_SCRATCH(scratch);
    int *rank_of;
    PDW_NEW(&scratch, rank_of, whole->mesh->element_count);
    if (pdw_ranks_is_first(space->ranks))
        PDW_TRY(choose_ranks(whole, space->ranks, rank_of, error));
    PDW_TRY(pdw_ranks_broadcast(space->ranks, whole->mesh->element_count * sizeof *rank_of, rank_of, error));
    PDW_TRY(pdw_space_number_nodes(whole, error));
    PDW_TRY(take_elements(space, rank_of, error));
    PDW_TRY(take_nodes(space, error));
    return share_nodes(space, rank_of, error);
}

static pdw_status number_damped(pdw_space *space, pdw_error *error) {
    pdw_part *part = space->part;
    const int first = part->whole.mesh->physical_count, count = part->whole.mesh->element_count - first;
    PDW_SCRATCH(scratch);
    double *is_damped;
    PDW_NEW(&scratch, is_damped, count);
    PDW_NEW(&space->pool, part->damped, space->damped_count);
    for (int element = space->mesh->physical_count; element < space->mesh->element_count; element++)
        is_damped[part->elements[element] - first] = space->damped_index[element] >= 0;
    pdw_ranks_reduce(space->ranks, PDW_RANKS_SUM, count, is_damped);
    for (int k = 0; k < count; k++) {
        const int element = part->own_elements[first + k];
        if (element >= 0 && space->damped_index[element] >= 0)
            part->damped[space->damped_index[element]] = part->whole.damped_count;
        part->whole.damped_count += is_damped[k] > 0;
    }
    return PDW_OK;
}

pdw_status pdw_space_finish_part(pdw_space *space, pdw_error *error) {
    pdw_part *part = space->part;
    PDW_TRY(number_damped(space, error));
    part->whole.relaxation = space->relaxation;
    pdw_pool_clear(&part->whole.pool);
    part->whole.rims = NULL;
    pdw_pool_release(&space->pool, PDW_TAKE(part->own_elements));
    pdw_pool_release(&space->pool, PDW_TAKE(part->own_nodes));
    return pdw_ranks_agree(space->ranks, error);
}
