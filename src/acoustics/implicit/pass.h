/* Runs a pass over the skeleton and the batches. Every sum has a fixed order, so the thread count changes no
 * bit. */
#ifndef PDW_ACOUSTICS_IMPLICIT_PASS_H
#define PDW_ACOUSTICS_IMPLICIT_PASS_H

#include "acoustics/implicit/kernels.h"
#include "acoustics/implicit/pattern.h"

/* Allocates the arrays of a pass, zeroed, but for those of its loads. */
pdw_status pdw_pass_init(pdw_pool *pool, const pdw_layout *layout, int shots, int basis_count, pdw_pass *pass,
                         pdw_error *error);

void pdw_pass_run(const pdw_pass *pass);

/* x = keep x + recall saved + Re(gain y). */
static inline void pdw_stage_update(const pdw_stage *stage, double *x, double *saved, double complex y) {
    if (stage->save)
        *saved = *x;
    *x = stage->keep * *x + (creal(stage->gain) * creal(y) - cimag(stage->gain) * cimag(y)) +
         (stage->recall != 0 ? stage->recall * *saved : 0);
}

#endif
