/* Text as people bring it: whole files, encodings, numbers and names. Nothing here depends on the locale. */
#ifndef PDW_BASE_TEXT_H
#define PDW_BASE_TEXT_H

#include "base/pool.h"
#include "base/warnings.h"

#include <stdbool.h>
#include <stdio.h>

/* For PDW_SCOPED, on a file that is only read; accepts NULL. */
void pdw_file_close(FILE **file);

/* The bytes of a file or pipe, with a NUL after them. More than `limit` bytes are bad input. */
pdw_status pdw_file_read(pdw_pool *pool, const char *path, size_t limit, char **bytes, size_t *size,
                         pdw_error *error);

/* UTF-8, UTF-16, UTF-32, or else Latin-1 (as Windows extends it), becomes UTF-8 with no byte-order mark, with
 * plain spaces for no-break ones, and with "\n" ending its lines. Binary data are bad input; `name` is for
 * that message. */
pdw_status pdw_text_decode(pdw_pool *pool, const char *name, const char *bytes, size_t size, char **text,
                           pdw_error *error);

/* A warning about the first line, comments aside, whose encoding pdw_text_decode has to guess; or "". */
typedef struct {
    char text[PDW_WARNING_LENGTH];
} pdw_text_guess;
pdw_text_guess pdw_text_find_guess(const char *name, const char *bytes, size_t size);

/* The code point at `*text`, which is moved past it. A byte that is not UTF-8 gives -1. */
int pdw_text_next(const char **text);

/* Reads the decimal number that `text` starts with, Fortran's 1.5d3 included, and returns its end, or NULL if
 * there is none. It skips no space and takes no inf, nan or hexadecimal; overflow gives an infinity. */
const char *pdw_number_scan(const char *text, double *value);

/* Whether all of `text` is one finite number. */
bool pdw_number_parse(const char *text, double *value);

/* The same for a file of data, where Fortran drops the letter of a three-digit exponent: 0.5-100. */
bool pdw_number_parse_data(const char *text, double *value);

/* A number as text, for use within a statement: `fputs(pdw_number_format(x).text, file)`. */
typedef struct {
    char text[32];
} pdw_number_text;

/* With the fewest of 15, 16 and 17 digits that read back exactly. */
pdw_number_text pdw_number_format(double value);

/* As "%.*g" writes it in the C locale; at most 17 digits. */
pdw_number_text pdw_number_round(double value, int digits);

/* Lower case, without the accents of Latin letters, and with plain hyphens: "Padé10" gives "pade10". Other
 * characters stay. The result is cut to `size`, and is never longer than `name`. */
void pdw_name_fold(const char *name, char *folded, size_t size);

/* The index of the name that `word` is most likely a misspelling of, or -1. */
int pdw_name_nearest(const char *word, int count, const char *const *names);

typedef struct {
    char text[128];
} pdw_hint;

/* " (did you mean 'order'?)", or "" if no name is near. */
pdw_hint pdw_name_hint(const char *word, int count, const char *const *names);

#endif
