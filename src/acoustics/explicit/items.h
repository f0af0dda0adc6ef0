/* Arithmetic on packed arrays of either precision. */
#ifndef PDW_ACOUSTICS_EXPLICIT_ITEMS_H
#define PDW_ACOUSTICS_EXPLICIT_ITEMS_H

#include "acoustics/batching.h"

static inline void pdw_add_to_item(const pdw_batching *batching, void *packed, size_t index, double change) {
    pdw_batching_set(batching, packed, index, pdw_batching_get(batching, packed, index) + change);
}

/* y += weight x; they may be the same. */
static inline void pdw_add_scaled(const pdw_batching *batching, int count, double weight, const void *x,
                                  void *y) {
    const int singles = batching->is_single ? count : 0, doubles = count - singles;
#pragma omp simd
    for (int k = 0; k < singles; k++)
        ((float *)y)[k] += (float)weight * ((const float *)x)[k];
#pragma omp simd
    for (int k = 0; k < doubles; k++)
        ((double *)y)[k] += weight * ((const double *)x)[k];
}

#endif
