/* Frequency, peak and RMS maps, radiated far fields, animations and the end by decay. */
#include "tests/support/check.h"
#include "tests/support/runs.h"

#include <complex.h>

/* Writes NAME.csv beside each .vtu or .gif that the shell patterns match. */
static void convert(const char *patterns) {
    const outcome read = shell("/usr/bin/python3 tests/run/read_maps.py %s", patterns);
    require(read.status == 0, "%s", read.err);
}

static void run_into(const char *name, const char *deck, const char *arguments) {
    const outcome run = try_deck("run", name, deck, arguments);
    require(run.status == 0, "%s", run.err);
}

static void assert_says(const char *command, const char *deck, const char *arguments, int status,
                        const char *words) {
    static int count;
    const outcome run = try_deck(command, text("says%d", count++), deck, text(LEAN " %s", arguments));
    require(run.status == status && strstr(run.err, words), "status %d, and no '%s' in: %s", run.status,
            words, run.err);
}

static double complex pair(table t, int row, int column) {
    return cell(t, row, column) + I * cell(t, row, column + 1);
}

/* u = cos(pi x) sin(pi t), whose period is 2. */
static const char *const STANDING = "mesh: {interval: {from: 0, to: 1, cells: 2}, order: 12}\n"
                                    "initial: {v: sin(pi*x)}\n"
                                    "output: {frequencies: [0.37], maps: [peak, rms], pictures: false}\n";

static void assert_standing_maps(const char *folder, double end, double tolerance) {
    const table peak = read_table(folder, "peak.vtu.csv"), rms = read_table(folder, "rms.vtu.csv"),
                map = read_table(folder, "frequencies/0000.vtu.csv");
    assert_string_equal(map.header, "x,y,real,imaginary,modulus");
    assert_int_equal(map.rows, 26);
    const double omega = 2 * M_PI * 0.37;
    const double complex transform =
        (M_PI - cexp(-I * omega * end) * (M_PI * cos(M_PI * end) + I * omega * sin(M_PI * end))) /
        (M_PI * M_PI - omega * omega);
    for (int row = 0; row < map.rows; row++) {
        const double shape = cos(M_PI * cell(map, row, 0));
        assert_near(cell(peak, row, 2), fabs(shape), tolerance);
        assert_near(cell(rms, row, 2), fabs(shape) * sqrt(0.5 - sin(2 * M_PI * end) / (4 * M_PI * end)),
                    tolerance);
        assert_below(cabs(pair(map, row, 2) - shape * transform), tolerance);
        assert_near(cell(map, row, 4), cabs(shape * transform), tolerance);
    }
}

TEST(maps_of_a_standing_wave_are_right_for_long_and_short_steps) {
    static const struct {
        const char *scheme;
        int steps;
        double tolerance;
    } cases[] = {{"pade40", 1, 1e-8}, {"pade32", 2, 1e-9},   {"pade10", 30, 1e-8}, {"pade2", 1000, 1e-3},
                 {"ls7-3", 60, 1e-7}, {"ls2-0", 1000, 1e-5}, {"rk4", 1000, 1e-7},  {"leapfrog", 2000, 1e-4}};
    const char *folders[COUNT(cases)], *patterns = "";
    for (int k = 0; k < COUNT(cases); k++) {
        folders[k] = run_deck(
            text("%stime: {end: 4.3, scheme: %s, steps: %d}", STANDING, cases[k].scheme, cases[k].steps), "");
        patterns = text("%s %s/*.vtu %s/*/*.vtu", patterns, folders[k], folders[k]);
    }
    convert(patterns);
    for (int k = 0; k < COUNT(cases); k++)
        assert_standing_maps(folders[k], 4.3, cases[k].tolerance);
    assert_non_null(strstr(summary_warnings(folders[0]), "plain Fourier transform"));
    assert_non_null(strstr(summary_warnings(folders[0]), "has not died away"));
}

