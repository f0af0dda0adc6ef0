/* An array laid over the plane, as a function of x and y. */
#ifndef PDW_DECK_GRID_H
#define PDW_DECK_GRID_H

#include "deck/deck.h"
#include "deck/grids/array.h"

/* Columns lie along x and rows along y, the first at `from` and the last at `to`, which differ along each
 * axis that has more than one. The property borrows the array's values, which must be positive and finite. */
pdw_status pdw_grid_create(pdw_pool *pool, const char *path, const pdw_array *array, const double from[2],
                           const double to[2], pdw_deck_property *property, pdw_error *error);

#endif
