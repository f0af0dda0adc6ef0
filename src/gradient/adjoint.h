/* The adjoint run: an ordinary run of one shot, whose sources are the receivers and whose receivers are the
 * sources. Its time is `end` less the forward run's. */
#ifndef PDW_GRADIENT_ADJOINT_H
#define PDW_GRADIENT_ADJOINT_H

#include "gradient/history.h"

/* What one sample of a trace adds to the table of forces, from the row `first` on. */
typedef struct {
    long first;
    int count;
    double *weights;
} pdw_sample_forces;

/* What all shots share. */
typedef struct {
    const pdw_plan *plan;
    const pdw_sampling *sampling;
    pdw_time_plan time;                  /* the plan's, or finer */
    size_t samples;                      /* of a trace */
    long last;                           /* the forward field's last sample, */
    double end;                          /* and its time */
    long rows;                           /* of the table of forces */
    pdw_sample_forces *sample_forces[2]; /* [samples], for u; and for a velocity, or NULL */
} pdw_reversal;

pdw_status pdw_reversal_init(pdw_pool *pool, const pdw_plan *plan, const pdw_sampling *sampling,
                             pdw_reversal *reversal, pdw_error *error);

typedef struct pdw_adjoint {
    pdw_pool pool;
    const pdw_reversal *reversal;
    pdw_survey survey;
    pdw_walker walker;
    double scale; /* of the forces, which keeps the run within the range of floats */
    double size;  /* what the largest of them does to U in a sample */

    double *forces;           /* [row][column] */
    double time, weights[12]; /* the last time that was read, and its weights on the rows */
    long row;
    const pdw_shot *shot;
    double *record; /* [step][basis][source]: the probes */
} pdw_adjoint;

/* `survey` has the one shot, and derivative[sample][column] is the misfit's by its traces. The stepper has
 * the reversal's time plan. The caller destroys it whatever the result. */
pdw_status pdw_adjoint_start(const pdw_reversal *reversal, pdw_stepper *stepper, const pdw_survey *survey,
                             const double *derivative, pdw_adjoint **adjoint, pdw_error *error);
void pdw_adjoint_destroy(pdw_adjoint **handle);

/* Once it has passed `end`: the misfit's derivative by each source's wavelet, as values[sample][width]. */
pdw_status pdw_adjoint_wavelets(const pdw_adjoint *adjoint, int width, double *values, pdw_error *error);

#endif
