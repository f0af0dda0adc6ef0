#include "linalg/sparse.h"

#include "base/machine.h"
#include "linalg/backend.h"
#include "linalg/blas.h"
#include "linalg/soundness.h"
#include "ranks/route.h"

#include <math.h>
#include <string.h>

static const pdw_backend *const backends[] = {&pdw_backend_supernodal, &pdw_backend_mumps,
                                              &pdw_backend_cholmod, &pdw_backend_umfpack,
                                              &pdw_backend_tridiagonal};

/* In quanta: the residual that rounding a sound factor's entries can leave. */
static const double ROUNDED_RESIDUAL = 1e4;

typedef struct {
    const pdw_backend *backend;
    pdw_phase phase;
} stage;

struct pdw_analysis {
    pdw_pool pool;
    pdw_pattern pattern;
    stage chosen, fallback; /* the fall-back is analysed when a factor first needs it */
    double leeway, quantum;
};

struct pdw_factor {
    pdw_pool pool;
    stage numeric; /* no back end if the matrix is empty */
    int columns;   /* 0 while it cannot solve */
};

static void stage_clear(stage *used) {
    if (used->phase.release)
        used->phase.release(used->phase.data);
    pdw_pool_clear(&used->phase.pool);
    pdw_pool_clear(&used->phase.solve_pool);
    *used = (stage){0};
}

static const pdw_backend *find_backend(const char *name, const pdw_pattern *pattern) {
    if (pattern->sharing)
        return &pdw_backend_distributed;
    if (strcmp(name, "auto") == 0) {
        if (pdw_pattern_is_tridiagonal(pattern))
            return &pdw_backend_tridiagonal;
        return pattern->symmetric ? &pdw_backend_supernodal : &pdw_backend_umfpack;
    }
    for (size_t i = 0; i < sizeof backends / sizeof(const pdw_backend *); i++)
        if (strcmp(name, backends[i]->name) == 0)
            return backends[i];
    return NULL;
}

static bool is_empty(const pdw_pattern *pattern) {
    return pdw_ranks_max(pattern->sharing ? pattern->sharing->ranks : NULL, pattern->size) == 0;
}

static pdw_status analyse_with(const pdw_backend *backend, const pdw_pattern *pattern, stage *symbolic,
                               pdw_error *error) {
    const pdw_status status = is_empty(pattern) ? PDW_OK : backend->analyse(pattern, &symbolic->phase, error);
    if (status == PDW_OK)
        symbolic->backend = backend;
    else
        stage_clear(symbolic);
    return status;
}

pdw_status pdw_sparse_analyse(const char *backend, const pdw_pattern *pattern, pdw_analysis **analysis,
                              pdw_error *error) {
    const pdw_backend *chosen = find_backend(backend, pattern);
    if (!chosen)
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "unknown solver '%s': choose auto, supernodal, mumps, cholmod, umfpack or tridiagonal", backend);
    if (!pattern->symmetric && !chosen->takes_unsymmetric)
        return PDW_RAISE(PDW_BAD_INPUT, "solver %s takes only symmetric matrices: choose auto or umfpack",
                         chosen->name);
    PDW_SCOPED(pdw_analysis_destroy) pdw_analysis *made = NULL;
    PDW_NEW_OBJECT(made);
    made->pattern = *pattern;
    PDW_TRY(analyse_with(chosen, pattern, &made->chosen, error));
    *analysis = PDW_TAKE(made);
    return PDW_OK;
}

void pdw_analysis_allow(pdw_analysis *analysis, double residual) {
    analysis->leeway = residual;
}

void pdw_analysis_coarsen(pdw_analysis *analysis, double quantum) {
    analysis->quantum = quantum;
}

const char *pdw_analysis_backend(const pdw_analysis *analysis) {
    return (analysis->fallback.backend ? analysis->fallback.backend : analysis->chosen.backend)->name;
}

void pdw_analysis_destroy(pdw_analysis **analysis) {
    if (!*analysis)
        return;
    stage_clear(&(*analysis)->chosen);
    stage_clear(&(*analysis)->fallback);
    pdw_pool_clear(&(*analysis)->pool);
    *analysis = NULL;
}

