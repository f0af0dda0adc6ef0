/* The grids that we parse ourselves: .npy, SEG-Y, Seismic Unix and bare values. */
#include "tests/fuzz/grids.h"

static void read_grids(pdw_pool *pool, const char *path, unsigned char *bytes, size_t size) {
    pdw_array array;
    pdw_error error;
    const bool npy = size >= 6 && !memcmp(bytes, "\x93NUMPY", 6);
    for (int bare = 0; bare < 2 - npy; bare++)
        if ((npy ? pdw_array_read_npy(pool, path, &array, &error)
                 : pdw_array_read_segy(pool, path, bare, &array, &error)) == PDW_OK)
            check_grid(pool, &array);
    const int shape[] = {9, (int)(size / 36)};
    if (shape[1] &&
        pdw_array_read_raw(pool, path, shape, (pdw_sample_type){'f', 4}, &array, &error) == PDW_OK &&
        !pdw_array_looks_scrambled(&array))
        check_grid(pool, &array);
}
