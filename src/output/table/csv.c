#include "output/csv.h"

#include "output/sink.h"
#include "output/table/decimal.h"

#include <string.h>

struct pdw_csv {
    pdw_pool pool;
    pdw_sink sink;
    int column_count, column;
};

void pdw_csv_destroy(pdw_csv **csv) {
    if (!*csv)
        return;
    pdw_sink_abandon(&(*csv)->sink);
    pdw_pool_clear(&(*csv)->pool);
    *csv = NULL;
}

pdw_status pdw_csv_create(const char *path, int column_count, const char *const *names, pdw_csv **csv,
                          pdw_error *error) {
    PDW_SCOPED(pdw_csv_destroy) pdw_csv *table = NULL;
    PDW_NEW_OBJECT(table);
    table->column_count = column_count;
    const char *own_path = pdw_pool_format(&table->pool, "%s", path);
    if (!own_path)
        return PDW_NO_MEMORY();
    PDW_TRY(pdw_sink_open(&table->sink, own_path, error));
    for (int column = 0; column < column_count; column++)
        pdw_csv_text(table, names[column]);
    *csv = PDW_TAKE(table);
    return PDW_OK;
}

static void end_cell(pdw_csv *csv) {
    if (++csv->column == csv->column_count)
        csv->column = 0;
    pdw_sink_write(&csv->sink, csv->column ? "," : "\n", 1);
}

static void double_quotes(pdw_sink *sink, char character) {
    if (character == '"')
        pdw_sink_text(sink, "\"");
    pdw_sink_write(sink, &character, 1);
}

/* Quotes do not stop a spreadsheet from running a formula; a leading apostrophe does. */
void pdw_csv_text(pdw_csv *csv, const char *text) {
    const char first = text[strspn(text, " \t\r\n")];
    const bool formula = first && strchr("=+-@", first);
    const bool quoted = formula || !*text || strpbrk(text, ",;\"\t\r\n");
    pdw_sink_text(&csv->sink, formula ? "\"'" : quoted ? "\"" : "");
    pdw_sink_escaped(&csv->sink, text, double_quotes);
    pdw_sink_text(&csv->sink, quoted ? "\"" : "");
    end_cell(csv);
}

void pdw_csv_number(pdw_csv *csv, double value) {
    pdw_sink_text(&csv->sink, pdw_decimal(value).text);
    end_cell(csv);
}

pdw_status pdw_csv_finish(pdw_csv *csv, pdw_error *error) {
    return pdw_sink_finish(&csv->sink, error);
}

pdw_status pdw_csv_write(const char *path, int column_count, const char *const *names, size_t row_count,
                         const double *first, const double *values, pdw_error *error) {
    PDW_SCOPED(pdw_csv_destroy) pdw_csv *csv = NULL;
    PDW_TRY(pdw_csv_create(path, column_count, names, &csv, error));
    for (size_t row = 0; row < row_count; row++)
        for (int column = 0; column < column_count; column++)
            pdw_csv_number(csv, first && column == 0 ? first[row] : *values++);
    return pdw_csv_finish(csv, error);
}
