#include "input/keys/reader.h"

#include <stdlib.h>
#include <string.h>

static bool is_printable(const char *name) {
    while (*name) {
        const int code = pdw_text_next(&name);
        if (code < 0x20 || (code >= 0x7F && code < 0xA0) || code == 0x2028 || code == 0x2029 ||
            (code | 1) == 0xFFFF)
            return false;
    }
    return true;
}

pdw_status pdw_check_name(const char *name, pdw_error *error) {
    const size_t length = strlen(name);
    if (length == 0 || length > PDW_DECK_MAX_NAME)
        return PDW_RAISE(PDW_BAD_INPUT, "a name has 1 to %d bytes", PDW_DECK_MAX_NAME);
    if (!is_printable(name))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "a name cannot hold a tab, a line break or another control character");
    if (*name == ' ' || name[length - 1] == ' ')
        return PDW_RAISE(PDW_BAD_INPUT, "the name '%s' starts or ends with a space", name);
    /* Where a spreadsheet splits at semicolons, a cell starts after each. */
    for (const char *cell = name; cell; cell = strchr(cell, ';')) {
        cell += strspn(cell, "; \"");
        if (*cell && strchr("=+-@", *cell))
            return PDW_RAISE(
                PDW_BAD_INPUT,
                "a spreadsheet would take the name '%s' for a formula, because of its '%c'; start it "
                "with a letter or a digit",
                name, *cell);
    }
    if (*name == '.' || strpbrk(name, "/\\"))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "the name '%s' could act as a path: it cannot start with '.' or hold "
                         "'/' or '\\'",
                         name);
    return PDW_OK;
}

pdw_status pdw_read_name(pdw_reader *reader, const pdw_node *node, const char **name, pdw_error *error) {
    if (!node)
        return PDW_OK;
    PDW_TRY(pdw_read_text(reader, node, name, error));
    PDW_TRY_NODE(node, pdw_check_name(*name, error));
    return PDW_OK;
}

static int by_name(const void *left, const void *right) {
    const pdw_placed_name *a = left, *b = right;
    const int order = strcmp(a->name, b->name);
    return order ? order : a->order - b->order;
}

pdw_status pdw_check_unique(int count, pdw_placed_name *names, const char *what, pdw_error *error) {
    for (int i = 0; i < count; i++)
        names[i].order = i;
    qsort(names, (size_t)count, sizeof *names, by_name);
    for (int i = 1; i < count; i++)
        if (!strcmp(names[i - 1].name, names[i].name))
            return PDW_RAISE(PDW_BAD_INPUT, "%s: two %s have the name '%s' (the other is from %s)",
                             names[i].place, what, names[i].name, names[i - 1].place);
    return PDW_OK;
}
