/* The shapes in a box: each fills a region with a material, or cuts a hole. */
#ifndef PDW_PROBLEM_SHAPES_H
#define PDW_PROBLEM_SHAPES_H

#include "base/function.h"
#include "mesh/element.h"

typedef enum { PDW_ELLIPSE, PDW_POLYGON, PDW_INEQUALITY } pdw_shape_kind;

typedef struct {
    pdw_point ends[2];
} pdw_segment;

typedef struct pdw_shape {
    pdw_shape_kind kind;
    const char *name, *place;
    bool is_hole;
    int number;   /* the same for shapes of one name: 0 for "default", and else from 1 up as they come */
    int material; /* -1 for a hole */

    pdw_point centre, radii, axis; /* of an ellipse; `axis` is the direction of the first radius */
    int edge_count;                /* of a polygon, which may have several loops: it covers the points */
    pdw_segment *edges;            /* from which a ray meets an odd number of them */
    pdw_function inside;           /* of an inequality: 1 where it holds, and else 0 */

    /* Set by pdw_shape_measure, but for the bounds of an inequality */
    pdw_point low, high;
    double width;        /* twice the area over the perimeter, or about that */
    pdw_segment *blocks; /* the bounds of each few edges */
} pdw_shape;

pdw_status pdw_shape_measure(pdw_pool *pool, pdw_shape *shape, pdw_error *error);

bool pdw_shape_covers(const pdw_shape *shape, const pdw_point at);

/* False only if the outline stays out of this box; sharp to round-off for a box as small as that. */
bool pdw_shape_meets(const pdw_shape *shape, const pdw_point low, const pdw_point high);

/* Reports each place where a segment crosses the outline, as a share of its length, in any order. */
void pdw_shape_cross(const pdw_shape *shape, const pdw_point from, const pdw_point to,
                     void (*report)(void *context, double share), void *context);

/* Gives the k-th of some points along the outline; false if there are fewer. */
bool pdw_shape_mark(const pdw_shape *shape, int k, pdw_point at);

#endif
