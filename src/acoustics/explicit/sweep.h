/* One pass over a packed state x: the product with K, and the update that uses it while it is in cache. */
#ifndef PDW_ACOUSTICS_EXPLICIT_SWEEP_H
#define PDW_ACOUSTICS_EXPLICIT_SWEEP_H

#include "acoustics/explicit/packing.h"
#include "base/workers.h"
#include "schemes/explicit.h"

/* Fixed nodes have U' = 0. */
typedef enum {
    PDW_SWEEP_PRODUCT,   /* out = K in, for one field */
    PDW_SWEEP_LEAP,      /* out = in + span in', in place; but P, which is ahead, moves with the new U */
    PDW_SWEEP_STAGE,     /* out = stages[0] + span in' */
    PDW_SWEEP_LAST_STAGE /* out = (-stages[0] + stages[1] + 2 stages[2] + stages[3]) / 3 + span in' */
} pdw_sweep_kind;

/* Some blocks, ascending: first batches, then those of the skeleton that they touch. */
typedef struct {
    int batch_count, count, *blocks;
} pdw_block_list;

typedef struct {
    pdw_sweep_kind kind;
    double span;
    const void *in; /* in the packing's precision */
    void *out;
    double *const *stages;    /* Runge-Kutta schemes have double precision */
    const pdw_scatter *loads; /* F = loads amplitudes; may be NULL */
    const double *amplitudes;
    void *forces;               /* as the packing's, which serve if this is NULL */
    const pdw_block_list *only; /* NULL for all; the forces of the others must be 0 */
} pdw_sweep;

/* Collective, if the space is a part. The first starts workers for itself. */
void pdw_sweep_run(const pdw_packing *packing, const pdw_sweep *sweep);
void pdw_sweep_lead(pdw_workers *workers, const pdw_packing *packing, pdw_sweep sweep);

/* One step of the classical Runge-Kutta method is its stages 0 to 3, in turn: each reads stages[stage] and
 * writes the next, and the last writes stages[0]. */
pdw_sweep pdw_sweep_rk4(double *const stages[PDW_TABLEAU_STAGES], int stage, double dt);

/* How many threads the problem's size is worth. */
int pdw_sweep_threads(const pdw_packing *packing);

/* All batches must be done before the skeleton's blocks. */
typedef struct pdw_sweep_kernels {
    void (*batch)(const pdw_packing *packing, const pdw_sweep *sweep, int block);
    void (*skeleton)(const pdw_packing *packing, const pdw_sweep *sweep, int block);
    /* The end of either: adds the loads to the block's forces, and updates it. */
    void (*finish)(const pdw_packing *packing, const pdw_sweep *sweep, int block, void *force);
    /* forms[field][lane] = that field's x^T K x on each element of a batch, for U, and for P at the time of
     * U; and forms[2][lane] = U^2 / gain, summed over its inner nodes. */
    void (*forms)(const pdw_packing *packing, const void *state, int batch, double (*forms)[PDW_MAX_BATCH]);
} pdw_sweep_kernels;

PDW_SIMD_DECLARE(pdw_sweep_kernels, pdw_double_sweeps);
PDW_SIMD_DECLARE(pdw_sweep_kernels, pdw_single_sweeps);

#endif
