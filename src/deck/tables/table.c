#include "deck/tables/table.h"

#include "base/text.h"
#include "deck/sizes.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Cells */

/* Takes a decimal comma, and the typographic minus sign. */
static bool parse_number(const char *cell, double *value) {
    char copy[512];
    const bool minus = !strncmp(cell, "\u2212", 3);
    const size_t length = strlen(cell += minus ? 2 : 0);
    if (length >= sizeof copy)
        return false;
    memcpy(copy, cell, length + 1);
    if (minus)
        copy[0] = '-';
    char *comma = strchr(copy, ',');
    if (comma)
        *comma = '.';
    return pdw_number_parse(copy, value);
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

void pdw_table_warn_of_skipped(const pdw_table *table, int first, pdw_warnings *warnings) {
    for (int i = 0; i < first; i++) {
        const pdw_table_row *row = &table->rows[i];
        if (!row->comment && row->count == table->rows[first].count && pdw_table_count_numbers(row) > 0)
            pdw_warn(warnings, "%s:%d: this row is taken for a title, since it is not like the rows of data",
                     table->name, row->line);
    }
}

/* Lines */

static size_t blank_length(const char *text) {
    return *text == ' ' || *text == '\t' ? 1 : strncmp(text, "\u00A0", 2) ? 0 : 2;
}

static char *skip_blanks(char *text, char separator) {
    while (blank_length(text) && (*text != '\t' || separator != '\t'))
        text += blank_length(text);
    return text;
}

static bool ends_cell(const char *text, char separator) {
    return !*text || (separator == ' ' ? blank_length(text) > 0 : *text == separator);
}

/* Copies a quoted part to `out`, and returns what follows it. A quote that is never closed stays. */
static char *unquote(char *in, char **out) {
    if (*in != '"' || !strchr(in + 1, '"'))
        return in;
    for (in = skip_blanks(in + 1, 0); *in && (*in != '"' || *++in == '"');)
        *(*out)++ = *in++;
    return in;
}

/* Cuts the next cell out of the line, in place; NULL at its end, or at a comment. Blanks and tabs may be
 * repeated to align the columns, so only other separators can enclose an empty cell. */
static char *next_cell(char **line, char separator) {
    if (!*line)
        return NULL;
    char *in = skip_blanks(*line, 0), *cell = in, *out = in;
    if (!*in || (*in == '#' && (!in[1] || blank_length(in + 1))))
        return NULL;
    in = unquote(in, &out);
    const char *start = in;
    while (!ends_cell(in, separator) && !(*in == '#' && in > start && in[-1] == ' ' && in[1] == ' '))
        *out++ = *in++;
    *line = *in && *in != '#' ? in + (separator == ' ' ? blank_length(in) : 1) : NULL;
    while (out > cell && (blank_length(out - 1) == 1 || (out > cell + 1 && blank_length(out - 2) == 2)))
        out -= blank_length(out - 1) == 1 ? 1 : 2;
    *out = '\0';
    return cell;
}

/* The length of the mark, with the blanks before it, that makes this line a comment. */
static size_t comment_mark(const char *line) {
    const size_t indent = strspn(line, " \t");
    const size_t mark = strncmp(line + indent, "//", 2) ? strspn(line + indent, "#%!") : 2;
    return mark ? indent + mark : 0;
}

/* How well `separator` cuts a line into numbers and headings; 0 if it does not cut it. */
static int score_line(const char *text, char separator) {
    char line[512], *rest = line;
    snprintf(line, sizeof line, "%.*s", (int)strcspn(text, "\n"), text);
    int cells = 0, score = 0;
    for (const char *cell; (cell = next_cell(&rest, separator)); cells++)
        if (pdw_table_is_number(cell) || pdw_table_heading_is(cell, " x y name "))
            score++;
        else if (separator == ' ' && *cell && (*cell == ',' || cell[strlen(cell) - 1] == ','))
            score -= 2;
    return cells > 1 || rest ? score : 0;
}

/* Semicolons and tabs are seldom there by chance; blanks and commas also occur inside cells. */
static char find_separator(const char *text) {
    enum { SEMICOLON, TAB, BAR, BLANK, COMMA, CANDIDATES };
    static const char candidates[] = ";\t| ,";
    int score[CANDIDATES] = {0}, lines_cut[CANDIDATES] = {0}, lines = 0;
    for (; *text && lines < 500; text += strcspn(text, "\n"), text += *text != '\0') {
        if (comment_mark(text) || *text == '\n')
            continue;
        bool cut = false;
        for (int i = 0; i < CANDIDATES; i++) {
            const int points = score_line(text, candidates[i]);
            score[i] += points;
            lines_cut[i] += points > 0;
            cut |= points > 0;
        }
        lines += cut;
    }
    for (int i = SEMICOLON; i <= BAR; i++)
        if (2 * lines_cut[i] > lines)
            return candidates[i];
    return score[BLANK] > 0 && score[BLANK] >= score[COMMA] ? ' ' : ',';
}

/* Rows */

static pdw_status refuse_size(const pdw_table *table, pdw_error *error) {
    return PDW_RAISE(PDW_BAD_INPUT, "%s: the table has more than the limit of %d lines or %d cells",
                     table->name, PDW_DECK_MAX_TABLE_ROWS, PDW_DECK_MAX_TABLE_CELLS);
}

static pdw_status cut_rows(pdw_pool *pool, char *text, pdw_table *table, pdw_error *error) {
    char **cells = NULL;
    int used = 0;
    for (int number = 1; text; number++) {
        char *line = strsep(&text, "\n");
        const size_t mark = comment_mark(line);
        line += mark;
        pdw_table_row row = {.line = number, .comment = mark > 0};
        int found = 0;
        for (char *cell; (cell = next_cell(&line, table->separator));) {
            if (used + found == PDW_DECK_MAX_TABLE_CELLS)
                return refuse_size(table, error);
            PDW_RESERVE(pool, cells, used + found + 1);
            cells[used + found++] = cell;
            row.count = *cell ? found : row.count;
        }
        used += row.count;
        if (row.count)
            table->rows[table->row_count++] = row;
    }
    for (int i = 0; i < table->row_count; cells += table->rows[i++].count)
        table->rows[i].cells = cells;
    return PDW_OK;
}

/* A first column without a heading, if it is empty or counts the rows as data frames do, is not data. */
static bool drop_margin(pdw_table *table) {
    int header = 0;
    while (header < table->row_count && (table->rows[header].comment || *table->rows[header].cells[0]))
        header++;
    if (header == table->row_count)
        return false;
    const bool headed = pdw_table_count_numbers(&table->rows[header]) == 0;
    for (int i = 0; i < table->row_count; i++) {
        const pdw_table_row *row = &table->rows[i];
        const char *first = row->cells[0];
        const bool index = headed && i > header && row->count > 1 && !first[strspn(first, "0123456789")];
        if (!row->comment && *first && !index && (i > header || pdw_table_count_numbers(row) > 0))
            return false;
    }
    for (pdw_table_row *row = &table->rows[header]; row < table->rows + table->row_count; row++)
        if (!row->comment) {
            row->cells++;
            row->count--;
        }
    return true;
}

pdw_status pdw_table_parse(pdw_pool *pool, const char *name, const char *bytes, size_t size, pdw_table *table,
                           pdw_error *error) {
    *table = (pdw_table){.name = name};
    char *text;
    PDW_TRY(pdw_text_decode(pool, name, bytes, size, &text, error));
    long lines = 0;
    for (const char *c = text; *c; c++)
        lines += *c == '\n' || !c[1];
    if (lines > PDW_DECK_MAX_TABLE_ROWS)
        return refuse_size(table, error);
    PDW_NEW(pool, table->rows, lines);
    table->separator = find_separator(text);
    PDW_TRY(cut_rows(pool, text, table, error));
    for (int margin = 0; margin < 8 && drop_margin(table);)
        margin++;
    return PDW_OK;
}

pdw_status pdw_table_read(pdw_pool *pool, const char *path, pdw_table *table, pdw_error *error) {
    PDW_SCRATCH(scratch);
    char *bytes;
    size_t size;
    PDW_TRY(pdw_file_read(&scratch, path, PDW_DECK_MAX_TABLE_BYTES, &bytes, &size, error));
    return pdw_table_parse(pool, path, bytes, size, table, error);
}
