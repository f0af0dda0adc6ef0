/* SEG-Y, revisions 0 to 2.1, and Seismic Unix, which is its traces alone. Fields go by the number of their
 * first byte in the standard, which counts from 1. */
#include "base/text.h"
#include "input/grids/array.h"

#include <math.h>
#include <string.h>

enum { TEXT = 3200, FILE_HEADER = 3600, TRACE_HEADER = 240 };

typedef struct {
    pdw_sample_type type;
    uint64_t start, end; /* of the traces in the file */
    uint64_t header;     /* bytes before the samples of each trace */
    uint64_t samples;
} layout;

/* 0 beyond the end of the file. */
static uint64_t field(FILE *file, const layout *in, uint64_t first_byte, int size) {
    unsigned char bytes[8];
    const bool read = !fseeko(file, (off_t)(first_byte - 1), SEEK_SET) && fread(bytes, (size_t)size, 1, file);
    return read ? pdw_bytes_to_bits(bytes, size, in->type.big_endian) : 0;
}

static uint64_t trace_bytes(const layout *in) {
    return in->header + in->samples * (uint64_t)in->type.size;
}

static uint64_t samples_stated(FILE *file, const layout *in, uint64_t trace) {
    return field(file, in, in->start + trace * trace_bytes(in) + 115, 2);
}

static bool fits(const layout *in) {
    return in->samples > 0 && in->start < in->end && (in->end - in->start) % trace_bytes(in) == 0;
}

/* Takes the count of samples from the first trace's header, if the file's size and the last trace agree. */
static bool count_from_traces(FILE *file, layout *in) {
    layout trial = *in;
    trial.samples = samples_stated(file, in, 0);
    if (!fits(&trial) ||
        samples_stated(file, &trial, (in->end - in->start) / trace_bytes(&trial) - 1) != trial.samples)
        return false;
    *in = trial;
    return true;
}

/* The end of the text header that holds ((SEG: EndText)), in ASCII or EBCDIC; that of the file if none does.
 */
static uint64_t end_of_text(FILE *file, uint64_t size) {
    char text[TEXT];
    uint64_t end = FILE_HEADER;
    for (fseeko(file, FILE_HEADER, SEEK_SET); fread(text, TEXT, 1, file); end += TEXT) {
        for (int i = 0; i < TEXT; i++) /* to ASCII's lower case, and EBCDIC's upper */
            text[i] = (char)(text[i] | (text[i] & 0x80 ? 0x40 : 0x20));
        if (memmem(text, TEXT, "endtext", 7) || memmem(text, TEXT, "\xC5\xD5\xC4\xE3\xC5\xE7\xE3", 7))
            return end + TEXT;
    }
    return size;
}

static void apply_revision_2(FILE *file, layout *in) {
    /* The count of extra trace headers has four bytes in revision 2.0, and two in 2.1. */
    const uint64_t extra = field(file, in, 3507, 2), samples = field(file, in, 3269, 4);
    in->header += TRACE_HEADER * (extra || field(file, in, 3502, 1) ? extra : field(file, in, 3507, 4));
    in->samples = samples ? samples : in->samples;
    const uint64_t start = field(file, in, 3521, 8), traces = field(file, in, 3513, 8);
    in->start = start >= FILE_HEADER && start < in->end ? start : in->start;
    const int32_t trailers = (int32_t)field(file, in, 3529, 4); /* -1 if unknown */
    if (trailers > 0)
        in->end -= (uint64_t)trailers * TEXT < in->end ? (uint64_t)trailers * TEXT : in->end;
    if (!in->samples)
        in->samples = samples_stated(file, in, 0);
    if (traces && in->start < in->end) /* fewer than these are a file cut off */
        in->end =
            traces <= (in->end - in->start) / trace_bytes(in) ? in->start + traces * trace_bytes(in) : 0;
}

