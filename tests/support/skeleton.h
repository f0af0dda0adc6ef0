/* Matrices for the sparse solvers' tests: beta^2 D + K on a box of spectral elements, interiors condensed. */
#ifndef TESTS_SUPPORT_SKELETON_H
#define TESTS_SUPPORT_SKELETON_H

#include "base/pool.h"
#include "linalg/sparse.h"

#include <complex.h>

typedef struct {
    int nx, ny, order;
    double complex beta; /* for elements of side 1 and speed 1; a real one gives a real matrix */
    double variation;    /* each element's matrix is scaled by 1 + variation * (a number in [0, 1)) */
    double warp;         /* bends the coordinates, by this many elements, but not the matrix */
} skeleton_box;

typedef struct {
    pdw_pool pool;
    pdw_pattern pattern;
    bool is_complex;
    double *values;
} test_matrix;

static inline void clear_matrix(test_matrix *matrix) {
    pdw_pool_clear(&matrix->pool);
}

#define SCOPED_MATRIX PDW_SCOPED(clear_matrix) test_matrix

/* Vertices come first, then the nodes of each edge in turn. */
test_matrix make_skeleton(skeleton_box box);

/* From a[size][size] by rows, leaving out the zeros off the diagonal; complex if any entry is. */
test_matrix matrix_from_dense(int size, const double complex *a, bool symmetric);

/* `columns` vectors in the layout of pdw_factor_solve, owned by the matrix: pseudo-random ones, and A x. */
double *random_vectors(test_matrix *matrix, int columns);
double *matrix_times(test_matrix *matrix, const double *x, int columns);

/* max |x - exact| / max |exact|, over such vectors; NaN if x holds one. */
double vector_error(const test_matrix *matrix, const double *x, const double *exact, int columns);

#endif
