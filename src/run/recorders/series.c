#include "run/recorders/series.h"

pdw_status pdw_series_create(pdw_job *job, const char *name, size_t width, void **self, pdw_error *error) {
    pdw_series *series;
    PDW_NEW(&job->pool, series, 1);
    *series = (pdw_series){.name = name, .width = width};
    *self = series;
    return PDW_OK;
}

pdw_status pdw_series_append(pdw_job *job, pdw_series *series, double **row, pdw_error *error) {
    PDW_RESERVE(&job->pool, series->values, (series->count + 1) * series->width);
    *row = series->values + series->count++ * series->width;
    return PDW_OK;
}

pdw_status pdw_series_collect(pdw_series *series, const pdw_job *job, size_t columns, pdw_error *error) {
    const pdw_team *team = &job->problem->team;
    const size_t first = series->width - (job->deck->shot_count - team->first_shot) * columns;
    const bool sends = pdw_team_reports(team, team->first_shot) && !pdw_team_writes(team);
    PDW_SCRATCH(scratch);
    pdw_stretches places = {0};
    for (size_t row = series->collected; sends && row < series->count; row++) {
        const size_t at = row * series->width + first;
        PDW_TRY(pdw_stretches_add(
            &scratch, &places, (pdw_stretch){at, at, (team->end_shot - team->first_shot) * columns}, error));
    }
    series->collected = series->count;
    return pdw_stretches_collect(team->world, &places, series->values, series->values, error);
}

pdw_status pdw_series_save(const void *self, const pdw_job *job, pdw_checkpoint *checkpoint,
                           pdw_error *error) {
    (void)job;
    const pdw_series *series = self;
    return pdw_checkpoint_put_array(checkpoint, series->name, 2, (size_t[]){series->count, series->width},
                                    series->values, error);
}

/* The other ranks need only as many rows: theirs so far are never read. */
pdw_status pdw_series_restore(void *self, pdw_job *job, const pdw_checkpoint *checkpoint, pdw_error *error) {
    pdw_series *series = self;
    const bool writes = pdw_team_writes(&job->problem->team);
    size_t shape[2] = {0};
    const double *stored;
    PDW_TRY(writes ? pdw_checkpoint_get_array(checkpoint, series->name, 2, shape, &stored, error) : PDW_OK);
    PDW_TRY(pdw_ranks_broadcast(job->world, sizeof *shape, shape, error));
    PDW_RESERVE(&job->pool, series->values, shape[0] * series->width);
    series->count = series->collected = shape[0];
    return writes ? pdw_checkpoint_copy_array(checkpoint, series->name, series->count * series->width,
                                              series->values, error)
                  : PDW_OK;
}
