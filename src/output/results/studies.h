/* The tables and plots of the studies. */
#ifndef PDW_OUTPUT_RESULTS_STUDIES_H
#define PDW_OUTPUT_RESULTS_STUDIES_H

#include "output/folder.h"
#include "study/compare.h"
#include "study/converge.h"

#define PDW_COMPARE_TABLE "compare.csv"
#define PDW_COMPARE_PLOT "compare.png"
#define PDW_CONVERGE_TABLE "converge.csv"
#define PDW_CONVERGE_PLOT "converge.png"

/* Each stages its two files; the first without the schemes that stalled. */
pdw_status pdw_comparison_write(pdw_folder *folder, const pdw_study *study, int count,
                                const pdw_comparison *results, pdw_error *error);
pdw_status pdw_ladders_write(pdw_folder *folder, const pdw_study *study, int count, const pdw_ladder *ladders,
                             pdw_error *error);

#endif
