/* Moves values between the skeleton and the rims of a batch, in the type PDW_REAL. It is part of kernels.h.
 *
 * The nodes inside an edge follow one another in the skeleton, but lie in one lane of a batch. So they move
 * in pieces of 16 bytes, which are transposed in registers. */
#ifndef PDW_ACOUSTICS_EXPLICIT_RIMS_H
#define PDW_ACOUSTICS_EXPLICIT_RIMS_H

#include "acoustics/explicit/lines.h"

#if PDW_LANES > 2
#include <immintrin.h>
#endif

enum { PIECE = 16 / sizeof(real) };

/* join: a register of the pieces at field + nodes[0], nodes[PIECE], ...; part is its inverse. zip: within
 * each piece, a[0], b[0], a[1], ..., or the same from the middle on. */
#if PDW_LANES > 2
#define LOAD_PIECE(k) _mm_loadu_ps((const float *)(field + nodes[(k)*PIECE]))
#define STORE_PIECE(k, piece) _mm_storeu_ps((float *)(field + nodes[(k)*PIECE]), piece)
#if PDW_LANES == 8
#define WIDE(name) _mm512_##name
typedef __m512 floats;
typedef __m512d doubles;

PDW_INLINE lanes join(const real *field, const int *nodes) {
    floats x = _mm512_insertf32x4(_mm512_castps128_ps512(LOAD_PIECE(0)), LOAD_PIECE(1), 1);
    return (lanes)_mm512_insertf32x4(_mm512_insertf32x4(x, LOAD_PIECE(2), 2), LOAD_PIECE(3), 3);
}

PDW_INLINE void part(lanes x, const int *nodes, real *field) {
    STORE_PIECE(0, _mm512_castps512_ps128((floats)x));
    STORE_PIECE(1, _mm512_extractf32x4_ps((floats)x, 1));
    STORE_PIECE(2, _mm512_extractf32x4_ps((floats)x, 2));
    STORE_PIECE(3, _mm512_extractf32x4_ps((floats)x, 3));
}
#else
#define WIDE(name) _mm256_##name
typedef __m256 floats;
typedef __m256d doubles;

PDW_INLINE lanes join(const real *field, const int *nodes) {
    return (lanes)_mm256_set_m128(LOAD_PIECE(1), LOAD_PIECE(0));
}

PDW_INLINE void part(lanes x, const int *nodes, real *field) {
    STORE_PIECE(0, _mm256_castps256_ps128((floats)x));
    STORE_PIECE(1, _mm256_extractf128_ps((floats)x, 1));
}
#endif

PDW_INLINE lanes zip(lanes a, lanes b, bool upper) {
    if (PIECE == 4)
        return (lanes)(upper ? WIDE(unpackhi_ps)((floats)a, (floats)b)
                             : WIDE(unpacklo_ps)((floats)a, (floats)b));
    return (lanes)(upper ? WIDE(unpackhi_pd)((doubles)a, (doubles)b)
                         : WIDE(unpacklo_pd)((doubles)a, (doubles)b));
}
#else
PDW_INLINE lanes join(const real *field, const int *nodes) {
    return AT(field + nodes[0]);
}

PDW_INLINE void part(lanes x, const int *nodes, real *field) {
    AT(field + nodes[0]) = x;
}

PDW_INLINE lanes zip(lanes a, lanes b, bool upper) {
    typedef int words __attribute__((vector_size(16)));
    const words x = (words)a, y = (words)b;
    if (PIECE == 4)
        return (lanes)(upper ? __builtin_shufflevector(x, y, 2, 6, 3, 7)
                             : __builtin_shufflevector(x, y, 0, 4, 1, 5));
    return (lanes)(upper ? __builtin_shufflevector(x, y, 2, 3, 6, 7)
                         : __builtin_shufflevector(x, y, 0, 1, 4, 5));
}
#endif

PDW_INLINE void transpose(lanes x[PIECE]) {
    UNROLLED for (int size = 1; size < PIECE; size *= 2) {
        lanes y[PIECE];
        UNROLLED for (int k = 0; k < PIECE; k++) y[k] = zip(x[k / 2], x[(k + PIECE) / 2], k % 2);
        UNROLLED for (int k = 0; k < PIECE; k++) x[k] = y[k];
    }
}

/* The points inside one side of a batch, in an array [slot][BATCH]. */
typedef struct {
    real *first;
    long stride, count;
} edge;

PDW_INLINE edge edge_of(const pdw_packing *packing, int side, real *slots) {
    const pdw_line *line = &packing->lines[side < 2][side % 2 * packing->space->reference.order];
    return (edge){slots + line->middle * BATCH, line->stride * BATCH, packing->space->reference.order - 1};
}

