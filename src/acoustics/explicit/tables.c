/* The coefficients of batches and blocks, lane by lane. */
#include "acoustics/explicit/packing.h"

#include "acoustics/element.h"

#include <math.h>

/* Cross terms and unevenness below these shares are the round-off of a rectangle's coordinates. */
static const double NO_SKEW = 1e-12, NOT_UNEVEN = 1e-11;

pdw_metric_shape pdw_metric_shape_of(const pdw_reference *reference, const pdw_coefficients *coefficients) {
    const double *along = coefficients->metric, *cross = along + reference->size,
                 *across = reference->dimension == 2 ? cross + reference->size : along,
                 first = pdw_reference_weight(reference, 0),
                 scales[2] = {along[0] / first, across[0] / first};
    const int side = reference->side;
    bool is_even = true;
    for (int line = 0, k = 0; k < reference->size; line++)
        for (int i = 0; i < side; i++, k++) {
            const double weight =
                reference->weights[i] * (reference->dimension == 2 ? reference->weights[line] : 1);
            if (reference->dimension == 2 && fabs(cross[k]) > NO_SKEW * sqrt(along[k] * across[k]))
                return PDW_METRIC_SKEW;
            is_even &= fabs(along[k] - scales[0] * weight) <= NOT_UNEVEN * along[k] &&
                       fabs(across[k] - scales[1] * weight) <= NOT_UNEVEN * across[k];
        }
    return is_even ? PDW_METRIC_EVEN : PDW_METRIC_ALIGNED;
}

/* At the time `lag` after the state's, the trapezoidal rule has U + lag U', shrink_l (Z_l + lag (U + lag
 * U')), and lag^2 U' more than the P that K sees. Their parts in U' join the mass. */
void pdw_packing_set_diagonal(const pdw_packing *packing, const pdw_block *block, const pdw_diagonal *terms,
                              double *column) {
    const double lag = packing->lag;
    double friction = terms->friction;
    for (int l = 0; l < packing->space->relaxation.count; l++) {
        const double memory = terms->memory[l] * packing->shrink[l];
        column[(PDW_ROW_MEMORY + l) * block->count] = memory;
        friction += lag * memory;
    }
    /* The sweeps' step is rounded too, which would detune every wave. */
    const double detuning = packing->batching.is_single && lag > 0 ? lag / (float)lag : 1;
    column[PDW_ROW_GAIN] = detuning * detuning / (terms->mass + lag * (friction + lag * terms->spring));
    if (block->lossy) {
        column[PDW_ROW_FRICTION * block->count] = friction;
        column[PDW_ROW_SPRING * block->count] = terms->spring;
    }
}

/* Zeroed rows for a block, in double precision. */
static pdw_status allocate_rows(pdw_pool *pool, const pdw_packing *packing, bool damped, pdw_block *block,
                                double **rows, size_t *count, pdw_error *error) {
    const int mechanisms = packing->space->relaxation.count;
    block->lossy = damped || mechanisms > 0;
    *count = (size_t)(block->lossy ? PDW_ROW_MEMORY + mechanisms : 1) * block->count;
    PDW_NEW(pool, *rows, *count);
    return PDW_OK;
}

static pdw_status fill_skeleton_block(pdw_pool *pool, const pdw_packing *packing,
                                      const pdw_skeleton_terms *all, pdw_block *block, pdw_error *error) {
    const pdw_space *space = packing->space;
    const int end = block->first + block->count, free_end = end < space->free_count ? end : space->free_count;
    bool damped = false;
    for (int node = block->first; node < free_end; node++)
        damped |= all->friction[node] != 0;
    PDW_SCRATCH(scratch);
    double *rows;
    size_t count;
    PDW_TRY(allocate_rows(&scratch, packing, damped, block, &rows, &count, error));
    for (int node = block->first; node < free_end; node++) {
        if (pdw_space_is_on_axis(space, node))
            continue;
        pdw_diagonal terms = {
            .mass = all->mass[node], .friction = all->friction[node], .spring = all->spring[node]};
        for (int l = 0; l < space->relaxation.count; l++)
            terms.memory[l] = all->memory[(size_t)l * space->skeleton_count + node];
        pdw_packing_set_diagonal(packing, block, &terms, rows + node - block->first);
    }
    return pdw_packing_keep(pool, packing, count, rows, &block->diagonal, error);
}

static void fill_metric_lane(const pdw_packing *packing, const pdw_coefficients *coefficients,
                             pdw_metric_shape shape, double *lane) {

    const pdw_reference *reference = &packing->space->reference;
    const int lanes = packing->batching.lanes, size = reference->size;
    for (int row = 0; row < reference->dimension + (shape == PDW_METRIC_SKEW); row++) {
        const double *values =
            coefficients->metric + (row ? 3 - row : 0) * size; /* its cross term comes second */
        if (shape == PDW_METRIC_EVEN)
            lane[row * lanes] = values[size / 2] / pdw_reference_weight(reference, size / 2);
        for (int point = 0; shape != PDW_METRIC_EVEN && point < size; point++)
            lane[(row * size + point) * lanes] = values[point];
    }
}

