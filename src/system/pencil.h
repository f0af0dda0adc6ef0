/* Factorizations of w_0 A_0 + w_1 A_1 + ... for several sets of weights, which share one analysis. */
#ifndef PDW_SYSTEM_PENCIL_H
#define PDW_SYSTEM_PENCIL_H

#include "base/warnings.h"

#include <complex.h>

enum { PDW_PENCIL_TERMS = 3, PDW_PENCIL_FACTORS = 16 };

typedef struct {
    const char *name; /* of the sum, for messages */
    int size, factor_count;
    const pdw_sparse_matrix *terms[PDW_PENCIL_TERMS];             /* NULL is the identity */
    double complex weights[PDW_PENCIL_FACTORS][PDW_PENCIL_TERMS]; /* a factor is real if its weights are */
} pdw_pencil_plan;

typedef struct pdw_pencil pdw_pencil;

/* `solver` names a back end of linalg/sparse.h; "auto" takes UMFPACK unless every term is symmetric. */
pdw_status pdw_pencil_create(const pdw_pencil_plan *plan, const char *solver, pdw_warnings *warnings,
                             pdw_pencil **pencil, pdw_error *error);

/* Multiplies x, which for a complex factor holds (real, imaginary) pairs, by the inverse of a sum. */
pdw_status pdw_pencil_solve(pdw_pencil *pencil, int factor, double *x, pdw_error *error);

const char *pdw_pencil_backend(const pdw_pencil *pencil);
void pdw_pencil_destroy(pdw_pencil **pencil);

#endif
