/* The field over one step. It is a polynomial in time, so its values at the step's Gauss points give all of
 * it. */
#ifndef PDW_RUN_RECORDERS_INTEGRALS_PASSAGE_H
#define PDW_RUN_RECORDERS_INTEGRALS_PASSAGE_H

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
} pdw_passage;

static inline double pdw_passage_time(const pdw_passage *passage, int k) {
    return passage->start + passage->length * passage->rule.points[k];
}

/* Loops over a field take this many points at a time, which stay in the cache, and use threads from that many
 * on. */
enum { PDW_PASSAGE_BLOCK = 128, PDW_PASSAGE_THREADED = 16384 };

static inline int pdw_passage_block(const pdw_passage *passage, size_t first) {
    return passage->size - first < PDW_PASSAGE_BLOCK ? (int)(passage->size - first) : PDW_PASSAGE_BLOCK;
}

/* sum[i] += sum_k weights[k] u[k][first + i], over the block that starts at `first`. */
void pdw_passage_combine(const pdw_passage *passage, const double *weights, size_t first, double *sum);

/* weights[k] = the integral over [0, 1] of l_k(s) exp(-i phase s), l_k being the Lagrange polynomials of the
 * rule. */
void pdw_fourier_weights(const pdw_gauss_rule *rule, double phase, double complex *weights);

#endif
