/* The steady response to tones of one frequency. Its marcher has the field Re(z exp(i omega t)) at all times,
 * and each step is one period. implicit/steady.h and burst.h are the two ways to find z. */
#ifndef PDW_ACOUSTICS_STEADY_H
#define PDW_ACOUSTICS_STEADY_H

#include "acoustics/marcher.h"

#include <complex.h>

/* Over the physical elements of the whole space. */
typedef struct {
    double dwell; /* |dz/d omega| / |z|: how long the waves stay. It grows without bound at a resonance. */
    double amplitude;          /* the root of the mean of |u|^2 */
    double periods, unsettled; /* of a burst: how long it ran, and the relative change that was yet to come */
} pdw_steady_measures;

typedef struct pdw_steady_marcher pdw_steady_marcher;

/* The first member of the stepper of each way. */
typedef struct {
    pdw_stepper base;
    pdw_stepper *inner; /* owned */
    double frequency;
    /* Sets z, and the measures that pdw_steady_share does not. */
    pdw_status (*find)(pdw_steady_marcher *marcher, pdw_error *error);
} pdw_steady_stepper;

struct pdw_steady_marcher {
    pdw_marcher marcher;
    pdw_pool pool;
    const pdw_steady_stepper *stepper;
    const pdw_survey *survey;
    size_t nodes;
    double complex *z;             /* [shot][node]: of U */
    pdw_steady_measures *measures; /* [shot] */
    /* Hears of each step of a burst, and of how many there may be. It stops the burst by failing. */
    pdw_status (*tell)(void *context, long step, long steps, pdw_error *error);
    void *tell_context;
};

/* The `start` of both steppers. */
pdw_status pdw_steady_start(pdw_stepper *self, const pdw_survey *survey, pdw_marcher **created,
                            pdw_error *error);

/* Collective: the size of the nodal field `part` over that of a shot's z. Sets the shot's energy and
 * amplitude. */
double pdw_steady_share(pdw_steady_marcher *s, int shot, const double complex *part);

static inline pdw_steady_measures pdw_steady_measure(const pdw_marcher *marcher, int shot) {
    return ((const pdw_steady_marcher *)marcher)->measures[shot];
}

#endif
