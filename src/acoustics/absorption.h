/* The solids of attenuation.h, fitted to an absorption that grows as a power of the frequency. */
#ifndef PDW_ACOUSTICS_ABSORPTION_H
#define PDW_ACOUSTICS_ABSORPTION_H

#include "acoustics/attenuation.h"

/* A misfit above this is warned of. */
static const double PDW_ABSORPTION_MISFIT = 0.02;

/* Rates that serve each material m for all Q from lowest_qualities[m] up; that is infinite for one that has
 * no loss or no element. The materials may have a constant Q too. */
pdw_relaxation pdw_absorption_design(const pdw_band *band, int count, const pdw_material *materials,
                                     const double *lowest_qualities);

/* No strength is negative, and the misfit is that of the absorption; or of Q, if the law is not given. */
pdw_solid pdw_absorption_fit(const pdw_relaxation *relaxation, const pdw_absorption *law, double quality);

/* Fits at fixed values of Q, kept for a medium in which every node has its own. Zero-initialise it. */
enum { PDW_KEPT_SOLIDS = 256 };
typedef struct {
    const pdw_absorption *laws[PDW_KEPT_SOLIDS];
    pdw_solid solids[PDW_KEPT_SOLIDS];
} pdw_solid_table;

/* The fit, interpolated between those. */
pdw_solid pdw_absorption_look_up(pdw_solid_table *table, const pdw_relaxation *relaxation,
                                 const pdw_absorption *law, double quality);

/* A material's solid at that Q, by whichever of these fits, or that of attenuation.h, suits it. */
pdw_solid pdw_solid_of(pdw_solid_table *table, const pdw_relaxation *relaxation, const pdw_material *material,
                       double quality);

#endif
