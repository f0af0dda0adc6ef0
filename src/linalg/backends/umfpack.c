/* UMFPACK's LU factorization, with pivoting. A symmetric matrix is expanded to both triangles. */
#include "linalg/backend.h"
#include "linalg/exclusive.h"

#include <string.h>
#include <umfpack.h>

typedef SuiteSparse_long wide;

typedef struct {
    wide size, *starts, *rows;
    int64_t *sources;  /* where each entry is in the caller's values */
    void *symbolic[2]; /* real and complex, each made when first needed */
    double control[UMFPACK_CONTROL];
} expanded;

typedef struct {
    const expanded *analysis;
    bool is_complex;
    void *numeric;
    double *side, *solution, *work;
    wide *index_work;
} lu_factors;

static pdw_status explain(wide status, pdw_error *error) {
    if (status == UMFPACK_ERROR_out_of_memory)
        return PDW_NO_MEMORY();
    if (status == UMFPACK_WARNING_singular_matrix)
        return PDW_RAISE(PDW_FAILED, "the matrix is singular");
    return status < 0 ? PDW_RAISE(PDW_FAILED, "UMFPACK failed with status %ld", (long)status) : PDW_OK;
}

static void release_analysis(void *data) {
    expanded *full = data;
    umfpack_dl_free_symbolic(&full->symbolic[0]);
    umfpack_zl_free_symbolic(&full->symbolic[1]);
}

/* Counts entry (i, j), or places it once there is room; next[j] is its place. */
static void add_entry(expanded *full, wide *next, int i, int j, int64_t source) {
    const wide place = next[j]++;
    if (full->rows) {
        full->rows[place] = i;
        full->sources[place] = source;
    }
}

static void add_entries(expanded *full, wide *next, const pdw_pattern *pattern) {
    for (int j = 0; j < pattern->size; j++)
        for (int64_t k = pattern->starts[j]; k < pattern->starts[j + 1]; k++) {
            add_entry(full, next, pattern->rows[k], j, k);
            if (pattern->symmetric && pattern->rows[k] != j)
                add_entry(full, next, j, pattern->rows[k], k);
        }
}

static pdw_status analyse(const pdw_pattern *pattern, pdw_phase *symbolic, pdw_error *error) {
    expanded *full;
    PDW_NEW(&symbolic->pool, full, 1);
    symbolic->data = full;
    symbolic->release = release_analysis;
    full->size = pattern->size;
    PDW_NEW(&symbolic->pool, full->starts, full->size + 2);
    add_entries(full, full->starts + 2, pattern);
    for (wide j = 0; j < full->size; j++)
        full->starts[j + 2] += full->starts[j + 1];
    PDW_NEW(&symbolic->pool, full->rows, full->starts[full->size + 1]);
    PDW_NEW(&symbolic->pool, full->sources, full->starts[full->size + 1]);
    add_entries(full, full->starts + 1, pattern);

    umfpack_dl_defaults(full->control);
    full->control[UMFPACK_ORDERING] = UMFPACK_ORDERING_METIS;
    full->control[UMFPACK_IRSTEP] = 0; /* refinement would need the values in every solve */
    if (pattern->symmetric)
        full->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    return PDW_OK;
}

static void release_factors(void *data) {
    lu_factors *lu = data;
    (lu->is_complex ? umfpack_zl_free_numeric : umfpack_dl_free_numeric)(&lu->numeric);
}

static pdw_status order(expanded *full, bool is_complex, const double *values, pdw_error *error) {
    void **symbolic = &full->symbolic[is_complex];
    if (*symbolic)
        return PDW_OK;
    const wide n = full->size;
    pdw_exclusive_begin();
    const wide status =
        is_complex
            ? umfpack_zl_symbolic(n, n, full->starts, full->rows, values, NULL, symbolic, full->control, NULL)
            : umfpack_dl_symbolic(n, n, full->starts, full->rows, values, symbolic, full->control, NULL);
    pdw_exclusive_end();
    return explain(status, error);
}

static pdw_status factor(void *symbolic, const pdw_matrix *matrix, pdw_phase *numeric, pdw_error *error) {
    expanded *full = symbolic;
    const size_t parts = pdw_parts(matrix), entries = full->starts[full->size];
    lu_factors *lu;
    PDW_NEW(&numeric->pool, lu, 1);
    *lu = (lu_factors){.analysis = full, .is_complex = matrix->is_complex};
    numeric->data = lu;
    numeric->release = release_factors;
    PDW_NEW(&numeric->pool, lu->side, full->size * parts);
    PDW_NEW(&numeric->pool, lu->solution, full->size * parts);
    PDW_NEW(&numeric->pool, lu->work, full->size * parts * parts);
    PDW_NEW(&numeric->pool, lu->index_work, full->size);

    PDW_SCRATCH(scratch);
    double *values, info[UMFPACK_INFO];
    PDW_NEW(&scratch, values, entries * parts);
    for (size_t k = 0; k < entries; k++)
        memcpy(values + k * parts, matrix->values + full->sources[k] * parts, parts * sizeof *values);
    PDW_TRY(order(full, lu->is_complex, values, error));
    PDW_TRY(explain(lu->is_complex ? umfpack_zl_numeric(full->starts, full->rows, values, NULL,
                                                        full->symbolic[1], &lu->numeric, full->control, info)
                                   : umfpack_dl_numeric(full->starts, full->rows, values, full->symbolic[0],
                                                        &lu->numeric, full->control, info),
                    error));
    numeric->traffic = (size_t)(info[UMFPACK_NUMERIC_SIZE] * info[UMFPACK_SIZE_OF_UNIT]);
    numeric->bytes = numeric->traffic + numeric->pool.bytes;
    return PDW_OK;
}

static pdw_status solve(void *numeric, size_t columns, double *x, pdw_error *error) {
    lu_factors *lu = numeric;
    const size_t length = lu->analysis->size * (1 + lu->is_complex);
    const double *control = lu->analysis->control;
    for (size_t c = 0; c < columns; c++) {
        for (size_t i = 0; i < length; i++)
            lu->side[i] = x[i * columns + c];
        PDW_TRY(
            explain(lu->is_complex
                        ? umfpack_zl_wsolve(UMFPACK_A, NULL, NULL, NULL, NULL, lu->solution, NULL, lu->side,
                                            NULL, lu->numeric, control, NULL, lu->index_work, lu->work)
                        : umfpack_dl_wsolve(UMFPACK_A, NULL, NULL, NULL, lu->solution, lu->side, lu->numeric,
                                            control, NULL, lu->index_work, lu->work),
                    error));
        for (size_t i = 0; i < length; i++)
            x[i * columns + c] = lu->solution[i];
    }
    return PDW_OK;
}

const pdw_backend pdw_backend_umfpack = {.name = "umfpack",
                                         .takes_complex = true,
                                         .takes_unsymmetric = true,
                                         .analyse = analyse,
                                         .factor = factor,

                                         .solve = solve};
