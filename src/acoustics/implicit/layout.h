/* The elements' matrices for condensation, batch by batch.
 *
 * Inner values are held as z = Q^T M^(1/2) (nodal values), which makes their mass matrix the identity.
 *
 * In a plain element, Q is orthogonal and makes T = Q^T M^(-1/2) K_ii M^(-1/2) Q tridiagonal. The other
 * diagonal terms are multiples of the mass there, so for every pole the inner matrix is T plus a shift, and
 * one real matrix H = Q^T M^(-1/2) K_ib couples it to the rim. Stopping at T, short of the eigenmodes, is
 * several times cheaper.
 *
 * In a direct element (PML, or a Q that varies within it), Q = I and each pole has its own dense inverse. */
#ifndef PDW_ACOUSTICS_IMPLICIT_LAYOUT_H
#define PDW_ACOUSTICS_IMPLICIT_LAYOUT_H

#include "acoustics/batching.h"
#include "schemes/cascade.h"

/* The matrices of one batch, or of a run of batches whose elements all have the same coefficients. Arrays end
 * in [lanes], or in [width]: 1 if all lanes share their coefficients, else lanes.
 */
typedef struct {
    bool direct, damped;
    int width, mechanisms;
    int first_batch, batch_count;
    int distinct_count; /* lanes with coefficients of their own; the others repeat the first */
    const pdw_coefficients *distinct[PDW_MAX_LANES];
    double *unit;  /* [inner][lanes]: z of the constant 1 */
    double *terms; /* [inner if direct, else 1][2 + mechanisms][lanes]: C, G and E_l over M */

    double *tridiagonal;   /* plain: [inner][2][lanes], T_ii and T_(i-1)i */
    double *coupling;      /* plain: [inner][rim][width], H */
    double *rim_stiffness; /* plain: [rim (rim + 1) / 2][width], the lower triangle of K_bb by rows */
    double *reflectors;    /* plain: [distinct_count][pdw_reflector_count], Q; NULL if it is recomputed when
                              needed */

    double
        *inverse[PDW_MAX_POLES]; /* direct: [real, imaginary][inner][inner + rim][width], A_ii^-1 (I, A_ib) */
    double *metric;              /* direct: [3][size][lanes] */
    double *damping;             /* damped: [damping rows][size][lanes] */
} pdw_matrix_set;

typedef struct {
    pdw_batching batching;
    const pdw_space *space;
    const struct pdw_kernels *kernels;
    int set_count;
    pdw_matrix_set *sets;
    int *set_of;         /* [batch] */
    double *cost_before; /* [batch + 1]: of all earlier batches, for sharing them out among threads */
    size_t traffic;      /* bytes of matrices that one solve streams */
    int lined_count;
    struct pdw_wall_point *lined; /* as in linings.h */
} pdw_layout;

/* Sorts the elements into batches and allocates their matrices, for pdw_layout_fill and pdw_condense_lane to
 * fill. */
pdw_status pdw_layout_init(pdw_pool *pool, const pdw_space *space, const pdw_cascade *cascade,
                           bool keep_bases, pdw_layout *layout, pdw_error *error);

/* Whether there is work enough to share out among threads. */
static inline bool pdw_layout_is_threaded(const pdw_layout *layout, int shots) {
    return (double)layout->space->node_count * shots > 20000;
}

/* Writes `count` values, `stride` apart, to one lane of an array [count][width], and the first lane's to the
 * spare lanes too. */
static inline void pdw_fill_lane(const pdw_matrix_set *set, int lane, int width, int count,
                                 const double *values, int stride, double *array) {
    PDW_ASSERT(lane < set->distinct_count && lane < width);
    for (int k = 0; k < count; k++)
        array[(size_t)k * width + lane] = values[(size_t)k * stride];
    for (int spare = set->distinct_count; lane == 0 && spare < width; spare++)
        for (int k = 0; k < count; k++)
            array[(size_t)k * width + spare] = values[(size_t)k * stride];
}

static inline size_t pdw_reflector_count(const pdw_reference *reference) {
    return (size_t)reference->inner * (reference->inner - 1) / 2;
}

#endif
