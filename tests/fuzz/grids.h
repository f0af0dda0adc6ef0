/* What the targets for grid files share. Each defines read_grids, and passes every array read to check_grid.
 */
#ifndef PDW_TESTS_FUZZ_GRIDS_H
#define PDW_TESTS_FUZZ_GRIDS_H

#include "input/grids/array.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* `bytes` are the file at `path`, which changes with them. */
static void read_grids(pdw_pool *pool, const char *path, unsigned char *bytes, size_t size);

/* Values must stay within the samples'. */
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
    char path[] = "/tmp/padewave-fuzz-XXXXXX"; /* HDF5 cannot open a file that has no name */
    const int file = mkstemp(path);
    if (file < 0 || write(file, data, size) != (ssize_t)size)
        abort();
    unsigned char *bytes = mmap(NULL, size + 1, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    PDW_SCRATCH(pool);
    read_grids(&pool, path, bytes, size);
    munmap(bytes, size + 1);
    close(file);
    unlink(path);
    return 0;
}

#endif
