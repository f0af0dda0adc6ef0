/* When Gmsh recombines triangles it often gives a quadrilateral two edges of one smooth wall. Curved, they
 * meet at 180 degrees, where the Jacobian vanishes, and no moving of nodes can mend that without spoiling the
 * wall. Cutting along the diagonal from that corner does. */
#include "mesh/gmsh/msh.h"

#include <complex.h>

static int edge_node(const pdw_msh_shape *shape, const int *nodes, int edge, int k) {
    return nodes[shape->corner_count + edge % 4 * (shape->order - 1) + k];
}

/* Judged by the nearest nodes, whose chords turn by a little more than the tangents do. */
static bool is_flat(const pdw_msh *msh, const pdw_msh_shape *shape, const int *nodes, int corner) {
    const double *before = msh->nodes[edge_node(shape, nodes, corner + 3, shape->order - 2)];
    const double *at = msh->nodes[nodes[corner]], *after = msh->nodes[edge_node(shape, nodes, corner, 0)];
    const double complex in = at[0] - before[0] + I * (at[1] - before[1]);
    const double complex out = after[0] - at[0] + I * (after[1] - at[1]);
    return fabs(carg(out * conj(in))) < M_PI / 2 / shape->order;
}

static int triangle_type(const pdw_msh *msh, int order) {
    int type = 0;
    while (msh->shapes[type].corner_count != 3 || msh->shapes[type].node_count != 3 * order)
        type++;
    return type;
}

/* Replaces a quadrilateral by the triangles (c, c + 1, c + 2) and (c + 2, c + 3, c), with a straight
 * diagonal. */
static pdw_status cut(pdw_msh *msh, int element, int c, pdw_error *error) {
    const pdw_msh_element quad = msh->elements[element];
    const pdw_msh_shape *shape = &msh->shapes[quad.type];
    const int order = shape->order, diagonal = msh->node_count;
    PDW_RESERVE(&msh->pool, msh->nodes, msh->node_count + order - 1);
    PDW_RESERVE(&msh->pool, msh->element_nodes, msh->element_node_count + 6 * order);
    PDW_RESERVE(&msh->pool, msh->elements, msh->element_count + 1);
    const int *nodes = msh->element_nodes + quad.first_node;
    const double *from = msh->nodes[nodes[(c + 2) % 4]], *to = msh->nodes[nodes[c]];
    for (int k = 1; k < order; k++, msh->node_count++)
        for (int axis = 0; axis < 3; axis++)
            msh->nodes[msh->node_count][axis] = from[axis] + (to[axis] - from[axis]) * k / order;
    for (int half = 0; half < 2; half++) {
        const int first = c + 2 * half;
        msh->elements[half ? msh->element_count++ : element] =
            (pdw_msh_element){quad.tag, triangle_type(msh, order), msh->element_node_count, quad.physicals};
        for (int k = 0; k < 3; k++)
            msh->element_nodes[msh->element_node_count++] = nodes[(first + k) % 4];
        for (int edge = 0; edge < 3; edge++)
            for (int k = 0; k < order - 1; k++)
                msh->element_nodes[msh->element_node_count++] = edge < 2
                                                                    ? edge_node(shape, nodes, first + edge, k)
                                                                    : diagonal + (half ? order - 2 - k : k);
    }
    return PDW_OK;
}

pdw_status pdw_msh_cut_flat_corners(pdw_msh *msh, int *count, pdw_error *error) {
    *count = 0;
    for (int e = 0; e < msh->element_count; e++) {
        const pdw_msh_shape *shape = &msh->shapes[msh->elements[e].type];
        for (int c = 0; c < 4 && shape->corner_count == 4 && !shape->complete; c++)
            if (is_flat(msh, shape, msh->element_nodes + msh->elements[e].first_node, c)) {
                PDW_TRY(cut(msh, e, c, error));
                ++*count;
                break;
            }
    }
    return PDW_OK;
}
