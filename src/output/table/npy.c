#include "output/npy.h"

#include "output/sink.h"

enum { MAX_RANK = 32, PREAMBLE = 10, ALIGNMENT = 64 };

pdw_status pdw_npy_write(const char *path, int rank, const size_t *shape, const double *values,
                         pdw_error *error) {
    if (rank < 0 || rank > MAX_RANK)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: NumPy arrays have at most %d dimensions", path, MAX_RANK);
    char header[128 + 22 * MAX_RANK];
    int length = sprintf(header, "{'descr': '%cf8', 'fortran_order': False, 'shape': (",
                         __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '<' : '>');
    size_t count = 1;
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
