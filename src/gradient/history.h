/* The forward field, to be read from its last sample back to its first. As many samples are kept as the
 * budget holds; the others are computed again from checkpoints. */
#ifndef PDW_GRADIENT_HISTORY_H
#define PDW_GRADIENT_HISTORY_H

#include "gradient/fields.h"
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

/* The state from which a sample and the later ones can be computed. */
typedef struct pdw_history_checkpoint {
    struct pdw_history_checkpoint *earlier;
    long sample, step;
    double state[]; /* the marcher's raw state and its integrals, then the fields' carry */
} pdw_history_checkpoint;

typedef struct {
    pdw_pool pool; /* has the samples and the checkpoints, and nothing else */
    const pdw_fields *fields;
    double *nodal; /* borrowed work space */
    /* In bytes. The budget rises, up to `most`, where samples would else be computed more than twice. One
     * sample is kept whatever it takes. */
    double budget, most;
    pdw_walker walker;
    long lowest;                    /* the first of the samples that are held */
    pdw_history_checkpoint *latest; /* NULL if there is only the start */
    pdw_stepper *stepper;
    pdw_survey survey;     /* the shot, without its receivers */
    pdw_marcher *repeater; /* owned; once there is one, it is the walker's */
} pdw_history;

/* Takes a walker from rest to the last sample. Its marcher is that stepper's, on that survey, and is not
 * needed afterward; `advance` must then step the one that the history's own walker has. */
pdw_status pdw_history_record(pdw_history *history, pdw_walker walker, pdw_stepper *stepper,
                              const pdw_survey *survey, pdw_error *error);

/* Frees all that was recorded. It must come before the next shot, and before the survey goes. */
void pdw_history_clear(pdw_history *history);

/* Makes `fields` hold this sample, and those up to the filters' delay later. It must fall by one between
 * calls, from the last. */
pdw_status pdw_history_recall(pdw_history *history, long sample, pdw_error *error);

#endif
