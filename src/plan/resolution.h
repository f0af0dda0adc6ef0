/* The errors that no time step can mend: those of the elements and of the PML, predicted from the spectrum.
 */
#ifndef PDW_PLAN_RESOLUTION_H
#define PDW_PLAN_RESOLUTION_H

#include "acoustics/dispersion.h"
#include "plan/estimate.h"

/* Where the deck gives the step and so no tolerance, only errors above this earn a warning. */
static const double PDW_GROSS_ERROR = 1e-2;

/* Neighbouring bands are taken together: these errors cost too much to evaluate for each. */
typedef struct {
    int count;
    double frequency[PDW_SPECTRUM_BANDS], weight[PDW_SPECTRUM_BANDS];
} pdw_coarse_spectrum;

pdw_coarse_spectrum pdw_spectrum_coarsen(const pdw_spectrum *spectrum);

/* The relative error of waves that travel for `duration` over elements that each take the time `crossing` to
 * cross. */
double pdw_space_error(const pdw_spectrum *spectrum, const pdw_basis_errors *waves, double crossing,
                       double duration);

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
    double local_errors[PDW_LOCAL_ERRORS];
    double lost;            /* the share of a rough drive's amplitude that the mesh cannot carry */
    double layer_error;     /* 0 without layers */
    pdw_spectrum usable;    /* the drive's spectrum, without the endless tail that rough data have */
    pdw_basis_errors waves; /* of the plan's basis */
} pdw_resolution;

/* Sets plan->resolution, and warns of what defeats the tolerance: rough data, coarse elements, a weak PML. */
pdw_status pdw_resolution_assess(pdw_plan *plan, pdw_warnings *warnings, pdw_error *error);

/* All predicted errors together, that of the steps too. They are unrelated, so they add up in squares. NaN if
 * the drive allows no prediction. */
double pdw_plan_predicted_error(const pdw_plan *plan);

#endif
