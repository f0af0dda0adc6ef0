#include "output/npy.h"

#include "output/sink.h"

enum { MAX_RANK = 32, PREAMBLE = 10, ALIGNMENT = 64 };

static pdw_status write_array(const char *path, int rank, const size_t *shape, int parts,
                              const double *values, pdw_error *error) {
    if (rank < 0 || rank > MAX_RANK)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: NumPy arrays have at most %d dimensions", path, MAX_RANK);
    char header[128 + 22 * MAX_RANK];
    int length = sprintf(header, "{'descr': '%c%s', 'fortran_order': False, 'shape': (",
                         __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '<' : '>', parts == 2 ? "c16" : "f8");
    size_t count = parts;
    for (int axis = 0; axis < rank; axis++) {
        length += sprintf(header + length, "%zu, ", shape[axis]);
        count *= shape[axis];
    }
    length += sprintf(header + length, ")}");
    const int padded = (PREAMBLE + length + ALIGNMENT) / ALIGNMENT * ALIGNMENT - PREAMBLE;
    const unsigned char preamble[PREAMBLE] = {0x93, 'N', 'U', 'M',          'P',
                                              'Y',  1,   0,   padded % 256, padded / 256};

    PDW_SINK(sink);
    PDW_TRY(pdw_sink_open(&sink, path, error));
    pdw_sink_write(&sink, preamble, PREAMBLE);
    pdw_sink_format(&sink, "%-*s\n", padded - 1, header);
    pdw_sink_write(&sink, values, count * sizeof *values);
    return pdw_sink_finish(&sink, error);
}

pdw_status pdw_npy_write(const char *path, int rank, const size_t *shape, const double *values,
                         pdw_error *error) {
    return write_array(path, rank, shape, 1, values, error);
}

pdw_status pdw_npy_write_complex(const char *path, int rank, const size_t *shape, const double *values,
                                 pdw_error *error) {
    return write_array(path, rank, shape, 2, values, error);
}
