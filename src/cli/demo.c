/* padewave demo */
#include "cli/deck_command.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

extern const pdw_command pdw_run_command;

/* The examples lie under the prefix of an installed program, and in the checkout above a build folder. */
static pdw_status find_deck(pdw_pool *pool, char **deck, pdw_error *error) {
    static const char *const folders[] = {"../share/padewave/examples", "../examples", "../../examples"};
    char program[PATH_MAX], found[PATH_MAX];
    if (!realpath("/proc/self/exe", program))
        return PDW_RAISE(PDW_FAILED, "cannot tell where the program is, to find its examples");
    const int length = (int)(strrchr(program, '/') - program);
    for (size_t k = 0; k < sizeof folders / sizeof *folders; k++) {
        const char *path = pdw_pool_format(pool, "%.*s/%s/cavity.yaml", length, program, folders[k]);
        if (path && !realpath(path, found))
            continue;
        *deck = path ? pdw_pool_format(pool, "%s", found) : NULL;
        return *deck ? PDW_OK : PDW_NO_MEMORY();
    }
    return PDW_RAISE(PDW_FAILED, "the examples are not in %.*s/%s; install padewave with 'make install'",
                     length, program, folders[0]);
}

static pdw_status demo(const pdw_arguments *arguments, pdw_error *error) {
    PDW_SCOPED(pdw_arguments_clear) pdw_arguments as_run = {0};
    PDW_SCRATCH(scratch);
    char *words[6] = {"run"};
    PDW_TRY(find_deck(&scratch, &words[1], error));
    int count = 2;
    words[count++] =
        pdw_pool_format(&scratch, "--output=%s", pdw_option_value(arguments, "output", "cavity.out"));
    if (pdw_option_given(arguments, "threads"))
        words[count++] =
            pdw_pool_format(&scratch, "--threads=%s", pdw_option_value(arguments, "threads", NULL));
    if (!words[2] || !words[count - 1])
        return PDW_NO_MEMORY();
    const bool quiet = pdw_option_given(arguments, "quiet");
    if (quiet)
        words[count++] = "--quiet";
    else
        printf("Solving %s\n", words[1]);
    PDW_TRY(pdw_arguments_parse(&pdw_run_command, count, words, &as_run, error));
    as_run.world = arguments->world;
    PDW_TRY(pdw_run_command.run(&as_run, error));
    const char *folder = pdw_option_value(&as_run, "output", NULL);
    if (!quiet)
        printf("The pictures are %s/field.png and %s/traces.png\n", folder, folder);
    return PDW_OK;
}

const pdw_command pdw_demo_command = {
    .name = "demo",
    .usage = "[-o DIR] [--threads N] [--quiet]",
    .summary = "solves the example of the resonant cavity",
    .description =
        "Solves cavity.yaml of the examples that come with the program, and says where the pictures are.\n",
    .options = {PDW_OUTPUT_OPTION("cavity.out"), PDW_THREADS_OPTION, PDW_QUIET_OPTION},
    .run = demo,
};
