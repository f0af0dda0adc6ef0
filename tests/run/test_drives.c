/* The planner sees every drive, however narrow or brief. */
#include "tests/run/jobs.h"
#include "tests/support/free_space.h"

#define WATER "materials: {default: {density: 1000, speed: 1500}}\ntolerance: 1e-3\n"
#define SEA WATER "mesh: {box: {from: [0, 0], to: [1000, 600]}}\n"

static pdw_job *plan_of(const char *deck) {
    pdw_error error;
    pdw_job *job;
    assert_ok(pdw_job_open(&(pdw_job_options){.deck = write_text("deck.yaml", deck)}, &job, &error));
    return job;
}

static bool holds(const pdw_drive_site *site, double x, double y, double slack) {
    return site->low[0] - slack <= x && x <= site->high[0] + slack && site->low[1] - slack <= y &&
           y <= site->high[1] + slack;
}

/* exp(-(t/width)^2) has the power exp(-(w width)^2/2), whose mean square frequency is 1/width^2; times w, in
 * 2D, it is twice that. */
TEST(narrow_sources_are_found_with_their_widths_and_spectra) {
    const char *gaussians[] = {"exp(-((x-430)^2+(y-310)^2)/0.02)",
                               "exp(-((x-430)*(x-430)+(y-310)*(y-310))/0.02)",
                               "exp(-((x+y-740)^2+(x-y-120)^2)/0.04)"};
    for (int k = 0; k < COUNT(gaussians); k++) {
        pdw_job *job = plan_of(text(SEA "time: {end: 50}\nsources: [{value: '%s*exp(-((t-31)/0.03)^2) - "
                                        "0.2*exp(-((x-700)^2+(y-90)^2)/8 - ((t-2)/0.1)^2)'}]",
                                    gaussians[k]));
        const pdw_drive *drive = &job->plan->drive;
        assert_int_equal(drive->site_count, 2);
        const pdw_drive_site *narrow = &drive->sites[0], *wide = &drive->sites[1];
        assert_true(holds(narrow, 430, 310, -0.4) && !holds(narrow, 431.5, 310, 0) &&
                    holds(wide, 700, 90, -8));
        assert_near(narrow->feature, 0.1, 0.015);
        assert_near(wide->feature, 2, 0.3);
        assert_near(drive->spectrum.typical * 0.03, M_SQRT2, 0.05);
        assert_near(drive->quiet, 31.07, 0.03);
        pdw_job_destroy(&job);
    }
}

TEST(an_aperture_is_found_on_its_own_wall_with_both_edges) {
    pdw_job *job = plan_of(SEA "time: {end: 1}\nboundaries: {top: {type: flux, value: '(abs(x-613) < "
                               "0.01)*exp(-((t-0.3)/0.03)^2) + (y < 500)*sin(1e4*t)'}}");
    const pdw_drive *drive = &job->plan->drive;
    assert_int_equal(drive->site_count, 3);
    assert_true(holds(&drive->sites[0], 612.99, 600, 0) && !holds(&drive->sites[0], 612.98, 600, 0));
    assert_true(isinf(drive->sites[0].feature) && drive->sites[1].feature == 0);
    assert_true(holds(&drive->sites[1], 612.99, 600, 1e-9) && holds(&drive->sites[2], 613.01, 600, 1e-9));
    assert_below(drive->sites[1].high[0] - drive->sites[1].low[0], 1e-6);
    assert_near(drive->spectrum.typical * 0.03, M_SQRT2, 0.05);
    pdw_job_destroy(&job);
}

TEST(the_outline_of_a_shape_is_covered_by_edges) {
    pdw_job *job = plan_of(SEA "time: {end: 1}\nsources: [{shape: 'hypot(x-300, y-200) < 3', wavelet: {type: "
                               "ricker, frequency: 10}}]");
    const pdw_drive *drive = &job->plan->drive;
    for (int angle = 0; angle < 44; angle++) {
        int covers = 0;
        for (const pdw_drive_site *site = drive->sites + 1; site < drive->sites + drive->site_count; site++) {
            covers += holds(site, 300 + 3 * cos(angle), 200 + 3 * sin(angle), 0);
            assert_true(site->feature == 0 && !holds(site, 300, 200, 1));
        }
        assert_true(covers);
    }
    pdw_job_destroy(&job);
}

/* In 1D a source g sends out g/2. */
TEST(a_brief_formula_is_found_in_a_long_run) {
    const char *folder =
        run_deck("mesh: {interval: {from: 0, to: 0.02}}\npml: true\ntime: {end: 3}\nsources: "
                 "[{at: 0.005, wavelet: exp(-((t-2.345)/0.001)^2)}]\nreceivers: [{at: 0.015}]",
                 "");
    const table traces = read_table(folder, "traces.csv");
    double *exact = keep_numbers(traces.rows);
    for (int row = 0; row < traces.rows; row++)
        exact[row] = exp(-pow((cell(traces, row, 0) - 2.355) / 0.001, 2)) / 2;
    assert_below(column_error(traces, 1, exact), 1e-4);
    assert_string_equal(summary_warnings(folder), "[]");
}

TEST(a_narrow_initial_field_is_solved_warned_of_or_refused) {
    const char *line =
        "mesh: {interval: {from: 0, to: 100}}\ninitial: {u: exp(-((x-41.3)/0.01)^2)}\ntime: {end: "
        "0.3}\nexact: (exp(-((x-41.3-t)/0.01)^2) + exp(-((x-41.3+t)/0.01)^2))/2";
    assert_below(summary_number(run_deck(line, ""), "error"), 1e-4);
    assert_non_null(strstr(summary_warnings(run_deck(line, "--set mesh.interval.cells=7")), "space error"));
    assert_ends_with(try_deck("check", "needle",
                              SEA "time: {end: 0.3}\ninitial: {u: exp(-((x-430)^2+(y-310)^2)/2e-6)}", ""),
                     2, "initial.u has detail of length 0.001");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(narrow_sources_are_found_with_their_widths_and_spectra),
        cmocka_unit_test(an_aperture_is_found_on_its_own_wall_with_both_edges),
        cmocka_unit_test(the_outline_of_a_shape_is_covered_by_edges),
        cmocka_unit_test(a_brief_formula_is_found_in_a_long_run),
        cmocka_unit_test(a_narrow_initial_field_is_solved_warned_of_or_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
