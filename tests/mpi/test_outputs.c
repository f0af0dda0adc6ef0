/* Outputs, checkpoints and failures on ranks. */
#include "tests/support/check.h"
#include "tests/support/ranks.h"

#include "output/npy.h"

#include <stdbool.h>
#include <unistd.h>

/* Its state has all kinds of parts: memory variables, layers, and the integrals of a wall and a plane wave.
 */
static const char *const SCATTERING =
    "mesh: {box: {from: [0, 0], to: [3, 3], cells: [5, 5]}, order: 4}\n"
    "materials: {default: {density: 1, speed: 1, q: 50}}\n"
    "pml: {sides: [left, right, top], thickness: 0.6, layers: 1, strength: 1}\n"
    "attenuation: {band: [0.1, 2], mechanisms: 2}\n"
    "boundaries: {bottom: neumann}\n"
    "shots:\n"
    "  - {name: wave, incident: {angle: 0, wavelet: {type: ricker, frequency: 0.7}}}\n"
    "  - {name: wall, boundaries: {bottom: x*exp(-9*(t-2)^2)}, sources: [{value: x*y*sin(t)^3}]}\n"
    "time: {end: 4, scheme: pade4, dt: 0.25}\n"
    "receivers: [{from: [0, 1.2], to: [3, 1.2], count: 6}]\n"
    "output: {sample: 0.1, snapshots: {every: 0.9}, maps: [peak, rms], frequencies: [0.5], pictures: false,\n"
    "         grid: {size: 14}}\n";

static const char *const SMALL = "mesh: {box: {from: [0, 0], to: [4, 2], cells: [8, 4]}, order: 6}\n"
                                 "sources: [{at: [1, 1], wavelet: {type: ricker, frequency: 0.5}}]\n"
                                 "time: {end: 4, scheme: pade2, dt: 0.25}\n"
                                 "receivers: [{at: [3, 1]}]\n"
                                 "output: {sample: 0.25, pictures: false}\n";

static void assert_same_results(const char *folder, const char *reference, int file_count) {
    const outcome check = shell("/usr/bin/python3 tests/mpi/same_results.py '%s' '%s'", folder, reference);
    require(check.status == 0, "%s", check.err);
    assert_int_equal(strtol(check.out, NULL, 10), file_count);
}

static bool exists(const char *folder, const char *name) {
    return access(text("%s/%s", folder, name), F_OK) == 0;
}

/* The status, and one line on stderr with these words. */
static void assert_ends(outcome run, int status, const char *words) {
    require(run.status == status, "status %d: %s", run.status, run.err);
    require(strstr(run.err, words), "'%s' is not in: %s", words, run.err);
    require(strchr(run.err, '\n') == run.err + strlen(run.err) - 1, "more than one line: %s", run.err);
}

TEST(pictures_movies_far_fields_and_the_error_are_the_plain_ones) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [3, 3], cells: [5, 5]}, order: 4}\n"
                       "boundaries: {default: absorbing}\n"
                       "sources: [{at: [1.2, 1.8], wavelet: {type: ricker, frequency: 1}}]\n"
                       "time: {end: 3, scheme: pade4, steps: 10}\n"
                       "exact: sin(x - t)\n"
                       "output: {snapshots: {times: [2]}, maps: [peak], frequencies: [1],\n"
                       "         far_field: {angles: 8}, animation: {frames: 3}, grid: true}\n";
    const char *plain = run_on(0, "drawn", deck, ""), *folder = run_on(3, "drawn_on_3", deck, "");
    assert_same_results(folder, plain, 23);
    assert_true(exists(folder, "snapshots/0000.pvtu") && exists(folder, "snapshots/0000/2.vtu"));
    assert_near(summary_number(folder, "error"), summary_number(plain, "error"), 1e-12);
    assert_non_null(strstr(summary_warnings(folder), "has not died away"));
}

TEST(a_steady_field_in_a_duct_is_the_plain_one) {
    const char *deck =
        "mesh: {box: {from: [0, 0], to: [2, 1], cells: [4, 2]}, order: 6}\npml: {sides: [left, right]}\n"
        "shots: {from: [0.3, 0.2], to: [0.4, 0.7], count: 2, wavelet: {type: tone}}\n"
        "receivers: {at: [1.7, 0.9]}\ntime: {steady: 0.7}\ntolerance: 1e-2\n"
        "output: {pictures: false, grid: true}\n";
    assert_same_results(run_on(4, "steady_on_4", deck, "--shot-groups 2"), run_on(0, "steady", deck, ""), 16);
    const char *burst = "--set time.scheme=leapfrog --set pml=true --set tolerance=1e-4";
    assert_same_results(run_on(4, "burst_on_4", deck, text("%s --shot-groups 2", burst)),
                        run_on(0, "burst", deck, burst), 16);
}

