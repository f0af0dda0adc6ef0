/* padewave converge */
#include "output/results/studies.h"

#include "cli/study_command.h"

#include <math.h>

#define DEFAULT_ERROR "1e-8"

static void print_table(double end, int count, const pdw_ladder *ladders) {
    printf("%-14s %10s %11s %11s %10s %10s %6s\n", "scheme", "steps", "dt", "dt / deg Q", "seconds", "error",
           "order");
    for (const pdw_ladder *ladder = ladders; ladder < ladders + count; ladder++)
        for (int rung = 0; rung < ladder->count; rung++) {
            const pdw_trial *trial = &ladder->rungs[rung];
            const double dt = end / (double)trial->steps, order = pdw_ladder_order(ladder, rung);
            printf("%-14s %10ld %11.4g %11.4g %10.3f %10.3e", ladder->scheme.name, trial->steps, dt,
                   dt / ladder->scheme.degree, pdw_trial_seconds(trial), trial->error);
            if (isfinite(order))
                printf(" %6.2f", order);
            putchar('\n');
        }
}

static pdw_status converge(const pdw_arguments *arguments, pdw_error *error) {
    static const pdw_study_names names = {".converge", PDW_CONVERGE_TABLE, PDW_CONVERGE_PLOT, DEFAULT_ERROR};
    PDW_SCOPED(pdw_study_console_close) pdw_study_console console = {0};
    PDW_TRY(pdw_study_console_open(arguments, &names, &console, error));
    const int count = console.scheme_count;
    pdw_ladder *ladders;
    PDW_NEW(&console.pool, ladders, count);
    for (int i = 0; i < count; i++)
        PDW_TRY(pdw_study_converge(&console.study, &console.schemes[i], &ladders[i], error));
    PDW_TRY(pdw_ladders_write(console.console.job->writer.folder, &console.study, count, ladders, error));
    PDW_TRY(pdw_folder_commit(console.console.job->writer.folder, error));
    if (!console.console.quiet) {
        print_table(console.console.job->problem->time.end, count, ladders);
        pdw_study_console_describe(&console);
    }
    return PDW_OK;
}

const pdw_command pdw_converge_command = {
    .name = "converge",
    .usage = "DECK --schemes A,B [--error E] [--traces] [-o DIR]",
    .summary = "measures each scheme's error against its step, with the observed orders",
    .description = "Shortens each scheme's step, from an error near 0.1 or its stable step, until the error "
                   "is E or the\n"
                   "step is 32 times shorter, and writes converge.csv and converge.png. The error is "
                   "measured against the\n"
                   "deck's exact solution, or else a converged run on the same mesh.\n",
    .least_operands = 1,
    .most_operands = 1,
    .options = {PDW_STUDY_OPTIONS,
                {"error", "E", "the relative error at which to stop (default: " DEFAULT_ERROR ")"},
                PDW_OUTPUT_OPTION("the deck's name plus .converge"),
                PDW_DECK_OPTIONS},
    .run = converge,
};
