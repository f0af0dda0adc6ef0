/* Packs and unpacks the fields of fields.h, in the type PDW_REAL. It is part of products.h. */
#ifndef PDW_GRADIENT_ROUNDING_H
#define PDW_GRADIENT_ROUNDING_H

#include "base/machine.h"
#include "gradient/fields.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#ifndef PDW_REAL
#define PDW_REAL double
#endif

typedef PDW_REAL real;
typedef __typeof__(_Generic((real)0, float : (uint32_t)0, double : (uint64_t)0)) word;
typedef real lanes __attribute__((vector_size(PDW_LANES * 8), aligned(1), may_alias));
typedef word words __attribute__((vector_size(PDW_LANES * 8), aligned(1), may_alias));
typedef real aligned_lanes __attribute__((vector_size(PDW_LANES * 8), may_alias));
typedef aligned_lanes element_values[PDW_MAX_ELEMENT_NODES];

enum {
    LANES = sizeof(lanes) / sizeof(real),
    BITS = 8 * sizeof(real),
    FRACTION_BITS = (BITS == 32 ? FLT_MANT_DIG : DBL_MANT_DIG) - 1,
    NODES_FOR_THREADS = 32768 /* fewer take no longer than waking a thread */
};

/* Rounding changes an element's values by this many times the sampling's level, relative to their own size,
 * and their gradient by the factor more. That is noise, which the sums average. */
static const double VALUE_SHARE = 3, SLOPE_FACTOR = 2;

/* Values below this share of the largest count as that large. The forerunners of a wave would else take the
 * most bits. */
static const double FAINT = 1e-5;

/* Adding ROUNDER to a number below a third of it leaves the nearest integer in the low bits. */
static const real ROUNDER = (real)(3ULL << (FRACTION_BITS - 1));

/* A matrix that acts along the lines of an element. */
typedef struct {
    int side, size;
    real entries[PDW_MAX_POINTS * PDW_MAX_POINTS];
} line_matrix;

static void set_matrix(const pdw_reference *reference, const double *entries, line_matrix *matrix) {
    matrix->side = reference->side;
    matrix->size = reference->size;
    for (int k = 0; k < reference->side * reference->side; k++)
        matrix->entries[k] = (real)entries[k];
}

/* Three sums at a time keep the processor busy. */
static void along(const line_matrix *matrix, int direction, const lanes *in, lanes *out) {
    const long side = matrix->side, step = direction ? side : 1, between = direction ? 1 : side;
    for (long line = 0; line * side < matrix->size; line++, in += between, out += between)
        for (long i = 0; i < side; i += 3) {
            const long j = i + 1 < side ? i + 1 : i, k = j + 1 < side ? j + 1 : j;
            const real *a = matrix->entries + i * side, *b = matrix->entries + j * side,
                       *c = matrix->entries + k * side;
            lanes x = {0}, y = {0}, z = {0};
            for (long m = 0; m < side; m++) {
                x += a[m] * in[m * step];
                y += b[m] * in[m * step];
                z += c[m] * in[m * step];
            }
            out[i * step] = x, out[j * step] = y, out[k * step] = z;
        }
}

/* In place, along each direction. */
static void transform(const line_matrix *matrix, lanes *values) {
    element_values half;
    along(matrix, 0, values, half);
    if (matrix->size > matrix->side)
        along(matrix, 1, half, values);
    else
        memcpy(values, half, matrix->size * sizeof *half);
}

/* values[point] = factor times a nodal field. */
static void gather(const pdw_space *space, const pdw_element_group *group, double factor, const double *nodal,
                   lanes *values) {
    const int *points = space->reference.point_of_slot, rim = space->reference.rim,
              inner = space->reference.inner;
    for (int lane = 0; lane < LANES; lane++) {
        const int *nodes = space->rims + (size_t)group->elements[lane] * rim;
        const double *own = nodal + space->skeleton_count + (size_t)group->elements[lane] * inner;
        real *column = (real *)values + lane;
        for (int slot = 0; slot < rim; slot++)
            column[points[slot] * LANES] = (real)(factor * nodal[nodes[slot]]);
        for (int k = 0; k < inner; k++)
            column[points[rim + k] * LANES] = (real)(factor * own[k]);
    }
}

