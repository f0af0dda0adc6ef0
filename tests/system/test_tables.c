/* The quick rows of validation/tables, whose program is built beside padewave. */
#include "tests/support/check.h"
#include "tests/support/files.h"

static void reproduce(const char *tables) {
    const outcome run = shell("\"$(dirname \"$PADEWAVE\")/validation/tables/tables\" --quick %s", tables);
    require(run.status == 0, "%s%s", run.err, strstr(run.out, "MISS") ? run.out : "");
}

TEST(forcing_companions_give_the_expected_values) {
    reproduce("companion");
}

TEST(splitting_methods_have_the_expected_amplification) {
    reproduce("splitting");
}

TEST(alternating_runge_kutta_gives_the_expected_values) {
    reproduce("airk");
}

TEST(stabilizing_corrections_give_the_expected_values) {
    reproduce("scm");
}

TEST(multistep_imex_gives_the_expected_values) {
    reproduce("imex");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(forcing_companions_give_the_expected_values),
        cmocka_unit_test(splitting_methods_have_the_expected_amplification),
        cmocka_unit_test(alternating_runge_kutta_gives_the_expected_values),
        cmocka_unit_test(stabilizing_corrections_give_the_expected_values),
        cmocka_unit_test(multistep_imex_gives_the_expected_values),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
