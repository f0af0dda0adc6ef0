/* Outputs that gather the whole field over all of the run. They share one evaluation of each step. */
#ifndef PDW_RUN_RECORDERS_INTEGRALS_INTEGRAL_H
#define PDW_RUN_RECORDERS_INTEGRALS_INTEGRAL_H

#include "run/recorders/integrals/passage.h"
#include "run/recorders/recorder.h"

/* A shot's sums are [rows][the field's points, then `extra` numbers that all ranks of a group agree on]. */
typedef struct {
    size_t rows, extra;
} pdw_sums_shape;

typedef struct {
    const char *name; /* of its sums in a checkpoint */
    /* It has no rows if the deck does not want it. */
    pdw_sums_shape (*shape)(const pdw_job *job);
    /* These two are as in a recorder. `create` may be NULL, and `self` then is. */
    pdw_status (*create)(pdw_job *job, void **self, pdw_error *error);
    pdw_status (*check)(pdw_job *job, pdw_error *error);
    /* Adds a step of a shot to the shot's sums, which start at 0. */
    void (*add)(void *self, const pdw_job *job, int shot, const pdw_passage *passage, double *sums);
    /* The writer's; these sums are those of the whole mesh. */
    pdw_status (*write)(void *self, pdw_job *job, int shot, const double *sums, pdw_error *error);
} pdw_integral;

extern const pdw_integral pdw_spectra_integral, pdw_peak_integral, pdw_rms_integral;

/* "SHOT, what", or `what` if the deck has no `shots`. The text is the job's; NULL without memory or `what`.
 */
const char *pdw_shot_title(pdw_job *job, int shot, const char *what);

/* Draws a shot's map. A `magnitude` is never negative. NULL for a text stands for a want of memory. */
pdw_status pdw_shot_draw_map(pdw_job *job, int shot, const char *name, const char *title,
                             const char *quantity, bool magnitude, const double *values, pdw_error *error);

#endif
