#include "system/pencil.h"

#include "linalg/sparse.h"
#include "system/matrix.h"

#include <string.h>

struct pdw_pencil {
    pdw_pool pool;
    pdw_analysis *analysis;
    pdw_factor *factors[PDW_PENCIL_FACTORS];
};

/* The pattern of the sum and its diagonal, transposed: its compressed rows are the solvers' compressed
 * columns. */
static pdw_status transposed_union(const pdw_pencil_plan *plan, bool lower_only, pdw_sparse_matrix **pattern,
                                   pdw_error *error) {
    size_t capacity = (size_t)plan->size, count = 0;
    for (int term = 0; term < PDW_PENCIL_TERMS; term++)
        capacity += plan->terms[term] ? (size_t)plan->terms[term]->starts[plan->size] : 0;
    PDW_SCRATCH(scratch);
    int *rows = NULL, *columns = NULL;
    double *zeros = NULL;
    PDW_NEW(&scratch, rows, capacity);
    PDW_NEW(&scratch, columns, capacity);
    PDW_NEW(&scratch, zeros, capacity);
    for (int i = 0; i < plan->size; i++, count++)
        rows[count] = columns[count] = i;
    for (int term = 0; term < PDW_PENCIL_TERMS; term++) {
        const pdw_sparse_matrix *matrix = plan->terms[term];
        for (int i = 0; matrix && i < plan->size; i++)
            for (int64_t k = matrix->starts[i]; k < matrix->starts[i + 1]; k++)
                if (!lower_only || matrix->columns[k] < i) {
                    rows[count] = matrix->columns[k];
                    columns[count++] = i;
                }
    }
    return pdw_sparse_matrix_create(plan->size, count, rows, columns, zeros, pattern, error);
}

static void add_value(double *values, bool is_complex, int64_t place, double complex value) {
    values[place * (1 + is_complex)] += creal(value);
    if (is_complex)
        values[2 * place + 1] += cimag(value);
}

/* Entries that the pattern lacks are those of a symmetric matrix's upper triangle. */
static void add_term(const pdw_sparse_matrix *pattern, const pdw_sparse_matrix *term, double complex weight,
                     bool is_complex, double *values) {
    for (int i = 0; i < pattern->size; i++) {
        if (!term) {
            add_value(values, is_complex, pdw_sparse_matrix_find(pattern, i, i), weight);
            continue;
        }
        for (int64_t k = term->starts[i]; k < term->starts[i + 1]; k++) {
            const int64_t place = pdw_sparse_matrix_find(pattern, term->columns[k], i);
            if (place >= 0)
                add_value(values, is_complex, place, weight * term->values[k]);
        }
    }
}

static pdw_status factor(pdw_pencil *pencil, const pdw_pencil_plan *plan, const pdw_sparse_matrix *pattern,
                         int index, pdw_warnings *warnings, pdw_error *error) {
    const double complex *weights = plan->weights[index];
    bool is_complex = false;
    for (int term = 0; term < PDW_PENCIL_TERMS; term++)
        is_complex |= cimag(weights[term]) != 0;
    PDW_SCRATCH(scratch);
    double *values = NULL;
    PDW_NEW(&scratch, values, pattern->starts[plan->size] * (1 + is_complex));
    for (int term = 0; term < PDW_PENCIL_TERMS; term++)
        if (weights[term] != 0)
            add_term(pattern, plan->terms[term], weights[term], is_complex, values);
    const pdw_status status =
        pdw_sparse_factor(pencil->analysis, values, is_complex, warnings, &pencil->factors[index], error);
    if (status != PDW_OK)
        pdw_error_prefix(error, "factoring %s: ", plan->name);
    return status;
}

pdw_status pdw_pencil_create(const pdw_pencil_plan *plan, const char *solver, pdw_warnings *warnings,
                             pdw_pencil **pencil, pdw_error *error) {
    bool symmetric = true;
    for (int term = 0; term < PDW_PENCIL_TERMS; term++)
        symmetric &= !plan->terms[term] || plan->terms[term]->symmetric;
    if (!symmetric && strcmp(solver, "auto") == 0)
        solver = "umfpack";

    PDW_SCOPED(pdw_sparse_matrix_destroy) pdw_sparse_matrix *transposed = NULL;
    PDW_TRY(transposed_union(plan, symmetric, &transposed, error));
    const pdw_pattern pattern = {.size = plan->size,
                                 .symmetric = symmetric,
                                 .starts = transposed->starts,
                                 .rows = transposed->columns};
    PDW_SCOPED(pdw_pencil_destroy) pdw_pencil *made = NULL;
    PDW_NEW_OBJECT(made);
    PDW_TRY(pdw_sparse_analyse(solver, &pattern, &made->analysis, error));
    for (int index = 0; index < plan->factor_count; index++)
        PDW_TRY(factor(made, plan, transposed, index, warnings, error));
    *pencil = PDW_TAKE(made);
    return PDW_OK;
}

pdw_status pdw_pencil_solve(pdw_pencil *pencil, int factor, double *x, pdw_error *error) {
    return pdw_factor_solve(pencil->factors[factor], x, error);
}

const char *pdw_pencil_backend(const pdw_pencil *pencil) {
    return pdw_analysis_backend(pencil->analysis);
}

void pdw_pencil_destroy(pdw_pencil **pencil) {
    if (!*pencil)
        return;
    for (int index = 0; index < PDW_PENCIL_FACTORS; index++)
        pdw_factor_destroy(&(*pencil)->factors[index]);
    pdw_analysis_destroy(&(*pencil)->analysis);
    pdw_pool_clear(&(*pencil)->pool);
    *pencil = NULL;
}
