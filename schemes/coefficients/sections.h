/* Factoring a stability function into sections that are each bounded on the left half plane. */
#ifndef PDW_SCHEMES_COEFFICIENTS_SECTIONS_H
#define PDW_SCHEMES_COEFFICIENTS_SECTIONS_H

#include "schemes/coefficients/recipe.h"

/* Fills a zeroed cascade's poles, stages and basis count: all but the source and output weights. */
pdw_status pdw_sections_build(const pdw_recipe *recipe, pdw_cascade *cascade, pdw_error *error);

#endif
