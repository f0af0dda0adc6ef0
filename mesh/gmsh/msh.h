/* The contents of an MSH file, and the stages that make a mesh of them. Messages start with the file's name.
 */
#ifndef PDW_MESH_GMSH_MSH_H
#define PDW_MESH_GMSH_MSH_H

#include "base/text.h"
#include "mesh/gmsh/shape.h"
#include "mesh/lookup.h"

enum { PDW_MSH_MAX_BYTES = 2000000000, PDW_MSH_MAX_GROUPS_EACH = 64, PDW_MSH_MAX_LABELS = 100000 };

/* A stretch of one of the lists of pdw_msh. */
typedef struct {
    int first, count;
} pdw_span;

typedef struct {
    long tag;
    int type, first_node; /* in element_nodes */
    pdw_span physicals;
} pdw_msh_element;

typedef struct {
    pdw_pool pool;    /* owns all that follows */
    const char *name; /* borrowed */
    pdw_msh_shape shapes[PDW_SHAPE_TYPES];
    int node_count, element_count, element_node_count, name_count;
    double (*nodes)[3];
    pdw_msh_element *elements;
    int *element_nodes; /* indices into nodes */
    int *physicals;     /* the tags of physical groups */
    const char **names;
    pdw_text_guess guess; /* at the encoding of the names */
    pdw_index name_of;    /* {dimension, tag} to an index into names */
    int dimension;        /* the highest of any element */
    bool has_surfaces;    /* in the geometry, whether or not their elements were saved */
    bool tangled;         /* converting failed because of a curved element's Jacobian */
} pdw_msh;

void pdw_msh_destroy(pdw_msh **msh);

/* Reads MSH 2 or 4, text or binary; bytes[size] must be a NUL. */
pdw_status pdw_msh_parse(const char *name, const char *bytes, size_t size, pdw_msh **msh, pdw_error *error);

/* Cuts in two each quadrilateral without inner nodes that has a corner of about 180 degrees. */
pdw_status pdw_msh_cut_flat_corners(pdw_msh *msh, int *count, pdw_error *error);

/* Runs the stages below, in order. */
pdw_status pdw_msh_convert(pdw_msh *msh, pdw_warnings *warnings, pdw_mesh **mesh, pdw_error *error);

/* Turns the nodes so that the mesh lies along x, or in the plane of x and y. */
pdw_status pdw_msh_flatten(pdw_msh *msh, pdw_warnings *warnings, pdw_error *error);

/* Evens out the nodes along straight and circular edges. */
void pdw_msh_respace(pdw_msh *msh);

typedef struct {
    pdw_pool *scratch; /* borrowed; owns what follows `mesh` */
    pdw_msh *msh;
    pdw_mesh *mesh;
    bool split;          /* there are triangles, so every edge is halved */
    int *vertex_of;      /* [node]: its vertex, or -1 */
    pdw_index middle_of; /* the edge between two vertices to the vertex that halves it */
    pdw_index group_of;  /* {dimension, tag} to a group */
    pdw_index label_of;  /* {label, group} to the label of both */
} pdw_conversion;

/* Fills the mesh's elements, all with a positive Jacobian. */
pdw_status pdw_msh_add_elements(pdw_conversion *c, pdw_error *error);

/* Fills the mesh's faces, and checks that the elements fit together. */
pdw_status pdw_msh_add_faces(pdw_conversion *c, pdw_warnings *warnings, pdw_error *error);

/* Looks beyond each outside face: refuses hanging nodes, and warns of parts that touch or overlap. */
pdw_status pdw_msh_check_contacts(const char *name, const pdw_mesh *mesh, pdw_warnings *warnings,
                                  pdw_error *error);

/* Adds the physical groups of a file's element to *label. The mesh thus gets only groups that have members.
 */
pdw_status pdw_msh_add_groups(pdw_conversion *c, const pdw_msh_element *element, int *label,
                              pdw_error *error);

#endif
