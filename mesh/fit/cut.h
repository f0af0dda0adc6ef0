/* The state of a fitting, and what it does to one element. */
#ifndef PDW_MESH_FIT_CUT_H
#define PDW_MESH_FIT_CUT_H

#include "mesh/fit/fit.h"

typedef enum {
    PDW_FITTED,
    PDW_UNSURE, /* it is cut, but may hold something too small to find */
    PDW_TOO_SMALL,
    PDW_TOO_INTRICATE
} pdw_verdict;

typedef struct {
    pdw_finder finder;
    pdw_mesh *mesh;
    int round, budget;
    pdw_index held;     /* the positions of vertices */
    pdw_index verdicts; /* by the positions of an element's corners */
    int corner_count;
    pdw_point *corners;
    /* Of this round */
    pdw_pool scratch;
    pdw_vertex *vertices;
    bool *touched;
    pdw_verdict *outcomes; /* [element] */
} pdw_fitting;

/* An element's outline, with the crossings on it as further points. */
typedef struct {
    pdw_polygon polygon;
    bool is_crossing[PDW_RING_POINTS];
    bool is_crowded;
    int chord_count, link_count;
    pdw_link links[3 * PDW_RING_POINTS]; /* the chords, the sides along interfaces, and the points on them */
} pdw_cut;

static inline const pdw_vertex *pdw_ring_vertex(const pdw_fitting *f, int element, int k) {
    return &f->vertices[pdw_element_corners(f->mesh, element)[(k & 3) ^ (k >> 1 & 1)]];
}

/* Cuts an element along the interfaces that meet its outline. The division is empty if that fails. */
pdw_status pdw_cut_element(pdw_fitting *f, int element, pdw_cut *o, pdw_division *division, pdw_error *error);

/* Whether an element is above the smallest size, at the interfaces on its outline or else at `found`. */
bool pdw_may_halve(const pdw_fitting *f, int element, const pdw_cut *o, const double *found);

/* The final polygons of an element, by its outcome; none if they would tangle. */
pdw_status pdw_divide_element(pdw_fitting *f, int element, pdw_division *division, pdw_error *error);

#endif
