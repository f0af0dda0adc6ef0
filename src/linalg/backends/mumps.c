/* Sequential MUMPS, with threshold pivoting. An instance holds one factor, so the poles share the ordering.
 */
#include "linalg/backend.h"
#include "linalg/backends/mumps_instance.h"
#include "linalg/ordering/dissection.h"
#include "ranks/ranks.h"

typedef struct {
    pdw_mumps mumps;
    size_t length; /* doubles in a right-hand side */
    double *sides;
} solver;

static pdw_status analyse(const pdw_pattern *pattern, pdw_phase *symbolic, pdw_error *error) {
    if (!pattern->symmetric)
        return PDW_OK;
    int *order, *ranks;
    PDW_SCRATCH(scratch);
    PDW_TRY(pdw_order_unknowns(pattern, &scratch, &order, error));
    PDW_NEW(&symbolic->pool, ranks, pattern->size);
    for (int k = 0; k < pattern->size; k++)
        ranks[order[k]] = k + 1;
    symbolic->data = ranks;
    return PDW_OK;
}

static void release(void *numeric) {
    pdw_mumps_stop(&((solver *)numeric)->mumps);
}

static pdw_status factor_entries(pdw_mumps *mumps, const pdw_matrix *matrix, pdw_error *error) {
    const pdw_pattern *pattern = matrix->pattern;
    DMUMPS_STRUC_C *id = &mumps->id;
    PDW_SCRATCH(scratch);
    id->n = pattern->size;
    id->nnz = pattern->starts[pattern->size];
    id->a = (double *)matrix->values;
    PDW_NEW(&scratch, id->irn, id->nnz);
    PDW_NEW(&scratch, id->jcn, id->nnz);
    for (int j = 0; j < pattern->size; j++)
        for (int64_t k = pattern->starts[j]; k < pattern->starts[j + 1]; k++) {
            id->irn[k] = pattern->rows[k] + 1;
            id->jcn[k] = j + 1;
        }
    PDW_TRY(pdw_mumps_run(mumps, PDW_MUMPS_ANALYSE, error));
    PDW_TRY(pdw_mumps_run(mumps, PDW_MUMPS_FACTOR, error));
    id->irn = id->jcn = NULL;
    id->a = NULL;
    return PDW_OK;
}

static pdw_status factor(void *symbolic, const pdw_matrix *matrix, pdw_phase *numeric, pdw_error *error) {
    solver *made;
    PDW_NEW(&numeric->pool, made, 1);
    numeric->data = made;
    numeric->release = release;
    made->length = (size_t)matrix->pattern->size * pdw_parts(matrix);

    pdw_mumps *mumps = &made->mumps;
    PDW_TRY(pdw_mumps_start(mumps, matrix->is_complex, matrix->pattern->symmetric, pdw_ranks_handle(NULL),
                            error));
    if (symbolic) {
        PDW_ICNTL(mumps, 7) = 1; /* the ordering is given */
        mumps->id.perm_in = symbolic;
    }
    PDW_TRY(factor_entries(mumps, matrix, error));
    mumps->id.lrhs = matrix->pattern->size;
    numeric->bytes = pdw_mumps_factor_bytes(mumps) + numeric->pool.bytes;
    numeric->traffic = pdw_mumps_factor_bytes(mumps) * (matrix->pattern->symmetric ? 2 : 1);
    return PDW_OK;
}

static pdw_status set_columns(pdw_phase *numeric, int columns, pdw_error *error) {
    solver *made = numeric->data;
    PDW_NEW(&numeric->solve_pool, made->sides, made->length * columns);
    made->mumps.id.rhs = made->sides;
    made->mumps.id.nrhs = columns;
    return PDW_OK;
}

static pdw_status solve(void *numeric, size_t columns, double *x, pdw_error *error) {
    solver *made = numeric;
    pdw_transpose(made->length, columns, x, made->sides);
    PDW_TRY(pdw_mumps_run(&made->mumps, PDW_MUMPS_SOLVE, error));
    pdw_transpose(columns, made->length, made->sides, x);
    return PDW_OK;
}

const pdw_backend pdw_backend_mumps = {.name = "mumps",
                                       .takes_complex = true,
                                       .takes_unsymmetric = true,
                                       .analyse = analyse,
                                       .factor = factor,
                                       .set_columns = set_columns,
                                       .solve = solve};
