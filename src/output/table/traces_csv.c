#include "output/traces.h"

#include "base/text.h"
#include "output/csv.h"

#include <float.h>
#include <math.h>

double pdw_sample_time(size_t k, double spacing) {
    const double product = (double)k * spacing;
    double tidy;
    const bool parsed = pdw_number_parse(pdw_number_round(product, 14).text, &tidy);
    return parsed && fabs(tidy - product) <= DBL_EPSILON * product ? tidy : product;
}

pdw_status pdw_traces_write_csv(const char *path, const pdw_traces *traces, pdw_error *error) {
    PDW_SCRATCH(scratch);
    const char **names;
    double *times;
    PDW_NEW(&scratch, names, traces->receiver_count + 1);
    PDW_NEW(&scratch, times, traces->sample_count);
    names[0] = "t";
    for (int receiver = 0; receiver < traces->receiver_count; receiver++)
        names[receiver + 1] = traces->names[receiver];
    for (size_t k = 0; k < traces->sample_count; k++)
        times[k] = pdw_sample_time(k, traces->spacing);
    return pdw_csv_write(path, traces->receiver_count + 1, names, traces->sample_count, times, traces->values,
                         error);
}
