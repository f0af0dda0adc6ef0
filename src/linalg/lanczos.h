/* The Lanczos recurrence beta_k v_(k+1) = A v_k - alpha_k v_k - beta_(k-1) v_(k-1), with no
 * reorthogonalization. */
#ifndef PDW_LINALG_LANCZOS_H
#define PDW_LINALG_LANCZOS_H

#include "ranks/ranks.h"

enum { PDW_MAX_LANCZOS_STEPS = 256 };

/* A = diag(gains) B, which is self-adjoint in the inner product sum_k weights[k] x[k] y[k], summed over the
 * ranks too. Entries with no gain are not unknowns. */
typedef struct {
    size_t length;
    const double *gains, *weights;
    double *product; /* the start vector at first; then `multiply` sets it to B x */
    pdw_status (*multiply)(void *self, const double *x, double *product, pdw_error *error);
    void *self;
    pdw_ranks *ranks;
    int threads;
} pdw_lanczos_operator;

/* The symmetric tridiagonal matrix of the alphas and betas. */
typedef struct {
    int count; /* fewer than the steps asked for if they exhaust the start vector; 0 if that is zero */
    double diagonal[PDW_MAX_LANCZOS_STEPS];
    double beside[PDW_MAX_LANCZOS_STEPS]; /* [k] joins rows k and k + 1; the last is the residual's norm */
    double norm;                          /* of the start vector */
} pdw_lanczos;

/* Collective. The result is the same for any number of threads. */
pdw_status pdw_lanczos_run(const pdw_lanczos_operator *a, int steps, pdw_lanczos *matrix, pdw_error *error);

/* Leaves the eigenvalues in `diagonal`, ascending, and the unit eigenvectors in vectors[count][count] unless
 * that is NULL. The share of each in the start vector is `norm` times its first component. */
pdw_status pdw_lanczos_diagonalize(pdw_lanczos *matrix, double *vectors, pdw_error *error);

#endif
