#include "input/tables/columns.h"

#include "base/text.h"

/* A row with a spoilt number counts as data, so that it is reported and not skipped. */
static bool is_data(const pdw_table *table, const pdw_table_row *row) {
    if (row->comment || row->count < 2 || pdw_table_count_numbers(row) == 0)
        return false;
    for (int i = 0; i < (table->separator == ' ' ? row->count : 2); i++)
        if (!pdw_table_is_value(row->cells[i]))
            return false;
    return true;
}

/* Further columns may hold remarks, but no numbers. */
static bool is_too_wide(const pdw_table *table, const pdw_table_row *row) {
    for (int i = 2; i < row->count; i++)
        if (table->separator == ' ' || pdw_table_is_number(row->cells[i]))
            return true;
    return false;
}

/* Time comes first, unless the header says otherwise. */
static int find_time_column(const pdw_table *table, int first) {
    for (int i = first - 1; i >= 0; i--) {
        const pdw_table_row *row = &table->rows[i];
        for (int column = 0; row->count == 2 && column < 2; column++)
            if (pdw_table_heading_is(row->cells[column], " t time times "))
                return row->comment && i < first - 1 ? 0 : column;
    }
    return 0;
}

/* A row that repeats the one before it is dropped. */
static pdw_status add_sample(pdw_table *table, const pdw_table_row *row, int time_column,
                             pdw_samples *samples, pdw_error *error) {
    if (is_too_wide(table, row))
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "%s:%d: a wavelet has two columns, time and value, but this row has %d; 'columns' plays more",
            table->name, row->line, row->count);
    double time, value;
    PDW_TRY(pdw_table_number(table, row, time_column, &time, error));
    PDW_TRY(pdw_table_number(table, row, 1 - time_column, &value, error));
    const int last = samples->count - 1;
    if (last >= 0 && time == samples->times[last] && value == samples->values[last])
        return PDW_OK;
    if (last >= 0 && time <= samples->times[last])
        return PDW_RAISE(PDW_BAD_INPUT, "%s:%d: the times must increase, but %s follows %s", table->name,
                         row->line, pdw_number_format(time).text,
                         pdw_number_format(samples->times[last]).text);
    samples->times[samples->count] = time;
    samples->values[samples->count++] = value;
    return PDW_OK;
}

pdw_status pdw_table_samples(pdw_pool *pool, pdw_table *table, pdw_warnings *warnings, pdw_samples *samples,
                             pdw_error *error) {
    int first = 0;
    while (first < table->row_count && !is_data(table, &table->rows[first]))
        first++;
    const int time_column = find_time_column(table, first);
    *samples = (pdw_samples){0};
    PDW_NEW(pool, samples->times, table->row_count);
    PDW_NEW(pool, samples->values, table->row_count);
    for (int i = first; i < table->row_count; i++)
        if (!table->rows[i].comment)
            PDW_TRY(add_sample(table, &table->rows[i], time_column, samples, error));
    if (samples->count < 2)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: a wavelet needs at least two rows of two numbers, time and value", table->name);
    for (const pdw_table_row *row = table->rows; row < table->rows + first; row++)
        if (!row->comment && row->count <= 2 && pdw_table_count_numbers(row) > 0)
            pdw_warn(warnings, "%s:%d: this row is taken for a title, since it is not two numbers",
                     table->name, row->line);
    return pdw_table_check_commas(table, error);
}

pdw_status pdw_table_columns(pdw_pool *pool, pdw_table *table, const char *first_column,
                             pdw_channels *channels, pdw_error *error) {
    *channels = (pdw_channels){0};
    const pdw_table_row *first = table->rows, *end = first + table->row_count;
    while (first < end &&
           !(is_data(table, first) && !pdw_table_heading_is(first->cells[0], " t time times ")))
        first++;
    const size_t width = channels->width = first < end ? first->count : 0;
    for (const pdw_table_row *row = table->rows; row < first; row++)
        if (row->count == channels->width &&
            (!channels->names || pdw_table_heading_is(row->cells[0], " t time times ")))
            channels->names = row->cells;
    for (const pdw_table_row *row = first; row < end; row++) {
        if (row->comment)
            continue;
        if (row->count != channels->width)
            return PDW_RAISE(PDW_BAD_INPUT, "%s:%d: this row has %d columns, but the first has %zu",
                             table->name, row->line, row->count, width);
        PDW_RESERVE(pool, channels->values, (channels->rows + 1) * width);
        double *values = channels->values + channels->rows++ * width;
        for (int k = 0; k < row->count; k++)
            PDW_TRY(pdw_table_number(table, row, k, &values[k], error));
        if (row > first && *values <= *(values - width))
            return PDW_RAISE(PDW_BAD_INPUT,
                             "%s:%d: the first column holds the %s, which must increase, but %s follows %s",
                             table->name, row->line, first_column, pdw_number_format(*values).text,
                             pdw_number_format(*(values - width)).text);
    }
    if (channels->rows < 2)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: the table needs at least two rows, with %s and their values",
                         table->name, first_column);
    return pdw_table_check_commas(table, error);
}

pdw_status pdw_table_channels(pdw_pool *pool, pdw_table *table, pdw_channels *channels, pdw_error *error) {
    return pdw_table_columns(pool, table, "times", channels, error);
}
