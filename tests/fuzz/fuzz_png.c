/* PNG grids. The chunks' checksums are put right first, or libpng would refuse nearly every input. */
#include "tests/fuzz/grids.h"

#include <zlib.h>

static void read_grids(pdw_pool *pool, const char *path, unsigned char *bytes, size_t size) {
    for (size_t at = 8, length; at + 12 <= size; at += 12 + length) { /* length, type, data, checksum */
        length = pdw_bytes_to_bits(bytes + at, 4, true);
        const uLong sum = at + 12 + length <= size ? crc32(0, bytes + at + 4, (uInt)length + 4) : 0;
        for (int i = 0; sum && i < 4; i++)
            bytes[at + 8 + length + i] = (unsigned char)(sum >> (24 - 8 * i));
    }
    pdw_array array;
    pdw_error error;
    if (pdw_array_read_png(pool, path, &array, &error) == PDW_OK)
        check_grid(pool, &array);
}
