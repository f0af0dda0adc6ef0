/* The field over one step. It is a polynomial in time, so its values at the step's Gauss points give all of
 * it. */
#ifndef PDW_SOLVE_OBSERVERS_STEP_FIELD_H
#define PDW_SOLVE_OBSERVERS_STEP_FIELD_H

#include "schemes/cascade.h"

#include <complex.h>
#include <stddef.h>

/* The Gauss-Legendre rule on [0, 1]. */
typedef struct {
    int count;
    double points[PDW_MAX_BASIS], weights[PDW_MAX_BASIS];
} pdw_gauss_rule;

pdw_gauss_rule pdw_gauss_rule_of(int count);

typedef struct {
    pdw_gauss_rule rule;
    double start, length; /* the step, or its part before the end time */
    size_t size;          /* of a field, as in acoustics/field.h */
    double *u;            /* [rule.count][size]: one shot's, total or scattered as the deck says */
} pdw_step_field;

static inline double pdw_step_field_time(const pdw_step_field *field, int k) {
    return field->start + field->length * field->rule.points[k];
}

/* Loops over a field take this many points at a time, which stay in the cache, and use threads from that many
 * on. */
enum { PDW_FIELD_BLOCK = 128, PDW_FIELD_THREADED = 16384 };

static inline int pdw_step_field_block(const pdw_step_field *field, size_t first) {
    return field->size - first < PDW_FIELD_BLOCK ? (int)(field->size - first) : PDW_FIELD_BLOCK;
}

/* sum[i] += sum_k weights[k] u[k][first + i], over the block that starts at `first`. */
void pdw_step_field_combine(const pdw_step_field *field, const double *weights, size_t first, double *sum);

/* weights[k] = the integral over [0, 1] of l_k(s) exp(-i phase s), l_k being the Lagrange polynomials of the
 * rule. */
void pdw_fourier_weights(const pdw_gauss_rule *rule, double phase, double complex *weights);

#endif
