/* What a discretized PML reflects of a plane wave. */
#ifndef PDW_ACOUSTICS_REFLECTION_H
#define PDW_ACOUSTICS_REFLECTION_H

#include <math.h>

/* A layer of thickness a has the damping s = (c / a) times this at the depth fraction `depth`. A wave that
 * meets it at the angle theta comes back 1000^(-strength cos theta) as strong, before discretization. */
static inline double pdw_layer_profile(double strength, double depth) {
    return strength * 1.5 * log(1000) * depth * depth;
}

/* The modulus of the reflection coefficient of `layers` equal elements, for a wave whose normal wavenumber
 * times the thickness is `phase`. `strength` includes the factor cos theta. */
double pdw_layer_reflection(int order, int layers, double strength, double phase);

#endif
