#include "base/gzip.h"

#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

static void end_stream(z_stream *stream) {
    inflateEnd(stream);
}

pdw_status pdw_gzip_unpack(pdw_pool *pool, const char *name, size_t limit, const char **bytes, size_t *size,
                           pdw_error *error) {
    enum { GZIP_HEADER = 16, PIECE = 1 << 16 };
    if (*size < 2 || memcmp(*bytes, "\x1F\x8B", 2) != 0)
        return PDW_OK;
    PDW_SCOPED(end_stream) z_stream stream = {.next_in = (const Bytef *)*bytes};
    if (inflateInit2(&stream, GZIP_HEADER + MAX_WBITS) != Z_OK)
        return PDW_NO_MEMORY();
    const Bytef *end = stream.next_in + *size;
    Bytef *out = NULL;
    size_t used = 0;
    for (int state = Z_OK; state != Z_STREAM_END || stream.next_in < end;) {
        if (state == Z_STREAM_END) /* files may be joined end to end */
            inflateReset(&stream);
        PDW_RESERVE(pool, out, used + PIECE);
        stream.avail_in = end - stream.next_in < PIECE ? (uInt)(end - stream.next_in) : PIECE;
        stream.next_out = out + used;
        stream.avail_out = PIECE;
        state = inflate(&stream, Z_NO_FLUSH);
        used += PIECE - stream.avail_out;
        if (state == Z_MEM_ERROR)
            return PDW_NO_MEMORY();
        if (state != Z_OK && state != Z_STREAM_END)
            return PDW_RAISE(PDW_BAD_INPUT, "%s: the compressed file is cut off or damaged", name);
        if (used > limit)
            return PDW_RAISE(PDW_BAD_INPUT, "%s: unpacked, the file is larger than the limit of %zu MiB",
                             name, limit >> 20);
    }
    *bytes = (const char *)out;
    *size = used;
    return PDW_OK;
}
