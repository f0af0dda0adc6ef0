/* The splitting methods for M u' = F_0 + F_1 + ... + F_s, and their coefficients. Throughout this folder part
 * 0 is the explicit one, and parts 1 to s are implicit, one at a time. */
#ifndef PDW_SCHEMES_SPLITTING_METHODS_H
#define PDW_SCHEMES_SPLITTING_METHODS_H

#include "schemes/scheme.h"

enum { PDW_MAX_PARTS = 8, PDW_AIRK_STAGES = 7, PDW_MAX_IMEX_ORDER = 5 };

/* Alternating implicit Runge-Kutta: A. Ern and J.-L. Guermond, "Third-order A-stable alternating implicit
 * Runge-Kutta schemes" (2024). Stage l, from 0, lies at l / 6 of the step, and the last one is the result. */
typedef struct {
    const double (*weights[3])[PDW_AIRK_STAGES]; /* [part][stage][earlier stage] */
    double gamma;                                /* the diagonal weight of the stage's implicit part */
} pdw_airk;

static inline int pdw_airk_implicit_part(int stage) {
    return stage % 2 ? 1 : 2;
}

/* Stabilizing corrections: W. Hundsdorfer, "On the Construction of Splitting Methods by Stabilizing
 * Corrections with Runge-Kutta Pairs". */
typedef struct {
    bool type_b; /* ends with an explicit stage of weights b1, b2 and theta */
    double theta, kappa, a, mu, b1, b2;
} pdw_scm;

/* Multistep ImEx: B. Seibold, D. Shirokoff and D. Zhou, "Unconditional Stability for Multistep ImEx Schemes:
 * Practice" (2018). The generating polynomials are kept in powers of x - 1, where a small delta costs no
 * digits: a(x) = sum p_m (x - 1)^m, c(x) = sum g_m (x - 1)^m, b(x) = c(x) - (x - 1)^order. */
typedef struct {
    int order;
    double p[PDW_MAX_IMEX_ORDER + 1], g[PDW_MAX_IMEX_ORDER + 1];
} pdw_imex;

typedef enum { PDW_AIRK, PDW_SCM, PDW_IMEX } pdw_splitting_kind;

typedef struct {
    pdw_splitting_kind kind; /* says which member is filled */
    pdw_airk airk;
    pdw_scm scm;
    pdw_imex imex;
} pdw_splitting;

/* The method of a scheme of the family PDW_SPLITTING. Only ImEx reads delta, in (0, 1]; 1 gives semi-implicit
 * BDF. */
pdw_splitting pdw_splitting_of(const pdw_scheme *scheme, double delta);

double pdw_binomial(int n, int k);

#endif
