/* What one cell says. */
#include "base/text.h"
#include "input/tables/table.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Takes a decimal comma, the typographic minus sign, and the full-width forms of East Asian keyboards. */
static bool parse_number(const char *cell, double *value) {
    char copy[512];
    size_t length = 0;
    while (*cell) {
        int code = pdw_text_next(&cell);
        code = code == 0x2212 ? '-' : code > 0xFF00 && code < 0xFF5F && code != 0xFF0C ? code - 0xFEE0 : code;
        if (code < 0 || code > '~' || length + 1 == sizeof copy)
            return false;
        copy[length++] = (char)code;
    }
    copy[length] = '\0';
    char *comma = strchr(copy, ',');
    if (comma)
        *comma = '.';
    return pdw_number_parse_data(copy, value);
}

bool pdw_table_is_number(const char *cell) {
    double value;
    return parse_number(cell, &value);
}

int pdw_table_count_numbers(const pdw_table_row *row) {
    int count = 0;
    for (int i = 0; i < row->count; i++)
        count += pdw_table_is_number(row->cells[i]);
    return count;
}

static bool may_mark_thousands(const char *cell) {
    cell += strcspn(cell, "0123456789,");
    const size_t whole = strcspn(cell, ",");
    return whole >= 1 && whole <= 3 && *cell != '0' && strlen(cell) == whole + 4 &&
           strspn(cell + whole + 1, "0123456789") == 3;
}

pdw_status pdw_table_number(pdw_table *table, const pdw_table_row *row, int column, double *value,
                            pdw_error *error) {
    const char *cell = column < row->count ? row->cells[column] : "";
    if (!*cell)
        return PDW_RAISE(PDW_BAD_INPUT, "%s:%d: column %d is empty", table->name, row->line, column + 1);
    if (!parse_number(cell, value) || fabs(*value) > 1e100)
        return PDW_RAISE(PDW_BAD_INPUT, "%s:%d: '%.60s' in column %d is not a number%s", table->name,
                         row->line, cell, column + 1, pdw_table_is_number(cell) ? " below 1e100" : "");
    if (strchr(cell, '.'))
        table->point_line = row->line;
    else if (strchr(cell, ','))
        *(may_mark_thousands(cell) ? &table->doubtful_line : &table->comma_line) = row->line;
    return PDW_OK;
}

pdw_status pdw_table_check_commas(const pdw_table *table, pdw_error *error) {
    const int comma = table->comma_line ? table->comma_line : table->doubtful_line;
    if (comma && table->point_line)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s:%d: a number has a comma here and a point on line %d; use one decimal mark, and "
                         "no thousands marks",
                         table->name, comma, table->point_line);
    if (comma && !table->comma_line && table->separator != ';')
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s:%d: a comma before three digits may mark decimals or thousands; use a decimal "
                         "point, and no thousands marks",
                         table->name, comma);
    return PDW_OK;
}

bool pdw_table_heading_is(const char *cell, const char *words) {
    char folded[32], word[40];
    pdw_name_fold(cell, folded, sizeof folded);
    snprintf(word, sizeof word, " %.*s ", (int)strcspn(folded, " ([/_"), folded);
    return strstr(words, word);
}

bool pdw_table_is_value(const char *cell) {
    char folded[8], word[12];
    pdw_name_fold(cell + (*cell == '-' || *cell == '+'), folded, sizeof folded);
    snprintf(word, sizeof word, " %s ", folded);
    return !*cell || *cell == '#' || strpbrk(cell, "0123456789") || pdw_table_is_number(cell) ||
           strstr(" nan inf infinit na n/a null none ", word);
}
