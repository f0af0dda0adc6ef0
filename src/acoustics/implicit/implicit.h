/* Implicit stepping by static condensation: each solve of a cascade eliminates the elements' inner nodes, and
 * leaves a sparse symmetric system on the skeleton, factored once per pole. */
#ifndef PDW_ACOUSTICS_IMPLICIT_IMPLICIT_H
#define PDW_ACOUSTICS_IMPLICIT_IMPLICIT_H

#include "acoustics/marcher.h"
#include "schemes/cascade.h"

typedef struct {
    const char *backend; /* for the skeleton, as in linalg/sparse.h */
    bool keep_bases;    /* store each element's basis, which whole fields need, instead of recomputing it each
                           time */
    double residual;    /* optional: as in pdw_analysis_allow */
    double solve_error; /* optional: the relative error that each solve may have beyond round-off, */
    double steps;       /* in a run of so many */
} pdw_implicit_options;

/* The space must outlive the stepper. */
pdw_status pdw_implicit_create(const pdw_space *space, const pdw_cascade *cascade, double dt,
                               const pdw_implicit_options *options, pdw_warnings *warnings,
                               pdw_stepper **created, pdw_error *error);

/* Sets a zeroed array, laid out like one shot of `raw`, to the mass of each free unknown of U. */
void pdw_implicit_mass(const pdw_marcher *marcher, double *mass);

#endif
