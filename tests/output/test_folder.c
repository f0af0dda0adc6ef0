#include "output/folder.h"
#include "output/sink.h"
#include "tests/output/fixtures.h"
#include "tests/support/allocation.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>

/* NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name being declared */
#define SCOPED_FOLDER(name) PDW_SCOPED(pdw_folder_close) pdw_folder *name = NULL

/* These stand in for the C library's functions, so that a child can be killed before its nth change. Syncing
 * is left out, since killing a process cannot tell and it is slow. */
static int changes_left = -1;
int counted_renameat(int from_folder, const char *from, int to_folder, const char *to) __asm__("renameat");
int counted_rename(const char *from, const char *to) __asm__("rename");
int counted_unlinkat(int folder, const char *name, int flags) __asm__("unlinkat");
int counted_fsync(int file) __asm__("fsync");

static void count_change(void) {
    if (changes_left >= 0 && changes_left-- == 0)
        raise(SIGKILL);
}

int counted_renameat(int from_folder, const char *from, int to_folder, const char *to) {
    count_change();
    return renameat2(from_folder, from, to_folder, to, 0);
}

int counted_rename(const char *from, const char *to) {
    return counted_renameat(AT_FDCWD, from, AT_FDCWD, to);
}

int counted_unlinkat(int folder, const char *name, int flags) {
    count_change();
    return (int)syscall(SYS_unlinkat, folder, name, flags);
}

int counted_fsync(int file) {
    count_change();
    return file < 0 ? -1 : 0;
}

static const char *out; /* the folder under test */

static void use_new_folder(void) {
    static int made;
    out = scratch_path(text("%d/out", made++));
}

/* What a user sees, as "name=contents " in order. */
static const char *listing(void) {
    return shell("cd %s && grep -r --exclude-dir=.padewave '' | LC_ALL=C sort | tr ':\\n' '= '", out).out;
}

static pdw_status put(pdw_folder *folder, const char *name, const char *contents, pdw_error *error) {
    const char *path;
    PDW_SINK(sink);
    PDW_TRY(pdw_folder_stage(folder, name, &path, error));
    PDW_TRY(pdw_sink_open(&sink, path, error));
    pdw_sink_text(&sink, contents);
    return pdw_sink_finish(&sink, error);
}

/* A run in words: "+name" writes `contents`, "=name" keeps, "!name" writes and publishes, "." commits. */
static pdw_status run(bool resume, const char *contents, const char *script, pdw_error *error) {
    SCOPED_FOLDER(folder);
    PDW_TRY(pdw_folder_open(out, "run", resume, &folder, error));
    char word[64];
    for (int used; sscanf(script, "%63s%n", word, &used) == 1; script += used) {
        if (*word == '+' || *word == '!')
            PDW_TRY(put(folder, word + 1, contents, error));
        PDW_TRY(*word == '!'   ? pdw_folder_publish(folder, word + 1, error)
                : *word == '=' ? pdw_folder_keep(folder, word + 1, error)
                : *word == '.' ? pdw_folder_commit(folder, error)
                               : PDW_OK);
    }
    return PDW_OK;
}

/* Whether the run was killed before it ended. */
static bool killed_run(int changes, const char *contents, const char *script) {
    const pid_t child = fork();
    if (child == 0) {
        changes_left = changes;
        _exit(run(false, contents, script, NULL));
    }
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFSIGNALED(status) || WEXITSTATUS(status) == 0);
    return WIFSIGNALED(status);
}

TEST(a_rerun_replaces_our_files_and_leaves_the_users) {
    pdw_error error;
    use_new_folder();
    assert_ok(run(false, "A", "+summary.json +s/0 +s/1 +t/0 .", &error));
    shell("cd %s && echo mine >notes && echo mine >s/notes", out);
    assert_ok(run(false, "B", "+summary.json +s/0 +new .", &error));
    assert_string_equal(listing(), "new=B notes=mine s/0=B s/notes=mine summary.json=B ");
    assert_string_equal(shell("cd %s && ls . .padewave", out).out,
                        ".:\nnew\nnotes\ns\nsummary.json\n\n.padewave:\nlock\nmanifest\n");
}

