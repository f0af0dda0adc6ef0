/* Fields on regular grids, and sounds in and out. read_grids.py has the exact solutions. */
#include "padewave.h"
#include "tests/support/check.h"
#include "tests/support/runs.h"

static void assert_python(const char *check, const char *folder) {
    const outcome result = shell("/usr/bin/python3 tests/run/read_grids.py %s '%s'", check, folder);
    require(result.status == 0, "%s", result.err);
}

static void assert_refused(const char *deck, const char *arguments, const char *words) {
    const outcome result = try_deck("check", "bad", deck, text(LEAN " %s", arguments));
    require(result.status == 2 && strstr(result.err, words), "'%s' is not in: %s", words, result.err);
}

TEST(every_field_of_a_ring_is_on_the_grid_also_after_resuming) {
    const char *deck =
        "mesh:\n  box: {from: [-8, -8], to: [8, 8]}\n  shapes:\n"
        "    - {name: wall, rectangle: {from: [-8, -8], to: [8, 8]}, hole: true}\n"
        "    - {name: default, circle: {centre: [0, 0], radius: 7.015586669815619}}\n"
        "    - {name: wall, circle: {centre: [0, 0], radius: 3.8317059702075125}, hole: true}\n"
        "shots: [{name: one, initial: {u: j0(hypot(x, y))}}, {name: two, initial: {u: -2*j0(hypot(x, y))}}]\n"
        "time: {end: 2*pi, scheme: pade12, dt: pi/2}\ntolerance: 1e-6\n"
        "output: {snapshots: {every: 2.5}, maps: [peak, rms], frequencies: [0.5/pi, 0.25/pi], pictures: "
        "false,\n"
        "         grid: {from: [-7.5, 7.5], to: [7.5, -2.5], spacing: [0.4, 0.7]}}\n";
    for (int k = 0; k < 2; k++) {
        const outcome result = try_deck("run", "ring", deck, k ? "--resume" : "--set time.end=pi");
        require(result.status == 0, "%s", result.err);
    }
    assert_python("check_ring", scratch_path("ring"));
}

static const char LINE[] = "mesh: {interval: {from: 0, to: 3, cells: 3}, order: 12}\n"
                           "initial: {u: cos(pi*x)}\ntime: {end: 0.75, scheme: pade12, steps: 2}\n"
                           "output: {snapshots: {times: [0.25]},\n  grid: {from: -1, to: 3, size: 41}}\n";

static pdw_status solve_line(pdw_arrays **results, pdw_error *error) {
    PDW_SCOPED(pdw_problem_destroy) pdw_problem *problem = NULL;
    PDW_TRY(pdw_problem_create(LINE, NULL, &problem, error));
    return pdw_problem_run(problem, NULL, false, results, error);
}

TEST(a_line_has_its_grid_among_the_results) {
    pdw_error error;
    PDW_SCOPED(pdw_arrays_destroy) pdw_arrays *results = NULL;
    assert_ok(solve_line(&results, &error));
    int rank;
    const size_t *shape;
    const double *x = pdw_arrays_values(results, "grid_x", NULL, NULL),
                 *u = pdw_arrays_values(results, "grid_field", NULL, NULL),
                 *early = pdw_arrays_values(results, "grid_snapshots", &rank, &shape);
    assert_true(rank == 3 && shape[2] == 41 && !pdw_arrays_values(results, "grid_y", NULL, NULL));
    for (int k = 0; k < 41; k++) {
        assert_near(x[k], k / 10.0 - 1, 1e-15);
        assert_int_equal(isnan(u[k]) != 0, k < 10);
        if (k >= 10)
            assert_below(hypot(u[k] + cos(M_PI * x[k]) / M_SQRT2, early[k] - cos(M_PI * x[k]) / M_SQRT2),
                         1e-6);
    }
    assert_refused(LINE, "--set output.grid.to=-0.5", "bad.yaml:5: no point of output.grid");
    assert_refused(LINE, "--set 'output.grid={spacing: 1e-12}'", "raise output.grid.spacing");
    assert_refused(LINE, "--set output.grid.to=null", "bad.yaml:5: output.grid: needs both");
}

TEST(a_sound_goes_in_and_comes_out_delayed) {
    assert_python("make_sounds", scratch_path(""));
    const char *deck =
        "mesh: {interval: {from: 0, to: 3}}\nmaterials: {default: {density: 1.2, speed: 343}}\n"
        "boundaries: {default: absorbing}\nsources: [{at: 0.5, wavelet: {file: mono.wav, amplitude: 2}}]\n"
        "receivers: [{at: 1.5, velocity: true}, {at: 2.5}]\ntime: {end: 0.03}\ntolerance: 1e-3\n"
        "output: {sample: 1/44100, formats: [wav]}\n";
    assert_python("check_sound", run_deck(deck, ""));
    assert_python(
        "check_sound",
        run_deck(deck, "--set sources.0.wavelet.file=stereo.WAV --set sources.0.wavelet.columns=2"));
    write_text("text.wav", "0 1\n1 2\n2 3\n3 4\n");
    write_bytes("cut.wav", read_file(scratch_path("mono.wav"), NULL), 30);
    static const char *const cases[][2] = {
        {"sources.0.wavelet.file=stereo.WAV", "bad.yaml:4: sources.0.wavelet: the table has 2 columns"},
        {"sources.0.wavelet.file=text.wav", "text.wav: this is not a WAV file"},
        {"sources.0.wavelet.file=cut.wav", "cut.wav: the WAV file is damaged"},
        {"sources.0.wavelet.file=nan.wav", "sample 0 of channel 1 is not finite"},
        {"output.sample=3e-5", "bad.yaml:8: a WAV file needs a whole number"}};
    for (int k = 0; k < COUNT(cases); k++)
        assert_refused(deck, text("--set %s", cases[k][0]), cases[k][1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_field_of_a_ring_is_on_the_grid_also_after_resuming),
        cmocka_unit_test(a_line_has_its_grid_among_the_results),
        cmocka_unit_test(a_sound_goes_in_and_comes_out_delayed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
