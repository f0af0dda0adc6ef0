#include "linalg/lanczos.h"

#include "base/pool.h"

#include <lapacke.h>
#include <math.h>

/* A residual this much smaller than the matrix is round-off. */
static const double EXHAUSTED = 1e-13;

/* Sets y = gains x + factor y or, without gains, y += factor x; returns the inner product of y and z. Fixed
 * slices make that sum the same for any number of threads. */
static double combine(const pdw_lanczos_operator *a, const double *gains, const double *x, double factor,
                      double *y, const double *z) {
    enum { SLICES = 32 };
    const double *weights = a->weights;
    double sums[SLICES], total = 0;
#pragma omp parallel for num_threads(a->threads)
    for (size_t slice = 0; slice < SLICES; slice++) {
        const size_t first = a->length * slice / SLICES, last = a->length * (slice + 1) / SLICES;
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t k = first; k < last; k++) {
            y[k] = gains ? gains[k] * x[k] + factor * y[k] : y[k] + factor * x[k];
            sum += weights[k] * y[k] * z[k];
        }
        sums[slice] = sum;
    }
    for (int slice = 0; slice < SLICES; slice++)
        total += sums[slice];
    return pdw_ranks_sum(a->ranks, total);
}

pdw_status pdw_lanczos_run(const pdw_lanczos_operator *a, int steps, pdw_lanczos *matrix, pdw_error *error) {
    PDW_SCRATCH(scratch);
    double *vectors, largest = 0;
    PDW_NEW(&scratch, vectors, 2 * a->length);
    for (size_t k = 0; k < a->length; k++)
        vectors[k] = a->gains[k] > 0 ? a->product[k] : 0;
    double norm = sqrt(combine(a, NULL, vectors, 0, vectors, vectors));
    *matrix = (pdw_lanczos){.norm = norm};
    for (int step = 0; step < steps && step < PDW_MAX_LANCZOS_STEPS && norm > EXHAUSTED * largest; step++) {
        double *vector = vectors + step % 2 * a->length, *next = vectors + (1 - step % 2) * a->length;
        const double inverse = 1 / norm;
#pragma omp parallel for simd num_threads(a->threads)
        for (size_t k = 0; k < a->length; k++)
            vector[k] *= inverse;
        PDW_TRY(a->multiply(a->self, vector, a->product, error));
        const double alpha = matrix->diagonal[matrix->count++] =
            combine(a, a->gains, a->product, -norm, next, vector);
        matrix->beside[step] = norm = sqrt(combine(a, NULL, vector, -alpha, next, next));
        largest = fmax(largest, alpha);
    }
    return PDW_OK;
}

pdw_status pdw_lanczos_diagonalize(pdw_lanczos *matrix, double *vectors, pdw_error *error) {
    double work[2 * PDW_MAX_LANCZOS_STEPS];
    if (matrix->count && LAPACKE_dstev_work(LAPACK_COL_MAJOR, vectors ? 'V' : 'N', matrix->count,
                                            matrix->diagonal, matrix->beside, vectors, matrix->count, work))
        return PDW_RAISE(PDW_FAILED, "the frequencies of the mesh or of the initial field are not finite");
    return PDW_OK;
}
