/* The stiffness matrix K, without the layers' damping, and the spectrum of M^-1 K. */
#ifndef PDW_ACOUSTICS_EXPLICIT_STIFFNESS_H
#define PDW_ACOUSTICS_EXPLICIT_STIFFNESS_H

#include "acoustics/space.h"

/* It borrows the space, and serves one caller at a time. */
typedef struct pdw_stiffness pdw_stiffness;

pdw_status pdw_stiffness_create(const pdw_space *space, pdw_stiffness **stiffness, pdw_error *error);
void pdw_stiffness_destroy(pdw_stiffness **stiffness);

/* y = K x on nodal vectors, fixed nodes included. */
void pdw_stiffness_apply(pdw_stiffness *stiffness, const double *x, double *y);

enum { PDW_MAX_LANCZOS_STEPS = 256 };

/* A symmetric tridiagonal matrix whose eigenvalues are squared angular frequencies. The share of each in the
 * start vector is `norm` times the first component of its unit eigenvector. */
typedef struct {
    int count; /* fewer than the steps asked for if they exhaust the start vector; 0 if that is zero */
    double diagonal[PDW_MAX_LANCZOS_STEPS];
    double beside[PDW_MAX_LANCZOS_STEPS]; /* [k] joins rows k and k + 1; the last is the residual's norm */
    double norm;                          /* sqrt(start^T M start) */
} pdw_lanczos;

/* Lanczos steps on M^-1 K without its fixed nodes, in the inner product of M, with no reorthogonalization.
 * `start` is a nodal vector, or NULL for repeatable noise that holds all modes alike. */
void pdw_stiffness_lanczos(pdw_stiffness *stiffness, const double *start, int steps, pdw_lanczos *result);

#endif
