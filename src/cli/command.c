#include "cli/command.h"

#include "base/text.h"

#include <getopt.h>
#include <math.h>
#include <string.h>

/* What getopt_long returns for an operand, and for the first option that has no letter. */
enum { OPERAND = 1, FIRST_LONG = 256 };

static const pdw_option help_option = {"help", NULL, "show this help", .letter = 'h'};

/* The number of a command's own options, which is also the index of --help. */
static int option_count(const pdw_command *command) {
    int count = 0;
    while (count < PDW_MAX_OPTIONS && command->options[count].name)
        count++;
    return count;
}

static const pdw_option *option_at(const pdw_command *command, int index) {
    return index < option_count(command) ? &command->options[index] : &help_option;
}

typedef struct {
    int count;
    struct option longs[PDW_MAX_OPTIONS + 2];
    char letters[2 * PDW_MAX_OPTIONS + 4];
} getopt_table;

static getopt_table table_of(const pdw_command *command) {
    /* "-" returns operands in their place, and ":" tells a missing value from an unknown option. */
    getopt_table table = {.count = option_count(command) + 1, .letters = "-:"};
    char *letters = table.letters + 2;
    for (int i = 0; i < table.count; i++) {
        const pdw_option *option = option_at(command, i);
        table.longs[i] = (struct option){option->name, option->value ? required_argument : no_argument, NULL,
                                         option->letter ? option->letter : FIRST_LONG + i};
        if (option->letter)
            *letters++ = option->letter;
        if (option->letter && option->value)
            *letters++ = ':';
    }
    return table;
}

/* The option that getopt_long found in `word`, or -1. Abbreviations do not count: they would stop working
 * whenever an option was added. */
static int option_in(const getopt_table *table, int code, const char *word) {
    for (int i = 0; i < table->count; i++)
        if (table->longs[i].val == code)
            return word[1] != '-' || strcspn(word + 2, "=") == strlen(table->longs[i].name) ? i : -1;
    return -1;
}

static pdw_status unknown_option(const getopt_table *table, const char *word, pdw_error *error) {
    char spelled[PDW_MAX_OPTIONS + 1][32], typed[64];
    const char *names[PDW_MAX_OPTIONS + 1];
    for (int i = 0; i < table->count; i++) {
        snprintf(spelled[i], sizeof spelled[i], "--%s", table->longs[i].name);
        names[i] = spelled[i];
    }
    snprintf(typed, sizeof typed, "%.*s", (int)strcspn(word, "="), word);
    return PDW_RAISE(PDW_BAD_INPUT, "unknown option '%s'%s", typed,
                     pdw_name_hint(typed, table->count, names).text);
}

static pdw_status append(pdw_pool *pool, pdw_words *words, const char *word, pdw_error *error) {
    PDW_RESERVE(pool, words->items, words->count + 1);
    words->items[words->count++] = word;
    return PDW_OK;
}

static pdw_status take_option(const getopt_table *table, int code, const char *word, pdw_arguments *arguments,
                              pdw_error *error) {
    const bool faulty = code == '?' || code == ':';
    const int index = option_in(table, faulty ? optopt : code, word);
    if (index < 0)
        return unknown_option(table, word, error);
    const pdw_option *option = option_at(arguments->command, index);
    if (option->value && (faulty || !*optarg))
        return PDW_RAISE(PDW_BAD_INPUT, "--%s needs a value, %s", option->name, option->value);
    if (faulty)
        return PDW_RAISE(PDW_BAD_INPUT, "--%s takes no value", option->name);
    if (option == &help_option) {
        arguments->help = true;
        return PDW_OK;
    }
    if (option->value && !option->repeatable && arguments->values[index].count > 0)
        return PDW_RAISE(PDW_BAD_INPUT, "--%s is given twice", option->name);
    return append(&arguments->pool, &arguments->values[index], option->value ? optarg : "", error);
}

static pdw_status check_complete(const pdw_arguments *arguments, pdw_error *error) {
    const pdw_command *command = arguments->command;
    if (arguments->operands.count < command->least_operands)
        return PDW_RAISE(PDW_BAD_INPUT, "an argument is missing");
    if (arguments->operands.count > command->most_operands)
        return PDW_RAISE(PDW_BAD_INPUT, "unexpected argument '%.200s'",
                         arguments->operands.items[command->most_operands]);
    for (int i = 0; i < option_count(command); i++)
        if (command->options[i].required && arguments->values[i].count == 0)
            return PDW_RAISE(PDW_BAD_INPUT, "--%s is missing", command->options[i].name);
    return PDW_OK;
}

pdw_status pdw_arguments_parse(const pdw_command *command, int argc, char **argv, pdw_arguments *arguments,
                               pdw_error *error) {
    const getopt_table table = table_of(command);
    arguments->command = command;
    optind = 0; /* makes getopt start afresh */
    while (!arguments->help) {
        const char *word = argv[optind ? optind : 1];
        const int code = getopt_long(argc, argv, table.letters, table.longs, NULL);
        if (code == -1) {
            for (int i = optind; i < argc; i++) /* after "--" */
                PDW_TRY(append(&arguments->pool, &arguments->operands, argv[i], error));
            return check_complete(arguments, error);
        }
        PDW_TRY(code == OPERAND ? append(&arguments->pool, &arguments->operands, optarg, error)
                                : take_option(&table, code, word, arguments, error));
    }
    return PDW_OK;
}

void pdw_arguments_clear(pdw_arguments *arguments) {
    pdw_pool_clear(&arguments->pool);
}

pdw_words pdw_option_values(const pdw_arguments *arguments, const char *name) {
    for (int i = 0; i < option_count(arguments->command); i++)
        if (strcmp(arguments->command->options[i].name, name) == 0)
            return arguments->values[i];
    return (pdw_words){0};
}

const char *pdw_option_value(const pdw_arguments *arguments, const char *name, const char *fallback) {
    const pdw_words values = pdw_option_values(arguments, name);
    return values.count > 0 ? values.items[values.count - 1] : fallback;
}

pdw_status pdw_word_integer(const char *word, const char *what, int low, int high, int *value,
                            pdw_error *error) {
    double number;
    if (!pdw_number_parse(word, &number) || number != floor(number) || number < low || number > high)
        return PDW_RAISE(PDW_BAD_INPUT, "%s must be a whole number from %d to %d, not '%.100s'", what, low,
                         high, word);
    *value = (int)number;
    return PDW_OK;
}

void pdw_command_help(const pdw_command *command, FILE *stream) {
    fprintf(stream, "usage: padewave %s %s\n\n%s\noptions:\n", command->name, command->usage,
            command->description);
    for (int i = 0; i <= option_count(command); i++) {
        const pdw_option *option = option_at(command, i);
        const char short_form[] = {'-', option->letter, ',', '\0'};
        char long_form[64];
        snprintf(long_form, sizeof long_form, "--%s %s", option->name, option->value ? option->value : "");
        fprintf(stream, "  %3s %-20s %s\n", option->letter ? short_form : "", long_form, option->help);
    }
}
