/* Sparse direct solvers behind one interface: analyse a pattern once, factor it per pole, solve many times.
 */
#ifndef PDW_LINALG_SPARSE_H
#define PDW_LINALG_SPARSE_H

#include "base/error.h"
#include "base/warnings.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A square pattern in compressed columns, rows ascending, every diagonal entry present. A symmetric one (A =
 * A^T, also when complex) holds its lower triangle only. All pointers are borrowed. */
typedef struct {
    int size;
    bool symmetric;
    const int64_t *starts;     /* [size + 1] */
    const int *rows;           /* [starts[size]] */
    const double *coordinates; /* [size][2], where the unknowns lie, to help the ordering; may be NULL */
    /* NULL unless this is one rank's part of a symmetric matrix, which is the sum of the parts. So are the
     * right-hand sides, and all calls are collective. Its unknowns are the first of the sharing's nodes. */
    const struct pdw_sharing *sharing;
} pdw_pattern;

typedef struct pdw_analysis pdw_analysis;
typedef struct pdw_factor pdw_factor;

/* `backend` is auto, supernodal, mumps, cholmod (real only), umfpack or tridiagonal. The pattern's arrays
 * must last until the final pdw_sparse_factor; solving does not read them. A size of 0 is allowed. */
pdw_status pdw_sparse_analyse(const char *backend, const pdw_pattern *pattern, pdw_analysis **analysis,
                              pdw_error *error);

/* Factors made without pivoting are then kept up to this relative residual, and not only at round-off. */
void pdw_analysis_allow(pdw_analysis *analysis, double residual);

/* Later factors may round their entries to this share of the diagonal, where that makes them smaller. 0, as
 * at first, means round-off. */
void pdw_analysis_coarsen(pdw_analysis *analysis, double quantum);

/* The back end in use: what `auto` chose, or what a factorization fell back to. */
const char *pdw_analysis_backend(const pdw_analysis *analysis);

/* Destroy the factors first. */
void pdw_analysis_destroy(pdw_analysis **analysis);

/* Factors the matrix with these values, one per entry of the pattern, as (real, imaginary) pairs if complex.
 * They are not read afterwards. */
pdw_status pdw_sparse_factor(pdw_analysis *analysis, const double *values, bool is_complex,
                             pdw_warnings *warnings, pdw_factor **factor, pdw_error *error);

/* Sets the number of right-hand sides in each solve, which is 1 at first. After a failure it must be set
 * again. */
pdw_status pdw_factor_set_columns(pdw_factor *factor, int columns, pdw_error *error);

/* x becomes A^-1 x, laid out as [size][1 if real, 2 if complex][columns]: for each unknown its real parts,
 * then its imaginary parts. Factors of one analysis may share work space, so solve with one at a time. */
pdw_status pdw_factor_solve(pdw_factor *factor, double *x, pdw_error *error);

/* The memory that the factor holds, and the bytes that one solve streams through. */
size_t pdw_factor_bytes(const pdw_factor *factor);
size_t pdw_factor_traffic(const pdw_factor *factor);

void pdw_factor_destroy(pdw_factor **factor);

#endif
