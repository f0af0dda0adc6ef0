/* Differentiation along the lines of a batch of elements, in the type PDW_REAL. It is part of kernels.h. */
#ifndef PDW_ACOUSTICS_EXPLICIT_LINES_H
#define PDW_ACOUSTICS_EXPLICIT_LINES_H

#include "acoustics/explicit/packing.h"

#ifndef PDW_REAL
#define PDW_REAL double
#endif

typedef PDW_REAL real;
typedef real lanes __attribute__((vector_size(PDW_LANES * 8), aligned(sizeof(real)), may_alias));
enum { LANES = sizeof(lanes) / sizeof(real), BATCH = PDW_BATCH_BYTES / sizeof(real) };

#define AT(pointer) (*(lanes *)(pointer))
#define UNROLLED _Pragma("GCC unroll 21")

/* As packing.h describes it. */
typedef struct {
    real even[PDW_HALF_POINTS][PDW_HALF_POINTS], odd[PDW_HALF_POINTS][PDW_HALF_POINTS];
} folded;

/* y = D x, D^T x or D^T W D x, with W the weights of a line's points. The last is D^T of the flux that D x
 * makes. */
typedef enum { GRADIENT, DIVERGENCE, STIFFNESS, THROUGH_FLUX, OPERATIONS } operation;

/* With e_j = x_j + x_(n-1-j) and o_j = x_j - x_(n-1-j), y_i = (odd o + even e)_i. At n-1-i a derivative has
 * the opposite of the second term, and the stiffness of the first. The middle point of an odd n counts once
 * in e. With n known, the line stays in registers.
 *
 * What annihilates constants acts on the differences of neighbours, e_j - e_(j-1) and o_j - o_(j+1). That
 * saves a column, and keeps its large entries from cancelling, which in single precision would detune every
 * wave. */
PDW_INLINE void apply_to_line(int n, operation what, const folded *restrict matrix, const lanes *x,
                              lanes *y) {
    const int pairs = n / 2, half = n - pairs, first = what != DIVERGENCE;
    lanes even[PDW_HALF_POINTS], odd[PDW_HALF_POINTS];
    UNROLLED for (int j = 0; j < half; j++) {
        even[j] = x[j];
        if (j < pairs)
            even[j] += x[n - 1 - j];
        odd[j] = x[j] - x[n - 1 - j];
    }
    if (first) {
        UNROLLED for (int j = half - 1; j > 0; j--) even[j] -= (real)(j < pairs ? 1 : 0.5) * even[j - 1];
        UNROLLED for (int j = 0; j < pairs - 1; j++) odd[j] -= odd[j + 1];
    }
    UNROLLED for (int i = 0; i < half; i++) {
        lanes of_odd = matrix->odd[i][0] * odd[0], of_even = {0};
        UNROLLED for (int j = 1; j < pairs; j++) of_odd += matrix->odd[i][j] * odd[j];
        if (first < half)
            of_even = matrix->even[i][first] * even[first];
        UNROLLED for (int j = first + 1; j < half; j++) of_even += matrix->even[i][j] * even[j];
        if (i < pairs) {
            y[i] = of_odd + of_even;
            y[n - 1 - i] = (real)(what == STIFFNESS ? -1 : 1) * (of_odd - of_even);
        } else if (what == STIFFNESS) {
            y[i] = of_even;
        } else {
            y[i] = of_odd;
        }
    }
}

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

/* Turns the gradient along a line, whose first point is at `start`, into the flux. In a layer X' = (gradient
 * - own X) / (1 + lag own), and the gradient gains (other - own) (X + lag X'). */
PDW_INLINE void line_flux(int n, const lines *l, long line, long lane, long start, long along, lanes *y) {
    const pdw_batch_tables *tables = l->tables;
    const real *metric = tables->metric, *weights = l->packing->point_weights;
    if (l->memory) {
        const real *profiles = (const real *)tables->profiles + lane,
                   *own = profiles + 2 * l->direction * n * BATCH;
        const lanes other = AT(profiles + (2 * !l->direction * n + line) * BATCH);
        UNROLLED for (int j = 0; j < n; j++) {
            const lanes damping = AT(own + j * BATCH), memory = AT(l->memory + start + j * along),
                        slope = (y[j] - damping * memory) * AT(own + (n + j) * BATCH);
            AT(l->memory + start + j * along) = memory + l->span * slope;
            y[j] += (other - damping) * (memory + l->span / 2 * slope);
        }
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

// clang-format off
#define EACH_SIZE(X) \
    X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13) X(14) X(15) X(16) X(17) X(18) X(19) X(20) X(21)
// clang-format on
_Static_assert(PDW_MAX_POINTS == 21, "EACH_SIZE lists every number of points");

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
