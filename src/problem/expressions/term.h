/* A formula as a tree. */
#ifndef PDW_PROBLEM_EXPRESSIONS_TERM_H
#define PDW_PROBLEM_EXPRESSIONS_TERM_H

#include "problem/expressions/builtins.h"
#include "problem/expressions/interval.h"

/* The operators are in rising order of precedence. */
typedef enum {
    CHOICE,
    OR,
    AND,
    AT_MOST,
    AT_LEAST,
    EQUAL,
    UNEQUAL,
    BELOW,
    ABOVE,
    PLUS,
    MINUS,
    TIMES,
    OVER,
    POWER,
    NUMBER,
    VARIABLE,
    CALL
} term_kind;
static const char *const OPERATORS[CALL + 1] = {
    "?", "||", "&&", "<=", ">=", "==", "!=", "<", ">", "+", "-", "*", "/", "^"};

struct pdw_term {
    term_kind kind;
    double value; /* a NUMBER's; or a VARIABLE's axis */
    const pdw_builtin *call;
    const pdw_term *operands[3];
};

#endif
