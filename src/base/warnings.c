#include "base/warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void pdw_warn(pdw_warnings *warnings, const char *format, ...) {
    if (!warnings || warnings->count == PDW_MAX_WARNINGS)
        return;
    char *text = warnings->text[warnings->count];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, PDW_WARNING_LENGTH, format, arguments);
    va_end(arguments);
    for (int i = 0; i < warnings->count; i++)
        if (strcmp(warnings->text[i], text) == 0)
            return;
    if (++warnings->count == PDW_MAX_WARNINGS)
        snprintf(text, PDW_WARNING_LENGTH, "further warnings are left out");
}
