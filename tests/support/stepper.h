/* Stepping a small dense system x' = A x + f(t) with a cascade, as plainly as its header describes it. */
#ifndef TESTS_SUPPORT_STEPPER_H
#define TESTS_SUPPORT_STEPPER_H

#include "schemes/coefficients/recipe.h"

enum { STEPPER_SIZE = 16 };

typedef struct {
    /* Set by the test. */
    int size;
    double a[STEPPER_SIZE][STEPPER_SIZE], x[STEPPER_SIZE], dt;
    void (*forcing)(const void *context, double t, double *f); /* may be NULL */
    const void *context;
    /* Set by stepper_start and the steps. */
    const pdw_cascade *cascade;
    double complex factors[PDW_MAX_POLES][STEPPER_SIZE * STEPPER_SIZE], y[STEPPER_SIZE];
    int pivots[PDW_MAX_POLES][STEPPER_SIZE];
    double samples[PDW_MAX_SOURCE_NODES][STEPPER_SIZE], saved[STEPPER_SIZE],
        basis[PDW_MAX_BASIS][STEPPER_SIZE];
} stepper;

pdw_scheme scheme_named(const char *name);
pdw_cascade cascade_named(const char *name, pdw_source_nodes nodes);

/* Whether E(t) = |Q|^2 - |N|^2 is zero, or else is positive for small t and has no positive root. */
bool passes_the_root_test(const pdw_recipe *recipe);

/* Factors each pole, and returns the operator. */
pdw_operator stepper_start(stepper *system, const pdw_cascade *cascade);

/* Starts, and takes steps from t = 0. */
void stepper_run(stepper *system, const pdw_cascade *cascade, long steps);

/* Component i of x at the fraction theta of the last step. */
double stepper_between(const stepper *system, double theta, int i);

#endif
