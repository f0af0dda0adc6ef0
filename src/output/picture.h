/* Pictures of a mesh and of a field u[element][(order + 1)^dimension], given at the Gauss-Lobatto points, in
 * tensor order, on the physical elements. */
#ifndef PDW_OUTPUT_PICTURE_H
#define PDW_OUTPUT_PICTURE_H

#include "mesh/mesh.h"

/* Zero-initialised, it gives a plain picture. */
typedef struct {
    const char *title;
    const char *quantity; /* labels the colour bar; NULL is "u" */
    bool sequential;      /* colours run up from 0, for peaks and moduli, and not both ways from it */
    double limit;         /* the magnitude at the end of the colour bar; 0 fits the data */
    int source_count, receiver_count;
    const double *sources, *receivers; /* [count][2], drawn as markers */
} pdw_picture_style;

/* A PNG file: a colour map in 2D, a curve in 1D. */
pdw_status pdw_picture_field(const char *path, const pdw_mesh *mesh, int order, const double *u,
                             const pdw_picture_style *style, pdw_error *error);

/* A PNG file of the elements, with regions and layers tinted. */
pdw_status pdw_picture_mesh(const char *path, const pdw_mesh *mesh, const pdw_picture_style *style,
                            pdw_error *error);

#endif
