/* Interval arithmetic on a formula (Moore, 1966). Samples can miss a feature that is narrower than their
 * spacing; bounds over a box cannot. They are not rounded outward, and so hold to round-off. */
#ifndef PDW_PROBLEM_EXPRESSIONS_INTERVAL_H
#define PDW_PROBLEM_EXPRESSIONS_INTERVAL_H

#include "base/function.h"
#include "base/pool.h"

typedef struct pdw_term pdw_term;

/* From the text of a pdw_formula. The tree is the pool's. */
pdw_status pdw_term_parse(pdw_pool *pool, const char *text, const pdw_term **root, pdw_error *error);

pdw_bounds pdw_term_bounds(const pdw_term *term, const pdw_range *range);

#endif
