/* The forward field, to be read from its last sample back to its first. As many samples are kept as the
 * budget holds, in fixed point; the others are computed again from checkpoints. */
#ifndef PDW_GRADIENT_HISTORY_H
#define PDW_GRADIENT_HISTORY_H

#include "gradient/kernels.h"
#include "solve/solution.h"

/* A marcher that is read at the samples. */
typedef struct {
    const pdw_sampling *sampling;
    pdw_marcher *marcher;
    int signal_count; /* of its survey */
    double dt;
    long step;
    /* Takes the marcher's step from `step`, with these flags. */
    pdw_status (*advance)(void *context, long step, unsigned flags, pdw_error *error);
    void *context;
} pdw_walker;

/* The steps that reach a sample. */
long pdw_walker_steps(const pdw_walker *walker, long sample);

/* Steps until a sample is reached, and gives U there. */
pdw_status pdw_walker_read(pdw_walker *walker, long sample, double *nodal, pdw_error *error);

typedef struct {
    pdw_walker walker;
    pdw_packed_fields fields;
    long count;   /* of all samples, the first being at t = 0 */
    long segment; /* samples are computed so many at a time, counting from the last */
    long lowest;  /* the first of those that are held */
    /* One checkpoint is for every `period` segments, and has the marcher's raw state, then its integrals. */
    long period, checkpoint_count;
    size_t checkpoint_size;
    double *checkpoints, *nodal;
} pdw_history;

/* Lays out `count` samples of that space in about `budget` bytes, or as few more as can be. If it
 * `may_exceed` that, no sample is computed more than twice. A checkpoint takes that many numbers. */
void pdw_history_lay_out(const pdw_sampling *sampling, const pdw_space *space, long count, size_t state_size,
                         double budget, bool may_exceed, pdw_history *history);
double pdw_history_bytes(const pdw_history *history);

/* How often a sample is computed, on average. */
double pdw_history_passes(const pdw_history *history);

pdw_status pdw_history_allocate(pdw_pool *pool, pdw_history *history, pdw_error *error);

/* Takes a walker from rest to the last sample. */
pdw_status pdw_history_record(pdw_history *history, pdw_walker walker, pdw_error *error);

/* Makes `fields` hold this sample, and those up to the filters' delay later. It must not rise between calls.
 */
pdw_status pdw_history_recall(pdw_history *history, long sample, pdw_error *error);

#endif
