/* Checkpoints, --resume and extending, through the program. */
#include "tests/run/jobs.h"

#include <fcntl.h>
#include <omp.h>
#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>

#define BOX "mesh: {box: {from: [0, 0], to: [1, 1], cells: 3}, order: 4}\n"
#define RICKER "{type: ricker, frequency: 3, delay: 0.6}"
#define HEARD "receivers: [{name: a, at: [0.8, 0.3], velocity: true}]\n"
#define OUTPUT "output: {sample: 0.03, snapshots: {every: 0.27}, pictures: false, checkpoint: {steps: 3}}\n"
#define OPEN_BOX BOX "pml: {layers: 1, thickness: 0.3}\n" HEARD OUTPUT
#define SOURCE "sources: [{at: [0.4, 0.45], wavelet: " RICKER "}]\n"
#define LINE                                                                                                 \
    "mesh: {interval: {from: 0, to: 1, cells: 4}}\nreceivers: [{name: a, at: 0.3}]\n"                        \
    "boundaries: {left: {type: neumann, value: " RICKER "}}\n"
#define DRIVEN_BOX                                                                                           \
    BOX HEARD OUTPUT "boundaries: {left: {type: neumann, value: " RICKER "}, top: absorbing,\n"              \
                     "  right: {type: dirichlet, value: y*exp(-80*(t-0.6)^2)}}\n"                            \
                     "initial: {u: x*(1-x), v: [y, x*x]}\n"

static const char *const PLAIN = LINE OUTPUT "time: {end: 1, scheme: pade6, dt: 0.1}\n";

/* Every change to an output folder is a rename, which this program's own definitions count. */
static int renames_to_live = -1;

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's names are reserved
int renameat(int from_folder, const char *from, int to_folder, const char *to) {
    if (renames_to_live >= 0 && renames_to_live-- == 0)
        raise(SIGKILL);
    return renameat2(from_folder, from, to_folder, to, 0);
}

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): likewise
int rename(const char *from, const char *to) {
    return renameat(AT_FDCWD, from, AT_FDCWD, to);
}

/* Runs the deck in a child, which dies by SIGKILL before that rename; false if it finished first. */
static bool killed_at_rename(const char *name, const char *deck, bool resume, int nth) {
    const char *path = write_text(text("%s.yaml", name), deck), *folder = scratch_path(name);
    const pid_t child = fork();
    if (child == 0) {
        pdw_error error;
        renames_to_live = nth;
        _exit((int)run_job(path, folder, resume, -1, &error));
    }
    int status;
    require(waitpid(child, &status, 0) == child && (status == 0 || WTERMSIG(status) == SIGKILL),
            "%s ended with the wait status %d", name, status);
    return status != 0;
}

static void assert_resumes(const char *name, const char *deck, const char *arguments) {
    const outcome run = try_deck("run", name, deck, text("--resume %s", arguments));
    require(run.status == 0 && strstr(run.out, "as in the checkpoint"), "%s did not resume: %s%s", name,
            run.out, run.err);
}

TEST(a_kill_before_any_rename_loses_nothing) {
    const char *whole = run_into("whole", PLAIN, "");
    int nth = 0;
    for (; killed_at_rename(text("cut%d", nth), PLAIN, false, nth); nth++) {
        assert_false(has_file(scratch_path(text("cut%d", nth)), "summary.json") &&
                     !has_file(scratch_path(text("cut%d", nth)), "traces.csv"));
        assert_same_results(run_into(text("cut%d", nth), PLAIN, "--resume"), whole);
    }
    assert_true(nth > 10);
}

TEST(an_extension_that_is_killed_again_and_again_still_arrives) {
    run_into("again", PLAIN, "--set time.end=0.4");
    int nth = 0;
    while (killed_at_rename("again", PLAIN, true, nth))
        nth++;
    assert_true(nth > 3);
    assert_same_results(scratch_path("again"), run_into("at_once", PLAIN, ""));
}

