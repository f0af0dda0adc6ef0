/* Text tables as spreadsheets, instruments and scripts write them. */
#ifndef PDW_INPUT_TABLES_TABLE_H
#define PDW_INPUT_TABLES_TABLE_H

#include "base/text.h"

#include <stdbool.h>

typedef struct {
    int line;
    bool comment; /* kept, without its mark, because it may be the header */
    int count;    /* at least 1 */
    char **cells; /* trimmed and unquoted; the last is not empty */
} pdw_table_row;

typedef struct {
    const char *name;
    pdw_text_guess guess; /* it matters only if names are taken from the table */
    char separator;       /* ' ' for runs of blanks */
    int row_count;        /* empty rows are left out */
    pdw_table_row *rows;
    /* The last lines on which pdw_table_number met a decimal point, a comma that may instead mark thousands,
     * and a comma that cannot. */
    int point_line, doubtful_line, comma_line;
} pdw_table;

pdw_status pdw_table_parse(pdw_pool *pool, const char *name, const char *bytes, size_t size, pdw_table *table,
                           pdw_error *error);
pdw_status pdw_table_read(pdw_pool *pool, const char *path, pdw_table *table, pdw_error *error);

/* With a decimal point or a decimal comma. */
bool pdw_table_is_number(const char *cell);
int pdw_table_count_numbers(const pdw_table_row *row);

pdw_status pdw_table_number(pdw_table *table, const pdw_table_row *row, int column, double *value,
                            pdw_error *error);

/* Once all numbers are read: refuses commas that may have been thousands marks. */
pdw_status pdw_table_check_commas(const pdw_table *table, pdw_error *error);

/* Whether a header cell is one of `words` (between spaces: " x y "), in any case and with or without a unit.
 */
bool pdw_table_heading_is(const char *cell, const char *words);

/* Whether a cell is meant for a number, even if it is none: empty, "NaN", "#REF!", or anything with a digit.
 */
bool pdw_table_is_value(const char *cell);

#endif
