/* The map from values to places along an axis, and its ticks. */
#ifndef PDW_OUTPUT_DRAW_SCALE_H
#define PDW_OUTPUT_DRAW_SCALE_H

#include <math.h>
#include <stdbool.h>

typedef struct {
    const char *label;
    double low, high; /* may be in either order */
    bool logarithmic;
    bool whole;  /* ticks only at whole numbers */
    bool hidden; /* no ticks */
} pdw_scale;

/* 0 at `low` and 1 at `high`; not finite for a value that the scale cannot show. */
static inline double pdw_scale_place(const pdw_scale *scale, double value) {
    return scale->logarithmic ? (log(value) - log(scale->low)) / (log(scale->high) - log(scale->low))
                              : (value - scale->low) / (scale->high - scale->low);
}

/* Covers low <= high with a `margin`, as a share of the span, at each end. An empty range (low > high) or one
 * too narrow for doubles gets a sensible one. */
void pdw_scale_fit(pdw_scale *scale, double low, double high, double margin);

enum { PDW_MAX_TICKS = 160 };

typedef struct {
    double place;
    char text[40]; /* empty at a minor tick */
} pdw_tick;

typedef struct {
    int count;
    pdw_tick ticks[PDW_MAX_TICKS];
    char label[256]; /* the scale's, then any factor and offset, as in "t (×10⁻⁶)" */
} pdw_ticks;

/* At round values, with at most about `limit` labels. */
void pdw_scale_ticks(const pdw_scale *scale, double limit, pdw_ticks *ticks);

#endif
