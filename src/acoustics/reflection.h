/* The shape of a PML, and what it reflects of a plane wave once it is discretized. */
#ifndef PDW_ACOUSTICS_REFLECTION_H
#define PDW_ACOUSTICS_REFLECTION_H

#include "acoustics/space.h"

#include <complex.h>
#include <math.h>

/* A layer of thickness a has the damping s = (c / a) times this at the depth fraction `depth`. A wave that
 * meets it at the angle theta comes back 1000^(-strength cos theta) as strong, before discretization. */
static inline double pdw_layer_profile(double strength, double depth) {
    return strength * 1.5 * log(1000) * depth * depth;
}

/* The depth fraction at which element k of `count` begins, if each is `growth` times the one before. */
static inline double pdw_layer_start(int count, double growth, int k) {
    return growth > 1 ? expm1(k * log(growth)) / expm1(count * log(growth)) : (double)k / count;
}

enum { PDW_LAYER_WAVES = 32 };

/* misfit[j] = |R - R_exact| for the wave exp(-decay[j] depth), R being the reflection coefficient of the
 * elements and R_exact that of the layer's equations. Depths are fractions of the thickness a, `phase` is
 * p a / c for the time factor exp(p t), and the strength is relative to this c. A decay is the phase times
 * cos theta for a wave that travels, and real for an evanescent one. */
void pdw_layer_misfit(const pdw_reference *reference, int count, double growth, double strength,
                      double complex phase, const double complex decay[PDW_LAYER_WAVES],
                      double misfit[PDW_LAYER_WAVES]);

#endif
