/* The fewest steps with which each scheme reaches a study's target. */
#ifndef PDW_STUDY_COMPARE_H
#define PDW_STUDY_COMPARE_H

#include "study/study.h"

typedef struct {
    /* It meets the target, and a run with at most 1% fewer steps (or one fewer) did not, or is unstable. If
     * it was cut short, its steps and error are predicted. */
    pdw_trial best;
    int runs;
    bool is_at_stability_limit;
    bool has_stalled; /* the error stopped falling above the target, and `best` is the last run */
} pdw_comparison;

/* Fills results[count]. Bad input if the mesh or the reference does not allow the target. */
pdw_status pdw_study_compare(pdw_study *study, int count, const pdw_scheme *schemes, pdw_comparison *results,
                             pdw_error *error);

#endif
