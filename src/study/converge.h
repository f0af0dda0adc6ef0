/* The error of a scheme over a ladder of ever shorter steps. */
#ifndef PDW_STUDY_CONVERGE_H
#define PDW_STUDY_CONVERGE_H

#include "study/study.h"

enum { PDW_MAX_RUNGS = 24 };

typedef struct {
    pdw_scheme scheme;
    int count; /* 0 if even the first run was too long */
    pdw_trial rungs[PDW_MAX_RUNGS];
} pdw_ladder;

/* From an error near 0.1, or the stable step, down to the study's target. If it has to stop above that, it
 * leaves a warning , unless the steps have merely grown 32-fold. */
pdw_status pdw_study_converge(pdw_study *study, const pdw_scheme *scheme, pdw_ladder *ladder,
                              pdw_error *error);

/* The observed order between a rung and the one before; NaN for the first. */
double pdw_ladder_order(const pdw_ladder *ladder, int rung);

#endif
