/* Reading real Matrix Market files: coordinate or array; real, integer or pattern; general, symmetric or
 * skew-symmetric. pdw_sparse_matrix_read is in padewave.h. */
#ifndef PDW_SYSTEM_MATRIX_MARKET_H
#define PDW_SYSTEM_MATRIX_MARKET_H

#include "base/pool.h"

/* The entries of both triangles, with indices from 0; some may be repeated. */
typedef struct {
    int row_count, column_count;
    size_t count;
    int *rows, *columns;
    double *values;
} pdw_market_entries;

/* `name` is for messages. The arrays belong to `pool`, and take memory in proportion to `size`. */
pdw_status pdw_market_parse(pdw_pool *pool, const char *name, const char *bytes, size_t size,
                            pdw_market_entries *entries, pdw_error *error);

/* Reads a single column or row, which must have `size` values. */
pdw_status pdw_market_read_vector(const char *path, int size, double *vector, pdw_error *error);

#endif
