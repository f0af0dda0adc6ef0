/* The catalogue of time schemes. */
#ifndef PDW_SCHEMES_SCHEME_H
#define PDW_SCHEMES_SCHEME_H

#include "schemes/cascade.h"

typedef enum {
    PDW_PADE,
    PDW_LINEAR_SDIRK,
    PDW_RUNGE_KUTTA, /* implicit, plain or with a forcing companion */
    PDW_EXPLICIT,    /* leapfrog, plain or warped; rk4, gark4 */
    PDW_FITTED,   /* Pade sections on a band, as in fit.h; their order is that of Pade, to which they tend */
    PDW_SPLITTING /* for diffusion; no wave deck takes them */
} pdw_family;

typedef struct {
    char name[16];
    pdw_family family;
    int order;
    int degree;                    /* of Q in R = N / Q; for an explicit scheme, products with A per step */
    int solves;                    /* per step, a complex one counting once */
    int real_poles, complex_poles; /* factorizations */
    int variant;                   /* which member of its family; private to schemes/ */
} pdw_scheme;

int pdw_scheme_count(void);
pdw_scheme pdw_scheme_at(int index);

/* By its name in lower-case ASCII; the error suggests the nearest name. */
pdw_status pdw_scheme_find(const char *name, pdw_scheme *scheme, pdw_error *error);

typedef enum {
    PDW_NODES_WIDE, /* order + 1 Gauss points on [0, 2]: the full order whatever the stiffness */
    PDW_NODES_GAUSS /* deg Q Gauss points on [0, 1], Pade only: Gauss Runge-Kutta */
} pdw_source_nodes;

/* Bad input unless the scheme can step a wave problem with these nodes. */
pdw_status pdw_scheme_check(const pdw_scheme *scheme, pdw_source_nodes nodes, pdw_error *error);

/* The cascade of a Pade, Linear-SDIRK or implicit Runge-Kutta scheme. */
pdw_status pdw_scheme_cascade(const pdw_scheme *scheme, pdw_source_nodes nodes, pdw_cascade *cascade,
                              pdw_error *error);

#endif
