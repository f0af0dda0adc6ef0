/* Shots, receivers, and the trace files that other programs read. */
#include "tests/support/check.h"
#include "tests/support/runs.h"

static const char *const SCHEMES[] = {"--set time.scheme=pade10 --set time.steps=40",
                                      "--set time.scheme=ls7-2 --set time.steps=60"};

/* The sizes that a run would take from all of its shots together are given. */
#define SEA_FLOOR                                                                                            \
    "mesh: {box: {from: [0, -2], to: [3, 0], cells: [3, 2]}, order: 6}\n"                                    \
    "materials: {default: {density: 'y > -1 ? 1 : 2 + x/3', speed: 1.5 - y/2 + sin(2*x)/4, q: 15 + 9*x}}\n"  \
    "attenuation: {band: [0.05, 5]}\n"                                                                       \
    "pml: {sides: [right, bottom], layers: 1, thickness: 1, strength: 2}\n"                                  \
    "boundaries: {top: dirichlet, left: {type: impedance, impedance: 4}}\n"                                  \
    "time: {end: 7}\noutput: {sample: 0.05}\n"

#define RECEIVERS "receivers: [{at: [2.6, -1.7], velocity: true}, {at: [0.3, -0.2]}]\n"
#define RICKER "{type: ricker, frequency: 0.6}"

static table shot_traces(const char *run, const char *shot) {
    return read_table(run, text("shots/%s/traces.csv", shot));
}

TEST(each_kind_of_shot_equals_its_single_run) {
    const struct {
        const char *in_shot, *alone;
    } drives[] = {
        {"at: [1.3, -0.4], wavelet: " RICKER, "sources={at: [1.3, -0.4], wavelet: " RICKER "}"},
        {"sources: {shape: exp(-9*((x-2)^2 + (y+1)^2)), wavelet: " RICKER "}",
         "sources={shape: exp(-9*((x-2)^2 + (y+1)^2)), wavelet: " RICKER "}"},
        {"boundaries: {top: exp(-4*(t-3)^2 - 9*(x-1)^2)}",
         "boundaries.top={type: dirichlet, value: exp(-4*(t-3)^2 - 9*(x-1)^2)}"},
        {"boundaries: {left: {value: " RICKER "}}", "boundaries.left.value=" RICKER},
        {"initial: {u: exp(-20*((x-1)^2 + (y+1)^2))}", "initial.u=exp(-20*((x-1)^2 + (y+1)^2))"},
        {"initial: {v: [exp(-20*((x-2)^2 + (y+1)^2)), 0]}", "initial.v=[exp(-20*((x-2)^2 + (y+1)^2)), 0]"}};
    const char *deck = SEA_FLOOR RECEIVERS "shots:\n";
    for (int shot = 0; shot < COUNT(drives); shot++)
        deck = text("%s  - {%s}\n", deck, drives[shot].in_shot);
    for (int k = 0; k < COUNT(SCHEMES); k++) {
        const char *together = run_deck(deck, SCHEMES[k]);
        for (int shot = 0; shot < COUNT(drives); shot++) {
            const char *alone =
                run_deck(SEA_FLOOR RECEIVERS, text("%s --set '%s'", SCHEMES[k], drives[shot].alone));
            const char *files[] = {"traces.csv", "energy.csv"};
            for (int f = 0; f < COUNT(files); f++)
                assert_below(table_distance(read_table(together, text("shots/shot_%d/%s", shot, files[f])),
                                            read_table(alone, files[f])),
                             1e-12);
        }
    }
}