/* Rounding adds step^2 / 12 to the square of each coefficient. Returns whether anything is left. */
static bool choose_steps(const pdw_fields *fields, const lanes *modes, lanes *steps) {
    const int size = fields->space->reference.size;
    const double share = VALUE_SHARE * fields->sampling->level;
    lanes squares = {0}, slopes = {0};
    for (int k = 0; k < size; k++) {
        squares += modes[k] * modes[k];
        slopes += (real)fields->slopes[k] * modes[k] * modes[k];
    }
    bool is_heard = false;
    for (int lane = 0; lane < LANES; lane++) {
        const double all = squares[lane], of_slopes = SLOPE_FACTOR * SLOPE_FACTOR * slopes[lane] * size,
                     own = fields->has_stiffness && of_slopes < all ? of_slopes : all,
                     wanted = 12 * share * share * (own + FAINT * FAINT) / size,
                     least = 16 * all / ROUNDER / ROUNDER;
        (*steps)[lane] = (real)sqrt(wanted > least ? wanted : least);
        is_heard |= !(4 * all < wanted);
    }
    return is_heard;
}

/* Returns the bytes used, and leaves what is rounded off in `modes`. The integers 0, -1, 1, -2, ... are
 * written as 0, 1, 2, 3, ... */
static size_t pack_group(const pdw_fields *fields, lanes *modes, unsigned char *bytes) {
    const int size = fields->space->reference.size;
    if (!choose_steps(fields, modes, (lanes *)bytes))
        return 0;
    const lanes steps = *(lanes *)bytes, inverses = 1 / steps;
    unsigned char *widths = bytes + sizeof(lanes);
    words *out = (words *)(widths + size), pending = {0};
    int used = 0;
    for (int k = 0; k < size; k++) {
        const lanes rounded = modes[k] * inverses + ROUNDER;
        modes[k] -= steps * (rounded - ROUNDER);
        const words whole = (words)rounded - (words)((lanes){0} + ROUNDER),
                    code = (whole << 1 ^ -(whole >> (BITS - 1))) & (((word)1 << FRACTION_BITS) - 1);
        word any = 0;
        for (int lane = 0; lane < LANES; lane++)
            any |= code[lane];
        const int width = widths[k] = (unsigned char)(63 - __builtin_clzll(2 * (uint64_t)any + 1));
        pending |= code << used;
        used += width;
        if (used >= BITS) {
            *out++ = pending;
            used -= BITS;
            pending = code >> (width - used);
        }
    }
    *out++ = pending;
    return (unsigned char *)out - bytes;
}

static void unpack_group(int size, const unsigned char *bytes, lanes *modes) {
    const lanes steps = *(const lanes *)bytes;
    const unsigned char *widths = bytes + sizeof(lanes);
    const words *in = (const words *)(widths + size);
    for (int k = 0, used = 0; k < size; k++) {
        words code = *in >> used;
        used += widths[k];
        if (used >= BITS) {
            used -= BITS;
            code |= *++in << (widths[k] - used);
        }
        code &= ((word)1 << widths[k]) - 1;
        modes[k] = steps * ((lanes)((code >> 1 ^ -(code & 1)) + (words)((lanes){0} + ROUNDER)) - ROUNDER);
    }
}

static double largest_of(int count, const double *values) {
    double most[PDW_MAX_BATCH] = {0}, largest = 0;
    int first = 0;
    for (; first + PDW_MAX_BATCH <= count; first += PDW_MAX_BATCH)
        for (int k = 0; k < PDW_MAX_BATCH; k++)
            most[k] = fabs(values[first + k]) > most[k] ? fabs(values[first + k]) : most[k];
    for (int k = 0; k < PDW_MAX_BATCH; k++)
        largest = fmax(largest, fmax(most[k], first + k < count ? fabs(values[first + k]) : 0));
    return largest;
}

/* The scale cannot fall so fast that the carry would overflow. */
static void pack(const pdw_fields *fields, const double *nodal) {
    const pdw_space *space = fields->space;
    const int size = space->reference.size;
    const double scale = fmax(fmax(largest_of(space->node_count, nodal), fields->carry[0] / 16), 1e-280);
    const real share = (real)(fields->carry[0] / scale);
    fields->carry[0] = scale;
    line_matrix to_modes;
    set_matrix(&space->reference, fields->to_modes, &to_modes);
#pragma omp parallel if (space->node_count >= NODES_FOR_THREADS)
    {
        PDW_FLUSH_SUBNORMALS();
#pragma omp for schedule(static, 1)
        for (int g = 0; g < fields->group_count; g++) {
            element_values values;
            gather(space, &fields->groups[g], 1 / scale, nodal, values);
            transform(&to_modes, values);
            lanes *carry = (lanes *)(fields->carry + 1) + (size_t)g * size;
            for (int k = 0; k < size; k++)
                carry[k] = values[k] + share * carry[k];
            fields->used[g] = pack_group(fields, carry, fields->work + g * fields->room);
        }
    }
}

#endif
