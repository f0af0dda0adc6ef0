/* A file being written. Writes return nothing: the first failure is kept, and reported at the finish. */
#ifndef PDW_OUTPUT_SINK_H
#define PDW_OUTPUT_SINK_H

#include "base/pool.h"

#include <stdio.h>

typedef struct {
    FILE *file;
    const char *path; /* borrowed */
    int failure;      /* an errno, or 0 */
} pdw_sink;

/* Removes the file unless it was finished. */
void pdw_sink_abandon(pdw_sink *sink);

/* Declares a sink whose file does not outlive an early return. */
#define PDW_SINK(name) PDW_SCOPED(pdw_sink_abandon) pdw_sink name = {0}

pdw_status pdw_sink_open(pdw_sink *sink, const char *path, pdw_error *error);
void pdw_sink_write(pdw_sink *sink, const void *bytes, size_t size);
void pdw_sink_text(pdw_sink *sink, const char *text);

/* Not for floating-point numbers, which printf writes by the locale. */
void pdw_sink_format(pdw_sink *sink, const char *format, ...) PDW_PRINTF(2, 3);

/* Writes `text` as valid UTF-8. `escape` handles ASCII: it writes the character or what stands for it. */
void pdw_sink_escaped(pdw_sink *sink, const char *text, void (*escape)(pdw_sink *sink, char character));

/* Waits until what was written is on the disk. */
void pdw_sink_sync(pdw_sink *sink);

/* Closes the file, and removes it if any write failed. */
pdw_status pdw_sink_finish(pdw_sink *sink, pdw_error *error);

/* A whole file of text. */
pdw_status pdw_text_write(const char *path, const char *text, pdw_error *error);

/* For replacing a file atomically: the first opens a temporary file, whose name `pool` owns, and the second
 * finishes it and renames it to `path`. */
pdw_status pdw_sink_open_beside(pdw_sink *sink, pdw_pool *pool, const char *path, pdw_error *error);
pdw_status pdw_sink_replace(pdw_sink *sink, const char *path, pdw_error *error);

/* Removes what there is of the file, and raises "cannot write PATH: cause" for the errno `failure`. */
pdw_status pdw_write_failed(const char *path, int failure, pdw_error *error);

#endif
