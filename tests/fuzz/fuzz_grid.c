/* Grids of every format but HDF5 and MATLAB, which their own libraries parse. Values must stay within the
 * samples'. */
#include "input/grids/array.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_grid(pdw_pool *pool, const pdw_array *array) {
    pdw_function property;
    if (pdw_grid_create(pool, "grid", array, (double[]){0, 1}, (double[]){1, 0}, &property, NULL) != PDW_OK)
        return;
    for (int i = -1; i <= 14; i++) {
        const double value = pdw_function_at(&property, i / 13.0, i * 5 % 14 / 13.0, 0);
        if (!(value >= property.grid->minimum && value <= property.grid->maximum))
            abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const int file = memfd_create("grid", 0);
    if (file < 0 || write(file, data, size) != (ssize_t)size)
        abort();
    char path[40];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    PDW_SCRATCH(pool);
    pdw_array array;
    pdw_error error;
    const bool npy = size >= 6 && !memcmp(data, "\x93NUMPY", 6);
    for (int bare = 0; bare < 2 - npy; bare++)
        if ((npy ? pdw_array_read_npy(&pool, path, &array, &error)
                 : pdw_array_read_segy(&pool, path, bare, &array, &error)) == PDW_OK)
            check_grid(&pool, &array);
    const int shape[] = {9, (int)(size / 36)};
    if (shape[1] &&
        pdw_array_read_raw(&pool, path, shape, (pdw_sample_type){'f', 4}, &array, &error) == PDW_OK &&
        !pdw_array_looks_scrambled(&array))
        check_grid(&pool, &array);
    close(file);
    return 0;
}
