/* Sorts the elements into batches, and connects these to the skeleton. */
#include "acoustics/explicit/packing.h"

#include "acoustics/explicit/sweep.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int damped, shape, element;
} sort_key;

static int compare_keys(const void *one, const void *other) {
    const sort_key *a = one, *b = other;
    if (a->damped != b->damped)
        return a->damped - b->damped;
    return a->shape != b->shape ? a->shape - b->shape : a->element - b->element;
}

static pdw_status form_batches(pdw_pool *pool, pdw_packing *packing, pdw_error *error) {
    const pdw_space *space = packing->space;
    const int count = space->mesh->element_count, rim = space->reference.rim;
    PDW_SCRATCH(scratch);
    sort_key *keys;
    PDW_NEW(&scratch, keys, count);
    for (int element = 0; element < count; element++) {
        const pdw_shape *shape = pdw_space_shape(space, element);
        keys[element] = (sort_key){shape->damping != NULL,
                                   shape->users < PDW_COMMON_SHAPE ? -1 : space->shape_of[element], element};
    }
    qsort(keys, count, sizeof *keys, compare_keys);

    PDW_NEW(pool, packing->batches, packing->batch_count);
    PDW_NEW(pool, packing->place, count);
    PDW_NEW(pool, packing->rims, (size_t)packing->batch_count * rim * PDW_BATCH);
    for (int place = 0; place < packing->batch_count * PDW_BATCH; place++) {
        const int batch = place / PDW_BATCH, lane = place % PDW_BATCH;
        const int element = place < count ? keys[place].element : -1;
        packing->batches[batch].elements[lane] = element;
        if (element < 0)
            continue;
        packing->place[element] = place;
        for (int slot = 0; slot < rim; slot++)
            packing->rims[(batch * rim + slot) * PDW_BATCH + lane] = space->rims[element * rim + slot];
    }
    return PDW_OK;
}

static pdw_status form_blocks(pdw_pool *pool, pdw_packing *packing, pdw_error *error) {
    const int inner = packing->space->reference.inner * PDW_BATCH;
    PDW_NEW(pool, packing->blocks, packing->block_count);
    pdw_block *block = packing->blocks;
    for (int batch = 0; batch < packing->batch_count; batch++)
        *block++ = (pdw_block){.first = packing->skeleton_length + batch * inner, .count = inner};
    for (int first = 0; first < packing->skeleton_length; first += PDW_SKELETON_BLOCK) {
        const int left = packing->skeleton_length - first;
        *block++ =
            (pdw_block){.first = first, .count = left < PDW_SKELETON_BLOCK ? left : PDW_SKELETON_BLOCK};
    }
    return PDW_OK;
}

