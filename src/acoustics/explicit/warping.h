/* A survey's signals as warped leapfrog must be fed them: F_m of schemes/warp.h, step after step. */
#ifndef PDW_ACOUSTICS_EXPLICIT_WARPING_H
#define PDW_ACOUSTICS_EXPLICIT_WARPING_H

#include "acoustics/survey.h"
#include "schemes/warp.h"

typedef struct {
    const pdw_survey *survey;
    pdw_warp warp;
    double dt, end;
    long step, sample; /* the next to be given out; and the next to be read, at (sample + 1/2) dt */
    long length;       /* of a signal's ring of pending sums, in which step n has the place n % length */
    double *pending;   /* [signal][length] */
    double *weights, *by_parity[2];
} pdw_warped_signals;

/* For a run whose outputs end at `end`. */
pdw_status pdw_warped_signals_init(pdw_pool *pool, const pdw_survey *survey, pdw_warp warp, double dt,
                                   double end, pdw_warped_signals *signals, pdw_error *error);

/* Goes to a step, which may be -1. What follows has the same bits as if it had come from the start. */
void pdw_warped_signals_seek(pdw_warped_signals *signals, long step);

/* values[signal] for the next step: a force at its middle, a fixed node's value at its end, and the rate of
 * an integral at its start. */
pdw_status pdw_warped_signals_next(pdw_warped_signals *signals, double *values, pdw_error *error);

#endif
