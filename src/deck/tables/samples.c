#include "deck/tables/columns.h"

#include "base/text.h"

static const char time_words[] = " t time times ";

static bool is_data(const pdw_table_row *row) {
    return !row->comment && row->count >= 2 && pdw_table_count_numbers(row) == row->count;
}

/* Time comes first, unless the header says otherwise. */
static int find_time_column(const pdw_table *table, int first) {
    for (int i = first - 1; i >= 0; i--) {
        const pdw_table_row *row = &table->rows[i];
        for (int column = 0; row->count == 2 && column < 2; column++)
            if (pdw_table_heading_is(row->cells[column], time_words))
                return row->comment && i < first - 1 ? 0 : column;
    }
    return 0;
}

/* A row that repeats the one before it is dropped. */
static pdw_status add_sample(pdw_table *table, const pdw_table_row *row, int time_column,
                             pdw_samples *samples, pdw_error *error) {
    if (row->count > 2)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s:%d: a wavelet has two columns, time and value, but this row has %d", table->name,
                         row->line, row->count);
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
    while (first < table->row_count && !is_data(&table->rows[first]))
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
    pdw_table_warn_of_skipped(table, first, warnings);
    return pdw_table_check_commas(table, error);
}
