#include "cli/deck_command.h"

#include "base/machine.h"
#include "cli/memory_cap.h"

#include <limits.h>
#include <omp.h>
#include <string.h>

enum { MOST_THREADS = 1024 };

static const char *default_folder(pdw_pool *pool, const char *deck, const char *suffix) {
    const char *slash = strrchr(deck, '/'), *name = slash ? slash + 1 : deck, *dot = strrchr(name, '.');
    return pdw_pool_format(pool, "%.*s%s", (int)(dot && dot != name ? (size_t)(dot - name) : strlen(name)),
                           name, suffix);
}

pdw_status pdw_console_open(const pdw_arguments *arguments, const char *suffix, pdw_console *console,
                            pdw_error *error) {
    console->quiet = pdw_option_given(arguments, "quiet");
    if (pdw_option_given(arguments, "threads")) {
        int threads;
        PDW_TRY(pdw_word_integer(pdw_option_value(arguments, "threads", NULL), "--threads", 1, MOST_THREADS,
                                 &threads, error));
        omp_set_num_threads(threads);
    }
    PDW_TRY(pdw_cap_fit_threads(error));
    int shot_groups;
    PDW_TRY(pdw_word_integer(pdw_option_value(arguments, "shot-groups", "1"), "--shot-groups", 1, INT_MAX,
                             &shot_groups, error));
    PDW_SCRATCH(scratch);
    const pdw_words set = pdw_option_values(arguments, "set");
    const char **overrides;
    PDW_NEW(&scratch, overrides, set.count + 1);
    for (int k = 0; k <= set.count; k++)
        overrides[k] = k < set.count ? set.items[k] : "verify=true";
    const char *deck = arguments->operands.items[0];
    const pdw_job_options options = {
        .deck = deck,
        .reading = {set.count + pdw_option_given(arguments, "verify"), overrides,
                    .allow_geo_commands = pdw_option_given(arguments, "allow-geo-commands")},
        .command = arguments->command->name,
        .folder = pdw_option_value(arguments, "output", default_folder(&scratch, deck, suffix)),
        .resume = pdw_option_given(arguments, "resume"),
        .is_gradient = !strcmp(arguments->command->name, "gradient"),
        .world = arguments->world,
        .shot_groups = shot_groups};
    if (!options.folder)
        return PDW_NO_MEMORY();
    PDW_TRY(pdw_job_open(&options, &console->job, error));
    console->planning_seconds = pdw_processor_seconds();
    return PDW_OK;
}

void pdw_console_warn(pdw_console *console) {
    fflush(stdout);
    while (console->job && console->warnings_shown < console->job->warnings.count)
        fprintf(stderr, "warning: %s\n", console->job->warnings.text[console->warnings_shown++]);
}

void pdw_console_close(pdw_console *console) {
    pdw_console_warn(console);
    pdw_job_destroy(&console->job);
}
