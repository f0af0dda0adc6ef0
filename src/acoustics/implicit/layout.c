#include "acoustics/implicit/layout.h"

#include "acoustics/implicit/kernels.h"

enum { LOSSY = 1, DIRECT = 2, DAMPED = 4 };

static int kind_of(const pdw_space *space, const pdw_coefficients *coefficients) {
    return (coefficients->strengths ? LOSSY : 0) | (coefficients->damping ? DAMPED : 0) |
           (pdw_coefficients_are_plain(space, coefficients) ? 0 : DIRECT);
}

static pdw_status allocate_set(pdw_pool *pool, pdw_layout *layout, pdw_matrix_set *set,
                               const pdw_cascade *cascade, bool keep_bases, pdw_error *error) {
    const pdw_reference *reference = &layout->space->reference;
    const size_t inner = reference->inner, rim = reference->rim, lanes = layout->batching.lanes,
                 width = set->width;
    PDW_NEW(pool, set->unit, inner * lanes);
    PDW_NEW(pool, set->terms, (set->direct ? inner : 1) * (2 + set->mechanisms) * lanes);
    if (set->direct) {
        for (int pole = 0; pole < cascade->pole_count; pole++)
            PDW_NEW(pool, set->inverse[pole],
                    (cimag(cascade->poles[pole]) != 0 ? 2 : 1) * inner * (inner + rim) * width);
        PDW_NEW(pool, set->metric, 3 * lanes * reference->size);
        if (set->damped)
            PDW_NEW(pool, set->damping, pdw_space_damping_rows(layout->space) * lanes * reference->size);
        const size_t parts = cimag(cascade->poles[0]) != 0 || cascade->pole_count > 1 ? 2 : 1;
        layout->traffic += parts * inner * (inner + 2 * rim) * width * sizeof(double);
        return PDW_OK;
    }
    PDW_NEW(pool, set->tridiagonal, 2 * inner * lanes);
    PDW_NEW(pool, set->coupling, inner * rim * width);
    PDW_NEW(pool, set->rim_stiffness, rim * (rim + 1) / 2 * width);
    if (keep_bases || width == 1)
        PDW_NEW(pool, set->reflectors, set->distinct_count * pdw_reflector_count(reference));
    layout->traffic += inner * (rim * width + 2 * lanes) * sizeof(double);
    return PDW_OK;
}

/* The lanes of a batch go through the same solves, so it never mixes kinds. Coefficients that half a batch
 * has get matrices of their own, which all their batches share. */
pdw_status pdw_layout_init(pdw_pool *pool, const pdw_space *space, const pdw_cascade *cascade,
                           bool keep_bases, pdw_layout *layout, pdw_error *error) {
    *layout = (pdw_layout){.space = space, .kernels = PDW_SIMD_PICK(pdw_kernels)};
    const int lanes = layout->kernels->lanes, common = lanes > 2 ? lanes / 2 : 2;
    PDW_TRY(pdw_batching_init(pool, space, (pdw_batching_rule){lanes, kind_of, common}, &layout->batching,
                              error));
    PDW_NEW(pool, layout->sets, layout->batching.batch_count);
    PDW_NEW(pool, layout->set_of, layout->batching.batch_count);
    PDW_NEW(pool, layout->cost_before, layout->batching.batch_count + 1);
    pdw_matrix_set *set = NULL;
    for (int b = 0; b < layout->batching.batch_count; b++) {
        const pdw_batch *batch = &layout->batching.batches[b];
        const pdw_coefficients *first = pdw_space_coefficients(space, batch->elements[0]);
        const bool is_common = first->users >= common;
        if (!set || !is_common || set->distinct[0] != first) {
            set = &layout->sets[layout->set_count++];
            *set = (pdw_matrix_set){.direct = kind_of(space, first) & DIRECT,
                                    .damped = first->damping != NULL,
                                    .width = is_common ? 1 : lanes,
                                    .mechanisms = first->strengths ? space->relaxation.count : 0,
                                    .first_batch = b,
                                    .distinct_count = is_common ? 1 : batch->count};
            for (int lane = 0; lane < set->distinct_count; lane++)
                set->distinct[lane] = pdw_space_coefficients(space, batch->elements[lane]);
            PDW_TRY(allocate_set(pool, layout, set, cascade, keep_bases, error));
        }
        set->batch_count++;
        layout->set_of[b] = layout->set_count - 1;
        /* In products to an inner node. Matrices that come from memory cost about four times as much as
         * shared ones, and the updates about 20. */
        const int products =
            set->direct ? space->reference.size + space->reference.rim : space->reference.rim;
        layout->cost_before[b + 1] = layout->cost_before[b] + products * (is_common ? 1 : 4) + 20;
    }
    return PDW_OK;
}
