/* Scratch files, and running the program as a user would. All returned text lasts until the test program
 * ends. */
#ifndef TESTS_SUPPORT_FILES_H
#define TESTS_SUPPORT_FILES_H

#include "base/error.h"

#include <stddef.h>

/* Formatted text. */
const char *text(const char *format, ...) PDW_PRINTF(1, 2);

/* That many zeros. */
double *keep_numbers(size_t count);

/* The path of `name` in a folder of this test program's own, which is removed at exit. */
const char *scratch_path(const char *name);

/* Write a scratch file and return its path. */
const char *write_bytes(const char *name, const void *bytes, size_t size);
const char *write_text(const char *name, const char *contents);

/* A whole file with a NUL after it; `size` may be NULL. */
const char *read_file(const char *path, size_t *size);

typedef struct {
    int status; /* 128 + the signal, if one ended it */
    const char *out, *err;
} outcome;

/* Runs a shell command from the project's root. `make test` puts the program's path in $PADEWAVE. */
outcome shell(const char *format, ...) PDW_PRINTF(1, 2);

#endif
