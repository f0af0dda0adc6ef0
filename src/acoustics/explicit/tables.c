/* The coefficients of batches and blocks, lane by lane. */
#include "acoustics/explicit/packing.h"

#include <math.h>

/* A cross term below this share of the others is the round-off of a rectangle's coordinates. */
static const double NO_SKEW = 1e-12;

static bool is_skew(const pdw_reference *reference, const pdw_shape *shape) {
    const double *along = shape->metric, *cross = along + reference->size, *across = cross + reference->size;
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

static void fill_metric_lane(const pdw_reference *reference, const pdw_shape *shape, bool skew,
                             double *lane) {
    static const int ROW_IN_SHAPE[3] = {0, 2, 1};
    for (int row = 0; row < reference->dimension + skew; row++)
        for (int point = 0; point < reference->size; point++)
            lane[(row * reference->size + point) * PDW_BATCH] =
                shape->metric[ROW_IN_SHAPE[row] * reference->size + point];
}

static void fill_layer_lane(const pdw_packing *packing, const pdw_shape *shape, double *lane) {
    const int size = packing->space->reference.size, row = size * PDW_BATCH;
    for (int d = 0; d < packing->space->reference.dimension; d++)
        for (int point = 0; point < size; point++) {
            const double own = shape->damping[d * size + point], other = shape->damping[!d * size + point];
            double *column = lane + d * PDW_LAYER_ROWS * row + point * PDW_BATCH;
            column[PDW_ROW_DAMPING * row] = own;
            column[PDW_ROW_SHRINK * row] = 1 / (1 + packing->lag * own);
            column[PDW_ROW_COUPLING * row] = shape->metric[2 * d * size + point] * (other - own);
        }
}

static pdw_status fill_batch(pdw_pool *pool, const pdw_packing *packing, pdw_packed_batch *batch,
                             pdw_block *block, pdw_error *error) {
    const pdw_space *space = packing->space;
    const pdw_reference *reference = &space->reference;
    const pdw_shape *shapes[PDW_BATCH];
    int lanes = 0;
    bool damped = false;
    for (; lanes < PDW_BATCH && batch->elements[lanes] >= 0; lanes++) {
        shapes[lanes] = pdw_space_shape(space, batch->elements[lanes]);
        batch->skew |= is_skew(reference, shapes[lanes]);
        damped |= shapes[lanes]->damping != NULL;
    }
    double *metric, *layer = NULL, *rows;
    PDW_NEW(pool, metric, (reference->dimension + batch->skew) * reference->size * PDW_BATCH);
    if (damped)
        PDW_NEW(pool, layer, reference->dimension * PDW_LAYER_ROWS * reference->size * PDW_BATCH);
    PDW_TRY(allocate_rows(pool, packing, damped, block, &rows, error));
    batch->metric = metric;
    batch->layer = layer;

    for (int lane = 0; lane < lanes; lane++) {
        fill_metric_lane(reference, shapes[lane], batch->skew, metric + lane);
        if (layer && shapes[lane]->damping)
            fill_layer_lane(packing, shapes[lane], layer + lane);
        for (int k = 0; k < reference->inner; k++) {
            const pdw_diagonal terms =
                pdw_shape_diagonal(space, shapes[lane], reference->point_of_slot[reference->rim + k]);
            set_diagonal(packing, block, &terms, rows + k * PDW_BATCH + lane);
        }
    }
    return PDW_OK;
}

static bool have_same_shapes(const pdw_space *space, const pdw_packed_batch *full,
                             const pdw_packed_batch *other) {
    for (int lane = 0; lane < PDW_BATCH; lane++)
        if (other->elements[lane] < 0 ||
            space->shape_of[full->elements[lane]] != space->shape_of[other->elements[lane]])
            return false;
    return true;
}

pdw_status pdw_packing_fill_tables(pdw_pool *pool, pdw_packing *packing, pdw_error *error) {
    for (int k = 0; k < packing->batch_count; k++) {
        pdw_packed_batch *batch = &packing->batches[k];
        pdw_block *block = &packing->blocks[k];
        if (k > 0 && have_same_shapes(packing->space, batch - 1, batch)) {
            batch->skew = batch[-1].skew;
            batch->metric = batch[-1].metric;
            batch->layer = batch[-1].layer;
            block->lossy = block[-1].lossy;
            block->diagonal = block[-1].diagonal;
        } else {
            PDW_TRY(fill_batch(pool, packing, batch, block, error));
        }
    }
    PDW_SCRATCH(scratch);
    pdw_skeleton_terms terms;
    PDW_TRY(pdw_space_whole_terms(packing->space, &scratch, &terms, error));
    for (int k = packing->batch_count; k < packing->block_count; k++)
        PDW_TRY(fill_skeleton_block(pool, packing, &terms, &packing->blocks[k], error));
    return PDW_OK;
}
