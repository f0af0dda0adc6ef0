#include "output/csv.h"
#include "output/json.h"
#include "output/npy.h"
#include "output/sink.h"
#include "output/table/decimal.h"
#include "output/traces.h"
#include "solve/solution.h"
#include "tests/output/fixtures.h"
#include "tests/support/allocation.h"

#include <float.h>

static void assert_round_trip(double value) {
    const pdw_number_text number = pdw_decimal(value);
    require(strtod(number.text, NULL) == value, "%a became %s", value, number.text);
}

TEST(numbers_read_back_to_the_same_bits) {
    uint64_t bits = 88172645463325252U;
    for (int i = 0; i < 300000; i++) {
        bits ^= bits << 13, bits ^= bits >> 7, bits ^= bits << 17;
        double value;
        memcpy(&value, &bits, sizeof value);
        if (isfinite(value))
            assert_round_trip(value);
        assert_round_trip(ldexp((double)(bits >> 11), -i % 80));
    }
    for (int exponent = -1074; exponent < 1024; exponent++) {
        const double edges[] = {ldexp(1, exponent), pow(10, exponent % 309)};
        for (int i = 0; i < COUNT(edges); i++) {
            assert_round_trip(edges[i]);
            assert_round_trip(nextafter(edges[i], 0));
            assert_round_trip(nextafter(edges[i], INFINITY));
        }
    }
    assert_round_trip(DBL_MAX);
}

TEST(round_numbers_stay_short) {
    const char *const numbers[] = {"0",     "-0",     "1",     "-0.1",     "0.0003", "3e-05",
                                   "12000", "123.45", "1e+15", "2.5e-300", "inf",    "nan"};
    for (int i = 0; i < COUNT(numbers); i++)
        assert_string_equal(pdw_decimal(strtod(numbers[i], NULL)).text, numbers[i]);
}

static pdw_status write_odd_traces(void *path, pdw_error *error) {
    double values[16];
    for (int k = 0; k < COUNT(values); k++)
        values[k] = (k - 5) / 7.0;
    const char *const names[] = {"t", ODD_NAME, "=1+1", " @x", "two\nlines"};
    double times[4];
    for (int k = 0; k < COUNT(times); k++)
        times[k] = pdw_sample_time(k, 0.1);
    return pdw_csv_write(path, COUNT(names), names, COUNT(times), times, values, error);
}

TEST(python_reads_traces_with_any_names_as_text) {
    const char *path = scratch_path("traces.csv");
    fail_each_allocation(write_odd_traces, (void *)path);
    assert_reads_back("csv %s", path);
}

TEST(a_table_of_mixed_cells_exists_only_once_finished) {
    pdw_error error;
    const char *path = scratch_path("mixed.csv"), *const names[] = {"scheme", "steps"};
    for (int finished = 1; finished >= 0; finished--) {
        pdw_csv *csv;
        assert_ok(pdw_csv_create(path, 2, names, &csv, &error));
        pdw_csv_text(csv, "ls7-3");
        pdw_csv_number(csv, 350);
        if (finished) {
            assert_ok(pdw_csv_finish(csv, &error));
            assert_string_equal(read_file(path, NULL), "scheme,steps\nls7-3,350\n");
        }
        pdw_csv_destroy(&csv);
        assert_int_equal(access(path, F_OK) == 0, finished);
    }
}

static pdw_status write_odd_json(void *path, pdw_error *error) {
    PDW_SCOPED(pdw_json_destroy) pdw_json *json = NULL;
    PDW_TRY(pdw_json_create(&json, error));
    pdw_json_text(json, ODD_NAME, "\\\n\x01");
    pdw_json_number(json, "third", 1.0 / 3);
    pdw_json_integer(json, "big", 1LL << 62);
    pdw_json_text(json, "none", NULL);
    pdw_json_array(json, "list");
    pdw_json_number(json, NULL, NAN);
    pdw_json_number(json, NULL, -INFINITY);
    pdw_json_object(json, NULL);
    pdw_json_array(json, "empty");
    pdw_json_end(json);
    pdw_json_end(json);
    pdw_json_object(json, NULL);
    const char *contents;
    PDW_TRY(pdw_json_finish(json, &contents, error));
    return pdw_text_write(path, contents, error);
}

