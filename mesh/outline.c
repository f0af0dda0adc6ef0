#include "mesh/outline.h"

/* Bends in radians: below the first there is none; above the last there is a corner, however coarse the mesh.
 */
static const double no_bend = 1e-5, least_corner = 5 * M_PI / 180, sure_corner = 50 * M_PI / 180;

/* The angle between the tangents of the two sides that leave a corner. */
static double corner_angle(const pdw_map *map, int element, int corner) {
    const double reference[2] = {corner & 1 ? 1 : -1, corner & 2 ? 1 : -1};
    double offset[2], j[4];
    pdw_map_at(map, element, reference, (pdw_point){0, 0}, offset, j);
    return atan2(pdw_determinant(j), reference[0] * reference[1] * (j[0] * j[1] + j[2] * j[3]));
}

pdw_status pdw_outline_trace(const pdw_mesh *mesh, pdw_pool *pool, pdw_outline *outline, pdw_error *error) {
    outline->mesh = mesh;
    PDW_NEW(pool, outline->joints, mesh->vertex_count);
    for (int f = 0; f < mesh->face_count; f++)
        for (int end = 0; end < 2 && mesh->faces[f].kind != PDW_FACE_INTERIOR; end++) {
            pdw_joint *joint = &outline->joints[pdw_face_vertex(mesh, &mesh->faces[f], end)];
            joint->faces[joint->face_count++ % 2] = f;
            joint->bend = -M_PI;
        }
    const pdw_map map = pdw_map_of(mesh);
    for (int e = 0; e < mesh->element_count; e++)
        for (int corner = 0; corner < 4; corner++) {
            pdw_joint *joint = &outline->joints[pdw_element_corners(mesh, e)[corner]];
            if (joint->face_count)
                joint->bend += corner_angle(&map, e, corner);
        }
    return PDW_OK;
}

/* Follows a face away from `vertex` to the end of the file's edge that it is a piece of, adding to *length.
 * Returns the size of the bend there. */
static double follow_edge(const pdw_outline *outline, int face, int vertex, double *length) {
    const pdw_mesh *mesh = outline->mesh;
    const long tag = mesh->tags[mesh->faces[face].element];
    const int most_pieces = 4 * PDW_MESH_MAX_LEVELS;
    for (int pieces = 1;; pieces++) {
        const pdw_face *piece = &mesh->faces[face];
        *length += pdw_face_length(mesh, piece);
        vertex = pdw_face_vertex(mesh, piece, pdw_face_vertex(mesh, piece, 0) == vertex);
        const pdw_joint *joint = &outline->joints[vertex];
        if (joint->face_count != 2)
            return M_PI;
        face = joint->faces[joint->faces[0] == face];
        if (fabs(joint->bend) > no_bend || mesh->tags[mesh->faces[face].element] != tag ||
            pieces == most_pieces)
            return fabs(joint->bend);
    }
}

bool pdw_outline_is_reentrant(const pdw_outline *outline, int vertex) {
    const pdw_joint *joint = &outline->joints[vertex];
    if (joint->face_count != 2 || joint->bend < least_corner)
        return false;
    for (int i = 0; i < 2 && joint->bend < sure_corner; i++) {
        double length = 0;
        const double next_bend = follow_edge(outline, joint->faces[i], vertex, &length);
        if (next_bend < sure_corner && joint->bend < 3 * next_bend)
            return false;
    }
    return true;
}

/* How far a face strays from its chord. */
static double sagitta(const pdw_mesh *mesh, const pdw_face *face) {
    const double *a = pdw_face_end(mesh, face, 0), *b = pdw_face_end(mesh, face, 1);
    double most = 0;
    for (int k = 1; k < mesh->degree; k++) {
        const double *p = pdw_face_point(mesh, face, k);
        most = fmax(most, fabs((b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0])));
    }
    return most / pdw_distance(a, b);
}

/* Chords of length L that meet at bends b miss their circle by L b / 8, and by twice that where the arc runs
 * into its tangent. A curved edge misses by a share of its sagitta that falls with the degree. */
double pdw_outline_slack(const pdw_outline *outline, int face) {
    const pdw_mesh *mesh = outline->mesh;
    const pdw_face *piece = &mesh->faces[face];
    double length = -pdw_face_length(mesh, piece), bend = M_PI;
    for (int end = 0; end < 2; end++)
        bend = fmin(bend, follow_edge(outline, face, pdw_face_vertex(mesh, piece, end), &length));
    return (bend < sure_corner ? 0.3 * length * bend : 0) +
           fmax(0.01, pow(0.25, mesh->degree - 1)) * sagitta(mesh, piece);
}
