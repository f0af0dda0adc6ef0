/* Differentiation along the lines of a batch of elements, in the type PDW_REAL. It is part of kernels.h. */
#ifndef PDW_ACOUSTICS_EXPLICIT_LINES_H
#define PDW_ACOUSTICS_EXPLICIT_LINES_H

#include "acoustics/explicit/line.h"

/* The lines of a batch in one direction. Fields and forces are [slot][BATCH], with the field's inner slots
 * apart from its rim; gradients and fluxes are [point][BATCH]. */
typedef struct {
    const pdw_packing *packing;
    const pdw_batch_tables *tables;
    int direction; /* the second adds to `out`, unless it is a gradient */
    const real *in, *inner;
    real *out;
    real *memory, span; /* if not NULL, this direction's X, which leaps by the span */
    real *across; /* if the metric is skew: the gradient along eta, which lines along xi turn into its flux */
    /* Arrays [inner node][BATCH] that will soon be needed. Memory is fetched while this computes. */
    const real *ahead[3];
} lines;

/* Turns the gradient along a line, whose first point is at `start`, into the flux. */
PDW_INLINE void line_flux(int n, const lines *l, long line, long lane, long start, long along, lanes *y) {
    const pdw_batch_tables *tables = l->tables;
    const real *metric = tables->metric, *weights = l->packing->point_weights;
    if (l->memory) {
        const real *profiles = (const real *)tables->profiles + lane,
                   *own = profiles + 2 * l->direction * n * BATCH;
        leap_layer(n, own, AT(profiles + (2 * !l->direction * n + line) * BATCH), l->span, l->memory + start,
                   along, y);
    }
    if (tables->shape == PDW_METRIC_EVEN) {
        const lanes scale = AT(metric + l->direction * BATCH + lane);
        UNROLLED for (int j = 0; j < n; j++) y[j] *= scale * weights[line * n + j];
    } else if (!l->direction && l->across) {
        UNROLLED for (int j = 0; j < n; j++) {
            const long at = start + j * along;
            const lanes other = AT(l->across + at), cross = AT(metric + 2 * n * n * BATCH + at);
            AT(l->across + at) = AT(metric + n * n * BATCH + at) * other + cross * y[j];
            y[j] = AT(metric + at) * y[j] + cross * other;
        }
    } else {
        UNROLLED for (int j = 0; j < n; j++) y[j] *=
            AT(metric + l->direction * n * n * BATCH + start + j * along);
    }
}

PDW_INLINE long slot_at(int n, pdw_line line, int j) {
    return (j == 0 ? line.first : j == n - 1 ? line.last : line.middle + (long)(j - 1) * line.stride) * BATCH;
}

PDW_INLINE void along_lines(int n, operation what, int direction, const lines *given) {
    lines l = *given;
    l.direction = direction;
    const pdw_packing *packing = l.packing;
    const pdw_reference *reference = &packing->space->reference;
    const folded *matrix = packing->matrices[what == THROUGH_FLUX ? GRADIENT : what],
                 *second = packing->matrices[DIVERGENCE];
    const real *scales = (const real *)l.tables->metric + direction * BATCH, *weights = packing->line_weights;
    const long across = direction ? BATCH : n * BATCH, along = direction ? n * BATCH : BATCH,
               count = reference->dimension == 2 ? n : 1, rim = reference->rim;
    for (long line = 0; line < count; line++) {
        if (line < n - 2) {
            UNROLLED for (long j = line * (n - 2), k = 0; k < n - 2; k++) {
                __builtin_prefetch(l.ahead[0] + (j + k) * BATCH);
                if (!direction || what == THROUGH_FLUX)
                    __builtin_prefetch(l.ahead[1] + (j + k) * BATCH);
                if (what == THROUGH_FLUX)
                    __builtin_prefetch(l.ahead[2] + (j + k) * BATCH);
            }
        }
        pdw_line slots = packing->lines[direction][line];
        slots.stride = direction ? slots.stride : 1;
        const real *middle = slots.middle < rim ? l.in : l.inner - rim * BATCH;
        for (long lane = 0, start = line * across; lane < BATCH; lane += LANES, start += LANES) {
            lanes x[PDW_MAX_POINTS], y[PDW_MAX_POINTS];
            __asm__("" : "+r"(matrix), "+r"(second)); /* lest their entries be hoisted, and spilled */
            UNROLLED for (int j = 0; j < n; j++) x[j] =
                what == DIVERGENCE ? AT(l.in + start + j * along)
                                   : AT((j == 0 || j == n - 1 ? l.in : middle) + slot_at(n, slots, j) + lane);
            if (what == THROUGH_FLUX) {
                apply_to_line(n, GRADIENT, matrix, x, x);
                line_flux(n, &l, line, lane, start, along, x);
                apply_to_line(n, DIVERGENCE, second, x, y);
            } else {
                apply_to_line(n, what, matrix, x, y);
            }
            const lanes scale = what == STIFFNESS ? AT(scales + lane) * weights[line] : (lanes){0} + 1;
            UNROLLED for (int j = 0; j < n; j++) {
                real *out = l.out + (what == GRADIENT ? start + j * along : slot_at(n, slots, j) + lane);
                AT(out) = what != GRADIENT && direction ? AT(out) + scale * y[j] : scale * y[j];
            }
        }
    }
}

/* The kernels that matter most are compiled for each direction. All of them would take minutes. */
PDW_INLINE void along_lines_of_size(int n, operation what, const lines *l) {
    if (PDW_LANES == 2 || n > 13 || what == GRADIENT || what == DIVERGENCE)
        along_lines(n, what, l->direction, l);
    else if (l->direction)
        along_lines(n, what, 1, l);
    else
        along_lines(n, what, 0, l);
}

#define DEFINE_ONE(what, n)                                                                                  \
    static void what##_##n(const lines *l) {                                                                 \
        along_lines_of_size(n, what, l);                                                                     \
    }
#define DEFINE(n)                                                                                            \
    DEFINE_ONE(GRADIENT, n) DEFINE_ONE(DIVERGENCE, n) DEFINE_ONE(STIFFNESS, n) DEFINE_ONE(THROUGH_FLUX, n)
#define LIST(n) [n] = {GRADIENT_##n, DIVERGENCE_##n, STIFFNESS_##n, THROUGH_FLUX_##n},

EACH_SIZE(DEFINE)

static void (*const ON_LINES[PDW_MAX_POINTS + 1][OPERATIONS])(const lines *) = {EACH_SIZE(LIST)};

#endif
