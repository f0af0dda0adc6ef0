/* A real function of position and time: a constant, an expression, a wavelet, a table or a grid. */
#ifndef PDW_BASE_FUNCTION_H
#define PDW_BASE_FUNCTION_H

#include <stdbool.h>
#include <stdint.h>

/* A box in x, y and t. */
typedef struct {
    double low[3], high[3];
} pdw_range;

/* What a function can do within a box. A formula falls into smooth pieces, between which it breaks: it has a
 * jump or a kink. The bounds may be too wide, and a break may be only suspected; both less so in a smaller
 * box. */
typedef struct {
    double low, high;
    uint64_t piece; /* unless it is broken: a number that tells this piece from its neighbours */
    bool is_broken;
    bool is_flat; /* it is constant throughout this piece */
} pdw_bounds;

/* A borrowed view, copied by value; zero-initialised it is the constant 0. Call it from one thread at a time.
 */
typedef struct {
    double (*evaluate)(void *context, double x, double y, double t); /* NULL for a constant */
    void *context;
    double constant;
    bool varies_in_space, varies_in_time;
    int product_count;  /* a formula of space and time is also a sum of products; else 0 */
    const char *origin; /* for messages, such as "deck.yaml:12: materials.water.speed"; may be NULL */
    double frequency;   /* of a named pulse, in cycles per unit of time; else 0 */
    const struct pdw_grid *grid;                                /* NULL unless it interpolates one */
    pdw_bounds (*bound)(void *context, const pdw_range *range); /* NULL but for a formula or a grid */
    const struct pdw_product *products;
} pdw_function;

enum { PDW_MAX_PRODUCTS = 16 };

/* shape(x, y) rest(x, y, t). The rest depends on space only if the formula does not come apart further. */
typedef struct pdw_product {
    pdw_function shape, rest;
} pdw_product;

static inline double pdw_function_at(const pdw_function *f, double x, double y, double t) {
    return f->evaluate ? f->evaluate(f->context, x, y, t) : f->constant;
}

static inline bool pdw_function_is_zero(const pdw_function *f) {
    return !f->evaluate && f->constant == 0;
}

/* Infinite, and unbroken, if the function cannot tell. A grid has no breaks. */
pdw_bounds pdw_function_bounds(const pdw_function *f, const pdw_range *range);

/* The first `most` breaks on a segment at t = 0, as rising shares of its length; returns how many. The
 * segment must not run along a break. */
int pdw_function_breaks(const pdw_function *f, const double from[2], const double to[2], int most,
                        double *shares);

#endif
