#include "acoustics/explicit/sweep.h"

#include "base/machine.h"

#include <omp.h>

/* Fewer nodes take no longer than waking a thread. */
enum { NODES_PER_THREAD = 8192 };

int pdw_sweep_threads(const pdw_packing *packing) {
    const int useful = (int)(packing->batching.field_size / NODES_PER_THREAD);
    if (useful < 2)
        return 1;
    return useful < omp_get_max_threads() ? useful : omp_get_max_threads();
}

static void run_blocks(const pdw_packing *packing, const pdw_sweep *sweep, const pdw_sweep *on_skeleton) {
    const int threads = pdw_sweep_threads(packing);
    if (threads == 1) {
        PDW_FLUSH_SUBNORMALS();
        for (int block = 0; block < packing->batching.batch_count; block++)
            packing->kernels->batch(packing, sweep, block);
        for (int block = packing->batching.batch_count; block < packing->block_count; block++)
            packing->kernels->skeleton(packing, on_skeleton, block);
        return;
    }
#pragma omp parallel num_threads(threads)
    {
        PDW_FLUSH_SUBNORMALS();
        /* Several runs each share out the costlier layers, and a thread keeps its data from step to step. */
#pragma omp for schedule(static, 1 + packing->batching.batch_count / (16 * threads))
        for (int block = 0; block < packing->batching.batch_count; block++)
            packing->kernels->batch(packing, sweep, block);
#pragma omp for schedule(static) nowait
        for (int block = packing->batching.batch_count; block < packing->block_count; block++)
            packing->kernels->skeleton(packing, on_skeleton, block);
    }
}

/* On a part, the skeleton's forces are first only found, and are summed over the ranks before they act. If
 * another rank has failed, that shows after the step. */
void pdw_sweep_run(const pdw_packing *packing, const pdw_sweep *sweep) {
    if (!packing->whole_forces) {
        run_blocks(packing, sweep, sweep);
        return;
    }
    pdw_sweep finding = *sweep, acting = *sweep;
    finding.kind = PDW_SWEEP_PRODUCT;
    finding.out = packing->whole_forces;
    acting.loads = NULL;
    run_blocks(packing, sweep, &finding);
    pdw_sharing_sum(pdw_space_sharing(packing->space), packing->whole_forces, NULL);
    PDW_FLUSH_SUBNORMALS();
    for (int block = packing->batching.batch_count; block < packing->block_count; block++)
        packing->kernels->finish(packing, &acting, block,
                                 packing->whole_forces + packing->blocks[block].first);
}

pdw_sweep pdw_sweep_rk4(double *const stages[PDW_TABLEAU_STAGES], int stage, double dt) {
    static const double SPANS[PDW_TABLEAU_STAGES] = {0.5, 0.5, 1, 1.0 / 6};
    return (pdw_sweep){.kind = stage < PDW_TABLEAU_STAGES - 1 ? PDW_SWEEP_STAGE : PDW_SWEEP_LAST_STAGE,
                       .span = SPANS[stage] * dt,
                       .in = stages[stage],
                       .out = stages[(stage + 1) % PDW_TABLEAU_STAGES],
                       .stages = stages};
}
