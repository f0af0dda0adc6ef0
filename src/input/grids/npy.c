/* NumPy's format, versions 1 to 3: a mark, the length of a header, a Python dictionary, and raw values. */
#include "base/text.h"
#include "input/grids/array.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_RANK = 32, MAX_HEADER = 10000 };

typedef struct {
    char kind; /* 'f', 'i' or 'u' */
    int size;
    bool big_endian, fortran;
    int rank;
    uint64_t shape[MAX_RANK];
} npy_header;

static uint64_t assemble(const unsigned char *bytes, int size, bool big_endian) {
    uint64_t bits = 0;
    for (int i = 0; i < size; i++)
        bits = bits << 8 | bytes[big_endian ? i : size - 1 - i];
    return bits;
}

static double half_precision(uint64_t bits) {
    const int exponent = (int)(bits >> 10 & 31);
    const double fraction = (double)(bits & 1023);
    const double size = exponent == 31 ? (fraction ? NAN : INFINITY)
                        : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                       : ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

static double decode(const npy_header *header, const unsigned char *bytes) {
    const uint64_t bits = assemble(bytes, header->size, header->big_endian);
    const uint64_t sign = (uint64_t)1 << (8 * header->size - 1);
    if (header->kind != 'f')
        return header->kind == 'i' && bits & sign ? -(double)(2 * sign - bits) : (double)bits;
    if (header->size == 2)
        return half_precision(bits);
    if (header->size == 4)
        return (union {
                   uint32_t bits;
                   float value;
               }){(uint32_t)bits}
            .value;
    return (union {
               uint64_t bits;
               double value;
           }){bits}
        .value;
}

/* What follows `'key':` in the dictionary, or "". */
static const char *value_of(const char *dictionary, const char *key) {
    const char *at = strstr(dictionary, key);
    at = at ? strchr(at, ':') : NULL;
    return at ? at + 1 + strspn(at + 1, " ") : "";
}

static bool parse_type(const char *text, npy_header *header) {
    if (strlen(text) < 5 || !strchr("'\"", text[0]) || !strchr("<>|=", text[1]) || !strchr("fiu", text[2]) ||
        !strchr(text[2] == 'f' ? "248" : "1248", text[3]) || text[4] != text[0])
        return false;
    header->big_endian = text[1] == '>' || (text[1] == '=' && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
    header->kind = text[2];
    header->size = text[3] - '0';
    return true;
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
    const size_t length = assemble(start + 8, start[6] > 1 ? 4 : 2, false);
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

pdw_status pdw_array_read_npy(pdw_pool *pool, const char *path, pdw_array *array, pdw_error *error) {
    PDW_SCOPED(pdw_file_close) FILE *file = fopen(path, "rbe");
    struct stat status;
    if (!file || fstat(fileno(file), &status) != 0)
        return PDW_RAISE(PDW_BAD_INPUT, "%s", strerror(errno));
    npy_header header = {0};
    PDW_TRY(read_header(file, &header, error));
    double needed = header.size;
    for (int i = 0; i < header.rank; i++)
        needed *= (double)header.shape[i];
    const double present = (double)(status.st_size - ftell(file));
    if (needed != present)
        return PDW_RAISE(PDW_BAD_INPUT, "the file %s: it has %.0f bytes of values, and its shape needs %.0f",
                         present < needed ? "is cut off" : "holds more than one array", present, needed);
    PDW_TRY(pdw_array_allocate(pool, header.rank, header.shape, header.fortran, array, error));

    unsigned char block[8 * 1024];
    const size_t total = (size_t)array->count[0] * (size_t)array->count[1];
    for (size_t done = 0; done < total;) {
        const size_t count = total - done < 1024 ? total - done : 1024;
        if (fread(block, (size_t)header.size, count, file) != count)
            return PDW_RAISE(PDW_BAD_INPUT, "the file cannot be read to its end");
        for (size_t i = 0; i < count; i++)
            array->values[done++] = decode(&header, block + i * (size_t)header.size);
    }
    return PDW_OK;
}
