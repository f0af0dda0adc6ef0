/* The true energy of warped leapfrog. It is not linear in the field, so the field itself is mapped back, at
 * the time of each row, from the few states of schemes/warp_taps.h. */
#ifndef PDW_SOLVE_OBSERVERS_TRUE_ENERGY_H
#define PDW_SOLVE_OBSERVERS_TRUE_ENERGY_H

#include "solve/observers/series.h"

/* Starts as zeros, but for `rows`. */
typedef struct {
    pdw_series *rows; /* the time, and each shot's energy; a row is added after the last of its taps */
    struct pdw_pending_row *pending; /* the next rows, in order; then some whose sums are free */
    int pending_count, room;
    long next_start; /* no further row starts before this step */
} pdw_true_energy;

/* Sets the solution's `unwarps_energy` unless that would cost too much, and may raise its `energy_stride`. */
void pdw_true_energy_plan(pdw_solution *solution);

/* Follows each step, and the start of a run, resumed or not. */
pdw_status pdw_true_energy_observe(pdw_true_energy *self, pdw_solution *solution, pdw_error *error);

/* Finishes the pending rows by stepping ahead, and goes back. */
pdw_status pdw_true_energy_complete(pdw_true_energy *self, pdw_solution *solution, pdw_error *error);

#endif
