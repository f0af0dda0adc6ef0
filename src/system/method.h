/* What an integrator asks of each way of stepping. */
#ifndef PDW_SYSTEM_METHOD_H
#define PDW_SYSTEM_METHOD_H

#include "base/pool.h"
#include "base/warnings.h"
#include "schemes/scheme.h"

enum { PDW_MAX_BLEND = PDW_MAX_BASIS + 1 };

/* The vector whose entry i is sum_k weights[k] vectors[k][i * strides[k]]. */
typedef struct {
    int count;
    double weights[PDW_MAX_BLEND];
    const double *vectors[PDW_MAX_BLEND];
    int strides[PDW_MAX_BLEND];
} pdw_blend;

static inline void pdw_blend_add(pdw_blend *blend, double weight, const double *vector, int stride) {
    blend->weights[blend->count] = weight;
    blend->vectors[blend->count] = vector;
    blend->strides[blend->count++] = stride;
}

/* `derivative` is 0 for x and 1 for v. */
typedef struct {
    void *self;          /* in the pool given to the constructor */
    const char *backend; /* of the factorizations; NULL if there are none */
    double *(*state)(void *self, int derivative);
    /* Takes the step from t0 + step dt, or fails and leaves the state alone. */
    pdw_status (*step)(void *self, double t0, long step, pdw_error *error);
    /* The solution at this fraction of the last step. NULL if there is no output between steps. */
    void (*between)(const void *self, double theta, int derivative, pdw_blend *blend);
    /* Drops what earlier steps have left, since the state has been replaced. */
    void (*forget)(void *self);
    /* Frees what is not in the pool, also after a constructor that failed once it had set this. */
    void (*release)(void *self);
} pdw_method;

typedef struct {
    pdw_scheme scheme;
    pdw_stepping stepping; /* checked, with its defaults filled in */
    pdw_source_nodes nodes;
    pdw_warnings *warnings; /* may be NULL */
} pdw_method_options;

/* Pade, Linear-SDIRK and implicit Runge-Kutta; explicit Runge-Kutta; splitting. */
pdw_status pdw_implicit_method_init(pdw_pool *pool, const pdw_system *system,
                                    const pdw_method_options *options, pdw_method *method, pdw_error *error);
pdw_status pdw_explicit_method_init(pdw_pool *pool, const pdw_system *system,
                                    const pdw_method_options *options, pdw_method *method, pdw_error *error);
pdw_status pdw_split_method_init(pdw_pool *pool, const pdw_split_system *system,
                                 const pdw_method_options *options, pdw_method *method, pdw_error *error);

#endif
