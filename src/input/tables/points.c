#include "input/tables/columns.h"

enum { X, Y, NAME, ROLES };
static const char *const headings[ROLES] = {" x ", " y ", " name label id station receiver "};

typedef struct {
    int column[ROLES]; /* -1 if absent */
    int width;
    int first; /* row of data */
} layout;

static int role_of(const char *cell) {
    for (int role = 0; role < ROLES; role++)
        if (pdw_table_heading_is(cell, headings[role]))
            return role;
    return -1;
}

/* Among blanks, "x (m)" makes two cells. */
static void drop_units(pdw_table_row *row) {
    int kept = 1;
    for (int i = 1; i < row->count; i++)
        if (row->cells[i][0] != '(' && row->cells[i][0] != '[')
            row->cells[kept++] = row->cells[i];
    row->count = kept;
}

/* A header names x and holds no number. A comment or a title may mention x too: they must fit the data. */
static bool is_header(const pdw_table_row *row, int width) {
    int known = 0;
    bool has_x = false;
    for (int i = 0; i < row->count; i++) {
        known += role_of(row->cells[i]) >= 0;
        has_x |= role_of(row->cells[i]) == X;
    }
    return has_x && (known == row->count || (row->count == width && (known >= 2 || !row->comment)));
}

static pdw_status read_header(const pdw_table *table, int index, pdw_warnings *warnings, layout *found,
                              pdw_error *error) {
    const pdw_table_row *row = &table->rows[index];
    *found = (layout){.column = {-1, -1, -1}, .width = row->count, .first = index + 1};
    for (int i = 0; i < row->count; i++) {
        const int role = role_of(row->cells[i]);
        if (role >= 0 && found->column[role] >= 0)
            return PDW_RAISE(PDW_BAD_INPUT,
                             "%s:%d: the columns '%.60s' and '%.60s' mean the same; remove one", table->name,
                             row->line, row->cells[found->column[role]], row->cells[i]);
        if (role >= 0)
            found->column[role] = i;
        else
            pdw_warn(warnings, "%s:%d: the column '%.60s' is not used; only x, y and name are", table->name,
                     row->line, row->cells[i]);
    }
    return PDW_OK;
}

/* Without a header, a row is one or two numbers with an optional name before or after them. */
static bool guess_layout(const pdw_table_row *row, layout *guess) {
    const int numbers = pdw_table_count_numbers(row), last = row->count - 1;
    const int name = !pdw_table_is_number(row->cells[0])      ? 0
                     : !pdw_table_is_number(row->cells[last]) ? last
                                                              : -1;
    *guess = (layout){.column = {name == 0, numbers == 2 ? 1 + (name == 0) : -1, name}, .width = row->count};
    return !row->comment && numbers >= 1 && numbers <= 2 && numbers + (name >= 0) == row->count;
}

static bool fits(const pdw_table_row *row, const layout *columns) {
    for (int axis = X; axis <= Y; axis++) {
        const int column = columns->column[axis];
        if (column >= row->count || (column >= 0 && !pdw_table_is_value(row->cells[column])))
            return false;
    }
    return !row->comment && pdw_table_count_numbers(row) > 0;
}

/* The last row of data shows the layout, and the first row that fits it ends the titles. */
static pdw_status infer_layout(const pdw_table *table, int last, pdw_warnings *warnings, layout *found,
                               pdw_error *error) {
    if (!guess_layout(&table->rows[last], found))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s:%d: cannot tell which columns are x and y; name them in a header row",
                         table->name, table->rows[last].line);
    for (const pdw_table_row *row = table->rows; !fits(row, found); row++, found->first++) {
        const bool like_header = row->count == found->width && row->count > 1;
        const int numbers = pdw_table_count_numbers(row);
        if (!row->comment && like_header && numbers == 0 && table->separator != ' ')
            return PDW_RAISE(PDW_BAD_INPUT,
                             "%s:%d: the header has no column x; name the columns x, y and name", table->name,
                             row->line);
        if (!row->comment &&
            (like_header || numbers == row->count || (numbers > 0 && table->separator != ' ')))
            pdw_warn(warnings, "%s:%d: this row is taken for a title, and x for the first number in each row",
                     table->name, row->line);
    }
    return PDW_OK;
}

