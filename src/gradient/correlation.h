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

#include "acoustics/space/sensitivity.h"
#include "gradient/kernels.h"

/* The filters of nodes: for the friction, the spring, each memory, and any stiffness. */
enum { PDW_MOST_FILTERS = 3 + PDW_MAX_MECHANISMS };

/* Up to PDW_GROUP elements. Its arrays have one of them in each lane. */
typedef struct {
    int count, elements[PDW_GROUP];
    double *sums; /* [3][size][lane], as a metric */
    /* In a layer each point filters the two parts of V's gradient for itself. Else NULL. */
    double *filters; /* [2][size][taps + PDW_MOST_POLES][lane]: weights, then poles; may be shared */
    double *states;  /* [2][size][taps + PDW_MOST_POLES][lane]: recent values, then the recursions' */
} pdw_element_group;

struct pdw_correlation {
    const pdw_space *space;
    const pdw_sampling *sampling;
    int blocks, filter_count;
    bool has_stiffness;
    pdw_filter filters[PDW_MOST_FILTERS];
    double *sums[1 + PDW_MOST_FILTERS]; /* [node]: for the mass, then for each filter but the stiffness's */
    bool *is_damped;                    /* [block]: it has terms besides the mass */
    double **states;                    /* [block]: NULL, or [taps + 2 for each filter used][PDW_BLOCK] */
    double *filtered, *delayed;         /* [node]: V / p^2, and the U that meets it */
    int group_count;
    pdw_element_group *groups;
    const double **metrics; /* [element]: its lane of those sums */
};

/* For the elements of one material; and for their metric only if `has_stiffness`. */
pdw_status pdw_correlation_init(pdw_pool *pool, const pdw_space *space, const pdw_sampling *sampling,
                                int material, bool has_stiffness, pdw_correlation *c, pdw_error *error);

/* Comes before each shot. */
void pdw_correlation_restart(const pdw_correlation *c);

/* Adds `weight` times the products of sample `tick` of V, which is padded to whole blocks, with that sample
 * of U. The filters' outputs meet a later sample of U, so the ticks must go on until that one is 0. Samples
 * below 0 count as zero. */
void pdw_correlation_add(const pdw_correlation *c, const pdw_packed_fields *forward, long sample, long tick,
                         double weight, const double *adjoint);

/* A view of the sums. */
pdw_sensitivity pdw_correlation_result(const pdw_correlation *c);

#endif
