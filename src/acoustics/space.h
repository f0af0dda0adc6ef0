/* The model discretized in space by mixed spectral elements on Gauss-Lobatto points.
 *
 * With the potential P, the integral of U over time, v = v(0) + mu grad P need not be stored:
 *
 *     P' = U        Z_l' = U - w_l Z_l        M U' + C U + G P + sum_l E_l Z_l + K P + (layer flux) = F(t)
 *
 * M, C, G and E_l are diagonal; they hold the mass, the walls, the layers' damping and the relaxation
 * mechanisms. In a damped element, for each reference direction d with damping s_d, and s_o that of the other
 * direction,
 *
 *     X_d' + s_d X_d = dP/dxi_d        and the flux metric_dd dP/dxi_d of K gains metric_dd (s_o - s_d) X_d.
 *
 * About an axis (axis.h) a layer stretches x^2, and so the area, by 1 + m / p at the rate p, where m is the
 * mean of the radial damping over the disc within x. All terms are then the plane ones, except that in both
 * places above dP/dxi_d gains m_d Y_d, with Y_d' = dP/dxi_d, and m_d = 0 along the axis.
 *
 * Nodes are numbered: free skeleton nodes, fixed (Dirichlet) skeleton nodes, then each element's inner nodes.
 */
#ifndef PDW_ACOUSTICS_SPACE_H
#define PDW_ACOUSTICS_SPACE_H

#include "acoustics/attenuation.h"
#include "acoustics/model.h"
#include "ranks/ranks.h"

enum { PDW_MAX_ELEMENT_NODES = PDW_MAX_POINTS * PDW_MAX_POINTS, PDW_MAX_RIM = 4 * PDW_MAX_ORDER };

/* The reference element. Its points are in tensor order, xi fastest; its slots list the rim, then the inner
 * nodes. */
typedef struct {
    int dimension, order;
    int side, size, rim, inner; /* points per direction; in all; on the rim; inside */
    pdw_basis basis;
    double lobatto[PDW_MAX_POINTS];                         /* the points in s */
    double points[PDW_MAX_POINTS], weights[PDW_MAX_POINTS]; /* in xi */
    double derivative[PDW_MAX_POINTS * PDW_MAX_POINTS];     /* [i * side + j] = l_j'(points[i]) */
    int point_of_slot[PDW_MAX_ELEMENT_NODES], slot_of_point[PDW_MAX_ELEMENT_NODES];
} pdw_reference;

/* An element's coefficients at its points, shared by congruent elements of the same medium. */
typedef struct {
    int users;
    const double *mass;   /* w |J| compressibility */
    const double *metric; /* [3][size]: w |J| mu times grad xi.grad xi, grad xi.grad eta, grad eta.grad eta */
    const double *damping;   /* [damping rows][size]: s along xi and eta, then m; NULL outside the PML */
    const double *strengths; /* [mechanisms][size]: a_l; NULL without loss */
} pdw_coefficients;

/* The diagonal coefficients at one node; `memory` holds E_l. */
typedef struct {
    double mass, friction, spring, memory[PDW_MAX_MECHANISMS];
} pdw_diagonal;

/* The same for the skeleton, assembled, as arrays over its nodes; and the weights of U^2/2 and Z_l^2/2 in the
 * energy. */
typedef struct {
    double *mass, *friction, *spring, *memory; /* memory is [mechanisms][skeleton] */
    double *energy;                            /* [1 + mechanisms][skeleton], from physical elements only */
} pdw_skeleton_terms;

/* A sparse matrix over nodes. Entries may repeat; those of one row on the inner nodes of one element are
 * adjacent. */
typedef struct {
    int row, node;
    double weight;
} pdw_entry;

typedef struct {
    size_t count;
    pdw_entry *items;
} pdw_entries;

/* The values on the axis, as in axis.h. An entry's row and node are points of its element. */
typedef struct {
    size_t *first;    /* [element + 1]; NULL unless the model is axisymmetric, */
    bool *is_on_axis; /* [skeleton]; as this is */
    pdw_entries entries;
} pdw_ties;

typedef struct pdw_part pdw_part;

typedef struct {
    pdw_pool pool; /* owns the space and its arrays */
    const pdw_model *model;
    const pdw_mesh *mesh;
    pdw_ranks *ranks; /* NULL unless this is one rank's part of a space, */
    pdw_part *part;   /* which part.h describes */
    pdw_reference reference;
    int free_count, skeleton_count, node_count;
    int *rims; /* [element][rim]: skeleton nodes by slot; periodicity can repeat one within an element */
    double *coordinates;              /* [skeleton][2] */
    int distinct_count, *distinct_of; /* [element]: which of `distinct` it has */
    pdw_coefficients *distinct;
    int damped_count, *damped_index; /* [element]: its place among the damped elements, or -1 */
    pdw_relaxation relaxation;       /* count is 0 without loss */
    pdw_skeleton_terms terms;
    pdw_ties ties;
} pdw_space;

pdw_status pdw_space_create(const pdw_model *model, pdw_warnings *warnings, pdw_space **space,
                            pdw_error *error);
void pdw_space_destroy(pdw_space **handle);

/* The node at a point, in tensor order, of an element. */
static inline int pdw_space_node(const pdw_space *space, int element, int point) {
    const pdw_reference *reference = &space->reference;
    const int slot = reference->slot_of_point[point];
    return slot < reference->rim ? space->rims[(size_t)element * reference->rim + slot]
                                 : space->skeleton_count + element * reference->inner + slot - reference->rim;
}

static inline const pdw_coefficients *pdw_space_coefficients(const pdw_space *space, int element) {
    return &space->distinct[space->distinct_of[element]];
}

/* An element's place among the model's media. */
static inline int pdw_space_material(const pdw_space *space, int element) {
    return space->model->medium_of_label[space->mesh->labels[element]];
}

static inline bool pdw_space_is_on_axis(const pdw_space *space, int node) {
    return space->ties.is_on_axis && space->ties.is_on_axis[node];
}

/* The rows of a damped element's coefficients, and of its state: X_d, then any Y_d. */
static inline int pdw_space_damping_rows(const pdw_space *space) {
    return space->model->axisymmetric ? 4 : 2;
}

static inline int pdw_space_layer_rows(const pdw_space *space) {
    return space->model->axisymmetric ? 4 : space->reference.dimension;
}

/* Whether all of the element's diagonal terms are constant multiples of its mass. */
bool pdw_coefficients_are_plain(const pdw_space *space, const pdw_coefficients *coefficients);

/* One element's share of the diagonal coefficients at one of its points. */
pdw_diagonal pdw_coefficients_diagonal(const pdw_space *space, const pdw_coefficients *coefficients,
                                       int point);

/* One shot's state in nodal form is [P, U, Z_1, ...][node_count], then [damped_count][layer rows][size].
 */
enum { PDW_FIELD_P, PDW_FIELD_U, PDW_FIELD_Z };
size_t pdw_space_state_size(const pdw_space *space);

#endif
