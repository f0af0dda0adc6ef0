/* The smoothed borders between the labels of an image. */
#ifndef PDW_PROBLEM_BORDERS_H
#define PDW_PROBLEM_BORDERS_H

#include "problem/grid.h"
#include "problem/shapes.h"

/* In pixels, from the centre of the first. */
typedef struct {
    pdw_segment edge;
    double labels[2]; /* to its left and its right; -INFINITY outside the image */
} pdw_border;

/* Neighbours share each edge, so that no gap opens between them. The outermost pixels reach to frame[side],
 * for the left, right, bottom and top. */
pdw_status pdw_trace_borders(pdw_pool *pool, const pdw_array *image, const double frame[4], int *count,
                             pdw_border **borders, pdw_error *error);

#endif
