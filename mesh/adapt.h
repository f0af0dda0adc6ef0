/* Meshes of a box that follow what is in it: graded lines, local refinement, and edges fitted to interfaces.
 * All come before layers and periodic pairs. `periodic[axis]` says that the two sides across that axis will
 * be paired, so that they must stay alike; the box then has an even number of cells along that axis. */
#ifndef PDW_MESH_ADAPT_H
#define PDW_MESH_ADAPT_H

#include "mesh/mesh.h"

/* As pdw_mesh_box, with the rising coordinates lines[axis][cells[axis] + 1]. */
pdw_status pdw_mesh_from_lines(int dimension, const int cells[2], const double *const lines[2],
                               pdw_mesh **mesh, pdw_error *error);

/* Halves each wanted[element] of such a mesh in every direction, and cuts its neighbours as little as
 * conformity allows. It may be repeated until rounding would blur the elements, or 38 times. Every element
 * is a rectangle, or a trapezoid that is 3/8 of one. Elements and vertices are numbered anew; an element's
 * tag is that of its cell between the lines. The mesh of pdw_mesh_box will do as well. */
pdw_status pdw_mesh_halve(pdw_mesh *mesh, const bool *wanted, const bool periodic[2], pdw_error *error);

/* Adds a group, and the label that has it alone, after those that the mesh has. The name is borrowed. */
pdw_status pdw_mesh_add_group(pdw_mesh *mesh, int dimension, const char *name, pdw_error *error);

/* Removes the elements of a 2D mesh that have the label of a boundary, and gives it to the faces that this
 * lays bare. Elements that then meet only at a vertex no longer share it. The result cannot be halved. */
pdw_status pdw_mesh_carve(pdw_mesh *mesh, pdw_error *error);

/* Such a mesh as plain numbers, for a checkpoint or for other ranks. */
typedef struct {
    size_t count;
    const double *values;
} pdw_stored_mesh;

pdw_status pdw_mesh_store(pdw_pool *pool, const pdw_mesh *mesh, pdw_stored_mesh *stored, pdw_error *error);

/* Gives the stored elements to a mesh of the same box, with the same groups. The result cannot be halved. */
pdw_status pdw_mesh_restore(pdw_mesh *box, pdw_stored_mesh stored, pdw_error *error);

/* Curves in the plane, known only by questions. */
typedef struct {
    void *context;
    /* The first `most` places where a segment crosses them, as rising shares of its length; returns how many.
     * The segment must not run along one. */
    int (*crossings)(void *context, const double from[2], const double to[2], int most, double *shares);
    /* False only if none passes through this box. */
    bool (*may_enter)(void *context, const double low[2], const double high[2]);
    /* The size of an element, at a point of an interface, that is too small to be worth fitting or halving.
     */
    double (*smallest)(void *context, const double at[2]);
    int corner_count; /* those known beforehand, inside the box; others are searched for */
    const double *corners;
} pdw_interfaces;

/* The elements of a fitted mesh that interfaces may still cross, in rising order. The search for them can
 * miss an inclusion or a bump that lies wholly within a tenth of an element of a fitted interface. */
typedef struct {
    int count;
    int *elements;     /* owned by the mesh */
    bool is_exhausted; /* halving or grading stopped above the smallest size, for the number of elements */
} pdw_misfits;

/* Makes the edges of such a 2D mesh follow the interfaces, curved where those are, and then cuts every
 * element into pieces of half its size. Where they are too intricate for an element (at a small inclusion, a
 * tight bend or a cusp) it is halved first, again and again, down to the smallest size; then they may cross
 * it. A corner or a junction inside the box gets a vertex, and the pieces are graded toward it down to the
 * smallest size (less far at a gentle bend), even if it lay on the lines. A thin bed, or an interface near a
 * side, gives thin pieces, whatever the smallest size. The questions reach a little outside the box. `mesh`
 * keeps its halvings, and may be halved and fitted again; the result may not. */
pdw_status pdw_mesh_fit(pdw_mesh *mesh, const pdw_interfaces *interfaces, const bool periodic[2],
                        pdw_mesh **fitted, pdw_misfits *misfits, pdw_error *error);

#endif