TEST(a_failed_run_changes_nothing) {
    pdw_error error;
    use_new_folder();
    assert_ok(run(false, "A", "+summary.json +s/0", &error));
    assert_int_not_equal(access(out, F_OK), 0);
    assert_ok(run(false, "A", "+summary.json +s/0 .", &error));
    limit_file_size(10); /* room for the results, but not for the manifest */
    const pdw_status status = run(false, "B", "+summary.json +s/1 .", &error);
    limit_file_size(RLIM_INFINITY);
    assert_raises(PDW_FAILED, "manifest", status);
    assert_string_equal(listing(), "s/0=A summary.json=A ");
}

TEST(a_users_file_in_the_way_is_not_overwritten) {
    pdw_error error;
    use_new_folder();
    shell("mkdir -p %s/d && cd %s && echo mine >a && ln -s a link && ln -s d s", out, out);
    const char *const names[] = {"a", "a/0", "d", "link", "s/0"};
    for (int i = 0; i < COUNT(names); i++)
        assert_raises(PDW_BAD_INPUT, "did not write", run(false, "A", text("+%s .", names[i]), &error));
    SCOPED_FOLDER(folder);
    assert_ok(pdw_folder_open(out, "run", false, &folder, &error));
    assert_ok(put(folder, "late", "A", &error));
    shell("echo mine >%s/late", out);
    assert_raises(PDW_BAD_INPUT, "out/late", pdw_folder_commit(folder, &error));
    assert_string_equal(listing(), "a=mine late=mine ");
}

TEST(names_and_links_never_lead_out_of_the_folder) {
    pdw_error error;
    use_new_folder();
    const char *const names[] = {"../x", "/x", "a/../../x", ".padewave/lock", "a//b", "a/", ""};
    for (int i = 0; i < COUNT(names); i++)
        assert_raises(PDW_BAD_INPUT, "cannot be the name", run(false, "A", text("+%s", names[i]), &error));
    assert_ok(run(false, "A", "+s/x +y .", &error));
    shell("cd %s && echo mine >../x && rm -r s y && ln -s .. s && ln -s ../x y && ln -s ../.. .padewave/1 && "
          "printf '+../x\\n+%s/../x\\n' >>.padewave/manifest",
          out, out);
    assert_ok(run(false, "B", "+z .", &error));
    assert_string_equal(shell("cd %s && cat ../x y s/x", out).out, "mine\nmine\nmine\n");
    shell("echo junk >%s/.padewave/manifest", out);
    assert_raises(PDW_BAD_INPUT, "damaged", run(false, "C", "", &error));
}

TEST(an_unusable_path_is_refused_at_once) {
    pdw_error error;
    out = write_text("file", "");
    assert_raises(PDW_BAD_INPUT, "Not a directory", run(false, "A", "", &error));
    out = text("%s/below", out);
    assert_raises(PDW_BAD_INPUT, "Not a directory", run(false, "A", "", &error));
    out = "";
    assert_raises(PDW_BAD_INPUT, "cannot use", run(false, "A", "", &error));
    out = scratch_path("read-only");
    assert_int_equal(mkdir(out, 0555), 0);
    if (geteuid() != 0) /* root may write anywhere */
        assert_raises(PDW_BAD_INPUT, "Permission denied", run(false, "A", "", &error));
}

TEST(a_second_run_is_locked_out_and_learns_who_wrote_the_folder) {
    pdw_error error;
    use_new_folder();
    SCOPED_FOLDER(folder);
    assert_ok(pdw_folder_open(out, "check", false, &folder, &error));
    assert_null(pdw_folder_last_command(folder));
    assert_ok(put(folder, "summary.json", "A", &error));
    assert_raises(PDW_BAD_INPUT, "in use", run(false, "B", "+summary.json .", &error));
    assert_ok(pdw_folder_commit(folder, &error));
    const char *const scripts[] = {"+x", "!c"}, *const commands[] = {"check", "run"};
    for (int i = 0; i < 2; i++) {
        pdw_folder_close(&folder);
        assert_ok(run(false, "B", scripts[i], &error));
        assert_ok(pdw_folder_open(out, "check", false, &folder, &error));
        assert_string_equal(pdw_folder_last_command(folder), commands[i]);
    }
}