TEST(maps_stop_at_an_end_time_inside_a_step) {
    run_into("cut", STANDING, "--set 'time={end: 2.5, scheme: pade32, dt: 2.5}'");
    run_into("cut", STANDING, "--set 'time={end: 3.2, scheme: pade32, dt: 2.5}' --resume");
    const char *folder = scratch_path("cut");
    assert_near(summary_number(folder, "dt"), 2.5, 0);
    convert(text("%s/*.vtu %s/*/*.vtu", folder, folder));
    assert_standing_maps(folder, 3.2, 1e-8);
}

#define LINE                                                                                                 \
    "mesh: {interval: {from: 0, to: 4, cells: 16}, order: 12}\n"                                             \
    "boundaries: {default: absorbing, left: absorbing}\n"                                                    \
    "receivers: [{name: mic, at: 3.1}]\n"                                                                    \
    "time: {end: 10, tolerance: 1e-9}\n"
#define PULSE "{type: ricker, frequency: 1, amplitude: 7}"

TEST(each_shot_is_divided_by_its_own_wavelet) {
    const char *folder =
        run_deck(LINE "output: {frequencies: [1.5, 0.5]}\n"
                      "shots:\n"
                      "  - {name: a, at: 1, wavelet: " PULSE "}\n"
                      "  - {name: b, at: 2, wavelet: " PULSE "}\n"
                      "  - {name: c, boundaries: {left: exp(-8*(t - 2)^2)}}\n"
                      "  - {name: d, incident: {direction: 1, origin: -1, wavelet: " PULSE "}}\n",
                 "");
    assert_string_equal(summary_warnings(folder), "[]");
    const double distances[] = {2.1, 1.1, 3.1, 4.1}, gains[] = {0.5, 0.5, 0.5, 1};
    for (int shot = 0; shot < 4; shot++) {
        const table transfer = read_table(folder, text("shots/%c/transfer.csv", 'a' + shot));
        assert_string_equal(transfer.header, "frequency,mic_real,mic_imaginary");
        for (int row = 0; row < 2; row++)
            assert_below(cabs(pair(transfer, row, 1) -
                              gains[shot] * cexp(-2 * M_PI * I * (1.5 - row) * distances[shot])),
                         1e-8);
    }
}

/* A rigid end sends the whole pulse back, so the scattered field is that pulse everywhere. */
TEST(maps_are_of_the_scattered_field_on_request) {
    const char *folder = run_deck(LINE "incident: {direction: 1, wavelet: " PULSE "}\n"
                                       "output: {field: scattered, frequencies: 1.2, maps: [peak, rms]}\n",
                                  "--set boundaries.right=rigid --set time.end=12");
    convert(text("%s/*.vtu %s/*/*.vtu", folder, folder));
    const table peak = read_table(folder, "peak.vtu.csv"), rms = read_table(folder, "rms.vtu.csv"),
                map = read_table(folder, "frequencies/0000.vtu.csv");
    assert_int_equal(map.rows, 16 * 13);
    for (int row = 0; row < map.rows; row++) {
        assert_near(cell(peak, row, 2), 7, 7e-7);
        assert_near(cell(rms, row, 2), 7 * sqrt(0.75 / sqrt(2 * M_PI) / 12), 1e-8);
        assert_below(cabs(pair(map, row, 2) - cexp(-2 * M_PI * I * 1.2 * (8 - cell(map, row, 0)))), 1e-8);
    }
}

TEST(a_run_ends_when_the_last_pulse_has_left) {
    const char *deck = LINE "sources: [{at: 1, wavelet: " PULSE "},\n"
                            "          {at: 1, wavelet: {type: ricker, frequency: 1, delay: 15}}]\n";
    const char *folder = run_deck(deck, "--set 'time={end: 100, dt: 0.125, until_decayed: 1e8}'");
    const table energy = read_table(folder, "energy.csv"), traces = read_table(folder, "traces.csv");
    double peak = 0;
    for (int row = 0; row < energy.rows; row++)
        peak = fmax(peak, cell(energy, row, 1));
    const double end = summary_number(folder, "end");
    assert_near(end, 19, 0.5);
    assert_near(cell(energy, energy.rows - 1, 0), end, 0);
    assert_near(cell(traces, traces.rows - 1, 0), end, cell(traces, 1, 0));
    assert_below(cell(energy, energy.rows - 1, 1), 1e-8 * peak);
    assert_below(1e-8 * peak, cell(energy, energy.rows - 2, 1));
    assert_says("run", deck, "--set 'time={end: 4, until_decayed: 1e8}'", 0, "time.end came before");
}

