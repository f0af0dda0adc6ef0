/* Cutting text into rows and cells. */
#include "input/tables/table.h"

#include "base/gzip.h"
#include "problem/limits.h"

#include <stdio.h>
#include <string.h>

/* Lines */

static bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

static bool ends_cell(char c, char separator) {
    return !c || c == separator || (separator == ' ' && c == '\t');
}

/* Copies a quoted part to `out`, and returns what follows it. A quote that is never closed stays. */
static char *unquote(char *in, char **out) {
    if (*in != '"' || !strchr(in + 1, '"'))
        return in;
    for (in += 1 + strspn(in + 1, " "); *in && (*in != '"' || *++in == '"');)
        *(*out)++ = *in++;
    return in;
}

/* Cuts the next cell out of the line, in place; NULL at its end, or at a comment, "# ...". Blanks and tabs
 * may be repeated to align the columns, so only other separators can enclose an empty cell. */
static char *next_cell(char **line, char separator) {
    if (!*line)
        return NULL;
    char *in = *line + strspn(*line, " \t"), *cell = in, *out = in;
    if (!*in || (*in == '#' && (!in[1] || is_blank(in[1]))))
        return NULL;
    in = unquote(in, &out);
    while (!ends_cell(*in, separator) && !(*in == '#' && out > cell && is_blank(out[-1]) && is_blank(in[1])))
        *out++ = *in++;
    *line = *in && *in != '#' ? in + 1 : NULL;
    while (out > cell && is_blank(out[-1]))
        out--;
    *out = '\0';
    return cell;
}

/* The length of the mark, with the blanks before it, that makes this line a comment. */
static size_t comment_mark(const char *line) {
    static const char *const spreadsheet_errors[] = {"#N/A",  "#DIV/0!", "#NAME?",
                                                     "#NUM!", "#REF!",   "#VALUE!"};
    const size_t indent = strspn(line, " \t");
    for (int i = 0; line[indent] == '#' && i < 6; i++)
        if (!strncmp(line + indent, spreadsheet_errors[i], strlen(spreadsheet_errors[i])))
            return 0;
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
    char **cells;
    PDW_NEW(pool, cells, 64);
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

/* Among the first 64 columns, removes those that are empty in every row. */
static void drop_empty_columns(pdw_table *table) {
    bool used[64] = {0};
    for (const pdw_table_row *row = table->rows; row < table->rows + table->row_count; row++)
        for (int i = 0; !row->comment && i < row->count && i < 64; i++)
            used[i] |= *row->cells[i] != '\0';
    for (pdw_table_row *row = table->rows; row < table->rows + table->row_count; row++) {
        int kept = 0;
        for (int i = 0; i < row->count; i++)
            if (row->comment || i >= 64 || used[i])
                row->cells[kept++] = row->cells[i];
        row->count = kept;
    }
}

/* Data frames are saved with a first column that counts the rows and has no heading. */
static void drop_row_numbers(pdw_table *table) {
    pdw_table_row *header = table->rows, *end = table->rows + table->row_count;
    while (header < end && header->comment)
        header++;
    if (header == end || *header->cells[0] || pdw_table_count_numbers(header) > 0)
        return;
    for (const pdw_table_row *row = header; row < end; row++)
        if (!row->comment && (row->count < 2 || row->cells[0][strspn(row->cells[0], "0123456789")]))
            return;
    for (pdw_table_row *row = header; row < end; row++)
        if (!row->comment) {
            row->cells++;
            row->count--;
        }
}

pdw_status pdw_table_parse(pdw_pool *pool, const char *name, const char *bytes, size_t size, pdw_table *table,
                           pdw_error *error) {
    *table = (pdw_table){.name = name};
    PDW_TRY(pdw_gzip_unpack(pool, name, PDW_DECK_MAX_TABLE_BYTES, &bytes, &size, error));
    table->guess = pdw_text_find_guess(name, bytes, size);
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
    drop_empty_columns(table);
    drop_row_numbers(table);
    return PDW_OK;
}

pdw_status pdw_table_read(pdw_pool *pool, const char *path, pdw_table *table, pdw_error *error) {
    PDW_SCRATCH(scratch);
    char *bytes;
    size_t size;
    PDW_TRY(pdw_file_read(&scratch, path, PDW_DECK_MAX_TABLE_BYTES, &bytes, &size, error));
    return pdw_table_parse(pool, path, bytes, size, table, error);
}