/* Each node sums its own parts, in a fixed order: threads neither collide nor change the rounding. */
static pdw_status list_parts(pdw_pool *pool, pdw_packing *packing, pdw_error *error) {
    const int per_batch = packing->space->reference.rim * PDW_BATCH, zero = packing->batch_count * per_batch;
    PDW_SCRATCH(scratch);
    pdw_entries further = {0};
    PDW_NEW(pool, packing->rim_forces, zero + 1);
    PDW_NEW(pool, packing->parts, packing->skeleton_length);
    for (int node = 0; node < packing->skeleton_length; node++)
        packing->parts[node][0] = packing->parts[node][1] = zero;
    for (int part = 0; part < zero; part++) {
        if (packing->batches[part / per_batch].elements[part % PDW_BATCH] < 0)
            continue;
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

static int parts_needed(int count, int part_size) {
    return (count + part_size - 1) / part_size;
}

pdw_status pdw_packing_init(pdw_pool *pool, const pdw_space *space, double lag, pdw_packing *packing,
                            pdw_error *error) {
    const pdw_reference *reference = &space->reference;
    *packing = (pdw_packing){.space = space,
                             .lag = lag,
                             .skeleton_length = parts_needed(space->skeleton_count, PDW_BATCH) * PDW_BATCH,
                             .batch_count = parts_needed(space->mesh->element_count, PDW_BATCH),
                             .kernels = PDW_SIMD_PICK(pdw_explicit_sweeps),
                             .derivatives = PDW_SIMD_PICK(pdw_derivatives)};
    packing->length = packing->skeleton_length + packing->batch_count * reference->inner * PDW_BATCH;
    packing->block_count = packing->batch_count + parts_needed(packing->skeleton_length, PDW_SKELETON_BLOCK);
    packing->state_size = (size_t)(PDW_FIELD_Z + space->relaxation.count) * packing->length;
    for (int l = 0; l < space->relaxation.count; l++)
        packing->shrink[l] = 1 / (1 + lag * space->relaxation.rates[l]);
    fold(reference->side, reference->derivative, reference->side, 1, &packing->gradient);
    fold(reference->side, reference->derivative, 1, reference->side, &packing->divergence);

    PDW_TRY(form_batches(pool, packing, error));
    PDW_TRY(form_blocks(pool, packing, error));
    PDW_TRY(list_parts(pool, packing, error));
    if (space->part)
        PDW_NEW(pool, packing->whole_forces, packing->skeleton_length);
    PDW_TRY(pdw_packing_fill_tables(pool, packing, error));
    for (int k = 0; k < packing->batch_count; k++)
        if (packing->batches[k].layer) {
            packing->batches[k].memory = packing->state_size;
            packing->state_size += reference->dimension * reference->size * PDW_BATCH;
        }
    return PDW_OK;
}

int pdw_packing_position(const pdw_packing *packing, int node) {
    const int inside = node - packing->space->skeleton_count, inner = packing->space->reference.inner;
    return inside < 0 ? node : pdw_packing_inner(packing, inside / inner, inside % inner);
}

static int block_of(const pdw_packing *packing, int node) {
    const int inside = node - packing->space->skeleton_count;
    return inside < 0 ? packing->batch_count + node / PDW_SKELETON_BLOCK
                      : packing->place[inside / packing->space->reference.inner] / PDW_BATCH;
}

pdw_status pdw_scatter_init(pdw_pool *pool, const pdw_packing *packing, const pdw_entries *entries,
                            pdw_scatter *scatter, pdw_error *error) {
    PDW_NEW(pool, scatter->first, packing->block_count + 1);
    PDW_NEW(pool, scatter->entries, entries->count);
    for (size_t k = 0; k < entries->count; k++)
        scatter->first[block_of(packing, entries->items[k].node)]++;
    for (int block = 0; block < packing->block_count; block++)
        scatter->first[block + 1] += scatter->first[block];
    for (size_t k = entries->count; k-- > 0;) {
        pdw_entry entry = entries->items[k];
        const int block = block_of(packing, entry.node);
        entry.node = pdw_packing_position(packing, entry.node) - packing->blocks[block].first;
        scatter->entries[--scatter->first[block]] = entry;
    }
    return PDW_OK;
}

void pdw_packing_pack(const pdw_packing *packing, const double *nodal, double *packed) {
    const pdw_space *space = packing->space;
    memcpy(packed, nodal, space->skeleton_count * sizeof *packed);
    nodal += space->skeleton_count;
    for (int element = 0; element < space->mesh->element_count; element++)
        for (int k = 0; k < space->reference.inner; k++)
            packed[pdw_packing_inner(packing, element, k)] = *nodal++;
}

void pdw_packing_add_unpacked(const pdw_packing *packing, double weight, const double *packed,
                              double *nodal) {
    const pdw_space *space = packing->space;
    for (int node = 0; node < space->skeleton_count; node++)
        *nodal++ += weight * packed[node];
    for (int element = 0; element < space->mesh->element_count; element++)
        for (int k = 0; k < space->reference.inner; k++)
            *nodal++ += weight * packed[pdw_packing_inner(packing, element, k)];
}

double pdw_packing_whole_sum(const pdw_packing *packing, double sum, const double *weights, const double *a,
                             const double *b) {
    const pdw_sharing *sharing = pdw_space_sharing(packing->space);
    for (int node = 0; sharing && node < sharing->node_count; node++)
        if (!sharing->is_owned[node])
            sum -= (weights ? weights[node] : 1) * a[node] * b[node];
    return pdw_ranks_sum(packing->space->ranks, sum);
}

void pdw_packing_mass_scale(const pdw_packing *packing, double *scale) {
    for (const pdw_block *block = packing->blocks; block < packing->blocks + packing->block_count; block++)
        for (int k = 0; k < block->count; k++)
            scale[block->first + k] = sqrt(block->diagonal[k]);
}
