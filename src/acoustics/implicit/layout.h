/* How the elements and their state lie in memory: in batches, one element to each lane of a vector register.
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

#include "acoustics/space.h"
#include "base/simd.h"
#include "schemes/cascade.h"

/* The matrices of a batch. Arrays end in [lanes], or in [width]: 1 if all lanes share one shape, else lanes.
 */
typedef struct {
    bool direct, damped;
    int width, mechanisms;
    int first_batch, batch_count;
    int shape_count; /* lanes with a shape of their own; the others repeat the first */
    const pdw_shape *shapes[PDW_MAX_LANES];
    double *unit;  /* [inner][lanes]: z of the constant 1 */
    double *terms; /* [inner if direct, else 1][2 + mechanisms][lanes]: C, G and E_l over M */

    double *tridiagonal;   /* plain: [inner][2][lanes], T_ii and T_(i-1)i */
    double *coupling;      /* plain: [inner][rim][width], H */
    double *rim_stiffness; /* plain: [rim (rim + 1) / 2][width], the lower triangle of K_bb by rows */
    double
        *reflectors; /* plain: [shape_count][pdw_reflector_count], Q; NULL if it is recomputed when needed */

    double
        *inverse[PDW_MAX_POLES]; /* direct: [real, imaginary][inner][inner + rim][width], A_ii^-1 (I, A_ib) */
    double *metric;              /* direct: [3][size][lanes] */
    double *damping;             /* damped: [2][size][lanes] */
} pdw_panel;

typedef struct {
    const pdw_panel *panel;
    int count; /* lanes in use; the others repeat the first element and are never read */
    int elements[PDW_MAX_LANES];
    size_t layer_offset; /* damped: where X, [dimension][size][lanes], starts within a shot's state */
    double cost_before;  /* of all earlier batches, for sharing them out among threads */
} pdw_batch;

/* A field is [skeleton], padding, then [batch][inner][lanes]. A shot's state is its fields P, U, Z_l, then X.
 */
typedef struct {
    pdw_pool pool;
    const pdw_space *space;
    const struct pdw_kernels *kernels;
    bool threaded; /* there is work enough to share out */
    int lanes, panel_count, batch_count;
    pdw_panel *panels;
    pdw_batch *batches; /* one more than batch_count, for the last cost_before */
    int *place_of;      /* [element]: batch * lanes + lane */
    size_t inner_offset, field_size, state_size;
    size_t traffic; /* bytes of matrices that one solve streams */
} pdw_layout;

/* Sorts the elements into batches and allocates the panels, for pdw_layout_fill and pdw_panel_condense to
 * fill. */
pdw_status pdw_layout_create(const pdw_space *space, const pdw_cascade *cascade, bool keep_bases,
                             pdw_layout **created, pdw_error *error);
void pdw_layout_destroy(pdw_layout **layout);

/* Where, within a field, an element's first inner value is; the others follow at a stride of lanes. */
static inline size_t pdw_layout_inner(const pdw_layout *layout, int place) {
    const int lane = place % layout->lanes;
    return layout->inner_offset + (size_t)(place - lane) * layout->space->reference.inner + lane;
}

/* Writes `count` values, `stride` apart, to one lane of an array [count][width], and the first lane's to the
 * spare lanes too. */
static inline void pdw_panel_deal(const pdw_panel *panel, int lane, int width, int count,
                                  const double *values, int stride, double *array) {
    for (int k = 0; k < count; k++)
        array[(size_t)k * width + lane] = values[(size_t)k * stride];
    for (int spare = panel->shape_count; lane == 0 && spare < width; spare++)
        for (int k = 0; k < count; k++)
            array[(size_t)k * width + spare] = values[(size_t)k * stride];
}

static inline size_t pdw_reflector_count(const pdw_reference *reference) {
    return (size_t)reference->inner * (reference->inner - 1) / 2;
}

#endif
