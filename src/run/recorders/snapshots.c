/* The .vtu files under snapshots/, and field.pvd. */
#include "acoustics/field.h"
#include "output/vtk.h"
#include "run/recorders/recorder.h"
#include "run/recorders/series.h"

#include <math.h>

enum { MOST_SNAPSHOTS = 100000 };

/* The time of the k-th; infinite past the last. */
static double time_of(const pdw_job *job, size_t k) {
    const pdw_deck_output *output = &job->deck->output;
    if (output->snapshot_every <= 0)
        return k < (size_t)output->snapshot_count ? output->snapshot_times[k] : INFINITY;
    const double t = (double)k * output->snapshot_every;
    return pdw_time_within(t, 1, job->deck->time.end) ? t : INFINITY;
}

static pdw_status name_of(pdw_job *job, size_t k, const char **name, pdw_error *error) {
    *name = pdw_pool_format(&job->pool, "snapshots/%04zu.vtu", k);
    return *name ? PDW_OK : PDW_NO_MEMORY();
}

static pdw_status create(pdw_job *job, void **self, pdw_error *error) {
    if (isfinite(time_of(job, MOST_SNAPSHOTS)))
        return PDW_RAISE(PDW_BAD_INPUT, "%s: that is more than %d snapshots; raise output.snapshots.every",
                         job->deck->output.place, MOST_SNAPSHOTS);
    return isinf(time_of(job, 0)) ? PDW_OK : pdw_series_create(job, "snapshot_times", 1, self, error);
}

static pdw_status check(void *self, pdw_job *job, pdw_error *error) {
    (void)self;
    for (size_t k = 0; isfinite(time_of(job, k)); k++) {
        const char *name;
        PDW_TRY(name_of(job, k, &name, error));
        PDW_TRY(pdw_shot_check(job, name, error));
    }
    return pdw_shot_check(job, "field.pvd", error);
}

static bool needs_fields(const void *self, const pdw_job *job) {
    const double t = time_of(job, ((const pdw_series *)self)->count);
    const long next = job->solution->step + 1;
    return pdw_time_within(t, next, job->plan.dt) && !pdw_time_at(t, next, job->plan.dt);
}

static pdw_status write_snapshot(pdw_job *job, size_t k, pdw_error *error) {
    const pdw_space *space = job->problem->space;
    const double t = time_of(job, k);
    PDW_SCRATCH(scratch);
    double *u, *v;
    const char *name, *path;
    PDW_NEW(&scratch, u, pdw_field_size(space));
    PDW_NEW(&scratch, v, pdw_field_size(space) * space->reference.dimension);
    PDW_TRY(name_of(job, k, &name, error));
    for (int shot = 0; shot < job->deck->shot_count; shot++) {
        PDW_TRY(pdw_solution_field(job->solution, t, shot, u, v, error));
        PDW_TRY(pdw_shot_stage(job, shot, name, &path, error));
        PDW_TRY(pdw_vtk_write(path, space->mesh, space->reference.order, t, 2,
                              (pdw_vtk_array[]){{"u", false, u}, {"v", true, v}}, error));
    }
    return PDW_OK;
}

static pdw_status observe(void *self, pdw_job *job, pdw_error *error) {
    pdw_series *times = self;
    while (pdw_time_within(time_of(job, times->count), job->solution->step, job->plan.dt)) {
        double *row;
        PDW_TRY(write_snapshot(job, times->count, error));
        PDW_TRY(pdw_series_append(job, times, &row, error));
        *row = time_of(job, times->count - 1);
    }
    return PDW_OK;
}

static pdw_status restore(void *self, pdw_job *job, const pdw_checkpoint *checkpoint, pdw_error *error) {
    const pdw_series *times = self;
    PDW_TRY(pdw_series_restore(self, job, checkpoint, error));
    for (size_t k = 0; k < times->count; k++) {
        const char *name;
        PDW_TRY(name_of(job, k, &name, error));
        for (int shot = 0; shot < job->deck->shot_count; shot++) {
            const char *file = pdw_shot_file(job, shot, name);
            PDW_TRY(file ? pdw_folder_keep(job->folder, file, error) : PDW_NO_MEMORY());
        }
    }
    return PDW_OK;
}

static pdw_status finish(void *self, pdw_job *job, pdw_error *error) {
    const pdw_series *times = self;
    const char **names, *path;
    PDW_NEW(&job->pool, names, times->count);
    for (size_t k = 0; k < times->count; k++)
        PDW_TRY(name_of(job, k, &names[k], error));
    for (int shot = 0; shot < job->deck->shot_count; shot++) {
        PDW_TRY(pdw_shot_stage(job, shot, "field.pvd", &path, error));
        PDW_TRY(pdw_vtk_write_collection(path, (int)times->count, names, times->values, error));
    }
    return PDW_OK;
}

const pdw_recorder pdw_snapshots_recorder = {.create = create,
                                             .check = check,
                                             .needs_fields = needs_fields,
                                             .observe = observe,
                                             .save = pdw_series_save,
                                             .restore = restore,
                                             .finish = finish};
