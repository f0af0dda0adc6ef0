/* summary.json. */
#ifndef PDW_RUN_SUMMARY_H
#define PDW_RUN_SUMMARY_H

#include "run/job.h"

#define PDW_SUMMARY_FILE "summary.json"

/* Stages the summary of a job that has been opened, and perhaps run. */
pdw_status pdw_summary_write(const pdw_job *job, pdw_error *error);

/* The largest of the shots' errors against `exact`; NaN if there is none. */
double pdw_job_worst_error(const pdw_job *job);

#endif