/* The resumed run has two threads, and the others one. */
TEST(each_kind_of_problem_and_scheme_resumes_bit_for_bit) {
    static const struct {
        const char *name, *deck;
    } cases[] = {
        {"layers", OPEN_BOX SOURCE "time: {end: 1, scheme: pade10, steps: 11}"},
        {"attenuation", OPEN_BOX SOURCE "materials: {default: {rho: 1, mu: 1 + x, q: 20}}\n"
                                        "time: {end: 1, scheme: ls7-3, steps: 14}"},
        {"walls", DRIVEN_BOX "time: {end: 1, scheme: pade8, steps: 13}"},
        {"companion", DRIVEN_BOX "time: {end: 1, scheme: sdigark3a, steps: 13}"},
        {"leapfrog", DRIVEN_BOX "time: {end: 1, scheme: leapfrog, steps: 50}"},
        {"explicit_layers", OPEN_BOX SOURCE "time: {end: 1, scheme: rk4, steps: 90}"},
        {"shots", OPEN_BOX "shots: [{from: [0.2, 0.2], to: [0.7, 0.6], count: 3, wavelet: " RICKER "}]\n"
                           "time: {end: 1, scheme: pade6, steps: 14}"},
        {"plane_wave", OPEN_BOX "incident: {angle: 30, wavelet: " RICKER "}\ntime: {end: 1, steps: 11}"},
        {"tolerance", "mesh: {box: {from: [0, 0], to: [1, 0.5]}}\npml: {sides: left}\n" SOURCE HEARD
                      "time: {end: 2, tolerance: 1e-2}\noutput: {checkpoint: {steps: 2}, formats: npy}"},
        {"fitted",
         "mesh: {box: {from: [0, 0], to: [1, 0.6]}}\n" SOURCE HEARD
         "materials: {default: {speed: 'hypot(x-0.6, y-0.3) < 0.15 ? 2 : 1'}}\n"
         "time: {end: 2, tolerance: 1e-2, scheme: pade6}\noutput: {checkpoint: {steps: 2}, pictures: false}"},
        {"maps",
         BOX SOURCE "time: {end: 1, scheme: pade6, steps: 12}\noutput: {frequencies: 2, maps: [peak, rms], "
                    "pictures: false, animation: {frames: 3}, checkpoint: {steps: 2}}"},
        {"decay", "pml: {sides: right}\n" LINE OUTPUT "time: {end: 9, dt: 0.1, until_decayed: 1e4}"}};
    for (int k = 0; k < COUNT(cases); k++) {
        const char *name = cases[k].name, *deck = cases[k].deck;
        const char *whole = run_into(text("%s_whole", name), deck, "");
        assert_true(killed_at_rename(name, deck, false, (int)summary_number(whole, "steps") > 40 ? 28 : 9));
        assert_resumes(name, deck, "--threads 2");
        assert_same_results(scratch_path(name), whole);
        assert_resumes(name, deck, ""); /* of a finished run */
        assert_same_results(scratch_path(name), whole);
    }
}

/* The run is far too long to end by itself. The signal is sent once its second snapshot has been staged. */
TEST(sigint_and_sigterm_leave_a_checkpoint) {
    const char *deck =
        write_text("long.yaml", LINE "time: {end: 100000, scheme: pade6, dt: 0.125}\n"
                                     "output: {sample: 1, snapshots: {times: [0, 2]}, pictures: false}");
    for (const char *const *name = (const char *[]){"INT", "TERM", NULL}; *name; name++) {
        const char *folder = scratch_path(*name);
        const outcome stopped =
            shell("$PADEWAVE run %s -o %s -q --threads 1 & "
                  "until [ -e %s/.padewave/1/snapshots/0001.vtu ] || ! kill -0 $!; do sleep 0.01; done; "
                  "kill -%s $!; wait $!",
                  deck, folder, folder, *name);
        assert_ends_with(stopped, 1, "add --resume");
        assert_false(has_file(folder, "summary.json"));
        const double t = strtod(strstr(stopped.err, "at t = ") + 7, NULL);
        assert_true(t >= 2);
        const char *end = text("--set time.end=%.0f", t + 3);
        assert_resumes(*name, deck, end);
        assert_same_results(folder, run_into("unbroken", deck, end));
    }
}

