/* A checkpoint file is an HDF5 file and then a trailer, which HDF5 readers ignore: "padewave", the format
 * version, and the CRC-32 of the HDF5 part, both as 32 bits, little-endian. HDF5 1.10 may crash, leak or
 * print after a failed write or on damaged input, so it never writes to the disk, and reads only what the
 * checksum has vouched for. */
#ifndef PDW_OUTPUT_CHECKPOINT_CHECKSUM_H
#define PDW_OUTPUT_CHECKPOINT_CHECKSUM_H

#include "base/error.h"

/* Replaces `path`, atomically and durably, with the image of an HDF5 file and its checksum. */
pdw_status pdw_checksum_write(const unsigned char *image, const char *path, pdw_error *error);

/* Says whether the file is foreign, newer, cut off or damaged. */
pdw_status pdw_checksum_verify(const char *path, pdw_error *error);

#endif
