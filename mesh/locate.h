/* Finding points without the allowance that pdw_mesh_locate makes for curved walls. */
#ifndef PDW_MESH_LOCATE_H
#define PDW_MESH_LOCATE_H

#include "mesh/element.h"

/* misses[i] is the distance from point i to locations[i], at most 1e-9 of that element's size or rounding. */
pdw_status pdw_mesh_locate_strictly(const pdw_mesh *mesh, int count, const double *points,
                                    pdw_location *locations, double *misses, pdw_error *error);

/* Moves a location toward the target, within its element; returns the distance that remains. */
double pdw_mesh_approach(const pdw_map *map, const pdw_point target, pdw_location *at);

#endif