/* From damping[2][point][lane]. */
static pdw_status keep_profiles(pdw_pool *pool, const pdw_packing *packing, const double *damping,
                                const void **kept, pdw_error *error) {
    const int n = packing->space->reference.side, lanes = packing->batching.lanes;
    double profiles[4 * PDW_MAX_POINTS * PDW_MAX_BATCH] = {0};
    for (int d = 0; d < packing->space->reference.dimension; d++)
        for (int k = 0; k < n * lanes; k++) {
            const double s = damping[(d ? (n + k / lanes) * n : k / lanes) * lanes + k % lanes];
            profiles[2 * d * n * lanes + k] = s;
            profiles[(2 * d + 1) * n * lanes + k] = 1 / (1 + packing->lag * s);
        }
    return pdw_packing_keep(pool, packing, 4 * (size_t)n * lanes, profiles, kept, error);
}

static pdw_status fill_batch(pdw_pool *pool, const pdw_packing *packing, int index, pdw_error *error) {
    const pdw_space *space = packing->space;
    const pdw_reference *reference = &space->reference;
    const pdw_batch *batch = &packing->batching.batches[index];
    pdw_batch_tables *tables = &packing->tables[index];
    pdw_block *block = &packing->blocks[index];
    const bool damped = batch->layer_offset > 0;
    for (int lane = 0; lane < batch->count; lane++) {
        const pdw_metric_shape shape =
            pdw_metric_shape_of(reference, pdw_space_coefficients(space, batch->elements[lane]));
        tables->shape = shape > tables->shape ? shape : tables->shape;
    }
    const size_t lanes = packing->batching.lanes, row = reference->size * lanes,
                 metric_count = tables->shape == PDW_METRIC_EVEN
                                    ? 2 * lanes
                                    : (reference->dimension + (tables->shape == PDW_METRIC_SKEW)) * row,
                 layer_count = damped ? pdw_space_damping_rows(space) * row : 0;
    PDW_SCRATCH(scratch);
    double *metric, *layer, *rows;
    size_t count;
    PDW_NEW(&scratch, metric, metric_count);
    PDW_NEW(&scratch, layer, layer_count);
    PDW_TRY(allocate_rows(&scratch, packing, damped, block, &rows, &count, error));

    for (int lane = 0; lane < batch->count; lane++) {
        const pdw_coefficients *coefficients = pdw_space_coefficients(space, batch->elements[lane]);
        fill_metric_lane(packing, coefficients, tables->shape, metric + lane);
        for (int k = 0; coefficients->damping && k < pdw_space_damping_rows(space) * reference->size; k++)
            layer[k * lanes + lane] = coefficients->damping[k];
        for (int k = 0; k < reference->inner; k++) {
            const pdw_diagonal terms =
                pdw_coefficients_diagonal(space, coefficients, reference->point_of_slot[reference->rim + k]);
            pdw_packing_set_diagonal(packing, block, &terms, rows + k * lanes + lane);
        }
    }
    PDW_TRY(pdw_packing_keep(pool, packing, metric_count, metric, &tables->metric, error));
    if (damped && packing->lag > 0 && tables->shape != PDW_METRIC_SKEW && !space->model->axisymmetric)
        PDW_TRY(keep_profiles(pool, packing, layer, &tables->profiles, error));
    else if (damped)
        PDW_TRY(pdw_packing_keep(pool, packing, layer_count, layer, &tables->damping, error));
    return pdw_packing_keep(pool, packing, count, rows, &block->diagonal, error);
}

static bool repeats_last(const pdw_space *space, const pdw_batch *batch, int lanes) {
    bool same = batch->count == lanes;
    for (int lane = 0; same && lane < lanes; lane++)
        same = space->distinct_of[batch[-1].elements[lane]] == space->distinct_of[batch->elements[lane]];
    return same;
}

pdw_status pdw_packing_fill_tables(pdw_pool *pool, pdw_packing *packing, pdw_error *error) {
    PDW_NEW(pool, packing->tables, packing->batching.batch_count);
    for (int k = 0; k < packing->batching.batch_count; k++)
        if (k > 0 && repeats_last(packing->space, &packing->batching.batches[k], packing->batching.lanes)) {
            packing->tables[k] = packing->tables[k - 1];
            packing->blocks[k].lossy = packing->blocks[k - 1].lossy;
            packing->blocks[k].diagonal = packing->blocks[k - 1].diagonal;
        } else {
            PDW_TRY(fill_batch(pool, packing, k, error));
        }
    PDW_SCRATCH(scratch);
    pdw_skeleton_terms terms;
    PDW_TRY(pdw_space_whole_terms(packing->space, &scratch, &terms, error));
    for (int k = packing->batching.batch_count; k < packing->block_count; k++)
        PDW_TRY(fill_skeleton_block(pool, packing, &terms, &packing->blocks[k], error));
    return PDW_OK;
}
