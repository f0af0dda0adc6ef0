/* Running the gmsh program, without a shell. Its files are anonymous ones in memory: nobody else can reach
 * them, and nothing is left behind however the run ends. */
#include "base/text.h"
#include "mesh/gmsh/geo.h"
#include "mesh/gmsh/msh.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

/* Gmsh gets the first four as its descriptors 2 to 5; the lifeline is a pipe to which only we could write. */
enum { LOG, SETTINGS, OUTPUT, LIFELINE, OUR_END, CHANNELS };

typedef struct {
    int descriptors[CHANNELS];
} channels;

static void close_channels(channels *c) {
    for (int i = 0; i < CHANNELS; i++)
        if (c->descriptors[i] >= 0)
            close(c->descriptors[i]);
}

/* The descriptors are moved above those that gmsh gets, so that handing one over cannot clobber another. */
static bool open_channels(channels *c) {
    bool opened = !pipe2(c->descriptors + LIFELINE, O_CLOEXEC);
    for (int i = 0; i < CHANNELS && opened; i++) {
        const int low = i < LIFELINE ? memfd_create("gmsh", MFD_CLOEXEC) : c->descriptors[i];
        c->descriptors[i] = low < 0 ? -1 : fcntl(low, F_DUPFD_CLOEXEC, 2 + CHANNELS);
        opened = c->descriptors[i] >= 0;
        if (low >= 0)
            close(low);
    }
    return opened;
}

typedef struct {
    pdw_curving curving;
    bool own_mesh;        /* the script's mesh is kept, and only curved */
    bool curved_apart;    /* by SetOrder, which cannot untangle, but measures nothing */
    bool other_algorithm; /* than the script's, with which gmsh crashed */
} request;

/* Read after the user's script, these prevail. Edge nodes suffice, since blending them gives smoother maps
 * than Gmsh's inner nodes do; only the optimiser needs those. Gmsh aborts if that choice changes while it has
 * curved elements, hence `Mesh 0`, which only gives the present elements the order asked for. One
 * thread makes the mesh repeatable. */
static bool write_settings(int descriptor, request wanted) {
    const pdw_curving curving = wanted.curving;
    return dprintf(
               descriptor,
               PDW_GEO_SKIP_QUALITY_CHECK
               "If (Mesh.NbNodes > 0)\n Mesh.ElementOrder = 1; Mesh 0;\n EndIf\n"
               "Mesh.ElementOrder = %d; Mesh.SecondOrderIncomplete = %d; Mesh.HighOrderOptimize = %d;\n"
               "Mesh.SecondOrderLinear = 0; Mesh.Format = 1; Mesh.MshFileVersion = 4.1; Mesh.Binary = 1;\n"
               "Mesh.PartitionSplitMeshFiles = 0; General.NumThreads = 1; General.Terminal = 1;\n"
               "Mesh.MaxNumThreads1D = 1; Mesh.MaxNumThreads2D = 1; General.Verbosity = 2;\n%s%s",
               wanted.curved_apart ? 1 : curving.degree, curving.untangling == PDW_UNTANGLE_NOT,
               (int)curving.untangling,
               wanted.other_algorithm ? "Mesh.Algorithm = (Mesh.Algorithm == 6) ? 5 : 6;\n" : "",
               wanted.own_mesh       ? "Mesh ((Mesh.NbTriangles + Mesh.NbQuadrangles > 0) ? 0 : 2);\n"
               : wanted.curved_apart ? "Mesh 2;\n"
                                     : "") > 0 &&
           (!wanted.curved_apart || dprintf(descriptor, "SetOrder %d;\n", curving.degree) > 0);
}

