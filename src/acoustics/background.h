/* The field of a plane wave in flat strata, with all its echoes. It is the same along each depth, but for the
 * delay with which the wave meets the top there. So it is held as series in time, at a set of depths. */
#ifndef PDW_ACOUSTICS_BACKGROUND_H
#define PDW_ACOUSTICS_BACKGROUND_H

#include "acoustics/strata.h"

typedef struct pdw_background pdw_background;

/* For flat strata, and a wave that has its origin. `first_path` is its least path to the mesh. All that it is
 * given must outlive it, and it lies in the pool. */
pdw_status pdw_background_create(pdw_pool *pool, const pdw_space *space, const pdw_strata *strata,
                                 const pdw_plane_wave *wave, double first_path, pdw_background **created,
                                 pdw_error *error);

/* u, and the two components of v. */
void pdw_background_at(const pdw_background *background, const double position[2], double t, double field[3]);

/* v.normal + admittance u at a point where the medium has that mu, as function(t - delay). */
typedef struct {
    double normal[2], admittance, mu;
} pdw_background_blend;

pdw_status pdw_background_signal(pdw_pool *pool, pdw_background *background, const double position[2],
                                 pdw_background_blend blend, pdw_function *function, double *delay,
                                 pdw_error *error);

/* Beyond a critical angle the field runs ahead of the wave. This is the most of it that is in the mesh before
 * t = 0, over the wavelet's peak; else 0. */
double pdw_background_precursor(const pdw_background *background);

#endif
