/* Rows of numbers that grow as a run goes on, and survive in checkpoints. */
#ifndef PDW_SOLVE_OBSERVERS_SERIES_H
#define PDW_SOLVE_OBSERVERS_SERIES_H

#include "solve/solution.h"

typedef struct {
    const char *name; /* in the checkpoint */
    size_t width, count;
    size_t collected; /* rows in which the writer has the other groups' shots */
    double *values;   /* [count][width] */
} pdw_series;

/* Makes an empty one the state of an observer. */
pdw_status pdw_series_create(pdw_solution *solution, const char *name, size_t width, void **self,
                             pdw_error *error);

/* Adds a row, for the caller to fill. */
pdw_status pdw_series_append(pdw_solution *solution, pdw_series *series, double **row, pdw_error *error);

/* For rows that end in `columns` values for each shot. */
pdw_status pdw_series_collect(pdw_series *series, const pdw_solution *solution, size_t columns,
                              pdw_error *error);

/* Makes the result [shot][the first `count` rows][columns] of rows that end in `columns` values for each
 * shot. */
pdw_status pdw_series_publish(const pdw_series *series, pdw_solution *solution, const char *name,
                              size_t count, size_t columns, pdw_error *error);

/* The `save` and `restore` of such an observer. */
pdw_status pdw_series_save(const void *self, const pdw_solution *solution, pdw_arrays *checkpoint,
                           pdw_error *error);
pdw_status pdw_series_restore(void *self, pdw_solution *solution, const pdw_arrays *checkpoint,
                              pdw_error *error);

#endif
