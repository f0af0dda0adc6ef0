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

#define OPEN SEA "pml: true\ntime: {end: 0.8}\n"
#define RICKER_AT(x, y, amplitude)                                                                           \
    "{at: [" #x ", " #y "], wavelet: {type: ricker, frequency: 10, amplitude: " #amplitude "}}"

/* The sum of sources {x, y, amplitude} in free space. */
static double error_against(const char *folder, int column, double x, double y, int count,
                            const double sources[][3]) {
    const table traces = read_table(folder, "traces.csv");
    double *exact = keep_numbers(traces.rows);
    for (int k = 0; k < count * traces.rows; k++) {
        const double *s = sources[k % count];
        exact[k / count] += s[2] * free_space_pressure((pulse){RICKER, 10, 0.18}, 1000, 1500,
                                                       hypot(x - s[0], y - s[1]), cell(traces, k / count, 0));
    }
    return column_error(traces, column, exact);
}

/* The pressure is density / (2 pi) times the integral of g'(t - r cosh(s) / c) over s > 0. */
TEST(a_step_is_sized_for_its_edge) {
    const char *folder = run_deck(
        OPEN
        "sources: [{at: [430, 310], wavelet: 0.5+0.5*erf((t-0.15)/0.03)}]\nreceivers: [{at: [830, 310]}]",
        "--set tolerance=1e-2");
    const table traces = read_table(folder, "traces.csv");
    double *exact = keep_numbers(traces.rows);
    for (int row = 0; row < traces.rows; row++)
        for (int k = 0; k < 400; k++)
            exact[row] +=
                0.01 * 1000 / (2 * M_PI) / (0.03 * sqrt(M_PI)) *
                exp(-pow((cell(traces, row, 0) - 0.15 - 400 * cosh(0.01 * (k + 0.5)) / 1500) / 0.03, 2));
    assert_below(column_error(traces, 1, exact), 1e-2);
    assert_string_equal(summary_warnings(folder), "[]");
}

TEST(the_ghosts_of_a_soft_wall_are_allowed_for) {
    const char *folder = run_deck(OPEN "boundaries: {top: soft}\nsources: [" RICKER_AT(
                                      430, 594, 1) "]\nreceivers: [{at: [830, 595]}, {at: [700, 300]}]",
                                  "--set 'pml={sides: [left, right, bottom]}'");
    const double images[][3] = {{430, 594, 1}, {430, 606, -1}};
    assert_below(error_against(folder, 1, 830, 595, 2, images), 1e-3);
    assert_below(error_against(folder, 2, 700, 300, 2, images), 1e-3);
    assert_string_equal(summary_warnings(folder), "[]");
}

static void assert_warns(const char *folder, const char *words) {
    require(strstr(summary_warnings(folder), words), "'%s' is not in %s", words, summary_warnings(folder));
}

TEST(a_trace_near_a_null_is_named_and_the_others_are_right) {
    const char *folder =
        run_deck(OPEN "sources: [" RICKER_AT(430, 310, 1) ", " RICKER_AT(
                     430, 344, -1) "]\nreceivers: [{name: quiet, at: [830, 327.2]}, {at: [600, 550]}]",
                 "");
    assert_warns(folder, "cannot be vouched for in 1 trace: 'quiet' has");
    assert_warns(folder, "verify: true");
    assert_below(error_against(folder, 2, 600, 550, 2, (double[][3]){{430, 310, 1}, {430, 344, -1}}), 1e-3);
}

/* Four sources give the third derivative of a Gaussian; in 1D each sends out half its wavelet. */
TEST(a_trace_of_higher_frequencies_than_its_drive_is_named) {
    const double amplitudes[] = {1, -3, 3, -1};
    const char *deck =
        "mesh: {interval: {from: 0, to: 20}}\ntime: {end: 18}\nreceivers: [{name: far, at: 19}]\n"
        "boundaries: {default: absorbing}\nsources:\n";
    for (int k = 0; k < 4; k++)
        deck = text("%s- {at: %g, wavelet: {type: gaussian, frequency: 1, amplitude: %g}}\n", deck,
                    8 + 0.15 * k, amplitudes[k]);
    const char *folder = run_deck(deck, "");
    const table traces = read_table(folder, "traces.csv");
    double *exact = keep_numbers(traces.rows);
    for (int k = 0; k < 4 * traces.rows; k++)
        exact[k / 4] +=
            amplitudes[k % 4] / 2 * exp(-pow(M_PI * (cell(traces, k / 4, 0) - 12.8 + 0.15 * (k % 4)), 2));
    assert_below(1e-4, column_error(traces, 1, exact));
    assert_warns(folder, "'far' has higher frequencies than its drive");
}

TEST(an_unreached_receiver_is_listed_and_warned_of_unless_it_is_in_a_gather) {
    static const char deck[] =
        "mesh: {interval: {from: 0, to: 20}}\ntime: {end: 12}\nsources: [{at: 1, wavelet: {type: "
        "ricker, frequency: 1}}]\nreceivers: [{name: far, at: 19}%s]";
    assert_warns(run_deck(text(deck, ", {at: 5}"), ""), "'far' has hardly been reached");
    const char *folder = run_deck(text(deck, ", {at: 5}, {at: 6}, {at: 7}, {at: 8}"), "");
    assert_string_equal(summary_warnings(folder), "[]");
    const char *list = strstr(read_file(text("%s/summary.json", folder), NULL), "\"unreached\"");
    assert_true(strstr(list, "far") && strstr(list, "far") < strchr(list, ']') &&
                strchr(list, ']') < strchr(list, ','));
}

TEST(drives_that_do_nothing_and_receivers_on_sources_are_warned_of) {
    const char *brief = "--set time.end=0.2 --set tolerance=0.1";
    const char *soft = run_deck(SEA "boundaries: {top: soft}\nsources: [" RICKER_AT(430, 600, 1) "]", brief);
    assert_warns(soft, "does nothing");
    assert_warns(soft, "the field is zero throughout the run");
    assert_warns(
        run_deck(SEA "sources: [{shape: 'x > 2000', wavelet: {type: ricker, frequency: 10}}]", brief),
        "zero throughout");
    assert_warns(run_deck(SEA "sources: [" RICKER_AT(430, 310, 1) "]\nreceivers: [{at: [430, 310]}]", brief),
                 "lies on the point source");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(narrow_sources_are_found_with_their_widths_and_spectra),
        cmocka_unit_test(an_aperture_is_found_on_its_own_wall_with_both_edges),
        cmocka_unit_test(the_outline_of_a_shape_is_covered_by_edges),
        cmocka_unit_test(a_brief_formula_is_found_in_a_long_run),
        cmocka_unit_test(a_narrow_initial_field_is_solved_warned_of_or_refused),
        cmocka_unit_test(a_step_is_sized_for_its_edge),
        cmocka_unit_test(the_ghosts_of_a_soft_wall_are_allowed_for),
        cmocka_unit_test(a_trace_near_a_null_is_named_and_the_others_are_right),
        cmocka_unit_test(a_trace_of_higher_frequencies_than_its_drive_is_named),
        cmocka_unit_test(an_unreached_receiver_is_listed_and_warned_of_unless_it_is_in_a_gather),
        cmocka_unit_test(drives_that_do_nothing_and_receivers_on_sources_are_warned_of),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
