/* Decides from the tolerance what a deck leaves open: cells, layers, grading, the band of Q, the trace
 * sampling. */
#ifndef PDW_RUN_ACCURACY_SIZING_H
#define PDW_RUN_ACCURACY_SIZING_H

#include "run/problem.h"

/* Sets problem->survey, from the mesh file, which has been read, or from the deck's box. */
pdw_status pdw_survey_media(pdw_problem *problem, pdw_error *error);

/* Sets problem->sizing but for the sample, from the survey and the drive's signals. */
pdw_status pdw_size_problem(pdw_problem *problem, pdw_error *error);

double pdw_size_sample(const pdw_deck *deck, const pdw_drive *drive);

#endif
