/* Steps of a splitting method on M u' = F_0(t, u) + ... + F_s(t, u). */
#ifndef PDW_SCHEMES_SPLITTING_STEPPER_H
#define PDW_SCHEMES_SPLITTING_STEPPER_H

#include "base/pool.h"
#include "schemes/splitting/methods.h"

/* The part that ImEx solves with, A_0 u. It is no term of the equation. */
enum { PDW_STABILIZER = PDW_MAX_PARTS + 1 };

/* What the methods ask of a system. */
typedef struct {
    int size, implicit_count;
    bool has_explicit;
    void *self;
    pdw_status (*evaluate)(void *self, int part, double t, const double *u, double *f, pdw_error *error);
    /* u, holding b, becomes the solution of M u - tau F_part(t, u) = b. */
    pdw_status (*solve)(void *self, int part, double t, double tau, double *u, pdw_error *error);
    /* Both are NULL if M is the identity. */
    pdw_status (*mass)(void *self, const double *x, double *y, pdw_error *error);
    pdw_status (*solve_mass)(void *self, double *x, pdw_error *error);
} pdw_split_operator;

enum { PDW_MAX_TAUS = PDW_MAX_IMEX_ORDER + 1 };

typedef struct {
    pdw_splitting method;
    pdw_split_operator system;
    double dt, sigma;
    int tau_count;
    double taus[PDW_MAX_TAUS]; /* all that `solve` will be given: the steps', then those of ImEx's start-up */

    double *u;    /* the solution; the caller sets it, and then `levels` to 0 */
    double *next; /* the one being formed */
    double *work[3];
    double *slopes[PDW_AIRK_STAGES - 1][PDW_MAX_PARTS + 1]; /* F_part by stage; NULL for an absent part */

    /* ImEx: the forward differences of u and of the whole F, based at the oldest of the known levels. */
    int levels;
    double *u_differences[PDW_MAX_IMEX_ORDER], *f_differences[PDW_MAX_IMEX_ORDER];
} pdw_splitter;

/* The vectors belong to `pool`. AIRK needs exactly two implicit parts; only ImEx reads sigma. */
pdw_status pdw_splitter_init(pdw_pool *pool, const pdw_splitting *method, const pdw_split_operator *system,
                             double dt, double sigma, pdw_splitter *splitter, pdw_error *error);

/* Takes u from t to t + dt, or fails and leaves it alone. */
pdw_status pdw_splitter_step(pdw_splitter *splitter, double t, pdw_error *error);

/* ImEx: makes `next`, the solution at t, the newest level and the new u. Called `order` times with exact
 * values, it takes the place of the start-up. */
pdw_status pdw_imex_accept(pdw_splitter *splitter, double t, pdw_error *error);

/* For the methods' own files. */

/* These form `next`. */
pdw_status pdw_airk_advance(pdw_splitter *splitter, double t, pdw_error *error);
pdw_status pdw_scm_advance(pdw_splitter *splitter, double t, pdw_error *error);
pdw_status pdw_imex_advance(pdw_splitter *splitter, double t, pdw_error *error);

/* Fills `taus`. */
void pdw_imex_plan(pdw_splitter *splitter);

/* slopes[part] = F_part(t, u) for every part that the system has. */
pdw_status pdw_splitter_evaluate(const pdw_splitter *splitter, double t, const double *u,
                                 double *const *slopes, pdw_error *error);

/* Points `product` at M x: at x itself for the identity, else at `space`. */
pdw_status pdw_splitter_mass(const pdw_splitter *splitter, const double *x, double *space,
                             const double **product, pdw_error *error);

#endif
