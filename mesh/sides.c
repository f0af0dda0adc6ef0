/* How the outside of a mesh lies to its bounding box, from whose sides the layers grow. */
#include "mesh/element.h"

/* A face that is off a side by no more than this part of its element's shorter edge was meant to be on it. */
static const double HAIR = 1e-3;

static double edge_of(const pdw_mesh *mesh, int side) {
    return (side & 1 ? mesh->high : mesh->low)[side / 2];
}

static double offset(const pdw_mesh *mesh, const pdw_face *face, int side) {
    double farthest = 0;
    for (int k = 0; k <= mesh->degree; k++)
        farthest = fmax(farthest, fabs(pdw_face_point(mesh, face, k)[side / 2] - edge_of(mesh, side)));
    return farthest;
}

bool pdw_mesh_lies_on(const pdw_mesh *mesh, const pdw_face *face, int side) {
    return face->kind == PDW_FACE_BOUNDARY &&
           offset(mesh, face, side) <=
               1e-6 * pdw_face_length(mesh, face) + 4 * pdw_rounding(pdw_face_end(mesh, face, 0));
}

pdw_side pdw_mesh_facing(const pdw_mesh *mesh, const pdw_face *face) {
    const double *from = pdw_face_end(mesh, face, 0), *to = pdw_face_end(mesh, face, 1);
    if (mesh->dimension == 1)
        return face->side;
    /* The Jacobian is positive, so the element lies to the left of its sides 1 and 2. */
    const double sign = face->side == 1 || face->side == 2 ? 1 : -1,
                 normal[2] = {sign * (to[1] - from[1]), sign * (from[0] - to[0])};
    const int axis = fabs(normal[1]) >= fabs(normal[0]);
    return 2 * axis + (normal[axis] > 0);
}

pdw_status pdw_mesh_straighten(pdw_mesh *mesh, const bool *is_open, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_point *shifts;
    PDW_NEW(&scratch, shifts, mesh->vertex_count);
    for (int f = 0; f < mesh->face_count; f++) {
        const pdw_face *face = &mesh->faces[f];
        if (!is_open[f])
            continue;
        const int side = pdw_mesh_facing(mesh, face);
        const double *corner = pdw_corner_point(mesh, face->element, 0),
                     size = fmin(pdw_distance(corner, pdw_corner_point(mesh, face->element, 1)),
                                 pdw_distance(corner, pdw_corner_point(mesh, face->element, 2)));
        for (int end = 0; end < 2 && offset(mesh, face, side) <= HAIR * size; end++)
            shifts[pdw_face_vertex(mesh, face, end)][side / 2] =
                edge_of(mesh, side) - pdw_face_end(mesh, face, end)[side / 2];
    }
    const pdw_map map = pdw_map_of(mesh);
    const int row = mesh->degree + 1;
    for (int element = 0; element < mesh->element_count; element++)
        for (int c = 0; c < 4; c++) {
            const double *shift = shifts[pdw_element_corners(mesh, element)[c]];
            for (int k = 0; k < row * row && (shift[0] != 0 || shift[1] != 0); k++) {
                const double hat = (1 + (c & 1 ? 1 : -1) * map.nodes[k % row]) *
                                   (1 + (c & 2 ? 1 : -1) * map.nodes[k / row]) / 4;
                for (int d = 0; d < 2; d++)
                    pdw_element_points(mesh, element)[k][d] += hat * shift[d];
            }
        }
    return PDW_OK;
}

static int root_of(int *parents, int vertex) {
    while (parents[vertex] != vertex)
        vertex = parents[vertex] = parents[parents[vertex]];
    return vertex;
}

/* The outside falls into closed loops. With the medium on its left, the loop of an obstacle runs clockwise,
 * and so encloses a negative area. */
pdw_status pdw_mesh_find_obstacles(const pdw_mesh *mesh, bool *is_obstacle, pdw_error *error) {
    PDW_SCRATCH(scratch);
    int *parents;
    double *areas;
    PDW_NEW(&scratch, parents, mesh->vertex_count);
    PDW_NEW(&scratch, areas, mesh->vertex_count);
    for (int v = 0; v < mesh->vertex_count; v++)
        parents[v] = v;
    for (const pdw_face *face = mesh->faces; face < mesh->faces + mesh->face_count; face++)
        if (face->kind != PDW_FACE_INTERIOR) {
            const int root = root_of(parents, pdw_face_vertex(mesh, face, 0));
            parents[root] = root_of(parents, pdw_face_vertex(mesh, face, 1));
        }
    for (const pdw_face *face = mesh->faces; face < mesh->faces + mesh->face_count; face++) {
        const double *from = pdw_face_end(mesh, face, 0), *to = pdw_face_end(mesh, face, 1);
        if (face->kind != PDW_FACE_INTERIOR)
            areas[root_of(parents, pdw_face_vertex(mesh, face, 0))] +=
                (face->side == 1 || face->side == 2 ? 1 : -1) * ((from[0] + to[0]) / 2 - mesh->low[0]) *
                (to[1] - from[1]);
    }
    const double nothing = 1e-9 * (mesh->high[0] - mesh->low[0]) * (mesh->high[1] - mesh->low[1]);
    for (int f = 0; f < mesh->face_count; f++)
        is_obstacle[f] = areas[root_of(parents, pdw_face_vertex(mesh, &mesh->faces[f], 0))] < nothing;
    return PDW_OK;
}