/* The last header before the data, where a plain row beats a comment; or -1. */
static int find_header(pdw_table *table, int last) {
    int header = -1;
    for (int i = 0; i < last; i++) {
        pdw_table_row *row = &table->rows[i];
        if (pdw_table_count_numbers(row) > 0) {
            if (header >= 0 && !row->comment)
                break;
            continue;
        }
        if (table->separator == ' ')
            drop_units(row);
        const int width = row->comment || table->separator == ' ' ? table->rows[last].count : row->count;
        if (is_header(row, width) && (header < 0 || !row->comment || table->rows[header].comment))
            header = i;
    }
    return header;
}

static pdw_status find_layout(pdw_table *table, pdw_warnings *warnings, layout *found, pdw_error *error) {
    int last = table->row_count - 1;
    while (last >= 0 && (table->rows[last].comment || pdw_table_count_numbers(&table->rows[last]) == 0))
        last--;
    if (last < 0)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: the table has no row with a position", table->name);
    const int header = find_header(table, last);
    if (header < 0)
        return infer_layout(table, last, warnings, found, error);
    PDW_TRY(read_header(table, header, warnings, found, error));
    for (const pdw_table_row *row = table->rows; row < table->rows + header; row++)
        if (fits(row, found) && row->count == found->width)
            return PDW_RAISE(PDW_BAD_INPUT, "%s:%d: this row of data comes before the header, on line %d",
                             table->name, row->line, table->rows[header].line);
    const pdw_table_row *units = &table->rows[header + 1];
    const int x = found->column[X];
    found->first +=
        pdw_table_count_numbers(units) == 0 && x < units->count && !pdw_table_is_value(units->cells[x]);
    return PDW_OK;
}

static pdw_status read_point(pdw_table *table, const pdw_table_row *row, const layout *columns,
                             pdw_named_point *point, pdw_error *error) {
    if (row->count > columns->width)
        return PDW_RAISE(PDW_BAD_INPUT, "%s:%d: this row has %d columns, but the table has %d", table->name,
                         row->line, row->count, columns->width);
    point->line = row->line;
    for (int axis = X; axis <= Y; axis++)
        if (columns->column[axis] >= 0)
            PDW_TRY(pdw_table_number(table, row, columns->column[axis], &point->at[axis], error));
    const int name = columns->column[NAME];
    point->name = name >= 0 && name < row->count && *row->cells[name] ? row->cells[name] : NULL;
    return PDW_OK;
}

/* Between blanks or tabs an empty cell leaves no trace, and the numbers after it would move into its column.
 */
static pdw_status check_no_cell_is_lost(const pdw_table *table, const layout *columns, pdw_error *error) {
    if (table->separator != ' ' && table->separator != '\t')
        return PDW_OK;
    const pdw_table_row *shortest = NULL;
    int numeric_width = 0;
    for (const pdw_table_row *row = table->rows + columns->first; row < table->rows + table->row_count;
         row++) {
        if (row->comment)
            continue;
        shortest = !shortest || row->count < shortest->count ? row : shortest;
        for (int i = numeric_width; i < row->count; i++)
            if (i != columns->column[NAME] && pdw_table_is_number(row->cells[i]))
                numeric_width = i + 1;
    }
    if (shortest && shortest->count < numeric_width)
        return PDW_RAISE(PDW_BAD_INPUT, "%s:%d: this row lacks a number that other rows have", table->name,
                         shortest->line);
    return PDW_OK;
}

static void warn_of_total_row(const pdw_table *table, const pdw_named_points *list, pdw_warnings *warnings) {
    if (list->count < 2)
        return;
    const pdw_named_point *last = &list->points[list->count - 1];
    if (last->name && pdw_table_heading_is(last->name, " total totals grand sum summe gesamt mean average "))
        pdw_warn(warnings, "%s:%d: the row '%.60s' is read as a receiver; remove it if it sums up the others",
                 table->name, last->line, last->name);
}

pdw_status pdw_table_points(pdw_pool *pool, pdw_table *table, pdw_warnings *warnings, pdw_named_points *list,
                            pdw_error *error) {
    layout columns;
    PDW_TRY(find_layout(table, warnings, &columns, error));
    *list = (pdw_named_points){.dimension = columns.column[Y] < 0 ? 1 : 2};
    PDW_NEW(pool, list->points, table->row_count);
    for (int i = columns.first; i < table->row_count; i++)
        if (!table->rows[i].comment)
            PDW_TRY(read_point(table, &table->rows[i], &columns, &list->points[list->count++], error));
    PDW_TRY(check_no_cell_is_lost(table, &columns, error));
    warn_of_total_row(table, list, warnings);
    return pdw_table_check_commas(table, error);
}
