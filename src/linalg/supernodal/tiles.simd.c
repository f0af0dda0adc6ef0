#include "linalg/supernodal/tiles.h"

#include "linalg/supernodal/lanes.h"

#include <string.h>

PDW_INLINE double magnitude_of(int parts, const double *tile) {
    lane_bits largest = {0};
    UNROLLED
    for (int k = 0; k < parts * PDW_TILE_AREA; k += PDW_LANES)
        largest = larger_bits(largest, LANES_AT(tile + k));
    UNROLLED
    for (int lanes = PDW_LANES; lanes > 1; lanes /= 2)
        largest = larger_bits(EVENS(largest, largest), (pdw_lanes)ODDS(largest, largest));
    return ((pdw_lanes)largest)[0];
}

static double magnitude(int parts, const double *tile) {
    return WITH_PARTS(parts, magnitude_of, tile);
}

PDW_INLINE void subtract_products(int parts, const pdw_tile_product *products, int count, double *tile) {
    const int stride = parts * PDW_TILE;
    for (int column = 0; column < PDW_TILE; column += SUMS)
        for (int row = 0; row < PDW_TILE; row += PDW_LANES) {
            double *corner = tile + column * stride + row;
            numbers sums[SUMS];
            UNROLLED
            for (int j = 0; j < SUMS; j++)
                sums[j] = load(parts, corner + j * stride, PDW_TILE);
            for (const pdw_tile_product *p = products; p < products + count; p++)
                subtract_terms(parts, sums, p->width, p->left + row, stride, PDW_TILE, p->right + column, 1,
                               stride);
            UNROLLED
            for (int j = 0; j < SUMS; j++)
                store(parts, corner + j * stride, PDW_TILE, sums[j]);
        }
}

static void subtract(int parts, const pdw_tile_product *products, int count, double *tile) {
    WITH_PARTS(parts, subtract_products, products, count, tile);
}

/* Works on whole columns, so it leaves meaningless numbers above the diagonal. Columns past `width` become 0.
 */
PDW_INLINE void decompose_pivot(int parts, int width, double *pivot) {
    const int stride = parts * PDW_TILE;
    for (int k = 0; k < width; k++) {
        double *column = pivot + k * stride, before[2 * PDW_TILE];
        memcpy(before, column, stride * sizeof *column);
        const double re = column[k], im = parts == 2 ? column[PDW_TILE + k] : 0;
        const double inverse[2] = {parts == 2 ? re / (re * re + im * im) : 1 / re, -im / (re * re + im * im)};
        for (int row = 0; row < PDW_TILE; row += PDW_LANES) {
            const numbers l =
                product(parts, load(parts, before + row, PDW_TILE), broadcast(parts, inverse, 1));
            store(parts, column + row, PDW_TILE, l);
            for (int j = k + 1; j < width; j++) {
                double *later = pivot + j * stride + row;
                store(parts, later, PDW_TILE,
                      minus_product(parts, load(parts, later, PDW_TILE), l,
                                    broadcast(parts, before + j, PDW_TILE)));
            }
        }
        for (int part = 0; part < parts; part++)
            column[part * PDW_TILE + k] = inverse[part];
    }
    memset(pivot + width * stride, 0, (size_t)(PDW_TILE - width) * stride * sizeof *pivot);
}

static void decompose(int parts, int width, double *pivot) {
    WITH_PARTS(parts, decompose_pivot, width, pivot);
}

/* quotient = tile (L D L^T)^-1 by rows: forward through L^T, then backward through D and L. */
PDW_INLINE void divide_by_pivot(int parts, int width, const double *pivot, const double *tile,
                                double *quotient) {
    const int stride = parts * PDW_TILE;
    for (int row = 0; row < PDW_TILE; row += PDW_LANES) {
        numbers q[PDW_TILE];
        UNROLLED
        for (int j = 0; j < PDW_TILE; j++) {
            q[j] = (numbers){0};
            if (j >= width)
                continue;
            q[j] = load(parts, tile + j * stride + row, PDW_TILE);
            UNROLLED
            for (int k = 0; k < j; k++)
                q[j] = minus_product(parts, q[j], q[k], broadcast(parts, pivot + k * stride + j, PDW_TILE));
        }
        __asm__("" : "+r"(pivot)); /* or the compiler spills all of L's broadcasts, to use them again */
        UNROLLED
        for (int j = PDW_TILE - 1; j >= 0; j--) {
            if (j < width) {
                q[j] = product(parts, q[j], broadcast(parts, pivot + j * stride + j, PDW_TILE));
                UNROLLED
                for (int k = PDW_TILE - 1; k > j; k--)
                    q[j] =
                        minus_product(parts, q[j], q[k], broadcast(parts, pivot + j * stride + k, PDW_TILE));
            }
            store(parts, quotient + j * stride + row, PDW_TILE, q[j]);
        }
    }
}

