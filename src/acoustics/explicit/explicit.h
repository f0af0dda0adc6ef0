/* The explicit steppers leapfrog, rk4 and gark4. */
#ifndef PDW_ACOUSTICS_EXPLICIT_EXPLICIT_H
#define PDW_ACOUSTICS_EXPLICIT_EXPLICIT_H

#include "acoustics/marcher.h"
#include "schemes/scheme.h"
#include "schemes/warp.h"

/* A stable step, damping included: 1 to 2% short of the limit, or more where strong damping widens that of
 * rk4. It is the same for any number of threads, and infinite if no node is free and nothing decays. */
pdw_status pdw_explicit_stable_step(const pdw_space *space, const pdw_scheme *scheme, double *dt,
                                    pdw_error *error);

/* Borrows the space. It takes any step, stable or not. */
pdw_status pdw_explicit_create(const pdw_space *space, const pdw_scheme *scheme, double dt,
                               pdw_stepper **created, pdw_error *error);

/* Leapfrog that is fed warped signals, for outputs up to `end`. Its probes of P are half a step ahead.
 * Neither they nor its fields are yet unwarped. */
pdw_status pdw_explicit_create_warped(const pdw_space *space, double dt, pdw_warp warp, double end,
                                      pdw_stepper **created, pdw_error *error);

#endif
