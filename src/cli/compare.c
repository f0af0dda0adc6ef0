/* padewave compare */
#include "output/results/studies.h"

#include "cli/report.h"
#include "cli/study_command.h"

static void print_table(int count, const pdw_comparison *results) {
    printf("%-14s %10s %10s %10s %9s %9s %10s %8s %5s\n", "scheme", "steps", "error", "seconds", "set-up",
           "factor", "march", "memory", "runs");
    for (const pdw_comparison *result = results; result < results + count; result++) {
        const pdw_trial *best = &result->best;
        printf("%-14s %10ld %10.3e %10.3f %9.3f %9.3f %10.3f %8s %5d%s%s%s\n", best->scheme.name, best->steps,
               best->error, pdw_trial_seconds(best), best->setup_seconds, best->factor_seconds,
               best->march_seconds, pdw_amount_bytes(best->bytes).text, result->runs,
               result->is_at_stability_limit ? "  at its stable step" : "",
               best->is_cut_short ? "  (extrapolated)" : "", result->has_stalled ? "  stalled" : "");
    }
}

static pdw_status compare(const pdw_arguments *arguments, pdw_error *error) {
    static const pdw_study_names names = {".compare", PDW_COMPARE_TABLE, PDW_COMPARE_PLOT};
    PDW_SCOPED(pdw_study_console_close) pdw_study_console console = {0};
    PDW_TRY(pdw_study_console_open(arguments, &names, &console, error));
    const int count = console.scheme_count;
    pdw_comparison *results;
    PDW_NEW(&console.pool, results, count);
    PDW_TRY(pdw_study_compare(&console.study, count, console.schemes, results, error));
    PDW_TRY(pdw_comparison_write(console.console.job->writer.folder, &console.study, count, results, error));
    PDW_TRY(pdw_folder_commit(console.console.job->writer.folder, error));
    if (!console.console.quiet) {
        print_table(count, results);
        pdw_study_console_describe(&console);
    }
    for (const pdw_comparison *result = results; result < results + count; result++)
        if (result->has_stalled)
            return PDW_RAISE(PDW_FAILED,
                             "%s did not reach the error %g: it stalls at %.1e, from rough data or round-off",
                             result->best.scheme.name, console.study.target, result->best.error);
    return PDW_OK;
}

const pdw_command pdw_compare_command = {
    .name = "compare",
    .usage = "DECK --schemes A,B --error E [--traces] [-o DIR]",
    .summary = "finds the fewest steps, and the run time, with which each scheme reaches an error",
    .description = "Finds each count to within 1%, and writes compare.csv and compare.png. The error is "
                   "measured against\n"
                   "the deck's exact solution, or else a converged run on the same mesh. An explicit run "
                   "that would take\n"
                   "more than a minute is timed over a stretch, and its row is marked as extrapolated.\n",
    .least_operands = 1,
    .most_operands = 1,
    .options = {PDW_STUDY_OPTIONS,
                {"error", "E", "the relative error to reach, such as 1e-3", .required = true},
                PDW_OUTPUT_OPTION("the deck's name plus .compare"),
                PDW_DECK_OPTIONS},
    .run = compare,
};
