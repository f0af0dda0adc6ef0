/* What the columns of a table mean: the samples of a wavelet, or named points. */
#ifndef PDW_INPUT_TABLES_COLUMNS_H
#define PDW_INPUT_TABLES_COLUMNS_H

#include "base/warnings.h"
#include "input/tables/table.h"

typedef struct {
    int count;     /* at least 2 */
    double *times; /* strictly increasing */
    double *values;
} pdw_samples;

pdw_status pdw_table_samples(pdw_pool *pool, pdw_table *table, pdw_warnings *warnings, pdw_samples *samples,
                             pdw_error *error);

/* Times in the first column, which increase strictly, and any number of signals beside them. */
typedef struct {
    int rows, width; /* both at least 2 */
    char **names;    /* [width], in the table; NULL without a header */
    double *values;  /* [row][width] */
} pdw_channels;

pdw_status pdw_table_channels(pdw_pool *pool, pdw_table *table, pdw_channels *channels, pdw_error *error);

/* The same with something else in the first column; `first_column` is its plural. */
pdw_status pdw_table_columns(pdw_pool *pool, pdw_table *table, const char *first_column,
                             pdw_channels *channels, pdw_error *error);

/* wav.c: a WAV file is known by its ending. Its full scale is 1, and its channels are named 1, 2, ... */
bool pdw_is_wav(const char *path);
pdw_status pdw_wav_read(pdw_pool *pool, const char *path, pdw_channels *channels, pdw_error *error);

typedef struct {
    const char *name; /* in the table; NULL if the row has none */
    double at[2];
    int line;
} pdw_named_point;

typedef struct {
    int dimension, count; /* count >= 1 */
    pdw_named_point *points;
} pdw_named_points;

pdw_status pdw_table_points(pdw_pool *pool, pdw_table *table, pdw_warnings *warnings, pdw_named_points *list,
                            pdw_error *error);

#endif
