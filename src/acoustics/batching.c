#include "acoustics/batching.h"

#include "acoustics/space/walls.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    int kind, common, element; /* `common` is the index of its coefficients, or -1 if they are rare */
} key;

static int compare_keys(const void *one, const void *other) {
    const key *a = one, *b = other;
    return a->kind != b->kind       ? a->kind - b->kind
           : a->common != b->common ? a->common - b->common
                                    : a->element - b->element;
}

pdw_status pdw_batching_init(pdw_pool *pool, const pdw_space *space, pdw_batching_rule rule,
                             pdw_batching *batching, pdw_error *error) {
    PDW_ASSERT(rule.lanes > 0 && PDW_MAX_BATCH % rule.lanes == 0);
    const int count = space->mesh->element_count;
    PDW_SCRATCH(scratch);
    key *keys;
    PDW_NEW(&scratch, keys, count);
    for (int element = 0; element < count; element++) {
        const pdw_coefficients *own = pdw_space_coefficients(space, element);
        const int common = own->users < rule.common ? -1 : space->distinct_of[element];
        keys[element] = (key){rule.kind_of(space, own), common, element};
    }
    qsort(keys, count, sizeof *keys, compare_keys);

    *batching = (pdw_batching){.space = space, .lanes = rule.lanes, .is_single = rule.is_single};
    PDW_NEW(pool, batching->place_of, count);
    pdw_batch *batch = NULL;
    for (const key *k = keys; k < keys + count; k++) {
        if (!batch || batch->count == rule.lanes ||
            (!rule.mixes && (k->kind != k[-1].kind || k->common != k[-1].common))) {
            PDW_RESERVE(pool, batching->batches, batching->batch_count + 1);
            batch = &batching->batches[batching->batch_count++];
            for (int lane = 0; lane < rule.lanes; lane++)
                batch->elements[lane] = k->element;
        }
        batching->place_of[k->element] = (batching->batch_count - 1) * rule.lanes + batch->count;
        batch->elements[batch->count++] = k->element;
    }

    const size_t widest = rule.is_single ? PDW_MAX_BATCH : PDW_MAX_LANES;
    batching->inner_offset = (space->skeleton_count + widest - 1) / widest * widest;
    batching->field_size = pdw_batching_inner(batching, batching->batch_count * rule.lanes);
    batching->state_size = (PDW_FIELD_Z + space->relaxation.count) * batching->field_size;
    for (const key *k = keys; k < keys + count; k++) {
        batch = &batching->batches[batching->place_of[k->element] / rule.lanes];
        if (space->damped_index[k->element] >= 0 && !batch->layer_offset) {
            batch->layer_offset = batching->state_size;
            batching->state_size += (size_t)pdw_space_layer_rows(space) * space->reference.size * rule.lanes;
        }
    }
    batching->lining_offset = batching->state_size;
    batching->lining_size = pdw_space_lining_size(space, 0, space->mesh->face_count);
    batching->state_size += (batching->lining_size + widest - 1) / widest * widest;
    return PDW_OK;
}

void pdw_batching_pack(const pdw_batching *batching, const double *nodal, void *packed) {
    const pdw_space *space = batching->space;
    for (int node = 0; node < (batching->node_places ? space->node_count : space->skeleton_count); node++)
        pdw_batching_set(batching, packed, pdw_batching_place(batching, node), *nodal++);
    for (int element = 0; !batching->node_places && element < space->mesh->element_count; element++) {
        const size_t inner = pdw_batching_inner(batching, batching->place_of[element]);
        for (int i = 0; i < space->reference.inner; i++)
            pdw_batching_set(batching, packed, inner + i * batching->lanes, *nodal++);
    }
}

/* sums = sum_k weights[k] packed[k], for `length` values from `first` on. */
static void combine(const pdw_batching *batching, int count, const double *weights,
                    const double *const *packed, size_t first, size_t length, double *sums) {
    memset(sums, 0, length * sizeof *sums);
    for (int k = 0; k < count; k++)
        if (weights[k] != 0 && batching->is_single) {
            const double weight = weights[k];
            const float *values = pdw_batching_at(batching, packed[k], first);
#pragma omp simd
            for (size_t i = 0; i < length; i++)
                sums[i] += weight * values[i];
        } else if (weights[k] != 0) {
            const double weight = weights[k], *values = packed[k] + first;
#pragma omp simd
            for (size_t i = 0; i < length; i++)
                sums[i] += weight * values[i];
        }
}

