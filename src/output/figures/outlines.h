/* Finds the sharp changes in a sampled medium. */
#ifndef PDW_OUTPUT_FIGURES_OUTLINES_H
#define PDW_OUTPUT_FIGURES_OUTLINES_H

#include "output/picture.h"

/* Of two positive properties [rows][columns], which are NaN outside the mesh. The borders between different
 * `regions` are left out. The opacities are the pool's, and NULL if there is no outline. */
pdw_status pdw_outlines_find(pdw_pool *pool, int columns, int rows, const double *first, const double *second,
                             const int *regions, pdw_outlines *outlines, pdw_error *error);

#endif
