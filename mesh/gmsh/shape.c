#include "mesh/gmsh/shape.h"

#include "base/lobatto.h"
#include "mesh/element.h"

pdw_msh_shape pdw_shape_of(long type) {
    static const struct {
        int corner_count;
        bool complete;
        int types[PDW_MESH_MAX_DEGREE]; /* by order */
    } families[] = {
        {2, true, {1, 8, 26, 27, 28, 62, 63, 64, 65, 66}},
        {3, true, {2, 9, 21, 23, 25, 42, 43, 44, 45, 46}},
        {4, true, {3, 10, 36, 37, 38, 47, 48, 49, 50, 51}},
        {3, false, {2, 9, 20, 22, 24, 52, 53, 54, 55, 56}},
        {4, false, {3, 16, 39, 40, 41, 57, 58, 59, 60, 61}},
    };
    for (size_t f = 0; f < sizeof families / sizeof *families; f++)
        for (int p = 1; p <= PDW_MESH_MAX_DEGREE; p++) {
            if (families[f].types[p - 1] != type)
                continue;
            const int corners = families[f].corner_count;
            const int all = corners == 2 ? p + 1 : corners == 3 ? (p + 1) * (p + 2) / 2 : (p + 1) * (p + 1);
            return (pdw_msh_shape){corners == 2 ? 1 : 2, corners, p, families[f].complete ? all : corners * p,
                                   families[f].complete};
        }
    const int point_type = 15;
    return type == point_type ? (pdw_msh_shape){0, 1, 1, 1, true} : (pdw_msh_shape){0};
}

bool pdw_shape_is_solid(long type) {
    static const int ranges[][2] = {{4, 7},   {11, 14}, {17, 19},  {29, 33},
                                    {71, 75}, {79, 83}, {87, 132}, {137, 137}};
    for (size_t r = 0; r < sizeof ranges / sizeof *ranges; r++)
        if (type >= ranges[r][0] && type <= ranges[r][1])
            return true;
    return false;
}

/* The place of each node on the lattice [0, order]^2. Gmsh numbers ring by ring, from the outside in. */
static void lay_out_nodes(const pdw_msh_shape *shape, int lattice[][2]) {
    static const int square[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}},
                     triangle[4][2] = {{0, 0}, {1, 0}, {0, 1}};
    const int corners = shape->corner_count, (*unit)[2] = corners == 3 ? triangle : square;
    for (int ring = 0, n = 0; n < shape->node_count; ring++) {
        const int size = shape->order - ring * (corners == 3 ? 3 : 2);
        for (int k = 0; k < (size ? corners * size : 1) && n < shape->node_count; k++, n++) {
            const bool on_edge = k >= corners && size > 1;
            const int from = on_edge ? (k - corners) / (size - 1) : k, to = (from + 1) % corners;
            const int steps = on_edge ? (k - corners) % (size - 1) + 1 : 0;
            for (int axis = 0; axis < 2; axis++)
                lattice[n][axis] = ring + (size - steps) * unit[from][axis] + steps * unit[to][axis];
        }
    }
}

/* The Lagrange polynomials of the points first / order, ..., 1 - first / order. */
static void even_lagrange(int order, int first, double x, double *values) {
    double points[PDW_SIDE_POINTS] = {0};
    for (int i = first; i <= order - first; i++)
        points[i] = (double)i / order;
    pdw_lagrange(order + 1 - 2 * first, points + first, x, values + first, NULL);
}

/* A tensor product; without inner nodes, the Coons patch of the edges (for order 2, the serendipity map). */
static void tensor_weights(const pdw_msh_shape *shape, int lattice[][2], const double at[3],
                           double *weights) {
    const int p = shape->order;
    double along[2][PDW_SIDE_POINTS], blend[2][PDW_SIDE_POINTS] = {{1 - at[0]}, {1 - at[1]}};
    for (int axis = 0; axis < 2; axis++) {
        even_lagrange(p, 0, at[axis], along[axis]);
        blend[axis][p] = at[axis];
    }
    for (int n = 0; n < shape->node_count; n++) {
        const int i = lattice[n][0], j = lattice[n][1];
        if (shape->dimension == 1)
            weights[n] = along[0][i];
        else if (shape->complete)
            weights[n] = along[0][i] * along[1][j];
        else
            weights[n] = along[0][i] * blend[1][j] + blend[0][i] * (along[1][j] - blend[1][j]);
    }
}

/* Silvester's product formula. */
static void triangle_weights(const pdw_msh_shape *shape, int lattice[][2], const double at[3],
                             double *weights) {
    for (int n = 0; n < shape->node_count; n++) {
        const int index[3] = {shape->order - lattice[n][0] - lattice[n][1], lattice[n][0], lattice[n][1]};
        weights[n] = 1;
        for (int c = 0; c < 3; c++)
            for (int m = 0; m < index[c]; m++)
                weights[n] *= (shape->order * at[c] - m) / (m + 1);
    }
}

/* Each edge's departure from its chord, d(t), spreads inward as at[a] at[b] d(t) / (t (1 - t)) (Szabo and
 * Babuska). */
static void blended_triangle_weights(const pdw_msh_shape *shape, const double at[3], double *weights) {
    const int p = shape->order;
    for (int c = 0; c < 3; c++)
        weights[c] = at[c];
    for (int a = 0, n = 3; a < 3; a++) {
        const int b = (a + 1) % 3;
        double along[PDW_SIDE_POINTS];
        even_lagrange(p, 1, (1 + at[b] - at[a]) / 2, along);
        for (int k = 1; k < p; k++, n++) {
            const double t = (double)k / p;
            weights[n] = at[a] * at[b] * along[k] / (t * (1 - t));
            weights[a] -= (1 - t) * weights[n];
            weights[b] -= t * weights[n];
        }
    }
}

void pdw_shape_weights(const pdw_msh_shape *shape, const double at[3], double *weights) {
    int lattice[PDW_ELEMENT_POINTS][2] = {{0}};
    lay_out_nodes(shape, lattice);
    if (shape->corner_count != 3)
        tensor_weights(shape, lattice, at, weights);
    else if (shape->complete)
        triangle_weights(shape, lattice, at, weights);
    else
        blended_triangle_weights(shape, at, weights);
}