/* Turns round the lanes whose bits are set. */
static void reverse(edge e, unsigned reversed) {
    typedef __typeof__(_Generic((real)0, float : 0, double : 0LL)) mask
        __attribute__((vector_size(sizeof(lanes))));
    for (int lane = 0; lane < BATCH; lane += LANES) {
        mask bits = {0};
        UNROLLED for (int k = 0; k < LANES; k++) bits[k] = 1 << k;
        const mask turns = (bits & (int)(reversed >> lane)) != 0;
        for (real *a = e.first + lane, *b = a + (e.count - 1) * e.stride; a < b;
             a += e.stride, b -= e.stride) {
            const mask change = ((mask)AT(a) ^ (mask)AT(b)) & turns;
            AT(a) = (lanes)((mask)AT(a) ^ change);
            AT(b) = (lanes)((mask)AT(b) ^ change);
        }
    }
}

/* Single stores are quicker than building vectors, or than gathers. */
PDW_INLINE void load_point(const real *field, const int *nodes, volatile real *point) {
    UNROLLED for (int lane = 0; lane < BATCH; lane++) point[lane] = field[nodes[lane]];
}

/* The last piece of an edge may overlap the one before. */
PDW_INLINE void load_edge(const real *field, const int *nodes, edge e) {
    for (long k = 0; k < e.count && e.count < PIECE; k++)
        load_point(field + k, nodes, e.first + k * e.stride);
    for (long next = 0; next < e.count && e.count >= PIECE; next += PIECE) {
        const long k = next < e.count - PIECE ? next : e.count - PIECE;
        UNROLLED for (int lane = 0; lane < BATCH; lane += LANES) {
            lanes x[PIECE];
            UNROLLED for (int i = 0; i < PIECE; i++) x[i] = join(field + k, nodes + lane + i);
            transpose(x);
            UNROLLED for (int i = 0; i < PIECE; i++) AT(e.first + (k + i) * e.stride + lane) = x[i];
        }
    }
}

PDW_INLINE void store_edge(edge e, const int *nodes, real *field) {
    for (long k = 0; k < e.count && e.count < PIECE; k++)
        UNROLLED for (int lane = 0; lane < BATCH; lane++) field[nodes[lane] + k] =
            e.first[k * e.stride + lane];
    for (long next = 0; next < e.count && e.count >= PIECE; next += PIECE) {
        const long k = next < e.count - PIECE ? next : e.count - PIECE;
        UNROLLED for (int lane = 0; lane < BATCH; lane += LANES) {
            lanes x[PIECE];
            UNROLLED for (int i = 0; i < PIECE; i++) x[i] = AT(e.first + (k + i) * e.stride + lane);
            transpose(x);
            UNROLLED for (int i = 0; i < PIECE; i++) part(x[i], nodes + lane + i, field + k);
        }
    }
}

/* rim[slot][BATCH] = the field there. */
static void load_rim(const pdw_packing *packing, const real *field, int index, real *rim) {
    const pdw_links *links = &packing->links[index];
    for (int k = 0; k < packing->corner_count; k++)
        load_point(field, links->corners[k], rim + packing->corner_slots[k] * BATCH);
    for (int side = 0; side < packing->edge_count; side++) {
        load_edge(field, links->edges[side], edge_of(packing, side, rim));
        if (links->reversed[side])
            reverse(edge_of(packing, side, rim), links->reversed[side]);
    }
}

/* Spoils the rim. */
static void store_rim(const pdw_packing *packing, real *rim, int index, real *forces) {
    const pdw_links *links = &packing->links[index];
    real *corners = forces + pdw_packing_corner_forces(packing, index);
    for (int k = 0; k < packing->corner_count; k++)
        UNROLLED for (int lane = 0; lane < BATCH; lane += LANES) AT(corners + k * BATCH + lane) =
            AT(rim + packing->corner_slots[k] * BATCH + lane);
    for (int side = 0; side < packing->edge_count; side++) {
        if (links->reversed[side])
            reverse(edge_of(packing, side, rim), links->reversed[side]);
        store_edge(edge_of(packing, side, rim), links->edge_forces[side], forces);
    }
}

/* sums = the forces on a block of the skeleton. */
PDW_INLINE void sum_rims(const pdw_packing *packing, const real *forces, int index, real *sums) {
    const pdw_block block = packing->blocks[index];
    const real *one = forces + block.first, *other = one + packing->batching.inner_offset;
    for (int k = 0; k < block.count; k += LANES)
        AT(sums + k) = AT(one + k) + AT(other + k);
    const int *starts = packing->first_vertex + (index - packing->batching.batch_count);
    for (const pdw_vertex *v = packing->vertices + starts[0]; v < packing->vertices + starts[1]; v++)
        sums[v->node] +=
            (forces[v->parts[0]] + forces[v->parts[1]]) + (forces[v->parts[2]] + forces[v->parts[3]]);
}

#endif
