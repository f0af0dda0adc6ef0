/* The outside of a 2D mesh as a curve: where it has corners, and how far the true wall may lie from it. */
#ifndef PDW_MESH_OUTLINE_H
#define PDW_MESH_OUTLINE_H

#include "mesh/element.h"

typedef struct {
    int face_count, faces[2]; /* the outside faces that meet here */
    double bend;              /* the inner angle between their tangents, less pi: positive if re-entrant */
} pdw_joint;

typedef struct {
    const pdw_mesh *mesh;
    pdw_joint *joints; /* [vertex]; owned by the pool given to pdw_outline_trace */
} pdw_outline;

pdw_status pdw_outline_trace(const pdw_mesh *mesh, pdw_pool *pool, pdw_outline *outline, pdw_error *error);

/* Whether a vertex is a re-entrant corner, and not one of the like bends by which edges follow a curve. */
bool pdw_outline_is_reentrant(const pdw_outline *outline, int vertex);

/* A bound on the distance from an outside face to the smooth wall that it stands for; 0 on a straight wall.
 */
double pdw_outline_slack(const pdw_outline *outline, int face);

#endif
