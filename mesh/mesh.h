/* Conforming meshes of intervals or curved quadrilaterals: building, reading, refining and querying them.
 *
 * An element is the image of [-1, 1]^dimension with a positive Jacobian. Its corners and points are in tensor
 * order, xi fastest: corner c is at xi = -1 + 2 (c & 1), eta = -1 + 2 (c >> 1). Side 0 is xi = -1, 1 is xi =
 * +1, 2 is eta = -1 and 3 is eta = +1; a side runs the way its other coordinate rises. In 1D, y = 0
 * throughout. */
#ifndef PDW_MESH_MESH_H
#define PDW_MESH_MESH_H

#include "base/pool.h"
#include "base/warnings.h"

#include <stdbool.h>

enum { PDW_MESH_MAX_DEGREE = 10, PDW_MESH_MAX_ELEMENTS = 10000000, PDW_MESH_MAX_LEVELS = 100 };

typedef enum { PDW_LEFT, PDW_RIGHT, PDW_BOTTOM, PDW_TOP } pdw_side;

/* A physical group: a region if its dimension is the mesh's, a boundary if it is one less. */
typedef struct {
    int dimension, tag;
    const char *name; /* may be NULL */
} pdw_group;

/* The set of groups that an element or a face is in. Label 0 is the empty set. */
typedef struct {
    int count;
    int *groups; /* indices into pdw_mesh.groups */
} pdw_label;

typedef enum {
    PDW_FACE_BOUNDARY, /* on the outside; layers inherit these from the walls that they continue */
    PDW_FACE_INTERIOR, /* a tagged line between two elements, listed once */
    PDW_FACE_LAYER_END /* the far edge of a layer */
} pdw_face_kind;

typedef struct {
    int element, side, label;
    pdw_face_kind kind;
} pdw_face;

/* Two faces that are one under periodicity; neither is in pdw_mesh.faces. */
typedef struct {
    int element[2], side[2];
    bool reversed; /* the two sides run opposite ways */
} pdw_face_pair;

typedef struct {
    pdw_pool pool; /* owns the mesh and all that it points to */
    int dimension;
    int degree; /* of the geometry, 1 to 10 */
    int vertex_count;
    int element_count;
    int physical_count; /* the first elements; the rest are layers, which are axis-parallel rectangles */
    int *corners;       /* [element][2^dimension] vertex numbers */
    double *points; /* [element][(degree + 1)^dimension][2]: x, y at the Gauss-Lobatto points of `degree` */
    int *labels;    /* [element]; a layer element has that of the element it grew from */
    long *tags;     /* [element]: for messages, the number of the file's element that it came from */
    int face_count, pair_count, group_count, label_count;
    pdw_face *faces; /* every outside face, tagged or not, and the tagged interior ones */
    pdw_face_pair *pairs;
    pdw_group *groups;
    pdw_label *label_sets;
    double low[2], high[2];        /* bounding box of the physical elements */
    struct pdw_quadtree *quadtree; /* how a box was divided; NULL for other meshes */
} pdw_mesh;

void pdw_mesh_destroy(pdw_mesh **mesh);

/* Building */

/* An interval (dimension 1) or a box of equal cells, with boundaries left, right, bottom, top (tags 1 to 4).
 */
pdw_status pdw_mesh_box(int dimension, const double from[2], const double to[2], const int cells[2],
                        pdw_mesh **mesh, pdw_error *error);

typedef struct {
    int degree;          /* to which gmsh curves a .geo */
    bool allow_commands; /* let a .geo run shell commands */
} pdw_mesh_read_options;

/* A Gmsh .msh, or a .geo meshed by running gmsh. Triangles make the whole mesh split into quadrilaterals. */
pdw_status pdw_mesh_read(const char *path, const pdw_mesh_read_options *options, pdw_warnings *warnings,
                         pdw_mesh **mesh, pdw_error *error);

/* The `count` elements whose place_of[element] is not -1, in their order, and their faces. It has no periodic
 * pairs, keeps the whole's vertex numbers and bounding box, and borrows its groups and labels. */
