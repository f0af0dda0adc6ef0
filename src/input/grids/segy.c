#include "input/grids/array.h"

#include <segyio/segy.h>

typedef struct {
    int format, samples, traces, trace_bytes;
    long first_trace;
} segy_layout;

static void close_segy(segy_file **file) {
    if (*file)
        segy_close(*file);
}

static bool is_readable(int format) {
    return format == SEGY_IBM_FLOAT_4_BYTE || format == SEGY_IEEE_FLOAT_4_BYTE ||
           format == SEGY_SIGNED_INTEGER_4_BYTE || format == SEGY_SIGNED_SHORT_2_BYTE ||
           format == SEGY_SIGNED_CHAR_1_BYTE;
}

static pdw_status read_layout(segy_file *file, segy_layout *layout, pdw_error *error) {
    char header[SEGY_BINARY_HEADER_SIZE];
    if (segy_binheader(file, header) != SEGY_OK)
        return PDW_RAISE(PDW_BAD_INPUT, "the file is too short for the SEG-Y headers");
    const int code = segy_format(header) & 0xFFFF;
    const bool little_endian = (code & 0xFF) == 0;
    layout->format = little_endian ? code >> 8 : code;
    if (!is_readable(layout->format))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "the SEG-Y sample format is %d, and only 1, 2, 3, 5 and 8 can be read",
                         layout->format);
    segy_set_format(file, layout->format | (little_endian ? SEGY_LSB : SEGY_MSB));
    if (segy_binheader(file, header) != SEGY_OK)
        return PDW_RAISE(PDW_BAD_INPUT, "the SEG-Y header cannot be read");
    layout->samples = segy_samples(header) & 0xFFFF;
    layout->first_trace = segy_trace0(header);
    layout->trace_bytes = segy_trsize(layout->format, layout->samples);
    if (layout->samples == 0 || layout->first_trace < SEGY_TEXT_HEADER_SIZE + SEGY_BINARY_HEADER_SIZE ||
        segy_traces(file, &layout->traces, layout->first_trace, layout->trace_bytes) != SEGY_OK)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "the file is cut off, or its traces do not all have the %d samples that "
                         "its header states",
                         layout->samples);
    return PDW_OK;
}

static double sample_at(int format, const void *trace, int i) {
    switch (format) {
    case SEGY_SIGNED_INTEGER_4_BYTE:
        return ((const int32_t *)trace)[i];
    case SEGY_SIGNED_SHORT_2_BYTE:
        return ((const int16_t *)trace)[i];
    case SEGY_SIGNED_CHAR_1_BYTE:
        return ((const int8_t *)trace)[i];
    default:
        return ((const float *)trace)[i];
    }
}

pdw_status pdw_array_read_segy(pdw_pool *pool, const char *path, pdw_array *array, pdw_error *error) {
    PDW_SCOPED(close_segy) segy_file *file = segy_open(path, "rb");
    if (!file)
        return PDW_RAISE(PDW_BAD_INPUT, "the file cannot be opened");
    segy_layout layout;
    PDW_TRY(read_layout(file, &layout, error));
    const uint64_t shape[] = {(uint64_t)layout.samples, (uint64_t)layout.traces};
    PDW_TRY(pdw_array_allocate(pool, 2, shape, true, array, error));
    PDW_SCRATCH(scratch);
    char *trace;
    PDW_NEW(&scratch, trace, layout.trace_bytes);
    double *value = array->values;
    for (int j = 0; j < layout.traces; j++) {
        if (segy_readtrace(file, j, trace, layout.first_trace, layout.trace_bytes) != SEGY_OK)
            return PDW_RAISE(PDW_BAD_INPUT, "trace %d cannot be read", j + 1);
        segy_to_native(layout.format, layout.samples, trace);
        for (int i = 0; i < layout.samples; i++)
            *value++ = sample_at(layout.format, trace, i);
    }
    return PDW_OK;
}
