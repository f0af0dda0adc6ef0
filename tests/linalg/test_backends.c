#include "linalg/blas.h"
#include "linalg/sparse.h"
#include "tests/support/allocation.h"
#include "tests/support/check.h"
#include "tests/support/skeleton.h"

#include <cblas.h>

typedef struct {
    const char *backend; /* asked for, then used */
    test_matrix *matrix;
    int columns;
    double *x;
    pdw_warnings warnings;
} solve_case;

static pdw_status factor_and_solve(void *context, pdw_error *error) {
    solve_case *t = context;
    PDW_SCOPED(pdw_analysis_destroy) pdw_analysis *analysis = NULL;
    PDW_SCOPED(pdw_factor_destroy) pdw_factor *factor = NULL;
    PDW_TRY(pdw_sparse_analyse(t->backend, &t->matrix->pattern, &analysis, error));
    PDW_TRY(
        pdw_sparse_factor(analysis, t->matrix->values, t->matrix->is_complex, &t->warnings, &factor, error));
    PDW_TRY(pdw_factor_set_columns(factor, t->columns, error));
    PDW_TRY(pdw_factor_solve(factor, t->x, error));
    t->backend = pdw_analysis_backend(analysis);
    return PDW_OK;
}

/* Solves for a known solution, and returns the case. */
static solve_case check_solves(const char *backend, test_matrix *matrix, int columns) {
    pdw_error error;
    const double *exact = random_vectors(matrix, columns);
    solve_case t = {
        .backend = backend, .matrix = matrix, .columns = columns, .x = matrix_times(matrix, exact, columns)};
    assert_ok(factor_and_solve(&t, &error));
    assert_below(vector_error(matrix, t.x, exact, columns), 1e-13);
    return t;
}

static pdw_status attempt(const char *backend, test_matrix *matrix, pdw_error *error) {
    return factor_and_solve(
        &(solve_case){.backend = backend, .matrix = matrix, .columns = 1, .x = random_vectors(matrix, 1)},
        error);
}

static const char *const general[] = {"supernodal", "mumps", "umfpack", "cholmod"};

TEST(every_back_end_solves_real_and_complex_skeletons) {
    SCOPED_MATRIX real = make_skeleton((skeleton_box){7, 5, 6, .beta = 5, .variation = 1});
    SCOPED_MATRIX wavy = make_skeleton((skeleton_box){7, 5, 6, .beta = 4 + 7 * I, .variation = 1});
    for (int b = 0; b < COUNT(general); b++)
        for (int columns = 1; columns <= 3; columns += 2) {
            assert_string_equal(check_solves(general[b], &real, columns).backend, general[b]);
            if (strcmp(general[b], "cholmod") != 0)
                assert_string_equal(check_solves(general[b], &wavy, columns).backend, general[b]);
        }
}

TEST(auto_picks_by_pattern) {
    for (int variant = 0; variant < 4; variant++) {
        const double complex d = variant & 1 ? 4 + I : 4, u = variant & 2 ? d / 3 : 1;
        const double complex a[] = {d, u, 0, 0, 1, d, 0, 0, 0, 0, d, u, 0, 0, 1, d};
        SCOPED_MATRIX band = matrix_from_dense(4, a, u == 1);
        assert_string_equal(check_solves("auto", &band, 1 + variant).backend, "tridiagonal");
    }
    SCOPED_MATRIX lopsided = matrix_from_dense(3, (double complex[]){0, 1, 2 * I, 3, 4, 0, 1, 0, 5}, false);
    assert_string_equal(check_solves("auto", &lopsided, 2).backend, "umfpack");
    assert_string_equal(check_solves("mumps", &lopsided, 2).backend, "mumps");
}

TEST(a_matrix_that_needs_pivoting_goes_to_mumps_with_a_warning) {
    const char *const unpivoted[] = {"supernodal", "tridiagonal"};
    const double complex pivots[] = {0, 1e-11, 1e-11 * I};
    for (int b = 0; b < COUNT(unpivoted); b++)
        for (int p = 0; p < COUNT(pivots); p++) {
            SCOPED_MATRIX matrix =
                matrix_from_dense(3, (double complex[]){1, 1, 0, 1, 1 + pivots[p], 0.7, 0, 0.7, 1.3}, true);
            const solve_case t = check_solves(unpivoted[b], &matrix, 1);
            assert_string_equal(t.backend, "mumps");
            assert_int_equal(t.warnings.count, 1);
            assert_non_null(strstr(t.warnings.text[0], "pivoting"));
        }
}

