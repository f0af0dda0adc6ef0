#include "input/grids/array.h"

#include "base/machine.h"
#include "problem/limits.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

pdw_status pdw_array_allocate(pdw_pool *pool, int rank, const uint64_t *shape, bool fortran, pdw_array *array,
                              pdw_error *error) {
    int axes = 0;
    double total = 1;
    uint64_t last = 1;
    for (int i = 0; i < rank; i++) {
        axes += shape[i] != 1;
        total *= (double)shape[i];
        last = shape[i] != 1 ? shape[i] : last;
    }
    if (axes > 2)
        return PDW_RAISE(PDW_BAD_INPUT, "the array has %d axes, but a grid has one or two", axes);
    if (total < 2)
        return PDW_RAISE(PDW_BAD_INPUT, "the array has fewer than two values");
    if (total > PDW_DECK_MAX_GRID_SAMPLES)
        return PDW_RAISE(PDW_BAD_INPUT, "the array has %.0f values, more than the limit of %d", total,
                         PDW_DECK_MAX_GRID_SAMPLES);
    if (8 * total + (double)pool->bytes > (double)pdw_memory_limit())
        return PDW_RAISE(PDW_BAD_INPUT,
                         "the array needs %.0f MB, more memory than there is; use a coarser grid",
                         8e-6 * total);
    const int columns = (int)last, rows = (int)total / columns;
    *array = (pdw_array){.count = {columns, rows}, .stride = {fortran ? rows : 1, fortran ? 1 : columns}};
    PDW_NEW(pool, array->values, total);
    return PDW_OK;
}

pdw_status pdw_array_open(const char *path, FILE **file, size_t *size, pdw_error *error) {
    struct stat status;
    *file = fopen(path, "rbe");
    if (!*file || fstat(fileno(*file), &status) != 0)
        return PDW_RAISE(PDW_BAD_INPUT, "%s", strerror(errno));
    *size = (size_t)status.st_size;
    return PDW_OK;
}

static bool has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && !strcasecmp(dot + 1, extension);
}

static pdw_status read_any(pdw_pool *pool, const char *path, const char *dataset, pdw_array *array,
                           pdw_error *error) {
    FILE *file = fopen(path, "rbe");
    if (!file)
        return PDW_RAISE(PDW_BAD_INPUT, "%s", strerror(errno));
    char start[1028] = {0};
    const size_t size = fread(start, 1, sizeof start, file);
    fclose(file);

    for (size_t offset = 0; offset + 4 <= size; offset += 512) /* MATLAB puts a block of its own first */
        if (!memcmp(start + offset, "\x89HDF", 4))
            return pdw_array_read_hdf5(pool, path, dataset, array, error);
    if (dataset)
        return PDW_RAISE(PDW_BAD_INPUT, "'dataset' is for HDF5 files, and this is not one");
    if (!memcmp(start, "\x93NUMPY", 6))
        return pdw_array_read_npy(pool, path, array, error);
    if (has_extension(path, "sgy") || has_extension(path, "segy"))
        return pdw_array_read_segy(pool, path, array, error);
    if (!memcmp(start, "PK\3\4", 4))
        return PDW_RAISE(PDW_BAD_INPUT, "this is an archive; save the one array with numpy.save");
    return PDW_RAISE(
        PDW_BAD_INPUT,
        "this is not a .npy, HDF5 or SEG-Y (.sgy, .segy) file; for bare values, give their 'size'");
}

pdw_status pdw_array_read(pdw_pool *pool, const char *path, const char *dataset, pdw_array *array,
                          pdw_error *error) {
    const pdw_status status = read_any(pool, path, dataset, array, error);
    if (status != PDW_OK)
        pdw_error_prefix(error, "%s: ", path);
    return status;
}
