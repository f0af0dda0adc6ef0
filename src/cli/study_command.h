/* What compare and converge share: their options, their study, and its progress on stderr. */
#ifndef PDW_CLI_STUDY_COMMAND_H
#define PDW_CLI_STUDY_COMMAND_H

#include "cli/deck_command.h"
#include "cli/progress.h"
#include "study/study.h"

// clang-format off
#define PDW_STUDY_OPTIONS \
    {"schemes", "A,B", "the schemes, separated by commas; 'padewave schemes' lists them", .required = true}, \
    {"traces", NULL, "measures the error of the traces, not of the field at the end time"}
// clang-format on

typedef struct {
    pdw_pool pool;
    pdw_console console;
    pdw_study study;
    int scheme_count;
    pdw_scheme *schemes;
    pdw_progress progress;
} pdw_study_console;

typedef struct {
    const char *suffix; /* of the default folder */
    const char *table, *plot;
    const char *default_error; /* NULL if --error is required */
} pdw_study_names;

/* `console` starts zeroed, and is closed whatever the result. */
pdw_status pdw_study_console_open(const pdw_arguments *arguments, const pdw_study_names *names,
                                  pdw_study_console *console, pdw_error *error);
void pdw_study_console_close(pdw_study_console *console);

/* Prints what the errors measure, and against what. */
void pdw_study_console_describe(const pdw_study_console *console);

#endif
