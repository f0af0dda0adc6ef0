#include "acoustics/implicit/projection.h"

#include "acoustics/implicit/basis.h"

typedef struct {
    const pdw_layout *layout;
    pdw_projection *projection;
} job;

static void rotate_blocks(void *context, int element, const pdw_basis *basis) {
    const job *j = context;
    const size_t *starts = j->projection->starts + j->layout->place_of[element];
    for (size_t k = starts[0]; k < starts[1]; k++)
        pdw_basis_from_dual(basis, j->projection->blocks[k].weights);
}

/* Walks the entries: with no blocks yet, counts those of each place into cursor[place]; else fills them from
 * there. */
static void distribute(const pdw_layout *layout, const pdw_entries *entries, size_t *cursor,
                       pdw_projection *projection) {
    const pdw_space *space = layout->space;
    const int inner = space->reference.inner;
    int row = -1, place = -1;
    projection->skeleton.count = 0;
    for (const pdw_entry *entry = entries->items; entry < entries->items + entries->count; entry++) {
        const int node = entry->node - space->skeleton_count;
        if (node < 0) {
            if (projection->blocks)
                projection->skeleton.items[projection->skeleton.count] = *entry;
            projection->skeleton.count++;
            continue;
        }
        if (entry->row != row || layout->place_of[node / inner] != place) {
            row = entry->row;
            place = layout->place_of[node / inner];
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

pdw_status pdw_projection_init(pdw_pool *pool, const pdw_layout *layout, const pdw_entries *entries,
                               pdw_projection *projection, pdw_error *error) {
    const int places = layout->batch_count * layout->lanes,
              element_count = layout->space->mesh->element_count;
    const int inner = layout->space->reference.inner;
    PDW_SCRATCH(scratch);
    size_t *cursor;
    bool *wanted;
    PDW_NEW(&scratch, cursor, places);
    PDW_NEW(&scratch, wanted, element_count);
    *projection = (pdw_projection){0};
    PDW_NEW(pool, projection->starts, places + 1);
    if (!entries->count)
        return PDW_OK;

    distribute(layout, entries, cursor, projection);
    for (int element = 0; element < element_count; element++)
        wanted[element] = cursor[layout->place_of[element]] > 0;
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
    distribute(layout, entries, cursor, projection);
    return pdw_layout_visit(layout, wanted, rotate_blocks, &(job){layout, projection}, error);
}

void pdw_projection_apply(const pdw_projection *projection, const pdw_layout *layout, const double *fields,
                          const size_t *offsets, double *sums) {
    for (size_t k = 0; k < projection->skeleton.count; k++) {
        const pdw_entry *entry = &projection->skeleton.items[k];
        sums[entry->row] += entry->weight * fields[offsets[entry->row] + entry->node];
    }
    for (size_t k = 0; k < projection->block_count; k++) {
        const pdw_block_row *block = &projection->blocks[k];
        const double *values = fields + offsets[block->row] + pdw_layout_inner(layout, block->place);
        double sum = 0;
        for (int i = 0; i < layout->space->reference.inner; i++)
            sum += block->weights[i] * values[i * layout->lanes];
        sums[block->row] += sum;
    }
}
