#include "acoustics/explicit/stiffness.h"

#include "acoustics/explicit/sweep.h"

static pdw_status multiply(void *packing, const double *x, double *product, pdw_error *error) {
    (void)error;
    pdw_sweep_run(packing, &(pdw_sweep){.kind = PDW_SWEEP_PRODUCT, .in = x, .out = product});
    return PDW_OK;
}

pdw_status pdw_stiffness_init(pdw_pool *pool, const pdw_space *space, pdw_packing *packing,
                              pdw_lanczos_operator *a, pdw_error *error) {
    PDW_TRY(pdw_packing_init(pool, space, 0, false, packing, error));
    const size_t length = packing->batching.field_size;
    double *gains, *mass, *product;
    PDW_NEW(pool, gains, length);
    PDW_NEW(pool, mass, length);
    PDW_NEW(pool, product, length);
    for (const pdw_block *block = packing->blocks; block < packing->blocks + packing->block_count; block++)
        for (int k = 0; k < block->count; k++) {
            const int at = block->first + k;
            const bool is_owned =
                !space->part || at >= space->skeleton_count || space->part->sharing.is_owned[at];
            gains[at] = ((const double *)block->diagonal)[k];
            mass[at] = is_owned && gains[at] > 0 ? 1 / gains[at] : 0;
        }
    *a = (pdw_lanczos_operator){length,   gains,   mass,         product,
                                multiply, packing, space->ranks, pdw_sweep_threads(packing)};
    return PDW_OK;
}