/* Ours, but with a home for gmsh that holds no personal options. */
static pdw_status make_environment(pdw_pool *pool, char ***environment, pdw_error *error) {
    static char *const overrides[] = {"GMSH_HOME=/dev/null", "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1"};
    const size_t override_count = sizeof overrides / sizeof *overrides;
    size_t count = 0;
    while (environ && environ[count])
        count++;
    PDW_NEW(pool, *environment, override_count + count + 1);
    memcpy(*environment, overrides, sizeof overrides);
    for (size_t i = 0, kept = override_count; i < count; i++) {
        bool overridden = false;
        for (size_t k = 0; k < override_count; k++)
            overridden |= !strncmp(environ[i], overrides[k], strcspn(overrides[k], "=") + 1);
        if (!overridden)
            (*environment)[kept++] = environ[i];
    }
    return PDW_OK;
}

/* Returns 0 or an error number. */
static int start(const channels *c, char *script, bool is_meshed, char **environment, pid_t *child) {
    char *const arguments[] = {"gmsh", script,      "/dev/fd/3", is_meshed ? "-save" : "-2", "-v", "2",
                               "-o",   "/dev/fd/4", NULL};
    posix_spawn_file_actions_t actions;
    int failure = posix_spawn_file_actions_init(&actions);
    if (failure)
        return failure;
    failure = posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    for (int target = STDOUT_FILENO; target <= 2 + LIFELINE && !failure; target++)
        failure =
            posix_spawn_file_actions_adddup2(&actions, c->descriptors[target < 2 ? LOG : target - 2], target);
    if (!failure)
        failure = posix_spawnp(child, arguments[0], &actions, NULL, arguments, environment);
    posix_spawn_file_actions_destroy(&actions);
    return failure;
}

/* Waits for gmsh and returns its wait status. Should this process end first, for any reason, the lifeline
 * closes and the kernel kills gmsh: no signal handler is needed, which a library has no right to install. */
static int supervise(const channels *c, pid_t child) {
    fcntl(c->descriptors[LIFELINE], F_SETOWN, child);
    fcntl(c->descriptors[LIFELINE], F_SETSIG, SIGKILL);
    fcntl(c->descriptors[LIFELINE], F_SETFL, O_ASYNC);
    int outcome = 0;
    while (waitpid(child, &outcome, 0) < 0 && errno == EINTR)
        continue;
    return outcome;
}

static pdw_status read_channel(pdw_pool *pool, int descriptor, char **bytes, size_t *size, pdw_error *error) {
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", descriptor);
    return pdw_file_read(pool, path, PDW_MSH_MAX_BYTES, bytes, size, error);
}

/* Joins the first few lines of gmsh's log that start with `kind`, without that word. Its closing summary,
 * which opens with a rule, only repeats them. Its check of distortion can be wrong, and we make our own. */
static bool excerpt(const char *log, const char *kind, char *text, size_t size) {
    size_t used = 0;
    text[0] = 0;
    for (int lines = 0; *log && lines < 3 && used < size; log += strcspn(log, "\n"), log += *log == '\n') {
        if (strncmp(log, kind, strlen(kind)) != 0)
            continue;
        log += strlen(kind) + strspn(log + strlen(kind), " :");
        if (*log == '-')
            break;
        if (memmem(log, strcspn(log, "\n"), "worst distortion", 16))
            continue;
        used +=
            snprintf(text + used, size - used, "%s%.*s", lines++ ? "; " : "", (int)strcspn(log, "\n"), log);
    }
    return used > 0;
}

static bool is_crash(int outcome) {
    return WIFSIGNALED(outcome) && (WTERMSIG(outcome) == SIGSEGV || WTERMSIG(outcome) == SIGABRT);
}

