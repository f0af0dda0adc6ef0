/* The errors that no time step can mend: those of the elements and of the PML, predicted from the spectrum.
 */
#ifndef PDW_PLAN_RESOLUTION_H
#define PDW_PLAN_RESOLUTION_H

#include "plan/sizing.h"

/* The relative error of waves that travel for `duration` over elements that each take the time `crossing` to
 * cross. */
double pdw_space_error(const pdw_spectrum *spectrum, int order, double crossing, double duration);

/* The cosine of the most grazing angle at which the PML can echo a source to a receiver or to a corner. */
double pdw_grazing_cosine(const pdw_problem *problem, const pdw_domain *domain, const bool sides[4],
                          double thickness);

/* What the PML of `sizing` sends back, head-on or at that angle. */
double pdw_layer_error(const pdw_spectrum *spectrum, const pdw_domain *domain, int order,
                       const pdw_sizing *sizing, double cosine);

/* The elements of one material. Its coarsest one decides. */
typedef struct {
    const char *name;
    int elements;
    double crossing, points_per_wavelength;
    double error; /* NaN if the drive allows no prediction */
} pdw_region_resolution;

typedef struct {
    int region_count;
    pdw_region_resolution *regions;
    double frequency; /* in cycles, for points_per_wavelength: all but a hundredth of the amplitude lies below
                         it */
    double layer_error;  /* 0 without layers */
    pdw_spectrum usable; /* the drive's spectrum, without the endless tail that rough data have */
} pdw_resolution;

/* Warns of what defeats the tolerance: rough data, coarse elements, an unresolved grid, a weak PML. */
pdw_status pdw_resolution_assess(pdw_pool *pool, const pdw_plan *plan, pdw_warnings *warnings,
                                 pdw_resolution *resolution, pdw_error *error);

#endif
