/* `peak` and `rms` meet the tolerance between the nodes, where they have kinks. exact_maps.py has the
 * solution. */
#include "tests/support/check.h"
#include "tests/support/runs.h"

#define MODES                                                                                                \
    "(0.5*cos(pi*y/2) + cos(pi*x)*cos(pi*y) - 0.7*cos(5*pi*x/3)*cos(pi*y/2) + "                              \
    "0.4*cos(2*pi*x/3)*cos(2*pi*y) + 0.3*cos(7*pi*x/3)*cos(3*pi*y/2))"
#define BOX                                                                                                  \
    "mesh: {box: {from: [0, 0], to: [3, 2]}}\ntime: {end: 1.5}\ntolerance: 1e-4\n"                           \
    "output: {maps: [peak, rms], grid: {spacing: 0.11}, pictures: false}\n"

static void assert_exact(double start, double tolerance, const char *gains_and_folders) {
    const outcome check =
        shell("/usr/bin/python3 tests/run/exact_maps.py %g 1.5 %g %s", start, tolerance, gains_and_folders);
    require(check.status == 0, "%s", check.err);
}

TEST(maps_meet_the_tolerance_with_every_kind_of_step) {
    const char *const schemes[] = {"pade4", "pade40", "pade12-fitted", "ls7-3", "rk4", "leapfrog"},
                      *list = "";
    for (int k = 0; k < COUNT(schemes); k++) {
        const char *folder =
            run_deck(BOX "initial: {u: " MODES "}", text("--set time.scheme=%s", schemes[k]));
        assert_string_equal(summary_warnings(folder), "[]");
        list = text("%s 1 '%s'", list, folder);
    }
    assert_exact(0, 1e-4, list);
}

TEST(shots_with_a_start_meet_a_tight_tolerance_after_an_extension) {
    const char *deck =
        BOX "shots: [{name: a, initial: {u: " MODES "}}, {name: b, initial: {u: -2*" MODES "}}]";
    for (int k = 0; k < 2; k++) {
        const outcome run = try_deck(
            "run", "two", deck,
            text("--set tolerance=1e-7 --set output.start=0.37 %s", k ? "--resume" : "--set time.end=1.2"));
        require(run.status == 0, "%s", run.err);
    }
    assert_exact(0.37, 1e-7, text("1 '%s' 2 '%s'", scratch_path("two/shots/a"), scratch_path("two/shots/b")));
}

TEST(a_checkpoint_with_maps_only_at_the_nodes_goes_on_with_a_warning) {
    const char *folder = scratch_path("nodal");
    assert_int_equal(shell("cp -r tests/run/data/format1_maps %s", folder).status, 0);
    const outcome run =
        try_deck("run", "nodal", "tests/run/data/format1_maps.yaml", "--resume --set time.end=1");
    require(run.status == 0 && strstr(run.err, "only at the nodes"), "%s", run.err);
    assert_int_equal(shell("/usr/bin/python3 tests/run/read_maps.py %s/*.vtu", folder).status, 0);
    const table peak = read_table(folder, "peak.vtu.csv"), rms = read_table(folder, "rms.vtu.csv");
    assert_int_equal(peak.rows, 26);
    for (int row = 0; row < peak.rows; row++) {
        assert_near(cell(peak, row, 2), fabs(cos(M_PI * cell(peak, row, 0))), 1e-4);
        assert_near(cell(rms, row, 2), cell(peak, row, 2) / M_SQRT2, 1e-4);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(maps_meet_the_tolerance_with_every_kind_of_step),
        cmocka_unit_test(shots_with_a_start_meet_a_tight_tolerance_after_an_extension),
        cmocka_unit_test(a_checkpoint_with_maps_only_at_the_nodes_goes_on_with_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
