/* The traces in each format, and the other tables over time or frequency. */
#include "output/csv.h"
#include "output/npy.h"
#include "output/results/summary.h"
#include "output/results/writer.h"
#include "output/traces.h"

#include <string.h>

/* A table whose first column is `first`, and whose others have each probe's name with each of the endings. */
static pdw_status write_probes(const pdw_file *file, const char *first, const char *result, int ending_count,
                               const char *const *endings, pdw_error *error) {
    const int width = ending_count * file->problem->probe_count;
    const char **names;
    PDW_NEW(file->scratch, names, 1 + width);
    names[0] = first;
    for (int k = 0; k < width; k++)
        if (!(names[1 + k] =
                  pdw_pool_format(file->scratch, "%s%s", file->problem->probes[k / ending_count].name,
                                  endings[k % ending_count])))
            return PDW_NO_MEMORY();
    size_t rows;
    const double *values = pdw_file_shot_result(file, result, &rows);
    return pdw_csv_write(file->path, 1 + width, names, rows,
                         pdw_file_result(file, ending_count == 1 ? "t" : "frequencies"), values, error);
}

pdw_status pdw_write_traces_csv(const pdw_file *file, pdw_error *error) {
    return write_probes(file, "t", "traces", 1, (const char *[]){""}, error);
}

pdw_status pdw_write_transfer(const pdw_file *file, pdw_error *error) {
    return write_probes(file, "frequency", "transfer", 2, (const char *[]){"_real", "_imaginary"}, error);
}

/* The same table as the CSV file: t, then the columns. */
pdw_status pdw_write_traces_npy(const pdw_file *file, pdw_error *error) {
    size_t count, width = file->problem->probe_count;
    const double *values = pdw_file_shot_result(file, "traces", &count), *times = pdw_file_result(file, "t");
    double *table;
    PDW_NEW(file->scratch, table, count * (width + 1));
    for (size_t k = 0; k < count; k++) {
        table[k * (width + 1)] = times[k];
        memcpy(table + k * (width + 1) + 1, values + k * width, width * sizeof *table);
    }
    return pdw_npy_write(file->path, 2, (size_t[]){count, width + 1}, table, error);
}

/* The shot's traces of u, without those of the velocity. */
static pdw_status gather(const pdw_file *file, pdw_traces *traces, pdw_error *error) {
    const pdw_problem *problem = file->problem;
    const int width = problem->receiver_count;
    size_t count;
    const double *all = pdw_file_shot_result(file, "traces", &count);
    double *values;
    const char **names;
    pdw_picture_style marks;
    PDW_TRY(pdw_shot_style(file->scratch, file->writer, file->shot, &marks, error));
    PDW_NEW(file->scratch, values, count * width);
    PDW_NEW(file->scratch, names, width);
    for (int column = 0, kept = 0; column < problem->probe_count; column++) {
        if (problem->probes[column].kind != PDW_PROBE_U)
            continue;
        for (size_t k = 0; k < count; k++)
            values[k * width + kept] = all[k * problem->probe_count + column];
        names[kept++] = problem->probes[column].name;
    }
    *traces = (pdw_traces){width, count, file->plan->sizing.sample, values, names, marks.receivers, {0, 0}};
    const pdw_shot *shot = &problem->shots[file->shot];
    for (int k = 0; k < shot->source_count; k++)
        if (shot->sources[k].kind == PDW_SOURCE_POINT)
            memcpy(traces->source, shot->sources[k].at, sizeof traces->source);
    return PDW_OK;
}

pdw_status pdw_write_traces_png(const pdw_file *file, pdw_error *error) {
    const pdw_problem *problem = file->problem;
    pdw_traces traces;
    PDW_TRY(gather(file, &traces, error));
    const pdw_traces_style style = {problem->has_shots ? problem->shots[file->shot].name : NULL,
                                    pdw_quantity_name(problem), pdw_is_fluid(problem) ? "time" : "t",
                                    problem->output.gain, problem->mesh.axisymmetric};
    return pdw_traces_write_png(file->path, &traces, &style, error);
}

pdw_status pdw_write_traces_wav(const pdw_file *file, pdw_error *error) {
    pdw_traces traces;
    PDW_TRY(gather(file, &traces, error));
    return pdw_wav_write(file->path, &traces, pdw_wav_full_scale(file->writer->solution), error);
}

pdw_status pdw_write_traces_segy(const pdw_file *file, pdw_error *error) {
    pdw_traces *gathers;
    PDW_NEW(file->scratch, gathers, file->problem->shot_count);
    for (pdw_file each = *file; each.shot < file->problem->shot_count; each.shot++)
        PDW_TRY(gather(&each, &gathers[each.shot], error));
    return pdw_segy_write(file->path, file->problem->shot_count, gathers, error);
}

pdw_status pdw_write_energy(const pdw_file *file, pdw_error *error) {
    size_t rows;
    const double *energy = pdw_file_shot_result(file, "energy", &rows);
    return pdw_csv_write(file->path, 2, (const char *[]){"t", "energy"}, rows,
                         pdw_file_result(file, "energy_times"), energy, error);
}

pdw_status pdw_write_state(const pdw_file *file, pdw_error *error) {
    const double *x = pdw_file_result(file, "field"), *velocity = pdw_file_result(file, "velocity");
    return pdw_csv_write(file->path, file->problem->system->order, (const char *[]){"x", "velocity"},
                         pdw_plan_field_size(file->plan), x, velocity ? velocity : x, error);
}
