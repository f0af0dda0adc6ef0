/* Register arithmetic for the *.simd.c files. Each function is written once for real and complex numbers:
 * `parts` is a constant wherever it is inlined, so the real version has no imaginary half. */
#ifndef PDW_LINALG_SUPERNODAL_LANES_H
#define PDW_LINALG_SUPERNODAL_LANES_H

#include "base/simd.h"
#include "linalg/supernodal/factor.h"

#if PDW_LANES > 2
#include <immintrin.h>
#endif

/* Unrolled loops keep their arrays in registers; under the sanitizers they would only take minutes to
 * compile. */
#ifdef __SANITIZE_ADDRESS__
#define UNROLLED
#else
#define UNROLLED _Pragma("GCC unroll 16")
#endif

/* Calls an inline function whose first parameter is `parts`. */
#define WITH_PARTS(parts, function, ...) ((parts) == 2 ? function(2, __VA_ARGS__) : function(1, __VA_ARGS__))

#define LANES_AT(pointer) (*(pdw_lanes *)(pointer))

typedef struct {
    pdw_lanes re, im;
} numbers;

typedef int64_t lane_bits __attribute__((vector_size(PDW_LANES * 8), aligned(8), may_alias));

PDW_INLINE numbers load(int parts, const double *at, size_t to_imaginary) {
    return (numbers){LANES_AT(at), parts == 2 ? LANES_AT(at + to_imaginary) : pdw_splat(0)};
}

PDW_INLINE void store(int parts, double *at, size_t to_imaginary, numbers value) {
    LANES_AT(at) = value.re;
    if (parts == 2)
        LANES_AT(at + to_imaginary) = value.im;
}

PDW_INLINE numbers broadcast(int parts, const double *at, size_t to_imaginary) {
    return (numbers){pdw_splat(at[0]), pdw_splat(parts == 2 ? at[to_imaginary] : 0)};
}

/* c - a b */
PDW_INLINE numbers minus_product(int parts, numbers c, numbers a, numbers b) {
    if (parts == 1)
        return (numbers){c.re - a.re * b.re, c.im};
    return (numbers){c.re - a.re * b.re + a.im * b.im, c.im - a.re * b.im - a.im * b.re};
}

PDW_INLINE numbers product(int parts, numbers a, numbers b) {
    if (parts == 1)
        return (numbers){a.re * b.re, a.im};
    return (numbers){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* Sums that fit in the registers at once. */
enum { SUMS = PDW_LANES == 8 ? 8 : 4 };

/* sums[i] -= sum_(k < count) vectors[k * stride] * scalars[i * per_sum + k * per_term], with scalars in a
 * tile. This is the inner loop of every matrix product. */
PDW_INLINE void subtract_terms(int parts, numbers sums[SUMS], int count, const double *vectors, size_t stride,
                               size_t to_imaginary, const double *scalars, int per_sum, int per_term) {
    for (int k = 0; k < count; k++) {
        const numbers vector = load(parts, vectors + k * stride, to_imaginary);
        UNROLLED
        for (int i = 0; i < SUMS; i++)
            sums[i] = minus_product(parts, sums[i], vector,
                                    broadcast(parts, scalars + i * per_sum + k * per_term, PDW_TILE));
    }
}

typedef int32_t int32_lanes __attribute__((vector_size(PDW_LANES * 4), aligned(4), may_alias));
typedef int16_t int16_lanes __attribute__((vector_size(PDW_LANES * 2), aligned(2), may_alias));

/* Entries `index` on of a stored tile, in its units. Without the intrinsics GCC converts half a register at a
 * time. */
PDW_INLINE pdw_lanes widen(pdw_tile_format format, const char *entries, int index) {
    const void *at = entries + index * pdw_format_bytes(format);
    if (format == PDW_AS_DOUBLE)
        return LANES_AT(at);
#if PDW_LANES == 8
    return _mm512_cvtepi32_pd(format == PDW_AS_INT32 ? _mm256_loadu_si256(at)
                                                     : _mm256_cvtepi16_epi32(_mm_loadu_si128(at)));
#elif PDW_LANES == 4
    return _mm256_cvtepi32_pd(format == PDW_AS_INT32 ? _mm_loadu_si128(at)
                                                     : _mm_cvtepi16_epi32(_mm_loadl_epi64(at)));
#else
    return format == PDW_AS_INT32 ? __builtin_convertvector(*(const int32_lanes *)at, pdw_lanes)
                                  : __builtin_convertvector(*(const int16_lanes *)at, pdw_lanes);
#endif
}

/* The larger of |value| and `largest`, as bits: these order as the magnitudes do, with NaN above all. */
PDW_INLINE lane_bits larger_bits(lane_bits largest, pdw_lanes value) {
    const lane_bits bits = (lane_bits)value & INT64_MAX;
#if PDW_LANES == 8
    return (lane_bits)_mm512_max_epi64((__m512i)bits, (__m512i)largest);
#else
    const lane_bits greater = bits > largest;
    return (bits & greater) | (largest & ~greater);
#endif
}

/* Lanes of a followed by b: the even ones, the odd ones, and the two halves of their interleaving. */
#if PDW_LANES == 8
#define EVENS(a, b) __builtin_shufflevector(a, b, 0, 2, 4, 6, 8, 10, 12, 14)
#define ODDS(a, b) __builtin_shufflevector(a, b, 1, 3, 5, 7, 9, 11, 13, 15)
#define ZIP_LOW(a, b) __builtin_shufflevector(a, b, 0, 8, 1, 9, 2, 10, 3, 11)
#define ZIP_HIGH(a, b) __builtin_shufflevector(a, b, 4, 12, 5, 13, 6, 14, 7, 15)
#elif PDW_LANES == 4
#define EVENS(a, b) __builtin_shufflevector(a, b, 0, 2, 4, 6)
#define ODDS(a, b) __builtin_shufflevector(a, b, 1, 3, 5, 7)
#define ZIP_LOW(a, b) __builtin_shufflevector(a, b, 0, 4, 1, 5)
#define ZIP_HIGH(a, b) __builtin_shufflevector(a, b, 2, 6, 3, 7)
#else
#define EVENS(a, b) __builtin_shufflevector(a, b, 0, 2)
#define ODDS(a, b) __builtin_shufflevector(a, b, 1, 3)
#define ZIP_LOW EVENS
#define ZIP_HIGH ODDS
#endif

/* Between a register of each part, and two registers of (real, imaginary) pairs. */
PDW_INLINE numbers interleave(int parts, numbers a) {
    return parts == 2 ? (numbers){ZIP_LOW(a.re, a.im), ZIP_HIGH(a.re, a.im)} : a;
}

PDW_INLINE numbers separate(int parts, numbers a) {
    return parts == 2 ? (numbers){EVENS(a.re, a.im), ODDS(a.re, a.im)} : a;
}

#endif
