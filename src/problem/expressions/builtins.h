/* The functions that an expression may call. */
#ifndef PDW_PROBLEM_EXPRESSIONS_BUILTINS_H
#define PDW_PROBLEM_EXPRESSIONS_BUILTINS_H

/* What interval.c must know of a function of one argument. */
typedef enum {
    PDW_MONOTONE,
    PDW_STEPPED,
    PDW_SINE,
    PDW_COSINE,
    PDW_TANGENT,
    PDW_EVEN,
    PDW_ABSOLUTE,
    PDW_RIPPLING
} pdw_behaviour;

/* Exactly one pointer is set. */
typedef struct {
    const char *name;
    double (*unary)(double);
    double (*binary)(double, double);
    double (*variadic)(const double *, int);
    pdw_behaviour behaviour;
} pdw_builtin;

enum { PDW_BUILTIN_COUNT = 37 };
extern const pdw_builtin pdw_builtins[PDW_BUILTIN_COUNT];

#endif
