/* padewave gradient */
#include "base/machine.h"
#include "cli/deck_command.h"
#include "cli/progress.h"
#include "cli/report.h"
#include "input/observed.h"

#include <limits.h>

static pdw_status find(pdw_console *console, pdw_observed *observed, pdw_error *error) {
    PDW_SCOPED(pdw_progress_end) pdw_progress progress = pdw_progress_begin(0, 1, console->quiet);
    pdw_problem_watch(console->job->own_problem, pdw_progress_hear, &progress);
    return pdw_job_finish_gradient(console->job, pdw_least_squares, observed, error);
}

static pdw_status gradient(const pdw_arguments *arguments, pdw_error *error) {
    PDW_SCOPED(pdw_console_close) pdw_console console = {0};
    PDW_TRY(pdw_console_open(arguments, ".gradient", &console, error));
    pdw_job *job = console.job;
    pdw_observed observed;
    PDW_TRY(pdw_observed_read(&job->pool, job->plan, arguments->operands.count - 1,
                              arguments->operands.items + 1, &observed, error));
    if (!console.quiet)
        pdw_report_job(&console, false);
    pdw_console_warn(&console);
    PDW_TRY(find(&console, &observed, error));
    if (!console.quiet)
        printf("misfit    %.9g\ndone      in %s and %s; the gradient is in %s\n",
               pdw_gradient_misfit(job->solution), pdw_amount_seconds(pdw_seconds() - job->opened_at).text,
               pdw_amount_bytes(job->total_memory).text, job->folder_path);
    return PDW_OK;
}

const pdw_command pdw_gradient_command = {
    .name = "gradient",
    .usage = "DECK OBSERVED... [-o DIR]",
    .summary = "finds the misfit against observed traces, and its gradient by the medium and the wavelets",
    .description =
        "The misfit is half the sum of (traces - observed)^2, times the spacing of the samples. Its "
        "derivatives\n"
        "by each sample of the default material's grids, and by the wavelets, go to .npy files and "
        "pictures.\n"
        "OBSERVED is the folder of a run; or CSV, .npy or SEG-Y files that hold the shots in their order.\n"
        "padewave-mpi deals the shots out to its ranks.\n",
    .least_operands = 2,
    .most_operands = INT_MAX,
    .options = {PDW_OUTPUT_OPTION("the deck's name plus .gradient"), PDW_DECK_OPTIONS},
    .run = gradient,
    .takes_ranks = true,
};
