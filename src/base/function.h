/* A real function of position and time: a constant, an expression, a wavelet, a table or a grid. */
#ifndef PDW_BASE_FUNCTION_H
#define PDW_BASE_FUNCTION_H

#include <stdbool.h>

/* A borrowed view, copied by value; zero-initialised it is the constant 0. Call it from one thread at a time.
 */
typedef struct {
    double (*evaluate)(void *context, double x, double y, double t); /* NULL for a constant */
    void *context;
    double constant;
    bool varies_in_space, varies_in_time;
    const char *origin; /* for messages, such as "deck.yaml:12: materials.water.speed"; may be NULL */
    double frequency;   /* of a named pulse, in cycles per unit of time; else 0 */
    const struct pdw_grid *grid; /* NULL unless it interpolates one */
} pdw_function;

static inline double pdw_function_at(const pdw_function *f, double x, double y, double t) {
    return f->evaluate ? f->evaluate(f->context, x, y, t) : f->constant;
}

static inline bool pdw_function_is_zero(const pdw_function *f) {
    return !f->evaluate && f->constant == 0;
}

#endif