TEST(unsuitable_matrices_are_refused_with_the_reason) {
    pdw_error error;
    SCOPED_MATRIX wavy = make_skeleton((skeleton_box){2, 2, 3, .beta = 1 + I});
    SCOPED_MATRIX lopsided = matrix_from_dense(2, (double complex[]){1, 2, 3, 4}, false);
    SCOPED_MATRIX singular = matrix_from_dense(2, (double complex[]){1, 1, 1, 1}, true);
    assert_raises(PDW_BAD_INPUT, "unknown solver 'pardiso'", attempt("pardiso", &wavy, &error));
    assert_raises(PDW_BAD_INPUT, "only real", attempt("cholmod", &wavy, &error));
    assert_raises(PDW_BAD_INPUT, "1D", attempt("tridiagonal", &wavy, &error));
    assert_raises(PDW_BAD_INPUT, "only symmetric", attempt("cholmod", &lopsided, &error));
    assert_raises(PDW_FAILED, "singular", attempt("auto", &singular, &error));
    assert_raises(PDW_FAILED, "singular", attempt("umfpack", &singular, &error));
    assert_raises(PDW_FAILED, "positive definite", attempt("cholmod", &singular, &error));
}

TEST(matrices_of_size_zero_and_one_are_solved) {
    pdw_error error;
    SCOPED_MATRIX empty = matrix_from_dense(0, NULL, true);
    SCOPED_MATRIX single = matrix_from_dense(1, (double complex[]){3}, true);
    for (int b = 0; b <= COUNT(general); b++) {
        const char *backend = b < COUNT(general) ? general[b] : "auto";
        assert_ok(attempt(backend, &empty, &error));
        check_solves(backend, &single, 1);
    }
}

TEST(each_failed_allocation_is_reported) {
    SCOPED_MATRIX matrix = make_skeleton((skeleton_box){3, 3, 5, .beta = 5});
    for (int b = 0; b < COUNT(general); b++)
        fail_each_allocation(factor_and_solve, &(solve_case){.backend = general[b],
                                                             .matrix = &matrix,
                                                             .columns = 1,
                                                             .x = random_vectors(&matrix, 1)});
}

TEST(two_threads_may_each_use_their_own_mumps) {
    SCOPED_MATRIX matrix = make_skeleton((skeleton_box){8, 8, 6, .beta = 4 + 7 * I, .variation = 1});
    enum { CASES = 6 };
    const double *exact = random_vectors(&matrix, 1);
    double *x[CASES];
    pdw_status status[CASES];
    for (int i = 0; i < CASES; i++)
        x[i] = matrix_times(&matrix, exact, 1);
#pragma omp parallel for num_threads(2)
    for (int i = 0; i < CASES; i++)
        status[i] = factor_and_solve(
            &(solve_case){.backend = "mumps", .matrix = &matrix, .columns = 1, .x = x[i]}, NULL);
    for (int i = 0; i < CASES; i++) {
        assert_int_equal(status[i], PDW_OK);
        assert_below(vector_error(&matrix, x[i], exact, 1), 1e-13);
    }
}

TEST(the_last_of_overlapping_holds_restores_the_blas_threads) {
    openblas_set_num_threads(2);
    const int before = openblas_get_num_threads(), first = pdw_blas_hold();
    {
        PDW_SERIAL_BLAS();
        pdw_blas_release(&first);
        assert_int_equal(openblas_get_num_threads(), 1);
    }
    assert_int_equal(openblas_get_num_threads(), before);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_back_end_solves_real_and_complex_skeletons),
        cmocka_unit_test(auto_picks_by_pattern),
        cmocka_unit_test(a_matrix_that_needs_pivoting_goes_to_mumps_with_a_warning),
        cmocka_unit_test(unsuitable_matrices_are_refused_with_the_reason),
        cmocka_unit_test(matrices_of_size_zero_and_one_are_solved),
        cmocka_unit_test(each_failed_allocation_is_reported),
        cmocka_unit_test(two_threads_may_each_use_their_own_mumps),
        cmocka_unit_test(the_last_of_overlapping_holds_restores_the_blas_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
