/* The inside of the public sparse matrix. */
#ifndef PDW_SYSTEM_MATRIX_H
#define PDW_SYSTEM_MATRIX_H

#include "base/pool.h"

#include <stdint.h>

enum { PDW_MAX_SYSTEM_SIZE = 500000000 };

/* Compressed rows, with ascending and distinct columns in each. Both triangles are stored. */
struct pdw_sparse_matrix {
    pdw_pool pool; /* owns the matrix and its arrays */
    int size;
    int64_t *starts; /* [size + 1] */
    int *columns;
    double *values;
    bool symmetric; /* to within the rounding of an assembly */
};

pdw_status pdw_system_check_size(int size, pdw_error *error);

/* Where an entry lies in `columns` and `values`, or -1. */
int64_t pdw_sparse_matrix_find(const pdw_sparse_matrix *matrix, int row, int column);

/* y = matrix x, or y += matrix x. */
void pdw_sparse_matrix_multiply(const pdw_sparse_matrix *matrix, const double *x, bool add, double *y);

#endif
