/* CHOLMOD's Cholesky factorization. Its complex mode is Hermitian, so it takes real matrices only. */
#include "linalg/backend.h"
#include "linalg/ordering/dissection.h"

#include <cholmod.h>

/* Serves both phases: the analysis leaves a symbolic factor, which each pole copies. */
typedef struct {
    cholmod_common common;
    cholmod_factor *factor;
    cholmod_sparse lower; /* analysis only */
    cholmod_dense sides, *solution, *work[2];
} cholesky;

static void release(void *data) {
    cholesky *made = data;
    cholmod_l_free_factor(&made->factor, &made->common);
    cholmod_l_free_dense(&made->solution, &made->common);
    cholmod_l_free_dense(&made->work[0], &made->common);
    cholmod_l_free_dense(&made->work[1], &made->common);
    cholmod_l_finish(&made->common);
}

static pdw_status start(pdw_phase *phase, pdw_error *error) {
    cholesky *made;
    PDW_NEW(&phase->pool, made, 1);
    cholmod_l_start(&made->common);
    made->common.print = 0;
    made->common.final_ll = true; /* so that small matrices, too, must be positive definite */
    phase->data = made;
    phase->release = release;
    return PDW_OK;
}

static pdw_status explain(const cholmod_common *common, pdw_error *error) {
    if (common->status == CHOLMOD_OUT_OF_MEMORY)
        return PDW_NO_MEMORY();
    if (common->status == CHOLMOD_NOT_POSDEF)
        return PDW_RAISE(PDW_FAILED, "solver cholmod found that the matrix is not positive definite");
    return common->status < 0 ? PDW_RAISE(PDW_FAILED, "CHOLMOD failed with status %d", common->status)
                              : PDW_OK;
}

static pdw_status analyse(const pdw_pattern *pattern, pdw_phase *symbolic, pdw_error *error) {
    PDW_TRY(start(symbolic, error));
    cholesky *made = symbolic->data;
    const size_t size = pattern->size, entries = pattern->starts[size];
    SuiteSparse_long *rows;
    PDW_NEW(&symbolic->pool, rows, entries);
    for (size_t k = 0; k < entries; k++)
        rows[k] = pattern->rows[k];
    made->lower = (cholmod_sparse){.nrow = size,
                                   .ncol = size,
                                   .nzmax = entries,
                                   .p = (void *)pattern->starts,
                                   .i = rows,
                                   .stype = -1,
                                   .itype = CHOLMOD_LONG,
                                   .xtype = CHOLMOD_PATTERN,
                                   .sorted = true,
                                   .packed = true};
    PDW_SCRATCH(scratch);
    int *order;
    SuiteSparse_long *wide_order;
    PDW_TRY(pdw_order_unknowns(pattern, &scratch, &order, error));
    PDW_NEW(&scratch, wide_order, size);
    for (size_t k = 0; k < size; k++)
        wide_order[k] = order[k];
    made->common.nmethods = 1;
    made->common.method[0].ordering = CHOLMOD_GIVEN;
    made->factor = cholmod_l_analyze_p(&made->lower, wide_order, NULL, 0, &made->common);
    return explain(&made->common, error);
}

static pdw_status factor(void *symbolic, const pdw_matrix *matrix, pdw_phase *numeric, pdw_error *error) {
    const cholesky *analysis = symbolic;
    PDW_TRY(start(numeric, error));
    cholesky *made = numeric->data;
    cholmod_sparse lower = analysis->lower;
    lower.x = (void *)matrix->values;
    lower.xtype = CHOLMOD_REAL;
    made->factor = cholmod_l_copy_factor(analysis->factor, &made->common);
    PDW_TRY(explain(&made->common, error));
    cholmod_l_factorize(&lower, made->factor, &made->common);
    PDW_TRY(explain(&made->common, error));
    numeric->bytes = made->common.memory_inuse + numeric->pool.bytes;
    numeric->traffic =
        2 * sizeof(double) * (made->factor->is_super ? made->factor->xsize : made->factor->nzmax);
    return PDW_OK;
}

static pdw_status set_columns(pdw_phase *numeric, int columns, pdw_error *error) {
    cholesky *made = numeric->data;
    const size_t size = made->factor->n;
    double *sides;
    PDW_NEW(&numeric->solve_pool, sides, size * columns);
    made->sides = (cholmod_dense){
        .nrow = size, .ncol = columns, .nzmax = size * columns, .d = size, .x = sides, .xtype = CHOLMOD_REAL};
    return PDW_OK;
}

static pdw_status solve(void *numeric, size_t columns, double *x, pdw_error *error) {
    cholesky *made = numeric;
    pdw_transpose(made->sides.nrow, columns, x, made->sides.x);
    cholmod_l_solve2(CHOLMOD_A, made->factor, &made->sides, NULL, &made->solution, NULL, &made->work[0],
                     &made->work[1], &made->common);
    PDW_TRY(explain(&made->common, error));
    pdw_transpose(columns, made->sides.nrow, made->solution->x, x);
    return PDW_OK;
}

const pdw_backend pdw_backend_cholmod = {
    .name = "cholmod", .analyse = analyse, .factor = factor, .set_columns = set_columns, .solve = solve};
