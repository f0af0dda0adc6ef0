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

/* Matio returns values from a file that is cut off or fails its checksums. From version 5 on, each variable
 * follows its type and length, after a header of 128 bytes that ends with the byte order. */
static pdw_status check_whole(const char *path, pdw_error *error) {
    PDW_SCOPED(pdw_file_close) FILE *file = NULL;
    size_t size, at = 128;
    PDW_TRY(pdw_array_open(path, &file, &size, error));
    unsigned char header[128], tag[8];
    bool whole = fread(header, sizeof header, 1, file);
    while (whole && !fseeko(file, (off_t)at, SEEK_SET) && fread(tag, sizeof tag, 1, file)) {
        const size_t length = pdw_bytes_to_bits(tag + 4, 4, header[126] == 'M');
        at += sizeof tag + length;
        whole = at <= size &&
                (pdw_bytes_to_bits(tag, 4, header[126] == 'M') != MAT_T_COMPRESSED || inflates(file, length));
    }
    return whole ? PDW_OK : PDW_RAISE(PDW_BAD_INPUT, "the MATLAB file is cut off or damaged");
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
    PDW_SCOPED(close_file) mat_t *file = Mat_Open(path, MAT_ACC_RDONLY);
    if (!file || Mat_GetVersion(file) == MAT_FT_MAT73)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "this is not a MATLAB file, or it is damaged; in Octave, save with -v7");
    if (Mat_GetVersion(file) == MAT_FT_MAT5)
        PDW_TRY(check_whole(path, error));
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
