/* Warnings are collected, not printed: the program shows them and writes them to the summary. */
#ifndef PDW_BASE_WARNINGS_H
#define PDW_BASE_WARNINGS_H

#include "base/error.h"

enum { PDW_MAX_WARNINGS = 32, PDW_WARNING_LENGTH = 512 };

/* Zero-initialise before use. Fixed in size, so that warning cannot fail. */
typedef struct {
    int count;
    char text[PDW_MAX_WARNINGS][PDW_WARNING_LENGTH];
} pdw_warnings;

/* Adds a warning unless it is there already; `warnings` may be NULL. The last place says that more were left
 * out. */
void pdw_warn(pdw_warnings *warnings, const char *format, ...) PDW_PRINTF(2, 3);

#endif
