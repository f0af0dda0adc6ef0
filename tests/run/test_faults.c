/* Full disks, want of memory, fields that are not finite, oversized requests, and what a rerun may remove. */
#include "tests/run/jobs.h"
#include "tests/support/allocation.h"

#include <omp.h>

#define PULSE "{type: ricker, frequency: 3}"
#define LINE "mesh: {interval: {from: 0, to: 1, cells: 4}}\nreceivers: [{name: a, at: 0.3}]\n"
#define SOURCE "sources: [{at: 0.6, wavelet: " PULSE "}]\n"

static const char *const SMALL =
    LINE SOURCE "time: {end: 1, scheme: pade6, dt: 0.1}\n"
                "output: {sample: 0.001, snapshots: {every: 0.5}, pictures: false}\n";
static const char *const SQUARE = "mesh: {box: {from: [0, 0], to: [1, 1], cells: 6}, order: 6}\n"
                                  "sources: [{at: [0.4, 0.45], wavelet: " PULSE "}]\n"
                                  "receivers: [{at: [0.8, 0.3]}]\ntime: {end: 2, steps: 10}\n";

static const char *copy_of(const char *folder) {
    assert_int_equal(shell("rm -rf %s.copy && cp -r %s %s.copy", folder, folder, folder).status, 0);
    return text("%s.copy", folder);
}

static void assert_unchanged(const char *folder, const char *copy, const char *diff_options) {
    const outcome diff = shell("diff -rq %s %s %s", diff_options, folder, copy);
    require(diff.status == 0, "%s%s", diff.out, diff.err);
}

/* The messages go through a pipe, since the limit would cut a file short. */
static outcome run_limited(const char *limit, const char *name, const char *deck, const char *arguments) {
    return shell("said=$(ulimit %s; ulimit -t 60; $PADEWAVE run %s -o %s -q %s 2>&1); status=$?; "
                 "echo \"$said\" >&2; exit $status",
                 limit, write_text("limited.yaml", deck), scratch_path(name), arguments);
}

/* The limits, in blocks of 512 bytes, stop a snapshot, the traces, the checkpoint and a picture. */
TEST(a_full_disk_leaves_the_earlier_results_whole) {
    static const struct {
        int blocks;
        const char *arguments, *file;
    } cases[] = {
        {0, "", ".vtu"},
        {2, "", ".vtu"},
        {12, "--set output.checkpoint=false", "traces.csv"},
        {12, "", "checkpoint.h5"},
        {12, "--set output.checkpoint=false --set output.sample=0.1 --set output.pictures=true", ".png"}};
    const char *folder = run_into("full", SMALL, "--set time.end=0.5"), *copy = copy_of(folder);
    for (int k = 0; k < COUNT(cases); k++) {
        const char *limit = text("-f %d", cases[k].blocks);
        const outcome run = run_limited(limit, "full", SMALL, cases[k].arguments);
        assert_ends_with(run, 1, cases[k].file);
        assert_ends_with(run, 1, "File too large");
        assert_unchanged(folder, copy, "");
    }
    assert_ends_with(run_limited("-f 12", "never", SMALL, ""), 1, "File too large");
    assert_false(has_file(scratch_path("never"), "."));
}

TEST(a_run_that_filled_the_disk_at_the_end_is_resumed) {
    const char *folder = run_into("late", SMALL, "--set sources.0.at=0.9"), *copy = copy_of(folder);
    assert_ends_with(run_limited("-f 50", "late", SMALL, ""), 1, "traces.csv: File too large");
    assert_unchanged(folder, copy, "-x .padewave -x checkpoint.h5");
    assert_same_results(run_into("late", SMALL, "--resume"), run_into("roomy", SMALL, ""));
}

typedef struct {
    const char *deck, *folder;
    bool resume;
} request;

static pdw_status attempt_job(void *context, pdw_error *error) {
    const request *r = context;
    return run_job(r->deck, r->folder, r->resume, -1, error);
}

TEST(each_failed_allocation_of_a_job_is_reported) {
    const char *deck =
        write_text("tiny.yaml", "mesh: {box: {from: [0, 0], to: [1, 1], cells: 1}, order: 2}\n"
                                "pml: {sides: left, layers: 1, thickness: 1}\ninitial: {u: x}\n"
                                "receivers: [{at: [0.8, 0.3]}]\ntime: {end: 1, scheme: pade4, steps: 2}\n"
                                "output: {sample: 0.5, snapshots: {times: 0.7}, pictures: false}");
    const char *whole = run_into("whole", deck, "");
    request job = {deck, scratch_path("starved"), false};
    fail_each_allocation(attempt_job, &job);
    assert_same_results(job.folder, whole);
    job.resume = true;
    fail_each_allocation(attempt_job, &job);
    assert_same_results(job.folder, whole);
}

/* ASan maps terabytes, so it cannot start under a cap. */
#ifdef __SANITIZE_ADDRESS__
static const char *const ROOMY_CAP = "-c 0";
#else
static const char *const ROOMY_CAP = "-v 2000000";

TEST(a_memory_cap_gives_the_results_or_a_message) {
    const char *whole = run_deck(SQUARE, "");
    assert_ends_with(run_limited("-v 200000", "capped", SQUARE, LEAN), 1, "raise ulimit -v");
    assert_ends_with(run_limited("-d 100000", "capped", SQUARE, LEAN), 1, "ulimit -d");
    assert_ends_with(run_limited("-v 500000", "capped", SQUARE, LEAN " --threads 16"), 0,
                     "only 1 of 16 threads");
    assert_same_results(scratch_path("capped"), whole);
    assert_ends_with(run_limited("-v 500000", "capped", SQUARE, "--set mesh.box.cells=200"), 2,
                     "lower mesh.box.cells");
}
#endif

