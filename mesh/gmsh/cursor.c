#include "mesh/gmsh/cursor.h"

#include "base/text.h"

#include <limits.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

pdw_status pdw_cursor_fail(pdw_cursor *in, const char *format, ...) {
    if (in->status != PDW_OK)
        return in->status;
    char cause[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    long line = 1;
    for (const char *c = in->start; c < in->at; c++)
        line += *c == '\n';
    if (in->binary_file)
        pdw_error_set(in->error, "%s: byte %td: %s", in->name, in->at - in->start, cause);
    else
        pdw_error_set(in->error, "%s:%ld: %s", in->name, line, cause);
    in->at = in->end;
    in->status = PDW_BAD_INPUT;
    return in->status;
}

static pdw_status fail_cut_off(pdw_cursor *in) {
    return pdw_cursor_fail(in, "the file is cut off: it ends inside $%s", in->section);
}

static bool is_space(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static void skip_space(pdw_cursor *in) {
    while (is_space(*in->at))
        in->at++;
}

static pdw_status fail_expecting(pdw_cursor *in, const char *what) {
    if (!memchr(in->at, '\n', (size_t)(in->end - in->at)))
        return fail_cut_off(in);
    int length = 0;
    while (length < 32 && in->at[length] > ' ' && in->at[length] <= '~')
        length++;
    return pdw_cursor_fail(in, "expected %s in $%s, found '%.*s'", what, in->section, length, in->at);
}

static void read_bytes(pdw_cursor *in, void *value, int size) {
    if (in->end - in->at < size) {
        fail_cut_off(in);
        return;
    }
    for (int i = 0; i < size; i++)
        ((char *)value)[in->swapped ? size - 1 - i : i] = *in->at++;
}

static long read_integer(pdw_cursor *in, int bytes) {
    if (in->binary) {
        int32_t narrow = 0;
        int64_t wide = 0;
        read_bytes(in, bytes == 4 ? (void *)&narrow : (void *)&wide, bytes);
        return bytes == 4 ? narrow : wide;
    }
    skip_space(in);
    const int most_digits = 18;
    const char *digits = in->at + (*in->at == '-' || *in->at == '+'), *c = digits;
    long value = 0;
    while (*c >= '0' && *c <= '9' && c - digits < most_digits)
        value = 10 * value + (*c++ - '0');
    if (c == digits || !is_space(*c)) {
        fail_expecting(in, "a whole number");
        return 0;
    }
    value = *in->at == '-' ? -value : value;
    in->at = c;
    return value;
}

int pdw_cursor_int(pdw_cursor *in) {
    const long value = read_integer(in, 4);
    if (value >= -INT_MAX && value <= INT_MAX)
        return (int)value;
    pdw_cursor_fail(in, "the number %ld in $%s is too large", value, in->section);
    return 0;
}

long pdw_cursor_size(pdw_cursor *in) {
    return read_integer(in, in->size_bytes);
}

double pdw_cursor_real(pdw_cursor *in) {
    double value = 0;
    if (in->binary) {
        read_bytes(in, &value, sizeof value);
        return value;
    }
    skip_space(in);
    const char *after = pdw_number_scan(in->at, &value);
    if (!after || !is_space(*after)) {
        fail_expecting(in, "a number");
        return 0;
    }
    in->at = after;
    return value;
}

int pdw_cursor_count(pdw_cursor *in, long count) {
    if (count >= 0 && count <= (in->end - in->at) / 2 && count <= INT_MAX)
        return (int)count;
    pdw_cursor_fail(in, "the file is cut off or damaged: $%s announces %ld items, and only %td bytes follow",
                    in->section, count, in->end - in->at);
    return 0;
}

size_t pdw_cursor_line(pdw_cursor *in) {
    const char *first = in->at, *newline = memchr(first, '\n', (size_t)(in->end - first));
    in->at = newline ? newline + 1 : in->end;
    size_t length = (size_t)(in->at - first);
    while (length > 0 && is_space(first[length - 1]))
        length--;
    return length;
}

bool pdw_cursor_enter(pdw_cursor *in) {
    while (in->at < in->end) {
        skip_space(in);
        const char *line = in->at;
        const size_t length = pdw_cursor_line(in);
        if (*line == '$' && length < sizeof in->section) {
            for (size_t i = 1; i < length; i++)
                in->section[i - 1] = line[i] >= ' ' && line[i] <= '~' ? line[i] : '?';
            in->section[length - 1] = 0;
            in->binary = in->binary_file;
            return true;
        }
    }
    return false;
}

pdw_status pdw_cursor_leave(pdw_cursor *in, bool skip) {
    PDW_TRY(in->status);
    char marker[sizeof in->section + 4];
    const size_t length = (size_t)snprintf(marker, sizeof marker, "$End%s", in->section);
    skip_space(in);
    const char *found = memmem(in->at, (size_t)(in->end - in->at), marker, length);
    if (!found)
        return fail_cut_off(in);
    if (!skip && found != in->at)
        return pdw_cursor_fail(in, "$%s holds more than it announces", in->section);
    in->at = found + length;
    return PDW_OK;
}
