/* Repeatable noise, for start vectors. */
#ifndef PDW_ACOUSTICS_EXPLICIT_NOISE_H
#define PDW_ACOUSTICS_EXPLICIT_NOISE_H

#include "ranks/ranks.h"

#include <stdint.h>

/* Each rank has noise of its own. */
static inline uint64_t pdw_noise_seed(const pdw_ranks *ranks) {
    return 1 + (uint64_t)pdw_ranks_index(ranks) * 0x9E3779B97F4A7C15U;
}

/* The next value, uniform in [-1, 1), of Knuth's 64-bit linear congruential generator. */
static inline double pdw_noise(uint64_t *seed) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (double)(*seed >> 11) * 0x1p-52 - 1;
}

#endif
