#include "linalg/estimate.h"
#include "linalg/sparse.h"
#include "tests/support/allocation.h"
#include "tests/support/check.h"
#include "tests/support/skeleton.h"

#include <float.h>
#include <omp.h>

#define WAVY (6 + 11 * I)

typedef struct {
    pdw_analysis *analysis;
    pdw_factor *factor;
} solver;

static void solver_clear(solver *made) {
    pdw_factor_destroy(&made->factor);
    pdw_analysis_destroy(&made->analysis);
}

#define SCOPED_SOLVER PDW_SCOPED(solver_clear) solver

/* Fails if the solver falls back, which would hide its own faults. */
static solver factor_with(const char *backend, const test_matrix *matrix, int columns) {
    pdw_error error;
    solver made;
    assert_ok(pdw_sparse_analyse(backend, &matrix->pattern, &made.analysis, &error));
    assert_ok(
        pdw_sparse_factor(made.analysis, matrix->values, matrix->is_complex, NULL, &made.factor, &error));
    assert_ok(pdw_factor_set_columns(made.factor, columns, &error));
    assert_string_equal(pdw_analysis_backend(made.analysis),
                        strcmp(backend, "auto") ? backend : "supernodal");
    return made;
}

static double *solve(const solver *made, double *x) {
    pdw_error error;
    assert_ok(pdw_factor_solve(made->factor, x, &error));
    return x;
}

typedef struct {
    double error;
    size_t bytes;
} result;

static result solve_known(test_matrix *matrix, int columns) {
    SCOPED_SOLVER made = factor_with("auto", matrix, columns);
    const double *exact = random_vectors(matrix, columns);
    const double *x = solve(&made, matrix_times(matrix, exact, columns));
    return (result){vector_error(matrix, x, exact, columns), pdw_factor_bytes(made.factor)};
}

static size_t vector_bytes(const test_matrix *matrix, int columns) {
    return sizeof(double) * matrix->pattern.size * columns << matrix->is_complex;
}

/* A unit source at one unknown. */
static double *point_source(test_matrix *matrix, int unknown) {
    double *x = memset(random_vectors(matrix, 1), 0, vector_bytes(matrix, 1));
    x[unknown << matrix->is_complex] = 1;
    return x;
}

TEST(every_order_and_shape_is_solved_with_each_instruction_set) {
    const char *const sets[] = {"portable", "avx2", "avx512"};
    const skeleton_box boxes[] = {
        {1, 1, 4, .beta = WAVY},          {31, 17, 1, .beta = 1 + I}, {12, 13, 2, .beta = 2},
        {40, 1, 5, .beta = WAVY},         {9, 10, 6, .beta = 9},      {5, 4, 9, WAVY, .variation = 1},
        {11, 9, 4, WAVY, 1, .warp = 2.5}, {3, 2, 20, .beta = WAVY}};
    for (int s = 0; s < COUNT(boxes); s++) {
        SCOPED_MATRIX matrix = make_skeleton(boxes[s]);
        for (int set = 0; set < COUNT(sets); set++) {
            setenv("PADEWAVE_SIMD", sets[set], 1);
            assert_below(solve_known(&matrix, 1).error, 1e-13);
            assert_below(solve_known(&matrix, 11).error, 1e-13);
        }
    }
    unsetenv("PADEWAVE_SIMD");
}

TEST(a_factor_is_as_small_without_coordinates_or_with_misleading_ones) {
    SCOPED_MATRIX matrix = make_skeleton((skeleton_box){20, 20, 4, 1 + I, .variation = 1});
    const size_t straight = solve_known(&matrix, 1).bytes;
    const double *const coordinates[] = {NULL, random_vectors(&matrix, 1)};
    for (int c = 0; c < COUNT(coordinates); c++) {
        matrix.pattern.coordinates = coordinates[c];
        const result found = solve_known(&matrix, 1);
        assert_below(found.error, 1e-13);
        assert_below(found.bytes, 1.5 * straight);
        assert_below(straight, 1.05 * found.bytes);
    }
}

TEST(indefinite_matrices_of_irregular_and_disconnected_patterns_are_solved) {
    enum { SIZE = 150 };
    static double complex a[SIZE][SIZE];
    for (int sparsity = 2; sparsity < 400; sparsity *= 3) {
        for (int i = 0; i < SIZE; i++) {
            for (int j = 0; j < i; j++)
                a[i][j] = a[j][i] =
                    i % 2 == j % 2 && (i * i + 7 * j * j * j + i * j) % 1009 % sparsity == 0 ? sin(i + j) : 0;
            a[i][i] = i % 3 ? 40 : -40;
        }
        SCOPED_MATRIX matrix = matrix_from_dense(SIZE, &a[0][0], true);
        assert_below(solve_known(&matrix, 1).error, 1e-13);
    }
}

