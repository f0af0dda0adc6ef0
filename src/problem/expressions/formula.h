/* Checks an expression as it was typed, and spells it for muParser. Left alone, muParser would take "1,5" for
 * 5, "x = 3" for an assignment and "0 < x < 1" for a comparison with 0 or 1, and would refuse "**". */
#ifndef PDW_PROBLEM_EXPRESSIONS_FORMULA_H
#define PDW_PROBLEM_EXPRESSIONS_FORMULA_H

#include "base/error.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int count;
    const char **names;
    double *values;
} pdw_constants;

/* It has no spaces, and values in place of constants, so that equal texts are equal functions. */
typedef struct {
    char text[20000]; /* muParser's own limit */
    int variables;    /* PDW_USES flags */
    uint64_t calls;   /* bit i is for pdw_builtins[i] */
} pdw_formula;

pdw_status pdw_formula_translate(const char *text, const pdw_constants *constants, int allowed,
                                 pdw_formula *formula, pdw_error *error);

/* Whether all of `text` would be read as one name. */
bool pdw_formula_is_name(const char *text);

#endif
