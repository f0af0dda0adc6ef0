/* Building the public sparse matrices in tests, tables and benchmarks. A failure ends the program. */
#ifndef TESTS_SUPPORT_MATRICES_H
#define TESTS_SUPPORT_MATRICES_H

#include "system/matrix_market.h"

/* `MATRIX(name) = ...;` declares a matrix that is destroyed when it leaves scope. */
#define MATRIX(name) PDW_SCOPED(pdw_sparse_matrix_destroy) pdw_sparse_matrix *name
// NOLINTNEXTLINE(bugprone-macro-parentheses): it is a declaration
#define INTEGRATOR(name) PDW_SCOPED(pdw_integrator_destroy) pdw_integrator *name = NULL

/* For the parameters that a callback ignores. */
#define UNUSED __attribute__((unused))

/* Ends the program with the message, unless the status is PDW_OK. */
void insist(pdw_status status, const pdw_error *error);

double *new_vector(pdw_pool *pool, int size);

/* Zero-initialise before use. */
typedef struct {
    pdw_pool pool;
    pdw_market_entries entries;
} assembly;

void assembly_add(assembly *parts, int row, int column, double value);

/* Adds weight (u_j - u_i) to row i, and weight (u_i - u_j) to row j. */
void assembly_connect(assembly *parts, int i, int j, double weight);

/* Leaves the assembly empty. */
pdw_sparse_matrix *assembly_finish(assembly *parts, int size);

/* From size * size entries, by rows. */
pdw_sparse_matrix *dense_matrix(int size, const double *entries);

pdw_sparse_matrix *tridiagonal_matrix(int size, double below, double diagonal, double above);

#endif
