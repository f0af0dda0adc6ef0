/* MATLAB's files of versions 4 to 7, through matio. Version 7.3 is HDF5. */
#include "base/text.h"
#include "input/grids/array.h"

#include <matio.h>
#include <string.h>
#include <zlib.h>

static void close_file(mat_t **file) {
    if (*file)
        Mat_Close(*file);
}

static void free_variable(matvar_t **variable) {
    Mat_VarFree(*variable);
}

/* Whether the next `length` bytes are a zlib stream with the right checksum. */
static bool inflates(FILE *file, size_t length) {
    unsigned char in[4096], out[16384];
    z_stream stream = {0};
    int state = inflateInit(&stream);
    while (state == Z_OK) {
        if (!stream.avail_in) {
            stream.next_in = in;
            length -= stream.avail_in = (uInt)fread(in, 1, length < sizeof in ? length : sizeof in, file);
        }
        stream.next_out = out;
        stream.avail_out = sizeof out;
        state = inflate(&stream, Z_NO_FLUSH);
    }
    inflateEnd(&stream);
    return state == Z_STREAM_END;
}

/* In version 4, each variable opens with its type, rows, columns, a flag for complex values and the length of
 * its name. The type's thousands give the byte order, and its tens the precision. */
static bool is_whole_version_4(FILE *file, size_t size) {
    static const int bytes[10] = {8, 4, 4, 2, 2, 1};
    unsigned char header[20];
    double at = 0;
    while (at < (double)size && !fseeko(file, (off_t)at, SEEK_SET) && fread(header, sizeof header, 1, file)) {
        double words[5];
        const bool big_endian = header[2] || header[3];
        pdw_samples_decode(header, (pdw_sample_type){'u', 4, big_endian}, 5, words);
        if ((uint32_t)words[0] / 1000 != big_endian || words[1] + words[2] > (double)size)
            return false;
        at += sizeof header + words[4] +
              words[1] * words[2] * (words[3] ? 2 : 1) * bytes[(int)words[0] / 10 % 10];
    }
    return at > 0 && at <= (double)size;
}

static uint64_t next_word(FILE *file, bool big_endian) {
    unsigned char bytes[4];
    return fread(bytes, sizeof bytes, 1, file) ? pdw_bytes_to_bits(bytes, 4, big_endian) : 0;
}

/* From version 5 on, each element follows its type and length, which share a word if the length is at most 4.
 * A matrix holds further elements: its class, its shape, its name, and then its values or members. */
static bool is_whole_version_5(FILE *file, size_t size, bool big_endian) {
    uint64_t class = 0;
    double count = 0;
    for (size_t at = 128, index = 0; at + 8 <= size && !fseeko(file, (off_t)at, SEEK_SET); index++) {
        const uint64_t first = next_word(file, big_endian), type = first & 0xFFFF,
                       length = first >> 16 ? first >> 16 : next_word(file, big_endian);
        if (first >> 16 ? length > 4 : length > size - at - 8)
            return false;
        if (type == MAT_T_COMPRESSED && !inflates(file, length))
            return false;
        index = type == MAT_T_MATRIX || type == MAT_T_COMPRESSED ? 0 : index;
        if (index <= 1) {
            class = index ? next_word(file, big_endian) & 0xFF : 0;
            count = 1;
        }
        for (uint64_t i = 0; index == 2 && i < length / 4; i++)
            count *= (double)next_word(file, big_endian);
        if (index == 2 && class >= MAT_C_CELL && class <= MAT_C_OBJECT && count > (double)size)
            return false;
        if (index == 4 && class >= MAT_C_DOUBLE && class <= MAT_C_UINT64 &&
            count * (double)Mat_SizeOf((enum matio_types)type) != (double)length)
            return false;
        at += 8 + (first >> 16 || type == MAT_T_MATRIX ? 0
                   : type == MAT_T_COMPRESSED          ? length
                                                       : (length + 7) / 8 * 8);
    }
    return true;
}

/* The header of version 5 has 128 bytes, and ends with the version and the byte order. */
static bool is_whole(FILE *file, size_t size) {
    char header[128];
    if (!fread(header, sizeof header, 1, file) ||
        (memcmp(header + 126, "IM", 2) != 0 && memcmp(header + 126, "MI", 2) != 0))
        return is_whole_version_4(file, size);
    const bool big_endian = header[126] == 'M';
    return header[big_endian ? 124 : 125] == 1 && is_whole_version_5(file, size, big_endian);
}

