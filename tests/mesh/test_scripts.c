/* Which .geo scripts may run, and how gmsh's failures come back. The only command used makes a scratch file.
 */
#include "mesh/gmsh/geo.h"
#include "tests/support/check.h"
#include "tests/support/files.h"
#include "tests/support/meshes.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static pdw_error error;

#define ROD "Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Line(1) = {1, 2};\n"

static pdw_status vet(const char *contents) {
    return pdw_geo_vet(write_text("main.geo", contents), &error);
}

static pdw_status read_script(const char *contents, bool allow_commands) {
    SCOPED_MESH(mesh);
    return pdw_mesh_read(write_text("main.geo", contents), &(pdw_mesh_read_options){2, allow_commands}, NULL,
                         &mesh, &error);
}

TEST(a_command_runs_only_when_allowed) {
    const char *marker = scratch_path("marker"), *contents = text(ROD "SystemCall \"touch '%s'\";\n", marker);
    assert_raises(PDW_BAD_INPUT, "main.geo:2: 'SystemCall' can run a command", read_script(contents, false));
    assert_non_null(strstr(error.message, "--allow-geo-commands"));
    assert_int_not_equal(access(marker, F_OK), 0);
    assert_ok(read_script(contents, true));
    assert_int_equal(access(marker, F_OK), 0);
}

TEST(statements_that_run_or_write_are_refused) {
    const char *const statements[] = {
        "System \"true\";",
        "NonBlockingSystemCall 'true';",
        "OnelabRun(\"a\", \"true\");",
        "Field[1] = ExternalProcess;",
        "Solver /**/ . Executable0 = \"true\";",
        "Save \"a.msh\";",
        "Print \"a.png\";",
        "Printf(\"a)\", Sin(1)) > \"a\";",
        "Printf[\"a\"]\n>> \"a\";",
        "CreateDir \"a\";",
        "Plugin(A).Run;",
        "StringToName[\"a\"] \"true\";",
        "x = 1e5System \"true\";",
        "s = '\"'; System \"true\";",
        "Include StrCat(\"a\", \".geo\");",
        "name = \"a.geo\"; Merge name;",
        "Merge \"a.py\";",
        "Merge \"a.geo.gz\";",
        "Include \"a\\b.geo\";",
        "Include \"a.geo\"; Include \"b.geo\";",
        "Call Part; /*\n*/",
    };
    for (int i = 0; i < COUNT(statements); i++)
        assert_raises(PDW_BAD_INPUT, "--allow-geo-commands", vet(statements[i]));
}

TEST(harmless_mentions_are_accepted) {
    assert_ok(
        vet("// Save the System\n/* Merge\n these */ Physical Curve(\"System\") = {1}; MySystem = Save_all;\n"
            "Mesh.SaveAll = 1; Print.Width = 2; Solver = 2; Printf(\"%g\", (1 > 0));\n"
            "If (1)\n ElseIf (0)\n Else\n EndIf\n"));
    assert_ok(vet("// If (0)\n// EndIf\nMesh.SaveAll = 1; Printf(\"done\");"));
    assert_ok(vet("// Returns the System's size\nReturnPipe = 1; Elsewhere = 2; // Save it\n"));
}

TEST(text_that_gmsh_might_read_as_code_counts_as_code) {
    assert_raises(PDW_BAD_INPUT, "'System'", vet("For i In {1:2} /*\n System 'true'; // */\nEndFor\n"));
    assert_raises(PDW_BAD_INPUT, "'System'", vet("If (0)\n s = \" EndIf System 'true'; \";\n"));
    assert_raises(PDW_BAD_INPUT, "'System'", vet(text("s = \"%1100s; System 'true'; \";\n", "")));
}

TEST(includes_merges_and_option_files_are_followed) {
    assert_int_equal(mkdir(scratch_path("parts"), 0700), 0);
    write_text("parts/outer.geo", "Include \"inner.txt\"; // the rod\n");
    write_text("parts/inner.txt", ROD);
    assert_ok(read_script("Merge \"parts/outer.geo\";\n", false));
    write_text("parts/inner.txt", "\n\nSystem \"true\";");
    assert_raises(PDW_BAD_INPUT, "parts/inner.txt:3:", vet("Merge \"parts/outer.geo\";"));
    write_text("parts/posing.msh", "System \"true\";");
    assert_raises(PDW_BAD_INPUT, "posing.msh:1:", vet("Merge \"parts/posing.msh\";"));
    write_text("parts/solid.step", "System");
    assert_ok(vet("Merge \"parts/solid.step\";"));
    write_text("parts/solid.step.opt", "System \"true\";");
    assert_raises(PDW_BAD_INPUT, "solid.step.opt:1:", vet("Merge \"parts/solid.step\";"));
    write_text("other.geo.opt", "System \"true\";");
    assert_mesh_refused(write_text("other.geo", ROD), "other.geo.opt:1:");
}

