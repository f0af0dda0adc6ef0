/* Connects the batches to the skeleton. Each node sums its own parts, in a fixed order: threads neither
 * collide nor change the rounding. */
#include "acoustics/element.h"
#include "acoustics/explicit/packing.h"

#include <stdlib.h>

static void list_lines(pdw_packing *packing) {
    const pdw_reference *reference = &packing->space->reference;
    const int n = reference->side, order = reference->order, is_plane = reference->dimension == 2;
    for (int d = 0; d < reference->dimension; d++)
        for (int line = 0; line < (is_plane ? n : 1); line++) {
            const int along = d ? n : 1, *slots = reference->slot_of_point + (d ? line : line * n);
            packing->lines[d][line] = (pdw_line){slots[0], slots[order * along], slots[along],
                                                 order > 2 ? slots[2 * along] - slots[along] : 0};
        }
    packing->corner_count = 2 << is_plane;
    packing->edge_count = is_plane && order > 1 ? 4 : 0;
    for (int k = 0; k < packing->corner_count; k++)
        packing->corner_slots[k] = reference->slot_of_point[(k % 2 + k / 2 * n) * order];
}

/* uses[node] counts the sides that lie on an edge, at its lowest node. */
static void link_edge(pdw_packing *packing, int element, int side, int *uses) {
    const pdw_space *space = packing->space;
    const int place = packing->batching.place_of[element], lane = place % packing->batching.lanes,
              order = space->reference.order;
    pdw_links *links = &packing->links[place / packing->batching.lanes];
    const int from = pdw_space_node(space, element, pdw_reference_side_point(&space->reference, side, 1)),
              to = pdw_space_node(space, element,
                                  pdw_reference_side_point(&space->reference, side, order - 1)),
              lowest = from < to ? from : to;
    PDW_ASSERT(abs(to - from) == order - 2 && uses[lowest] < 2);
    links->edges[side][lane] = lowest;
    links->edge_forces[side][lane] = lowest + uses[lowest]++ * (int)packing->batching.inner_offset;
    links->reversed[side] |= (unsigned)(from > to) << lane;
}

/* uses[node] counts the corners at a vertex, and next[node] is where in the list its parts go on. */
static pdw_status list_vertices(pdw_pool *pool, pdw_packing *packing, int *uses, int *next,
                                pdw_error *error) {
    const pdw_batching *batching = &packing->batching;
    const int zero = (int)packing->force_count - 1;
    int count = 0;
    PDW_NEW(pool, packing->first_vertex, packing->block_count - batching->batch_count + 1);
    for (int node = 0; node < packing->space->skeleton_count; node++) {
        next[node] = count * PDW_VERTEX_PARTS;
        count += (uses[node] + PDW_VERTEX_PARTS - 1) / PDW_VERTEX_PARTS;
        packing->first_vertex[node / PDW_SKELETON_BLOCK + 1] = count;
    }
    PDW_NEW(pool, packing->vertices, count);
    for (int k = 0; k < count; k++)
        packing->vertices[k] = (pdw_vertex){0, {zero, zero, zero, zero}};
    for (int batch = 0; batch < batching->batch_count; batch++)
        for (int k = 0; k < packing->corner_count; k++)
            for (int lane = 0; lane < batching->batches[batch].count; lane++) {
                const int node = packing->links[batch].corners[k][lane], part = next[node]++;
                pdw_vertex *vertex = &packing->vertices[part / PDW_VERTEX_PARTS];
                vertex->node = node % PDW_SKELETON_BLOCK;
                vertex->parts[part % PDW_VERTEX_PARTS] =
                    (int)pdw_packing_corner_forces(packing, batch) + k * batching->lanes + lane;
            }
    return PDW_OK;
}

pdw_status pdw_packing_link(pdw_pool *pool, pdw_packing *packing, pdw_error *error) {
    const pdw_space *space = packing->space;
    const pdw_batching *batching = &packing->batching;
    list_lines(packing);
    const int spare = (int)pdw_packing_corner_forces(packing, batching->batch_count);
    packing->force_count = (size_t)spare + PDW_MAX_POINTS;
    PDW_SCRATCH(scratch);
    int *corner_uses, *edge_uses;
    PDW_NEW(&scratch, corner_uses, space->skeleton_count);
    PDW_NEW(&scratch, edge_uses, space->skeleton_count);
    PDW_NEW(pool, packing->links, batching->batch_count);
    for (int place = 0; place < batching->batch_count * batching->lanes; place++) {
        const int lane = place % batching->lanes;
        const pdw_batch *batch = &batching->batches[place / batching->lanes];
        pdw_links *links = &packing->links[place / batching->lanes];
        const int *rim = space->rims + (size_t)batch->elements[lane] * space->reference.rim;
        for (int k = 0; k < packing->corner_count && lane < batch->count; k++)
            corner_uses[links->corners[k][lane] = rim[packing->corner_slots[k]]]++;
        for (int side = 0; side < packing->edge_count; side++)
            if (lane < batch->count)
                link_edge(packing, batch->elements[lane], side, edge_uses);
            else
                links->edge_forces[side][lane] = spare;
    }
    return list_vertices(pool, packing, corner_uses, edge_uses, error);
}
