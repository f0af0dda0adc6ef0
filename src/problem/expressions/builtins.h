/* The functions that an expression may call. */
#ifndef PDW_PROBLEM_EXPRESSIONS_BUILTINS_H
#define PDW_PROBLEM_EXPRESSIONS_BUILTINS_H

/* Exactly one pointer is set. */
typedef struct {
    const char *name;
    double (*unary)(double);
    double (*binary)(double, double);
    double (*variadic)(const double *, int);
} pdw_builtin;

enum { PDW_BUILTIN_COUNT = 37 };
extern const pdw_builtin pdw_builtins[PDW_BUILTIN_COUNT];

#endif