pdw_status pdw_mesh_part(const pdw_mesh *whole, int count, const int *place_of, pdw_mesh **created,
                         pdw_error *error);

/* Changing, in this order. After a failure the mesh may only be destroyed. */

/* In 2D, moves each face with is_open[face] onto the side of the bounding box that it misses by a hair. */
pdw_status pdw_mesh_straighten(pdw_mesh *mesh, const bool *is_open, pdw_error *error);

/* Grades toward the vertex nearest to `at`: each level cuts the elements there down by `ratio`, conformingly.
 */
pdw_status pdw_mesh_refine(pdw_mesh *mesh, const double at[2], int levels, double ratio, pdw_error *error);

/* The same toward every re-entrant corner of the outside; *count is how many there were. */
pdw_status pdw_mesh_refine_corners(pdw_mesh *mesh, int levels, double ratio, int *count, pdw_error *error);

/* Grows `layers` equal elements, `thickness` in all, outward from each chosen side of the bounding box, and
 * fills the corners between two chosen sides. The faces that they cover leave pdw_mesh.faces. */
pdw_status pdw_mesh_grow_layers(pdw_mesh *mesh, const bool sides[4], double thickness, int layers,
                                pdw_error *error);

/* Makes those layers unequal: number k then reaches from depths[k] to depths[k + 1]. The thickness stays. */
void pdw_mesh_grade_layers(pdw_mesh *mesh, int layers, const double *depths);

/* Pairs the faces of two boundary groups that a translation maps onto each other. */
pdw_status pdw_mesh_make_periodic(pdw_mesh *mesh, int group, int other_group, pdw_error *error);

/* Querying */

/* The index of the group with this name or number; the error lists the groups that the mesh has. */
pdw_status pdw_mesh_find_group(const pdw_mesh *mesh, int dimension, const char *name, int *group,
                               pdw_error *error);
bool pdw_mesh_label_has(const pdw_mesh *mesh, int label, int group);

/* The side of the bounding box toward which an outside face looks most, and whether it lies on a side. */
pdw_side pdw_mesh_facing(const pdw_mesh *mesh, const pdw_face *face);
bool pdw_mesh_lies_on(const pdw_mesh *mesh, const pdw_face *face, int side);

/* In 2D, and before any sides are paired: whether each outside face borders a hole. */
pdw_status pdw_mesh_find_obstacles(const pdw_mesh *mesh, bool *is_obstacle, pdw_error *error);

/* The map of an element on the tensor grid of `count` <= 32 reference coordinates per direction:
 * position[point][2], and jacobian[point][4] = dx/dxi, dx/deta, dy/dxi, dy/deta (in 1D: dx/dxi, 0, 0, 1).
 * Either may be NULL. Differences are taken before sums, so tiny elements far from the origin keep their
 * digits. */
typedef struct {
    int count;
    double values[32][11], slopes[32][11];
} pdw_mesh_sampler;
void pdw_mesh_sampler_init(const pdw_mesh *mesh, int count, const double *reference,
                           pdw_mesh_sampler *sampler);
void pdw_mesh_sample(const pdw_mesh *mesh, const pdw_mesh_sampler *sampler, int element, double *position,
                     double *jacobian);

typedef struct {
    int element; /* -1 if the point is outside */
    double reference[2];
} pdw_location;

/* Finds `count` points [count][2]; edges, corners and curved walls count as inside; physical elements win. */
pdw_status pdw_mesh_locate(const pdw_mesh *mesh, int count, const double *points, pdw_location *locations,
                           pdw_error *error);

/* The length or area of the physical elements, exact for the geometry's degree. */
double pdw_mesh_measure(const pdw_mesh *mesh);

typedef struct {
    double shortest_edge, longest_edge, worst_aspect;
    double worst_jacobian; /* least ratio of the smallest to the largest Jacobian within an element */
} pdw_mesh_quality;
pdw_mesh_quality pdw_mesh_assess(const pdw_mesh *mesh);

#endif
