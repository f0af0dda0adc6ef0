/* Whatever the bytes, the reader gives entries within the matrix or a message. */
#include "system/matrix.h"
#include "system/matrix_market.h"

#include <math.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    PDW_SCRATCH(scratch);
    pdw_error error = {{0}};
    pdw_market_entries entries;
    if (pdw_market_parse(&scratch, "fuzz.mtx", (const char *)data, size, &entries, &error) != PDW_OK) {
        if (!error.message[0])
            abort();
        return 0;
    }
    for (size_t k = 0; k < entries.count; k++)
        if (entries.rows[k] < 0 || entries.rows[k] >= entries.row_count || entries.columns[k] < 0 ||
            entries.columns[k] >= entries.column_count || !isfinite(entries.values[k]))
            abort();
    PDW_SCOPED(pdw_sparse_matrix_destroy) pdw_sparse_matrix *matrix = NULL;
    if (entries.row_count == entries.column_count && entries.row_count < 10000)
        pdw_sparse_matrix_create(entries.row_count, entries.count, entries.rows, entries.columns,
                                 entries.values, &matrix, &error);
    return 0;
}
