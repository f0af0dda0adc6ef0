/* The signals of an explicit run: their samples, and where they act.
 *
 * Loads stay sparse here. The implicit stepper's basis makes them dense in each element (projection.h), and
 * in that form a leapfrog step of order 8 takes 20% more instructions if a source varies in space and time at
 * once. */
#ifndef PDW_ACOUSTICS_EXPLICIT_DRIVE_H
#define PDW_ACOUSTICS_EXPLICIT_DRIVE_H

#include "acoustics/explicit/packing.h"
#include "acoustics/explicit/warping.h"
#include "schemes/explicit.h"

typedef struct {
    const pdw_survey *survey;
    double dt;
    pdw_scatter *loads;  /* [shot]: the forces */
    pdw_entries *values; /* [shot]: the data of fixed nodes */
    double *amplitudes;  /* [signal]: what multiplies its weights in the sweep at hand */
    /* [node][signal]: g at the time when[node] dt; consecutive steps share some. */
    double *samples[PDW_TABLEAU_NODES], when[PDW_TABLEAU_NODES];
    pdw_warped_signals *warped; /* NULL unless leapfrog is to have its samples from there */
} pdw_explicit_drive;

pdw_status pdw_explicit_drive_init(pdw_pool *pool, const pdw_packing *packing, const pdw_survey *survey,
                                   double dt, pdw_explicit_drive *drive, pdw_error *error);

/* Forgets the samples, and sets the amplitudes of the fixed nodes' data to g(step dt). */
pdw_status pdw_explicit_drive_restart(pdw_explicit_drive *drive, long step, pdw_error *error);

/* The amplitudes for a leapfrog step: forces at its middle, fixed nodes' data at its end. Advances the
 * integrals. */
pdw_status pdw_explicit_drive_leap(pdw_explicit_drive *drive, long step, double *integrals, pdw_error *error);

/* Samples the signals for a Runge-Kutta step. */
pdw_status pdw_explicit_drive_sample(pdw_explicit_drive *drive, const pdw_tableau *tableau, long step,
                                     pdw_error *error);

/* From those samples: the amplitudes in one stage. The last stage then advances the integrals. */
void pdw_explicit_drive_stage(pdw_explicit_drive *drive, const pdw_tableau *tableau, int stage,
                              double *integrals);

/* Sets U at a shot's fixed nodes with data to sum_j weights[j] (sample j). */
void pdw_explicit_drive_impose(const pdw_explicit_drive *drive, int shot, int count, const double *weights,
                               double *field);

#endif
