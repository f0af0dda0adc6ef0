/* Expressions in x, y, t and named constants, evaluated by muParser. */
#ifndef PDW_PROBLEM_EXPRESSIONS_EXPRESSION_H
#define PDW_PROBLEM_EXPRESSIONS_EXPRESSION_H

#include "base/function.h"
#include "base/pool.h"

enum { PDW_USES_X = 1, PDW_USES_Y = 2, PDW_USES_T = 4, PDW_USES_SPACE = 3, PDW_USES_ALL = 7 };

/* The constants, and the owner of every function compiled with them. */
typedef struct pdw_expressions pdw_expressions;

pdw_status pdw_expressions_create(pdw_expressions **out, pdw_error *error);
void pdw_expressions_destroy(pdw_expressions **expressions);

/* Takes over the constants of another set. */
pdw_status pdw_expressions_inherit(pdw_expressions *expressions, const pdw_expressions *from,
                                   pdw_error *error);

pdw_status pdw_expressions_define(pdw_expressions *expressions, const char *name, double value,
                                  pdw_error *error);

/* `allowed` and `used` (may be NULL) are sums of PDW_USES flags. An expression with no variable becomes a
 * finite constant. Messages name no place. */
pdw_status pdw_expression_compile(pdw_expressions *expressions, const char *text, int allowed,
                                  pdw_function *function, int *used, pdw_error *error);

#endif
