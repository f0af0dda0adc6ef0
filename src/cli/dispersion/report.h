/* The parts of `padewave dispersion`. Each stages its files in the folder, and prints its table. */
#ifndef PDW_CLI_DISPERSION_REPORT_H
#define PDW_CLI_DISPERSION_REPORT_H

#include "base/pool.h"
#include "output/folder.h"
#include "schemes/scheme.h"

/* It owns nothing. */
typedef struct {
    int scheme_count;
    pdw_scheme *schemes;
    pdw_folder *folder;
    pdw_pool *pool; /* for whatever the parts allocate */
} pdw_report;

pdw_status pdw_report_waves(const pdw_report *report, pdw_error *error);
pdw_status pdw_report_stability(const pdw_report *report, pdw_error *error);
pdw_status pdw_report_elements(const pdw_report *report, pdw_error *error);

#endif
