/* SEG-Y revision 1 with IEEE floats. Its 16-bit header fields are signed. */
#include "output/traces.h"

#include "base/text.h"
#include "output/sink.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

enum { FILE_HEADER = 3600, TRACE_HEADER = 240, CARD = 80, CARDS = 40 };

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

typedef struct {
    int first_byte, size; /* the standard counts bytes from 1 */
    long value;
} field;

static void put(unsigned char *header, size_t count, const field *fields) {
    for (const field *f = fields; f < fields + count; f++)
        for (int i = 0; i < f->size; i++)
            header[f->first_byte - 1 + i] = (unsigned char)((unsigned long)f->value >> 8 * (f->size - 1 - i));
}

/* Of the characters in our text; any other becomes a blank. */
static unsigned char ebcdic(char c) {
    static const char runs[][11] = {"?ABCDEFGHI", "?JKLMNOPQR", "??STUVWXYZ", "0123456789"};
    for (int i = 0; i < 4; i++)
        if (strchr(runs[i], c))
            return (unsigned char)(0xC0 + 16 * i + (strchr(runs[i], c) - runs[i]));
    return c == '.' ? 0x4B : c == '-' ? 0x60 : c == ',' ? 0x6B : c == ':' ? 0x7A : 0x40;
}

static void write_file_header(pdw_sink *sink, const layout *shared, int receiver_count) {
    static const char *const lines[CARDS] = {
        ("SYNTHETIC TRACES WRITTEN BY PADEWAVE " PDW_VERSION),
        "4-BYTE IEEE FLOATS, FIRST SAMPLE AT TIME 0",
        "SHOT: BYTES 9-12, RECEIVER: 13-16, BOTH COUNTED FROM 1",
        "MODEL X, Y OF THE SOURCE: BYTES 73-80, OF THE RECEIVER: 81-88, SCALAR: 71-72",
        "MODEL Y AGAIN AS ELEVATION: RECEIVER 41-44, SOURCE 45-48, SCALAR: 69-70",
        [CARDS - 2] = "SEG Y REV1",
        "END TEXTUAL HEADER"};
    unsigned char header[FILE_HEADER] = {0};
    for (int card = 0; card < CARDS; card++) {
        char text[CARD + 1];
        snprintf(text, sizeof text, "C%2u %-76.76s", (card + 1U) % 100, lines[card] ? lines[card] : "");
        for (int i = 0; i < CARD; i++)
            header[CARD * card + i] = ebcdic(text[i]);
    }
    const field fields[] = {{3213, 2, receiver_count <= INT16_MAX ? receiver_count : 0},
                            {3217, 2, shared->microseconds},
                            {3221, 2, shared->samples},
                            {3225, 2, 5},      /* IEEE floats */
                            {3229, 2, 1},      /* sorted as recorded */
                            {3255, 2, 1},      /* metres */
                            {3501, 2, 0x0100}, /* the revision */
                            {3503, 2, 1}};     /* traces of one length */
    put(header, sizeof fields / sizeof *fields, fields);
    pdw_sink_write(sink, header, sizeof header);
}

static void fill_trace_header(const layout *shared, const pdw_traces *shot, int record, int receiver,
                              int trace, unsigned char *header) {
    const double *at = shot->positions + 2 * receiver, *source = shot->source, scale = shared->scale;
    const double offset = copysign(hypot(at[0] - source[0], at[1] - source[1]), at[0] - source[0]);
    const field fields[] = {{1, 4, trace + 1}, /* within the line */
                            {5, 4, trace + 1}, /* within the file */
                            {9, 4, record + 1},
                            {13, 4, receiver + 1},
                            {29, 2, 1},              /* seismic data */
                            {37, 4, lround(offset)}, /* no scalar applies to it */
                            {41, 4, lround(at[1] * scale)},
                            {45, 4, lround(source[1] * scale)},
                            {69, 2, shared->scalar},
                            {71, 2, shared->scalar},
                            {73, 4, lround(source[0] * scale)},
                            {77, 4, lround(source[1] * scale)},
                            {81, 4, lround(at[0] * scale)},
                            {85, 4, lround(at[1] * scale)},
                            {89, 2, 1}, /* coordinates are lengths */
                            {115, 2, shared->samples},
                            {117, 2, shared->microseconds}};
    put(header, sizeof fields / sizeof *fields, fields);
}

static void fill_samples(const pdw_traces *shot, int receiver, unsigned char *bytes) {
    for (size_t k = 0; k < shot->sample_count; k++) {
        const float value = (float)shot->values[k * shot->receiver_count + receiver];
        uint32_t bits;
        memcpy(&bits, &value, sizeof bits);
        put(bytes + 4 * k, 1, &(field){1, 4, bits});
    }
}

pdw_status pdw_segy_write(const char *path, int shot_count, const pdw_traces *shots, pdw_error *error) {
    PDW_TRY(pdw_segy_check(shots->spacing, shots->sample_count, error));
    layout shared = {.samples = (int)shots->sample_count, .microseconds = (int)lround(shots->spacing * 1e6)};
    PDW_TRY(choose_scalar(shot_count, shots, &shared, error));
    PDW_SCRATCH(scratch);
    const size_t size = TRACE_HEADER + 4 * shots->sample_count;
    unsigned char *bytes;
    PDW_NEW(&scratch, bytes, size);
    PDW_SINK(sink);
    PDW_TRY(pdw_sink_open(&sink, path, error));
    write_file_header(&sink, &shared, shots->receiver_count);
    for (int record = 0, trace = 0; record < shot_count; record++)
        for (int receiver = 0; receiver < shots[record].receiver_count; receiver++) {
            fill_trace_header(&shared, &shots[record], record, receiver, trace++, bytes);
            fill_samples(&shots[record], receiver, bytes + TRACE_HEADER);
            pdw_sink_write(&sink, bytes, size);
        }
    return pdw_sink_finish(&sink, error);
}
