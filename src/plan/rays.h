/* Rays through the strata that lie across one side of the domain, as the raster has them at a place. */
#ifndef PDW_PLAN_RAYS_H
#define PDW_PLAN_RAYS_H

#include "plan/drive.h"

/* How far along the side a ray goes for each step toward it, on the whole way from `at`, if it is to graze
 * the fastest medium. On a mesh file, it is that of the slowest. */
double pdw_critical_slope(const pdw_domain *domain, int side, const double at[2]);

/* The least distance after which a faster medium beyond `at` has turned a wave from the side back to it, and
 * so traps it there; or INFINITY. The frequency is angular. A wave that may be slower than `pace` comes too
 * late to count. */
double pdw_turning_distance(const pdw_domain *domain, int side, const double at[2], double frequency,
                            double pace);

/* How much longer a path of this length is by way of a wall, from which its ends are so far. */
double pdw_ghost_lag(double length, double height, double other_height);

/* A place, as a soft wall bears on waves there. */
typedef struct {
    double at[2];
    double depth, wavenumber; /* its distance from the nearest soft wall; infinite in 1D */
    double turning;           /* the distance above, if that wall is a side */
} pdw_sounding;

pdw_sounding pdw_sound(const pdw_plan *plan, const double at[2], double frequency);

/* How many times the wall's ghosts favour a steep reflection between two places over the direct wave; 0
 * without a wall, or on it. */
double pdw_ghost_favour(const pdw_sounding *one, const pdw_sounding *other);

#endif
