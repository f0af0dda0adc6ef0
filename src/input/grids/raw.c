/* Bare values, or one record of a Fortran program: the same between two copies of their length. */
#include "base/text.h"
#include "input/grids/array.h"

#include <math.h>

/* The share of lines of this length at whose end the values jump, as they do from the bottom of a model to
 * its top. */
static double share_of_seams(const double *values, size_t total, size_t length) {
    double seams = 0, lines = 0;
    for (const double *v = values + length; length > 2 && v + 1 < values + total; v += length, lines++)
        seams += fabs(v[0] - v[-1]) > 4 * fmax(fabs(v[1] - v[0]), fabs(v[-1] - v[-2]));
    return lines >= 8 ? seams / lines : NAN;
}

bool pdw_array_looks_scrambled(const pdw_array *array) {
    const size_t line = (size_t)array->count[0], other = (size_t)array->count[1], total = line * other;
    return share_of_seams(array->values, total, other) >
           0.5 + 0.5 * share_of_seams(array->values, total, line);
}

static pdw_status read_raw(pdw_pool *pool, const char *path, const int size[2], pdw_sample_type type,
                           pdw_array *array, pdw_error *error) {
    PDW_SCOPED(pdw_file_close) FILE *file = NULL;
    size_t present;
    PDW_TRY(pdw_array_open(path, &file, &present, error));
    const size_t total = (size_t)size[0] * (size_t)size[1], needed = total * (size_t)type.size;
    unsigned char length[4];
    if (present != needed && (present != needed + 8 || fread(length, 4, 1, file) != 1 ||
                              pdw_bytes_to_bits(length, 4, type.big_endian) != needed))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "the file has %zu bytes, but %zu values of %d bytes need %zu; check 'size' and "
                         "'type', which are only for files without a header",
                         present, total, type.size, needed);
    PDW_TRY(pdw_array_allocate(pool, 1, &(uint64_t){total}, false, array, error));
    *array = (pdw_array){{size[0], size[1]}, {1, size[0]}, array->values};
    PDW_TRY(pdw_samples_read(file, type, total, array->values, error));
    for (size_t i = 0; i < total; i++)
        if (array->values[i] != 0 && fabs(array->values[i]) < 1e-30)
            return PDW_RAISE(
                PDW_BAD_INPUT,
                "value %zu is %s, so the file has another 'type' or byte order, such as int32 or "
                "float32%s",
                i + 1, pdw_number_round(array->values[i], 3).text, type.big_endian ? "" : "be");
    return PDW_OK;
}

pdw_status pdw_array_read_raw(pdw_pool *pool, const char *path, const int size[2], pdw_sample_type type,
                              pdw_array *array, pdw_error *error) {
    PDW_TRY_AT(path, read_raw(pool, path, size, type, array, error));
    return PDW_OK;
}
