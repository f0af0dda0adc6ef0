/* The part of condensation that depends on the pole. With Y = beta M + C + sum_l E_l / (beta + w_l), a solve
 * has the matrix A = beta Y + G + K(beta), where a layer scales metric_dd by (beta + s_o) / (beta + s_d), and
 * about an axis by 1 + m_d / beta too. */
#ifndef PDW_ACOUSTICS_IMPLICIT_SCHUR_H
#define PDW_ACOUSTICS_IMPLICIT_SCHUR_H

#include "acoustics/implicit/layout.h"

/* One thread's work space. */
typedef struct {
    double *real;
    double complex *matrix, *solution;
    int *pivots;
} pdw_schur_work;

pdw_status pdw_schur_work_init(pdw_pool *pool, const pdw_reference *reference, pdw_schur_work *work,
                               pdw_error *error);

/* Eliminates the inner nodes of one lane; a direct set keeps the inverse. `schur` is [rim][rim +
 * 1]: K_bb - A_bi A_ii^-1 A_ib, and in the last column its row sums. Those are found without cancellation,
 * from K 1 = 0. Returns false if A_ii is singular. */
bool pdw_condense_lane(const pdw_layout *layout, const pdw_matrix_set *set, int lane, int pole,
                       double complex beta, const pdw_schur_work *work, double complex *schur);

#endif
