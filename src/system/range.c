#include "system/range.h"

#include "schemes/splitting/parameters.h"
#include "system/coefficient.h"
#include "system/matrix.h"

#include <cblas.h>
#include <float.h>
#include <lapacke.h>
#include <math.h>

/* A square matrix by columns. */
typedef struct {
    int size;
    double *entries;
} dense;

static pdw_status check_lapack(lapack_int info, pdw_error *error) {
    if (info == LAPACK_WORK_MEMORY_ERROR)
        return PDW_NO_MEMORY();
    return info == 0 ? PDW_OK
                     : PDW_RAISE(PDW_FAILED, "an eigenvalue computation failed (LAPACK gave %d)", (int)info);
}

/* -A_0 = modes diag(rates) modes^T, with ascending rates, of which the first `nullity` are zero. */
static pdw_status diagonalize(const pdw_sparse_matrix *stabilizer, double *modes, double *rates, int *nullity,
                              pdw_error *error) {
    const int n = stabilizer->size;
    for (int i = 0; i < n; i++)
        for (int64_t k = stabilizer->starts[i]; k < stabilizer->starts[i + 1]; k++)
            modes[i * n + stabilizer->columns[k]] = -stabilizer->values[k];
    PDW_TRY(check_lapack(LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', n, modes, n, rates), error));
    const double zero = 8 * n * DBL_EPSILON * rates[n - 1];
    if (!stabilizer->symmetric || rates[n - 1] <= 0 || rates[0] < -zero)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "the stabilizer must be symmetric, and negative definite or semidefinite");
    for (*nullity = 0; rates[*nullity] <= zero;)
        ++*nullity;
    return PDW_OK;
}

/* The matrix whose range is wanted, in the modes of A_0 that are not null. */
static pdw_status scaled_operator(pdw_pool *pool, const pdw_sparse_matrix *whole,
                                  const pdw_sparse_matrix *stabilizer, double power, dense *scaled,
                                  pdw_error *error) {
    const int n = whole->size;
    PDW_SCRATCH(scratch);
    double *modes = NULL, *rates = NULL, *images = NULL;
    int nullity = 0;
    PDW_NEW(&scratch, modes, n * n);
    PDW_NEW(&scratch, images, n * n);
    PDW_NEW(&scratch, rates, n);
    PDW_TRY(diagonalize(stabilizer, modes, rates, &nullity, error));
    for (int j = 0; j < n; j++)
        pdw_sparse_matrix_multiply(whole, modes + j * n, false, images + j * n);
    if (cblas_dnrm2(nullity * n, images, 1) > sqrt(DBL_EPSILON) * cblas_dnrm2(n * n, images, 1) / n)
        return PDW_RAISE(PDW_BAD_INPUT, "the stabilizer is singular, and L does not share its null space");

    const int m = scaled->size = n - nullity;
    PDW_NEW(pool, scaled->entries, m * m);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, m, m, n, -1, modes + nullity * n, n,
                images + nullity * n, n, 0, scaled->entries, m);
    for (int k = 0; k < m; k++) {
        cblas_dscal(m, pow(rates[nullity + k], power / 2 - 1), scaled->entries + k, m);
        cblas_dscal(m, pow(rates[nullity + k], -power / 2), scaled->entries + k * m, 1);
    }
    return PDW_OK;
}

/* The least and greatest Re(conj(direction) w) over the range: eigenvalues of a Hermitian part. */
static pdw_status extent(const dense *x, double complex direction, double *least, double *most,
                         pdw_error *error) {
    const int m = x->size;
    PDW_SCRATCH(scratch);
    double complex *hermitian = NULL;
    double *eigenvalues = NULL;
    PDW_NEW(&scratch, hermitian, m * m);
    PDW_NEW(&scratch, eigenvalues, m);
    for (int j = 0; j < m; j++)
        for (int i = j; i < m; i++)
            hermitian[j * m + i] =
                (conj(direction) * x->entries[j * m + i] + direction * x->entries[i * m + j]) / 2;
    PDW_TRY(check_lapack(LAPACKE_zheev(LAPACK_COL_MAJOR, 'N', 'L', m, hermitian, m, eigenvalues), error));
    *least = eigenvalues[0];
    *most = eigenvalues[m - 1];
    return PDW_OK;
}

pdw_status pdw_numerical_range(const pdw_sparse_matrix *whole, const pdw_sparse_matrix *stabilizer,
                               double power, double complex corners[PDW_RANGE_CORNERS], pdw_error *error) {
    enum { ALL = PDW_RANGE_CORNERS };
    PDW_SCRATCH(scratch);
    dense x = {0};
    PDW_TRY(scaled_operator(&scratch, whole, stabilizer, power, &x, error));

    /* support[k] is the extent in the direction of angle k spacing. The range of a real matrix is its own
     * mirror image, and that of a symmetric one is an interval. */
    const double spacing = 2 * M_PI / ALL;
    const bool is_interval = whole->symmetric && power == 1;
    double support[ALL + 1], least = 0, most = 0;
    for (int k = 0; k <= ALL / 4; k++) {
        if (k == 0 || !is_interval)
            PDW_TRY(extent(&x, cexp(I * k * spacing), &least, &most, error));
        const double scale = is_interval ? cos(k * spacing) : 1;
        support[k] = support[ALL - k] = scale * most;
        support[ALL / 2 - k] = support[ALL / 2 + k] = -scale * least;
    }
    for (int k = 0; k < ALL; k++)
        corners[k] = cexp(I * k * spacing) *
                     (support[k] + I * (support[k + 1] - support[k] * cos(spacing)) / sin(spacing));
    return PDW_OK;
}

pdw_status pdw_imex_from_range(int order, const pdw_sparse_matrix *whole, const pdw_sparse_matrix *stabilizer,
                               double power, double *delta, double *sigma, pdw_error *error) {
    PDW_TRY(pdw_imex_check_order(order, error));
    if (!whole || !stabilizer || !delta || !sigma || !isfinite(power))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "the matrices, delta and sigma must not be NULL, and the power must be finite");
    PDW_TRY(pdw_check_matrix("stabilizer", stabilizer, whole->size, error));
    if (whole->size > PDW_MAX_RANGE_SIZE)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "the numerical range is found for at most %d unknowns, not %d; use a coarser "
                         "grid, or pdw_imex_from_bounds",
                         PDW_MAX_RANGE_SIZE, whole->size);
    double complex corners[PDW_RANGE_CORNERS];
    PDW_TRY(pdw_numerical_range(whole, stabilizer, power, corners, error));
    return pdw_imex_from_polygon(order, PDW_RANGE_CORNERS, corners, delta, sigma, error);
}
