/* Our own L D L^T for real and complex symmetric matrices; its parts are in ../supernodal/. */
#include "base/machine.h"
#include "linalg/supernodal/sweeps.h"

#include <math.h>
#include <omp.h>

/* A part of a right-hand side this far below its largest entry is lost in that entry's round-off. */
static const double NEGLIGIBLE = 1e-17;

typedef struct {
    pdw_front_tree tree;
    pdw_pool *pool;
    double *work; /* for the solves of all poles, which then find it in cache */
} analysis;

typedef struct {
    pdw_tiled_factor factor;
    analysis *shared;
    const pdw_factor_sweep_kernels *kernels;
    pdw_factor_sweep sweep;
    double *largest; /* [slice][column], of the right-hand side */
} solver;

enum { SLICES = 16 };

static pdw_status analyse(const pdw_pattern *pattern, pdw_phase *symbolic, pdw_error *error) {
    analysis *made;
    PDW_NEW(&symbolic->pool, made, 1);
    made->pool = &symbolic->pool;
    symbolic->data = made;
    PDW_TRY(pdw_front_tree_build(pattern, made->pool, &made->tree, error));
    return pdw_front_tree_schedule(&made->tree, omp_get_max_threads(), made->pool, error);
}

static void release(void *numeric) {
    pdw_tiled_factor_clear(&((solver *)numeric)->factor);
}

/* Twins count once: their shared factor is read from cache. */
static void count_bytes(const solver *made, pdw_phase *numeric) {
    const pdw_tiled_factor *factor = &made->factor;
    const pdw_front_tree *tree = factor->tree;
    size_t swept_twice = 0, inverses = 0, indices = 0;
    for (int f = 0; f < tree->count; f++) {
        const pdw_front *front = &tree->fronts[f];
        const pdw_front_factor *stored = &factor->fronts[f];
        indices += sizeof *front + front->pivots * sizeof(int);
        if (factor->twins[f] != f)
            continue;
        swept_twice += stored->entry_bytes + stored->label_count * sizeof(pdw_tile_label) +
                       pdw_tiles_for(front->pivots) * sizeof(pdw_panel_contents);
        inverses += sizeof(double) * front->pivots * factor->parts * PDW_TILE;
        indices += front->border * sizeof(int);
    }
    const size_t row_bytes = sizeof(double) * factor->parts * made->sweep.padded;
    numeric->bytes = swept_twice + inverses + numeric->pool.bytes;
    numeric->traffic = 2 * (swept_twice + indices) + inverses +
                       3 * (row_bytes + sizeof(double)) * tree->size + 2 * row_bytes * tree->pivot_rows;
}

static pdw_status factor(void *symbolic, const pdw_matrix *matrix, pdw_phase *numeric, pdw_error *error) {
    solver *made;
    PDW_NEW(&numeric->pool, made, 1);
    numeric->data = made;
    numeric->release = release;
    made->shared = symbolic;
    made->kernels = PDW_SIMD_PICK(pdw_factor_sweeps);
    return pdw_tiled_factorize(&made->shared->tree, matrix, &numeric->pool, &made->factor, error);
}

static pdw_status set_columns(pdw_phase *numeric, int columns, pdw_error *error) {
    solver *made = numeric->data;
    const pdw_front_tree *tree = &made->shared->tree;
    const int lanes = columns == 1 ? 1 : made->kernels->lanes;
    made->sweep = (pdw_factor_sweep){
        .factor = &made->factor, .columns = columns, .padded = (columns + lanes - 1) / lanes * lanes};
    PDW_NEW(&numeric->solve_pool, made->sweep.floors, columns);
    PDW_NEW(&numeric->solve_pool, made->sweep.quiet, tree->count);
    PDW_NEW(&numeric->solve_pool, made->largest, (size_t)SLICES * columns);
    PDW_RESERVE(made->shared->pool, made->shared->work,
                (tree->work_rows + tree->pivot_rows) * made->factor.parts * made->sweep.padded);
    count_bytes(made, numeric);
    return PDW_OK;
}

/* Nothing is negligible in a column that is not finite. */
static void set_floors(const solver *made) {
    const int columns = made->sweep.columns;
    for (int c = 0; c < columns; c++) {
        double largest = 0;
        for (int slice = 0; slice < SLICES; slice++) {
            largest = fmax(largest, made->largest[slice * columns + c]);
            made->largest[slice * columns + c] = 0;
        }
        made->sweep.floors[c] = isfinite(largest) ? NEGLIGIBLE * largest : 0;
    }
}

static void solve_in_team(const solver *made, double *x) {
    PDW_FLUSH_SUBNORMALS();
    const pdw_front_tree *tree = made->factor.tree;
    const pdw_factor_sweep *sweep = &made->sweep;
#pragma omp for
    for (int64_t slice = 0; slice < SLICES; slice++)
        made->kernels->measure(sweep, x, tree->size * slice / SLICES, tree->size * (slice + 1) / SLICES,
                               made->largest + slice * sweep->columns);
#pragma omp single
    set_floors(made);
    for (int stage = tree->stages - 1; stage > 0; stage--) {
#pragma omp for schedule(dynamic)
        for (int t = tree->stage_starts[stage]; t < tree->stage_starts[stage + 1]; t++)
            made->kernels->forward(sweep, tree->tasks[t], x);
    }
#pragma omp single
    {
        made->kernels->forward(sweep, tree->tasks[0], x);
        made->kernels->backward(sweep, tree->tasks[0], x);
    }
    for (int stage = 1; stage < tree->stages; stage++) {
#pragma omp for schedule(dynamic)
        for (int t = tree->stage_starts[stage + 1] - 1; t >= tree->stage_starts[stage]; t--)
            made->kernels->backward(sweep, tree->tasks[t], x);
    }
}

static pdw_status solve(void *numeric, size_t columns, double *x, pdw_error *error) {
    (void)columns, (void)error;
    solver *made = numeric;
    const pdw_front_tree *tree = made->factor.tree;
    made->sweep.vectors = made->shared->work;
    made->sweep.middle = made->shared->work + tree->work_rows * made->factor.parts * made->sweep.padded;
#pragma omp parallel if (tree->stages > 1)
    solve_in_team(made, x);
    return PDW_OK;
}

const pdw_backend pdw_backend_supernodal = {.name = "supernodal",
                                            .takes_complex = true,
                                            .needs_check = true,
                                            .analyse = analyse,
                                            .factor = factor,
                                            .set_columns = set_columns,
                                            .solve = solve};
