/* What the files of this module share: the layout of an element, its map at one point, and adding to a mesh.
 */
#ifndef PDW_MESH_ELEMENT_H
#define PDW_MESH_ELEMENT_H

#include "mesh/mesh.h"

#include <float.h>
#include <math.h>

enum { PDW_SIDE_POINTS = PDW_MESH_MAX_DEGREE + 1, PDW_ELEMENT_POINTS = PDW_SIDE_POINTS * PDW_SIDE_POINTS };

typedef double pdw_point[2];

static inline double pdw_distance(const pdw_point a, const pdw_point b) {
    const double dx = a[0] - b[0], dy = a[1] - b[1];
    return sqrt(dx * dx + dy * dy);
}

/* The distance that rounding alone can put between two versions of this point. */
static inline double pdw_rounding(const pdw_point at) {
    return 4 * DBL_EPSILON * (fabs(at[0]) + fabs(at[1]));
}

static inline int pdw_element_size(const pdw_mesh *mesh) {
    return (mesh->degree + 1) * (mesh->dimension == 2 ? mesh->degree + 1 : 1);
}

static inline pdw_point *pdw_element_points(const pdw_mesh *mesh, int element) {
    return (pdw_point *)mesh->points + (size_t)element * pdw_element_size(mesh);
}

static inline int *pdw_element_corners(const pdw_mesh *mesh, int element) {
    return mesh->corners + ((size_t)element << mesh->dimension);
}

static inline const double *pdw_corner_point(const pdw_mesh *mesh, int element, int corner) {
    return pdw_element_points(mesh,
                              element)[mesh->degree * ((corner & 1) + (corner >> 1) * (mesh->degree + 1))];
}

/* The corner at which a side starts (end 0) or stops (end 1); in 1D the two are one. */
static inline int pdw_side_corner(const pdw_mesh *mesh, int side, int end) {
    if (mesh->dimension == 1)
        return side;
    return side < 2 ? side + 2 * end : 2 * (side - 2) + end;
}

static inline int pdw_face_vertex(const pdw_mesh *mesh, const pdw_face *face, int end) {
    return pdw_element_corners(mesh, face->element)[pdw_side_corner(mesh, face->side, end)];
}

/* Point k, from 0 to the degree, along a face; in 1D they are all one. */
static inline const double *pdw_face_point(const pdw_mesh *mesh, const pdw_face *face, int k) {
    const int row = mesh->degree + 1, across = (face->side & 1) * mesh->degree;
    const int along = mesh->dimension == 2 ? k : 0;
    return pdw_element_points(mesh,
                              face->element)[face->side < 2 ? across + row * along : along + row * across];
}

static inline const double *pdw_face_end(const pdw_mesh *mesh, const pdw_face *face, int end) {
    return pdw_face_point(mesh, face, end * mesh->degree);
}

/* The distance between the ends of a face; in 1D, between those of its element. */
static inline double pdw_face_length(const pdw_mesh *mesh, const pdw_face *face) {
    if (mesh->dimension == 1)
        return pdw_distance(pdw_corner_point(mesh, face->element, 0),
                            pdw_corner_point(mesh, face->element, 1));
    return pdw_distance(pdw_face_end(mesh, face, 0), pdw_face_end(mesh, face, 1));
}

static inline double pdw_determinant(const double jacobian[4]) {
    return jacobian[0] * jacobian[3] - jacobian[1] * jacobian[2];
}

/* The map of any element at one reference point. */
typedef struct {
    const pdw_mesh *mesh;
    double nodes[PDW_SIDE_POINTS]; /* the Gauss-Lobatto points of the mesh's degree */
} pdw_map;
pdw_map pdw_map_of(const pdw_mesh *mesh);

/* offset = x(reference) - origin, exact to rounding in the size of the offset and the element, not in x. */
void pdw_map_at(const pdw_map *map, int element, const double reference[2], const pdw_point origin,
                pdw_point offset, double jacobian[4]);

/* The least and the greatest Jacobian determinant of an element, on the grid that pdw_jacobian_grid sets. */
void pdw_jacobian_grid(const pdw_mesh *mesh, pdw_mesh_sampler *grid);
void pdw_jacobian_range(const pdw_mesh *mesh, const pdw_mesh_sampler *grid, int element, double range[2]);

/* The box around the points of the elements from `first` up to, but without, `last`. */
void pdw_element_bounds(const pdw_mesh *mesh, int first, int last, pdw_point low, pdw_point high);

/* A mesh of no elements, with the empty label. */
pdw_status pdw_mesh_create(int dimension, int degree, pdw_mesh **mesh, pdw_error *error);

/* Refuses more elements than the limit. */
pdw_status pdw_mesh_check_count(double count, pdw_error *error);

/* Makes room for `extra` more elements, within the limits on their number and memory. */
pdw_status pdw_mesh_reserve(pdw_mesh *mesh, double extra, pdw_error *error);

/* Appends an element with the label and tag of `parent`, in room already reserved, and returns its number. */
int pdw_mesh_add_child(pdw_mesh *mesh, int parent);

pdw_status pdw_mesh_add_face(pdw_mesh *mesh, pdw_face face, pdw_error *error);

/* Grades toward the chosen vertices, no two of which share an element. Elements keep their numbers. */
pdw_status pdw_mesh_grade(pdw_mesh *mesh, const bool *chosen, int levels, double ratio, pdw_error *error);

/* Drops the faces whose element has been set to -1. */
void pdw_mesh_sweep_faces(pdw_mesh *mesh);

/* The name of a group, or else its number, which is written to `buffer`. */
const char *pdw_group_title(const pdw_group *group, char buffer[16]);

#endif
