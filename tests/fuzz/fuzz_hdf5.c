/* HDF5 files, which that library parses. */
#include "tests/fuzz/grids.h"

static void read_grids(pdw_pool *pool, const char *path, unsigned char *bytes, size_t size) {
    (void)bytes;
    pdw_array array;
    pdw_error error;
    if (pdw_array_read_hdf5(pool, path, size % 2 ? "model/vp" : NULL, &array, &error) == PDW_OK)
        check_grid(pool, &array);
}