static void divide(int parts, int width, const double *pivot, const double *tile, double *quotient) {
    WITH_PARTS(parts, divide_by_pivot, width, pivot, tile, quotient);
}

/* Reading `steps` at an offset gives the mask of the lanes from some row on; two of those mask the span. */
static void add(int parts, pdw_tile_span rows, pdw_tile_span columns, const double *from, double *to) {
    static const int64_t steps[2 * PDW_TILE] = {0, 0, 0, 0, 0, 0, 0, 0, -1, -1, -1, -1, -1, -1, -1, -1};
    from += columns.from * parts * PDW_TILE + rows.from - rows.to;
    to += columns.to * parts * PDW_TILE;
    for (int row = 0; row < PDW_TILE; row += PDW_LANES) {
        const int64_t *step = steps + PDW_TILE + row - rows.to;
        const lane_bits inside = *(const lane_bits *)step & ~*(const lane_bits *)(step - rows.count);
        for (int k = row; k < columns.count * parts * PDW_TILE; k += PDW_TILE)
            LANES_AT(to + k) += (pdw_lanes)((lane_bits)LANES_AT(from + k) & inside);
    }
}

/* Each round of interleaving moves one bit of an entry's column number into its row number. */
static void transpose(int parts, const double *tile, double *transposed) {
    enum { COUNT = PDW_TILE_AREA / PDW_LANES, PER_COLUMN = PDW_TILE / PDW_LANES };
    for (int part = 0; part < parts; part++) {
        pdw_lanes rounds[4][COUNT];
        UNROLLED
        for (int k = 0; k < COUNT; k++)
            rounds[0][k] =
                LANES_AT(tile + (k / PER_COLUMN * parts + part) * PDW_TILE + k % PER_COLUMN * PDW_LANES);
        UNROLLED
        for (int r = 0; r < 3; r++) {
            UNROLLED
            for (int k = 0; k < COUNT / 2; k++) {
                rounds[r + 1][2 * k] = ZIP_LOW(rounds[r][k], rounds[r][k + COUNT / 2]);
                rounds[r + 1][2 * k + 1] = ZIP_HIGH(rounds[r][k], rounds[r][k + COUNT / 2]);
            }
        }
        UNROLLED
        for (int k = 0; k < COUNT; k++)
            LANES_AT(transposed + (k / PER_COLUMN * parts + part) * PDW_TILE + k % PER_COLUMN * PDW_LANES) =
                rounds[3][k];
    }
}

static void encode(pdw_tile_format format, double unit, int count, const double *tile, char *entries) {
    if (format == PDW_AS_DOUBLE) {
        memcpy(entries, tile, count * sizeof *tile);
        return;
    }
    const double per_unit = 1 / unit;
    for (int k = 0; k < count; k += PDW_LANES) {
        /* Adding 1.5 * 2^52 leaves the nearest integer in the low bits. */
        const lane_bits rounded = (lane_bits)(LANES_AT(tile + k) * per_unit + 0x1.8p52);
        if (format == PDW_AS_INT32)
            *(int32_lanes *)(entries + 4 * k) = __builtin_convertvector(rounded, int32_lanes);
        else
            *(int16_lanes *)(entries + 2 * k) = __builtin_convertvector(rounded, int16_lanes);
    }
}

const pdw_tile_kernels PDW_SIMD_NAME(pdw_tile_operations) = {magnitude, subtract,  decompose, divide,
                                                             add,       transpose, encode};
