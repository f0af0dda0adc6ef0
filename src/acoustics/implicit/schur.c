#include "acoustics/implicit/schur.h"

#include "acoustics/element.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

pdw_status pdw_schur_work_init(pdw_pool *pool, const pdw_reference *reference, pdw_schur_work *work,
                               pdw_error *error) {
    const size_t size = reference->size;
    PDW_NEW(pool, work->real, 3 * size * (size + 1));
    PDW_NEW(pool, work->matrix, size * size);
    PDW_NEW(pool, work->solution, size * (size + 1));
    PDW_NEW(pool, work->pivots, size);
    return PDW_OK;
}

/* (beta Y + G) / M at an inner node. */
static double complex shift_at(const pdw_layout *layout, const pdw_matrix_set *set, int lane, int i,
                               double complex beta) {
    const int lanes = layout->batching.lanes;
    const double *terms = set->terms + (size_t)i * (2 + set->mechanisms) * lanes + lane;
    double complex admittance = beta + terms[0];
    for (int l = 0; l < set->mechanisms; l++)
        admittance += terms[(2 + l) * lanes] / (beta + layout->space->relaxation.rates[l]);
    return beta * admittance + terms[lanes];
}

static void condense_plain(const pdw_layout *layout, const pdw_matrix_set *set, int lane, double complex beta,
                           const pdw_schur_work *work, double complex *schur) {
    const int inner = layout->space->reference.inner, rim = layout->space->reference.rim, columns = rim + 1;
    const int lanes = layout->batching.lanes, width = set->width;
    const double complex shift = shift_at(layout, set, lane, 0, beta);
    const double *t = set->tridiagonal + lane;
    double *coupling = work->real;
    double complex *x = work->solution, *inverse_pivot = work->matrix;

    /* x = (T + shift)^-1 (H, shift unit), by elimination from the top. */
    for (int i = 0; i < inner; i++) {
        const double off = t[(2 * i + 1) * lanes];
        const double complex pivot = t[2 * i * lanes] + shift - (i ? off * off * inverse_pivot[i - 1] : 0);
        inverse_pivot[i] = 1 / pivot;
        double complex *row = x + i * columns;
        for (int j = 0; j < rim; j++)
            row[j] = coupling[i * rim + j] = set->coupling[(i * rim + j) * width + lane];
        row[rim] = shift * set->unit[i * lanes + lane];
        if (i)
            cblas_zaxpy(columns, &(double complex){-off * inverse_pivot[i - 1]}, row - columns, 1, row, 1);
    }
    for (int i = inner - 1; i >= 0; i--) {
        double complex *row = x + i * columns;
        if (i + 1 < inner)
            cblas_daxpy(2 * columns, -t[(2 * i + 3) * lanes], (double *)(row + columns), 1, (double *)row, 1);
        cblas_zscal(columns, &inverse_pivot[i], row, 1);
    }

    for (int i = 0; i < rim; i++) {
        for (int j = 0; j <= i; j++)
            schur[i * columns + j] = schur[j * columns + i] =
                set->rim_stiffness[(i * (i + 1) / 2 + j) * width + lane];
        schur[i * columns + rim] = 0;
    }
    if (inner)
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, rim, 2 * columns, inner, -1, coupling, rim,
                    (double *)x, 2 * columns, 1, (double *)schur, 2 * columns);
}

/* work->matrix = K(beta), by slots, its inner nodes scaled. */
static void stretched_stiffness(const pdw_space *space, const pdw_coefficients *coefficients,
                                double complex beta, const pdw_schur_work *work) {
    const pdw_reference *reference = &space->reference;
    const int size = reference->size;
    double metric[2][3 * PDW_MAX_ELEMENT_NODES] = {0};
    for (int point = 0; point < size; point++) {
        const double complex stretch = coefficients->damping ? (beta + coefficients->damping[size + point]) /
                                                                   (beta + coefficients->damping[point])
                                                             : 1;
        double complex scaled[3] = {coefficients->metric[point] * stretch, coefficients->metric[size + point],
                                    coefficients->metric[2 * size + point] / stretch};
        for (int d = 0; coefficients->damping && space->model->axisymmetric && d < 2; d++)
            scaled[2 * d] *= 1 + coefficients->damping[(2 + d) * size + point] / beta;
        for (int k = 0; k < 3; k++) {
            metric[0][k * size + point] = creal(scaled[k]);
            metric[1][k * size + point] = cimag(scaled[k]);
        }
    }
    pdw_stiffness_matrix(reference, metric[0], coefficients->mass, work->real);
    pdw_stiffness_matrix(reference, metric[1], coefficients->mass, work->real + size * size);
    for (int k = 0; k < size * size; k++)
        work->matrix[k] = CMPLX(work->real[k], work->real[size * size + k]);
}

static bool condense_direct(const pdw_layout *layout, const pdw_matrix_set *set, int lane, int pole,
                            double complex beta, const pdw_schur_work *work, double complex *schur) {
    const pdw_reference *reference = &layout->space->reference;
    const int size = reference->size, inner = reference->inner, rim = reference->rim, columns = rim + 1;
    double complex *a = work->matrix, *x = work->solution;
    stretched_stiffness(layout->space, set->distinct[lane], beta, work);
    for (int i = 0; i < rim; i++) {
        memcpy(schur + i * columns, a + i * size, rim * sizeof *a);
        schur[i * columns + rim] = 0;
    }
    if (!inner)
        return true;

    /* x = A_ii^-1 (I, A_ib, shift unit), by columns. A is symmetric, so its own order does not matter. */
    memset(x, 0, (size_t)inner * inner * sizeof *x);
    for (int i = 0; i < inner; i++) {
        const double complex shift = shift_at(layout, set, lane, i, beta);
        a[(rim + i) * (size + 1)] += shift;
        x[i * (inner + 1)] = 1;
        x[size * inner + i] = shift * set->unit[i * layout->batching.lanes + lane];
    }
    for (int j = 0; j < rim; j++)
        memcpy(x + (inner + j) * inner, a + j * size + rim, inner * sizeof *a);
    if (LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, inner, inner, a + rim * (size + 1), size, work->pivots) ||
        LAPACKE_zgetrs_work(LAPACK_COL_MAJOR, 'N', inner, size + 1, a + rim * (size + 1), size, work->pivots,
                            x, inner))
        return false;
    cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasTrans, rim, columns, inner, &(double complex){-1}, a + rim,
                size, x + inner * inner, inner, &(double complex){1}, schur, columns);

    for (int part = 0; part < (cimag(beta) != 0 ? 2 : 1); part++)
        for (int i = 0; i < inner; i++)
            pdw_fill_lane(set, lane, set->width, size, (double *)(x + i) + part, 2 * inner,
                          set->inverse[pole] + (size_t)(part * inner + i) * size * set->width);
    return true;
}

bool pdw_condense_lane(const pdw_layout *layout, const pdw_matrix_set *set, int lane, int pole,
                       double complex beta, const pdw_schur_work *work, double complex *schur) {
    if (set->direct)
        return condense_direct(layout, set, lane, pole, beta, work, schur);
    condense_plain(layout, set, lane, beta, work, schur);
    return true;
}
