/* SEG-Y revision 1 with IEEE floats. Its 16-bit header fields are signed, and segyio reads them so. */
#include "output/traces.h"

#include "base/text.h"
#include "output/sink.h"

#include <errno.h>
#include <math.h>
#include <segyio/segy.h>
#include <string.h>

enum { FIRST_TRACE = SEGY_TEXT_HEADER_SIZE + SEGY_BINARY_HEADER_SIZE, CARD = 80, CARDS = 40 };

pdw_status pdw_segy_check(double spacing, size_t sample_count, pdw_error *error) {
    const double microseconds = spacing * 1e6, whole = round(microseconds);
    if (!(whole >= 1 && whole <= INT16_MAX && fabs(microseconds - whole) <= 1e-9 * whole))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "SEG-Y cannot hold a sample spacing of %s s: it must be a whole number of "
                         "microseconds from 1 to %d, such as %s s",
                         pdw_number_round(spacing, 12).text, INT16_MAX,
                         pdw_number_round(fmin(fmax(floor(microseconds), 1), INT16_MAX) / 1e6, 6).text);
    if (sample_count < 1 || sample_count > INT16_MAX)
        return PDW_RAISE(PDW_BAD_INPUT, "SEG-Y cannot hold %zu samples in a trace: the limit is %d",
                         sample_count, INT16_MAX);
    return PDW_OK;
}

/* What all the traces of a file share. */
typedef struct {
    int samples, microseconds;
    int scalar;   /* as the header has it: a negative one divides */
    double scale; /* stored integer / coordinate */
} layout;

/* The finest unit of the standard, from 1e-4 up to 1, in which coordinates and their differences fit 32 bits.
 */
static pdw_status choose_scalar(int shot_count, const pdw_traces *shots, layout *file, pdw_error *error) {
    double largest = 0;
    for (const pdw_traces *shot = shots; shot < shots + shot_count; shot++) {
        largest = fmax(largest, fmax(fabs(shot->source[0]), fabs(shot->source[1])));
        for (int i = 0; i < 2 * shot->receiver_count; i++)
            largest = fmax(largest, fabs(shot->positions[i]));
    }
    static const int scalars[] = {-10000, -1000, -100, -10, 1};
    for (size_t i = 0; i < sizeof scalars / sizeof *scalars; i++) {
        file->scalar = scalars[i];
        file->scale = fabs((double)scalars[i]);
        if (3 * largest * file->scale < INT32_MAX)
            return PDW_OK;
    }
    return PDW_RAISE(PDW_BAD_INPUT, "SEG-Y cannot hold a coordinate of %s",
                     pdw_number_round(largest, 6).text);
}

static int write_file_headers(segy_file *file, const layout *shared, int receiver_count) {
    static const char *const lines[CARDS] = {
        ("SYNTHETIC TRACES WRITTEN BY PADEWAVE " PDW_VERSION),
        "4-BYTE IEEE FLOATS, FIRST SAMPLE AT TIME 0",
        "SHOT: BYTES 9-12, RECEIVER: 13-16, BOTH COUNTED FROM 1",
        "MODEL X, Y OF THE SOURCE: BYTES 73-80, OF THE RECEIVER: 81-88, SCALAR: 71-72",
        "MODEL Y AGAIN AS ELEVATION: RECEIVER 41-44, SOURCE 45-48, SCALAR: 69-70",
        [CARDS - 2] = "SEG Y REV1",
        "END TEXTUAL HEADER"};
    char text[SEGY_TEXT_HEADER_SIZE + 1], binary[SEGY_BINARY_HEADER_SIZE] = {0};
    for (int card = 0; card < CARDS; card++)
        snprintf(text + CARD * card, CARD + 1, "C%2u %-76.76s", (card + 1U) % 100,
                 lines[card] ? lines[card] : "");
    const int fields[][2] = {{SEGY_BIN_TRACES, receiver_count <= INT16_MAX ? receiver_count : 0},
                             {SEGY_BIN_INTERVAL, shared->microseconds},
                             {SEGY_BIN_SAMPLES, shared->samples},
                             {SEGY_BIN_FORMAT, SEGY_IEEE_FLOAT_4_BYTE},
                             {SEGY_BIN_SORTING_CODE, 1},       /* as recorded */
                             {SEGY_BIN_MEASUREMENT_SYSTEM, 1}, /* metres */
                             {SEGY_BIN_SEGY_REVISION, 0x0100},
                             {SEGY_BIN_TRACE_FLAG, 1}}; /* traces of one length */
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++)
        segy_set_bfield(binary, fields[i][0], fields[i][1]);
    return segy_write_textheader(file, 0, text) || segy_write_binheader(file, binary);
}

