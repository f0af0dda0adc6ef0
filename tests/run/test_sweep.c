/* The first of the random decks of `make validate`: one of each kind. */
#include "tests/support/check.h"
#include "tests/support/files.h"

static outcome sweep(const char *arguments) {
    return shell("\"$(dirname \"$PADEWAVE\")/validation/sweep/sweep\" %s", arguments);
}

TEST(each_kind_of_deck_meets_its_tolerance_without_a_warning_or_waste) {
    const outcome run = sweep("1-7");
    require(run.status == 0 && strstr(run.out, "7 decks: 7 met"), "%s%s", run.out, run.err);
}

/* Its source and its receiver would lie in long elements side by side, in a bed where the field decays. */
TEST(a_long_element_does_not_spoil_a_receiver_in_the_next) {
    const outcome run = sweep("773");
    require(strstr(run.out, "1 decks: 1 met"), "%s%s", run.out, run.err);
}

TEST(their_exact_traces_do_not_depend_on_the_contour) {
    const outcome run = sweep("exact 1-14");
    require(run.status == 0, "%s%s", run.out, run.err);
}

TEST(a_wrong_answer_without_a_warning_fails_the_sweep) {
    const outcome run = sweep("1-7 line --set materials.default.density=7");
    require(run.status == 1 && strstr(run.out, "1 missed in silence"), "%s%s", run.out, run.err);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_of_deck_meets_its_tolerance_without_a_warning_or_waste),
        cmocka_unit_test(a_long_element_does_not_spoil_a_receiver_in_the_next),
        cmocka_unit_test(their_exact_traces_do_not_depend_on_the_contour),
        cmocka_unit_test(a_wrong_answer_without_a_warning_fails_the_sweep),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
