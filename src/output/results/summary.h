/* The summary of a run, as JSON; docs/outputs.md lists its keys. */
#ifndef PDW_OUTPUT_RESULTS_SUMMARY_H
#define PDW_OUTPUT_RESULTS_SUMMARY_H

#include "solve/solution.h"

#define PDW_SUMMARY_FILE "summary.json"

/* Collective. Puts the text "summary" among the results of a solution, which need not have started. Its
 * set-up began at `opened_at`. */
pdw_status pdw_summary_add(const pdw_solution *solution, double opened_at, pdw_error *error);

/* The largest of the shots' errors against `exact`; NaN if there is none. */
double pdw_worst_error(const pdw_solution *solution);

/* The largest of the shots' predicted errors in the energy, over its peak; NaN unless warped leapfrog has
 * run. */
double pdw_energy_error(const pdw_solution *solution);

/* The value that is 1 in the WAV files of all shots: the largest |u| of any trace. NaN if there are none. */
double pdw_wav_full_scale(const pdw_solution *solution);

#endif
