/* Where a function of x, y and t is not negligible, and how fast it varies. Its bounds lead the search, so
 * that nothing is missed for being narrow or brief. */
#ifndef PDW_PLAN_SEARCH_H
#define PDW_PLAN_SEARCH_H

#include "base/function.h"
#include "base/pool.h"

typedef struct {
    double peak, at[3]; /* the largest |f| found, and where */
    /* Along each axis, sqrt(peak / |f''|) where that is least: the deviation of a Gaussian, or a radian of a
     * sine. Breaks do not count, nor does detail below a hundredth of the peak. Infinite if there is none. */
    double feature[3];
    double briefest[3]; /* where feature[2] was found */
} pdw_scan;

/* Over the union of the ranges. */
pdw_status pdw_function_scan(const pdw_function *f, int count, const pdw_range *ranges, pdw_scan *scan,
                             pdw_error *error);

enum { PDW_MOST_BOXES = 64 };

typedef struct {
    int count;
    pdw_range boxes[PDW_MOST_BOXES];
} pdw_boxes;

/* At most `most` boxes outside which |f| is within `level`. The range is cut only along the axes from `first`
 * to `last`. */
void pdw_function_islands(const pdw_function *f, const pdw_range *range, int first, int last, double level,
                          int most, pdw_boxes *islands);

/* Small boxes that cover the breaks of f in a range of one instant: points on a line, or tiles of an eighth
 * of an area's sides. */
void pdw_function_edges(const pdw_function *f, const pdw_range *range, pdw_boxes *edges);

#endif
