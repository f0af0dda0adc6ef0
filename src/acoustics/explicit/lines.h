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

/* y = D x, D^T x or D^T W D x, with W the weights of a line's points. */
typedef enum { GRADIENT, DIVERGENCE, STIFFNESS, OPERATIONS } operation;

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

/* The lines of an array [point][BATCH] in one direction. */
typedef struct {
    const folded *matrix;
    int count, direction;         /* the second direction adds to `out`, unless it is a gradient */
    const real *scales, *weights; /* the stiffness is multiplied by scales[lane] weights[line] */
    /* Two arrays [inner node][BATCH] that will soon be needed. Memory is fetched while this computes. */
    const real *ahead[2];
} lines;

PDW_INLINE void along_lines(int n, operation what, const lines *given, const real *restrict in,
                            real *restrict out) {
    lines l = *given;
    const long across = l.direction ? BATCH : n * BATCH, along = l.direction ? n * BATCH : BATCH;
    for (long line = 0; line < l.count; line++) {
        if (line < n - 2) {
            UNROLLED for (long j = line * (n - 2), k = 0; k < n - 2; k++) {
                __builtin_prefetch(l.ahead[0] + (j + k) * BATCH);
                __builtin_prefetch(l.ahead[1] + (j + k) * BATCH);
            }
        }
        for (long lane = 0, start = line * across; lane < BATCH; lane += LANES, start += LANES) {
            lanes x[PDW_MAX_POINTS], y[PDW_MAX_POINTS];
            __asm__("" : "+r"(l.matrix)); /* lest its entries be hoisted out of the loop, and spilled */
            UNROLLED for (int j = 0; j < n; j++) x[j] = AT(in + start + j * along);
            apply_to_line(n, what, l.matrix, x, y);
            if (what == STIFFNESS) {
                const lanes scale = AT(l.scales + lane) * l.weights[line];
                UNROLLED for (int j = 0; j < n; j++) y[j] *= scale;
            }
            if (what != GRADIENT && l.direction) {
                UNROLLED for (int j = 0; j < n; j++) y[j] += AT(out + start + j * along);
            }
            UNROLLED for (int j = 0; j < n; j++) AT(out + start + j * along) = y[j];
        }
    }
}

// clang-format off
#define EACH_SIZE(X) \
    X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13) X(14) X(15) X(16) X(17) X(18) X(19) X(20) X(21)
// clang-format on
_Static_assert(PDW_MAX_POINTS == 21, "EACH_SIZE lists every number of points");

#define DEFINE_ONE(what, n)                                                                                  \
    static void what##_##n(const lines *l, const real *in, real *out) {                                      \
        along_lines(n, what, l, in, out);                                                                    \
    }
#define DEFINE(n) DEFINE_ONE(GRADIENT, n) DEFINE_ONE(DIVERGENCE, n) DEFINE_ONE(STIFFNESS, n)
#define LIST(n) [n] = {GRADIENT_##n, DIVERGENCE_##n, STIFFNESS_##n},

EACH_SIZE(DEFINE)

static void (*const ON_LINES[PDW_MAX_POINTS + 1][OPERATIONS])(const lines *, const real *,
                                                              real *) = {EACH_SIZE(LIST)};

#endif
