/* What a sparse back end provides. sparse.c deals with empty matrices, refusals and checks, holds OpenBLAS to
 * one thread and flushes subnormals before it calls these functions. */
#ifndef PDW_LINALG_BACKEND_H
#define PDW_LINALG_BACKEND_H

#include "base/pool.h"
#include "linalg/sparse.h"

/* The result of one phase of a back end. The caller owns it, and clears it after a failure too: `release` (if
 * set) frees what a library holds, then the pools go. */
typedef struct {
    pdw_pool pool, solve_pool; /* the second holds what depends on the number of columns */
    void *data;
    void (*release)(void *data);
    size_t bytes, traffic; /* of a factor: see pdw_factor_bytes */
} pdw_phase;

typedef struct {
    const pdw_pattern *pattern;
    const double *values;
    bool is_complex;
    const double *scales; /* from pdw_diagonal_scales, if the back end needs a check */
    double quantum;       /* as in pdw_analysis_coarsen; 0 for round-off */
} pdw_matrix;

typedef struct {
    const char *name;
    bool takes_complex, takes_unsymmetric;
    bool needs_check; /* it does not pivot, so its factors are tried before they are trusted */
    pdw_status (*analyse)(const pdw_pattern *pattern, pdw_phase *symbolic, pdw_error *error);
    pdw_status (*factor)(void *symbolic, const pdw_matrix *matrix, pdw_phase *numeric, pdw_error *error);
    /* Follows `factor`, and may come again. The solve pool is empty. NULL if columns are solved one by one.
     */
    pdw_status (*set_columns)(pdw_phase *numeric, int columns, pdw_error *error);
    pdw_status (*solve)(void *numeric, size_t columns, double *x, pdw_error *error);
} pdw_backend;

extern const pdw_backend pdw_backend_supernodal, pdw_backend_mumps, pdw_backend_cholmod, pdw_backend_umfpack,
    pdw_backend_tridiagonal, pdw_backend_distributed;

bool pdw_pattern_is_tridiagonal(const pdw_pattern *pattern);

/* Doubles per value. */
static inline int pdw_parts(const pdw_matrix *matrix) {
    return matrix->is_complex ? 2 : 1;
}

/* to = from^T, for from[rows][columns]. With rows = size * parts, this turns the layout of pdw_factor_solve
 * into the libraries' whole columns of interleaved values. */
static inline void pdw_transpose(size_t rows, size_t columns, const double *from, double *to) {
    for (size_t i = 0; i < rows; i++)
        for (size_t j = 0; j < columns; j++)
            to[j * rows + i] = from[i * columns + j];
}

#endif
