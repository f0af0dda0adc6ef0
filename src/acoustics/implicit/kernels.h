/* One pass over the state: it finishes a solve, updates the state, and starts the next solve.
 *
 * With b = x / dt, a solve of the cascade is
 *
 *     A y_P = M b_U + Y b_P - sum_l E_l b_Zl / (beta + w_l) + F - G^T metric (s_o - s_d) b_X / (beta + s_d)
 *     y_U = beta y_P - b_P        y_Zl = (b_Zl + y_U) / (beta + w_l)        y_X = (b_X + G y_P) / (beta +
 * s_d)
 *
 * with A and Y as in schur.h. K is never multiplied with a vector, so round-off does not grow with the
 * stiffness. */
#ifndef PDW_ACOUSTICS_IMPLICIT_KERNELS_H
#define PDW_ACOUSTICS_IMPLICIT_KERNELS_H

#include "acoustics/implicit/layout.h"
#include "acoustics/projection.h"
#include "acoustics/survey.h"

/* A stage, with what follows from its pole. */
typedef struct {
    const pdw_stage *stage;                           /* NULL if there is none */
    int parts;                                        /* 1 for a real pole, else 2 */
    double complex beta, relaxed[PDW_MAX_MECHANISMS]; /* 1 / (beta + w_l) */
} pdw_solve;

typedef struct {
    const pdw_layout *layout;
    int shots;
    double rate; /* 1 / dt */
    pdw_solve finish, start;

    double *state, *saved; /* [shot][state_size] */
    double *skeleton;      /* [skeleton][parts][shots]: y_P to finish with; then the next right-hand side */
    double *pending;       /* [batch][shot][inner][2][lanes]: A_ii^-1 of the inner right-hand side */
    double *rims; /* [batch][shot][rim][2][lanes]: each element's share of the skeleton's right-hand side */

    const pdw_signal *signals;
    pdw_projection loads;
    double complex *forces; /* [signal], for the solve being started */

    double *history[PDW_MAX_BASIS]; /* [shot][P, U][field_size], written only where it is watched */
    bool *watched_batches, *watched_nodes;
    bool watch_all,
        opens_step; /* the solve being finished is a step's first, so the state is basis vector 0 */

    double *energies; /* [batch][shot], of the state after the finish but for the skeleton's diagonal terms;
                         or NULL */

    /* Each holder of a skeleton node leaves its share of the first shot's right-hand side in `rims`, at
     * shares[k] for k from share_starts[node] up to share_starts[node + 1]. */
    const int *share_starts;
    size_t *shares;
    int threads;
    double *workspaces; /* [thread][pdw_kernel_workspace_size] */
} pdw_pass;

static inline double *pdw_pass_history(const pdw_pass *pass, int basis, int shot) {
    return pass->history[basis] + 2 * (size_t)shot * pass->layout->batching.field_size;
}

typedef struct pdw_kernels {
    int lanes;
    /* The batches from `first` up to `last`; `work` is one thread's, of pdw_kernel_work_size doubles. */
    void (*sweep)(const pdw_pass *pass, int first, int last, double *work);
    /* values = Q values, or Q^T values. */
    void (*reflect)(int size, const double *reflectors, bool transposed, double *values);
} pdw_kernel_table;

PDW_SIMD_DECLARE(pdw_kernel_table, pdw_kernels);

/* Seven vectors of complex registers, for the arrays of a task in kernels.simd.c. */
static inline size_t pdw_kernel_work_size(const pdw_layout *layout) {
    return (size_t)7 * 2 * layout->space->reference.size * layout->batching.lanes;
}

#endif
