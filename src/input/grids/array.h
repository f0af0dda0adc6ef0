/* Arrays of one or two axes, from the files of other programs. */
#ifndef PDW_INPUT_GRIDS_ARRAY_H
#define PDW_INPUT_GRIDS_ARRAY_H

#include "input/grids/samples.h"
#include "problem/grid.h"

/* The file's first bytes tell its format, or else its extension. `dataset` may be NULL.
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

/* The arrays in a file that may have several. Zero-initialise before use. */
typedef struct {
    int count;
    char text[400]; /* as many names as fit */
} pdw_array_names;

void pdw_array_names_add(pdw_array_names *found, const char *name);

/* `dataset`, or the only name if that is NULL. */
pdw_status pdw_array_names_choose(const pdw_array_names *found, const char *dataset, const char **name,
                                  pdw_error *error);

/* Raises that the file has no such array. */
pdw_status pdw_array_names_lack(const pdw_array_names *found, const char *name, pdw_error *error);

pdw_status pdw_array_read_npy(pdw_pool *pool, const char *path, pdw_array *array, pdw_error *error);
/* The same, but one of three axes is taken as *planes of two, the later ones' rows following the first's. */
pdw_status pdw_array_read_npy_planes(pdw_pool *pool, const char *path, pdw_array *array, int *planes,
                                     pdw_error *error);
pdw_status pdw_array_read_png(pdw_pool *pool, const char *path, pdw_array *array, pdw_error *error);
/* Refuses a .png with a palette: its values are indices, which serve only as labels. */
pdw_status pdw_png_refuse_palette(const char *path, pdw_error *error);
pdw_status pdw_array_read_hdf5(pdw_pool *pool, const char *path, const char *dataset, pdw_array *array,
                               pdw_error *error);
pdw_status pdw_array_read_matlab(pdw_pool *pool, const char *path, const char *dataset, pdw_array *array,
                                 pdw_error *error);
/* Each trace is a column. A `bare` file, of Seismic Unix, has nothing but traces. */
pdw_status pdw_array_read_segy(pdw_pool *pool, const char *path, bool bare, pdw_array *array,
                               pdw_error *error);

/* The time of the first sample of such a file, and the interval, as its headers state them. */
pdw_status pdw_segy_read_times(const char *path, bool bare, double *start, double *interval,
                               pdw_error *error);

bool pdw_path_has_extension(const char *path, const char *extension);
bool pdw_path_is_segy(const char *path); /* or Seismic Unix */

#endif
