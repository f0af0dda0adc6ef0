#include "base/text.h"
#include "cli/command.h"
#include "cli/memory_cap.h"
#include "cli/rank.h"

#include <errno.h>
#include <malloc.h>
#include <signal.h>
#include <string.h>

/* The commands, in the order of the help. X(name) stands for pdw_<name>_command, defined in <name>.c. */
// clang-format off
#define COMMANDS(X) \
    X(run) \
    X(check) \
    X(gradient) \
    X(compare) \
    X(converge) \
    X(dispersion) \
    X(demo) \
    X(schemes)
// clang-format on

#define DECLARE(name) extern const pdw_command pdw_##name##_command;
#define ADDRESS(name) &pdw_##name##_command,
#define NAME(name) #name,

COMMANDS(DECLARE)
static const pdw_command *const commands[] = {COMMANDS(ADDRESS)};
static const char *const first_words[] = {COMMANDS(NAME) "--help", "--version"};
enum { WORD_COUNT = sizeof first_words / sizeof *first_words, COMMAND_COUNT = WORD_COUNT - 2 };

static void print_overview(FILE *stream) {
    fputs("usage: padewave COMMAND [ARGUMENT...]\n\n"
          "Solves 1D and 2D acoustic waves in the time domain, with long implicit steps of high order.\n\n"
          "commands:\n",
          stream);
    for (int i = 0; i < COMMAND_COUNT; i++)
        fprintf(stream, "  %-12s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\n'padewave COMMAND --help' describes a command, and 'padewave --version' gives the version.\n"
          "The exit status is 0 when done, 2 for bad input, and 1 for a failure while running.\n",
          stream);
}

static pdw_status execute(const pdw_arguments *arguments, const pdw_ranks *world, pdw_error *error) {
    if (pdw_ranks_count(world) > 1 && !arguments->command->takes_ranks)
        return PDW_RAISE(PDW_BAD_INPUT, "padewave %s cannot be spread over ranks; use the plain program",
                         arguments->command->name);
    PDW_TRY(pdw_cap_reserve(1, error));
    return arguments->command->run(arguments, error);
}

static pdw_status run_command(const pdw_command *command, pdw_ranks *world, int argc, char **argv) {
    PDW_SCOPED(pdw_arguments_clear) pdw_arguments arguments = {0};
    pdw_error error = {{0}};
    pdw_status status = pdw_arguments_parse(command, argc, argv, &arguments, &error);
    if (status != PDW_OK) {
        fprintf(stderr, "padewave %s: %s\nusage: padewave %s %s\n", command->name, error.message,
                command->name, command->usage);
    } else if (arguments.help) {
        pdw_command_help(command, stdout);
    } else {
        arguments.world = command->takes_ranks ? world : NULL;
        status = pdw_ranks_conclude(world, execute(&arguments, world, &error), &error);
        if (status != PDW_OK)
            fprintf(stderr, "%s\n", error.message);
    }
    return status;
}

static pdw_status dispatch(pdw_ranks *world, int argc, char **argv) {
    if (argc < 2) {
        print_overview(stderr);
        return PDW_BAD_INPUT;
    }
    const char *word = argv[1];
    for (int i = 0; i < COMMAND_COUNT; i++)
        if (strcmp(word, commands[i]->name) == 0)
            return run_command(commands[i], world, argc - 1, argv + 1);
    if (strcmp(word, "--version") == 0) {
        printf("padewave %s\n", pdw_version());
    } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
        print_overview(stdout);
    } else {
        fprintf(stderr, "padewave: unknown %s '%s'%s\n", word[0] == '-' ? "option" : "command", word,
                pdw_name_hint(word, WORD_COUNT, first_words).text);
        if (strstr(word, ".yaml") || strstr(word, ".yml"))
            fprintf(stderr, "To solve this deck: padewave run %s\n", word);
        else
            fputs("'padewave --help' lists the commands.\n", stderr);
        return PDW_BAD_INPUT;
    }
    return PDW_OK;
}

int main(int argc, char **argv) {
#ifdef M_MMAP_THRESHOLD
    mallopt(M_MMAP_THRESHOLD, 1 << 20); /* large blocks then go back to the system when they are freed */
#endif
    signal(SIGXFSZ, SIG_IGN); /* a file-size limit is then a failed write, like a full disk */
    PDW_SCOPED(pdw_ranks_stop) pdw_ranks *world = NULL;
    pdw_error error;
    if (pdw_ranks_start(&world, &error) != PDW_OK) {
        fprintf(stderr, "padewave: %s\n", error.message);
        return PDW_FAILED;
    }
    pdw_rank_settle_in(world);
    const pdw_status status = dispatch(world, argc, argv);
    const bool flushed = fflush(stdout) == 0;
    if (status != PDW_OK || (flushed && !ferror(stdout)))
        return (int)status;
    fprintf(stderr, "padewave: cannot write to standard output: %s\n", strerror(flushed ? EIO : errno));
    return PDW_FAILED;
}