TEST(a_finished_run_is_extended_twice_over) {
    const char *deck = OPEN_BOX SOURCE "time: {end: 0.5, scheme: pade6, dt: 0.125}";
    run_into("longer", deck, "");
    assert_resumes("longer", deck, "--set time.end=0.75");
    assert_resumes("longer", deck, "--set time.end=1.25");
    assert_same_results(scratch_path("longer"), run_into("straight", deck, "--set time.end=1.25"));
}

/* The step is kept, so the last one reaches past such an end, and the outputs stop at it. */
TEST(an_extension_may_end_between_steps) {
    const char *folder = run_into("between", PLAIN, "--set time.end=0.5"),
               *straight = run_into("line", PLAIN, "");
    const table whole = read_table(straight, "traces.csv");
    for (const double *end = (const double[]){0.53, 0.55, 0.82, 0}; *end > 0; end++) {
        assert_resumes("between", PLAIN, text("--set time.end=%g", *end));
        const table part = read_table(folder, "traces.csv");
        assert_int_equal(part.rows, (int)(*end / 0.03) + 1);
        assert_memory_equal(part.values, whole.values, sizeof(double) * part.rows * part.columns);
        assert_int_equal(has_file(folder, "snapshots/0002.vtu"), *end >= 0.54);
        assert_near(summary_number(folder, "end"), *end, 0);
    }
    assert_resumes("between", PLAIN, "");
    assert_same_results(folder, straight);
}

TEST(an_extension_takes_the_snapshots_that_were_after_the_end) {
    const char *deck = LINE
        "time: {end: 1, steps: 8}\noutput: {sample: 0.1, snapshots: {times: [0.3, 1.6]}, pictures: false}";
    assert_false(has_file(run_into("later", deck, ""), "snapshots/0001.vtu"));
    assert_resumes("later", deck, "--set time.end=2");
    assert_same_results(scratch_path("later"),
                        run_into("both", deck, "--set time.end=2 --set time.steps=16"));
}

TEST(another_instruction_set_resumes_to_round_off) {
    const char *deck =
        write_text("simd.yaml", OPEN_BOX SOURCE "time: {end: 1.25, scheme: pade10, dt: 0.125}");
    assert_int_equal(shell("PADEWAVE_SIMD=portable $PADEWAVE run %s -o %s --threads 1 --set time.end=0.75",
                           deck, scratch_path("simd"))
                         .status,
                     0);
    assert_resumes("simd", deck, "");
    assert_below(table_distance(read_table(scratch_path("simd"), "traces.csv"),
                                read_table(run_deck(deck, ""), "traces.csv")),
                 1e-12);
}

static void write_line_mesh(double middle) {
    write_text("line.msh",
               text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 %g 0 0\n3 1 0 0\n"
                    "$EndNodes\n$Elements\n2\n1 1 0 1 2\n2 1 0 2 3\n$EndElements\n",
                    middle));
}

