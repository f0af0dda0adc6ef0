/* The coefficients of batches and blocks, lane by lane. */
#include "acoustics/explicit/packing.h"

#include <math.h>

/* A cross term below this share of the others is the round-off of a rectangle's coordinates. */
static const double NO_SKEW = 1e-12;

static bool is_skew(const pdw_reference *reference, const pdw_coefficients *coefficients) {
    const double *along = coefficients->metric, *cross = along + reference->size,
                 *across = cross + reference->size;
    for (int point = 0; point < reference->size && reference->dimension == 2; point++)
        if (fabs(cross[point]) > NO_SKEW * sqrt(along[point] * across[point]))
            return true;
    return false;
}

/* Puts one node's coefficients in a column of its block's rows. At the time `lag` after the state's, the
 * trapezoidal rule has U + lag U', shrink_l (Z_l + lag (U + lag U')), and lag^2 U' more than the P that K
 * sees. Their parts in U' join the mass. */
static void set_diagonal(const pdw_packing *packing, const pdw_block *block, const pdw_diagonal *terms,
                         double *column) {
    const double lag = packing->lag;
    double friction = terms->friction;
    for (int l = 0; l < packing->space->relaxation.count; l++) {
        const double memory = terms->memory[l] * packing->shrink[l];
        column[(PDW_ROW_MEMORY + l) * block->count] = memory;
        friction += lag * memory;
    }
    column[PDW_ROW_GAIN] = 1 / (terms->mass + lag * (friction + lag * terms->spring));
    if (block->lossy) {
        column[PDW_ROW_FRICTION * block->count] = friction;
        column[PDW_ROW_SPRING * block->count] = terms->spring;
    }
}

static pdw_status allocate_rows(pdw_pool *pool, const pdw_packing *packing, bool damped, pdw_block *block,
                                double **rows, pdw_error *error) {
    const int mechanisms = packing->space->relaxation.count;
    block->lossy = damped || mechanisms > 0;
    PDW_NEW(pool, *rows, (block->lossy ? PDW_ROW_MEMORY + mechanisms : 1) * block->count);
    block->diagonal = *rows;
    return PDW_OK;
}

static pdw_status fill_skeleton_block(pdw_pool *pool, const pdw_packing *packing,
                                      const pdw_skeleton_terms *all, pdw_block *block, pdw_error *error) {
    const pdw_space *space = packing->space;
    const int end = block->first + block->count, free_end = end < space->free_count ? end : space->free_count;
    bool damped = false;
    for (int node = block->first; node < free_end; node++)
        damped |= all->friction[node] != 0;
    double *rows;
    PDW_TRY(allocate_rows(pool, packing, damped, block, &rows, error));
    for (int node = block->first; node < free_end; node++) {
        pdw_diagonal terms = {
            .mass = all->mass[node], .friction = all->friction[node], .spring = all->spring[node]};
        for (int l = 0; l < space->relaxation.count; l++)
            terms.memory[l] = all->memory[(size_t)l * space->skeleton_count + node];
        set_diagonal(packing, block, &terms, rows + node - block->first);
    }
    return PDW_OK;
}

static void fill_metric_lane(const pdw_reference *reference, const pdw_coefficients *coefficients, bool skew,
                             double *lane) {
    static const int ROW_IN_METRIC[3] = {0, 2, 1};
    for (int row = 0; row < reference->dimension + skew; row++)
        for (int point = 0; point < reference->size; point++)
            lane[(row * reference->size + point) * PDW_BATCH] =
                coefficients->metric[ROW_IN_METRIC[row] * reference->size + point];
}

static void fill_layer_lane(const pdw_packing *packing, const pdw_coefficients *coefficients, double *lane) {
    const int size = packing->space->reference.size, row = size * PDW_BATCH;
    for (int d = 0; d < packing->space->reference.dimension; d++)
        for (int point = 0; point < size; point++) {
            const double own = coefficients->damping[d * size + point],
                         other = coefficients->damping[!d * size + point];
            double *column = lane + d * PDW_LAYER_ROWS * row + point * PDW_BATCH;
            column[PDW_ROW_DAMPING * row] = own;
            column[PDW_ROW_SHRINK * row] = 1 / (1 + packing->lag * own);
            column[PDW_ROW_COUPLING * row] = coefficients->metric[2 * d * size + point] * (other - own);
        }
}

static pdw_status fill_batch(pdw_pool *pool, const pdw_packing *packing, int index, pdw_error *error) {
    const pdw_space *space = packing->space;
    const pdw_reference *reference = &space->reference;
    const pdw_batch *batch = &packing->batching.batches[index];
    pdw_batch_tables *tables = &packing->tables[index];
    pdw_block *block = &packing->blocks[index];
    const bool damped = batch->layer_offset > 0;
    for (int lane = 0; lane < batch->count; lane++)
        tables->skew |= is_skew(reference, pdw_space_coefficients(space, batch->elements[lane]));
    double *metric, *layer = NULL, *rows;
    PDW_NEW(pool, metric, (reference->dimension + tables->skew) * reference->size * PDW_BATCH);
    if (damped)
        PDW_NEW(pool, layer, reference->dimension * PDW_LAYER_ROWS * reference->size * PDW_BATCH);
    PDW_TRY(allocate_rows(pool, packing, damped, block, &rows, error));
    tables->metric = metric;
    tables->layer = layer;

    for (int lane = 0; lane < batch->count; lane++) {
        const pdw_coefficients *coefficients = pdw_space_coefficients(space, batch->elements[lane]);
        fill_metric_lane(reference, coefficients, tables->skew, metric + lane);
        if (layer && coefficients->damping)
            fill_layer_lane(packing, coefficients, layer + lane);
        for (int k = 0; k < reference->inner; k++) {
            const pdw_diagonal terms =
                pdw_coefficients_diagonal(space, coefficients, reference->point_of_slot[reference->rim + k]);
            set_diagonal(packing, block, &terms, rows + k * PDW_BATCH + lane);
        }
    }
    return PDW_OK;
}

static bool repeats_last(const pdw_space *space, const pdw_batch *batch) {
    bool same = batch->count == PDW_BATCH;
    for (int lane = 0; same && lane < PDW_BATCH; lane++)
        same = space->distinct_of[batch[-1].elements[lane]] == space->distinct_of[batch->elements[lane]];
    return same;
}

pdw_status pdw_packing_fill_tables(pdw_pool *pool, pdw_packing *packing, pdw_error *error) {
    PDW_NEW(pool, packing->tables, packing->batching.batch_count);
    for (int k = 0; k < packing->batching.batch_count; k++)
        if (k > 0 && repeats_last(packing->space, &packing->batching.batches[k])) {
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
