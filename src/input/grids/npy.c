/* NumPy's format, versions 1 to 3: a mark, the length of a header, a Python dictionary, and raw values. */
#include "base/text.h"
#include "input/grids/array.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_RANK = 32, MAX_HEADER = 10000 };

typedef struct {
    pdw_sample_type type;
    bool fortran;
    int rank;
    uint64_t shape[MAX_RANK];
} npy_header;

/* What follows `'key':` in the dictionary, or "". */
static const char *value_of(const char *dictionary, const char *key) {
    const char *at = strstr(dictionary, key);
    at = at ? strchr(at, ':') : NULL;
    return at ? at + 1 + strspn(at + 1, " ") : "";
}

static bool parse_type(const char *text, npy_header *header) {
    char code[4] = "";
    return strlen(text) >= 5 && strchr("'\"", text[0]) && text[4] == text[0] &&
           pdw_sample_type_parse(memcpy(code, text + 1, 3), &header->type);
}

static bool parse_shape(const char *text, npy_header *header) {
    if (*text++ != '(')
        return false;
    for (text += strspn(text, " "); *text >= '0' && *text <= '9' && header->rank < MAX_RANK;) {
        char *end;
        header->shape[header->rank++] = strtoull(text, &end, 10);
        text = end + strspn(end, "L, ");
    }
    return *text == ')';
}

static pdw_status read_header(FILE *file, npy_header *header, pdw_error *error) {
    unsigned char start[12];
    char text[MAX_HEADER + 1] = "";
    if (fread(start, 1, 10, file) != 10 || start[6] < 1 || start[6] > 3 ||
        (start[6] > 1 && fread(start + 10, 1, 2, file) != 2))
        return PDW_RAISE(PDW_BAD_INPUT, "the .npy header is cut off, or of an unknown version");
    const size_t length = pdw_bytes_to_bits(start + 8, start[6] > 1 ? 4 : 2, false);
    if (length > MAX_HEADER || fread(text, 1, length, file) != length)
        return PDW_RAISE(PDW_BAD_INPUT, "the .npy header is cut off or damaged");
    const char *order = value_of(text, "fortran_order");
    header->fortran = !strncmp(order, "True", 4);
    if (!parse_shape(value_of(text, "shape"), header) ||
        (!header->fortran && strncmp(order, "False", 5) != 0))
        return PDW_RAISE(PDW_BAD_INPUT, "the .npy header is damaged");
    if (!parse_type(value_of(text, "descr"), header))
        return PDW_RAISE(PDW_BAD_INPUT, "the values are not real numbers of up to 8 bytes; save them with "
                                        "astype(float)");
    return PDW_OK;
}

/* `planes` is NULL for a grid. */
pdw_status pdw_array_read_npy_planes(pdw_pool *pool, const char *path, pdw_array *array, int *planes,
                                     pdw_error *error) {
    PDW_SCOPED(pdw_file_close) FILE *file = NULL;
    size_t size;
    PDW_TRY(pdw_array_open(path, &file, &size, error));
    npy_header header = {0};
    PDW_TRY(read_header(file, &header, error));
    double needed = header.type.size;
    for (int i = 0; i < header.rank; i++)
        needed *= (double)header.shape[i];
    const double present = (double)size - (double)ftell(file);
    if (needed != present)
        return PDW_RAISE(PDW_BAD_INPUT, "the file %s: it has %.0f bytes of values, and its shape needs %.0f",
                         present < needed ? "is cut off" : "holds more than one array", present, needed);
    if (planes)
        *planes = header.rank == 3 ? (int)header.shape[0] : 1;
    if (planes && header.rank == 3) {
        if (header.fortran)
            return PDW_RAISE(PDW_BAD_INPUT, "save the array in C order, with numpy.ascontiguousarray");
        header.shape[1] *= header.shape[0];
        header.shape[0] = 1;
    }
    PDW_TRY(pdw_array_allocate(pool, header.rank, header.shape, header.fortran, array, error));
    return pdw_samples_read(file, header.type, (size_t)array->count[0] * (size_t)array->count[1],
                            array->values, error);
}

pdw_status pdw_array_read_npy(pdw_pool *pool, const char *path, pdw_array *array, pdw_error *error) {
    return pdw_array_read_npy_planes(pool, path, array, NULL, error);
}
