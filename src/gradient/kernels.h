/* The loops of a gradient over all nodes. They take the nodes in blocks, and the elements in groups. */
#ifndef PDW_GRADIENT_KERNELS_H
#define PDW_GRADIENT_KERNELS_H

#include "base/simd.h"
#include "gradient/sampling.h"

#include <stdint.h>

enum { PDW_BLOCK = 64, PDW_GROUP = PDW_MAX_LANES };

/* Nodal fields in fixed point, with a scale for each block. Sample n has the slot n % slots. */
typedef struct {
    int blocks, planes;
    long slots;
    double *scales;   /* [slot][block] */
    uint16_t *digits; /* [slot][block][plane][PDW_BLOCK] */
} pdw_packed_fields;

typedef struct pdw_correlation pdw_correlation;

typedef struct {
    void (*pack)(const pdw_packed_fields *fields, long sample, const double *nodal);
    /* As pdw_correlation_add. */
    void (*correlate)(const pdw_correlation *sums, const pdw_packed_fields *forward, long sample, long tick,
                      double weight, const double *adjoint);
} pdw_gradient_kernel_table;

PDW_SIMD_DECLARE(pdw_gradient_kernel_table, pdw_gradient_kernels);

#endif