static pdw_status factor_with(const stage *symbolic, const pdw_matrix *matrix, pdw_factor *factor,
                              pdw_error *error) {
    stage_clear(&factor->numeric);
    factor->numeric.backend = symbolic->backend;
    factor->columns = 0;
    PDW_TRY(symbolic->backend->factor(symbolic->phase.data, matrix, &factor->numeric.phase, error));
    return pdw_factor_set_columns(factor, 1, error);
}

/* Factors, and tries the result if it was made without pivoting.  */
static pdw_status factor_checked(pdw_analysis *analysis, pdw_matrix matrix, pdw_warnings *warnings,
                                 pdw_factor *factor, pdw_error *error) {
    const pdw_backend *backend = analysis->chosen.backend;
    if (!backend->needs_check)
        return factor_with(&analysis->chosen, &matrix, factor, error);
    PDW_SCRATCH(scratch);
    double *scales;
    PDW_NEW(&scratch, scales, matrix.pattern->size);
    pdw_diagonal_scales(&matrix, scales);
    matrix.scales = scales;
    bool is_sound;
    PDW_TRY(factor_with(&analysis->chosen, &matrix, factor, error));
    PDW_TRY(pdw_factor_check(&matrix, factor, fmax(analysis->leeway, ROUNDED_RESIDUAL * matrix.quantum),
                             &is_sound, error));
    if (is_sound)
        return PDW_OK;
    pdw_warn(warnings, "the matrix needs pivoting, which solver %s does not do: using mumps, which is slower",
             backend->name);
    if (!analysis->fallback.backend)
        PDW_TRY(analyse_with(&pdw_backend_mumps, &analysis->pattern, &analysis->fallback, error));
    return factor_with(&analysis->fallback, &matrix, factor, error);
}

pdw_status pdw_sparse_factor(pdw_analysis *analysis, const double *values, bool is_complex,
                             pdw_warnings *warnings, pdw_factor **factor, pdw_error *error) {
    const pdw_backend *backend = analysis->chosen.backend;
    if (is_complex && !backend->takes_complex)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "solver %s takes only real matrices, and this scheme has complex poles: choose "
                         "another solver, or a Linear-SDIRK scheme",
                         backend->name);
    PDW_SCOPED(pdw_factor_destroy) pdw_factor *made = NULL;
    PDW_NEW_OBJECT(made);
    if (!is_empty(&analysis->pattern)) {
        PDW_SERIAL_BLAS();
        PDW_FLUSH_SUBNORMALS();
        PDW_TRY(factor_checked(analysis,
                               (pdw_matrix){&analysis->pattern, values, is_complex, NULL, analysis->quantum},
                               warnings, made, error));
    }
    *factor = PDW_TAKE(made);
    return PDW_OK;
}

pdw_status pdw_factor_set_columns(pdw_factor *factor, int columns, pdw_error *error) {
    if (columns < 1)
        return PDW_RAISE(PDW_BAD_INPUT, "a factor needs at least one column");
    if (!factor->numeric.backend || columns == factor->columns)
        return PDW_OK;
    PDW_SERIAL_BLAS();
    factor->columns = 0;
    pdw_pool_clear(&factor->numeric.phase.solve_pool);
    if (factor->numeric.backend->set_columns)
        PDW_TRY(factor->numeric.backend->set_columns(&factor->numeric.phase, columns, error));
    factor->columns = columns;
    return PDW_OK;
}

pdw_status pdw_factor_solve(pdw_factor *factor, double *x, pdw_error *error) {
    if (!factor->numeric.backend)
        return PDW_OK;
    PDW_SERIAL_BLAS();
    PDW_FLUSH_SUBNORMALS();
    PDW_ASSERT(factor->columns > 0);
    return factor->numeric.backend->solve(factor->numeric.phase.data, factor->columns, x, error);
}

size_t pdw_factor_bytes(const pdw_factor *factor) {
    return factor->numeric.phase.bytes + factor->numeric.phase.solve_pool.bytes;
}

size_t pdw_factor_traffic(const pdw_factor *factor) {
    const pdw_backend *backend = factor->numeric.backend;
    return factor->numeric.phase.traffic * (backend && !backend->set_columns ? factor->columns : 1);
}

void pdw_factor_destroy(pdw_factor **factor) {
    if (!*factor)
        return;
    stage_clear(&(*factor)->numeric);
    pdw_pool_clear(&(*factor)->pool);
    *factor = NULL;
}