TEST(oversized_requests_are_refused_by_key) {
    static const struct {
        const char *arguments, *words;
    } cases[] = {{"mesh.box.cells=9000", "lower mesh.box.cells"},
                 {"mesh.box.cells=1e6", "mesh.box.cells: gives more than the limit"},
                 {"mesh.order=21", "mesh.order: must be"},
                 {"mesh.box.cells=600 --set 'shots=[{from: [0, 0], to: [1, 1], count: 10000, wavelet: " PULSE
                  "}]'",
                  "fewer shots"},
                 {"receivers='[{from: [0, 0], to: [1, 1], count: 100000}]' --set 'shots=[{from: [0, 0], to: "
                  "[1, 1], count: 200, wavelet: " PULSE "}]'",
                  "fewer shots"},
                 {"output.sample=1e-9", "output.sample: gives more"},
                 {"output.sample=1e-7 --set 'receivers=[{from: [0, 0], to: [1, 1], count: 10000}]'",
                  "raise output.sample"},
                 {"output.snapshots.every=1e-7", "output.snapshots.every: gives more"},
                 {"time.dt=1e-12", "time.dt: gives more"},
                 {"mesh.refine='[{at: [0.5, 0.5], levels: 40, ratio: 100}]'", "fewer levels"},
                 {"pml.layers=101", "pml.layers: must be"},
                 {"mesh.box.cells=null --set 'mesh.box.to=[1e6, 1e6]' --set time.tolerance=1e-4",
                  "raise time.tolerance"}};
    for (int k = 0; k < COUNT(cases); k++) {
        assert_ends_with(run_limited(ROOMY_CAP, "giant", SQUARE, text("--set %s", cases[k].arguments)), 2,
                         cases[k].words);
        assert_false(has_file(scratch_path("giant"), "."));
    }
}

TEST(a_field_that_is_not_finite_ends_the_run_and_spoils_nothing) {
    const char *folder = run_into("finite", SMALL, ""), *copy = copy_of(folder);
    static const char *const drives[] = {"sources=[{value: sqrt(0.5 - t)*x}]",
                                         "sources=[{value: 1e200*exp(-x^2*t)}]",
                                         "boundaries={left: {type: dirichlet, value: x + log(0.55 - t)}}"};
    for (int k = 0; k < COUNT(drives); k++)
        for (int is_explicit = 0; is_explicit < 2; is_explicit++) {
            const outcome run =
                try_deck("run", "finite", SMALL,
                         text("--set '%s' %s", drives[k],
                              is_explicit ? "--set time.scheme=rk4 --set time.dt=0.005" : ""));
            assert_ends_with(run, 1, "not finite");
            assert_unchanged(folder, copy, "");
        }
}

TEST(a_rerun_removes_its_stale_files_and_keeps_the_users) {
    const char *folder = run_into("rerun", SMALL, "--set output.formats=npy");
    write_text("rerun/notes.txt", "mine");
    write_text("rerun/snapshots/view.pvsm", "mine");
    run_into("rerun", SMALL, LEAN " --set output.snapshots=null --set receivers=null");
    assert_string_equal(shell("cd %s && find * -type f | LC_ALL=C sort | xargs", folder).out,
                        "energy.csv notes.txt snapshots/view.pvsm summary.json\n");
    write_text("rerun/traces.csv", "mine");
    assert_ends_with(try_deck("run", "rerun", SMALL, ""), 2, "traces.csv would replace something");
    assert_string_equal(read_file(text("%s/traces.csv", folder), NULL), "mine");
}

TEST(a_check_after_a_run_loses_nothing) {
    const char *folder = run_into("checked", SMALL, ""), *copy = copy_of(folder);
    assert_int_equal(try_deck("check", "checked", SMALL, "--set mesh.order=3").status, 0);
    assert_true(has_file(folder, "check/mesh.png"));
    assert_unchanged(folder, copy, "-x check");
}

TEST(a_wrong_deck_leaves_the_folder_alone) {
    const char *folder = run_into("kept", SMALL, ""), *copy = copy_of(folder);
    static const char *const mistakes[] = {"--set mesh.ordr=3", "--set receivers.0.at=7",
                                           "--set receivers.0.at=7 --resume"};
    for (int k = 0; k < COUNT(mistakes); k++) {
        assert_int_equal(try_deck("run", "kept", SMALL, mistakes[k]).status, 2);
        assert_int_equal(try_deck("run", "unmade", SMALL, mistakes[k]).status, 2);
    }
    assert_unchanged(folder, copy, "");
    assert_false(has_file(scratch_path("unmade"), "."));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_full_disk_leaves_the_earlier_results_whole),
        cmocka_unit_test(a_run_that_filled_the_disk_at_the_end_is_resumed),
        cmocka_unit_test(each_failed_allocation_of_a_job_is_reported),
#ifndef __SANITIZE_ADDRESS__
        cmocka_unit_test(a_memory_cap_gives_the_results_or_a_message),
#endif
        cmocka_unit_test(oversized_requests_are_refused_by_key),
        cmocka_unit_test(a_field_that_is_not_finite_ends_the_run_and_spoils_nothing),
        cmocka_unit_test(a_rerun_removes_its_stale_files_and_keeps_the_users),
        cmocka_unit_test(a_check_after_a_run_loses_nothing),
        cmocka_unit_test(a_wrong_deck_leaves_the_folder_alone)};
    omp_set_num_threads(1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
