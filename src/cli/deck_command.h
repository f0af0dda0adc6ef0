/* What the commands that take a deck share: their options, and opening the job. */
#ifndef PDW_CLI_DECK_COMMAND_H
#define PDW_CLI_DECK_COMMAND_H

#include "api/job.h"
#include "cli/command.h"

// clang-format off
#define PDW_THREADS_OPTION {"threads", "N", "how many threads to use (default: one for each core)"}
#define PDW_QUIET_OPTION {"quiet", NULL, "prints only warnings and errors", .letter = 'q'}
#define PDW_DECK_OPTIONS \
    {"set", "KEY.PATH=YAML", "changes a key of the deck, as in --set time.end=20", .repeatable = true}, \
    PDW_THREADS_OPTION, \
    PDW_QUIET_OPTION, \
    {"allow-geo-commands", NULL, "lets a .geo file run shell commands"}
#define PDW_SHOT_GROUPS_OPTION {"shot-groups", "N", "in padewave-mpi: deals the shots out to N equal groups of ranks"}
// clang-format on

/* A job, and what has been said of it. */
typedef struct {
    pdw_job *job;
    bool quiet;
    int warnings_shown;
    double planning_seconds; /* that starting the program and opening the job took */
} pdw_console;

/* Opens the deck's job, in the folder of -o, or else in the deck's name plus `suffix`. */
pdw_status pdw_console_open(const pdw_arguments *arguments, const char *suffix, pdw_console *console,
                            pdw_error *error);

/* Prints the warnings that have not been shown yet. */
void pdw_console_warn(pdw_console *console);

/* Shows the last warnings, and destroys the job. */
void pdw_console_close(pdw_console *console);

#endif