/* Matio trusts a file's lengths, and returns values from one that is cut off or fails its checksums. */
static pdw_status open_checked(const char *path, mat_t **opened, pdw_error *error) {
    PDW_SCOPED(pdw_file_close) FILE *file = NULL;
    size_t size;
    PDW_TRY(pdw_array_open(path, &file, &size, error));
    *opened = is_whole(file, size) ? Mat_Open(path, MAT_ACC_RDONLY) : NULL;
    return *opened ? PDW_OK
                   : PDW_RAISE(PDW_BAD_INPUT,
                               "the file is cut off, damaged, or not MATLAB's; in Octave, save with -v7");
}

static bool is_numeric(const matvar_t *variable) {
    return variable->class_type >= MAT_C_DOUBLE && variable->class_type <= MAT_C_UINT64;
}

static double count_of(const matvar_t *variable) {
    double count = variable->dims != NULL;
    for (int i = 0; variable->dims && i < variable->rank; i++)
        count *= (double)variable->dims[i];
    return count;
}

/* Lists the arrays in a variable, which is one itself or has them as fields. */
static void list_arrays(matvar_t *variable, const char *prefix, int depth, pdw_array_names *found) {
    char name[200];
    snprintf(name, sizeof name, "%s%s%s", prefix, depth ? "/" : "", variable->name ? variable->name : "");
    if (is_numeric(variable) && count_of(variable) > 1 && *name)
        pdw_array_names_add(found, name);
    if (variable->class_type != MAT_C_STRUCT || count_of(variable) != 1 || !variable->data || depth > 8)
        return;
    for (unsigned i = 0; i < Mat_VarGetNumberOfFields(variable); i++) {
        matvar_t *member = Mat_VarGetStructFieldByIndex(variable, i, 0);
        if (member)
            list_arrays(member, name, depth + 1, found);
    }
}

static pdw_status copy_values(pdw_pool *pool, const matvar_t *variable, pdw_array *array, pdw_error *error) {
    if (!is_numeric(variable) || variable->isComplex || variable->rank > 32)
        return PDW_RAISE(PDW_BAD_INPUT, "the variable is not a full array of real numbers");
    uint64_t shape[32];
    for (int i = 0; i < variable->rank; i++)
        shape[i] = variable->dims[i];
    /* The classes run: double, single, then each size of integer, signed and unsigned. */
    const int integer = (int)variable->class_type - MAT_C_INT8;
    const pdw_sample_type type = {integer < 0   ? 'f'
                                  : integer % 2 ? 'u'
                                                : 'i',
                                  (int)Mat_SizeOfClass(variable->class_type),
                                  __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__};
    if (count_of(variable) * type.size > (variable->data ? (double)variable->nbytes : 0))
        return PDW_RAISE(PDW_BAD_INPUT, "the MATLAB file is cut off or damaged");
    PDW_TRY(pdw_array_allocate(pool, variable->rank, shape, true, array, error));
    pdw_samples_decode(variable->data, type, (size_t)count_of(variable), array->values);
    return PDW_OK;
}

pdw_status pdw_array_read_matlab(pdw_pool *pool, const char *path, const char *dataset, pdw_array *array,
                                 pdw_error *error) {
    PDW_SCOPED(close_file) mat_t *file = NULL;
    PDW_TRY(open_checked(path, &file, error));
    pdw_array_names found = {0};
    for (matvar_t *next; found.count <= 100 && (next = Mat_VarReadNextInfo(file)); Mat_VarFree(next))
        list_arrays(next, "", 0, &found);
    const char *name;
    PDW_TRY(pdw_array_names_choose(&found, dataset, &name, error));

    char words[400], *rest = words;
    snprintf(words, sizeof words, "%s", name + (*name == '/'));
    PDW_SCOPED(free_variable) matvar_t *whole = Mat_VarRead(file, strsep(&rest, "/."));
    PDW_SCOPED(free_variable) matvar_t *heading = whole ? NULL : Mat_VarReadInfo(file, words);
    if (heading)
        return PDW_RAISE(PDW_BAD_INPUT, "the variable is cut off, damaged, or too large for the memory");
    matvar_t *variable = whole;
    while (variable && rest)
        variable = variable->class_type == MAT_C_STRUCT && variable->data && count_of(variable) == 1
                       ? Mat_VarGetStructFieldByName(variable, strsep(&rest, "/."), 0)
                       : NULL;
    return variable ? copy_values(pool, variable, array, error) : pdw_array_names_lack(&found, name, error);
}
