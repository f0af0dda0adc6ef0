/* Drives that go on. In 1D, between absorbing walls, a source g at x0 gives u = g(t - |x - x0|) / 2. */
#include "api/job.h"
#include "tests/support/check.h"
#include "tests/support/runs.h"

#include <complex.h>

#define RAMP "(1+erf(t-6))/2"
#define TONE "3*sin(2*pi*0.9*t)*" RAMP

static pdw_job *solve_drives(const char *drives, double end, const char *output) {
    const char *deck =
        text("mesh: {interval: {from: 0, to: 6, cells: 12}, order: 14}\nboundaries: {default: absorbing}\n"
             "receivers: [{at: 5.3}]\ntolerance: 1e-6\n%s\ntime: {end: %g}\noutput: {%s}",
             drives, end, output);
    pdw_error error;
    pdw_job *job;
    assert_ok(pdw_job_open(&(pdw_job_options){.deck = write_text("deck.yaml", deck),
                                              .command = "run",
                                              .folder = scratch_path("out")},
                           &job, &error));
    assert_ok(pdw_job_start(job, &error));
    while (!pdw_solution_is_done(job->solution))
        assert_ok(pdw_job_step(job, 0, &error));
    assert_ok(pdw_job_finish(job, &error));
    return job;
}

static pdw_job *solve(const char *wavelet, double end, const char *output) {
    return solve_drives(text("sources: [{at: 1, wavelet: '%s'}]", wavelet), end, output);
}

static const double *result(const pdw_job *job, const char *name) {
    return pdw_arrays_values(job->solution->results, name, NULL, NULL);
}

static void assert_transfer(const pdw_job *job, int f, double frequency, double complex at_source) {
    const double *found = result(job, "transfer") + 2 * f;
    assert_below(cabs(found[0] + I * found[1] - at_source / 2 * cexp(-2 * M_PI * I * frequency * 4.3)), 1e-6);
}

static void assert_amplitude(const pdw_job *job, int f, double frequency, double complex at_source) {
    assert_transfer(job, f, frequency, at_source);
    require(job->warnings.count == 0, "%s", job->warnings.text[0]);
}

TEST(a_ramped_tone_gives_its_steady_amplitude_and_rms) {
    for (int divides = 0; divides < 2; divides++) {
        pdw_job *job = solve(
            TONE, 27.1,
            text("pictures: false, frequencies: [0.9], maps: [rms], divide: %s", divides ? "true" : "false"));
        assert_amplitude(job, 0, 0.9, divides ? 1 : -3 * I);
        for (size_t k = 0; k < pdw_plan_field_size(job->plan); k++)
            assert_near(result(job, "rms")[k], 1.5 / M_SQRT2, 2e-6);
        pdw_job_destroy(&job);
    }
}

TEST(tones_are_fitted_together_and_a_peak_is_found_from_the_start_time_on) {
    pdw_job *job = solve(TONE "+cos(2*pi*0.7*t)*" RAMP, 27,
                         "pictures: false, frequencies: [0.9, 0.7], divide: false, start: 19.3");
    assert_amplitude(job, 0, 0.9, -3 * I);
    assert_amplitude(job, 1, 0.7, 1);
    pdw_job_destroy(&job);
    job = solve("8*exp(-(t-6)^2)+exp(-(t-20)^2)", 30, "pictures: false, maps: [peak], start: 16.1");
    for (size_t k = 0; k < pdw_plan_field_size(job->plan); k++)
        assert_near(result(job, "peak")[k], 0.5, 1e-3);
    pdw_job_destroy(&job);
}

TEST(a_pulse_beside_a_tone_is_not_its_divisor_and_keeps_its_own_shot_whole) {
    const char *pulse = "{at: 1, wavelet: {type: ricker, frequency: 0.6}}",
               *tone = "{at: 1, wavelet: '" TONE "'}";
    const char *drives[] = {text("sources: [%s, %s]", pulse, tone),
                            text("shots: [{sources: [%s]}, {sources: [%s]}]", pulse, tone)};
    for (int k = 0; k < COUNT(drives); k++) {
        pdw_job *job = solve_drives(drives[k], 40, "pictures: false, frequencies: [0.9]");
        assert_transfer(job, 0, 0.9, 1);
        pdw_job_destroy(&job);
    }
}

TEST(what_is_not_steady_gets_a_true_warning) {
    const struct {
        const char *wavelet;
        double end;
        const char *output, *words;
    } cases[] = {{TONE, 13, "frequencies: [0.9]", "is not at output.frequencies"},
                 {TONE, 13, "maps: [rms]", "comes or goes"},
                 {TONE, 27, "frequencies: [0.9, 0.7]", "give output.start for steady amplitudes"},
                 {"sin(0.1*t^2)*" RAMP, 20, "maps: [rms]", "`rms` is the mean from t = 0"}};
    for (int k = 0; k < COUNT(cases); k++) {
        pdw_job *job = solve(cases[k].wavelet, cases[k].end, text("pictures: false, %s", cases[k].output));
        require(strstr(summary_warnings(scratch_path("out")), cases[k].words), "%s",
                summary_warnings(scratch_path("out")));
        pdw_job_destroy(&job);
    }
    const char *deck = scratch_path("deck.yaml");
    assert_non_null(strstr(try_deck("run", "late", deck, "--set output.start=20").err, "before time.end"));
    assert_non_null(
        strstr(try_deck("run", "close", deck, "--set 'output={start: 15, frequencies: [1, 1.001]}'").err,
               "too short"));
}

/* The first run ends before the field is steady. The later windows hold whole periods after each checkpoint.
 */
TEST(an_extended_run_takes_its_steady_outputs_anew) {
    const char *deck =
        "mesh: {interval: {from: 0, to: 6, cells: 12}, order: 14}\nboundaries: {default: absorbing}\n"
        "sources: {at: 1, wavelet: {type: tone, frequency: 0.9, amplitude: 3}}\nreceivers: {at: 5.3}\n"
        "time: {end: 14, scheme: pade16, dt: 0.5}\ntolerance: 1e-6\n"
        "output: {frequencies: [0.9], divide: false, maps: [rms], pictures: false, grid: {size: 2}}\n";
    assert_non_null(strstr(try_deck("run", "longer", deck, "").err, "not steady"));
    for (int k = 0; k < 2; k++) {
        const outcome run = try_deck("run", "longer", deck,
                                     k ? "--resume --set time.end=29.3" : "--resume --set time.end=27");
        require(run.status == 0 && !strstr(run.err, "warning"), "%s", run.err);
        const table found = read_table(scratch_path("longer"), "transfer.csv");
        assert_below(cabs(cell(found, 0, 1) + I * cell(found, 0, 2) - 1.5 * cexp(-2 * M_PI * I * 0.9 * 4.3)),
                     1e-6);
        size_t size;
        const char *map = read_file(scratch_path("longer/rms.npy"), &size);
        double last;
        memcpy(&last, map + size - sizeof last, sizeof last);
        assert_near(last, 1.5 / M_SQRT2, 2e-6);
    }
    assert_non_null(
        strstr(try_deck("run", "longer", deck, "--resume --set time.end=29.6").err, "over whole periods"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_ramped_tone_gives_its_steady_amplitude_and_rms),
        cmocka_unit_test(tones_are_fitted_together_and_a_peak_is_found_from_the_start_time_on),
        cmocka_unit_test(a_pulse_beside_a_tone_is_not_its_divisor_and_keeps_its_own_shot_whole),
        cmocka_unit_test(what_is_not_steady_gets_a_true_warning),
        cmocka_unit_test(an_extended_run_takes_its_steady_outputs_anew),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
