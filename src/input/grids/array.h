/* Arrays of one or two axes, from NumPy, HDF5 and SEG-Y files. */
#ifndef PDW_INPUT_GRIDS_ARRAY_H
#define PDW_INPUT_GRIDS_ARRAY_H

#include "input/grids/samples.h"
#include "problem/grid.h"

/* The file's first bytes tell its format, except for SEG-Y, which has no mark. `dataset` may be NULL.
 * Messages start with the path. */
pdw_status pdw_array_read(pdw_pool *pool, const char *path, const char *dataset, pdw_array *array,
                          pdw_error *error);

/* A file without a header, of size[1] rows with size[0] values each. */
pdw_status pdw_array_read_raw(pdw_pool *pool, const char *path, const int size[2], pdw_sample_type type,
                              pdw_array *array, pdw_error *error);

/* Whether the values of such a file would make better sense with its two sizes swapped. */
bool pdw_array_looks_scrambled(const pdw_array *array);

/* For the readers below. The caller closes the file, even after a failure. */
pdw_status pdw_array_open(const char *path, FILE **file, size_t *size, pdw_error *error);

/* Drops axes of length 1, checks the size, and allocates. The last axis of `shape` is
 * the fastest, unless `fortran`. */
pdw_status pdw_array_allocate(pdw_pool *pool, int rank, const uint64_t *shape, bool fortran, pdw_array *array,
                              pdw_error *error);

pdw_status pdw_array_read_npy(pdw_pool *pool, const char *path, pdw_array *array, pdw_error *error);
pdw_status pdw_array_read_hdf5(pdw_pool *pool, const char *path, const char *dataset, pdw_array *array,
                               pdw_error *error);
/* Each trace is a column. */
pdw_status pdw_array_read_segy(pdw_pool *pool, const char *path, pdw_array *array, pdw_error *error);

#endif
