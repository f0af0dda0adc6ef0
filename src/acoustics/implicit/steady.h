/* The steady field from one complex factorization. */
#ifndef PDW_ACOUSTICS_IMPLICIT_STEADY_H
#define PDW_ACOUSTICS_IMPLICIT_STEADY_H

#include "acoustics/steady.h"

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

#endif