TEST(resuming_and_extending_keep_the_right_snapshots) {
    pdw_error error;
    use_new_folder();
    assert_ok(run(false, "A", "+s/0 +s/1 +c .", &error));
    assert_ok(run(false, "B", "+s/0 !c +s/1 +s/9", &error));
    assert_string_equal(listing(), "c=B s/0=A s/1=A ");
    assert_true(killed_run(2, "C", "+s/0 +s/1 +s/2"));
    assert_ok(run(true, "b", "=s/0 +s/1 !c .", &error));
    assert_string_equal(listing(), "c=b s/0=B s/1=b ");

    assert_ok(run(true, "D", "=s/0 =s/1 +s/2 !c", &error));
    assert_ok(run(true, "d", "=s/0 =s/1 =s/2 +s/3 +c .", &error));
    assert_string_equal(listing(), "c=d s/0=B s/1=b s/2=D s/3=d ");
    assert_raises(PDW_BAD_INPUT, "s/4, which", run(true, "E", "=s/4", &error));
}

TEST(a_kill_at_any_point_of_a_commit_is_recovered) {
    pdw_error error;
    const char *old = "a=A s/0=A s/1=A summary.json=A ", *new = "b=B s/0=B summary.json=B z=B ";
    int changes = 0, recovered = 0;
    for (bool killed = true; killed; changes++) {
        use_new_folder();
        assert_ok(run(false, "A", "+a +s/0 +s/1 +summary.json .", &error));
        killed = killed_run(changes, "B", "+summary.json +b +s/0 +z .");
        const char *seen = listing();
        const bool whole = strcmp(seen, old) == 0 || strcmp(seen, new) == 0;
        require(whole || !(strstr(seen, "summary") || (strstr(seen, "=A") && strstr(seen, "=B"))), "%s",
                seen);
        assert_ok(run(false, "C", "", &error));
        seen = listing();
        require(strcmp(seen, new) == 0 || (whole && strcmp(seen, old) == 0), "%s", seen);
        recovered += !whole;
    }
    assert_true(recovered >= 7);
}

TEST(a_kill_never_pairs_a_checkpoint_with_another_runs_snapshots) {
    pdw_error error;
    int changes = 0;
    for (bool killed = true; killed; changes++) {
        use_new_folder();
        assert_ok(run(false, "A", "+s/0 !c", &error));
        killed = killed_run(changes, "B", "+s/0 !c +s/1 !c .");
        SCOPED_FOLDER(folder);
        const char *checkpoint;
        assert_ok(pdw_folder_open(out, "run", true, &folder, &error));
        assert_ok(pdw_folder_find(folder, "c", &checkpoint, &error));
        if (!checkpoint)
            continue;
        const char *owner = read_file(checkpoint, NULL);
        assert_ok(pdw_folder_keep(folder, "s/0", &error));
        assert_ok(pdw_folder_commit(folder, &error));
        assert_string_equal(read_file(text("%s/s/0", out), NULL), owner);
    }
    assert_true(changes > 10);
}

static pdw_status whole_run(void *context, pdw_error *error) {
    return run(false, "B", context, error);
}

TEST(want_of_memory_is_reported) {
    use_new_folder();
    fail_each_allocation(whole_run, "+s/0 !c +summary.json .");
    assert_string_equal(listing(), "c=B s/0=B summary.json=B ");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_rerun_replaces_our_files_and_leaves_the_users),
        cmocka_unit_test(a_failed_run_changes_nothing),
        cmocka_unit_test(a_users_file_in_the_way_is_not_overwritten),
        cmocka_unit_test(names_and_links_never_lead_out_of_the_folder),
        cmocka_unit_test(an_unusable_path_is_refused_at_once),
        cmocka_unit_test(a_second_run_is_locked_out_and_learns_who_wrote_the_folder),
        cmocka_unit_test(resuming_and_extending_keep_the_right_snapshots),
        cmocka_unit_test(a_kill_at_any_point_of_a_commit_is_recovered),
        cmocka_unit_test(a_kill_never_pairs_a_checkpoint_with_another_runs_snapshots),
        cmocka_unit_test(want_of_memory_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
