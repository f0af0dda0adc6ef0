#include "api/job.h"

#include <string.h>

/* One text, with a line for each. */
static pdw_status put_lines(pdw_arrays *results, const char *name, int count, const char *const *lines,
                            pdw_error *error) {
    PDW_SCRATCH(scratch);
    size_t size = 1;
    for (int k = 0; k < count; k++)
        size += strlen(lines[k]) + 1;
    char *text, *end;
    PDW_NEW(&scratch, text, size);
    end = text;
    for (int k = 0; k < count; k++)
        end = stpcpy(stpcpy(end, lines[k]), "\n");
    return pdw_arrays_put_text(results, name, text, error);
}

pdw_status pdw_results_name(const pdw_solution *solution, pdw_error *error) {
    const pdw_problem *problem = solution->problem;
    PDW_SCRATCH(scratch);
    const char **lines;
    PDW_NEW(&scratch, lines, PDW_MAX_WARNINGS + problem->probe_count + problem->shot_count);
    for (int k = 0; k < solution->warnings->count; k++)
        lines[k] = solution->warnings->text[k];
    PDW_TRY(put_lines(solution->results, "warnings", solution->warnings->count, lines, error));
    for (int k = 0; k < problem->probe_count; k++)
        lines[k] = problem->probes[k].name;
    PDW_TRY(put_lines(solution->results, "trace_names", problem->probe_count, lines, error));
    const int shot_count = problem->has_shots ? problem->shot_count : 0;
    for (int k = 0; k < shot_count; k++)
        lines[k] = problem->shots[k].name;
    return put_lines(solution->results, "shot_names", shot_count, lines, error);
}