TEST(a_different_problem_is_refused_and_the_results_stay) {
    const char *deck = "mesh: {file: line.msh}\nsources: [{at: 0.3, wavelet: {file: pulse.csv}}]\n"
                       "receivers: [{at: 0.7}]\ntime: {end: 1, steps: 8}\n" OUTPUT;
    write_line_mesh(0.5);
    write_text("pulse.csv", "0,0\n0.2,1\n0.4,0\n");
    const char *folder = run_into("first", deck, ""), *copy = scratch_path("copy");
    assert_int_equal(shell("cp -r %s %s", folder, copy).status, 0);

    static const char *const changes[] = {"mesh.order=7", "sources.0.at=0.31", "time.steps=9",
                                          "time.dt=0.1",  "time.scheme=pade4", "output.sample=0.05"};
    for (int k = 0; k < COUNT(changes); k++)
        assert_ends_with(try_deck("run", "first", deck, text("--resume --set %s", changes[k])), 2,
                         "checkpoint.h5: this checkpoint is of a different problem");
    assert_ends_with(try_deck("run", "first", deck, "--resume --set time.end=0.5"), 2,
                     "before the checkpoint's time");
    write_text("pulse.csv", "0,0\n0.2,2\n0.4,0\n");
    assert_ends_with(try_deck("run", "first", deck, "--resume"), 2, "different problem");
    write_text("pulse.csv", "0,0\n0.2,1\n0.4,0\n");
    write_line_mesh(0.6);
    assert_ends_with(try_deck("run", "first", deck, "--resume"), 2, "different problem");
    assert_int_equal(shell("diff -r %s %s", folder, copy).status, 0);

    write_line_mesh(0.5);
    assert_resumes("copy", text("# moved, and with a comment\n%s", deck), "");
    assert_int_equal(truncate(text("%s/checkpoint.h5", folder), 2000), 0);
    assert_ends_with(try_deck("run", "first", deck, "--resume"), 2, "checkpoint.h5");
}

TEST(without_a_checkpoint_the_run_starts_from_the_beginning) {
    const char *whole = run_deck(PLAIN, "");
    for (int attempt = 0; attempt < 2; attempt++) {
        const outcome run = try_deck("run", "fresh", PLAIN, "--resume " LEAN);
        assert_true(run.status == 0 && strstr(run.out, "There is no checkpoint"));
        assert_same_results(scratch_path("fresh"), whole);
    }
}

TEST(a_checkpoint_of_format_1_still_resumes) {
    const char *folder = scratch_path("format1");
    assert_int_equal(shell("cp -r tests/run/data/format1 %s", folder).status, 0);
    assert_resumes("format1", "tests/run/data/format1.yaml", "--set time.end=1.3");
    assert_below(summary_number(folder, "error"), 1e-7);
    const table traces = read_table(folder, "traces.csv");
    assert_int_equal(traces.rows, 33);
    for (int row = 0; row < traces.rows; row++)
        assert_near(cell(traces, row, 1),
                    sin(0.2 * M_PI) * cos(0.1 * M_PI) * cos(M_SQRT2 * M_PI * 0.04 * row), 1e-6);
}

TEST(a_checkpoint_of_format_1_keeps_its_mesh_layers_and_coefficients) {
    const char *folder = scratch_path("format1_sized");
    assert_int_equal(shell("cp -r tests/run/data/format1_sized %s", folder).status, 0);
    assert_resumes("format1_sized", "tests/run/data/format1_sized.yaml", "--set time.end=2.4");
    const table traces = read_table(folder, "traces.csv"),
                released = read_table("tests/run/data", "format1_sized.csv");
    assert_int_equal(traces.rows, released.rows);
    for (int row = 0; row < traces.rows; row++)
        assert_near(cell(traces, row, 1), cell(released, row, 1), 1e-10);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_kill_before_any_rename_loses_nothing),
        cmocka_unit_test(an_extension_that_is_killed_again_and_again_still_arrives),
        cmocka_unit_test(each_kind_of_problem_and_scheme_resumes_bit_for_bit),
        cmocka_unit_test(sigint_and_sigterm_leave_a_checkpoint),
        cmocka_unit_test(a_finished_run_is_extended_twice_over),
        cmocka_unit_test(an_extension_may_end_between_steps),
        cmocka_unit_test(an_extension_takes_the_snapshots_that_were_after_the_end),
        cmocka_unit_test(another_instruction_set_resumes_to_round_off),
        cmocka_unit_test(a_different_problem_is_refused_and_the_results_stay),
        cmocka_unit_test(without_a_checkpoint_the_run_starts_from_the_beginning),
        cmocka_unit_test(a_checkpoint_of_format_1_still_resumes),
        cmocka_unit_test(a_checkpoint_of_format_1_keeps_its_mesh_layers_and_coefficients)};
    omp_set_num_threads(1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
