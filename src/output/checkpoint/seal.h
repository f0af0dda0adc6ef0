/* A checkpoint file is an HDF5 file and then a seal, which HDF5 readers ignore: "padewave", the format
 * version, and the CRC-32 of the HDF5 part, both as 32 bits, little-endian. HDF5 1.10 may crash, leak or
 * print after a failed write or on damaged input, so it never writes to the disk, and reads only what the
 * seal has vouched for. */
#ifndef PDW_OUTPUT_CHECKPOINT_SEAL_H
#define PDW_OUTPUT_CHECKPOINT_SEAL_H

#include "base/error.h"

/* Replaces `path`, atomically and durably, with the image of an HDF5 file and its seal. */
pdw_status pdw_seal_write(const unsigned char *image, const char *path, pdw_error *error);

/* Says whether the file is foreign, newer, cut off or damaged. */
pdw_status pdw_seal_verify(const char *path, pdw_error *error);

#endif
