#include "acoustics/explicit/derivative.h"

#define UNROLLED _Pragma("GCC unroll 11")

PDW_INLINE void put(bool add, pdw_lanes value, double *out) {
    if (add)
        value += *(pdw_lanes *)out;
    *(pdw_lanes *)out = value;
}

/* With e_j = x_j + x_(n-1-j) and o_j = x_j - x_(n-1-j), (D x)_i = (odd o + even e)_i and (D x)_(n-1-i) = (odd
 * o - even e)_i. The middle point of an odd n counts once in e. With n known, the line stays in registers. */
PDW_INLINE void apply_to_line(int n, const pdw_folded_matrix *restrict matrix, long distance, bool add,
                              const double *restrict in, double *restrict out) {
    const int pairs = n / 2, half = n - pairs;
    pdw_lanes even[PDW_HALF_POINTS], odd[PDW_HALF_POINTS];
    UNROLLED for (int j = 0; j < half; j++) {
        const pdw_lanes near = *(const pdw_lanes *)(in + j * distance),
                        far = *(const pdw_lanes *)(in + (n - 1 - j) * distance);
        even[j] = near;
        if (j < pairs)
            even[j] += far;
        odd[j] = near - far;
    }
    UNROLLED for (int i = 0; i < half; i++) {
        pdw_lanes of_even = matrix->even[i][0] * even[0], of_odd = matrix->odd[i][0] * odd[0];
        UNROLLED for (int j = 1; j < half; j++) of_even += matrix->even[i][j] * even[j];
        UNROLLED for (int j = 1; j < pairs; j++) of_odd += matrix->odd[i][j] * odd[j];
        if (i < pairs) {
            put(add, of_odd + of_even, out + i * distance);
            put(add, of_odd - of_even, out + (n - 1 - i) * distance);
        } else {
            put(add, of_odd, out + i * distance);
        }
    }
}

PDW_INLINE void apply(int n, const pdw_folded_matrix *matrix, pdw_lines lines, bool add, const double *in,
                      double *out) {
    for (long line = 0; line < lines.count; line++)
        for (long lane = 0; lane < PDW_BATCH; lane += PDW_LANES) {
            const long start = line * lines.line_distance + lane;
            apply_to_line(n, matrix, lines.point_distance, add, in + start, out + start);
        }
}

// clang-format off
#define EACH_SIZE(X) \
    X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13) X(14) X(15) X(16) X(17) X(18) X(19) X(20) X(21)
// clang-format on
_Static_assert(PDW_MAX_POINTS == 21, "EACH_SIZE lists every number of points");

#define DEFINE(n)                                                                                            \
    static void apply_##n(const pdw_folded_matrix *matrix, pdw_lines lines, bool add, const double *in,      \
                          double *out) {                                                                     \
        apply(n, matrix, lines, add, in, out);                                                               \
    }
#define LIST(n) [n] = apply_##n,

EACH_SIZE(DEFINE)

const pdw_derivative_kernels PDW_SIMD_NAME(pdw_derivatives) = {{EACH_SIZE(LIST)}};
