/* The signals of an explicit run: their samples, and where they act. */
#ifndef PDW_ACOUSTICS_EXPLICIT_DRIVE_H
#define PDW_ACOUSTICS_EXPLICIT_DRIVE_H

#include "acoustics/explicit/packing.h"
#include "schemes/explicit.h"

typedef struct {
    const pdw_space *space;
    double dt;
    pdw_scatter *loads;  /* [shot]: the forces */
    pdw_entries *values; /* [shot]: the data of fixed nodes */
    double *amplitudes;  /* [signal]: what multiplies its weights in the sweep at hand */
    /* [node][signal]: g at the time when[node] dt; consecutive steps share some. */
    double *samples[PDW_TABLEAU_NODES], when[PDW_TABLEAU_NODES];
} pdw_explicit_drive;

pdw_status pdw_explicit_drive_init(pdw_pool *pool, const pdw_packing *packing, double dt,
                                   pdw_explicit_drive *drive, pdw_error *error);

/* Forgets the samples, and sets the amplitudes of the fixed nodes' data to g(step dt). */
pdw_status pdw_explicit_drive_restart(pdw_explicit_drive *drive, long step, pdw_error *error);

/* The amplitudes for a leapfrog step: forces at its middle, fixed nodes' data at its end. Advances the
 * integrals. */
pdw_status pdw_explicit_drive_leap(pdw_explicit_drive *drive, long step, double *integrals, pdw_error *error);

/* Samples the signals for a Runge-Kutta step. */
pdw_status pdw_explicit_drive_sample(pdw_explicit_drive *drive, const pdw_tableau *tableau, long step,
                                     pdw_error *error);

/* From those samples: the amplitudes in one stage, and the integrals at the end of the step. */
void pdw_explicit_drive_stage(pdw_explicit_drive *drive, const pdw_tableau *tableau, int stage,
                              const double *integrals);
void pdw_explicit_drive_integrate(const pdw_explicit_drive *drive, const pdw_tableau *tableau,
                                  double *integrals);

/* Sets U at a shot's fixed nodes with data to sum_j weights[j] (sample j). */
void pdw_explicit_drive_impose(const pdw_explicit_drive *drive, int shot, int count, const double *weights,
                               double *field);

#endif
