/* padewave check */
#include "cli/deck_command.h"
#include "cli/report.h"

static pdw_status check(const pdw_arguments *arguments, pdw_error *error) {
    PDW_SCOPED(pdw_console_close) pdw_console console = {0};
    PDW_TRY(pdw_console_open(arguments, ".out", &console, error));
    PDW_TRY(pdw_job_finish_check(console.job, error));
    if (!console.quiet) {
        pdw_report_job(&console, true);
        printf("checked   the summary and the pictures are in %s\n", console.job->folder_path);
    }
    return PDW_OK;
}

const pdw_command pdw_check_command = {
    .name = "check",
    .usage = "DECK [-o DIR]",
    .summary = "checks a deck, and reports its mesh, resolution, scheme, step and memory",
    .description =
        "Does all that run does short of solving, and writes summary.json, mesh.png and medium.png. If the\n"
        "folder holds the results of a run, they stay, and these go to its subfolder check.\n",
    .least_operands = 1,
    .most_operands = 1,
    .options = {PDW_OUTPUT_OPTION("the deck's name plus .out"), PDW_DECK_OPTIONS, PDW_SHOT_GROUPS_OPTION},
    .run = check,
    .takes_ranks = true,
};
