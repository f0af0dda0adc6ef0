/* First arrivals on the vertices of a mesh. Measured in the time of travel, each element counts as a
 * rectangle. */
#ifndef PDW_MESH_EIKONAL_H
#define PDW_MESH_EIKONAL_H

typedef struct {
    int nodes[4];    /* of the corners, xi fastest; in 1D each is there twice */
    double sides[2]; /* along xi and eta */
    double seen;     /* work space: the sum of the corners' times when it was last visited */
} pdw_time_cell;

/* Lowers at[node] to the earliest time by way of the other nodes, and times[cell] to that of its first
 * corner. */
void pdw_eikonal_solve(int count, pdw_time_cell *cells, double *at, double *times);

#endif