static void fill_trace_header(const layout *shared, const pdw_traces *shot, int record, int receiver,
                              int trace, char *header) {
    const double *at = shot->positions + 2 * receiver, *source = shot->source, scale = shared->scale;
    const double offset = copysign(hypot(at[0] - source[0], at[1] - source[1]), at[0] - source[0]);
    const long fields[][2] = {{SEGY_TR_SEQ_LINE, trace + 1},
                              {SEGY_TR_SEQ_FILE, trace + 1},
                              {SEGY_TR_FIELD_RECORD, record + 1},
                              {SEGY_TR_NUMBER_ORIG_FIELD, receiver + 1},
                              {SEGY_TR_TRACE_ID, 1},            /* seismic data */
                              {SEGY_TR_OFFSET, lround(offset)}, /* no scalar applies to it */
                              {SEGY_TR_RECV_GROUP_ELEV, lround(at[1] * scale)},
                              {SEGY_TR_SOURCE_SURF_ELEV, lround(source[1] * scale)},
                              {SEGY_TR_ELEV_SCALAR, shared->scalar},
                              {SEGY_TR_SOURCE_GROUP_SCALAR, shared->scalar},
                              {SEGY_TR_SOURCE_X, lround(source[0] * scale)},
                              {SEGY_TR_SOURCE_Y, lround(source[1] * scale)},
                              {SEGY_TR_GROUP_X, lround(at[0] * scale)},
                              {SEGY_TR_GROUP_Y, lround(at[1] * scale)},
                              {SEGY_TR_COORD_UNITS, 1}, /* lengths */
                              {SEGY_TR_SAMPLE_COUNT, shared->samples},
                              {SEGY_TR_SAMPLE_INTER, shared->microseconds}};
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++)
        segy_set_field(header, (int)fields[i][0], (int32_t)fields[i][1]);
}

/* Nonzero on failure, with the cause in errno. */
static int write_records(segy_file *file, const layout *shared, int shot_count, const pdw_traces *shots,
                         float *samples) {
    if (segy_set_format(file, SEGY_IEEE_FLOAT_4_BYTE) ||
        write_file_headers(file, shared, shots->receiver_count))
        return 1;
    const int size = segy_trsize(SEGY_IEEE_FLOAT_4_BYTE, shared->samples);
    for (int record = 0, trace = 0; record < shot_count; record++) {
        const pdw_traces *shot = &shots[record];
        for (int receiver = 0; receiver < shot->receiver_count; receiver++, trace++) {
            char header[SEGY_TRACE_HEADER_SIZE] = {0};
            fill_trace_header(shared, shot, record, receiver, trace, header);
            for (size_t k = 0; k < shot->sample_count; k++)
                samples[k] = (float)shot->values[k * shot->receiver_count + receiver];
            if (segy_from_native(SEGY_IEEE_FLOAT_4_BYTE, shared->samples, samples) ||
                segy_write_traceheader(file, trace, header, FIRST_TRACE, size) ||
                segy_writetrace(file, trace, samples, FIRST_TRACE, size))
                return 1;
        }
    }
    return segy_flush(file, false);
}

pdw_status pdw_segy_write(const char *path, int shot_count, const pdw_traces *shots, pdw_error *error) {
    PDW_TRY(pdw_segy_check(shots->spacing, shots->sample_count, error));
    layout shared = {.samples = (int)shots->sample_count, .microseconds = (int)lround(shots->spacing * 1e6)};
    PDW_TRY(choose_scalar(shot_count, shots, &shared, error));
    PDW_SCRATCH(scratch);
    float *samples;
    PDW_NEW(&scratch, samples, shared.samples);

    errno = 0;
    segy_file *file = segy_open(path, "w+b");
    if (!file)
        return PDW_RAISE(PDW_FAILED, "cannot write %s: %s", path, strerror(errno));
    const int failed = write_records(file, &shared, shot_count, shots, samples), cause = errno;
    if (segy_close(file) || failed)
        return pdw_write_failed(path, cause ? cause : EIO, error);
    return PDW_OK;
}
