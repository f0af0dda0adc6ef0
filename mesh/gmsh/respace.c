/* Gmsh spaces the nodes of an edge by an iteration that stops near 1e-7 of its length. That noise roughens
 * the map and makes repeated elements differ. On lines and circular arcs we slide the nodes, along the curve,
 * to where they were meant to be. Elements with inner nodes are left alone, since those follow the noise. */
#include "mesh/gmsh/msh.h"

#include <complex.h>

static double complex position(const pdw_msh *msh, int node) {
    return msh->nodes[node][0] + I * msh->nodes[node][1];
}

/* An arc from a to b that turns by 2 theta is a + (b - a) exp(i (t - 1) theta) sin(t theta) / sin(theta), for
 * t from 0 to 1, and the chords to any of its points meet at the angle theta. */
static void respace_edge(pdw_msh *msh, int from, int to, const int *inner, int order) {
    const double complex a = position(msh, from), chord = position(msh, to) - a;
    const double complex middle = position(msh, inner[(order - 1) / 2]) - a;
    const double length = cabs(chord), noise = 1e-12 * length + 4 * pdw_rounding(msh->nodes[from]);
    const double theta = carg((chord - middle) * conj(middle));
    const bool straight = fabs(theta) * length <= noise;
    double complex places[PDW_SIDE_POINTS];
    for (int k = 1; k < order; k++) {
        const double t = (double)k / order;
        places[k] = straight ? t * chord : chord * cexp(I * (t - 1) * theta) * (sin(t * theta) / sin(theta));
        const double complex tangent = (straight ? chord : chord * cexp(I * (2 * t - 1) * theta)) / length;
        const double complex shift = (position(msh, inner[k - 1]) - a - places[k]) * conj(tangent);
        if (!(fabs(creal(shift)) <= 5e-7 * length && fabs(cimag(shift)) <= noise))
            return;
    }
    for (int k = 1; k < order; k++) {
        msh->nodes[inner[k - 1]][0] = creal(a + places[k]);
        msh->nodes[inner[k - 1]][1] = cimag(a + places[k]);
    }
}

void pdw_msh_respace(pdw_msh *msh) {
    for (const pdw_msh_element *e = msh->elements; e < msh->elements + msh->element_count; e++) {
        const pdw_msh_shape *shape = &msh->shapes[e->type];
        const int *nodes = msh->element_nodes + e->first_node, corners = shape->corner_count;
        if (shape->order == 1 || shape->dimension != msh->dimension ||
            (shape->complete && shape->dimension == 2))
            continue;
        for (int k = 0; k < (shape->dimension == 2 ? corners : 1); k++)
            respace_edge(msh, nodes[k], nodes[(k + 1) % corners], nodes + corners + k * (shape->order - 1),
                         shape->order);
    }
}
