/* Rows of numbers that grow as a run goes on, and survive in checkpoints. */
#ifndef PDW_RUN_RECORDERS_SERIES_H
#define PDW_RUN_RECORDERS_SERIES_H

#include "run/job.h"

typedef struct {
    const char *name; /* in the checkpoint */
    size_t width, count;
    size_t collected; /* rows in which the writer has the other groups' shots */
    double *values;   /* [count][width] */
} pdw_series;

/* Makes an empty one the state of a recorder. */
pdw_status pdw_series_create(pdw_job *job, const char *name, size_t width, void **self, pdw_error *error);

/* Adds a row, for the caller to fill. */
pdw_status pdw_series_append(pdw_job *job, pdw_series *series, double **row, pdw_error *error);

/* For rows that end in `columns` values for each shot. */
pdw_status pdw_series_collect(pdw_series *series, const pdw_job *job, size_t columns, pdw_error *error);

/* The `save` and `restore` of such a recorder. */
pdw_status pdw_series_save(const void *self, const pdw_job *job, pdw_checkpoint *checkpoint,
                           pdw_error *error);
pdw_status pdw_series_restore(void *self, pdw_job *job, const pdw_checkpoint *checkpoint, pdw_error *error);

#endif