/* 19 shots fill two blocks of vector lanes and part of a third. */
TEST(a_line_of_shots_equals_single_runs_at_its_points) {
    const char *line =
        "--set 'shots={name: gun, from: [0.2, -0.3], to: [2, -1.2], count: 19, wavelet: " RICKER "}'";
    for (int k = 0; k < COUNT(SCHEMES); k++) {
        const char *together = run_deck(SEA_FLOOR RECEIVERS, text("%s %s --threads 2", SCHEMES[k], line));
        for (int shot = 0; shot < 19; shot += 9) {
            const char *alone =
                run_deck(SEA_FLOOR RECEIVERS, text("%s --set 'sources={at: [%g, %g], wavelet: " RICKER "}'",
                                                   SCHEMES[k], 0.2 + 0.1 * shot, -0.3 - 0.05 * shot));
            assert_below(
                table_distance(shot_traces(together, text("gun_%d", shot)), read_table(alone, "traces.csv")),
                1e-12);
        }
    }
}

TEST(swapping_source_and_receiver_gives_the_same_trace) {
    const char *deck = SEA_FLOOR "shots: [{name: a, at: &a [0.4, -0.3], wavelet: &w " RICKER "},\n"
                                 "        {name: b, at: &b [2.7, -1.6], wavelet: *w}]\n"
                                 "receivers: [{at: *a}, {at: *b}]\n";
    for (int k = 0; k < COUNT(SCHEMES); k++) {
        const char *run = run_deck(deck, SCHEMES[k]);
        const table from_a = shot_traces(run, "a"), from_b = shot_traces(run, "b");
        double *b_to_a = keep_numbers(from_b.rows);
        for (int row = 0; row < from_b.rows; row++)
            b_to_a[row] = cell(from_b, row, 1);
        assert_below(column_error(from_a, 2, b_to_a), 1e-12);
    }
}

/* The example as it stands has the published error of 1%; the traces are compared on a shorter run. */
TEST(two_shots_are_the_parts_of_a_complex_drive) {
    const char *deck = "examples/pulse_complex.yaml";
    assert_near(summary_number(run_deck(deck, ""), "error"), 0.01, 1e-4);
    const char *run =
        run_deck(deck, "--set 'mesh.interval={from: 0, to: 100, cells: 100}' --set receivers.0.at=30 "
                       "--set 'time={end: 190, scheme: ls9-2, steps: 1900}'");
    const table real = shot_traces(run, "real"), imaginary = shot_traces(run, "imaginary");
    for (int row = 0; row < real.rows; row++) {
        const double t = cell(real, row, 0) - 30, envelope = exp2(-pow((t - 100) / 10, 2));
        assert_near(cell(real, row, 1), envelope * cos(2 * M_PI * t), 1e-7);
        assert_near(cell(imaginary, row, 1), -envelope * sin(2 * M_PI * t), 1e-7);
    }
}

TEST(receivers_from_a_table_are_those_of_a_list) {
    write_text("stations.csv", "y,name,x\n-1.7,deep,2.6\n-0.2,shallow,0.3\n");
    const char *deck = SEA_FLOOR "sources: {at: [1.3, -0.4], wavelet: " RICKER "}\n";
    const table listed = read_table(run_deck(text("%sreceivers: [{at: [2.6, -1.7], velocity: true}, "
                                                  "{at: [0.3, -0.2], velocity: true}]\n",
                                                  deck),
                                             SCHEMES[0]),
                                    "traces.csv");
    const table read =
        read_table(run_deck(text("%sreceivers: {file: stations.csv, velocity: true}\n", deck), SCHEMES[0]),
                   "traces.csv");
    assert_string_equal(read.header, "t,deep,deep_vx,deep_vy,shallow,shallow_vx,shallow_vy");
    assert_below(table_distance(read, listed), 0);
}

/* In a plane wave the particles move along its direction, at the pressure over density times speed. The
 * deck's v is minus that. A uniform flow rides on top. */
