#include "base/warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MOST_ALIKE = 3, TALLY_LENGTH = 40 };

/* By the FNV-1a hash of its text. Past the table's end, a repeat counts as new. */
static bool is_new(pdw_warnings *warnings, const char *text) {
    uint64_t hash = 0xCBF29CE484222325u;
    for (; *text; text++)
        hash = (hash ^ (unsigned char)*text) * 0x100000001B3u;
    warnings->seen_count = warnings->count ? warnings->seen_count : 0;
    for (int i = 0; i < warnings->seen_count; i++)
        if (warnings->seen[i] == hash)
            return false;
    if (warnings->seen_count < PDW_REMEMBERED_WARNINGS)
        warnings->seen[warnings->seen_count++] = hash;
    return true;
}

static void tally(pdw_warnings *warnings, int i) {
    char *text = warnings->text[i];
    size_t length = warnings->more[i]++ ? (size_t)(strrchr(text, '(') - 1 - text)
                                        : strnlen(text, PDW_WARNING_LENGTH - TALLY_LENGTH);
    while ((text[length] & 0xC0) == 0x80) /* not within a UTF-8 character */
        length--;
    snprintf(text + length, TALLY_LENGTH, " (and %d more like this)", warnings->more[i]);
}

void pdw_warn(pdw_warnings *warnings, const char *format, ...) {
    if (!warnings)
        return;
    char text[PDW_WARNING_LENGTH];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (!is_new(warnings, text))
        return;
    for (int i = 0, alike = 0; i < warnings->count; i++) {
        if (strcmp(warnings->text[i], text) == 0)
            return;
        if (warnings->formats[i] == format && strcmp(format, "%s") != 0 && ++alike == MOST_ALIKE) {
            tally(warnings, i);
            return;
        }
    }
    if (warnings->count == PDW_MAX_WARNINGS)
        return;
    const int i = warnings->count++;
    const bool is_last = warnings->count == PDW_MAX_WARNINGS;
    snprintf(warnings->text[i], PDW_WARNING_LENGTH, "%s", is_last ? "further warnings are left out" : text);
    warnings->formats[i] = is_last ? NULL : format;
    warnings->more[i] = 0;
}
