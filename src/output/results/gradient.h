/* The files of a gradient, which docs/gradients.md lists. */
#ifndef PDW_OUTPUT_RESULTS_GRADIENT_H
#define PDW_OUTPUT_RESULTS_GRADIENT_H

#include "output/results/writer.h"

/* The first makes sure that no file of the user's is in the way; the second stages them. */
pdw_status pdw_gradient_files_check(const pdw_folder *folder, const pdw_problem *problem, pdw_error *error);
pdw_status pdw_gradient_files_write(const pdw_writer *writer, pdw_error *error);

#endif
