#include "schemes/scheme.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

static void assert_contains(const char *whole, const char *part) {
    require(strstr(whole, part), "'%s' is not in: %s", part, whole);
}

static const char *succeed(const char *arguments) {
    const outcome run = shell("$PADEWAVE %s", arguments);
    require(run.status == 0 && !*run.err, "'%s' gave status %d: %s", arguments, run.status, run.err);
    return run.out;
}

static void assert_refused(const char *arguments, const char *message) {
    const outcome run = shell("$PADEWAVE %s", arguments);
    assert_int_equal(run.status, 2);
    assert_string_equal(run.out, "");
    assert_contains(run.err, message);
}

TEST(help_and_version_go_to_stdout) {
    assert_string_equal(succeed("--version"), "padewave " PDW_VERSION "\n");
    assert_contains(succeed("--help"), "\n  schemes ");
    assert_contains(succeed("schemes -h"), "usage: padewave schemes [--design S L]");
    assert_contains(succeed("schemes too many words --help"), "      --design ");
}

TEST(wrong_command_lines_get_status_2_and_a_suggestion) {
    assert_refused("", "usage: padewave COMMAND");
    assert_refused("shemes", "unknown command 'shemes' (did you mean 'schemes'?)");
    assert_refused("--verison", "unknown option '--verison' (did you mean '--version'?)");
    assert_refused("cavity.yaml", "padewave run cavity.yaml");
    assert_refused("schemes --desing 3 1", "unknown option '--desing' (did you mean '--design'?)");
    assert_refused("schemes --desig 3 1", "unknown option '--desig' (did you mean '--design'?)");
    assert_refused("schemes -x", "unknown option '-x'");
    assert_refused("schemes --design=3", "--design takes no value");
    assert_refused("schemes pade4", "unexpected argument 'pade4'");
    assert_refused("schemes --design 3 1 -- 4", "unexpected argument '4'");
    assert_refused("schemes --design 3", "needs two numbers");
    assert_refused("schemes --design 3 4", "L must be a whole number from 0 to 3, not '4'");
    assert_refused("schemes --design 2.5 1", "S must be a whole number from 1 to 19");
}

TEST(a_failed_write_to_stdout_gives_status_1) {
    const char *commands[] = {"--version", "schemes"};
    for (int i = 0; i < COUNT(commands); i++) {
        const outcome run = shell("($PADEWAVE %s >/dev/full)", commands[i]);
        assert_int_equal(run.status, 1);
        assert_contains(run.err, "cannot write to standard output");
    }
}

TEST(the_list_has_every_scheme_with_its_cost_and_stability) {
    const char *list = succeed("schemes | tr -s ' '");
    for (int i = 0; i < pdw_scheme_count(); i++)
        assert_contains(list, text("\n%s %d ", pdw_scheme_at(i).name, pdw_scheme_at(i).order));
    assert_contains(list, "pade10 10 1 real + 2 complex 1 real + 2 complex A-stable, keeps the energy\n");
    assert_contains(list, "ls7-2 8 9 real 1 real A-stable, R(infinity) = -0.65968\n");
    assert_contains(list, "radau-ia 3 1 complex 1 complex L-stable\n");
    assert_contains(list, "rk4 4 none none explicit, for omega dt <= 2.83\n");
}

TEST(a_design_reports_ranges_and_parameters_or_that_there_are_none) {
    assert_contains(succeed("schemes --design 5 1"), "from 0.284064638 to 0.5409");
    assert_contains(succeed("schemes --design 5 2"), "alpha1 = 0.000198394306");
    assert_contains(succeed("schemes --design 4 1"), "gives order 6: s = 5 and l = 0");
    assert_contains(succeed("schemes --design 6 1"), "No gamma makes it A-stable");
}

/* Runs `dispersion` into a scratch folder, and returns what it printed. */
static const char *report(const char *schemes, const char *folder) {
    return succeed(text("dispersion %s -o %s", schemes, scratch_path(folder)));
}

static void assert_picture(const char *name) {
    size_t size;
    assert_memory_equal(read_file(scratch_path(name), &size), "\x89PNG", 4);
    assert_true(size > 10000);
}

TEST(the_dispersion_table_holds_the_closed_form_of_pade2) {
    assert_contains(report("Padé2 pade2 leapfrog ls3-1", "waves"), "-8.3333e-02");
    const char *table = read_file(scratch_path("waves/dispersion.csv"), NULL);
    assert_ptr_equal(strstr(table, "scheme,z,z_per_solve,dispersion,dissipation\npade2,"), table);
    int rows = 0;
    for (const char *row = table; (row = strstr(row, "\npade2,")); rows++) {
        char *end;
        const double z = strtod(row + strlen("\npade2,"), &end), z_per_solve = strtod(end + 1, &end);
        assert_near(strtod(end + 1, &end), (double)(1 - 2 * atanl(z / 2) / z), 1e-10 * z * z);
        assert_true(z_per_solve == z && strtod(end + 1, &end) == 0);
        row = end;
    }
    assert_int_equal(rows, 281);
    assert_contains(read_file(scratch_path("waves/constants.csv"), NULL), "\nleapfrog,2,1,0.04166666");
    assert_contains(read_file(scratch_path("waves/elements.csv"), NULL), "\n20,100,");
    assert_picture("waves/dispersion.png");
    assert_picture("waves/stability.png");
    assert_picture("waves/elements.png");
}

TEST(splitting_methods_get_stability_diagrams_and_a_rerun_leaves_nothing_stale) {
    assert_contains(report("", "mixed"), "\nls7-3 ");
    assert_contains(report("scm-a1 imex2", "mixed"), "imex2 is a method for diffusion");
    assert_picture("mixed/stability.png");
    assert_int_not_equal(shell("test -e %s", scratch_path("mixed/dispersion.png")).status, 0);
}

TEST(a_wrong_dispersion_request_writes_nothing) {
    const char *folder = scratch_path("never");
    assert_refused(text("dispersion pade4 ls7_3 -o %s", folder), "(did you mean 'ls7-3'?)");
    assert_refused(text("dispersion -o %s --output %s", folder, folder), "--output is given twice");
    assert_refused("dispersion pade4 -o", "--output needs a value");
    assert_refused("dispersion --output=", "--output needs a value");
    assert_int_not_equal(shell("test -e %s", folder).status, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(help_and_version_go_to_stdout),
        cmocka_unit_test(wrong_command_lines_get_status_2_and_a_suggestion),
        cmocka_unit_test(a_failed_write_to_stdout_gives_status_1),
        cmocka_unit_test(the_list_has_every_scheme_with_its_cost_and_stability),
        cmocka_unit_test(a_design_reports_ranges_and_parameters_or_that_there_are_none),
        cmocka_unit_test(the_dispersion_table_holds_the_closed_form_of_pade2),
        cmocka_unit_test(splitting_methods_get_stability_diagrams_and_a_rerun_leaves_nothing_stale),
        cmocka_unit_test(a_wrong_dispersion_request_writes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
