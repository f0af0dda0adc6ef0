/* Sums the elements' Schur complements into the skeleton matrix of one pole. */
#ifndef PDW_ACOUSTICS_IMPLICIT_ASSEMBLY_H
#define PDW_ACOUSTICS_IMPLICIT_ASSEMBLY_H

#include "acoustics/implicit/layout.h"
#include "acoustics/implicit/pattern.h"

/* An entry between a free node and one of a Dirichlet wall, which a shot may drive. */
typedef struct {
    int free, fixed;
    double complex value;
} pdw_wall_link;

typedef struct {
    int parts;                /* 1 if real, 2 if complex */
    double *values;           /* [entry of the pattern][parts] */
    double complex *row_sums; /* [free node], accurate even where the entries nearly cancel */
    size_t link_count;
    pdw_wall_link *links;
} pdw_skeleton_matrix;

/* Fills the values and row sums, which the caller provides; the links come from the pool. */
pdw_status pdw_skeleton_assemble(pdw_pool *pool, const pdw_layout *layout, const pdw_pattern *pattern,
                                 int pole, double complex beta, pdw_skeleton_matrix *matrix,
                                 pdw_error *error);

static inline double complex pdw_skeleton_entry(const pdw_skeleton_matrix *matrix, int64_t k) {
    return matrix->parts == 2 ? CMPLX(matrix->values[2 * k], matrix->values[2 * k + 1]) : matrix->values[k];
}

#endif
