/* traces.csv, and the same as .npy, SEG-Y and a picture. */
#include "output/traces.h"

#include "output/npy.h"
#include "run/recorders/recorder.h"
#include "run/recorders/series.h"

#include <string.h>

static pdw_status create(pdw_job *job, void **self, pdw_error *error) {
    const pdw_deck *deck = job->deck;
    if (!job->problem->column_count)
        return PDW_OK;
    const double spacing = job->problem->sizing.sample;
    const size_t width = (size_t)deck->shot_count * job->problem->column_count,
                 count = pdw_samples_until(job->end, spacing);
    if (deck->output.segy)
        PDW_TRY_AT(deck->output.place, pdw_segy_check(spacing, count, error));
    if (!pdw_cost_fits(job->plan.cost.bytes + 4.0 * sizeof(double) * (double)width * (double)count))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: %zu samples of %zu traces do not fit in memory; raise output.sample",
                         deck->output.place, count, width);
    return pdw_series_create(job, "traces", width, self, error);
}

static pdw_status check(void *self, pdw_job *job, pdw_error *error) {
    (void)self;
    const pdw_deck_output *output = &job->deck->output;
    PDW_TRY(output->pictures ? pdw_shot_check(job, "traces.png", error) : PDW_OK);
    PDW_TRY(output->npy ? pdw_shot_check(job, "traces.npy", error) : PDW_OK);
    PDW_TRY(output->segy ? pdw_folder_check(job->folder, "traces.sgy", error) : PDW_OK);
    return pdw_shot_check(job, "traces.csv", error);
}

static pdw_status observe(void *self, pdw_job *job, pdw_error *error) {
    pdw_series *rows = self;
    const pdw_solution *solution = job->solution;
    while (solution->step > 0) {
        const double t = (double)rows->count * job->problem->sizing.sample;
        if (!pdw_time_within(t, solution->step, job->plan.dt))
            break;
        double *row;
        PDW_TRY(pdw_series_append(job, rows, &row, error));
        pdw_solution_traces(solution, t, row);
    }
    return PDW_OK;
}

/* One shot's columns: all of them, or only the first of each receiver, which is u. */
static pdw_status select_columns(pdw_pool *pool, const pdw_series *rows, const pdw_job *job, int shot,
                                 bool only_u, pdw_traces *traces, pdw_error *error) {
    const pdw_problem *problem = job->problem;
    const int width = only_u ? job->deck->receiver_count : problem->column_count;
    const size_t wanted = pdw_samples_until(job->end, problem->sizing.sample),
                 count = wanted < rows->count ? wanted : rows->count;
    double *values, *positions;
    const char **names;
    PDW_NEW(pool, values, count * width);
    PDW_NEW(pool, positions, 2 * width);
    PDW_NEW(pool, names, width);
    for (int column = 0, kept = 0; column < problem->column_count; column++) {
        const int receiver = problem->column_receivers[column];
        if (only_u && receiver < kept)
            continue;
        names[kept] = problem->column_names[column];
        memcpy(positions + 2 * kept, job->deck->receivers[receiver].at, 2 * sizeof *positions);
        for (size_t k = 0; k < count; k++)
            values[k * width + kept] =
                rows->values[k * rows->width + (size_t)shot * problem->column_count + column];
        kept++;
    }
    *traces = (pdw_traces){width, count, problem->sizing.sample, values, names, positions, {0, 0}};
    const pdw_deck_shot *given = &job->deck->shots[shot];
    for (int k = 0; k < given->source_count; k++)
        if (given->sources[k].kind == PDW_DECK_SOURCE_POINT)
            memcpy(traces->source, given->sources[k].at, sizeof traces->source);
    return PDW_OK;
}

/* The same table as the CSV file: t, then the columns. */
static pdw_status write_npy(const char *path, const pdw_traces *traces, pdw_error *error) {
    const size_t width = traces->receiver_count;
    PDW_SCRATCH(scratch);
    double *table;
    PDW_NEW(&scratch, table, traces->sample_count * (width + 1));
    for (size_t k = 0; k < traces->sample_count; k++) {
        table[k * (width + 1)] = pdw_sample_time(k, traces->spacing);
        memcpy(table + k * (width + 1) + 1, traces->values + k * width, width * sizeof *table);
    }
    return pdw_npy_write(path, 2, (size_t[]){traces->sample_count, width + 1}, table, error);
}

static pdw_status write_tables(const pdw_series *rows, pdw_job *job, int shot, pdw_error *error) {
    PDW_SCRATCH(scratch);
    pdw_traces traces;
    const char *path;
    PDW_TRY(select_columns(&scratch, rows, job, shot, false, &traces, error));
    PDW_TRY(pdw_shot_stage(job, shot, "traces.csv", &path, error));
    PDW_TRY(pdw_traces_write_csv(path, &traces, error));
    if (!job->deck->output.npy)
        return PDW_OK;
    PDW_TRY(pdw_shot_stage(job, shot, "traces.npy", &path, error));
    return write_npy(path, &traces, error);
}

static pdw_status collect(void *self, pdw_job *job, pdw_error *error) {
    return pdw_series_collect(self, job, job->problem->column_count, error);
}

static pdw_status finish(void *self, pdw_job *job, pdw_error *error) {
    const pdw_deck *deck = job->deck;
    PDW_SCRATCH(scratch);
    pdw_traces *gathers;
    const char *path;
    PDW_NEW(&scratch, gathers, deck->shot_count);
    for (int shot = 0; shot < deck->shot_count; shot++) {
        PDW_TRY(write_tables(self, job, shot, error));
        PDW_TRY(select_columns(&scratch, self, job, shot, true, &gathers[shot], error));
        if (!deck->output.pictures)
            continue;
        PDW_TRY(pdw_shot_stage(job, shot, "traces.png", &path, error));
        PDW_TRY(pdw_traces_write_png(path, &gathers[shot], deck->has_shots ? deck->shots[shot].name : NULL,
                                     pdw_job_quantity(job), error));
    }
    if (!deck->output.segy)
        return PDW_OK;
    PDW_TRY(pdw_folder_stage(job->folder, "traces.sgy", &path, error));
    return pdw_segy_write(path, deck->shot_count, gathers, error);
}

const pdw_recorder pdw_traces_recorder = {.create = create,
                                          .check = check,
                                          .observe = observe,
                                          .save = pdw_series_save,
                                          .restore = pdw_series_restore,
                                          .finish = finish,
                                          .collect = collect};
