/* The echo of the PML, relative to the direct wave, at the receiver where it is worst. */
#ifndef PDW_PLAN_ECHO_H
#define PDW_PLAN_ECHO_H

#include "plan/plan.h"

typedef struct {
    int count;
    double thickness, growth, strength;
} pdw_layer_shape;

/* All that does not depend on the shape, so that many shapes can be tried. */
typedef struct pdw_echo pdw_echo;

typedef struct {
    double wavelength; /* at the typical frequency, in the slowest medium of the layers */
    double shortest;   /* path by way of a layer */
} pdw_echo_lengths;

/* It is of the plan's order, and belongs to the pool. */
pdw_status pdw_echo_create(pdw_pool *pool, const pdw_plan *plan, const pdw_spectrum *spectrum,
                           pdw_echo **created, pdw_echo_lengths *lengths, pdw_error *error);

/* What comes back from the far edge, before discretization. */
double pdw_echo_of_equations(const pdw_echo *echo, const pdw_layer_shape *shape);

/* What the elements add to that. */
double pdw_echo_of_elements(const pdw_echo *echo, const pdw_layer_shape *shape);

#endif
