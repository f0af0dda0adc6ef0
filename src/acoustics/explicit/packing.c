/* Connects the batches to the skeleton. */
#include "acoustics/explicit/packing.h"

#include "acoustics/explicit/sweep.h"

static int kind_of(const pdw_space *space, const pdw_coefficients *coefficients) {
    (void)space;
    return coefficients->damping != NULL;
}

/* A sweep treats all lanes alike, so its batches can be full, and only coefficients that fill four are worth
 * taking their elements out of order. With the implicit rule's spare lanes, a step on a graded mesh with
 * layers takes 1.7% more instructions. */
static const pdw_batching_rule RULE = {PDW_BATCH, kind_of, .common = 4 * PDW_BATCH, .mixes = true};

static pdw_status form_blocks(pdw_pool *pool, pdw_packing *packing, pdw_error *error) {
    const int inner = packing->space->reference.inner * PDW_BATCH,
              skeleton = (int)packing->batching.inner_offset;
    packing->block_count =
        packing->batching.batch_count + (skeleton + PDW_SKELETON_BLOCK - 1) / PDW_SKELETON_BLOCK;
    PDW_NEW(pool, packing->blocks, packing->block_count);
    pdw_block *block = packing->blocks;
    for (int batch = 0; batch < packing->batching.batch_count; batch++)
        *block++ = (pdw_block){.first = skeleton + batch * inner, .count = inner};
    for (int first = 0; first < skeleton; first += PDW_SKELETON_BLOCK) {
        const int left = skeleton - first;
        *block++ =
            (pdw_block){.first = first, .count = left < PDW_SKELETON_BLOCK ? left : PDW_SKELETON_BLOCK};
    }
    return PDW_OK;
}

/* Each node sums its own parts, in a fixed order: threads neither collide nor change the rounding. */
static pdw_status list_parts(pdw_pool *pool, pdw_packing *packing, pdw_error *error) {
    const int rim = packing->space->reference.rim, per_batch = rim * PDW_BATCH,
              zero = packing->batching.batch_count * per_batch;
    PDW_SCRATCH(scratch);
    pdw_entries further = {0};
    PDW_NEW(pool, packing->rims, zero);
    PDW_NEW(pool, packing->rim_forces, zero + 1);
    PDW_NEW(pool, packing->parts, packing->batching.inner_offset);
    for (size_t node = 0; node < packing->batching.inner_offset; node++)
        packing->parts[node][0] = packing->parts[node][1] = zero;
    for (int part = 0; part < zero; part++) {
        const pdw_batch *batch = &packing->batching.batches[part / per_batch];
        if (part % PDW_BATCH >= batch->count)
            continue;
        packing->rims[part] =
            packing->space->rims[batch->elements[part % PDW_BATCH] * rim + part / PDW_BATCH % rim];
        int *parts = packing->parts[packing->rims[part]];
        if (parts[1] == zero) {
            parts[parts[0] != zero] = part;
        } else {
            PDW_RESERVE(&scratch, further.items, further.count + 1);
            further.items[further.count++] = (pdw_entry){part, packing->rims[part], 1};
        }
    }
    return pdw_scatter_init(pool, packing, &further, &packing->further_parts, error);
}

/* Folds the matrix with entries d[i * row_distance + j * column_distance]. */
static void fold(int n, const double *d, int row_distance, int column_distance, pdw_folded_matrix *folded) {
    for (int i = 0; 2 * i < n; i++)
        for (int j = 0; 2 * j < n; j++) {
            const double near = d[i * row_distance + j * column_distance],
                         far = d[i * row_distance + (n - 1 - j) * column_distance];
            folded->even[i][j] = (near + far) / 2;
            folded->odd[i][j] = (near - far) / 2;
        }
}

pdw_status pdw_packing_init(pdw_pool *pool, const pdw_space *space, double lag, pdw_packing *packing,
                            pdw_error *error) {
    const pdw_reference *reference = &space->reference;
    *packing = (pdw_packing){.space = space,
                             .lag = lag,
                             .kernels = PDW_SIMD_PICK(pdw_explicit_sweeps),
                             .derivatives = PDW_SIMD_PICK(pdw_derivatives)};
    for (int l = 0; l < space->relaxation.count; l++)
        packing->shrink[l] = 1 / (1 + lag * space->relaxation.rates[l]);
    fold(reference->side, reference->derivative, reference->side, 1, &packing->gradient);
    fold(reference->side, reference->derivative, 1, reference->side, &packing->divergence);

    PDW_TRY(pdw_batching_init(pool, space, RULE, &packing->batching, error));
    PDW_TRY(form_blocks(pool, packing, error));
    PDW_TRY(list_parts(pool, packing, error));
    if (space->part)
        PDW_NEW(pool, packing->whole_forces, packing->batching.inner_offset);
    return pdw_packing_fill_tables(pool, packing, error);
}

/* The block that holds a node, and its place in that. */
static int block_of(const pdw_packing *packing, int node, int *within) {
    const int inside = node - packing->space->skeleton_count, inner = packing->space->reference.inner;
    if (inside < 0) {
        *within = node % PDW_SKELETON_BLOCK;
        return packing->batching.batch_count + node / PDW_SKELETON_BLOCK;
    }
    const int place = packing->batching.place_of[inside / inner];
    *within = inside % inner * PDW_BATCH + place % PDW_BATCH;
    return place / PDW_BATCH;
}

pdw_status pdw_scatter_init(pdw_pool *pool, const pdw_packing *packing, const pdw_entries *entries,
                            pdw_scatter *scatter, pdw_error *error) {
    PDW_NEW(pool, scatter->first, packing->block_count + 1);
    PDW_NEW(pool, scatter->entries, entries->count);
    for (size_t k = 0; k < entries->count; k++)
        scatter->first[block_of(packing, entries->items[k].node, &(int){0})]++;
    for (int block = 0; block < packing->block_count; block++)
        scatter->first[block + 1] += scatter->first[block];
    for (size_t k = entries->count; k-- > 0;) {
        pdw_entry entry = entries->items[k];
        const int block = block_of(packing, entry.node, &entry.node);
        scatter->entries[--scatter->first[block]] = entry;
    }
    return PDW_OK;
}
