/* The points between the nodes at which `peak` and `rms` are wanted. Those maps have kinks, so they cannot be
 * interpolated as u can: u is brought to these gauges in each step, and the maps are gathered there too.
 *
 * Gauges are numbered element by element. Each has first the points of its cell in a .vtu file, in tensor
 * order, and then those of output.grid that lie in it. */
#ifndef PDW_SOLVE_OBSERVERS_GAUGES_H
#define PDW_SOLVE_OBSERVERS_GAUGES_H

#include "solve/observers/grid.h"
#include "solve/observers/map_kernels.h"

struct pdw_gauges {
    const pdw_space *space;
    pdw_lattice lattice;         /* of size 0 without a grid */
    size_t cell_size;            /* 0 unless the run writes files */
    size_t count, whole_count;   /* on this rank, and on the whole mesh */
    size_t *first, *whole_first; /* [physical element + 1] of either */
    pdw_gauge *items;            /* [count] */
    const pdw_map_kernels *kernels;
};

/* They are in the solution's pool. */
pdw_status pdw_gauges_create(pdw_solution *solution, pdw_gauges **created, pdw_error *error);

/* values[field][gauge], from fields[field][point] on this rank; there are at most PDW_MAX_BASIS fields. */
void pdw_gauges_read(const pdw_gauges *gauges, int field_count, const double *fields, double *values);

/* As pdw_space_place_field. */
pdw_status pdw_gauges_place(const pdw_gauges *gauges, size_t here, size_t whole, pdw_pool *pool,
                            pdw_stretches *stretches, pdw_error *error);

/* Sorts values[shot][whole_count] into the result of that name, if there is a grid, and into
 * cells[shot][element][cell_size], which are in the solution's pool. */
pdw_status pdw_gauges_publish(pdw_solution *solution, const char *grid_name, const double *values,
                              double **cells, pdw_error *error);

#endif
