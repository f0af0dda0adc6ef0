/* One step of x' = A x + f(t) as a cascade of solves with a few fixed poles. */
#ifndef PDW_SCHEMES_CASCADE_H
#define PDW_SCHEMES_CASCADE_H

#include "base/error.h"

#include <complex.h>
#include <stdbool.h>

enum { PDW_MAX_POLES = 10, PDW_MAX_STAGES = 14, PDW_MAX_SOURCE_NODES = 41, PDW_MAX_BASIS = 21 };
enum { PDW_MAX_EARLY_STEPS = 3, PDW_MAX_EARLY_STAGES = 2 };

/* One solve and the update after it. With beta = poles[pole] / dt and f_i = f(t_n + nodes[i] dt):
 *
 *     y = (beta - A)^-1 (x / dt + sum_i weights[i] f_i)
 *     x = keep x + recall saved + Re(gain y),        where `save` first copies x to `saved`.
 *
 * So sum_i weights[i] g(t_n + nodes[i] dt) is what y holds for any quantity g that is given, not solved for.
 * For a real pole, the weights, the gain and y are real. */
typedef struct {
    int pole;
    bool save;
    double keep, recall;
    double complex gain;
    double complex weights[PDW_MAX_SOURCE_NODES];
    int basis; /* Re y is this vector of the step's basis, and Im y the next one if the pole is complex */
} pdw_stage;

/* A scheme in double precision, free of dt. It holds no pointers. */
typedef struct {
    int pole_count, stage_count, node_count;
    double complex
        poles[PDW_MAX_POLES]; /* Re > 0; one of each conjugate pair; Im is exactly 0 for a real one */
    double nodes[PDW_MAX_SOURCE_NODES];
    pdw_stage stages[PDW_MAX_STAGES];
    /* Output between steps: basis vector 0 is x_n, the others come from the stages, deg Q + 1 in all. */
    int basis_count, extra_terms; /* each weight has basis_count + extra_terms coefficients */
    double dense[PDW_MAX_BASIS]
                [PDW_MAX_BASIS]; /* Chebyshev coefficients in 2 theta - 1 of each vector's weight */
    /* Forcing companions with negative nodes would read f before t0. So step n < early_steps moves its nodes
     * later by early_steps - n and uses the stages early[n]. Set early_steps to 0 to read f there instead. */
    int early_steps;
    pdw_stage early[PDW_MAX_EARLY_STEPS][PDW_MAX_EARLY_STAGES];
} pdw_cascade;

/* x(t_n + theta dt) = sum_k weights[k] (basis vector k), for 0 <= theta <= 1. */
void pdw_cascade_dense_weights(const pdw_cascade *cascade, double theta, double *weights);

/* What a cascade asks of a system, which owns x and has factored each pole. Finishing a solve and starting
 * the next are one call, so that a system can do both in one pass over its memory. */
typedef struct {
    void *self;
    /* Evaluates and keeps f at these node_count times, for the stages started from now on. */
    pdw_status (*sample)(void *self, const double *times, pdw_error *error);
    /* Completes the solve of `finish` and updates x; then forms the right-hand side of `start`. Either may be
     * NULL. A start that is never finished leaves x alone. */
    pdw_status (*advance)(void *self, const pdw_stage *finish, const pdw_stage *start, pdw_error *error);
} pdw_operator;

/* Takes the step from t0 + step dt. `started` says that the previous call started its first stage, as a call
 * with `start_next` does; the result is the same to the last bit either way. */
pdw_status pdw_cascade_step(const pdw_cascade *cascade, const pdw_operator *system, double t0, double dt,
                            long step, bool started, bool start_next, pdw_error *error);

#endif
