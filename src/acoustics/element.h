/* Calculus on one element. Arrays over its points are in tensor order. */
#ifndef PDW_ACOUSTICS_ELEMENT_H
#define PDW_ACOUSTICS_ELEMENT_H

#include "acoustics/space.h"

void pdw_reference_init(int dimension, pdw_basis basis, pdw_reference *reference);

/* The quadrature weight of a point. */
static inline double pdw_reference_weight(const pdw_reference *reference, int point) {
    const double along = reference->weights[point % reference->side];
    return reference->dimension == 1 ? along : along * reference->weights[point / reference->side];
}

/* The number of points on a side, and the k-th of them. */
static inline int pdw_reference_side_size(const pdw_reference *reference) {
    return reference->dimension == 1 ? 1 : reference->side;
}

static inline int pdw_reference_side_point(const pdw_reference *reference, int side, int k) {
    const int across = side & 1 ? reference->order : 0;
    return side < 2 ? k * reference->side + across : across * reference->side + k;
}

/* values[i] = the i-th basis function of an edge, at xi. */
void pdw_reference_line(const pdw_reference *reference, double xi, double *values);

/* values[point] = that point's basis function at the reference position. */
void pdw_reference_basis(const pdw_reference *reference, const double at[2], double *values);

/* gradient[d][point] = d values / d xi_d; the second row is 0 in 1D. */
void pdw_reference_gradient(const pdw_reference *reference, const double *values, double *gradient);

/* The transpose: values = sum_d G_d^T flux[d]. */
void pdw_reference_divergence(const pdw_reference *reference, const double *flux, double *values);

/* values^T K values, K being the stiffness matrix G^T metric G. */
double pdw_stiffness_form(const pdw_reference *reference, const double *metric, const double *values);

/* One column of K. */
void pdw_stiffness_column(const pdw_reference *reference, const double *metric, int point, double *column);

/* All of that matrix, [slot][slot], with the rows and columns of inner nodes divided by the root of their
 * mass. */
void pdw_stiffness_matrix(const pdw_reference *reference, const double *metric, const double *mass,
                          double *matrix);

/* An element's map at its points. */
typedef struct {
    pdw_mesh_sampler sampler;
    double position[PDW_MAX_ELEMENT_NODES][2];
    double jacobian[PDW_MAX_ELEMENT_NODES][4];
    double ring[PDW_MAX_ELEMENT_NODES];   /* 2 pi x about an axis, and else 1 */
    double volume[PDW_MAX_ELEMENT_NODES]; /* w |J| ring */
} pdw_geometry;

void pdw_geometry_init(const pdw_space *space, pdw_geometry *geometry);
void pdw_geometry_visit(const pdw_space *space, int element, pdw_geometry *geometry);

/* At the k-th point of a side: its weight in integrals over the wall, and the outward unit normal. */
double pdw_geometry_side(const pdw_space *space, const pdw_geometry *geometry, int side, int k,
                         double normal[2]);

/* Sets one point of a metric, as in pdw_coefficients. */
void pdw_geometry_metric(const pdw_space *space, const pdw_geometry *geometry, int point, double mu,
                         double *metric);

/* Adds to it the metric of a mu that is a symmetric tensor: xx, xy and yy. */
void pdw_geometry_add_tensor(const pdw_space *space, const pdw_geometry *geometry, int point,
                             const double mu[3], double *metric);

/* mu grad f at a point, from the reference gradient of f there. */
void pdw_geometry_flux(const pdw_space *space, const pdw_geometry *geometry,
                       const pdw_coefficients *coefficients, int point, const double gradient[2],
                       double flux[2]);

/* mu at a point. */
double pdw_geometry_mu(const pdw_geometry *geometry, const pdw_coefficients *coefficients, int point);

#endif
