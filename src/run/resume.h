/* What a checkpoint holds; docs/runs.md lists it. */
#ifndef PDW_RUN_RESUME_H
#define PDW_RUN_RESUME_H

#include "run/job.h"

#define PDW_CHECKPOINT_FILE "checkpoint.h5"

/* Writes the job's checkpoint to a path, which is NULL on all ranks but the writer. */
pdw_status pdw_resume_write(const pdw_job *job, const char *path, pdw_error *error);

/* The three steps of resuming from job->resumed: before the problem is built, after, and once there is a
 * solution. The first two refuse a checkpoint of a different problem. */
pdw_status pdw_resume_sizing(const pdw_job *job, pdw_sizing *sizing, pdw_error *error);
pdw_status pdw_resume_plan(pdw_job *job, pdw_error *error);
pdw_status pdw_resume_state(pdw_job *job, pdw_error *error);

#endif
