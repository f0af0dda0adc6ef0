#include "solve/observers/series.h"

#include <string.h>

pdw_status pdw_series_create(pdw_solution *solution, const char *name, size_t width, void **self,
                             pdw_error *error) {
    pdw_series *series;
    PDW_NEW(&solution->pool, series, 1);
    *series = (pdw_series){.name = name, .width = width};
    *self = series;
    return PDW_OK;
}

pdw_status pdw_series_append(pdw_solution *solution, pdw_series *series, double **row, pdw_error *error) {
    PDW_RESERVE(&solution->pool, series->values, (series->count + 1) * series->width);
    *row = series->values + series->count++ * series->width;
    return PDW_OK;
}

pdw_status pdw_series_collect(pdw_series *series, const pdw_solution *solution, size_t columns,
                              pdw_error *error) {
    const pdw_team *team = &solution->plan->team;
    const size_t first = series->width - (solution->problem->shot_count - team->first_shot) * columns;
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

pdw_status pdw_series_publish(const pdw_series *series, pdw_solution *solution, const char *name,
                              size_t count, size_t columns, pdw_error *error) {
    const size_t shots = solution->problem->shot_count;
    double *values;
    PDW_NEW_ARRAY(solution->results, name, values, shots, count, columns);
    for (size_t k = 0; k < shots * count; k++)
        memcpy(values + k * columns,
               series->values + (k % count + 1) * series->width - (shots - k / count) * columns,
               columns * sizeof(double));
    return PDW_OK;
}

pdw_status pdw_series_save(const void *self, const pdw_solution *solution, pdw_arrays *checkpoint,
                           pdw_error *error) {
    (void)solution;
    const pdw_series *series = self;
    return pdw_arrays_put_array(checkpoint, series->name, 2, (size_t[]){series->count, series->width},
                                series->values, error);
}

/* The other ranks need only as many rows: theirs so far are never read. */
pdw_status pdw_series_restore(void *self, pdw_solution *solution, const pdw_arrays *checkpoint,
                              pdw_error *error) {
    pdw_series *series = self;
    const bool writes = pdw_team_writes(&solution->plan->team);
    size_t shape[2] = {0};
    const double *stored;
    PDW_TRY(writes ? pdw_arrays_get_array(checkpoint, series->name, 2, shape, &stored, error) : PDW_OK);
    PDW_TRY(pdw_ranks_broadcast(solution->plan->team.world, sizeof *shape, shape, error));
    PDW_RESERVE(&solution->pool, series->values, shape[0] * series->width);
    series->count = series->collected = shape[0];
    return writes ? pdw_arrays_copy(checkpoint, series->name, series->count * series->width, series->values,
                                    error)
                  : PDW_OK;
}
