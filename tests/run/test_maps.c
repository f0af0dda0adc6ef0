/* `peak` and `rms` meet the tolerance between the nodes, where they have kinks. exact_maps.py has the
 * solution. Maps that cannot meet it say by how much they miss. */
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

#define DUCT                                                                                                 \
    "mesh: {interval: {from: 0, to: 10}}\npml: true\nreceivers: [{at: 9}]\ntolerance: 1e-4\n"                \
    "sources: [{at: 1, wavelet: {type: ricker, frequency: 1}}]\n"

/* A slab of impedance 10, two wavelengths thick at the frequency 1. It then lets all through, but rings long.
 */
#define SLAB "materials: {default: {speed: 1, density: 'x > 4 && x < 6 ? 10 : 1'}}\n"

/* The pressure that a source gives in 1D is half its wavelet, and the receiver is whole wavelengths away.
 * Either H = 1/2 meets the tolerance without a warning, or a warning with these words has a fair figure for
 * the error. */
static void assert_honest(const char *deck, const char *arguments, const char *words) {
    const char *folder = run_deck(deck, arguments), *warnings = summary_warnings(folder);
    const table transfer = read_table(folder, "transfer.csv");
    const double error = hypot(2 * cell(transfer, 0, 1) - 1, 2 * cell(transfer, 0, 2));
    if (!words) {
        assert_string_equal(warnings, "[]");
        assert_below(error, 1e-4);
        return;
    }
    const char *found = strstr(warnings, words);
    require(found, "the error is %g, and no '%s' is in: %s", error, words, warnings);
    const double stated = strtod(found + strlen(words), NULL);
    require(error > 1e-4 && error < 2 * stated && stated < 10 * error, "%g: %s", error, warnings);
}

TEST(a_frequency_far_out_in_the_band_gets_its_error_stated) {
    const char *deck = DUCT "time: {end: 88}\noutput: {frequencies: 2.625}",
               *longer = "--set mesh.interval.to=82 --set receivers.0.at=81";
    assert_honest(deck, longer, "the error may be ");
    assert_honest(deck, text("%s --set output.frequencies=1.5", longer), NULL);
}

TEST(a_receiver_that_still_rings_gets_its_error_stated) {
    const char *deck = DUCT SLAB "time: {end: 80}\noutput: {frequencies: 1}";
    assert_honest(deck, "", "output.frequencies off by ");
    assert_honest(deck, "--set time.end=130", NULL);
}

TEST(a_tone_that_still_grows_gets_its_error_stated) {
    const char *deck = DUCT SLAB "time: {end: 105}\noutput: {frequencies: 1}",
               *tone = "--set sources.0.wavelet.type=tone";
    assert_honest(deck, tone, " on: ");
    assert_honest(deck, text("%s --set time.end=170", tone), NULL);
}

TEST(maps_that_start_after_the_waves_have_left_get_a_warning) {
    const char *deck = DUCT "time: {end: 16}\noutput: {maps: peak, start: 14}";
    assert_non_null(strstr(summary_warnings(run_deck(deck, "")), "output.maps may be off by"));
    assert_string_equal(summary_warnings(run_deck(deck, "--set output.start=8")), "[]");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(maps_meet_the_tolerance_with_every_kind_of_step),
        cmocka_unit_test(shots_with_a_start_meet_a_tight_tolerance_after_an_extension),
        cmocka_unit_test(a_checkpoint_with_maps_only_at_the_nodes_goes_on_with_a_warning),
        cmocka_unit_test(a_frequency_far_out_in_the_band_gets_its_error_stated),
        cmocka_unit_test(a_receiver_that_still_rings_gets_its_error_stated),
        cmocka_unit_test(a_tone_that_still_grows_gets_its_error_stated),
        cmocka_unit_test(maps_that_start_after_the_waves_have_left_get_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
