/* Bodies of revolution: x is the radius, and every integral gains the factor 2 pi x.
 *
 * A node on the axis then has no mass, and its row of K is a constraint, which states du/dx = 0 to spectral
 * accuracy. Each element has its own such nodes, even at its corners, and no two of them are coupled. So the
 * constraint ties each to the element's other nodes: value = -sum_j K_0j value_j / K_00. A solve finds this
 * by itself, an explicit sweep imposes it before it applies K, and forces and readings are moved off the
 * axis by its transpose. The mass stays diagonal, and the axis does not shorten the stable step. */
#ifndef PDW_ACOUSTICS_AXIS_H
#define PDW_ACOUSTICS_AXIS_H

#include "acoustics/space.h"

/* Whether a point of an element, at that x, lies on the axis. */
bool pdw_axis_holds(const pdw_mesh *mesh, int element, double x);

bool pdw_axis_holds_face(const pdw_mesh *mesh, const pdw_face *face);

static inline bool pdw_face_is_axis(const pdw_model *model, const pdw_face *face) {
    return model->axisymmetric && pdw_axis_holds_face(model->mesh, face);
}

/* In 2D, sets is_outer[vertex] for what the layers cover, and for the boundary that is joined to that or to
 * the rightmost vertex. An axis joins nothing, so a body on it is an obstacle. */
void pdw_mark_outline(const pdw_model *model, bool *is_outer);

/* 2 pi x. On the axis it is far below round-off but not 0, so that ratios of coefficients keep their sense.
 */
double pdw_axis_ring(const pdw_mesh *mesh, int element, double x);

/* Sets space->ties, from the coefficients. */
pdw_status pdw_axis_make_ties(pdw_space *space, pdw_error *error);

/* Sets the values on the axis of one field over the nodes. */
void pdw_axis_tie(const pdw_space *space, double *nodal);

/* The transpose, on weights over an element's points: those on the axis become 0. */
void pdw_axis_fold(const pdw_space *space, int element, double *weights);

#endif