static pdw_status judge_run(const char *path, int outcome, const char *log, pdw_warnings *warnings,
                            pdw_error *error) {
    char text[700];
    if (excerpt(log, "Error", text, sizeof text))
        return PDW_RAISE(PDW_BAD_INPUT, "%s: gmsh reports: %s", path, text);
    if (WIFSIGNALED(outcome) && strstr(log, "double free"))
        return PDW_RAISE(PDW_FAILED,
                         "%s: gmsh crashed, as version 4.8 does when a file ends in Include or Merge "
                         "with no newline after it",
                         path);
    if (is_crash(outcome))
        return PDW_RAISE(
            PDW_FAILED,
            "%s: gmsh crashed with signal %d (%s); try another Mesh.Algorithm, such as 5 or 6, no "
            "recombination, or a newer gmsh%s%.300s",
            path, WTERMSIG(outcome), strsignal(WTERMSIG(outcome)), *log ? ". It said: " : "", log);
    if (WIFSIGNALED(outcome))
        return PDW_RAISE(PDW_FAILED, "%s: gmsh was ended by signal %d (%s)%s%.300s", path, WTERMSIG(outcome),
                         strsignal(WTERMSIG(outcome)), *log ? ": " : "", log);
    if (WEXITSTATUS(outcome))
        return PDW_RAISE(PDW_FAILED, "%s: gmsh failed with status %d: %.300s", path, WEXITSTATUS(outcome),
                         log);
    if (excerpt(log, "Warning", text, sizeof text))
        pdw_warn(warnings, "%s: gmsh warns: %s", path, text);
    return PDW_OK;
}

static pdw_status run_gmsh(pdw_pool *pool, const char *path, request wanted, pdw_warnings *warnings,
                           bool *crashed, char **bytes, size_t *size, pdw_error *error) {
    PDW_SCRATCH(scratch);
    PDW_SCOPED(close_channels) channels c = {{-1, -1, -1, -1, -1}};
    if (!open_channels(&c) || !write_settings(c.descriptors[SETTINGS], wanted))
        return PDW_RAISE(PDW_FAILED, "%s: cannot prepare to run gmsh: %s", path, strerror(errno));
    char **environment, *script = pdw_pool_format(&scratch, "%s%s", path[0] == '-' ? "./" : "", path);
    if (!script)
        return PDW_NO_MEMORY();
    PDW_TRY(make_environment(&scratch, &environment, error));
    pid_t child = 0;
    const int failure = start(&c, script, wanted.own_mesh || wanted.curved_apart, environment, &child);
    if (failure == ENOENT)
        return PDW_RAISE(PDW_FAILED,
                         "%s: meshing a .geo needs the program gmsh, which is not on the PATH; install it "
                         "(on Debian or Ubuntu: sudo apt install gmsh), or give a .msh file",
                         path);
    if (failure)
        return PDW_RAISE(PDW_FAILED, "%s: cannot run gmsh: %s", path, strerror(failure));
    const int outcome = supervise(&c, child);
    *crashed = is_crash(outcome);
    char *log;
    size_t log_size;
    PDW_TRY(read_channel(&scratch, c.descriptors[LOG], &log, &log_size, error));
    PDW_TRY(judge_run(path, outcome, log, warnings, error));
    PDW_TRY(read_channel(pool, c.descriptors[OUTPUT], bytes, size, error));
    return *size ? PDW_OK
                 : PDW_RAISE(PDW_BAD_INPUT, "%s: gmsh made no mesh; does the script end in Exit?", path);
}

pdw_status pdw_geo_mesh(pdw_pool *pool, const char *path, pdw_curving curving, pdw_warnings *warnings,
                        char **bytes, size_t *size, pdw_error *error) {
    request wanted = {curving};
    bool crashed = false;
    PDW_TRY(pdw_geo_edits_mesh(path, &wanted.own_mesh, error));
    const pdw_status status = run_gmsh(pool, path, wanted, warnings, &crashed, bytes, size, error);
    wanted.curved_apart = curving.untangling == PDW_UNTANGLE_NOT && curving.degree > 1;
    if (crashed && wanted.curved_apart &&
        run_gmsh(pool, path, wanted, warnings, &crashed, bytes, size, NULL) == PDW_OK)
        return PDW_OK;
    wanted.other_algorithm = true;
    if (!crashed || run_gmsh(pool, path, wanted, warnings, &crashed, bytes, size, NULL) != PDW_OK)
        return status;
    pdw_warn(warnings, "%s: gmsh crashed with the script's Mesh.Algorithm, so another made the mesh", path);
    return PDW_OK;
}
