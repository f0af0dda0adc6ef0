/* The derivatives of a misfit by the coefficients of space.h.
 *
 * At the rate p the equation is A(p) P = F, with A symmetric, and the traces are R U = p R P. Let g be the
 * misfit's derivative by the traces, and V the field U of a second run, whose force is R^T times the
 * derivative of g reversed in time. A change of A then changes the misfit by
 *
 *     -integral of U(t)^T (dA / p^2) V (end - t) dt.
 *
 * For the mass, dA / p^2 is a plain number. For each other term it is a filter on the samples of V. */
#ifndef PDW_GRADIENT_CORRELATION_H
#define PDW_GRADIENT_CORRELATION_H

#include "gradient/fields.h"

/* The filters of nodes: for the friction, the spring, each memory, and the stiffness. */
enum { PDW_MOST_FILTERS = 3 + PDW_MAX_MECHANISMS };

/* What one group of elements has. Untyped arrays hold numbers of the kernels' precision. */
typedef struct {
    int filter_count; /* of the diagonal terms: none, or all */
    double *diagonal; /* [1 + filter_count][size][lane]: for the mass, then for each filter */
    double *metric;   /* [3][size][lane]; NULL without a stiffness */
    void *states;     /* [size][taps + poles][lane]: recent values of V, then the recursions'; or NULL */
    /* In a layer each point filters the two parts of V's gradient for itself; else these are NULL. Both are
     * [dimension][size][layer_length][lane]. */
    const void **layer_filters; /* weights, then poles; points may share them */
    void *layer_states;         /* recent values, then the recursions' */
} pdw_group_sums;

struct pdw_correlation {
    const pdw_fields *fields;             /* U */
    int filter_count;                     /* of the diagonal terms; the stiffness's follows them */
    pdw_filter filters[PDW_MOST_FILTERS]; /* all filters count time in samples */
    int layer_length;
    pdw_group_sums *groups;
    char *states; /* of all groups */
    size_t state_bytes;
    pdw_sensitivity result; /* a view of the sums */
};

/* For the elements of those fields, and for their metric only if they have a stiffness. */
pdw_status pdw_correlation_init(pdw_pool *pool, const pdw_fields *fields, pdw_correlation *c,
                                pdw_error *error);

/* Comes before each shot. */
void pdw_correlation_restart(const pdw_correlation *c);

/* Adds `weight` times the products of sample `tick` of V with that sample of U. V is a nodal field of very
 * roughly that `size`. The filters' outputs meet a later sample of U, so the ticks must go on until that one
 * is 0. */
void pdw_correlation_add(const pdw_correlation *c, long sample, long tick, double weight,
                         const double *adjoint, double size);

#endif
