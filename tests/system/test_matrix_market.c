/* Matrices from arrays and from Matrix Market files, and systems from those files. */
#include "system/files.h"
#include "system/matrix.h"
#include "system/matrix_market.h"
#include "tests/support/allocation.h"
#include "tests/support/check.h"
#include "tests/support/files.h"
#include "tests/support/matrices.h"

#define BANNER "%%MatrixMarket matrix "

static void reads_as(const char *contents, const double *expected, bool symmetric) {
    pdw_error error;
    MATRIX(matrix) = NULL;
    assert_ok(pdw_sparse_matrix_read(write_text("a.mtx", contents), &matrix, &error));
    assert_int_equal(pdw_sparse_matrix_size(matrix), 3);
    assert_int_equal(matrix->symmetric, symmetric);
    for (int j = 0; j < 3; j++) {
        double column[3];
        pdw_sparse_matrix_multiply(matrix, (double[]){j == 0, j == 1, j == 2}, false, column);
        for (int i = 0; i < 3; i++)
            assert_near(column[i], expected[3 * i + j], 0);
    }
}

TEST(every_layout_gives_its_matrix) {
    const double general[] = {1, 2, 0, 0, 3, 0, 4, 0, 5}, symmetric[] = {1, 2, 3, 2, 4, 5, 3, 5, 6};
    const double skew[] = {0, -1, -2, 1, 0, -3, 2, 3, 0};
    reads_as(BANNER "coordinate real general\n3 3 5\n3 3 5\n1 2 2\n1 1 1\n3 1 4\n2 2 3\n", general, false);
    reads_as(BANNER "array integer general\n3 3\n1\n0\n4\n2\n3\n0\n0\n0\n5\n", general, false);
    reads_as(BANNER "array real symmetric\n3 3\n1\n2\n3\n4\n5\n6\n", symmetric, true);
    reads_as(BANNER "coordinate real symmetric\n3 3 6\n1 1 1\n2 1 2\n3 1 3\n2 2 4\n3 2 5\n3 3 6\n", symmetric,
             true);
    reads_as(BANNER "coordinate real symmetric\n3 3 6\n1 1 1\n1 2 2\n1 3 3\n2 2 4\n2 3 5\n3 3 6\n", symmetric,
             true);
    reads_as(BANNER "array real hermitian\n3 3\n1\n2\n3\n4\n5\n6\n", symmetric, true);
    reads_as(BANNER "array real skew-symmetric\n3 3\n1\n2\n3\n", skew, false);
    reads_as(BANNER "coordinate integer skew-symmetric\n3 3 3\n2 1 1\n3 1 2\n3 2 3\n", skew, false);
    reads_as(BANNER "coordinate pattern general\n3 3 2\n1 3\n3 1\n", (double[]){0, 0, 1, 0, 0, 0, 1, 0, 0},
             true);
    reads_as(BANNER "coordinate real general\n3 3 0\n", (double[9]){0}, true);
}

TEST(an_untidy_file_gives_the_same_matrix_and_repeated_entries_add_up) {
    reads_as(
        "\xef\xbb\xbf%%matrixmarket MATRIX Coordinate Double General\r\n% caf\xc3\xa9\r\n\r\n  3\t3 4 \r\n"
        "1 1 +1.5D0\r\n% between\r\n1 1 -.5 % beside\r\n\r\n3 2 2e1\r\n2 2 0",
        (double[]){1, 0, 0, 0, 0, 0, 0, 20, 0}, false);
}

TEST(a_wrong_file_is_refused_with_its_line_and_cause) {
    static const char *const cases[][2] = {
        {"", "a.mtx:1: a Matrix Market file starts with"},
        {"3 3 1\n1 1 1\n", "a.mtx:1: a Matrix Market file starts with"},
        {BANNER "coordinate complex general\n", "a.mtx:1: the values are 'complex'"},
        {BANNER "banded real general\n", "a.mtx:1: the format is 'banded'"},
        {BANNER "array pattern general\n", "a.mtx:1: a pattern must be"},
        {BANNER "array real upper\n", "a.mtx:1: the symmetry is 'upper'"},
        {BANNER "coordinate real general\n%\n3 3\n",
         "a.mtx:3: expected the numbers of rows, columns and entries"},
        {BANNER "array real general\n9999999999 1\n", "a.mtx:2: the number of rows is '9999999999'"},
        {BANNER "array real symmetric\n2 3\n", "a.mtx:2: a matrix of 2 by 3 can have no symmetry"},
        {BANNER "array real general\n400000000 400000000\n1\n", "a.mtx:3: the file ends after 1 of its"},
        {BANNER "coordinate real general\n2 2 1\n0 1 1\n",
         "a.mtx:3: the row is '0', not a whole number from 1 to 2"},
        {BANNER "coordinate real general\n2 2 1\n1 1.5 1\n", "a.mtx:3: the column is '1.5'"},
        {BANNER "coordinate real general\n2 2 1\n1 1 1,5\n", "a.mtx:3: '1,5' is not a finite number"},
        {BANNER "coordinate real general\n2 2 1\n1 1 nan\n", "a.mtx:3: 'nan' is not a finite number"},
        {BANNER "coordinate real general\n2 2 1\n1 1 1 0\n", "a.mtx:3: expected a row, a column and a value"},
        {BANNER "coordinate real general\n2 2 1\n1 1 1\n2 2 1\n",
         "a.mtx:4: there are more entries than the 1"},
        {BANNER "coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n",
         "a.mtx:4: there are entries on both sides"},
        {BANNER "coordinate real skew-symmetric\n2 2 1\n1 1 1\n",
         "a.mtx:3: the diagonal of a skew-symmetric"},
        {BANNER "coordinate real general\n1 1 2\n1 1 1e308\n1 1 1e308\n", "is not finite"},
        {BANNER "array real general\n2 1\n1\n2\n", "a.mtx: the matrix is 2 by 1, not square"},
    };
    for (int k = 0; k < COUNT(cases); k++) {
        pdw_error error;
        MATRIX(matrix) = NULL;
        assert_raises(PDW_BAD_INPUT, cases[k][1],
                      pdw_sparse_matrix_read(write_text("a.mtx", cases[k][0]), &matrix, &error));
    }
}

