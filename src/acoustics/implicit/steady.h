/* The steady response to tones of one frequency, from one complex factorization. Its marcher has the field
 * Re(z exp(i omega t)) at all times, and each step is one period. */
#ifndef PDW_ACOUSTICS_IMPLICIT_STEADY_H
#define PDW_ACOUSTICS_IMPLICIT_STEADY_H

#include "acoustics/marcher.h"

/* The factors are those of the rate `shift` + i omega. A series makes up for that, whose terms fall by the
 * ratio shift dwell. It stops at `accuracy`, or after the most terms; or at once if that ratio is too slow.
 */
typedef struct {
    double frequency, shift, accuracy;
    double dwell; /* about the longest that is expected */
    const char *backend;
} pdw_steady_options;

enum { PDW_STEADY_MOST_TERMS = 12 };
#define PDW_STEADY_SLOWEST 0.2

pdw_status pdw_steady_create(const pdw_space *space, const pdw_steady_options *options, pdw_stepper **created,
                             pdw_error *error);

/* Over the physical elements of the whole space. */
typedef struct {
    double dwell; /* |dz/d omega| / |z|: how long the waves stay. It grows without bound at a resonance. */
    double amplitude; /* the root of the mean of |u|^2 */
} pdw_steady_measures;

pdw_steady_measures pdw_steady_measure(const pdw_marcher *marcher, int shot);

#endif
