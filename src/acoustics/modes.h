/* The frequencies at which an initial field will ring. */
#ifndef PDW_ACOUSTICS_MODES_H
#define PDW_ACOUSTICS_MODES_H

#include "acoustics/survey.h"

enum { PDW_MODE_STEPS = 128 };

/* A Gauss rule for the distribution of the mean square of u over angular frequency. */
typedef struct {
    int count;
    double frequencies[2 * PDW_MODE_STEPS], weights[2 * PDW_MODE_STEPS];
} pdw_modes;

pdw_status pdw_initial_modes(const pdw_survey *survey, int shot, pdw_modes *modes, pdw_error *error);

#endif