TEST(missing_and_circular_includes_are_refused) {
    assert_raises(PDW_BAD_INPUT, "main.geo:1: cannot read", vet("Include \"absent.geo\";"));
    assert_raises(PDW_BAD_INPUT, "32 deep", vet("Include \"main.geo\";"));
    assert_mesh_refused(scratch_path("absent.geo"), "absent.geo");
}

TEST(errors_of_gmsh_are_passed_on) {
    assert_raises(PDW_BAD_INPUT, "line 2: syntax error",
                  read_script(ROD "Line(2) = {1, 2;\nx = 1;\n", false));
    assert_raises(PDW_BAD_INPUT, "no mesh", read_script(ROD "Exit;\n", false));
}

/* Reads a script with only the scratch folder on the PATH. */
static pdw_status read_with_own_gmsh(void) {
    const char *path = text("%s", getenv("PATH"));
    setenv("PATH", scratch_path("."), 1);
    const pdw_status status = read_script(ROD, false);
    setenv("PATH", path, 1);
    return status;
}

static void mock_gmsh(const char *commands) {
    assert_int_equal(chmod(write_text("gmsh", text("#!/bin/sh\n%s\n", commands)), 0700), 0);
}

TEST(an_absent_or_broken_gmsh_is_explained) {
    assert_raises(PDW_FAILED, "apt install gmsh", read_with_own_gmsh());
    mock_gmsh("echo no such library >&2; exit 127");
    assert_raises(PDW_FAILED, "status 127: no such library", read_with_own_gmsh());
    mock_gmsh("kill -KILL $$");
    assert_raises(PDW_FAILED, "signal 9", read_with_own_gmsh());
    mock_gmsh("kill -SEGV $$");
    assert_raises(PDW_FAILED, "try another Mesh.Algorithm", read_with_own_gmsh());
}

/* The mock holds a pipe open, which therefore hangs up when the mock dies. */
TEST(gmsh_does_not_outlive_its_caller) {
    const char *pipe_path = scratch_path("alive");
    assert_int_equal(mkfifo(pipe_path, 0600), 0);
    mock_gmsh(text("exec 9>'%s'; echo >&9; exec /bin/sleep 60", pipe_path));
    struct pollfd watch = {.fd = open(pipe_path, O_RDONLY | O_NONBLOCK | O_CLOEXEC), .events = POLLIN};
    const pid_t caller = fork();
    require(caller >= 0, "cannot fork");
    if (caller == 0)
        _exit(read_with_own_gmsh());
    assert_int_equal(poll(&watch, 1, 20000), 1);
    /* The caller arms the lifeline just after starting the mock, and then sleeps in waitpid. */
    while (strcmp(shell("cut -d' ' -f3 /proc/%d/stat", caller).out, "S\n") != 0)
        usleep(1000);
    kill(caller, SIGKILL);
    waitpid(caller, NULL, 0);
    watch.events = 0;
    assert_int_equal(poll(&watch, 1, 20000), 1);
    assert_true(watch.revents & POLLHUP);
    close(watch.fd);
}

TEST(a_script_that_crashes_one_algorithm_is_meshed_by_another) {
    assert_ok(read_script("Point(1) = {0, 0, 0, 0.4}; Point(2) = {1, 0, 0, 0.4}; Point(3) = {0, 1, 0, 0.4};\n"
                          "Line(1) = {1, 2}; Circle(2) = {2, 1, 3}; Line(3) = {3, 1};\n"
                          "Curve Loop(1) = {1:3}; Plane Surface(1) = {1}; Mesh.Algorithm = 8;\n", /* on 4.8 */
                          false));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_command_runs_only_when_allowed),
        cmocka_unit_test(statements_that_run_or_write_are_refused),
        cmocka_unit_test(harmless_mentions_are_accepted),
        cmocka_unit_test(text_that_gmsh_might_read_as_code_counts_as_code),
        cmocka_unit_test(includes_merges_and_option_files_are_followed),
        cmocka_unit_test(missing_and_circular_includes_are_refused),
        cmocka_unit_test(errors_of_gmsh_are_passed_on),
        cmocka_unit_test(an_absent_or_broken_gmsh_is_explained),
        cmocka_unit_test(gmsh_does_not_outlive_its_caller),
        cmocka_unit_test(a_script_that_crashes_one_algorithm_is_meshed_by_another),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
