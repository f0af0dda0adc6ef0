#include "output/sink.h"
#include "output/traces.h"

#include <errno.h>
#include <math.h>
#include <sndfile.h>

/* libsndfile's limit; and the header counts the bytes, in all and in a second, in 32 bits. */
enum { MOST_CHANNELS = 1024 };
static const double MOST_BYTES = 4.29e9;

pdw_status pdw_wav_check(double spacing, size_t sample_count, int receiver_count, pdw_error *error) {
    const double rate = round(1 / spacing), frame_bytes = sizeof(float) * (double)receiver_count;
    if (receiver_count > MOST_CHANNELS)
        return PDW_RAISE(PDW_BAD_INPUT, "a WAV file holds at most %d receivers; use npy", MOST_CHANNELS);
    if (fabs(rate * spacing - 1) > 1e-9)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "a WAV file needs a whole number of samples in a unit of time, not %.10g; write "
                         "output.sample as a fraction, such as 1/48000",
                         1 / spacing);
    if (fmax(2 * rate, (double)sample_count) * frame_bytes > MOST_BYTES)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "a WAV file cannot hold %zu samples of %d receivers at the rate %.0f; raise "
                         "output.sample, or use npy",
                         sample_count, receiver_count, rate);
    return PDW_OK;
}

pdw_status pdw_wav_write(const char *path, const pdw_traces *traces, double full_scale, pdw_error *error) {
    const size_t count = traces->sample_count * traces->receiver_count;
    PDW_SCRATCH(scratch);
    float *values;
    PDW_NEW(&scratch, values, count);
    for (size_t k = 0; k < count; k++)
        values[k] = (float)(traces->values[k] / full_scale);
    SF_INFO info = {.samplerate = (int)lround(1 / traces->spacing),
                    .channels = traces->receiver_count,
                    .format = SF_FORMAT_WAV | SF_FORMAT_FLOAT};
    errno = 0;
    SNDFILE *file = sf_open(path, SFM_WRITE, &info);
    if (!file)
        return pdw_write_failed(path, errno ? errno : EIO, error);
    sf_command(file, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE); /* it would hold the time of day */
    const bool is_whole = sf_write_float(file, values, (sf_count_t)count) == (sf_count_t)count;
    return sf_close(file) == 0 && is_whole ? PDW_OK : pdw_write_failed(path, errno ? errno : EIO, error);
}
