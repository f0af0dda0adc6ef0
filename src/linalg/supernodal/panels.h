/* A front's panels applied to its vector f. Forward, for each panel k in turn: z_k = D_k^-1 f_k, and
 * f_i -= L_ik f_k. Backward: f_k = z_k - sum_i L_ik^T f_i. With one column a register holds rows of a tile,
 * and with several it holds columns of f. */
#ifndef PDW_LINALG_SUPERNODAL_PANELS_H
#define PDW_LINALG_SUPERNODAL_PANELS_H

#include "linalg/supernodal/lanes.h"

#include <string.h>

/* The processor's own prefetching stops at every page, and keeps too few lines in flight to fill the bus. */
enum { PREFETCH_BYTES = 8192, INTO_SECOND_LEVEL = 2 };

/* Constants where the kernels are inlined, but for `padded` when there are several columns. */
typedef struct {
    int parts;
    bool single;
    size_t padded;
} layout;

/* Doubles in a row of a vector. */
PDW_INLINE size_t row_length(layout form) {
    return form.parts * form.padded;
}

/* Asks for the memory at `distance` from column j of a tile. */
PDW_INLINE void prefetch_column(int parts, pdw_tile_format format, const char *entries, int j, int distance) {
    const int bytes = parts * PDW_TILE * pdw_format_bytes(format);
    UNROLLED
    for (int offset = 0; offset < bytes; offset += 64)
        if ((j * bytes + offset) % 64 == 0)
            __builtin_prefetch(entries + j * bytes + offset + distance, 0, INTO_SECOND_LEVEL);
}

PDW_INLINE numbers tile_column(int parts, pdw_tile_format format, const char *entries, int j, int row) {
    const int index = j * parts * PDW_TILE + row;
    return (numbers){widen(format, entries, index),
                     parts == 2 ? widen(format, entries, index + PDW_TILE) : pdw_splat(0)};
}

/* y += weight * tile x, for one column. Two sums halve the chain of dependent additions. */
PDW_INLINE void add_tile_times(int parts, pdw_tile_format format, const char *entries, int width,
                               double weight, const double *x, double *y) {
    UNROLLED
    for (int row = 0; row < PDW_TILE; row += PDW_LANES) {
        numbers sums[2] = {0};
        UNROLLED
        for (int j = 0; j < PDW_TILE; j++) {
            if (j >= width)
                break;
            if (row == 0)
                prefetch_column(parts, format, entries, j, PREFETCH_BYTES);
            sums[j % 2] = minus_product(parts, sums[j % 2], tile_column(parts, format, entries, j, row),
                                        broadcast(parts, x + j * parts, 1));
        }
        const pdw_lanes re = sums[0].re + sums[1].re, im = sums[0].im + sums[1].im;
        const numbers old = load(parts, y + row * parts, PDW_LANES),
                      change = interleave(parts, (numbers){re, im});
        store(parts, y + row * parts, PDW_LANES,
              (numbers){old.re - weight * change.re, old.im - weight * change.im});
    }
}

/* Adds the lanes of sums[j] to -weight * (tile^T x)_j, for one column. */
PDW_INLINE void subtract_transposed(int parts, pdw_tile_format format, const char *entries, int width,
                                    double weight, const double *x, numbers sums[PDW_TILE]) {
    UNROLLED
    for (int row = 0; row < PDW_TILE; row += PDW_LANES) {
        const numbers loaded = separate(parts, load(parts, x + row * parts, PDW_LANES));
        const numbers rows = {weight * loaded.re, weight * loaded.im};
        UNROLLED
        for (int j = 0; j < PDW_TILE; j++) {
            if (j >= width)
                break;
            if (row == 0)
                prefetch_column(parts, format, entries, j, -PREFETCH_BYTES);
            sums[j] = minus_product(parts, sums[j], tile_column(parts, format, entries, j, row), rows);
        }
    }
}

/* y_j += the sum of the lanes of sums[j]. */
PDW_INLINE void add_lane_sums(int parts, const numbers sums[PDW_TILE], double *y) {
    pdw_lanes folded[2 * PDW_TILE];
    UNROLLED
    for (int k = 0; k < parts * PDW_TILE; k++)
        folded[k] = k % parts ? sums[k / parts].im : sums[k / parts].re;
    UNROLLED
    for (int span = 2; span <= PDW_LANES; span *= 2) {
        UNROLLED
        for (int k = 0; k < parts * PDW_TILE / span; k++)
            folded[k] = EVENS(folded[2 * k], folded[2 * k + 1]) + ODDS(folded[2 * k], folded[2 * k + 1]);
    }
    UNROLLED
    for (int k = 0; k < parts * PDW_TILE / PDW_LANES; k++)
        LANES_AT(y + k * PDW_LANES) += folded[k];
}

