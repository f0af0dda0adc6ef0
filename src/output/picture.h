/* Pictures of a mesh and of a field u[element][(order + 1)^dimension], given at the nodes of its basis, in
 * tensor order, on the physical elements. */
#ifndef PDW_OUTPUT_PICTURE_H
#define PDW_OUTPUT_PICTURE_H

#include "base/basis.h"
#include "mesh/mesh.h"

/* A line through points [count][2]: the face of a transducer, or a sign for a drive that has no one place. */
typedef struct {
    enum { PDW_STROKE_RECEIVER, PDW_STROKE_SOURCE, PDW_STROKE_PATCH } kind;
    int count;
    const double *points;
} pdw_stroke;

/* Where the medium changes sharply within a region: opacities [rows][columns] that divide the picture's box
 * evenly. A row starts at a multiple of `stride`. */
typedef struct {
    int columns, rows, stride;
    unsigned char *opacities;
} pdw_outlines;

/* Zero-initialised, it gives a plain picture. */
typedef struct {
    const char *title;
    const char *quantity; /* labels the colour bar; NULL is "u" */
    bool sequential;      /* colours run up from 0, for peaks and moduli, and not both ways from it */
    double limit;         /* the magnitude at the end of the colour bar; 0 fits the data */
    int source_count, receiver_count;
    const double *sources, *receivers; /* [count][2], drawn as markers */
    bool axisymmetric;                 /* x is labelled as the radius, and y as the axis */
    int stroke_count;
    const pdw_stroke *strokes;
    const pdw_outlines *outlines; /* optional */
    const double *imaginary;      /* optional: the picture is of the modulus of u + i imaginary */
    bool in_decibels;             /* a magnitude is shown in dB below the end of its plain colour bar, */
    double decibel_range;         /* down to this many; 0 fits the data */
} pdw_picture_style;

/* A PNG file: a colour map in 2D, a curve in 1D. */
pdw_status pdw_picture_field(const char *path, const pdw_mesh *mesh, pdw_basis basis, const double *u,
                             const pdw_picture_style *style, pdw_error *error);

/* A PNG file of the elements, with regions and layers tinted. */
pdw_status pdw_picture_mesh(const char *path, const pdw_mesh *mesh, const pdw_picture_style *style,
                            pdw_error *error);

#endif
