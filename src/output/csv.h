/* CSV tables in UTF-8. Numbers read back to the same bits; text can never act as a spreadsheet formula. */
#ifndef PDW_OUTPUT_CSV_H
#define PDW_OUTPUT_CSV_H

#include "base/error.h"

#include <stddef.h>

/* A table of numbers: row r is first[r], then values[r][column_count - 1]; or, if `first` is NULL,
 * values[r][column_count]. */
pdw_status pdw_csv_write(const char *path, int column_count, const char *const *names, size_t row_count,
                         const double *first, const double *values, pdw_error *error);

/* A table written cell by cell. A failed write is reported by pdw_csv_finish. */
typedef struct pdw_csv pdw_csv;

/* Writes the header row. */
pdw_status pdw_csv_create(const char *path, int column_count, const char *const *names, pdw_csv **csv,
                          pdw_error *error);

/* Each adds a cell; a row ends by itself after its last column. */
void pdw_csv_text(pdw_csv *csv, const char *text);
void pdw_csv_number(pdw_csv *csv, double value);

pdw_status pdw_csv_finish(pdw_csv *csv, pdw_error *error);

/* Removes the file unless it was finished. */
void pdw_csv_destroy(pdw_csv **csv);

#endif
