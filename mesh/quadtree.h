/* The record of how a box was divided, from which halving builds its mesh anew. */
#ifndef PDW_MESH_QUADTREE_H
#define PDW_MESH_QUADTREE_H

#include "mesh/lookup.h"

#include <stdint.h>

/* Places are counted in steps, 2^PDW_STEP_BITS from each line to the next. */
enum { PDW_STEP_BITS = 39 };

/* A square of steps: its lowest corner, and its side, which is a power of two. */
typedef struct {
    int64_t at[2], size;
} pdw_cell;

typedef struct pdw_quadtree {
    int cells[2];
    double *lines[2];  /* [cells + 1]; like all here, owned by the mesh */
    pdw_index marks;   /* the vertices around which cells of a size are cut; in 1D, the cells that are */
    int element_count; /* of the mesh that this describes */
    pdw_cell *homes;   /* [element]: the cell that it is, or is a trapezoid of; NULL before any halving */
} pdw_quadtree;

/* Gives a mesh the boundaries of a box: that of a side has the label side + 1. */
pdw_status pdw_mesh_name_sides(pdw_mesh *mesh, pdw_error *error);

/* Refuses a mesh that its quadtree does not describe, or whose periodic sides could not be kept alike. */
pdw_status pdw_mesh_check_adaptable(const pdw_mesh *mesh, const bool periodic[2], pdw_error *error);

/* False if halves of this element would be lost in rounding, or be smaller than two steps. */
bool pdw_mesh_can_halve(const pdw_mesh *mesh, int element);

#endif
