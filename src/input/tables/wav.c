/* WAV files, as tables of time and channels. */
#include "input/tables/columns.h"
#include "problem/limits.h"

#include <math.h>
#include <sndfile.h>
#include <string.h>
#include <strings.h>

bool pdw_is_wav(const char *path) {
    const char *ending = strrchr(path, '.');
    return ending && strcasecmp(ending, ".wav") == 0;
}

static void close_sound(SNDFILE **file) {
    if (*file)
        sf_close(*file);
}

/* libsndfile would guess at other formats, whose decoders print their complaints. */
static bool has_wav_header(const char *path) {
    PDW_SCOPED(pdw_file_close) FILE *file = fopen(path, "rb");
    char head[12];
    return file && fread(head, 1, sizeof head, file) == sizeof head && memcmp(head + 8, "WAVE", 4) == 0;
}

pdw_status pdw_wav_read(pdw_pool *pool, const char *path, pdw_channels *channels, pdw_error *error) {
    if (!has_wav_header(path))
        return PDW_RAISE(PDW_BAD_INPUT, "%s: this is not a WAV file, or it cannot be read", path);
    SF_INFO info = {0};
    PDW_SCOPED(close_sound) SNDFILE *file = sf_open(path, SFM_READ, &info);
    if (!file)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: the WAV file is damaged: %s", path, sf_strerror(NULL));
    if (info.frames < 2 || (double)info.frames * info.channels > PDW_DECK_MAX_TABLE_CELLS)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: a WAV file must have from 2 to %d samples, and this has %.0f",
                         path, PDW_DECK_MAX_TABLE_CELLS, (double)info.frames * info.channels);
    *channels = (pdw_channels){.rows = (int)info.frames, .width = 1 + info.channels};
    PDW_NEW(pool, channels->names, channels->width);
    PDW_NEW(pool, channels->values, (size_t)channels->rows * channels->width);
    for (int k = 0; k < channels->width; k++)
        if (!(channels->names[k] = pdw_pool_format(pool, "%d", k)))
            return PDW_NO_MEMORY();
    for (int row = 0; row < channels->rows; row++) {
        double *values = channels->values + (size_t)row * channels->width;
        values[0] = (double)row / info.samplerate;
        if (sf_readf_double(file, values + 1, 1) != 1)
            return PDW_RAISE(PDW_BAD_INPUT, "%s: the WAV file is cut off at sample %d", path, row);
        for (int k = 1; k < channels->width; k++)
            if (!(fabs(values[k]) < 1e100))
                return PDW_RAISE(PDW_BAD_INPUT, "%s: sample %d of channel %d is not finite", path, row, k);
    }
    return PDW_OK;
}
