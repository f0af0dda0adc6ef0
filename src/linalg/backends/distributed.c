/* MUMPS on several ranks. Each gives its own entries and right-hand sides, which MUMPS sums where ranks share
 * unknowns. It leaves each row of the solution where that was eliminated, and a route brings it back. */
#include "linalg/ordering/distributed.h"
#include "linalg/backend.h"
#include "linalg/backends/mumps_instance.h"
#include "ranks/route.h"

typedef struct {
    pdw_mumps mumps;
    pdw_ranks *ranks;
    const pdw_distributed_order *order;
    size_t parts, held, solved; /* the last two count rows: of this rank, and that MUMPS leaves here */
    double *rows;               /* [solved][parts][columns] */
    pdw_route route;
} solver;

static pdw_status analyse(const pdw_pattern *pattern, pdw_phase *symbolic, pdw_error *error) {
    pdw_distributed_order *order;
    PDW_NEW(&symbolic->pool, order, 1);
    symbolic->data = order;
    return pdw_order_distributed(pattern, &symbolic->pool, order, error);
}

/* After a failure the instance stays, since not all ranks would come to end it; the program is about to end.
 */
static void release(void *numeric) {
    solver *made = numeric;
    if (made->mumps.started && pdw_ranks_agree_to_release(made->ranks))
        pdw_mumps_stop(&made->mumps);
}

static pdw_status run(solver *made, pdw_mumps_job job, pdw_error *error) {
    PDW_TRY(pdw_ranks_agree(made->ranks, error));
    return pdw_mumps_run(&made->mumps, job, error);
}

/* The numbers are the order of elimination already. The first rank analyses the graph of the blocks only. */
static pdw_status give_order(pdw_pool *pool, const pdw_distributed_order *order, pdw_mumps *mumps,
                             pdw_error *error) {
    PDW_NEW(pool, mumps->id.perm_in, order->total);
    for (int k = 0; k < order->total; k++)
        mumps->id.perm_in[k] = k + 1;
    mumps->id.nblk = order->block_count;
    mumps->id.blkptr = order->block_starts;
    PDW_ICNTL(mumps, 7) = 1;
    PDW_ICNTL(mumps, 15) = 1;
    return PDW_OK;
}

static pdw_status factor_entries(solver *made, const pdw_distributed_order *order, const pdw_matrix *matrix,
                                 pdw_error *error) {
    const pdw_pattern *pattern = matrix->pattern;
    pdw_mumps *mumps = &made->mumps;
    DMUMPS_STRUC_C *id = &mumps->id;
    PDW_SCRATCH(scratch);
    PDW_ICNTL(mumps, 18) = 3; /* distributed entries */
    PDW_ICNTL(mumps, 13) = 1; /* no ScaLAPACK, which would keep both triangles of the last front */
    PDW_ICNTL(mumps, 8) = 0;  /* no scaling, whose factors would go to every rank in every solve */
    id->n = order->total;
    id->nnz_loc = pattern->starts[pattern->size];
    id->a_loc = (double *)matrix->values;
    PDW_NEW(&scratch, id->irn_loc, id->nnz_loc);
    PDW_NEW(&scratch, id->jcn_loc, id->nnz_loc);
    for (int j = 0; j < pattern->size; j++)
        for (int64_t k = pattern->starts[j]; k < pattern->starts[j + 1]; k++) {
            id->irn_loc[k] = order->numbers[pattern->rows[k]] + 1;
            id->jcn_loc[k] = order->numbers[j] + 1;
        }
    if (pdw_ranks_is_first(made->ranks))
        PDW_TRY(give_order(&scratch, order, mumps, error));
    PDW_TRY(run(made, PDW_MUMPS_ANALYSE, error));
    PDW_TRY(run(made, PDW_MUMPS_FACTOR, error));
    id->irn_loc = id->jcn_loc = id->perm_in = id->blkptr = NULL;
    id->a_loc = NULL;
    return PDW_OK;
}

/* Only a solve tells which rows of the solution are left here, so this makes one, of zeros. */
static pdw_status set_columns(pdw_phase *numeric, int columns, pdw_error *error) {
    solver *made = numeric->data;
    const pdw_distributed_order *order = made->order;
    pdw_pool *pool = &numeric->solve_pool;
    DMUMPS_STRUC_C *id = &made->mumps.id;
    const size_t width = made->parts * columns;
    PDW_ICNTL(&made->mumps, 20) = 10; /* distributed right-hand sides */
    PDW_ICNTL(&made->mumps, 21) = 1;  /* and solution */
    made->solved = PDW_INFO(&made->mumps, 23);
    id->nrhs = columns;
    id->nloc_rhs = id->lrhs_loc = (int)made->held;
    id->lsol_loc = (int)made->solved;
    PDW_NEW(pool, id->irhs_loc, made->held);
    PDW_NEW(pool, id->rhs_loc, made->held * width);
    PDW_NEW(pool, id->isol_loc, made->solved);
    PDW_NEW(pool, id->sol_loc, made->solved * width);
    PDW_NEW(pool, made->rows, made->solved * width);
    for (size_t k = 0; k < made->held; k++)
        id->irhs_loc[k] = order->numbers[k] + 1;
    PDW_TRY(run(made, PDW_MUMPS_SOLVE, error));
    return pdw_route_init(made->ranks, pool, order->total + 1, (pdw_rows){id->lsol_loc, id->isol_loc},
                          (pdw_rows){id->nloc_rhs, id->irhs_loc}, (int)width, &made->route, error);
}

static pdw_status factor(void *symbolic, const pdw_matrix *matrix, pdw_phase *numeric, pdw_error *error) {
    solver *made;
    PDW_NEW(&numeric->pool, made, 1);
    *made = (solver){.ranks = matrix->pattern->sharing->ranks,
                     .parts = pdw_parts(matrix),
                     .order = symbolic,
                     .held = matrix->pattern->size};
    numeric->data = made;
    numeric->release = release;
    PDW_TRY(pdw_ranks_agree(made->ranks, error));
    PDW_TRY(pdw_mumps_start(&made->mumps, matrix->is_complex, true, pdw_ranks_handle(made->ranks), error));
    PDW_TRY(factor_entries(made, symbolic, matrix, error));
    numeric->bytes = pdw_mumps_factor_bytes(&made->mumps);
    numeric->traffic = 2 * numeric->bytes;
    return PDW_OK;
}

static pdw_status solve(void *numeric, size_t columns, double *x, pdw_error *error) {
    solver *made = numeric;
    pdw_transpose(made->held * made->parts, columns, x, made->mumps.id.rhs_loc);
    PDW_TRY(run(made, PDW_MUMPS_SOLVE, error));
    pdw_transpose(columns, made->solved * made->parts, made->mumps.id.sol_loc, made->rows);
    return pdw_route_copy(&made->route, made->rows, x, error);
}

const pdw_backend pdw_backend_distributed = {.name = "mumps",
                                             .takes_complex = true,
                                             .analyse = analyse,
                                             .factor = factor,
                                             .set_columns = set_columns,
                                             .solve = solve};
