/* A random problem whose exact solution is known. It is a function of its seed alone. */
#ifndef VALIDATION_SWEEP_SCENE_H
#define VALIDATION_SWEEP_SCENE_H

#include "tests/support/strata.h"

#include <stdbool.h>

enum { MOST_FLUIDS = 5, MOST_RECEIVERS = 3 };

/* A seed's kind is its remainder by KIND_COUNT. */
typedef enum { FREE, WALLS, LINE, STRATA, LOSSY, DISC, PLANE, KIND_COUNT } scene_kind;

/* The value is the sign of a source's image. */
typedef enum { SOFT = -1, OPEN, RIGID } wall;

typedef struct {
    double at[2];
    bool has_velocity;
    exact_signal exact;
} receiver;

typedef struct {
    scene_kind kind;
    int dimension;
    double tolerance, end;
    double box[2][2]; /* [axis][low, high] */
    wall walls[2][2];

    /* Strata follow each other along `sign` times the coordinate `axis`, in which their tops are given. A
     * disc has the second fluid. */
    int fluid_count, axis, sign;
    stratum fluids[MOST_FLUIDS];
    pdw_band band;
    double centre[2], radius;

    pulse wavelet;
    double amplitude;
    bool is_formula;  /* the deck spells the wavelet out */
    double source[2]; /* or the plane wave's origin */
    double degrees;   /* of the plane wave */
    int receiver_count;
    receiver receivers[MOST_RECEIVERS];
} scene;

static inline bool has_disc(const scene *s) {
    return s->kind == DISC || s->kind == PLANE;
}

scene scene_draw(int seed);

/* Its deck, which leaves the mesh, order, layers, scheme and step open. */
const char *scene_deck(const scene *s);

/* The field at a point up to the time `end`, for an amplitude of 1. */
exact_signal scene_signal(const scene *s, const double at[2], double end);

/* A component of that along the deck's axes, with the scene's amplitude. */
const double *scene_trace(const scene *s, const exact_signal *signal, component kind, table times);

/* Times from 0 to the end that resolve the wavelet. */
table scene_times(const scene *s);

#endif
