/* The points of absorbing and impedance walls. */
#ifndef PDW_ACOUSTICS_SPACE_WALLS_H
#define PDW_ACOUSTICS_SPACE_WALLS_H

#include "acoustics/space.h"
#include "problem/lining.h"

typedef struct pdw_wall_point {
    const pdw_lining *lining; /* may be NULL */
    int node;
    bool is_physical;
    double weight;  /* in line integrals, times the admittance; or times the unit of the lining's */
    double stretch; /* the damping along the wall, in a layer */
} pdw_wall_point;

/* Those whose linings have branches, face by face. */
pdw_status pdw_space_lined_points(pdw_pool *pool, const pdw_space *space, pdw_wall_point **points, int *count,
                                  pdw_error *error);

/* How many values of a state belong to the linings of the faces from `first` to before `end`. */
size_t pdw_space_lining_size(const pdw_space *space, int first, int end);

/* For explicit schemes: bad input if any wall of the whole space has branches. */
pdw_status pdw_space_refuse_linings(const pdw_space *space, pdw_error *error);

#endif
