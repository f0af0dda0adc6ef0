/* Fields for ParaView, as VTK's high-order Lagrange cells. A field has values at the nodes of its
 * basis, in tensor order, on each physical element of the mesh. */
#ifndef PDW_OUTPUT_VTK_H
#define PDW_OUTPUT_VTK_H

#include "base/basis.h"
#include "mesh/mesh.h"

typedef struct {
    const char *name;
    bool vector;
    const double *values; /* [element][(order + 1)^dimension], and [dimension] if a vector */
} pdw_vtk_array;

/* A .vtu file, which also records `time`. */
pdw_status pdw_vtk_write(const char *path, const pdw_mesh *mesh, pdw_basis basis, double time,
                         int array_count, const pdw_vtk_array *arrays, pdw_error *error);

/* The same for a scalar that may have kinks, and is also known at the cells' points, [element][point in
 * tensor order]. If its polynomials miss those by more than `allowed`, in the relative 2-norm, the file has
 * the known values, and straight cells between the points: a polynomial through them would swing wildly. */
pdw_status pdw_vtk_write_map(const char *path, const pdw_mesh *mesh, pdw_basis basis, double time,
                             const pdw_vtk_array *array, const double *at_points, double allowed,
                             pdw_error *error);

/* A .pvtu file that joins .vtu pieces, named relative to it. The arrays' values are not read. */
pdw_status pdw_vtk_write_pieces(const char *path, int piece_count, const char *const *pieces, int array_count,
                                const pdw_vtk_array *arrays, pdw_error *error);

/* A .pvd file that lists snapshots, named relative to it, with their times. */
pdw_status pdw_vtk_write_collection(const char *path, int count, const char *const *snapshots,
                                    const double *times, pdw_error *error);

#endif
