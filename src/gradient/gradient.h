/* The gradient of a misfit of the traces, by the grids of the default material and by the wavelets. Each shot
 * takes a forward run and an adjoint one; correlation.h has the formula. */
#ifndef PDW_GRADIENT_GRADIENT_H
#define PDW_GRADIENT_GRADIENT_H

#include "solve/solution.h"

/* Bad input for a problem whose gradient cannot be found. It needs no plan. */
pdw_status pdw_gradient_check(const pdw_problem *problem, pdw_error *error);

/* The traces that a misfit compares with, as values[shot][sample][column]. */
typedef struct {
    const double *values;
    double spacing;
} pdw_observed;

/* Half the sum of (traces - observed)^2, times the spacing. The context is a pdw_observed. */
pdw_misfit_function pdw_least_squares;

/* Collective; each shot group must be one rank. Gives a solution that has not been stepped, but has the
 * results of docs/gradients.md. The problem's `progress` hears of the samples of all of this rank's runs. The
 * caller destroys the solution whatever the result. */
pdw_status pdw_gradient_find(const pdw_plan *plan, pdw_misfit_function *misfit, void *context,
                             pdw_warnings *warnings, pdw_solution **solution, pdw_error *error);

/* The sum over the shots; NaN if the solution is no gradient's. */
double pdw_gradient_misfit(const pdw_solution *solution);

#endif
