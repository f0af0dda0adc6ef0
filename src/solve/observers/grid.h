/* Fields on the regular grid of output.grid. */
#ifndef PDW_SOLVE_OBSERVERS_GRID_H
#define PDW_SOLVE_OBSERVERS_GRID_H

#include "solve/solution.h"

typedef struct {
    const pdw_plan *plan;
    size_t counts[2], size; /* along x and y, and in all; counts[1] is 1 in 1D */
    double *axes[2];
    pdw_location *locations; /* [y][x] */
} pdw_lattice;

/* The arrays are the pool's. It refuses a grid on which that many real fields do not fit in memory. */
pdw_status pdw_lattice_init(pdw_pool *pool, const pdw_solution *solution, double fields, pdw_lattice *lattice,
                            pdw_error *error);

/* values[field][y][x][parts], from fields[field][point][parts] on the whole mesh; NaN outside its physical
 * elements. */
void pdw_lattice_sample(const pdw_lattice *lattice, size_t count, int parts, const double *fields,
                        double *values);

/* The results "grid_x" and "grid_y", and "grid_NAME" for each result NAME over the mesh that is linear in u.
 * It must be the last observer. */
extern const pdw_observer pdw_grid_observer;

#endif
