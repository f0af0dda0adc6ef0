/* The multifrontal factorization. Only the first of each set of twins is factored, by the thread that
 * finishes the last of its children; what a front computes does not depend on which thread that is. */
#include "linalg/supernodal/factor.h"

#include "base/machine.h"
#include "linalg/supernodal/frontal.h"

#include <float.h>
#include <math.h>
#include <omp.h>
#include <stdatomic.h>
#include <string.h>

/* Few enough that a thread takes whole subtrees, whose factors then lie together. */
enum { TURNS_PER_THREAD = 16 };

/* A use is a child of a factored front: 1 + 2 * the front + the child's number, so that 0 can end a list. */
typedef struct {
    pdw_update update;
    int first_use;
    int next_use[2];          /* after those by its own two children */
    atomic_int uses_left;     /* of its update */
    atomic_int children_left; /* before it can start */
} progress;

typedef struct {
    pdw_tiled_factor *factor;
    const pdw_matrix *matrix;
    progress *fronts;
    int *leaves, leaf_count;
    atomic_bool out_of_memory;
} job;

static void plan(job *work) {
    const pdw_tiled_factor *factor = work->factor;
    for (int f = 0; f < factor->tree->count; f++) {
        const int *children = factor->tree->fronts[f].children;
        if (factor->twins[f] != f)
            continue;
        if (children[0] < 0)
            work->leaves[work->leaf_count++] = f;
        for (int c = 0; c < 2 && children[c] >= 0; c++) {
            progress *child = &work->fronts[factor->twins[children[c]]];
            work->fronts[f].next_use[c] = child->first_use;
            child->first_use = 1 + 2 * f + c;
            child->uses_left++;
            work->fronts[f].children_left++;
        }
    }
}

static pdw_status factor_front(job *work, pdw_frontal *frontal, int f) {
    const pdw_tiled_factor *factor = work->factor;
    const pdw_front *front = &factor->tree->fronts[f];
    pdw_frontal_begin(frontal, front);
    pdw_frontal_add_matrix(frontal, work->matrix);
    for (int c = 0; c < 2 && front->children[c] >= 0; c++) {
        progress *child = &work->fronts[factor->twins[front->children[c]]];
        pdw_frontal_add_update(frontal, &child->update, front->maps[c],
                               factor->tree->fronts[front->children[c]].border);
        if (--child->uses_left == 0)
            pdw_pool_clear(&child->update.pool);
    }
    pdw_frontal_eliminate(frontal);
    PDW_TRY(pdw_frontal_store_factor(frontal, &factor->fronts[f], NULL));
    return pdw_frontal_store_update(frontal, &work->fronts[f].update, NULL);
}

/* Factors f, then every front that was waiting only for it. */
static pdw_status factor_upward(job *work, pdw_frontal *frontal, int f) {
    PDW_TRY(factor_front(work, frontal, f));
    for (int use = work->fronts[f].first_use; use;) {
        const int parent = (use - 1) / 2;
        use = work->fronts[parent].next_use[(use - 1) % 2];
        if (--work->fronts[parent].children_left == 0)
            PDW_TRY(factor_upward(work, frontal, parent));
    }
    return PDW_OK;
}

static void factor_in_team(job *work) {
    PDW_FLUSH_SUBNORMALS();
    pdw_frontal frontal;
    if (pdw_frontal_init(&frontal, work->factor, work->factor->arenas + PDW_STREAMS * omp_get_thread_num(),
                         NULL) != PDW_OK)
        work->out_of_memory = true;
#pragma omp for schedule(dynamic, 1 + work->leaf_count / (TURNS_PER_THREAD * omp_get_num_threads())) nowait
    for (int i = 0; i < work->leaf_count; i++)
        if (!work->out_of_memory && factor_upward(work, &frontal, work->leaves[i]) != PDW_OK)
            work->out_of_memory = true;
    pdw_pool_clear(&frontal.pool);
}

pdw_status pdw_tiled_factorize(const pdw_front_tree *tree, const pdw_matrix *matrix, pdw_pool *pool,
                               pdw_tiled_factor *factor, pdw_error *error) {
    *factor = (pdw_tiled_factor){
        .tree = tree, .parts = pdw_parts(matrix), .quantum = fmax(matrix->quantum, DBL_EPSILON / 2)};
    PDW_NEW(pool, factor->scales, tree->size);
    PDW_NEW(pool, factor->twins, tree->count);
    PDW_NEW(pool, factor->fronts, tree->count);
    memcpy(factor->scales, matrix->scales, tree->size * sizeof *factor->scales);
    PDW_TRY(pdw_find_twins(factor, matrix, error));
    const int threads = tree->stages > 1 ? omp_get_max_threads() : 1;
    PDW_NEW(pool, factor->arenas, threads * PDW_STREAMS);
    factor->arena_count = threads * PDW_STREAMS;

    PDW_SCRATCH(scratch);
    job work = {.factor = factor, .matrix = matrix};
    PDW_NEW(&scratch, work.fronts, tree->count);
    PDW_NEW(&scratch, work.leaves, tree->count);
    plan(&work);
#pragma omp parallel num_threads(threads)
    factor_in_team(&work);
    for (int f = 0; f < tree->count; f++)
        pdw_pool_clear(&work.fronts[f].update.pool);
    return work.out_of_memory ? PDW_NO_MEMORY() : PDW_OK;
}

void pdw_tiled_factor_clear(pdw_tiled_factor *factor) {
    for (int a = 0; a < factor->arena_count; a++)
        pdw_pool_clear(&factor->arenas[a].pool);
}