TEST(python_reads_json_with_odd_text_and_numbers) {
    const char *path = scratch_path("summary.json");
    fail_each_allocation(write_odd_json, (void *)path);
    assert_reads_back("json %s", path);
}

static const double *sevenths(void) {
    static double values[24];
    for (int k = 0; k < COUNT(values); k++)
        values[k] = k / 7.0;
    return values;
}

TEST(numpy_reads_arrays_of_any_shape) {
    pdw_error error;
    assert_ok(pdw_npy_write(scratch_path("cube.npy"), 3, (size_t[]){2, 3, 4}, sevenths(), &error));
    assert_ok(pdw_npy_write(scratch_path("line.npy"), 1, (size_t[]){24}, sevenths(), &error));
    assert_ok(pdw_npy_write(scratch_path("scalar.npy"), 0, NULL, sevenths(), &error));
    assert_ok(pdw_npy_write(scratch_path("empty.npy"), 2, (size_t[]){0, 3}, NULL, &error));
    assert_reads_back("npy %s", scratch_path(""));
}

static pdw_status write_survey(const char *path, pdw_error *error) {
    const double positions[] = {500100.5, -3, 500200.5, -3};
    const pdw_traces shots[] = {{2, 3, 250e-6, sevenths(), NULL, positions, {500000.25, -7.5}},
                                {2, 3, 250e-6, sevenths() + 6, NULL, positions, {500001.25, -7.5}}};
    return pdw_segy_write(path, 2, shots, error);
}

TEST(segyio_reads_shots_with_their_coordinates) {
    pdw_error error;
    assert_ok(write_survey(scratch_path("traces.sgy"), &error));
    assert_reads_back("segy %s", scratch_path("traces.sgy"));
}

TEST(segy_refuses_what_its_headers_cannot_hold) {
    pdw_error error;
    assert_ok(pdw_segy_check(1e-6, 1, &error));
    assert_ok(pdw_segy_check(0.032767, 32767, &error));
    assert_raises(PDW_BAD_INPUT, "such as 0.000333 s", pdw_segy_check(1 / 3e3, 10, &error));
    const double spacings[] = {0, 1e-8, 1.5e-6, 0.032768, NAN};
    for (int i = 0; i < COUNT(spacings); i++)
        assert_raises(PDW_BAD_INPUT, "microseconds", pdw_segy_check(spacings[i], 10, &error));
    assert_raises(PDW_BAD_INPUT, "32768 samples", pdw_segy_check(1e-3, 32768, &error));
    const pdw_traces far = {1, 3, 1e-3, sevenths(), NULL, (double[]){1e10, 0}, {0, 0}};
    assert_raises(PDW_BAD_INPUT, "coordinate", pdw_segy_write(scratch_path("far.sgy"), 1, &far, &error));
}

TEST(a_full_disk_is_reported_and_leaves_no_file) {
    pdw_error error;
    char *path = (char *)scratch_path("full");
    assert_survives_full_disk(50, path, write_odd_traces(path, &error));
    assert_survives_full_disk(50, path, write_odd_json(path, &error));
    assert_survives_full_disk(200, path, pdw_npy_write(path, 1, (size_t[]){24}, sevenths(), &error));
    for (int bytes = 100; bytes < 3600 + 4 * 252; bytes += 150)
        assert_survives_full_disk(bytes, path, write_survey(path, &error));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_read_back_to_the_same_bits),
        cmocka_unit_test(round_numbers_stay_short),
        cmocka_unit_test(python_reads_traces_with_any_names_as_text),
        cmocka_unit_test(a_table_of_mixed_cells_exists_only_once_finished),
        cmocka_unit_test(python_reads_json_with_odd_text_and_numbers),
        cmocka_unit_test(numpy_reads_arrays_of_any_shape),
        cmocka_unit_test(segyio_reads_shots_with_their_coordinates),
        cmocka_unit_test(segy_refuses_what_its_headers_cannot_hold),
        cmocka_unit_test(a_full_disk_is_reported_and_leaves_no_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
