/* A marcher's probes, and the part of its energy that v(0) gives, from batched states. */
#ifndef PDW_ACOUSTICS_READOUT_H
#define PDW_ACOUSTICS_READOUT_H

#include "acoustics/marcher.h"
#include "acoustics/projection.h"

typedef struct {
    const pdw_batching *batching;
    const pdw_survey *survey;
    double lag; /* the states hold P + lag U in place of P */
    pdw_projection probes, energy_slope;
} pdw_readout;

/* Given the first three members. Also gives the marcher its `probes`, `energy` and initial `integrals`. */
pdw_status pdw_readout_init(pdw_pool *pool, pdw_readout *readout, pdw_marcher *marcher, pdw_error *error);

/* Collective: sets the marcher's probes of the basis vectors from `first` on. A shot's P and U of vector k
 * start at basis[k] + shot * stride. */
void pdw_readout_probes(const pdw_readout *readout, int first, double *const *basis, size_t stride,
                        pdw_marcher *marcher);

/* Collective: completes the marcher's `energy`, which holds the quadratic part on this rank. */
void pdw_readout_energy(const pdw_readout *readout, pdw_marcher *marcher);

/* values[probe] of one shot's state, on this rank. */
void pdw_readout_state(const pdw_readout *readout, const void *state, double *values);

#endif