static void unpack_structured(const pdw_batching *batching, int count, const double *weights,
                              const double *const *packed, double *nodal) {
    const pdw_batching precision = {.is_single = batching->is_single};
    const int nodes = batching->space->node_count, *places = batching->node_places;
    for (int k = 0; k < count; k++) {
        const double weight = weights[k], *values = packed[k];
        for (int node = 0; !k && node < nodes; node++)
            nodal[node] = weight * pdw_batching_get(&precision, values, places[node]);
        for (int node = 0; k && weight != 0 && node < nodes; node++)
            nodal[node] += weight * pdw_batching_get(&precision, values, places[node]);
    }
}

void pdw_batching_unpack(const pdw_batching *batching, int count, const double *weights,
                         const double *const *packed, double *nodal) {
    if (batching->node_places) {
        unpack_structured(batching, count, weights, packed, nodal);
        return;
    }
    const size_t inner = batching->space->reference.inner, lanes = batching->lanes;
    combine(batching, count, weights, packed, 0, batching->space->skeleton_count, nodal);
    nodal += batching->space->skeleton_count;
    for (int b = 0; b < batching->batch_count; b++) {
        double sums[PDW_MAX_ELEMENT_NODES * PDW_MAX_BATCH];
        combine(batching, count, weights, packed, batching->inner_offset + b * inner * lanes, inner * lanes,
                sums);
        for (int lane = 0; lane < batching->batches[b].count; lane++)
            for (size_t i = 0; i < inner; i++)
                nodal[batching->batches[b].elements[lane] * inner + i] = sums[i * lanes + lane];
    }
}

/* Where in a state the k-th of a damped element's `count` values of X is, or -1. */
static long layer_place(const pdw_batching *batching, int element, size_t count, size_t k) {
    if (batching->layer_places)
        return batching->layer_places[batching->space->damped_index[element] * count + k];
    const size_t place = batching->place_of[element], lanes = batching->lanes;
    return (long)(batching->batches[place / lanes].layer_offset + k * lanes + place % lanes);
}

/* Copies X, to or from the nodal form. */
static void copy_layers(const pdw_batching *batching, bool to_nodal, const void *from, void *to) {
    const pdw_space *space = batching->space;
    const size_t count = (size_t)pdw_space_layer_rows(space) * space->reference.size;
    const size_t fields = (size_t)(PDW_FIELD_Z + space->relaxation.count) * space->node_count;
    for (int element = 0; element < space->mesh->element_count; element++)
        for (size_t k = 0; space->damped_index[element] >= 0 && k < count; k++) {
            const size_t nodal = fields + space->damped_index[element] * count + k;
            const long packed = layer_place(batching, element, count, k);
            if (to_nodal)
                ((double *)to)[nodal] = packed < 0 ? 0 : pdw_batching_get(batching, from, packed);
            else if (packed >= 0)
                pdw_batching_set(batching, to, packed, ((const double *)from)[nodal]);
        }
}

void pdw_batching_import(const pdw_batching *batching, const double *nodal, void *state) {
    const size_t nodes = batching->space->node_count;
    memset(state, 0, batching->state_size * (batching->is_single ? sizeof(float) : sizeof(double)));
    for (int field = 0; field < PDW_FIELD_Z + batching->space->relaxation.count; field++)
        pdw_batching_pack(batching, nodal + field * nodes,
                          pdw_batching_at(batching, state, field * batching->field_size));
    copy_layers(batching, false, nodal, state);
    nodal += pdw_space_state_size(batching->space) - batching->lining_size;
    for (size_t k = 0; k < batching->lining_size; k++)
        pdw_batching_set(batching, state, batching->lining_offset + k, nodal[k]);
}

void pdw_batching_export(const pdw_batching *batching, const void *state, double *nodal) {
    for (int field = 0; field < PDW_FIELD_Z + batching->space->relaxation.count; field++) {
        const double *packed = pdw_batching_at(batching, state, field * batching->field_size);
        pdw_batching_unpack(batching, 1, (double[]){1}, &packed,
                            nodal + (size_t)field * batching->space->node_count);
    }
    copy_layers(batching, true, state, nodal);
    nodal += pdw_space_state_size(batching->space) - batching->lining_size;
    for (size_t k = 0; k < batching->lining_size; k++)
        nodal[k] = pdw_batching_get(batching, state, batching->lining_offset + k);
}
