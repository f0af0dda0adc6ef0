/* What a marcher of leapfrog can do besides: spare itself work, and sum the states that it passes through. */
#ifndef PDW_ACOUSTICS_EXPLICIT_LEAPFROG_H
#define PDW_ACOUSTICS_EXPLICIT_LEAPFROG_H

#include "acoustics/marcher.h"

/* Promises that nothing but the probes up to that step will be used. Elements then leave the sweeps once
 * their waves could reach none in time, and the state and its energy are no longer true. */
pdw_status pdw_leapfrog_listen_until(pdw_marcher *marcher, long last_step, pdw_error *error);

/* Of one sum, for all shots. It starts as zeros. */
size_t pdw_leapfrog_sum_bytes(const pdw_marcher *marcher);

/* Adds the state that the last step left: weights[0] times U and the Z_l, and weights[1] times P, which is
 * half a step ahead. This may be put off as steps are. */
void pdw_leapfrog_add_state(pdw_marcher *marcher, const double weights[2], void *sum);

/* Does what has been put off. */
void pdw_leapfrog_catch_up(pdw_marcher *marcher);

/* Sets the marcher's `energy` to that of the sum, and the sum to zeros. Collective. */
void pdw_leapfrog_weigh_sum(pdw_marcher *marcher, void *sum);

#endif
