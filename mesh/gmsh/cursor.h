/* Reading the numbers of an MSH file, as text or binary. The first fault sticks: it is reported once, and
 * every read after it gives 0, so callers need only look at `status` before they use what they have read. */
#ifndef PDW_MESH_GMSH_CURSOR_H
#define PDW_MESH_GMSH_CURSOR_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *name;             /* of the file, for messages */
    const char *start, *at, *end; /* borrowed; *end is a NUL */
    bool binary_file, swapped;    /* swapped: written on a machine of the other byte order */
    bool binary;                  /* the part being read */
    int size_bytes;               /* of a binary size_t */
    char section[48];             /* the one being read, without its $ */
    pdw_status status;
    pdw_error *error;
} pdw_cursor;

/* Raises PDW_BAD_INPUT with the file's name and the line or byte, unless there is a fault already. */
pdw_status pdw_cursor_fail(pdw_cursor *in, const char *format, ...) PDW_PRINTF(2, 3);

int pdw_cursor_int(pdw_cursor *in);
long pdw_cursor_size(pdw_cursor *in);
double pdw_cursor_real(pdw_cursor *in);

/* Returns `count` if the rest of the file has room for so many items, so that a false header cannot make us
 * allocate or loop. */
int pdw_cursor_count(pdw_cursor *in, long count);

/* Moves past the next newline, and returns the length of the text passed, without white space at its end. */
size_t pdw_cursor_line(pdw_cursor *in);

/* Moves into the next section and sets `section`; false at the end of the file or after a fault. */
bool pdw_cursor_enter(pdw_cursor *in);

/* Moves past the section's end marker, which must come next unless `skip` is set. */
pdw_status pdw_cursor_leave(pdw_cursor *in, bool skip);

#endif
