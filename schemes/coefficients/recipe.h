/* What defines a scheme: its stability function R = N / Q and the times at which it reads the forcing. */
#ifndef PDW_SCHEMES_COEFFICIENTS_RECIPE_H
#define PDW_SCHEMES_COEFFICIENTS_RECIPE_H

#include "schemes/scheme.h"

enum { PDW_MAX_DEGREE = PDW_MAX_BASIS - 1 };

/* With gamma = 0, R is the Pade approximant of exp with these degrees. Otherwise Q = (1 - gamma z)^degree,
 * and N is Q times the Taylor polynomial of exp through z^order, cut at its degree, plus alpha[k]
 * z^(order+1+k). */
typedef struct {
    int order, numerator_degree, degree;
    double gamma, alpha[2];
    int node_count; /* 0 for the schemes that take a pdw_source_nodes */
    double nodes[5];
} pdw_recipe;

/* Of any scheme but the splitting methods. Leapfrog has no rational R: only its order and nodes count. */
pdw_recipe pdw_scheme_recipe(const pdw_scheme *scheme);

/* Writes the source nodes, ascending, and returns their number. */
int pdw_recipe_nodes(const pdw_recipe *recipe, pdw_source_nodes kind, double *nodes);

#endif