TEST(spectra_of_a_run_that_ends_by_decay_are_complete) {
    const char *folder =
        run_deck(LINE "incident: {direction: 1, wavelet: " PULSE "}\noutput: {frequencies: 1}",
                 "--set time.end=500 --set time.until_decayed=1e-14");
    assert_below(summary_number(folder, "end"), 10);
    assert_below(cabs(pair(read_table(folder, "transfer.csv"), 0, 1) - cexp(-2 * M_PI * I * 3.1)), 1e-8);
    assert_string_equal(summary_warnings(folder), "[]");
}

TEST(frequencies_that_cannot_be_right_are_reported) {
    const char *deck = LINE "sources: {at: 1, wavelet: " PULSE "}\noutput: {frequencies: [1, 4]}";
    assert_says("check", deck, "", 0, "too little power at 1 of output.frequencies: at 4,");
    assert_says("check", deck, "--set output.frequencies=1e9", 2, "far above");
    assert_says("check", deck, "--set 'sources.wavelet=step(t - 20)'", 2,
                "is zero, or not finite, during the run");
    assert_says("run", deck, "--set time.end=4", 0, "has not died away");
}

#define PLANE                                                                                                \
    "mesh: {box: {from: [-2, -2], to: [2, 2], cells: 4}, order: 4}\n"                                        \
    "pml: {thickness: 1, layers: 1, strength: 2}\n"                                                          \
    "time: {end: 1, steps: 4}\n"
#define RADIATOR                                                                                             \
    PLANE "materials: {default: {density: 3, speed: 2}}\n"                                                   \
          "sources: [{at: [0.3, -0.2], wavelet: sin(2*pi*t)*exp(-((t - 4.6)/1.1)^2)}]\n"                     \
          "output: {frequencies: 1, far_field: {angles: 7}}\n"

/* Its field is omega density / 4 times H_0(k r). */
TEST(a_point_source_radiates_evenly) {
    const char *folder =
        run_deck(RADIATOR, "--set mesh.order=12 --set 'pml={thickness: 1.5, layers: 2, strength: 3}' "
                           "--set 'time={end: 12, tolerance: 1e-7}'");
    const table far = read_table(folder, "far_field.csv");
    assert_string_equal(far.header, "frequency,angle,real,imaginary,modulus");
    assert_int_equal(far.rows, 7);
    for (int row = 0; row < far.rows; row++) {
        const double angle = 2 * M_PI * row / 7, k = M_PI;
        const double complex exact = 2 * M_PI * 3 / 4 * sqrt(2 / (M_PI * k)) *
                                     cexp(I * (M_PI / 4 + k * (0.3 * cos(angle) - 0.2 * sin(angle))));
        assert_below(cabs(pair(far, row, 2) / exact - 1), 1e-6);
    }
}

TEST(a_far_field_without_meaning_is_refused) {
    static const char *const cases[][2] = {
        {"pml=null", "reflects"},
        {"pml.sides=[left, right, top]", "reflects"},
        {"materials.default.speed=2 + 0.1*y", "the medium changes"},
        {"materials.default.density=3 + (x > 1)", "the medium changes"},
        {"materials.default.q=50", "the medium attenuates"},
        {"sources.0.at=[1.5, 0]", "a point source lies"},
        {"sources.0.at=[2.5, 0]", "a point source lies"},
        {"sources.1={shape: exp(-x^2 - y^2), wavelet: t^4}", "reaches into the outermost"},
        {"sources.1={value: exp(-x^2 - y^2)*t^4}", "reaches into the outermost"},
        {"initial.u=exp(-x^2)", "reaches into the outermost"},
        {"pml=null' --set 'boundaries.default={type: absorbing, value: t^4}", "from outside"},
        {"pml.sides=[top, bottom]' --set 'boundaries.left=periodic", "periodic"}};
    for (int k = 0; k < COUNT(cases); k++)
        assert_says("check", RADIATOR, text("--set '%s'", cases[k][0]), 2, cases[k][1]);
    assert_says("check", LINE "output: {frequencies: 1, far_field: true}", "", 2, "2D");
}

