#include "acoustics/explicit/sweep.h"

#include <omp.h>

/* Fewer nodes take no longer than waking a thread. */
enum { NODES_PER_THREAD = 8192 };

int pdw_sweep_threads(const pdw_packing *packing) {
    const int useful = (int)(packing->batching.field_size / NODES_PER_THREAD);
    if (useful < 2)
        return 1;
    return useful < omp_get_max_threads() ? useful : omp_get_max_threads();
}

typedef struct {
    const pdw_packing *packing;
    pdw_sweep sweep;
} job;

static void run_batches(void *context, int first, int end) {
    const job *j = context;
    for (int k = first; k < end; k++)
        j->packing->kernels->batch(j->packing, &j->sweep, j->sweep.only ? j->sweep.only->blocks[k] : k);
}

/* Downward: the last batches' forces are still in the cache, and the next sweep starts where this ends. */
static void run_skeleton(void *context, int first, int end) {
    const job *j = context;
    const pdw_block_list *only = j->sweep.only;
    for (int k = end; k-- > first;)
        j->packing->kernels->skeleton(j->packing, &j->sweep,
                                      only ? only->blocks[only->batch_count + k]
                                           : j->packing->batching.batch_count + k);
}

/* On a part, the skeleton's forces are first only found, and are summed over the ranks before they act. If
 * another rank has failed, that shows after the step. */
void pdw_sweep_lead(pdw_workers *workers, const pdw_packing *packing, pdw_sweep sweep) {
    const pdw_block_list list =
        sweep.only ? *sweep.only : (pdw_block_list){packing->batching.batch_count, packing->block_count};
    job j = {packing, sweep};
    j.sweep.forces = sweep.forces ? sweep.forces : packing->forces;
    pdw_workers_share(workers, (pdw_loop){run_batches, &j, list.batch_count});
    if (packing->whole_forces) {
        j.sweep.kind = PDW_SWEEP_PRODUCT;
        j.sweep.out = packing->whole_forces;
    }
    pdw_workers_share(workers, (pdw_loop){run_skeleton, &j, list.count - list.batch_count, .descends = true});
    if (!packing->whole_forces)
        return;
    pdw_sharing_sum(pdw_space_sharing(packing->space), packing->whole_forces, NULL);
    sweep.loads = NULL;
    for (int block = packing->batching.batch_count; block < packing->block_count; block++)
        packing->kernels->finish(packing, &sweep, block,
                                 packing->whole_forces + packing->blocks[block].first);
}

static void lead(pdw_workers *workers, void *context) {
    const job *j = context;
    pdw_sweep_lead(workers, j->packing, j->sweep);
}

void pdw_sweep_run(const pdw_packing *packing, const pdw_sweep *sweep) {
    pdw_workers_run(pdw_sweep_threads(packing), lead, &(job){packing, *sweep});
}

pdw_sweep pdw_sweep_rk4(double *const stages[PDW_TABLEAU_STAGES], int stage, double dt) {
    static const double SPANS[PDW_TABLEAU_STAGES] = {0.5, 0.5, 1, 1.0 / 6};
    return (pdw_sweep){.kind = stage < PDW_TABLEAU_STAGES - 1 ? PDW_SWEEP_STAGE : PDW_SWEEP_LAST_STAGE,
                       .span = SPANS[stage] * dt,
                       .in = stages[stage],
                       .out = stages[(stage + 1) % PDW_TABLEAU_STAGES],
                       .stages = stages};
}
