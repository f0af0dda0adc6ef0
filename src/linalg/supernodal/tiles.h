/* The factorization's operations on whole tiles. `parts` is 1 if they are real and 2 if complex. */
#ifndef PDW_LINALG_SUPERNODAL_TILES_H
#define PDW_LINALG_SUPERNODAL_TILES_H

#include "base/simd.h"
#include "linalg/supernodal/factor.h"

enum { PDW_TILE_AREA = PDW_TILE * PDW_TILE };

/* left right^T, over their first `width` columns. */
typedef struct {
    const double *left, *right;
    int width;
} pdw_tile_product;

/* Consecutive rows or columns, from one tile to another. */
typedef struct {
    int from, to, count;
} pdw_tile_span;

typedef struct {
    /* The largest real or imaginary part, or NaN if there is one. */
    double (*magnitude)(int parts, const double *tile);

    /* tile -= the sum of the products. */
    void (*subtract)(int parts, const pdw_tile_product *products, int count, double *tile);

    /* The lower triangle of a pivot tile becomes its own L D L^T, with D^-1 on the diagonal. */
    void (*decompose)(int parts, int width, double *pivot);

    /* quotient = tile pivot^-1, by substitution, which is backward stable where a product with the inverse is
     * not. */
    void (*divide)(int parts, int width, const double *pivot, const double *tile, double *quotient);

    /* Adds a rectangle of `from` to `to`. It reads up to PDW_TILE doubles before and after `from`. */
    void (*add)(int parts, pdw_tile_span rows, pdw_tile_span columns, const double *from, double *to);

    void (*transpose)(int parts, const double *tile, double *transposed);

    /* Writes the first `count` doubles of a tile in a format, rounded to multiples of `unit` if it is
     * integer. */
    void (*encode)(pdw_tile_format format, double unit, int count, const double *tile, char *entries);
} pdw_tile_kernels;

PDW_SIMD_DECLARE(pdw_tile_kernels, pdw_tile_operations);

#endif
