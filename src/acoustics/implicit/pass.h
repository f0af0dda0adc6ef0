/* Runs a pass over the skeleton and the batches. Every sum has a fixed order, so the thread count changes no
 * bit. */
#ifndef PDW_ACOUSTICS_IMPLICIT_PASS_H
#define PDW_ACOUSTICS_IMPLICIT_PASS_H

#include "acoustics/implicit/kernels.h"
#include "acoustics/implicit/pattern.h"

typedef struct {
    const int *starts; /* [skeleton + 1] */
    size_t *shares; /* where, in pdw_pass.rims, each holder of a node leaves its share for the first shot */
    int threads;
    double *rooms;
} pdw_crew;

/* Borrows the incidence's starts. */
pdw_status pdw_crew_init(pdw_pool *pool, const pdw_layout *layout, const pdw_incidence *incidence,
                         pdw_crew *crew, pdw_error *error);

void pdw_pass_run(const pdw_pass *pass, const pdw_crew *crew);

/* x = keep x + recall saved + Re(gain y). */
static inline void pdw_stage_update(const pdw_stage *stage, double *x, double *saved, double complex y) {
    if (stage->save)
        *saved = *x;
    *x = stage->keep * *x + (creal(stage->gain) * creal(y) - cimag(stage->gain) * cimag(y)) +
         (stage->recall != 0 ? stage->recall * *saved : 0);
}

#endif
