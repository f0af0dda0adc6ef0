/* Machines unlike the developer's: libraries in odd places, nested control groups, and another OpenBLAS. */
#include "base/machine.h"
#include "tests/support/check.h"
#include "tests/support/files.h"

static outcome check_packages(const char *flags) {
    return shell("PACKAGES=%s PROBE_CC=\"${PROBE_CC:-cc} %s\" scripts/packages.sh check build",
                 write_text("packages.txt", "build libown-dev own.h\nbuild own-shell sh\nbuild own-fonts\n"
                                            "test libother-dev other.h\n"),
                 flags);
}

TEST(libraries_are_found_by_probing_and_named_if_missing) {
    write_text("own.h", "");
    const outcome absent = check_packages("");
    assert_int_equal(absent.status, 1);
    assert_non_null(strstr(absent.err, "Not found: own.h, which Debian has in libown-dev\n"));
    assert_non_null(strstr(absent.err, "apt-get install libown-dev\n"));
    const outcome present = check_packages(text("-I%s", scratch_path("")));
    require(present.status == 0 && !*present.err, "%s", present.err);
}

static size_t group_limit(const char *memberships) {
    return pdw_group_memory_limit(write_text("cgroup", memberships), scratch_path("."));
}

TEST(the_least_limit_above_a_nested_control_group_holds) {
    assert_int_equal(shell("cd %s && mkdir -p slurm/job/step memory/slurm/job", scratch_path("")).status, 0);
    assert_true(group_limit("0::/slurm/job/step\n") == SIZE_MAX);
    write_text("memory.max", "9000\n");
    write_text("slurm/job/memory.max", "5000\n");
    write_text("slurm/job/step/memory.max", "max\n");
    write_text("memory/slurm/memory.limit_in_bytes", "3000\n");
    write_text("memory/slurm/job/memory.limit_in_bytes", "9223372036854771712\n");
    assert_int_equal(group_limit("0::/slurm/job/step\n"), 5000);
    assert_int_equal(group_limit("5:cpu,cpuacct:/other\n4:memory:/slurm/job\n0::/\n"), 3000);
    assert_int_equal(group_limit("0::/docker/seen/from/the/host\n"), 9000);
    assert_int_equal(group_limit(""), 9000);
}

TEST(the_openmp_build_of_openblas_leaves_the_thread_count_alone) {
    const outcome found = shell("printf %%s /usr/lib/*/openblas-openmp");
    if (strchr(found.out, '*'))
        skip();
    const outcome run = shell(
        "LD_LIBRARY_PATH=%s OMP_NUM_THREADS=2 $PADEWAVE run %s -o %s --threads 1 --quiet", found.out,
        write_text("deck.yaml", "mesh: {box: {from: [0, 0], to: [1, 1], cells: 4}}\ninitial: {u: cos(pi*x)}\n"
                                "time: {end: 1, scheme: pade8, steps: 4}\noutput: {pictures: false}\n"),
        scratch_path("openmp"));
    require(run.status == 0, "%s", run.err);
    assert_non_null(strstr(read_file(scratch_path("openmp/summary.json"), NULL), "\"threads\": 1"));
}

TEST(the_demo_takes_threads_and_can_be_quiet) {
    const outcome run = shell("$PADEWAVE demo -o %s --threads 1 --quiet", scratch_path("demo"));
    require(run.status == 0 && !*run.out, "%s%s", run.out, run.err);
    assert_non_null(strstr(read_file(scratch_path("demo/summary.json"), NULL), "\"threads\": 1"));
}

/* libgomp shows the settings that it has taken up. */
TEST(threads_soon_sleep_unless_the_user_says_otherwise) {
    static const char *const cases[][2] = {{"", "300"},
                                           {"GOMP_SPINCOUNT=77", "77"},
                                           {"OMP_WAIT_POLICY=passive", "0"},
                                           {"OMP_WAIT_POLICY=active", "30000000000"}};
    if (!strstr(shell("ldd $PADEWAVE").out, "libgomp"))
        skip();
    for (int k = 0; k < COUNT(cases); k++) {
        const outcome run =
            shell("env -u OMP_WAIT_POLICY -u GOMP_SPINCOUNT OMP_DISPLAY_ENV=verbose %s $PADEWAVE --version",
                  cases[k][0]);
        require(strstr(run.err, text("GOMP_SPINCOUNT = '%s'", cases[k][1])), "%s: %s", cases[k][0], run.err);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(libraries_are_found_by_probing_and_named_if_missing),
        cmocka_unit_test(the_least_limit_above_a_nested_control_group_holds),
        cmocka_unit_test(the_openmp_build_of_openblas_leaves_the_thread_count_alone),
        cmocka_unit_test(threads_soon_sleep_unless_the_user_says_otherwise),
        cmocka_unit_test(the_demo_takes_threads_and_can_be_quiet),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
