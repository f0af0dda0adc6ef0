/* The true state at one time from a few of warped leapfrog's, where warp.h takes all in a long window. The
 * weights fit exp(i x sin theta) on the band in least squares. The misfit is some times exp(-decay).
 * Nothing here allocates or fails. */
#ifndef PDW_SCHEMES_WARP_TAPS_H
#define PDW_SCHEMES_WARP_TAPS_H

#include "schemes/warp.h"

#include <stdbool.h>

enum { PDW_MOST_TAPS = 96 };

/* The steps first, first + stride, ... But for the first few times, they lie within the window of warp.h.
 * Before step 0, U is even in time and P odd. */
typedef struct {
    long first, stride;
    int count;
    bool are_few; /* more would be needed than there may be */
} pdw_warp_taps;

/* For the time of a step. The first does not fall as that rises, once it is past 0. */
pdw_warp_taps pdw_warp_taps_at(pdw_warp warp, long step);

/* weights[tap] = those of U, and of P half a step later. Returns the root mean square of the misfit. */
double pdw_warp_taps_fit(pdw_warp warp, long step, pdw_warp_taps taps, double (*weights)[2]);

#endif
