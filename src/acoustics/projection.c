#include "acoustics/projection.h"

/* Walks the entries: with no blocks yet, counts those of each place into cursor[place]; else fills them from
 * there. */
static void distribute(const pdw_batching *batching, const pdw_entries *entries, size_t *cursor,
                       pdw_projection *projection) {
    const pdw_space *space = batching->space;
    const int inner = space->reference.inner;
    int row = -1, place = -1;
    projection->skeleton.count = 0;
    for (const pdw_entry *entry = entries->items; entry < entries->items + entries->count; entry++) {
        const int node = entry->node - space->skeleton_count;
        if (node < 0 || batching->node_places) {
            if (projection->blocks)
                projection->skeleton.items[projection->skeleton.count] =
                    (pdw_entry){entry->row, pdw_batching_place(batching, entry->node), entry->weight};
            projection->skeleton.count++;
            continue;
        }
        if (entry->row != row || batching->place_of[node / inner] != place) {
            row = entry->row;
            place = batching->place_of[node / inner];
            cursor[place]++;
        }
        if (projection->blocks) {
            pdw_block_row *block = &projection->blocks[cursor[place] - 1];
            block->row = row;
            block->place = place;
            block->weights[node % inner] += entry->weight;
        }
    }
}

pdw_status pdw_projection_init(pdw_pool *pool, const pdw_batching *batching, const pdw_entries *entries,
                               pdw_projection *projection, pdw_error *error) {
    const int places = batching->batch_count * batching->lanes;
    const int inner = batching->space->reference.inner;
    PDW_SCRATCH(scratch);
    size_t *cursor;
    PDW_NEW(&scratch, cursor, places);
    *projection = (pdw_projection){0};
    PDW_NEW(pool, projection->starts, places + 1);
    distribute(batching, entries, cursor, projection);
    for (int place = 0; place < places; place++) {
        projection->starts[place + 1] = projection->starts[place] + cursor[place];
        cursor[place] = projection->starts[place];
    }
    projection->block_count = projection->starts[places];
    double *weights;
    PDW_NEW(pool, weights, projection->block_count * inner);
    PDW_NEW(pool, projection->blocks, projection->block_count);
    PDW_NEW(pool, projection->skeleton.items, projection->skeleton.count);
    for (size_t k = 0; k < projection->block_count; k++)
        projection->blocks[k].weights = weights + k * inner;
    distribute(batching, entries, cursor, projection);
    return PDW_OK;
}
