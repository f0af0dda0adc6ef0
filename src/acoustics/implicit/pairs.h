/* Arithmetic on a register of complex numbers, for the kernels. `cx` is a constant at each call: where it is
 * false the imaginary parts are neither read nor computed, so one text serves real and complex poles. */
#ifndef PDW_ACOUSTICS_IMPLICIT_PAIRS_H
#define PDW_ACOUSTICS_IMPLICIT_PAIRS_H

#include "base/simd.h"

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct __attribute__((may_alias)) {
    pdw_lanes re, im;
} pair;

PDW_INLINE pair spread(double complex z) {
    return (pair){pdw_splat(creal(z)), pdw_splat(cimag(z))};
}

PDW_INLINE void put(bool cx, pair *to, pair value) {
    to->re = value.re;
    if (cx)
        to->im = value.im;
}

PDW_INLINE pair plus(pair a, pair b) {
    return (pair){a.re + b.re, a.im + b.im};
}

PDW_INLINE pair minus(pair a, pair b) {
    return (pair){a.re - b.re, a.im - b.im};
}

PDW_INLINE pair shifted(pair a, pdw_lanes b) {
    return (pair){a.re + b, a.im};
}

PDW_INLINE pair scaled(pair a, pdw_lanes b) {
    return (pair){a.re * b, a.im * b};
}

PDW_INLINE pair times(bool cx, pair a, pair b) {
    return cx ? (pair){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re} : (pair){a.re * b.re, {0}};
}

PDW_INLINE pair reciprocal(bool cx, pair a) {
    return cx ? scaled((pair){a.re, -a.im}, 1 / (a.re * a.re + a.im * a.im)) : (pair){1 / a.re, {0}};
}

/* The k-th entry of an array that the lanes share, or that has one for each. */
PDW_INLINE pdw_lanes entry_at(bool shared, const double *array, ptrdiff_t k) {
    return shared ? pdw_splat(array[k]) : ((const pdw_lanes *)array)[k];
}

/* A real matrix for each lane: entry (i, j) is at (i * row_step + j * column_step) * width. */
typedef struct {
    const double *values;
    int rows, columns;
    ptrdiff_t row_step, column_step;
    int width; /* 1 if the lanes share it */
} matrix;

enum { PREFETCH_AHEAD = 64 }; /* doubles; reaching into the next batch instead is slower than no prefetch */

/* The `count` rows from `first` on, `apart` from each other. */
PDW_INLINE void product_rows(bool cx, bool shared, int count, const matrix *a, int first, int apart,
                             const pair *in, ptrdiff_t in_step, pair *out, ptrdiff_t out_step) {
    const ptrdiff_t width = shared ? 1 : PDW_LANES, row_step = apart * a->row_step * width,
                    column_step = a->column_step * width;
    const double *column = a->values + first * a->row_step * width;
    pair sums[8] = {0};
    for (int j = 0; j < a->columns; j++, column += column_step, in += in_step) {
#pragma GCC unroll 8
        for (int i = 0; i < count; i++) {
            if (!shared && apart > 1)
                __builtin_prefetch(column + i * row_step + PREFETCH_AHEAD);
            sums[i] = plus(sums[i], scaled(*in, entry_at(shared, column + i * row_step, 0)));
        }
    }
#pragma GCC unroll 8
    for (int i = 0; i < count; i++)
        put(cx, out + (first + i * apart) * out_step, sums[i]);
}

/* Rows that lie in one piece are taken far apart, so that the processor sees a few long streams to prefetch.
 */
PDW_INLINE void product_as(bool cx, bool shared, const matrix *a, const pair *in, ptrdiff_t in_step,
                           pair *out, ptrdiff_t out_step) {
    const int block = PDW_LANES == 8 || !cx ? 8 : 4, blocks = a->rows / block;
    const bool streams = !shared && a->column_step == 1;
    for (int k = 0; k < blocks; k++)
        product_rows(cx, shared, block, a, streams ? k : k * block, streams ? blocks : 1, in, in_step, out,
                     out_step);
    int first = blocks * block;
    for (; first + 4 <= a->rows; first += 4)
        product_rows(cx, shared, 4, a, first, 1, in, in_step, out, out_step);
    for (; first + 2 <= a->rows; first += 2)
        product_rows(cx, shared, 2, a, first, 1, in, in_step, out, out_step);
    if (first < a->rows)
        product_rows(cx, shared, 1, a, first, 1, in, in_step, out, out_step);
}

/* out = A in, the vectors' items being the given steps apart. */
static __attribute__((noinline)) void product(bool cx, const matrix *a, const pair *in, ptrdiff_t in_step,
                                              pair *out, ptrdiff_t out_step) {
    if (cx && a->width == 1)
        product_as(true, true, a, in, in_step, out, out_step);
    else if (cx)
        product_as(true, false, a, in, in_step, out, out_step);
    else if (a->width == 1)
        product_as(false, true, a, in, in_step, out, out_step);
    else
        product_as(false, false, a, in, in_step, out, out_step);
}

#endif
