/* Named numbers and arrays in a checksummed HDF5 file: the first as attributes of its root group, and the
 * second as datasets. */
#ifndef PDW_OUTPUT_CHECKPOINT_H
#define PDW_OUTPUT_CHECKPOINT_H

#include "base/arrays.h"

enum { PDW_CHECKPOINT_VERSION = 2 };

/* Replaces `path` atomically and durably, or leaves it as it was. Needs memory for one copy of the file. */
pdw_status pdw_checkpoint_write(const pdw_arrays *checkpoint, const char *path, pdw_error *error);

/* Reads and verifies all of it. A foreign, newer, damaged or cut-off file is PDW_BAD_INPUT. */
pdw_status pdw_checkpoint_read(const char *path, pdw_arrays **checkpoint, pdw_error *error);

/* Only the numbers and texts of a file that has been verified. */
pdw_status pdw_checkpoint_read_scalars(const char *path, pdw_arrays **checkpoint, pdw_error *error);

#endif
