/* Named scalars and arrays in a checksummed HDF5 file. Names are unique and hold no slash. */
#ifndef PDW_OUTPUT_CHECKPOINT_H
#define PDW_OUTPUT_CHECKPOINT_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>

enum { PDW_CHECKPOINT_VERSION = 1, PDW_CHECKPOINT_MAX_RANK = 8 };

typedef struct pdw_checkpoint pdw_checkpoint;

void pdw_checkpoint_destroy(pdw_checkpoint **checkpoint);

/* Writing. Names and text are copied; arrays and bytes are borrowed until pdw_checkpoint_write returns. */

pdw_status pdw_checkpoint_create(pdw_checkpoint **checkpoint, pdw_error *error);
pdw_status pdw_checkpoint_put_integer(pdw_checkpoint *checkpoint, const char *name, long long value,
                                      pdw_error *error);
pdw_status pdw_checkpoint_put_real(pdw_checkpoint *checkpoint, const char *name, double value,
                                   pdw_error *error);
pdw_status pdw_checkpoint_put_text(pdw_checkpoint *checkpoint, const char *name, const char *text,
                                   pdw_error *error);
pdw_status pdw_checkpoint_put_array(pdw_checkpoint *checkpoint, const char *name, int rank,
                                    const size_t *shape, const double *values, pdw_error *error);
pdw_status pdw_checkpoint_put_bytes(pdw_checkpoint *checkpoint, const char *name, size_t size,
                                    const void *bytes, pdw_error *error);

/* Replaces `path` atomically and durably, or leaves it as it was. Needs memory for one copy of the file. */
pdw_status pdw_checkpoint_write(const pdw_checkpoint *checkpoint, const char *path, pdw_error *error);

/* Reading. What the getters point to belongs to the checkpoint. A name that is missing or of another kind is
 * PDW_BAD_INPUT. */

/* Reads and verifies all of it. A foreign, newer, damaged or cut-off file is PDW_BAD_INPUT. */
pdw_status pdw_checkpoint_read(const char *path, pdw_checkpoint **checkpoint, pdw_error *error);
/* Only the numbers and texts of a file that has been verified. */
pdw_status pdw_checkpoint_read_scalars(const char *path, pdw_checkpoint **checkpoint, pdw_error *error);
bool pdw_checkpoint_has(const pdw_checkpoint *checkpoint, const char *name);
pdw_status pdw_checkpoint_get_integer(const pdw_checkpoint *checkpoint, const char *name, long long *value,
                                      pdw_error *error);
pdw_status pdw_checkpoint_get_real(const pdw_checkpoint *checkpoint, const char *name, double *value,
                                   pdw_error *error);
pdw_status pdw_checkpoint_get_text(const pdw_checkpoint *checkpoint, const char *name, const char **text,
                                   pdw_error *error);
/* The array must have `rank` dimensions; shape[rank] is an output. */
pdw_status pdw_checkpoint_get_array(const pdw_checkpoint *checkpoint, const char *name, int rank,
                                    size_t *shape, const double **values, pdw_error *error);
pdw_status pdw_checkpoint_get_bytes(const pdw_checkpoint *checkpoint, const char *name, size_t *size,
                                    const void **bytes, pdw_error *error);

/* Points to, or copies out, an array of any shape that must have `count` values in all. */
pdw_status pdw_checkpoint_view_array(const pdw_checkpoint *checkpoint, const char *name, size_t count,
                                     const double **values, pdw_error *error);
pdw_status pdw_checkpoint_copy_array(const pdw_checkpoint *checkpoint, const char *name, size_t count,
                                     double *values, pdw_error *error);

#endif
