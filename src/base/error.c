#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void pdw_error_set(pdw_error *error, const char *format, ...) {
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

void pdw_error_prefix(pdw_error *error, const char *format, ...) {
    if (!error)
        return;
    const pdw_error cause = *error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    const size_t used = strlen(error->message);
    const int capacity = (int)(sizeof error->message - used - 1);
    snprintf(error->message + used, (size_t)capacity + 1, "%.*s", capacity, cause.message);
}
