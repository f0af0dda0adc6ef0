#include "base/function.h"

#include <math.h>

/* A stretch of a segment that begins and ends in one piece is halved until its bounds show that it holds no
 * other, or until this many have been tried: beside a slanted break, the boxes around it never show that. */
enum { MOST_STRETCHES = 192 };

pdw_bounds pdw_function_bounds(const pdw_function *f, const pdw_range *range) {
    return !f->evaluate ? (pdw_bounds){f->constant, f->constant, .is_flat = true}
           : f->bound   ? f->bound(f->context, range)
                        : (pdw_bounds){-INFINITY, INFINITY};
}

typedef struct {
    const pdw_function *f;
    const double *from, *to;
    int most, count;
    double *shares;
} search;

static pdw_bounds between(const search *s, double first, double last) {
    pdw_range range = {{0}, {0}};
    for (int d = 0; d < 2; d++) {
        const double a = s->from[d] + first * (s->to[d] - s->from[d]),
                     b = s->from[d] + last * (s->to[d] - s->from[d]);
        range.low[d] = fmin(a, b);
        range.high[d] = fmax(a, b);
    }
    return pdw_function_bounds(s->f, &range);
}

/* A stretch whose ends differ holds a break for sure, and is followed down to round-off at no cost to the
 * budget. */
static void visit(search *s, double first, uint64_t first_piece, double last, uint64_t last_piece,
                  double budget) {
    const bool differ = first_piece != last_piece;
    if (s->count == s->most || (!differ && (budget < 1 || !between(s, first, last).is_broken)))
        return;
    const double middle = (first + last) / 2;
    if (last - first < 1e-15) {
        /* A piece of no width, such as that of sign(0), is one break. */
        if (differ && (!s->count || middle - s->shares[s->count - 1] > 1e-12))
            s->shares[s->count++] = middle;
        return;
    }
    const uint64_t piece = between(s, middle, middle).piece;
    const bool both = !differ && between(s, first, middle).is_broken && between(s, middle, last).is_broken;
    budget = differ ? fmin(budget, 8) : both ? (budget - 1) / 2 : budget - 1;
    visit(s, first, first_piece, middle, piece, budget);
    visit(s, middle, piece, last, last_piece, budget);
}

int pdw_function_breaks(const pdw_function *f, const double from[2], const double to[2], int most,
                        double *shares) {
    search s = {f, from, to, most, 0, shares};
    if (between(&s, 0, 1).is_broken)
        visit(&s, 0, between(&s, 0, 0).piece, 1, between(&s, 1, 1).piece, MOST_STRETCHES);
    return s.count;
}
