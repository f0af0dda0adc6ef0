/* The plan's predicted errors, for outputs that weigh the frequencies otherwise than the drives do. */
#ifndef PDW_SOLVE_OBSERVERS_AUDIT_H
#define PDW_SOLVE_OBSERVERS_AUDIT_H

#include "solve/solution.h"

typedef struct {
    double time, space;
} pdw_error_parts;

/* The models give the errors' course with frequency, and the plan gives their level. */
typedef struct {
    const pdw_solution *solution;
    const pdw_region_resolution *worst;
    pdw_predictor predictor;
    pdw_error_parts modelled, planned; /* for the drives' spectrum */
    double travel;                     /* from the drives' onset to the end */
    double stray;                      /* the error that reaches even where the wave itself does not */
    double allowed;                    /* an error above this is a doubt */
} pdw_error_model;

/* False if the run has no tolerance, or its drives allow no prediction. */
bool pdw_error_model_init(const pdw_solution *solution, pdw_error_model *model);

/* The relative error of a wave of that angular frequency, after it has travelled for so long. */
double pdw_error_model_at(const pdw_error_model *model, double omega, double travel);

#endif
