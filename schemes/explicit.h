/* The coefficients and stability limits of the explicit schemes. */
#ifndef PDW_SCHEMES_EXPLICIT_H
#define PDW_SCHEMES_EXPLICIT_H

#include "schemes/scheme.h"

enum { PDW_TABLEAU_STAGES = 4, PDW_TABLEAU_NODES = 5 };

/* One step of x' = L x + f(t), with f_j = f(t_n + nodes[j] dt):
 *
 *     X_i     = x_n + dt sum_(k<i) a[i][k] L X_k + dt sum_j p[i][j] f_j
 *     x_(n+1) = x_n + dt sum_k     b[k]    L X_k + dt sum_j q[j]    f_j
 *
 * A quantity g that is given, not solved for, has the value sum_j given[i][j] g(t_n + nodes[j] dt) in X_i;
 * so p = a given and q = b given, and X_i's slope is L X_i + sum_j given[i][j] f_j. */
typedef struct {
    int stage_count, node_count;
    double a[PDW_TABLEAU_STAGES][PDW_TABLEAU_STAGES], b[PDW_TABLEAU_STAGES];
    double nodes[PDW_TABLEAU_NODES];
    double p[PDW_TABLEAU_STAGES][PDW_TABLEAU_NODES], q[PDW_TABLEAU_NODES];
    double given[PDW_TABLEAU_STAGES][PDW_TABLEAU_NODES];
} pdw_tableau;

/* Whether an explicit scheme is leapfrog, which has no tableau. */
bool pdw_explicit_is_leapfrog(const pdw_scheme *scheme);

/* Whether it is leapfrog with its time dispersion undone, as in warp.h. */
bool pdw_explicit_is_warped(const pdw_scheme *scheme);

/* The tableau of rk4 or gark4 for the step from t0 + step dt. The nodes of gark4's first steps are moved
 * later so that none lies before t0; from step PDW_MAX_EARLY_STEPS on, the tableau stays the same. */
pdw_tableau pdw_explicit_tableau(const pdw_scheme *scheme, long step);

/* The tableaux of all steps; the last serves the later ones. With `look_back` it serves all. */
typedef struct {
    pdw_tableau tableaux[PDW_MAX_EARLY_STEPS + 1];
} pdw_rk4;

pdw_rk4 pdw_rk4_of(const pdw_scheme *scheme, bool look_back);

/* What rk4 or gark4 asks of a system, which owns x and its stages. */
typedef struct {
    void *self;
    /* Evaluates and keeps f at the nodes of that step. NULL if there is no f. */
    pdw_status (*sample)(void *self, const pdw_tableau *tableau, long step, pdw_error *error);
    /* Takes the slope of X_stage, the stages before it having theirs. */
    pdw_status (*stage)(void *self, const pdw_tableau *tableau, int stage, pdw_error *error);
} pdw_rk4_operator;

pdw_status pdw_rk4_step(const pdw_rk4 *method, const pdw_rk4_operator *system, long step, pdw_error *error);

/* The cubic x(t_n + theta dt) = x_n + dt sum_k weights[k] (slope of X_k), whose error is of the order of the
 * steps' global one. */
void pdw_rk4_dense_weights(double theta, double *weights);

/* The largest stable |lambda| dt for eigenvalues lambda of L on the imaginary axis (undamped waves), on the
 * negative real axis, and anywhere in the left half plane. The last two are 0 for leapfrog, which must take
 * damping implicitly. */
typedef struct {
    double imaginary, real, half_plane;
} pdw_explicit_limits;

pdw_explicit_limits pdw_explicit_stability(const pdw_scheme *scheme);

#endif
