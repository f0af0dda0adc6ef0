/* What a command is, and the parsing of its arguments. A new command is one file that defines a pdw_command,
 * and one line in the table of main.c. */
#ifndef PDW_CLI_COMMAND_H
#define PDW_CLI_COMMAND_H

#include "base/pool.h"
#include "ranks/ranks.h"

#include <stdbool.h>
#include <stdio.h>

enum { PDW_MAX_OPTIONS = 15 };

typedef struct {
    const char *name;  /* without its dashes */
    const char *value; /* what the help calls its value, such as "DIR"; NULL for a flag */
    const char *help;
    char letter; /* of its short form, or 0 */
    bool repeatable, required;
} pdw_option;

#define PDW_OUTPUT_OPTION(fallback)                                                                          \
    { "output", "DIR", "the folder for the results (default: " fallback ")", .letter = 'o' }

typedef struct {
    int count;
    const char **items;
} pdw_words;

typedef struct pdw_command pdw_command;

/* A parsed command line. The words are those of argv. */
typedef struct {
    pdw_pool pool;
    const pdw_command *command;
    pdw_ranks *world; /* NULL in the plain program */
    bool help;
    pdw_words operands;
    pdw_words values[PDW_MAX_OPTIONS]; /* in the order of the command's options; "" for each use of a flag */
} pdw_arguments;

struct pdw_command {
    const char *name;
    const char *usage;       /* what follows the name, such as "DECK [-o DIR]" */
    const char *summary;     /* one line, for the list of commands */
    const char *description; /* for --help; lines end in \n */
    int least_operands, most_operands;
    pdw_option options[PDW_MAX_OPTIONS]; /* --help is implied */
    /* Prints results to stdout. The caller prints the error, and checks that stdout was written. */
    pdw_status (*run)(const pdw_arguments *arguments, pdw_error *error);
    bool takes_ranks; /* padewave-mpi may run it on several */
};

/* argv[0] is the command's name. Clear `arguments`, which starts zeroed, whatever the result. */
pdw_status pdw_arguments_parse(const pdw_command *command, int argc, char **argv, pdw_arguments *arguments,
                               pdw_error *error);
void pdw_arguments_clear(pdw_arguments *arguments);

/* Every value given to an option; none if the command has no such option. */
pdw_words pdw_option_values(const pdw_arguments *arguments, const char *name);

/* The value of an option, or `fallback` if it was not given. */
const char *pdw_option_value(const pdw_arguments *arguments, const char *name, const char *fallback);

static inline bool pdw_option_given(const pdw_arguments *arguments, const char *name) {
    return pdw_option_values(arguments, name).count > 0;
}

/* A whole number from `low` to `high`; `what` names it in the message, as in "--threads". */
pdw_status pdw_word_integer(const char *word, const char *what, int low, int high, int *value,
                            pdw_error *error);

void pdw_command_help(const pdw_command *command, FILE *stream);

#endif
