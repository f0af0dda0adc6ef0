/* Products along one line of points, for a register of elements, in the type PDW_REAL. */
#ifndef PDW_ACOUSTICS_EXPLICIT_LINE_H
#define PDW_ACOUSTICS_EXPLICIT_LINE_H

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

/* Advances a layer's X along a line by X' = (gradient - own X) / (1 + lag own). The gradient gains (other -
 * own) (X + lag X'), which makes it X' + other (X + lag X'). `own` is a batch's profiles in this direction.
 */
PDW_INLINE void leap_layer(int n, const real *own, lanes other, real span, real *memory, long along,
                           lanes *gradient) {
    UNROLLED for (int j = 0; j < n; j++) {
        const lanes old = AT(memory + j * along),
                    slope = (gradient[j] - AT(own + j * BATCH) * old) * AT(own + (n + j) * BATCH);
        AT(memory + j * along) = old + span * slope;
        gradient[j] = slope + other * (old + span / 2 * slope);
    }
}

typedef double wide __attribute__((vector_size(LANES * 8), aligned(8), may_alias));
#define WIDENED(pointer) __builtin_convertvector(AT(pointer), wide)

// clang-format off
#define EACH_SIZE(X) \
    X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13) X(14) X(15) X(16) X(17) X(18) X(19) X(20) X(21)
// clang-format on
_Static_assert(PDW_MAX_POINTS == 21, "EACH_SIZE lists every number of points");

#endif
