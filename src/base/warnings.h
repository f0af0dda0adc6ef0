/* Warnings are collected, not printed: the program shows them and writes them to the summary. */
#ifndef PDW_BASE_WARNINGS_H
#define PDW_BASE_WARNINGS_H

#include "base/error.h"

#include <stdbool.h>
#include <stdint.h>

enum { PDW_MAX_WARNINGS = 32, PDW_WARNING_LENGTH = 512, PDW_REMEMBERED_WARNINGS = 1024 };

/* Zero-initialise before use. Fixed in size, so that warning cannot fail. */
typedef struct {
    int count;
    char text[PDW_MAX_WARNINGS][PDW_WARNING_LENGTH];
    const char *formats[PDW_MAX_WARNINGS];
    int more[PDW_MAX_WARNINGS]; /* how many further ones each stands for */
    int seen_count;
    uint64_t seen[PDW_REMEMBERED_WARNINGS];
} pdw_warnings;

/* Adds a warning unless it has come before; `warnings` may be NULL. Those with the same format are alike,
 * unless it is a bare "%s": three are kept, and the third counts the rest. The last place says that more were
 * left out. */
void pdw_warn(pdw_warnings *warnings, const char *format, ...) PDW_PRINTF(2, 3);

#endif