static pdw_status find_layout(FILE *file, layout *in, pdw_error *error) {
    static const pdw_sample_type formats[] = {
        [1] = {'x', 4},  [2] = {'i', 4},  [3] = {'i', 2}, [5] = {'f', 4},  [6] = {'f', 8},
        [7] = {'i', 3},  [8] = {'i', 1},  [9] = {'i', 8}, [10] = {'u', 4}, [11] = {'u', 2},
        [12] = {'u', 8}, [15] = {'u', 3}, [16] = {'u', 1}};
    if (in->end < FILE_HEADER)
        return PDW_RAISE(PDW_BAD_INPUT, "the file is too short for the SEG-Y headers");
    const bool big_endian = in->type.big_endian = field(file, in, 3226, 1) != 0;
    const uint64_t format = field(file, in, 3225, 2);
    if (format >= sizeof formats / sizeof *formats || !formats[format].size)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "the SEG-Y sample format is %d, and only 1 to 3, 5 to 12, 15 and 16 can be read; a "
                         "Seismic Unix file must be named .su",
                         (int)format);
    in->type = (pdw_sample_type){formats[format].kind, formats[format].size, big_endian};
    in->samples = field(file, in, 3221, 2);

    const uint64_t revision = field(file, in, 3501, 1), texts = field(file, in, 3505, 2);
    const bool blank = texts == 0x2020 || texts == 0x4040;
    in->start = texts == 0xFFFF ? end_of_text(file, in->end) : FILE_HEADER + (blank ? 0 : TEXT * texts);
    if (revision == 2 && field(file, in, 3297, 4) == (big_endian ? 0x02010403 : 0x03040102))
        return PDW_RAISE(PDW_BAD_INPUT, "the bytes are swapped in pairs; save the file as big-endian");
    if (revision == 2)
        apply_revision_2(file, in);
    if (count_from_traces(file, in) || fits(in))
        return PDW_OK;
    in->start = FILE_HEADER; /* revision 0 leaves the count of text headers unassigned */
    if (revision != 1 && revision != 2 && (count_from_traces(file, in) || fits(in)))
        return PDW_OK;
    return PDW_RAISE(
        PDW_BAD_INPUT,
        "the file is cut off, or its traces do not all have the %lu samples that its header states",
        (unsigned long)(in->samples ? in->samples : samples_stated(file, in, 0)));
}

/* How many powers of two the first samples are from 1. In the wrong byte order, their exponents are random.
 */
static double strangeness(FILE *file, const layout *in) {
    double sum = 0;
    for (uint64_t i = 0; i < in->samples && i < 64; i++)
        sum += fabs((double)(field(file, in, TRACE_HEADER + 4 * i + 1, 4) >> 23 & 255) - 127);
    return sum;
}

/* Seismic Unix writes in its machine's byte order, and does not say which that was. */
static pdw_status find_bare_layout(FILE *file, layout *in, pdw_error *error) {
    in->type = (pdw_sample_type){'f', 4, false};
    layout big = *in;
    big.type.big_endian = true;
    const bool little_fits = count_from_traces(file, in);
    if (count_from_traces(file, &big) && (!little_fits || strangeness(file, &big) < strangeness(file, in)))
        *in = big;
    return in->samples ? PDW_OK
                       : PDW_RAISE(PDW_BAD_INPUT, "the file is cut off, or is not Seismic Unix with traces "
                                                  "of one length");
}

static pdw_status open_traces(const char *path, bool bare, FILE **file, layout *in, pdw_error *error) {
    size_t size;
    PDW_TRY(pdw_array_open(path, file, &size, error));
    *in = (layout){.end = size, .header = TRACE_HEADER};
    return (bare ? find_bare_layout : find_layout)(*file, in, error);
}

pdw_status pdw_segy_read_times(const char *path, bool bare, double *start, double *interval,
                               pdw_error *error) {
    PDW_SCOPED(pdw_file_close) FILE *file = NULL;
    layout in;
    PDW_TRY(open_traces(path, bare, &file, &in, error));
    const uint64_t of_trace = field(file, &in, in.start + 117, 2);
    *start = (int16_t)field(file, &in, in.start + 109, 2) / 1e3;
    *interval = (double)(of_trace || bare ? of_trace : field(file, &in, 3217, 2)) / 1e6;
    return PDW_OK;
}

pdw_status pdw_array_read_segy(pdw_pool *pool, const char *path, bool bare, pdw_array *array,
                               pdw_error *error) {
    PDW_SCOPED(pdw_file_close) FILE *file = NULL;
    layout in;
    PDW_TRY(open_traces(path, bare, &file, &in, error));
    const uint64_t traces = (in.end - in.start) / trace_bytes(&in);
    PDW_TRY(pdw_array_allocate(pool, 2, (uint64_t[]){in.samples, traces}, true, array, error));
    const bool counted = samples_stated(file, &in, 0) == in.samples;
    for (uint64_t j = 0; j < traces; j++) {
        const uint64_t stated = counted ? samples_stated(file, &in, j) : 0;
        if (stated && stated != in.samples)
            return PDW_RAISE(PDW_BAD_INPUT, "trace %d has %d samples, but the first has %d", (int)j + 1,
                             (int)stated, (int)in.samples);
        fseeko(file, (off_t)(in.start + j * trace_bytes(&in) + in.header), SEEK_SET);
        PDW_TRY(pdw_samples_read(file, in.type, in.samples, array->values + j * in.samples, error));
    }
    return PDW_OK;
}
