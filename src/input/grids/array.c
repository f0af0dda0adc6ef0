#include "input/grids/array.h"

#include "base/machine.h"
#include "base/text.h"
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

void pdw_array_names_add(pdw_array_names *found, const char *name) {
    const size_t used = strlen(found->text);
    snprintf(found->text + used, sizeof found->text - used, "%s%s", found->count++ ? ", " : "", name);
}

pdw_status pdw_array_names_choose(const pdw_array_names *found, const char *dataset, const char **name,
                                  pdw_error *error) {
    *name = dataset ? dataset : found->text;
    if (!dataset && found->count > 1)
        return PDW_RAISE(PDW_BAD_INPUT, "say which 'dataset' to read: %s", found->text);
    return PDW_OK;
}

pdw_status pdw_array_names_lack(const pdw_array_names *found, const char *name, pdw_error *error) {
    if (!found->count)
        return PDW_RAISE(PDW_BAD_INPUT, "the file has no dataset with two numbers or more");
    return PDW_RAISE(PDW_BAD_INPUT, "there is no dataset '%.100s'; the file has: %s", name, found->text);
}

/* The mark may follow a block of the user's, of 512 bytes times a power of two. */
static bool is_hdf5(FILE *file) {
    char mark[8];
    for (off_t at = 0; at < 1 << 30 && !fseeko(file, at, SEEK_SET) && fread(mark, 8, 1, file);
         at = at ? 2 * at : 512)
        if (!memcmp(mark, "\x89HDF\r\n\x1A\n", 8))
            return true;
    return false;
}

bool pdw_path_has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && !strcasecmp(dot + 1, extension);
}

bool pdw_path_is_segy(const char *path) {
    return pdw_path_has_extension(path, "sgy") || pdw_path_has_extension(path, "segy") ||
           pdw_path_has_extension(path, "su");
}

static pdw_status read_any(pdw_pool *pool, const char *path, const char *dataset, pdw_array *array,
                           pdw_error *error) {
    PDW_SCOPED(pdw_file_close) FILE *file = NULL;
    size_t size;
    PDW_TRY(pdw_array_open(path, &file, &size, error));
    char start[8] = {0};
    if (!fread(start, 1, sizeof start, file))
        return PDW_RAISE(PDW_BAD_INPUT, "%s", ferror(file) ? strerror(errno) : "the file is empty");
    if (is_hdf5(file))
        return pdw_array_read_hdf5(pool, path, dataset, array, error);
    if (!memcmp(start, "MATLAB", 6) || (pdw_path_has_extension(path, "mat") && *start != '\x93'))
        return pdw_array_read_matlab(pool, path, dataset, array, error);
    if (dataset)
        return PDW_RAISE(PDW_BAD_INPUT, "'dataset' is for HDF5 and MATLAB files, and this is neither");
    if (!memcmp(start, "\x93NUMPY", 6))
        return pdw_array_read_npy(pool, path, array, error);
    if (!memcmp(start, "\x89PNG", 4))
        return pdw_array_read_png(pool, path, array, error);
    if (pdw_path_is_segy(path))
        return pdw_array_read_segy(pool, path, pdw_path_has_extension(path, "su"), array, error);
    if (!memcmp(start, "CDF", 3))
        return PDW_RAISE(PDW_BAD_INPUT, "this is classic netCDF; convert it with 'nccopy -k nc4'");
    if (!memcmp(start, "\x1F\x8B", 2))
        return PDW_RAISE(PDW_BAD_INPUT, "the file is compressed; unpack it with gunzip");
    if (!memcmp(start, "PK\3\4", 4))
        return PDW_RAISE(PDW_BAD_INPUT, "this is an archive; save the one array with numpy.save");
    return PDW_RAISE(PDW_BAD_INPUT,
                     "this is not a .npy, HDF5, MATLAB, PNG, SEG-Y (.sgy, .segy) or Seismic Unix "
                     "(.su) file; for bare values, give their 'size'");
}

pdw_status pdw_array_read(pdw_pool *pool, const char *path, const char *dataset, pdw_array *array,
                          pdw_error *error) {
    const pdw_status status = read_any(pool, path, dataset, array, error);
    if (status != PDW_OK)
        pdw_error_prefix(error, "%s: ", path);
    return status;
}
