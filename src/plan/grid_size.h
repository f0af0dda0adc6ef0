/* How many points output.grid has. */
#ifndef PDW_PLAN_GRID_SIZE_H
#define PDW_PLAN_GRID_SIZE_H

#include "mesh/mesh.h"
#include "problem/problem.h"

/* Along x and y: the first point, the signed way to the last, and the number of points, which is 1 for y in
 * 1D. */
typedef struct {
    double from[2], spans[2], counts[2];
} pdw_grid_size;

pdw_grid_size pdw_grid_size_of(const pdw_grid_request *request, const pdw_mesh *mesh, int order);

#endif
