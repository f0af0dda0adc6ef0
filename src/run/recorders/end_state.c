/* state.csv: x, and x' for second order, of a deck's own system at the end time. */
#include "output/csv.h"
#include "run/recorders/recorder.h"

static const char *const FILE_NAME = "state.csv";

static pdw_status create(pdw_job *job, void **self, pdw_error *error) {
    (void)error;
    *self = job->problem->system;
    return PDW_OK;
}

static pdw_status check(void *self, pdw_job *job, pdw_error *error) {
    (void)self;
    return pdw_folder_check(job->folder, FILE_NAME, error);
}

static pdw_status finish(void *self, pdw_job *job, pdw_error *error) {
    const pdw_system *system = &((const pdw_stored_system *)self)->system;
    PDW_SCRATCH(scratch);
    double *x, *velocity;
    const char *path;
    PDW_NEW(&scratch, x, system->size);
    PDW_NEW(&scratch, velocity, system->size);
    PDW_TRY(pdw_solution_field(job->solution, job->end, 0, x, system->second_order ? velocity : NULL, error));
    PDW_TRY(pdw_folder_stage(job->folder, FILE_NAME, &path, error));
    return pdw_csv_write(path, 1 + system->second_order, (const char *[]){"x", "velocity"}, system->size, x,
                         velocity, error);
}

const pdw_recorder pdw_end_state_recorder = {.create = create, .check = check, .finish = finish};