TEST(outputs_beyond_the_memory_are_refused) {
    const char *deck = PLANE "shots: {from: [0, 0], to: [1, 0], count: 2000, wavelet: " PULSE "}\n";
    assert_says("check", deck, "--set output.animation.frames=10000", 2, "frames do not fit in memory");
    const char *list = "1";
    for (int k = 2; k <= 1000; k++)
        list = text("%s,%d", list, k);
    assert_says("check", deck, text("--set mesh.order=20 --set 'output.frequencies=[%s]'", list), 2,
                "output.frequencies and output.maps need");
}

TEST(an_animation_shows_the_pulse_moving_evenly) {
    const char *folder = run_deck("mesh: {box: {from: [0, 0], to: [12, 2], cells: [12, 1]}}\n"
                                  "pml: {sides: [left, right]}\n"
                                  "incident: {angle: 0, wavelet: {type: gaussian, frequency: 0.6}}\n"
                                  "time: {end: 12, scheme: pade20, steps: 7}\n"
                                  "output: {animation: {frames: 7}}\n",
                                  "");
    convert(text("%s/field.gif", folder));
    const table frames = read_table(folder, "field.gif.csv");
    assert_int_equal(frames.rows, 7);
    const double stride = cell(frames, 3, 0) - cell(frames, 2, 0);
    assert_below(50, stride);
    for (int row = 4; row < frames.rows; row++)
        assert_near(cell(frames, row, 0) - cell(frames, row - 1, 0), stride, 2);
}

static void assert_same_files(const char *one, const char *other, const char *also_skipped) {
    const outcome compared = shell("diff -r -x .padewave -x summary.json -x checkpoint.h5 %s '%s' '%s'",
                                   also_skipped, scratch_path(one), scratch_path(other));
    require(compared.status == 0, "%s%s", compared.out, compared.err);
}

TEST(resumed_runs_write_the_same_files) {
    const char *deck =
        PLANE "shots: [{at: [0, 0], wavelet: " PULSE "}, {incident: {angle: 20, wavelet: " PULSE "}}]\n"
              "receivers: {at: [1, 1]}\n"
              "output: {frequencies: [1, 0.5], far_field: true, maps: [peak, rms], sample: 0.1,\n"
              "         animation: {frames: 2}, field: scattered, pictures: false}\n";
    run_into("straight", deck, "--set 'time={end: 5, dt: 0.25}'");
    run_into("once", deck, "--set 'time={end: 2, dt: 0.25}'");
    run_into("once", deck, "--set 'time={end: 5, dt: 0.25}' --resume");
    run_into("twice", deck, "--set 'time={end: 2, dt: 0.25}'");
    run_into("twice", deck, "--set 'time={end: 4.1, dt: 0.25}' --resume");
    run_into("twice", deck, "--set 'time={end: 5, dt: 0.25}' --resume");
    assert_same_files("once", "twice", "");
    assert_same_files("once", "straight", "-x field.gif");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(maps_of_a_standing_wave_are_right_for_long_and_short_steps),
        cmocka_unit_test(maps_stop_at_an_end_time_inside_a_step),
        cmocka_unit_test(each_shot_is_divided_by_its_own_wavelet),
        cmocka_unit_test(maps_are_of_the_scattered_field_on_request),
        cmocka_unit_test(a_run_ends_when_the_last_pulse_has_left),
        cmocka_unit_test(spectra_of_a_run_that_ends_by_decay_are_complete),
        cmocka_unit_test(frequencies_that_cannot_be_right_are_reported),
        cmocka_unit_test(a_point_source_radiates_evenly),
        cmocka_unit_test(a_far_field_without_meaning_is_refused),
        cmocka_unit_test(outputs_beyond_the_memory_are_refused),
        cmocka_unit_test(an_animation_shows_the_pulse_moving_evenly),
        cmocka_unit_test(resumed_runs_write_the_same_files),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
