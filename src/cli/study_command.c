#include "cli/study_command.h"

#include "base/text.h"
#include "cli/report.h"

#include <math.h>
#include <string.h>

static const double LEAST_ERROR = 1e-14;

/* A scheme that is named twice counts once. */
static pdw_status add_scheme(const char *word, pdw_study_console *console, pdw_error *error) {
    char name[128];
    pdw_scheme scheme;
    pdw_name_fold(word, name, sizeof name);
    PDW_TRY_AT("--schemes", pdw_scheme_find(name, &scheme, error));
    PDW_TRY_AT("--schemes", pdw_scheme_check(&scheme, PDW_NODES_WIDE, error));
    for (int i = 0; i < console->scheme_count; i++)
        if (strcmp(console->schemes[i].name, scheme.name) == 0)
            return PDW_OK;
    console->schemes[console->scheme_count++] = scheme;
    return PDW_OK;
}

static pdw_status read_schemes(const char *list, pdw_study_console *console, pdw_error *error) {
    PDW_NEW(&console->pool, console->schemes, pdw_scheme_count());
    char *words = pdw_pool_format(&console->pool, "%s", list), *rest;
    if (!words)
        return PDW_NO_MEMORY();
    for (char *word = strtok_r(words, ", ", &rest); word; word = strtok_r(NULL, ", ", &rest))
        PDW_TRY(add_scheme(word, console, error));
    if (!console->scheme_count)
        return PDW_RAISE(PDW_BAD_INPUT, "--schemes names no scheme; write it as in --schemes pade10,ls7-3");
    return PDW_OK;
}

static void show_step(void *context, const pdw_trial *trial, long step) {
    pdw_study_console *console = context;
    if (step == 1)
        console->progress = pdw_progress_begin(0, trial->steps, console->console.quiet);
    if (step < trial->steps)
        pdw_progress_show(&console->progress, step);
}

static void show_trial(void *context, const pdw_trial *trial) {
    pdw_study_console *console = context;
    pdw_progress_end(&console->progress);
    if (console->console.quiet)
        return;
    fprintf(stderr, "%s%s, %ld steps: %s", trial->is_reference ? "reference " : "", trial->scheme.name,
            trial->steps, pdw_amount_seconds(pdw_trial_seconds(trial)).text);
    if (isfinite(trial->error))
        fprintf(stderr, ", %s %.3e", trial->is_reference ? "change" : "error", trial->error);
    fputs(trial->is_cut_short ? " (extrapolated)\n" : trial->has_diverged ? ", unstable\n" : "\n", stderr);
}

pdw_status pdw_study_console_open(const pdw_arguments *arguments, const pdw_study_names *names,
                                  pdw_study_console *console, pdw_error *error) {
    const char *word = pdw_option_value(arguments, "error", names->default_error);
    double target;
    if (!pdw_number_parse(word, &target) || target < LEAST_ERROR || target >= 1)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "--error takes a relative error from %g to below 1, such as 1e-3, not '%s'",
                         LEAST_ERROR, word);
    PDW_TRY(read_schemes(pdw_option_value(arguments, "schemes", ""), console, error));
    PDW_TRY(pdw_console_open(arguments, names->suffix, &console->console, error));
    pdw_job *job = console->console.job;
    for (int i = 0; i < console->scheme_count; i++)
        PDW_TRY(pdw_check_solver(job->problem, &console->schemes[i], error));
    PDW_TRY(pdw_folder_check(job->writer.folder, names->table, error));
    PDW_TRY(pdw_folder_check(job->writer.folder, names->plot, error));
    pdw_console_warn(&console->console);
    return pdw_study_init(job->plan, pdw_option_given(arguments, "traces"), target, &job->warnings,
                          (pdw_trial_watcher){console, show_step, show_trial}, &console->study, error);
}

void pdw_study_console_close(pdw_study_console *console) {
    pdw_progress_end(&console->progress);
    pdw_study_clear(&console->study);
    pdw_console_close(&console->console);
    pdw_pool_clear(&console->pool);
}

void pdw_study_console_describe(const pdw_study_console *console) {
    const pdw_study *study = &console->study;
    const pdw_job *job = console->console.job;
    printf("\nErrors are relative L2 norms of the %s t = %g%s.\n",
           study->gauge.trace_size ? "traces up to" : "field at", job->problem->time.end,
           job->problem->shot_count > 1 ? ", in the worst shot" : "");
    if (study->has_exact)
        puts("The reference is the exact solution.");
    else if (study->converged.steps)
        printf("The reference is %s with %ld steps, which differs by %.1e from a coarser run.\n",
               study->converged.scheme.name, study->converged.steps, study->converged.error);
    printf("The results are in %s\n", job->folder_path);
}
