/* energy.csv. */
#include "output/csv.h"
#include "run/recorders/recorder.h"
#include "run/recorders/series.h"

#include <math.h>
#include <string.h>

static pdw_status create(pdw_job *job, void **self, pdw_error *error) {
    return job->problem->system ? PDW_OK
                                : pdw_series_create(job, "energy", 1 + job->deck->shot_count, self, error);
}

static pdw_status check(void *self, pdw_job *job, pdw_error *error) {
    (void)self;
    return pdw_shot_check(job, "energy.csv", error);
}

static pdw_status observe(void *self, pdw_job *job, pdw_error *error) {
    if (job->solution->step % job->energy_stride)
        return PDW_OK;
    double *row;
    PDW_TRY(pdw_series_append(job, self, &row, error));
    row[0] = pdw_solution_time(job->solution);
    memcpy(row + 1, job->solution->energy, job->deck->shot_count * sizeof *row);
    return PDW_OK;
}

static pdw_status write_shot(const pdw_series *rows, pdw_job *job, int shot, pdw_error *error) {
    const char *path;
    PDW_SCOPED(pdw_csv_destroy) pdw_csv *csv = NULL;
    PDW_TRY(pdw_shot_stage(job, shot, "energy.csv", &path, error));
    PDW_TRY(pdw_csv_create(path, 2, (const char *[]){"t", "energy"}, &csv, error));
    for (size_t k = 0; k < rows->count; k++) {
        pdw_csv_number(csv, rows->values[k * rows->width]);
        pdw_csv_number(csv, rows->values[k * rows->width + 1 + shot]);
    }
    return pdw_csv_finish(csv, error);
}

static pdw_status collect(void *self, pdw_job *job, pdw_error *error) {
    return pdw_series_collect(self, job, 1, error);
}

/* Layers can feed a trapped mode. Its energy then more than triples over the second half of the time after
 * the drives, which a steady inflow cannot do. A plane wave may arrive long after its wavelet has ended. */
static bool has_grown(const pdw_series *rows, const pdw_job *job, int shot) {
    const double quiet = job->problem->drive.quiet, span = job->end - quiet;
    if (!job->deck->pml.enabled || job->deck->shots[shot].incident || !(span > 0))
        return false;
    double before = 0, last = 0;
    for (size_t k = 0; k < rows->count; k++) {
        const double *row = rows->values + k * rows->width;
        if (row[0] > quiet + span / 4 && row[0] < quiet + span / 2)
            before = fmax(before, row[1 + shot]);
        last = row[1 + shot];
    }
    return before > 0 && last > 3 * before && last > 1e-4 * job->peak_energy[shot];
}

static pdw_status finish(void *self, pdw_job *job, pdw_error *error) {
    bool any_grown = false;
    for (int shot = 0; shot < job->deck->shot_count; shot++) {
        PDW_TRY(write_shot(self, job, shot, error));
        any_grown |= has_grown(self, job, shot);
    }
    if (any_grown)
        pdw_warn(
            &job->warnings,
            "%s: the energy has grown since the sources ended, so the PML echoes or feeds a trapped wave; "
            "move it further out or raise pml.thickness",
            job->deck->pml.place);
    return PDW_OK;
}

const pdw_recorder pdw_energy_recorder = {.create = create,
                                          .check = check,
                                          .observe = observe,
                                          .save = pdw_series_save,
                                          .restore = pdw_series_restore,
                                          .finish = finish,
                                          .collect = collect};
