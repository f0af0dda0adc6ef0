#include "base/text.h"
#include "cli/command.h"
#include "cli/dispersion/report.h"

#include <limits.h>
#include <string.h>

static const char *const usual_schemes[] = {"pade4", "pade10", "pade20", "ls3-1", "ls7-3", "rk4"};

/* A scheme that is named twice counts once. */
static pdw_status add_scheme(const char *word, pdw_report *report, pdw_error *error) {
    char name[128];
    pdw_scheme scheme;
    pdw_name_fold(word, name, sizeof name);
    PDW_TRY(pdw_scheme_find(name, &scheme, error));
    if (scheme.family == PDW_FITTED)
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "%s has no curve of its own, since it is fitted to each deck; try 'padewave compare'",
            scheme.name);
    for (int i = 0; i < report->scheme_count; i++)
        if (strcmp(report->schemes[i].name, scheme.name) == 0)
            return PDW_OK;
    report->schemes[report->scheme_count++] = scheme;
    return PDW_OK;
}

static pdw_status run(const pdw_arguments *arguments, pdw_error *error) {
    PDW_SCRATCH(pool);
    pdw_report report = {.pool = &pool};
    PDW_NEW(&pool, report.schemes, pdw_scheme_count());
    const pdw_words named = arguments->operands;
    const int count = named.count > 0 ? named.count : (int)(sizeof usual_schemes / sizeof *usual_schemes);
    for (int i = 0; i < count; i++)
        PDW_TRY(add_scheme(named.count > 0 ? named.items[i] : usual_schemes[i], &report, error));

    const char *path = pdw_option_value(arguments, "output", "dispersion.out");
    PDW_SCOPED(pdw_folder_close) pdw_folder *folder = NULL;
    PDW_TRY(pdw_folder_open(path, "dispersion", false, &folder, error));
    const char *earlier = pdw_folder_last_command(folder);
    if (earlier && strcmp(earlier, "dispersion") != 0)
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "%s holds the results of 'padewave %s', which would be lost; name another folder with -o", path,
            earlier);
    report.folder = folder;
    PDW_TRY(pdw_report_waves(&report, error));
    PDW_TRY(pdw_report_elements(&report, error));
    PDW_TRY(pdw_report_stability(&report, error));
    PDW_TRY(pdw_folder_commit(folder, error));
    printf("The tables and plots are in %s\n", path);
    return PDW_OK;
}

const pdw_command pdw_dispersion_command = {
    .name = "dispersion",
    .usage = "[SCHEME...] [-o DIR]",
    .summary = "tabulates and plots dispersion, dissipation and stability regions",
    .description =
        "Reports how the schemes treat a wave of frequency omega, against z = omega dt and at equal cost,\n"
        "and the spatial dispersion of each element order. Splitting methods get stability diagrams only.\n"
        "The default schemes are pade4, pade10, pade20, ls3-1, ls7-3 and rk4.\n\n"
        "  dispersion.csv, dispersion.png   dispersion and dissipation\n"
        "  constants.csv                    error constants\n"
        "  stability.png                    stability regions\n"
        "  elements.csv, elements.png       spatial dispersion and interpolation error\n",
    .most_operands = INT_MAX,
    .options = {PDW_OUTPUT_OPTION("dispersion.out")},
    .run = run,
};
