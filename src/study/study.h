/* Runs of one problem with several schemes and steps, judged against one reference: the deck's `exact`, or
 * else a converged run on the same mesh. */
#ifndef PDW_STUDY_STUDY_H
#define PDW_STUDY_STUDY_H

#include "study/trial.h"

typedef struct {
    pdw_pool pool;
    pdw_gauge gauge;
    double target; /* the error to reach */
    bool has_exact;
    double *reference;   /* NULL until a trial needs it */
    double *values;      /* of the last trial */
    pdw_trial converged; /* no steps until one is needed; its error is its distance from the run before it */
    double space_error;  /* the distance of the converged run from `exact`, or NaN until that is needed */
} pdw_study;

/* `study` starts zeroed, and is cleared whatever the result. The plan must outlive it. */
pdw_status pdw_study_init(const pdw_plan *plan, bool on_traces, double target, pdw_warnings *warnings,
                          pdw_trial_watcher watcher, pdw_study *study, pdw_error *error);
void pdw_study_clear(pdw_study *study);

/* The error that the drive's spectrum predicts; and the fewest steps for which that is within `level`, or 0
 * if a billion are too few. */
double pdw_study_predict_error(const pdw_study *study, const pdw_scheme *scheme, long steps);
long pdw_study_predict_steps(const pdw_study *study, const pdw_scheme *scheme, double level);

/* The fewest stable steps: 1 for an implicit scheme, and for a system, where only runs can tell. */
pdw_status pdw_study_stable_steps(const pdw_study *study, const pdw_scheme *scheme, long *steps,
                                  pdw_error *error);

/* Runs a trial and finds its error, which is NaN if the run was cut short, and infinite if it diverged. */
pdw_status pdw_study_try(pdw_study *study, pdw_trial *trial, pdw_error *error);

/* Sets space_error, for a study that has `exact`. */
pdw_status pdw_study_find_space_error(pdw_study *study, pdw_error *error);

#endif
