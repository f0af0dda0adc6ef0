/* padewave run */
#include "base/machine.h"
#include "cli/deck_command.h"
#include "cli/progress.h"
#include "cli/report.h"
#include "output/results/summary.h"

#include <math.h>
#include <signal.h>

static volatile sig_atomic_t interrupted;

static void note_interrupt(int number) {
    interrupted = number;
}

/* The first signal asks for a checkpoint; a second one ends the program at once. */
static void handle_interrupts(void (*handler)(int)) {
    const struct sigaction action = {.sa_handler = handler, .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

/* Gives the signals back, and ends the program if one has come. */
static void end_on_interrupts(void) {
    handle_interrupts(SIG_DFL);
    if (interrupted)
        raise(interrupted);
}

/* A burst takes all its steps here. Nothing of it can be saved, so a signal ends it at once, as it does the
 * set-up. */
static pdw_status start(pdw_console *console, pdw_error *error) {
    pdw_job *job = console->job;
    PDW_SCOPED(pdw_progress_end) pdw_progress progress = pdw_progress_begin(0, 1, console->quiet);
    if (job->was_refined)
        end_on_interrupts();
    pdw_problem_watch(job->own_problem, pdw_progress_hear, &progress);
    const pdw_status status = pdw_job_start(job, error);
    pdw_problem_watch(job->own_problem, NULL, NULL);
    return status;
}

static pdw_status march(pdw_console *console, pdw_error *error) {
    pdw_job *job = console->job;
    PDW_SCOPED(pdw_progress_end)
    pdw_progress progress = pdw_progress_begin(job->solution->first_step, job->solution->last_step,
                                               console->quiet || job->problem->time.steady > 0);
    handle_interrupts(note_interrupt);
    while (!pdw_solution_is_done(job->solution)) {
        if (pdw_job_should_stop(job, interrupted)) {
            PDW_TRY(pdw_job_checkpoint(job, error));
            return PDW_RAISE(PDW_FAILED, "interrupted at t = %.6g; %s", pdw_solution_time(job->solution),
                             job->saved_step >= 0 ? "add --resume to go on from the checkpoint"
                                                  : "this deck keeps no checkpoints");
        }
        PDW_TRY(pdw_job_step(job, 0, error));
        pdw_progress_show(&progress, job->solution->step);
    }
    return PDW_OK;
}

/* Nothing of the second solution can be saved, so a signal ends it at once, as it does the set-up. */
static void show_second(void *context, const pdw_solution *second) {
    pdw_progress *progress = context;
    if (second->step == 1) {
        end_on_interrupts();
        if (!progress->silent)
            pdw_report_second(second);
        *progress =
            pdw_progress_begin(0, second->last_step, progress->silent || second->problem->time.steady > 0);
    }
    pdw_progress_show(progress, second->step);
}

static pdw_status solve(pdw_console *console, pdw_error *error) {
    pdw_job *job = console->job;
    if (!console->quiet)
        pdw_report_job(console, false);
    pdw_console_warn(console);
    PDW_TRY(start(console, error));
    pdw_console_warn(console);
    PDW_TRY(march(console, error));
    PDW_SCOPED(pdw_progress_end) pdw_progress progress = {.silent = console->quiet};
    job->verifier.stepped = show_second;
    job->verifier.context = &progress;
    return pdw_job_finish(job, error);
}

static void report_results(const pdw_job *job) {
    if (job->solution->has_decayed)
        printf("decayed   at t = %.6g, after %ld steps\n", job->solution->end, job->solution->step);
    if (pdw_energy_error(job->solution) > job->plan->tolerance)
        printf(
            "energy    may be off by %.1e of its peak, which is above the tolerance; if energy.csv matters, "
            "set time.scheme to pade12\n",
            pdw_energy_error(job->solution));
    if (isfinite(pdw_worst_error(job->solution)))
        printf("error     %.3e against the exact solution\n", pdw_worst_error(job->solution));
    printf("done      in %s and %s; the results are in %s\n",
           pdw_amount_seconds(pdw_seconds() - job->opened_at).text, pdw_amount_bytes(job->total_memory).text,
           job->folder_path);
}

static pdw_status run(const pdw_arguments *arguments, pdw_error *error) {
    PDW_SCOPED(pdw_console_close) pdw_console console = {0};
    PDW_TRY(pdw_console_open(arguments, ".out", &console, error));
    if (!console.quiet && pdw_option_given(arguments, "resume") && !console.job->resumed)
        printf("There is no checkpoint in %s: starting from t = 0.\n", console.job->folder_path);
    do {
        PDW_TRY(solve(&console, error));
        if (!console.quiet)
            pdw_report_measured(console.job);
    } while (console.job->was_refined);
    if (!console.quiet)
        report_results(console.job);
    return PDW_OK;
}

const pdw_command pdw_run_command = {
    .name = "run",
    .usage = "DECK [-o DIR] [--resume] [--verify]",
    .summary = "solves a deck",
    .description =
        "Solves the problem of a YAML deck, and writes its traces, pictures and summary to a folder.\n"
        "SIGINT or SIGTERM stops it with a checkpoint.\n",
    .least_operands = 1,
    .most_operands = 1,
    .options = {PDW_OUTPUT_OPTION("the deck's name plus .out"),
                {"resume", NULL, "goes on from the folder's checkpoint; time.end may be later than before"},
                {"verify", NULL, "measures each trace's error, and refines until the tolerance is met"},
                PDW_DECK_OPTIONS,
                PDW_SHOT_GROUPS_OPTION},
    .run = run,
    .takes_ranks = true,
};
