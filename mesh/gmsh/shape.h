/* Gmsh's points, lines, triangles and quadrilaterals, of orders 1 to 10, and their shape functions. */
#ifndef PDW_MESH_GMSH_SHAPE_H
#define PDW_MESH_GMSH_SHAPE_H

#include <stdbool.h>

enum { PDW_SHAPE_TYPES = 67 }; /* Gmsh's numbers for them are below this */

typedef struct {
    int dimension, corner_count, order;
    int node_count; /* the corners, counterclockwise; then the edges; then the inside, if it is complete */
    bool complete;
} pdw_msh_shape;

/* The shape of a Gmsh element type; node_count is 0 if it is none of ours. */
pdw_msh_shape pdw_shape_of(long type);

/* Whether the type is a tetrahedron, hexahedron, prism or pyramid. */
bool pdw_shape_is_solid(long type);

/* weights[node] such that x = sum of weights[node] x[node]. For a triangle, `at` holds the weights of its
 * corners; otherwise it starts with coordinates from 0 to 1. */
void pdw_shape_weights(const pdw_msh_shape *shape, const double at[3], double *weights);

#endif
