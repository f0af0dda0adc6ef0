/* The condensed system on the skeleton: assembled and factored for each pole, then solved. */
#ifndef PDW_ACOUSTICS_IMPLICIT_SKELETON_H
#define PDW_ACOUSTICS_IMPLICIT_SKELETON_H

#include "acoustics/implicit/assembly.h"
#include "acoustics/implicit/implicit.h"

typedef struct {
    pdw_skeleton_matrix matrix; /* its values and row sums are kept only if there are refinements */
    pdw_factor *factor;
    int refinements;
} pdw_skeleton_pole;

typedef struct {
    pdw_pool pool;
    const pdw_space *space;
    pdw_pool pattern_pool;
    pdw_pattern pattern;
    pdw_analysis *analysis;
    int pole_count;
    pdw_skeleton_pole poles[PDW_MAX_POLES];
    double factor_seconds;
    double solve_error, steps; /* as in the options; the first is 0 once a rounded factor has missed it */

    /* For the survey at hand. */
    pdw_pool survey_pool;
    int shots;
    bool *is_driven;                 /* [skeleton]: fixed nodes with data; NULL if there are none */
    double *right_side, *correction; /* for refinement */
    double solve_seconds;
} pdw_skeleton;

/* Also fills the inverses of the layout's direct elements. Clear the skeleton after a failure too. */
pdw_status pdw_skeleton_init(const pdw_layout *layout, int pole_count, const double complex *betas,
                             const pdw_implicit_options *options, pdw_warnings *warnings,
                             pdw_skeleton *skeleton, pdw_error *error);
void pdw_skeleton_clear(pdw_skeleton *skeleton);

/* Makes the solves ready for the survey's shots, with no new factorization. */
pdw_status pdw_skeleton_prepare(pdw_skeleton *skeleton, const pdw_survey *survey, pdw_error *error);

/* x is [skeleton][1 or 2 parts][shots]: on entry the right-hand side at free nodes and the values at fixed
 * ones. */
pdw_status pdw_skeleton_solve(pdw_skeleton *skeleton, int pole, double *x, pdw_error *error);

#endif