/* y += weight * tile x, or weight * tile^T x, for several columns. */
PDW_INLINE void add_tile_product(layout form, pdw_tile_format format, const char *entries, int width,
                                 double weight, bool transposed, const double *x, double *y) {
    const int parts = form.parts, stride = parts * PDW_TILE;
    _Alignas(64) double tile[2 * PDW_TILE * PDW_TILE];
    UNROLLED
    for (int j = 0; j < PDW_TILE; j++) {
        prefetch_column(parts, format, entries, j, transposed ? -PREFETCH_BYTES : PREFETCH_BYTES);
        UNROLLED
        for (int k = j * stride; k < (j + 1) * stride; k += PDW_LANES)
            LANES_AT(tile + k) = j < width ? (pdw_lanes)(-weight * widen(format, entries, k)) : pdw_splat(0);
    }
    const int per_sum = transposed ? stride : 1, per_term = transposed ? 1 : stride;
    for (size_t c = 0; c < form.padded; c += PDW_LANES)
        for (int first = 0; first < (transposed ? width : PDW_TILE); first += SUMS) {
            double *corner = y + first * row_length(form) + c;
            numbers sums[SUMS];
            UNROLLED
            for (int i = 0; i < SUMS; i++)
                sums[i] = load(parts, corner + i * row_length(form), form.padded);
            subtract_terms(parts, sums, transposed ? PDW_TILE : width, x + c, row_length(form), form.padded,
                           tile + first * per_sum, per_sum, per_term);
            UNROLLED
            for (int i = 0; i < SUMS; i++)
                store(parts, corner + i * row_length(form), form.padded, sums[i]);
        }
}

PDW_INLINE void apply_tile(layout form, pdw_tile_format format, const char *entries, int width, double weight,
                           const double *x, double *y) {
    if (form.single)
        add_tile_times(form.parts, format, entries, width, weight, x, y);
    else
        add_tile_product(form, format, entries, width, weight, false, x, y);
}

PDW_INLINE int tile_bytes(layout form, pdw_tile_format format, int width) {
    return width * form.parts * PDW_TILE * pdw_format_bytes(format);
}

PDW_INLINE void forward_panels(layout form, const pdw_front *front, const pdw_front_factor *stored, double *f,
                               double *z) {
    const size_t step = PDW_TILE * row_length(form);
    const pdw_tile_label *label = stored->labels;
    const char *start = stored->entries;
    for (int k = 0; k < pdw_tiles_for(front->pivots); start += stored->panels[k++].bytes) {
        const int width = pdw_panel_width(front, k);
        const char *entries = start;
        UNROLLED
        for (pdw_tile_format format = 0; format < PDW_FORMATS; format++)
            for (int t = 0; t < stored->panels[k].counts[format]; t++, label++) {
                apply_tile(form, format, entries, width, -label->unit, f + k * step, f + label->row * step);
                entries += tile_bytes(form, format, width);
            }
        const double *inverse = stored->inverses + k * form.parts * PDW_TILE * PDW_TILE;
        memset(z + k * step, 0, step * sizeof *z);
        apply_tile(form, PDW_AS_DOUBLE, (const char *)inverse, width, 1, f + k * step, z + k * step);
    }
}

/* Reads the streams from their ends. f starts with z in its pivot rows. */
PDW_INLINE void backward_panels(layout form, const pdw_front *front, const pdw_front_factor *stored,
                                double *f) {
    const size_t step = PDW_TILE * row_length(form);
    const pdw_tile_label *label = stored->labels + stored->label_count;
    const char *start = stored->entries + stored->entry_bytes;
    for (int k = pdw_tiles_for(front->pivots) - 1; k >= 0; k--) {
        const int width = pdw_panel_width(front, k), *counts = stored->panels[k].counts;
        start -= stored->panels[k].bytes;
        const char *entries = start;
        for (pdw_tile_format format = 0; format < PDW_FORMATS; format++)
            entries += (size_t)counts[format] * tile_bytes(form, format, width);
        numbers sums[PDW_TILE] = {0};
        UNROLLED
        for (int format = PDW_FORMATS - 1; format >= 0; format--)
            for (int t = 0; t < counts[format]; t++) {
                entries -= tile_bytes(form, format, width);
                label--;
                if (form.single)
                    subtract_transposed(form.parts, format, entries, width, label->unit,
                                        f + label->row * step, sums);
                else
                    add_tile_product(form, format, entries, width, -label->unit, true, f + label->row * step,
                                     f + k * step);
            }
        if (form.single)
            add_lane_sums(form.parts, sums, f + k * step);
    }
}

#endif
