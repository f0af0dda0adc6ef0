/* far_field.csv and cross_section.csv, with their plots. */
#ifndef PDW_RUN_RECORDERS_INTEGRALS_PATTERN_H
#define PDW_RUN_RECORDERS_INTEGRALS_PATTERN_H

#include "run/job.h"

typedef struct pdw_pattern pdw_pattern;

/* Refuses a problem that has no far field. The result is in the job's pool. */
pdw_status pdw_pattern_create(pdw_job *job, pdw_pattern **created, pdw_error *error);
pdw_status pdw_pattern_check(pdw_job *job, pdw_error *error);

/* Takes a shot's normalised map at the deck's f-th frequency. */
pdw_status pdw_pattern_find(pdw_pattern *pattern, const pdw_job *job, int shot, int f, const double *real,
                            const double *imaginary, pdw_error *error);

/* Follows pdw_pattern_find for all frequencies of that shot. */
pdw_status pdw_pattern_write(const pdw_pattern *pattern, pdw_job *job, int shot, pdw_error *error);

#endif
