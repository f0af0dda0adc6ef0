/* M^-1 K, without the layers' damping, whose eigenvalues are the squares of the mesh's angular frequencies.
 */
#ifndef PDW_ACOUSTICS_EXPLICIT_STIFFNESS_H
#define PDW_ACOUSTICS_EXPLICIT_STIFFNESS_H

#include "acoustics/explicit/packing.h"
#include "linalg/lanczos.h"

/* Makes a packing with no lag, and the operator on its fields: `multiply` gives K x, the gains are 1 / M, and
 * the weights M where this rank owns the node. Both are 0 at fixed nodes and in the padding. */
pdw_status pdw_stiffness_init(pdw_pool *pool, const pdw_space *space, pdw_packing *packing,
                              pdw_lanczos_operator *a, pdw_error *error);

#endif