TEST(a_checkpoint_goes_on_under_any_number_of_ranks_and_groups) {
    const char *unbroken = run_on(0, "unbroken", SCATTERING, "");
    run_on(0, "relay", SCATTERING, "--set time.end=1");
    run_on(3, "relay", SCATTERING, "--resume --set time.end=2");
    run_on(4, "relay", SCATTERING, "--resume --set time.end=2.6 --shot-groups 2");
    run_on(2, "relay", SCATTERING, "--resume --set time.end=3.25 --shot-groups 2");
    const char *folder = run_on(0, "relay", SCATTERING, "--resume");
    assert_non_null(strstr(read_file(text("%s/summary.json", folder), NULL), "which is at t = 3.25"));
    assert_same_results(folder, unbroken, 38);
}

TEST(check_reports_the_whole_problem_once) {
    const outcome plain = try_on(0, "check", "checked", SCATTERING, "");
    const outcome run = try_on(4, "check", "checked_on_4", SCATTERING, "");
    assert_int_equal(run.status, 0);
    assert_memory_equal(run.out, plain.out, strstr(plain.out, "scheme ") - plain.out);
    assert_null(strstr(run.out + 1, "mesh   "));
    assert_same_results(scratch_path("checked_on_4"), scratch_path("checked"), 1);
}

TEST(bad_input_gives_one_message_whichever_ranks_find_it) {
    static const char *const cases[][2] = {
        {"--set mesh.ordr=2", "unknown key 'ordr'"},
        {"--set 'mesh={file: missing.msh}'", "missing.msh"},
        {"--set 'materials={default: {rho: 5.9 - x - y, mu: 1}}'", "must be positive"},
        {"--set 'materials={default: {rho: x + y - 0.1, mu: 1}}'", "must be positive"},
        {"--set time.scheme=leapfrog", "above the stable step"},
        {"--set solver=cholmod", "cannot be spread over ranks"},
        {"--shot-groups 2", "does not divide"},
        {"--shot-groups 3", "more than the number of shots"}};
    for (int k = 0; k < COUNT(cases); k++) {
        assert_ends(try_on(3, "run", "refused", SMALL, cases[k][0]), 2, cases[k][1]);
        assert_false(exists(scratch_path("refused"), ""));
    }
    assert_ends(shell("%s run examples/beam.yaml -o %s", launcher(2), scratch_path("refused")), 2,
                "cannot be spread over ranks");
    assert_ends(shell("%s schemes", launcher(2)), 2, "cannot be spread over ranks");
}

/* The wall's value is read only on the rank that has its end, and in one group only for one shot. */
TEST(a_failure_on_one_rank_ends_all_and_leaves_the_checkpoint) {
    const char *deck = "mesh: {box: {from: [0, 0], to: [4, 2], cells: [8, 4]}, order: 3}\n"
                       "boundaries: {right: flux}\n"
                       "shots:\n"
                       "  - {at: [1, 1], wavelet: {type: ricker, frequency: 0.5}}\n"
                       "  - {boundaries: {right: 'y > 1.9 && t > 2.1 ? sqrt(-t) : 0'}}\n"
                       "time: {end: 4, scheme: pade2, dt: 0.25}\n"
                       "output: {checkpoint: {steps: 4}, pictures: false}\n";
    for (int groups = 1; groups <= 2; groups++) {
        const char *name = text("failed%d", groups);
        const outcome run = try_on(4, "run", name, deck, text("--quiet --shot-groups %d", groups));
        require(run.status == 1, "status %d: %s", run.status, run.err);
        assert_non_null(strstr(run.err, "is not finite at t = 2."));
        assert_false(exists(scratch_path(name), "summary.json"));
        const outcome resumed = try_on(0, "run", name, deck, "--resume --set time.end=1.5");
        assert_int_equal(resumed.status, 0);
        assert_non_null(strstr(resumed.out, "which is at t = 1\n"));
    }
}