TEST(a_point_source_gives_what_mumps_gives_and_zeros_far_away) {
    SCOPED_MATRIX matrix = make_skeleton((skeleton_box){40, 6, 6, WAVY, .variation = 1});
    SCOPED_SOLVER own = factor_with("supernodal", &matrix, 1);
    SCOPED_SOLVER mumps = factor_with("mumps", &matrix, 1);
    solve(&own, random_vectors(&matrix, 1)); /* fills the work space */
    for (int vertex = 0; vertex <= 20; vertex += 5) {
        const double *x = solve(&own, point_source(&matrix, vertex));
        assert_below(vector_error(&matrix, x, solve(&mumps, point_source(&matrix, vertex)), 1), 1e-14);
        assert_true(vertex > 0 || x[2 * 40] == 0);
    }
}

TEST(an_ill_conditioned_matrix_is_solved_without_falling_back) {
    SCOPED_MATRIX matrix = make_skeleton((skeleton_box){10, 10, 5, 0.01 + 0.02 * I, .variation = 1});
    assert_below(solve_known(&matrix, 1).error, 1e-9);
}

TEST(scaling_the_unknowns_changes_nothing_but_their_scale) {
    SCOPED_MATRIX matrix = make_skeleton((skeleton_box){10, 10, 6, WAVY, .variation = 1});
    const pdw_pattern *pattern = &matrix.pattern;
    SCOPED_SOLVER plain = factor_with("auto", &matrix, 1);
    const double *expected = solve(&plain, random_vectors(&matrix, 1));
    double *x = random_vectors(&matrix, 1);
    for (int j = 0; j < pattern->size; j++)
        for (int64_t k = 2 * pattern->starts[j]; k < 2 * pattern->starts[j + 1]; k++)
            matrix.values[k] = ldexp(matrix.values[k], j % 201 + pattern->rows[k / 2] % 201 - 300);
    for (int k = 0; k < 2 * pattern->size; k++)
        x[k] = ldexp(x[k], k / 2 % 201 - 150);
    SCOPED_SOLVER scaled = factor_with("auto", &matrix, 1);
    solve(&scaled, x);
    for (int k = 0; k < 2 * pattern->size; k++)
        assert_true(ldexp(x[k], k / 2 % 201 - 150) == expected[k]);
}

TEST(equal_subtrees_share_a_factor_and_nearly_equal_ones_do_not) {
    SCOPED_MATRIX uniform = make_skeleton((skeleton_box){24, 24, 5, .beta = WAVY});
    SCOPED_MATRIX varied = make_skeleton((skeleton_box){24, 24, 5, WAVY, .variation = 1e-12});
    const result shared = solve_known(&uniform, 1), distinct = solve_known(&varied, 1);
    assert_below(shared.error, 1e-14);
    assert_below(distinct.error, 1e-14);
    assert_below(shared.bytes, 0.4 * distinct.bytes);
    for (int64_t k = 5; k < 2 * uniform.pattern.starts[uniform.pattern.size]; k += 9973)
        uniform.values[k] += 1e-12;
    assert_below(solve_known(&uniform, 1).error, 1e-14);
}

TEST(results_are_identical_for_any_number_of_threads) {
    const int before = omp_get_max_threads(), counts[] = {1, 2, 5};
    for (int variant = 0; variant < 2; variant++) {
        SCOPED_MATRIX matrix = make_skeleton((skeleton_box){21, 19, 6, WAVY, .variation = variant});
        const int columns = 1 + 2 * variant;
        const double *x[COUNT(counts)];
        for (int t = 0; t < COUNT(counts); t++) {
            omp_set_num_threads(counts[t]);
            SCOPED_SOLVER made = factor_with("auto", &matrix, columns);
            omp_set_num_threads(counts[(t + variant) % COUNT(counts)]);
            x[t] = solve(&made, random_vectors(&matrix, columns));
            assert_memory_equal(x[t], x[0], vector_bytes(&matrix, columns));
        }
    }
    omp_set_num_threads(before);
}

TEST(each_column_equals_its_single_solve_however_weak_it_is) {
    enum { COLUMNS = 16 };
    SCOPED_MATRIX matrix = make_skeleton((skeleton_box){30, 4, 6, WAVY, .variation = 1});
    SCOPED_SOLVER one = factor_with("auto", &matrix, 1);
    SCOPED_SOLVER many = factor_with("auto", &matrix, COLUMNS);
    double *block = memset(random_vectors(&matrix, COLUMNS), 0, vector_bytes(&matrix, COLUMNS));
    for (int c = 0; c < COLUMNS; c++)
        block[2 * (2 * c) * COLUMNS + c] = pow(1e-9, c);
    solve(&many, block);
    for (int c = 0; c < COLUMNS; c++) {
        double *column = random_vectors(&matrix, 1);
        for (int k = 0; k < 2 * matrix.pattern.size; k++)
            column[k] = block[k * COLUMNS + c] / pow(1e-9, c);
        assert_below(vector_error(&matrix, column, solve(&one, point_source(&matrix, 2 * c)), 1), 1e-14);
    }
}

