/* Text tables, as a wavelet and as receivers. A wavelet that is accepted must be finite. */
#include "input/tables/columns.h"
#include "problem/wavelets/wavelets.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    PDW_SCRATCH(pool);
    pdw_error error;
    pdw_warnings warnings = {0};
    pdw_table table;
    if (pdw_table_parse(&pool, "table.csv", (const char *)data, size, &table, &error) != PDW_OK)
        return 0;
    pdw_samples samples;
    pdw_function wavelet;
    if (pdw_table_samples(&pool, &table, &warnings, &samples, &error) == PDW_OK &&
        pdw_interpolant_function(&pool, samples.count, samples.times, samples.values, &wavelet, &error) ==
            PDW_OK)
        for (int i = 1; i < samples.count; i++)
            if (!isfinite(
                    pdw_function_at(&wavelet, 0, 0, 0.1 * samples.times[i - 1] + 0.9 * samples.times[i])))
                abort();
    pdw_named_points list;
    if (pdw_table_points(&pool, &table, &warnings, &list, &error) == PDW_OK && list.count < 1)
        abort();
    return 0;
}
