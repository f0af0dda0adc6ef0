/* Writes a formula of space and time as a sum of products: a shape, which depends on space alone, times the
 * rest. If the rest depends on time alone, one signal can drive the whole shape. */
#ifndef PDW_PROBLEM_EXPRESSIONS_SEPARATE_H
#define PDW_PROBLEM_EXPRESSIONS_SEPARATE_H

#include "problem/expressions/formula.h"
#include "problem/expressions/interval.h"

/* The number of products, from 1 to PDW_MAX_PRODUCTS. */
int pdw_term_product_count(const pdw_term *root);

/* Sets the text and the variables of one product's shape or rest; false if it does not fit. */
bool pdw_term_write_part(const pdw_term *root, int product, bool is_shape, pdw_formula *formula);

#endif
