/* The loops of a gradient over all elements, in single and in double precision. */
#ifndef PDW_GRADIENT_KERNELS_H
#define PDW_GRADIENT_KERNELS_H

#include "base/simd.h"

#include <stddef.h>

typedef struct pdw_fields pdw_fields;
typedef struct pdw_correlation pdw_correlation;

typedef struct {
    int lanes; /* elements in a group: one register's numbers */
    size_t number_bytes;
    /* Packs a nodal field into the work space of `fields`, and renews the carry. */
    void (*pack)(const pdw_fields *fields, const double *nodal);
    /* As pdw_correlation_add. */
    void (*correlate)(const pdw_correlation *sums, long sample, long tick, double weight,
                      const double *adjoint, double size);
} pdw_gradient_kernels;

PDW_SIMD_DECLARE(pdw_gradient_kernels, pdw_single_gradient);
PDW_SIMD_DECLARE(pdw_gradient_kernels, pdw_double_gradient);

#endif