/* Starts a run that would not end, and sends the signal to its second rank once there is a checkpoint. */
static outcome signal_a_rank(const char *name, const char *signal) {
    const char *folder = scratch_path(name);
    const char *rank =
        write_text("rank.sh", text("echo $$ >'%s'.$OMPI_COMM_WORLD_RANK\nexec \"$@\"\n", folder));
    return shell("$MPIRUN 3 --timeout 120 sh '%s' $PADEWAVE_MPI run '%s' -o '%s' --quiet --set time.end=1e5 "
                 "--set 'output.checkpoint={steps: 3}' & "
                 "while [ ! -e '%s/checkpoint.h5' ] && kill -0 $!; do sleep 0.02; done; "
                 "kill -%s $(cat '%s.1'); wait $!",
                 rank, write_text("endless.yaml", SMALL), folder, folder, signal, folder);
}

static void assert_resumes(const char *name) {
    const outcome step =
        shell("/usr/bin/python3 -c \"import h5py; print(h5py.File('%s/checkpoint.h5').attrs['step'])\"",
              scratch_path(name));
    assert_int_equal(step.status, 0);
    const char *end = text("--set time.end=%g", 0.25 * strtod(step.out, NULL) + 5);
    const char *folder = run_on(2, name, SMALL, text("--resume %s", end));
    assert_non_null(strstr(read_file(text("%s/summary.json", folder), NULL), "as in the checkpoint"));
    assert_below(tables_apart(folder, run_on(0, "endless", SMALL, end), "traces.csv"), 1e-10);
}

TEST(a_signal_to_one_rank_stops_all_with_a_checkpoint) {
    assert_ends(signal_a_rank("stopped", "TERM"), 1, "add --resume");
    assert_resumes("stopped");
}

TEST(a_killed_rank_ends_the_job_and_the_checkpoint_stays_good) {
    assert_int_equal(signal_a_rank("killed", "KILL").status, 128 + 9);
    assert_resumes("killed");
}

TEST(ranks_share_out_the_shots_of_a_gradient) {
    pdw_error error;
    assert_ok(
        pdw_npy_write(scratch_path("speed.npy"), 2, (size_t[]){2, 2}, (double[]){1, 1.1, 1.2, 1.4}, &error));
    const char *deck =
        "mesh: {box: {from: [0, 0], to: [4, 2], cells: [4, 2]}, order: 6}\n"
        "materials: {default: {speed: {file: speed.npy, to: [4, 2]}}}\n"
        "shots: [{from: [1, 0.5], to: [1, 1.5], count: 3, wavelet: {type: ricker, frequency: 0.5}}]\n"
        "time: {end: 6}\ntolerance: 1e-2\nreceivers: [{at: [3, 1]}]\n"
        "output: {sample: 0.25, pictures: false}\n";
    const char *observed = run_on(0, "observed", deck, "--set materials.default.speed=1.3");
    for (int ranks = 0; ranks <= 2; ranks++) {
        const outcome run = try_on(ranks, "gradient", text("gradient_%d", ranks), deck, observed);
        require(run.status == 0, "%s", run.err);
        const outcome same = shell("/usr/bin/python3 -c \"import numpy as n; "
                                   "[n.testing.assert_allclose(*(n.load(f + '/gradient_' + k + '.npy') "
                                   "for f in ('%s', '%s')), 1e-9) for k in ('speed', 'wavelet')]\"",
                                   scratch_path("gradient_0"), scratch_path(text("gradient_%d", ranks)));
        require(same.status == 0, "%s", same.err);
    }
    assert_ends(try_on(4, "gradient", "crowded", deck, observed), 2, "at most 3 ranks");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ranks_share_out_the_shots_of_a_gradient),
        cmocka_unit_test(pictures_movies_far_fields_and_the_error_are_the_plain_ones),
        cmocka_unit_test(a_steady_field_in_a_duct_is_the_plain_one),
        cmocka_unit_test(a_checkpoint_goes_on_under_any_number_of_ranks_and_groups),
        cmocka_unit_test(check_reports_the_whole_problem_once),
        cmocka_unit_test(bad_input_gives_one_message_whichever_ranks_find_it),
        cmocka_unit_test(a_failure_on_one_rank_ends_all_and_leaves_the_checkpoint),
        cmocka_unit_test(a_signal_to_one_rank_stops_all_with_a_checkpoint),
        cmocka_unit_test(a_killed_rank_ends_the_job_and_the_checkpoint_stays_good),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
