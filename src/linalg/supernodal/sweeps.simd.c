/* Moving values between x, a front's vector and its children's. */
#include "linalg/supernodal/sweeps.h"

#include "linalg/supernodal/panels.h"

#include <math.h>

typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));

PDW_INLINE int columns_of(layout form, const pdw_factor_sweep *sweep) {
    return form.single ? 1 : sweep->columns;
}

PDW_INLINE double *vector_of(layout form, const pdw_factor_sweep *sweep, const pdw_front *front) {
    return sweep->vectors + front->slot * row_length(form);
}

PDW_INLINE void copy_row(layout form, const double *from, double *to) {
    if (form.single)
        memcpy(to, from, form.parts * sizeof *to);
    else
        for (size_t k = 0; k < row_length(form); k += PDW_LANES)
            LANES_AT(to + k) = LANES_AT(from + k);
}

PDW_INLINE void add_row(layout form, const double *from, double *to) {
    if (!form.single)
        for (size_t k = 0; k < row_length(form); k += PDW_LANES)
            LANES_AT(to + k) += LANES_AT(from + k);
    else if (form.parts == 2)
        *(pair *)to += *(const pair *)from;
    else
        *to += *from;
}

/* to = scale * from for one row, of which one is in x and the other padded. */
PDW_INLINE void scale_row(layout form, int columns, double scale, const double *from, size_t from_part,
                          double *to, size_t to_part) {
    if (form.single && form.parts == 2) {
        *(pair *)to = scale * *(const pair *)from;
        return;
    }
    for (int part = 0; part < form.parts; part++, from += from_part, to += to_part) {
        int c = 0;
        for (; c + PDW_LANES <= columns; c += PDW_LANES)
            LANES_AT(to + c) = scale * LANES_AT(from + c);
        for (; c < columns; c++)
            to[c] = scale * from[c];
    }
}

PDW_INLINE bool is_negligible(layout form, const pdw_factor_sweep *sweep, const double *f, int rows) {
    for (int k = 0; k < rows * form.parts; k++)
        for (int c = 0; c < columns_of(form, sweep); c++)
            if (!(fabs(f[k * form.padded + c]) <= sweep->floors[c]))
                return false;
    return true;
}

PDW_INLINE void forward_front(layout form, const pdw_factor_sweep *sweep, int index, const double *x) {
    const pdw_tiled_factor *factor = sweep->factor;
    const pdw_front *fronts = factor->tree->fronts, *front = &fronts[index];
    const size_t length = row_length(form), columns = columns_of(form, sweep);
    const int *unknowns = factor->tree->unknowns + front->first_pivot, twin = factor->twins[index];
    double *f = vector_of(form, sweep, front);
    memset(f, 0, (size_t)pdw_front_tiles(front) * PDW_TILE * length * sizeof *f);
    for (int i = 0; i < front->pivots; i++)
        scale_row(form, columns, factor->scales[unknowns[i]], x + unknowns[i] * columns * form.parts, columns,
                  f + i * length, form.padded);
    bool quiet = is_negligible(form, sweep, f, front->pivots);
    for (int c = 0; c < 2 && front->children[c] >= 0; c++) {
        if (sweep->quiet[front->children[c]])
            continue;
        quiet = false;
        const pdw_front *child = &fronts[front->children[c]];
        const double *border = vector_of(form, sweep, child) + pdw_border_start(child) * length;
        const int *map = fronts[twin].maps[c], count = child->border;
        for (int i = 0; i < count; i++)
            add_row(form, border + i * length, f + map[i] * length);
    }
    sweep->quiet[index] = quiet;
    if (!quiet)
        forward_panels(form, front, &factor->fronts[twin], f, sweep->middle + front->first_pivot * length);
}

/* Copies the front's border from its parent's vector; returns whether the front stays quiet. */
PDW_INLINE bool fetch_border(layout form, const pdw_factor_sweep *sweep, int index) {
    const pdw_front_tree *tree = sweep->factor->tree;
    const pdw_front *front = &tree->fronts[index];
    const int parent = tree->parents[index], count = front->border;
    if (parent < 0 || sweep->quiet[parent])
        return sweep->quiet[index];
    const size_t length = row_length(form);
    const int *map =
        tree->fronts[sweep->factor->twins[parent]].maps[tree->fronts[parent].children[1] == index];
    const double *above = vector_of(form, sweep, &tree->fronts[parent]);
    double *border = vector_of(form, sweep, front) + pdw_border_start(front) * length;
    if (count % PDW_TILE)
        memset(border + (count - count % PDW_TILE) * length, 0, PDW_TILE * length * sizeof *border);
    for (int i = 0; i < count; i++)
        copy_row(form, above + map[i] * length, border + i * length);
    return sweep->quiet[index] && is_negligible(form, sweep, border, count);
}

