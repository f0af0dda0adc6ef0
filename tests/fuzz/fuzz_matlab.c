/* MATLAB files of versions 4 to 7, which matio parses. */
#include "tests/fuzz/grids.h"

static void read_grids(pdw_pool *pool, const char *path, unsigned char *bytes, size_t size) {
    (void)bytes;
    pdw_array array;
    pdw_error error;
    if (pdw_array_read_matlab(pool, path, size % 2 ? "model/vp" : NULL, &array, &error) == PDW_OK)
        check_grid(pool, &array);
}