TEST(the_particle_velocity_follows_the_wave_from_an_initial_v) {
    const char *deck =
        "constants: {z: 3*2, a: 2*pi/4, b: -2*pi/3}\n"
        "mesh: {box: {from: [0, 0], to: [4, 3], cells: 2}, order: 12}\n"
        "materials: {default: {density: 3, speed: 2}}\n"
        "boundaries: {left: periodic, bottom: periodic}\n"
        "initial: {u: cos(a*x + b*y), v: [-0.6*cos(a*x + b*y)/z - 0.1, 0.8*cos(a*x + b*y)/z]}\n"
        "receivers: {at: [1.3, 2.2], velocity: true}\ntime: {end: 2}\n";
    for (int k = 0; k < COUNT(SCHEMES); k++) {
        const table traces = read_table(run_deck(deck, SCHEMES[k]), "traces.csv");
        for (int row = 0; row < traces.rows; row++) {
            const double u = cos(2 * M_PI * (1.3 / 4 - 2.2 / 3 - 2 * cell(traces, row, 0) / 2.4));
            assert_near(cell(traces, row, 1), u, 1e-7);
            assert_near(cell(traces, row, 2), 0.6 * u / 6 + 0.1, 1e-8);
            assert_near(cell(traces, row, 3), -0.8 * u / 6, 1e-8);
        }
    }
}

static const char SURVEY[] = "mesh: {box: {from: [0, -150], to: [300, 0], cells: [3, 2]}, order: 6}\n"
                             "materials: {default: {density: 1000, speed: 1500}}\n"
                             "shots: {name: gun, from: [100, -20], to: [200.5, -20], count: 3, wavelet: "
                             "{type: ricker, frequency: 10}}\n"
                             "receivers: [{at: [30.5, -10], velocity: true}, {at: [270, -112.25]}]\n"
                             "time: {end: 0.4}\noutput: {sample: 0.0025, formats: [npy, segy]}\n";

TEST(numpy_and_segyio_read_the_traces_of_every_shot) {
    const outcome reading =
        shell("/usr/bin/python3 tests/run/outside.py check_survey '%s'", run_deck(SURVEY, ""));
    require(reading.status == 0, "%s", reading.err);
}

TEST(samples_that_segy_cannot_hold_are_refused_before_the_folder_is_made) {
    const char *settings[] = {"output.sample=1/3000", "output.sample=0.04", "output.sample=5e-7",
                              "time.end=100"};
    const char *commands[] = {"run", "check"};
    for (int k = 0; k < 2 * COUNT(settings); k++) {
        const outcome run = try_deck(commands[k % 2], "refused", SURVEY, text("--set %s", settings[k / 2]));
        assert_int_equal(run.status, 2);
        require(strstr(run.err, "SEG-Y") && strstr(run.err, "refused.yaml:6"), "%s", run.err);
        assert_int_not_equal(shell("test -e '%s'", scratch_path("refused")).status, 0);
    }
}

TEST(the_survey_example_draws_a_gather_for_each_shot) {
    const outcome run = try_deck("run", "survey", "examples/survey.yaml",
                                 "--set shots.0.count=2 --set time.end=0.4 --set tolerance=0.05");
    require(run.status == 0, "%s", run.err);
    const outcome reading =
        shell("/usr/bin/python3 tests/output/read_back.py pictures '%s'/shots/gun_[01]/traces.png",
              scratch_path("survey"));
    require(reading.status == 0, "%s", reading.err);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_of_shot_equals_its_single_run),
        cmocka_unit_test(a_line_of_shots_equals_single_runs_at_its_points),
        cmocka_unit_test(swapping_source_and_receiver_gives_the_same_trace),
        cmocka_unit_test(two_shots_are_the_parts_of_a_complex_drive),
        cmocka_unit_test(receivers_from_a_table_are_those_of_a_list),
        cmocka_unit_test(the_particle_velocity_follows_the_wave_from_an_initial_v),
        cmocka_unit_test(numpy_and_segyio_read_the_traces_of_every_shot),
        cmocka_unit_test(samples_that_segy_cannot_hold_are_refused_before_the_folder_is_made),
        cmocka_unit_test(the_survey_example_draws_a_gather_for_each_shot),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
