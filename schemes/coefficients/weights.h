/* The weights of a cascade's source samples and of its output between steps. */
#ifndef PDW_SCHEMES_COEFFICIENTS_WEIGHTS_H
#define PDW_SCHEMES_COEFFICIENTS_WEIGHTS_H

#include "schemes/cascade.h"

/* Completes a cascade that has its poles, stages and nodes. The weights are those of the sections as they
 * were rounded, so that the step treats the forcing exactly as it treats the state. */
void pdw_weights_build(pdw_cascade *cascade);

#endif
