/* The force of a linear system, sampled at a scheme's nodes and added to its right-hand sides. */
#ifndef PDW_SYSTEM_FORCING_H
#define PDW_SYSTEM_FORCING_H

#include "base/pool.h"
#include "schemes/cascade.h"
#include "schemes/splitting/sum.h"

typedef struct {
    pdw_load given; /* but for its shape, whose nonzero entries follow */
    int count;
    int *indices;
    double *values;
    double samples[PDW_MAX_SOURCE_NODES];
    double complex amplitude; /* in the right-hand side being formed */
    int cursor;               /* the first entry that it still lacks */
} pdw_sampled_load;

typedef struct {
    const pdw_system *system; /* borrowed; its `loads` are not read after pdw_forcing_init */
    double dt;
    int node_count;
    pdw_sampled_load *loads;
    double *samples[PDW_MAX_SOURCE_NODES]; /* of `force`; NULL without one */
    double times[PDW_MAX_SOURCE_NODES];    /* of those; NaN where there is none */
} pdw_forcing;

/* The arrays belong to `pool`. */
pdw_status pdw_forcing_init(pdw_pool *pool, const pdw_system *system, double dt, int node_count,
                            pdw_forcing *forcing, pdw_error *error);

/* Samples at t0 + (step + nodes[i]) dt. Those of `force` that the last step took at the same times are kept.
 */
pdw_status pdw_forcing_sample(pdw_forcing *forcing, double t0, long step, const double *nodes,
                              pdw_error *error);

void pdw_forcing_forget(pdw_forcing *forcing);

/* A vector: `real`, or pairs from `real` and `imaginary`, plus the loads. */
typedef struct {
    bool is_complex;
    pdw_sum real, imaginary;
} pdw_right_side;

/* Adds sum_i weights[i] F(node i) to a right-hand side. Only one can be in the making at a time. */
void pdw_forcing_weigh(pdw_forcing *forcing, const double complex *weights, pdw_right_side *right);

/* Writes the block that starts at entry `first` to its place in `out`. Blocks must come in order. */
void pdw_forcing_store_block(pdw_forcing *forcing, const pdw_right_side *right, int first, double *out);

#endif