TEST(values_that_are_not_finite_are_passed_on_and_leave_no_trace) {
    SCOPED_MATRIX matrix = make_skeleton((skeleton_box){7, 6, 6, .beta = WAVY});
    SCOPED_SOLVER made = factor_with("auto", &matrix, 1);
    const double *expected = solve(&made, random_vectors(&matrix, 1)), poisons[] = {NAN, INFINITY};
    for (int p = 0; p < COUNT(poisons); p++) {
        double *x = point_source(&matrix, 0);
        x[100] = poisons[p];
        assert_false(isfinite(solve(&made, x)[100]));
        assert_memory_equal(solve(&made, random_vectors(&matrix, 1)), expected, vector_bytes(&matrix, 1));
    }
}

TEST(a_solve_allocates_nothing_and_restores_the_floating_point_mode) {
    SCOPED_MATRIX matrix = make_skeleton((skeleton_box){12, 12, 6, .beta = WAVY});
    SCOPED_SOLVER made = factor_with("auto", &matrix, 1);
    double *x = random_vectors(&matrix, 1);
    const long before = allocation_count();
    solve(&made, x);
    assert_int_equal(allocation_count(), before);
    volatile double least_normal = DBL_MIN;
    assert_true(least_normal / 2 > 0);
}

TEST(factors_of_one_analysis_may_differ_in_kind_and_columns) {
    pdw_error error;
    SCOPED_MATRIX real = make_skeleton((skeleton_box){6, 6, 5, .beta = 7});
    SCOPED_MATRIX wavy = make_skeleton((skeleton_box){6, 6, 5, .beta = WAVY});
    SCOPED_SOLVER first = factor_with("auto", &real, 1);
    SCOPED_SOLVER second = {0};
    assert_ok(pdw_sparse_factor(first.analysis, wavy.values, true, NULL, &second.factor, &error));
    assert_ok(pdw_factor_set_columns(second.factor, 5, &error));
    const double *x = random_vectors(&real, 1), *y = random_vectors(&wavy, 5);
    assert_below(vector_error(&real, solve(&first, matrix_times(&real, x, 1)), x, 1), 1e-13);
    assert_below(vector_error(&wavy, solve(&second, matrix_times(&wavy, y, 5)), y, 5), 1e-13);
}

TEST(the_estimate_is_near_the_size_of_the_factor) {
    const skeleton_box boxes[] = {
        {40, 40, 2, 1 + 2 * I, 1, 0}, {20, 20, 6, 4, 1, 0}, {10, 10, 12, WAVY, 1, 0}};
    for (int s = 0; s < COUNT(boxes); s++) {
        SCOPED_MATRIX matrix = make_skeleton(boxes[s]);
        const int elements = boxes[s].nx * boxes[s].ny;
        const double estimate = pdw_sparse_estimate(elements, boxes[s].order, matrix.is_complex).factor_bytes;
        assert_near(log(estimate / solve_known(&matrix, 1).bytes), 0, log(2));
        assert_near(pdw_sparse_estimate(elements, boxes[s].order, matrix.is_complex).unknowns,
                    matrix.pattern.size, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_order_and_shape_is_solved_with_each_instruction_set),
        cmocka_unit_test(a_factor_is_as_small_without_coordinates_or_with_misleading_ones),
        cmocka_unit_test(indefinite_matrices_of_irregular_and_disconnected_patterns_are_solved),
        cmocka_unit_test(a_point_source_gives_what_mumps_gives_and_zeros_far_away),
        cmocka_unit_test(an_ill_conditioned_matrix_is_solved_without_falling_back),
        cmocka_unit_test(scaling_the_unknowns_changes_nothing_but_their_scale),
        cmocka_unit_test(equal_subtrees_share_a_factor_and_nearly_equal_ones_do_not),
        cmocka_unit_test(results_are_identical_for_any_number_of_threads),
        cmocka_unit_test(each_column_equals_its_single_solve_however_weak_it_is),
        cmocka_unit_test(values_that_are_not_finite_are_passed_on_and_leave_no_trace),
        cmocka_unit_test(a_solve_allocates_nothing_and_restores_the_floating_point_mode),
        cmocka_unit_test(factors_of_one_analysis_may_differ_in_kind_and_columns),
        cmocka_unit_test(the_estimate_is_near_the_size_of_the_factor),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
