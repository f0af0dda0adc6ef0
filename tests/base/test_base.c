#include "base/lobatto.h"
#include "base/machine.h"
#include "base/pool.h"
#include "base/warnings.h"
#include "tests/support/allocation.h"
#include "tests/support/check.h"

#include <float.h>

TEST(lobatto_rules_integrate_degree_2r_minus_1_exactly) {
    for (int order = 1; order <= PDW_MAX_ORDER; order++) {
        double x[PDW_MAX_POINTS], w[PDW_MAX_POINTS], sum = 0;
        pdw_lobatto(order, x, w);
        for (int i = 0; i <= order; i++)
            sum += w[i] * pow((1 + x[i]) / 2, 2 * order - 1);
        assert_near(sum, 1.0 / order, 1e-15);
    }
}

TEST(lagrange_polynomials_reproduce_a_power_and_its_slope) {
    double x[8], values[8], slopes[8], value = 0, slope = 0;
    pdw_lobatto(7, x, NULL);
    pdw_lagrange(8, x, 0.3, values, slopes);
    for (int i = 0; i < 8; i++) {
        value += values[i] * pow(x[i], 7);
        slope += slopes[i] * pow(x[i], 7);
    }
    assert_near(value, pow(0.3, 7), 1e-15);
    assert_near(slope, 7 * pow(0.3, 6), 1e-14);
}

static pdw_status grow_an_array(void *context, pdw_error *error) {
    (void)context;
    PDW_SCRATCH(scratch);
    int *squares = NULL;
    for (int i = 0; i < 100; i++) {
        PDW_RESERVE(&scratch, squares, i + 1);
        squares[i] = i * i;
    }
    assert_int_equal(squares[7], 49);
    assert_int_equal((uintptr_t)squares % 64, 0);
    return PDW_OK;
}

TEST(a_growing_array_keeps_its_items_and_reports_each_failure) {
    fail_each_allocation(grow_an_array, NULL);
}

TEST(repeated_warnings_count_once_and_too_many_are_summed_up) {
    pdw_warnings warnings = {0};
    for (int i = 0; i < 200; i++)
        pdw_warn(&warnings, "warning (%d)", i % 100);
    pdw_warn(&warnings, "another kind");
    assert_int_equal(warnings.count, 4);
    assert_string_equal(warnings.text[1], "warning (1)");
    assert_string_equal(warnings.text[2], "warning (2) (and 97 more like this)");
    assert_string_equal(warnings.text[3], "another kind");
    for (int i = 0; i < 100; i++)
        pdw_warn(&warnings, "%s", (char[]){(char)('!' + i), 0});
    assert_string_equal(warnings.text[PDW_MAX_WARNINGS - 1], "further warnings are left out");
}

TEST(subnormals_are_flushed_only_within_the_scope) {
    volatile double tiny = DBL_MIN, result;
    {
        PDW_FLUSH_SUBNORMALS();
        result = tiny / 4;
    }
    assert_true(result == 0);
    assert_true(tiny / 4 > 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lobatto_rules_integrate_degree_2r_minus_1_exactly),
        cmocka_unit_test(lagrange_polynomials_reproduce_a_power_and_its_slope),
        cmocka_unit_test(a_growing_array_keeps_its_items_and_reports_each_failure),
        cmocka_unit_test(repeated_warnings_count_once_and_too_many_are_summed_up),
        cmocka_unit_test(subnormals_are_flushed_only_within_the_scope),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
