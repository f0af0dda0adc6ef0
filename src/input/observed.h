/* Observed traces, for a misfit. They must have the plan's shots, columns and times, and be finite. */
#ifndef PDW_INPUT_OBSERVED_H
#define PDW_INPUT_OBSERVED_H

#include "gradient/gradient.h"

/* Borrows the array "observed". */
pdw_status pdw_observed_from_arrays(const pdw_plan *plan, const pdw_arrays *arrays, pdw_observed *observed,
                                    pdw_error *error);

/* From the folder of a run; or from CSV, .npy and SEG-Y files that hold the shots in their order. */
pdw_status pdw_observed_read(pdw_pool *pool, const pdw_plan *plan, int count, const char *const *paths,
                             pdw_observed *observed, pdw_error *error);

#endif