TEST(wrong_arrays_are_refused) {
    pdw_error error;
    MATRIX(matrix) = NULL;
    const int zero = 0, two = 2;
    assert_raises(PDW_BAD_INPUT, "indices run from 0 to 1",
                  pdw_sparse_matrix_create(2, 1, &zero, &two, (double[]){1}, &matrix, &error));
    assert_raises(PDW_BAD_INPUT, "not finite",
                  pdw_sparse_matrix_create(2, 1, &zero, &zero, (double[]){NAN}, &matrix, &error));
    assert_raises(PDW_BAD_INPUT, "NULL", pdw_sparse_matrix_create(2, 1, &zero, &zero, NULL, &matrix, &error));
    assert_raises(PDW_BAD_INPUT, "size", pdw_sparse_matrix_create(0, 0, NULL, NULL, NULL, &matrix, &error));
}

static pdw_status integrate_files(void *files, pdw_error *error) {
    PDW_SCOPED(pdw_stored_system_destroy) pdw_stored_system *stored = NULL;
    INTEGRATOR(integrator);
    PDW_TRY(pdw_stored_system_read(files, &stored, error));
    PDW_TRY(pdw_integrator_create(&stored->system, &(pdw_stepping){.scheme = "pade16", .dt = 0.3},
                                  &integrator, error));
    PDW_TRY(pdw_integrator_start(integrator, 0, stored->initial_x, stored->initial_v, error));
    double x[2];
    PDW_TRY(pdw_integrator_evaluate(integrator, 1, x, NULL, error));
    assert_near(x[0], cos(2) + 1.5 * sin(2), 1e-11);
    assert_near(x[1], 1 - 2 * exp(-1), 1e-11);
    return PDW_OK;
}

/* 2 x'' + 8 x = 0 from (1, 3), and y'' + 2 y' + y = 1 from rest. */
TEST(a_system_in_files_gives_its_solution) {
    pdw_load_file load = {write_text("f.mtx", BANNER "coordinate real general\n2 1 1\n2 1 0.25\n"),
                          {.constant = 4}};
    pdw_system_files files = {.order = 2,
                              .stiffness = write_text("k.mtx", BANNER "array real symmetric\n2 2\n8\n0\n1\n"),
                              .mass = write_text("m.mtx", BANNER "array real symmetric\n2 2\n2\n0\n1\n"),
                              .damping =
                                  write_text("c.mtx", BANNER "coordinate real general\n2 2 1\n2 2 2\n"),
                              .initial_x = write_text("x.mtx", BANNER "array real general\n2 1\n1\n0\n"),
                              .initial_v = write_text("v.mtx", BANNER "array real general\n1 2\n3\n0\n"),
                              .load_count = 1,
                              .loads = &load};
    fail_each_allocation(integrate_files, &files);

    pdw_error error;
    files.initial_x = files.mass;
    assert_raises(PDW_BAD_INPUT, "m.mtx: this is 2 by 2, but the system needs a vector",
                  integrate_files(&files, &error));
    files.mass = write_text("small.mtx", BANNER "array real general\n1 1\n1\n");
    assert_raises(PDW_BAD_INPUT, "small.mtx: the matrix has size 1", integrate_files(&files, &error));
    files.stiffness = scratch_path("absent.mtx");
    assert_raises(PDW_BAD_INPUT, "absent.mtx", integrate_files(&files, &error));
}

TEST(vectors_may_have_their_own_banner_and_be_compressed) {
    const char *files[] = {"array real general\n3\n0\n2\n-0.5-100\n", "array real\n3 1\n0\n2\n-5e-101\n",
                           "coordinate real general\n3 2\n3 -0.5-100\n2 2\n",
                           "coordinate real general\n3 1 2\n3 1 -0.5-100\n2 1 2\n"};
    for (int i = 0; i < 2 * COUNT(files); i++) {
        const char *path = write_text("v.mtx", text("%%%%MatrixMarket vector %s", files[i / 2]));
        assert_true(i % 2 == 0 || shell("gzip -f %s", path).status == 0);
        pdw_error error;
        double vector[3];
        assert_ok(pdw_market_read_vector(text("%s%s", path, i % 2 ? ".gz" : ""), 3, vector, &error));
        assert_true(vector[0] == 0 && vector[1] == 2 && vector[2] == -5e-101);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_layout_gives_its_matrix),
        cmocka_unit_test(an_untidy_file_gives_the_same_matrix_and_repeated_entries_add_up),
        cmocka_unit_test(a_wrong_file_is_refused_with_its_line_and_cause),
        cmocka_unit_test(wrong_arrays_are_refused),
        cmocka_unit_test(a_system_in_files_gives_its_solution),
        cmocka_unit_test(vectors_may_have_their_own_banner_and_be_compressed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
