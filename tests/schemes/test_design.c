#include "schemes/design.h"
#include "schemes/response.h"
#include "tests/support/check.h"
#include "tests/support/files.h"
#include "tests/support/stepper.h"

static pdw_design designed(int s, int l) {
    pdw_error error;
    pdw_design design;
    assert_ok(pdw_design_find(s, l, &design, &error));
    return design;
}

static pdw_recipe published(int s, int l) {
    const pdw_scheme scheme = scheme_named(text("ls%d-%d", s, l));
    return pdw_scheme_recipe(&scheme);
}

TEST(without_extra_stages_only_s_1_2_3_and_5_are_stable) {
    for (int s = 1; s <= 12; s++) {
        const pdw_design design = designed(s, 0);
        assert_int_equal(design.range_count, s <= 3 || s == 5);
        if (design.range_count)
            assert_near(design.best.gamma, published(s, 0).gamma, 3e-16);
    }
}

TEST(one_extra_stage_gives_the_published_ranges_and_values) {
    const struct {
        int s, count;
        double ends[2][2];
    } cases[] = {{3, 1, {{0.39434, 1.28057}}},
                 {4, 2, {{0.24651, 0.3618}, {0.42079, 0.47326}}},
                 {5, 1, {{0.28407, 0.5409}}},
                 {6, 0, {{0}}},
                 {7, 1, {{0.21705, 0.26471}}}};
    for (int i = 0; i < COUNT(cases); i++) {
        const pdw_design design = designed(cases[i].s, 1);
        assert_int_equal(design.range_count, cases[i].count);
        for (int k = 0; k < cases[i].count; k++) {
            assert_near(design.ranges[k].low, cases[i].ends[k][0], 1e-5);
            assert_near(design.ranges[k].high, cases[i].ends[k][1], 1e-5);
        }
        if (cases[i].s % 2)
            assert_near(design.best.gamma, published(cases[i].s, 1).gamma, 2e-15);
    }
}

TEST(more_extra_stages_give_stable_schemes_no_worse_than_the_published_ones) {
    const int cases[][2] = {{5, 2}, {7, 2}, {9, 2}, {7, 3}, {9, 3}, {11, 3}};
    for (int i = 0; i < COUNT(cases); i++) {
        const pdw_recipe ours = designed(cases[i][0], cases[i][1]).best,
                         theirs = published(cases[i][0], cases[i][1]);
        assert_int_equal(ours.order, theirs.order);
        assert_true(passes_the_root_test(&ours));
        assert_below(fabs(pdw_response_from(&ours).error_constant),
                     fabs(pdw_response_from(&theirs).error_constant));
    }
}

TEST(a_range_may_be_unbounded_and_a_constant_may_vanish) {
    const pdw_design design = designed(1, 1);
    assert_near(design.ranges[0].low, 0.25, 1e-15);
    assert_true(isinf(design.ranges[0].high));
    assert_int_equal(design.best.order, 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_extra_stages_only_s_1_2_3_and_5_are_stable),
        cmocka_unit_test(one_extra_stage_gives_the_published_ranges_and_values),
        cmocka_unit_test(more_extra_stages_give_stable_schemes_no_worse_than_the_published_ones),
        cmocka_unit_test(a_range_may_be_unbounded_and_a_constant_may_vanish),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
