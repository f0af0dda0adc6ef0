/* The lines of an automatic mesh, before it is refined locally. They are spaced by the local speed, and lie
 * on the medium's axis-parallel breaks. */
#ifndef PDW_PLAN_LINES_H
#define PDW_PLAN_LINES_H

#include "plan/sizing.h"

typedef struct {
    int cells[2];
    double *at[2]; /* [cells + 1], rising */
} pdw_lines;

/* What the lines are drawn from. */
typedef struct {
    const pdw_domain *domain;
    const double *unheard; /* the drive's */
    bool periodic[2];
    pdw_lines fixed; /* the sides, and the lines that every mesh must have */
} pdw_speed_map;

/* Of a box, whose sides go by name or by the numbers 1 to 4. */
int pdw_periodic_axis(const pdw_wall *wall);

pdw_status pdw_speed_map_init(pdw_pool *pool, const pdw_plan *plan, pdw_speed_map *map, pdw_error *error);

/* About how many cells a wave would cross in the time `crossing`, if each had just that size. */
void pdw_speed_map_cells(const pdw_speed_map *map, double crossing, double cells[2]);

/* For elements that a wave crosses in that time, and no longer than `longest`. Where that saves elements,
 * slow regions are left for halving. */
pdw_status pdw_lines_draw(pdw_pool *pool, const pdw_speed_map *map, double crossing, double longest,
                          double growth, pdw_lines *lines, pdw_error *error);

/* Lines with counts[axis][k] cells below the given ones' at[axis][k], rounded up. */
pdw_status pdw_lines_redraw(pdw_pool *pool, const pdw_speed_map *map, const pdw_lines *lines,
                            double *const counts[2], pdw_lines *redrawn, pdw_error *error);

/* Closer lines, on which the sum of squares[axis][cell], an error's square by column and by row, is expected
 * to fall to `target`; or, unless that `suffices`, as far as halving the spacing takes it. */
pdw_status pdw_lines_refine(pdw_pool *pool, const pdw_speed_map *map, const pdw_lines *lines,
                            double *const squares[2], double target, pdw_lines *finer, bool *suffices,
                            pdw_error *error);

/* Of the cells between the rising at[cells + 1]; the nearest, if x is outside. */
int pdw_cell_holding(int cells, const double *at, double x);

#endif
