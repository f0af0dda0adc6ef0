/* Weighted sums of long vectors, in one pass over memory however many terms there are. */
#ifndef PDW_SCHEMES_SPLITTING_SUM_H
#define PDW_SCHEMES_SPLITTING_SUM_H

#include <stdbool.h>

/* PDW_BLOCK entries of a dozen vectors fit the first-level cache, so passes that take turns by blocks read
 * memory once. */
enum { PDW_MAX_TERMS = 48, PDW_BLOCK = 256 };

/* Zero-initialise before use. */
typedef struct {
    int count;
    double weights[PDW_MAX_TERMS];
    const double *vectors[PDW_MAX_TERMS];
} pdw_sum;

/* Leaves out a weight of 0 and a vector that is NULL. */
void pdw_sum_add(pdw_sum *sum, double weight, const double *vector);

/* out[i] is the sum at entry first + i, for i < length. `out` may be that very stretch of a term. Returns
 * whether all the results are finite. */
bool pdw_sum_store(const pdw_sum *sum, int first, int length, double *out);

static inline int pdw_block_length(int size, int first) {
    return size - first < PDW_BLOCK ? size - first : PDW_BLOCK;
}

bool pdw_all_finite(const double *x, int size);

static inline void pdw_swap_vectors(double **a, double **b) {
    double *const was_a = *a;
    *a = *b;
    *b = was_a;
}

#endif
