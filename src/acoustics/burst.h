/* The steady field without factors: the tones are switched on, and leapfrog runs until it has settled. */
#ifndef PDW_ACOUSTICS_BURST_H
#define PDW_ACOUSTICS_BURST_H

#include "acoustics/steady.h"

typedef struct {
    double dt;       /* stable, and below a quarter of the period; 0 if there is no burst */
    double accuracy; /* the relative change that may be yet to come */
    double rise;     /* the time in which the tones are switched on */
    double passage;  /* the field is looked at several times within this */
    double expected; /* the time by which it is likely to have settled */
    double patience; /* it gives up after this time */
} pdw_burst;

pdw_status pdw_burst_create(const pdw_space *space, double frequency, pdw_burst burst, bool is_single,
                            pdw_stepper **created, pdw_error *error);

#endif
