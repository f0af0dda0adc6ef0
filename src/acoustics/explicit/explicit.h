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

/* Leapfrog's, from each element's coefficients alone, at the cost of a step or two. The first is never above
 * the step of the function above, and hardly below it if the medium is smooth and the elements are alike. The
 * second is an estimate of that step. Collective. */
typedef struct {
    double sure, likely;
} pdw_step_bounds;

pdw_step_bounds pdw_leapfrog_step_bounds(const pdw_space *space);

/* Leapfrog's stable step on equal squares or intervals that a wave crosses in that time. */
double pdw_leapfrog_uniform_step(int dimension, pdw_basis basis, double crossing);

/* Borrows the space. It takes any step, stable or not. */
pdw_status pdw_explicit_create(const pdw_space *space, const pdw_scheme *scheme, double dt,
                               pdw_stepper **created, pdw_error *error);

/* Leapfrog that is fed warped signals, for outputs up to `end`. Its probes of P are half a step ahead.
 * Neither they nor its fields are yet unwarped. */
pdw_status pdw_explicit_create_warped(const pdw_space *space, double dt, pdw_warp warp, double end,
                                      bool is_single, pdw_stepper **created, pdw_error *error);

/* The relative error that single precision would add to such a run because its drives have a mean. It is
 * infinite unless its numbers would lie well within the range of floats, on one rank, from rest. */
double pdw_explicit_single_drift(const pdw_survey *survey, double dt, long steps);

#endif
