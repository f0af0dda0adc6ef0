/* Differentiation along the lines of a batch of elements. */
#ifndef PDW_ACOUSTICS_EXPLICIT_DERIVATIVE_H
#define PDW_ACOUSTICS_EXPLICIT_DERIVATIVE_H

#include "base/lobatto.h"
#include "base/simd.h"

#include <stdbool.h>

enum { PDW_BATCH = PDW_MAX_LANES, PDW_HALF_POINTS = (PDW_MAX_POINTS + 1) / 2 };

/* A matrix with D[n-1-i][n-1-j] = -D[i][j], by its action on the even and the odd part of a vector, which
 * halves the work: (D[i][j] + D[i][n-1-j]) / 2 and (D[i][j] - D[i][n-1-j]) / 2. */
typedef struct {
    double even[PDW_HALF_POINTS][PDW_HALF_POINTS], odd[PDW_HALF_POINTS][PDW_HALF_POINTS];
} pdw_folded_matrix;

/* Lines through an array [point][PDW_BATCH]; the distances are in doubles. */
typedef struct {
    int count, line_distance, point_distance;
} pdw_lines;

typedef struct {
    /* [points on a line]: out = D in along each line, or out += D in. */
    void (*apply[PDW_MAX_POINTS + 1])(const pdw_folded_matrix *matrix, pdw_lines lines, bool add,
                                      const double *in, double *out);
} pdw_derivative_kernels;

PDW_SIMD_DECLARE(pdw_derivative_kernels, pdw_derivatives);

#endif
