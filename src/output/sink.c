#include "output/sink.h"

#include "base/text.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The path may name a device or a link, which is not ours to remove. */
static void remove_if_regular(const char *path) {
    struct stat status;
    if (lstat(path, &status) == 0 && S_ISREG(status.st_mode))
        unlink(path);
}

static void note_failure(pdw_sink *sink) {
    if (!sink->failure)
        sink->failure = errno ? errno : EIO;
}

pdw_status pdw_write_failed(const char *path, int failure, pdw_error *error) {
    remove_if_regular(path);
    return PDW_RAISE(PDW_FAILED, "cannot write %s: %s", path, strerror(failure));
}

pdw_status pdw_sink_open(pdw_sink *sink, const char *path, pdw_error *error) {
    *sink = (pdw_sink){.file = fopen(path, "wbe"), .path = path};
    return sink->file ? PDW_OK : PDW_RAISE(PDW_FAILED, "cannot write %s: %s", path, strerror(errno));
}

void pdw_sink_write(pdw_sink *sink, const void *bytes, size_t size) {
    if (size && !sink->failure && fwrite_unlocked(bytes, 1, size, sink->file) != size)
        note_failure(sink);
}

void pdw_sink_text(pdw_sink *sink, const char *text) {
    pdw_sink_write(sink, text, strlen(text));
}

void pdw_sink_format(pdw_sink *sink, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (!sink->failure && vfprintf(sink->file, format, arguments) < 0)
        note_failure(sink);
    va_end(arguments);
}

void pdw_sink_escaped(pdw_sink *sink, const char *text, void (*escape)(pdw_sink *sink, char character)) {
    while (*text) {
        const char *start = text;
        const int code = pdw_text_next(&text);
        if (code < 0 || code == 0xFFFE || code == 0xFFFF) /* XML forbids the last two */
            pdw_sink_text(sink, "\uFFFD");
        else if (code < 0x80)
            escape(sink, (char)code);
        else
            pdw_sink_write(sink, start, (size_t)(text - start));
    }
}

void pdw_sink_sync(pdw_sink *sink) {
    if (fflush(sink->file) != 0 || (fsync(fileno(sink->file)) != 0 && errno != EINVAL))
        note_failure(sink);
}

pdw_status pdw_sink_finish(pdw_sink *sink, pdw_error *error) {
    if (fclose(PDW_TAKE(sink->file)) != 0)
        note_failure(sink);
    return sink->failure ? pdw_write_failed(sink->path, sink->failure, error) : PDW_OK;
}

pdw_status pdw_text_write(const char *path, const char *text, pdw_error *error) {
    PDW_SINK(sink);
    PDW_TRY(pdw_sink_open(&sink, path, error));
    pdw_sink_text(&sink, text);
    return pdw_sink_finish(&sink, error);
}

pdw_status pdw_sink_open_beside(pdw_sink *sink, pdw_pool *pool, const char *path, pdw_error *error) {
    const char *temporary = pdw_pool_format(pool, "%s.partial", path);
    if (!temporary)
        return PDW_NO_MEMORY();
    unlink(temporary); /* what a killed process left, or a link that fopen would follow */
    return pdw_sink_open(sink, temporary, error);
}

pdw_status pdw_sink_replace(pdw_sink *sink, const char *path, pdw_error *error) {
    PDW_TRY(pdw_sink_finish(sink, error));
    return rename(sink->path, path) == 0 ? PDW_OK : pdw_write_failed(sink->path, errno, error);
}

void pdw_sink_abandon(pdw_sink *sink) {
    if (!sink->file)
        return;
    fclose(PDW_TAKE(sink->file));
    remove_if_regular(sink->path);
}
