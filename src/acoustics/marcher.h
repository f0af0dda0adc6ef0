/* Time stepping, implicit or explicit. A stepper holds what depends only on the space, the scheme and the
 * step: factors and tables. A marcher holds the state of one survey's shots as they advance. */
#ifndef PDW_ACOUSTICS_MARCHER_H
#define PDW_ACOUSTICS_MARCHER_H

#include "acoustics/survey.h"

typedef struct pdw_marcher pdw_marcher;

enum {
    PDW_STEP_FIELDS = 1, /* `field` will be asked for times within this step */
    PDW_STEP_ENERGY = 2, /* set `energy` */
    PDW_STEP_LAST = 4    /* do not prepare another step */
};

typedef struct {
    /* Advances from step dt to (step + 1) dt. The flags never change the state that results. */
    pdw_status (*step)(pdw_marcher *self, long step, unsigned flags, pdw_error *error);
    /* Within the last step, any output at its fraction theta is sum_k weights[k] (that of basis vector k).
     * The weights are polynomials in theta, of degree below basis_count or, for a fitted scheme,
     * PDW_MAX_BASIS. */
    void (*weights)(const pdw_marcher *self, double theta, double *weights);
    /* One shot's P or U at the nodes: that combination of the basis or, if `weights` is NULL, the present
     * state. */
    pdw_status (*field)(pdw_marcher *self, const double *weights, int shot, int field, double *nodal,
                        pdw_error *error);
    /* One shot's state, out and in, in the nodal form of space.h. */
    pdw_status (*export_state)(pdw_marcher *self, int shot, double *state, pdw_error *error);
    pdw_status (*import_state)(pdw_marcher *self, int shot, const double *state, pdw_error *error);
    /* Must follow any change to the state from outside, which now belongs to step dt: sets the fixed nodes,
     * `energy`. */
    pdw_status (*settle)(pdw_marcher *self, long step, pdw_error *error);
    void (*destroy)(pdw_marcher *self);
} pdw_marcher_methods;

/* The first member of each marcher. A new one is at rest, with its integrals at their initial values. */
struct pdw_marcher {
    const pdw_marcher_methods *methods;
    int basis_count;
    double *probes;    /* [basis][shot][probe] for the last step, without the survey's probe_offset */
    double *energy;    /* [shot], outside the layers */
    double *integrals; /* [signal]: N */
    double *raw;       /* the rest of the state, as the marcher holds it: restoring it resumes bit for bit */
    size_t raw_count;
    double solve_seconds; /* spent so far in sparse solves */
    size_t step_traffic;  /* bytes that one implicit step streams */
    /* If the caller sets this, steps without flags may be put off until one has a flag, or a method needs the
     * state. Meanwhile `probes` and `raw` are out of date. The listener then gets probes[shot][probe] at each
     * time step dt that was reached. */
    void (*listener)(void *context, long step, const double *probes);
    void *listener_context;
};

/* The listener of a caller who only wants the steps put off. */
static inline void pdw_ignore_probes(void *context, long step, const double *probes) {
    (void)context, (void)step, (void)probes;
}

/* The first member of each stepper. It serves one marcher at a time, and must outlive it. */
typedef struct pdw_stepper pdw_stepper;
struct pdw_stepper {
    /* The survey, which may have any number of shots, must outlive the marcher. */
    pdw_status (*start)(pdw_stepper *self, const pdw_survey *survey, pdw_marcher **marcher, pdw_error *error);
    void (*destroy)(pdw_stepper *self);
    const char *backend;   /* of the sparse factors, or "none" */
    double factor_seconds; /* spent on them */
    size_t factor_bytes;   /* held by them */
};

static inline void pdw_stepper_destroy(pdw_stepper **stepper) {
    if (*stepper)
        (*stepper)->destroy(*stepper);
    *stepper = NULL;
}

static inline void pdw_marcher_destroy(pdw_marcher **marcher) {
    if (*marcher)
        (*marcher)->methods->destroy(*marcher);
    *marcher = NULL;
}

#endif
