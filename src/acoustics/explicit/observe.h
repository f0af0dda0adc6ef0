/* Probes and energy of a packed state, whose P is ahead of the rest by the packing's lag. */
#ifndef PDW_ACOUSTICS_EXPLICIT_OBSERVE_H
#define PDW_ACOUSTICS_EXPLICIT_OBSERVE_H

#include "acoustics/explicit/packing.h"

typedef struct {
    const pdw_packing *packing;
    pdw_entry *probes; /* the space's, on packed fields */
    double *energies;  /* [physical element] */
} pdw_observer;

pdw_status pdw_observer_init(pdw_pool *pool, const pdw_packing *packing, pdw_observer *observer,
                             pdw_error *error);

/* values[probe], without the space's offsets. */
void pdw_observe_probes(const pdw_observer *observer, const double *state, double *values);

double pdw_observe_energy(const pdw_observer *observer, int shot, const double *state);

#endif