PDW_INLINE void backward_front(layout form, const pdw_factor_sweep *sweep, int index, double *x) {
    const pdw_tiled_factor *factor = sweep->factor;
    const pdw_front *front = &factor->tree->fronts[index];
    const size_t length = row_length(form), columns = columns_of(form, sweep);
    const int *unknowns = factor->tree->unknowns + front->first_pivot;
    double *f = vector_of(form, sweep, front);
    if (sweep->quiet[index])
        memset(f, 0, pdw_border_start(front) * length * sizeof *f);
    else
        memcpy(f, sweep->middle + front->first_pivot * length, pdw_border_start(front) * length * sizeof *f);
    sweep->quiet[index] = fetch_border(form, sweep, index);
    if (!sweep->quiet[index])
        backward_panels(form, front, &factor->fronts[factor->twins[index]], f);
    for (int i = 0; i < front->pivots; i++)
        scale_row(form, columns, factor->scales[unknowns[i]], f + i * length, form.padded,
                  x + unknowns[i] * columns * form.parts, columns);
}

PDW_INLINE void prefetch_bytes(const void *start, size_t bytes) {
    for (size_t offset = 0; offset < bytes; offset += 64)
        __builtin_prefetch((const char *)start + offset, 0, INTO_SECOND_LEVEL);
}

/* Asks for what a front will read apart from its entries, which lies in too many places for the processor to
 * foresee. A twin finds most of it in cache. */
PDW_INLINE void prefetch_front(layout form, const pdw_factor_sweep *sweep, int index, const double *x) {
    const pdw_tiled_factor *factor = sweep->factor;
    if (factor->twins[index] != index)
        return;
    const pdw_front *front = &factor->tree->fronts[index];
    const size_t length = (size_t)form.parts * columns_of(form, sweep);
    const int *unknowns = factor->tree->unknowns + front->first_pivot;
    for (int i = 0; i < front->pivots; i += form.single ? 4 : 1) {
        prefetch_bytes(x + unknowns[i] * length, length * sizeof *x);
        prefetch_bytes(factor->scales + unknowns[i], 1);
    }
    prefetch_bytes(sweep->middle + front->first_pivot * row_length(form),
                   pdw_border_start(front) * row_length(form) * sizeof *x);

    prefetch_bytes(factor->fronts[index].labels, factor->fronts[index].label_count * sizeof(pdw_tile_label));
    for (int c = 0; c < 2 && front->children[c] >= 0; c++)
        prefetch_bytes(front->maps[c], factor->tree->fronts[front->children[c]].border * sizeof(int));
}

PDW_INLINE void forward_task(layout form, const pdw_factor_sweep *sweep, pdw_task task, const double *x) {
    for (int index = task.first; index <= task.last; index++) {
        if (index < task.last)
            prefetch_front(form, sweep, index + 1, x);
        forward_front(form, sweep, index, x);
    }
}

PDW_INLINE void backward_task(layout form, const pdw_factor_sweep *sweep, pdw_task task, double *x) {
    for (int index = task.last; index >= task.first; index--) {
        if (index > task.first)
            prefetch_front(form, sweep, index - 1, x);
        backward_front(form, sweep, index, x);
    }
}

PDW_INLINE void measure_range(layout form, const pdw_factor_sweep *sweep, const double *x, int begin, int end,
                              double *largest) {
    const size_t columns = columns_of(form, sweep);
    for (size_t i = begin; i < (size_t)end; i++)
        for (int part = 0; part < form.parts; part++) {
            const double *row = x + (i * form.parts + part) * columns, scale = sweep->factor->scales[i];
            size_t c = 0;
            for (; c + PDW_LANES <= columns; c += PDW_LANES)
                LANES_AT(largest + c) =
                    (pdw_lanes)larger_bits((lane_bits)LANES_AT(largest + c), scale * LANES_AT(row + c));
            for (; c < columns; c++)
                if (__builtin_expect(scale * fabs(row[c]) > largest[c], 0))
                    largest[c] = scale * fabs(row[c]);
        }
}

/* Calls an inline function with the layout as constant as it can be. */
#define WITH_LAYOUT(function, sweep, ...)                                                                    \
    do {                                                                                                     \
        if ((sweep)->columns == 1 && (sweep)->factor->parts == 2)                                            \
            function((layout){2, true, 1}, sweep, __VA_ARGS__);                                              \
        else if ((sweep)->columns == 1)                                                                      \
            function((layout){1, true, 1}, sweep, __VA_ARGS__);                                              \
        else if ((sweep)->factor->parts == 2)                                                                \
            function((layout){2, false, (sweep)->padded}, sweep, __VA_ARGS__);                               \
        else                                                                                                 \
            function((layout){1, false, (sweep)->padded}, sweep, __VA_ARGS__);                               \
    } while (0)

static void measure(const pdw_factor_sweep *sweep, const double *x, int begin, int end, double *largest) {
    WITH_LAYOUT(measure_range, sweep, x, begin, end, largest);
}

static void forward(const pdw_factor_sweep *sweep, pdw_task task, const double *x) {
    WITH_LAYOUT(forward_task, sweep, task, x);
}

static void backward(const pdw_factor_sweep *sweep, pdw_task task, double *x) {
    WITH_LAYOUT(backward_task, sweep, task, x);
}

const pdw_factor_sweep_kernels PDW_SIMD_NAME(pdw_factor_sweeps) = {PDW_LANES, measure, forward, backward};
