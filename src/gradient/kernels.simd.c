#include "gradient/correlation.h"

#include "base/machine.h"

#include <math.h>
#include <string.h>

/* Fewer blocks take no longer than waking a thread. */
enum { BLOCKS_FOR_THREADS = 512, PARTS = PDW_BLOCK / PDW_LANES };

/* Digits run from -RANGE to RANGE, and are stored with an offset. */
static const double RANGE = 32767, OFFSET = 32768;

#define AT(pointer) (*(pdw_lanes *)(pointer))

static size_t place_of(const pdw_packed_fields *fields, long sample, int block) {
    return (size_t)(sample % fields->slots) * fields->blocks + block;
}

static void pack_block(const pdw_packed_fields *fields, size_t place, const double *values) {
    double largest = 0, rest[PDW_BLOCK], most[PDW_GROUP] = {0};
    for (int first = 0; first < PDW_BLOCK; first += PDW_GROUP)
        for (int k = 0; k < PDW_GROUP; k++)
            most[k] = fabs(values[first + k]) > most[k] ? fabs(values[first + k]) : most[k];
    for (int k = 0; k < PDW_GROUP; k++)
        largest = most[k] > largest ? most[k] : largest;
    fields->scales[place] = largest > 1e-280 ? largest / RANGE : 0;
    if (fields->scales[place] == 0)
        return;
    const double factor = RANGE / largest;
#pragma omp simd
    for (int k = 0; k < PDW_BLOCK; k++)
        rest[k] = factor * values[k];
    for (int plane = 0; plane < fields->planes; plane++) {
        uint16_t *digits = fields->digits + (place * fields->planes + plane) * PDW_BLOCK;
#pragma omp simd
        for (int k = 0; k < PDW_BLOCK; k++) {
            const int digit = (int)(rest[k] + (OFFSET + 0.5));
            digits[k] = (uint16_t)digit;
            rest[k] = 2 * RANGE * (rest[k] + OFFSET - digit);
        }
    }
}

static void pack(const pdw_packed_fields *fields, long sample, const double *nodal) {
    const size_t first = place_of(fields, sample, 0);
#pragma omp parallel for if (fields->blocks >= BLOCKS_FOR_THREADS)
    for (int block = 0; block < fields->blocks; block++)
        pack_block(fields, first + block, nodal + (size_t)block * PDW_BLOCK);
}

/* values = weight times a block. */
static void unpack_block(const pdw_packed_fields *fields, long sample, int block, double weight,
                         double *values) {
    const size_t place = sample < 0 ? 0 : place_of(fields, sample, block);
    double scale = sample < 0 ? 0 : weight * fields->scales[place];
    for (int k = 0; k < PDW_BLOCK; k += PDW_LANES)
        AT(values + k) = pdw_splat(0);
    for (int plane = 0; plane < fields->planes && scale != 0; plane++, scale /= 2 * RANGE) {
        const uint16_t *digits = fields->digits + (place * fields->planes + plane) * PDW_BLOCK;
#pragma omp simd
        for (int k = 0; k < PDW_BLOCK; k++)
            values[k] += scale * (digits[k] - OFFSET);
    }
}

/* Where in a ring of recent values those of this tick, the one before, and so on, lie. */
typedef struct {
    int taps, places[PDW_MOST_TAPS];
} ring;

static void filter_block(const pdw_correlation *c, const ring *r, int block, const double *adjoint,
                         const double *forward) {
    const size_t first = (size_t)block * PDW_BLOCK;
    const int last = c->filter_count - c->has_stiffness;
    double *recent = c->states[block];
    memcpy(recent + r->places[0] * PDW_BLOCK, adjoint, PDW_BLOCK * sizeof *adjoint);
    for (int f = c->is_damped[block] ? 0 : last; f < c->filter_count; f++) {
        const pdw_filter *filter = &c->filters[f];
        double *states = recent + (r->taps + 2 * (c->filter_count - 1 - f)) * PDW_BLOCK;
        pdw_lanes y[PARTS] = {0};
        for (int j = 0; j < r->taps; j++)
#pragma GCC unroll 8
            for (int k = 0; k < PARTS; k++)
                y[k] += filter->weights[j] * AT(recent + r->places[j] * PDW_BLOCK + k * PDW_LANES);
        for (int k = 0; k < PDW_BLOCK; k += PDW_LANES) {
            pdw_lanes value = y[k / PDW_LANES];
            for (int p = 0; p < filter->pole_count; p++)
                value = AT(states + p * PDW_BLOCK + k) =
                    value + filter->poles[p] * AT(states + p * PDW_BLOCK + k);
            if (f < last) {
                AT(c->sums[1 + f] + first + k) += value * AT(forward + k);
            } else {
                AT(c->filtered + first + k) = value;
                AT(c->delayed + first + k) = AT(forward + k);
            }
        }
    }
}

typedef pdw_lanes element_values[PDW_MAX_ELEMENT_NODES];

/* The reference gradient of a nodal field on the group's elements from `lane` on. */
static void differentiate(const pdw_space *space, const int *elements, const double *nodal,
                          element_values gradient[2]) {
    const pdw_reference *reference = &space->reference;
    const int side = reference->side, *points = reference->point_of_slot;
    element_values values;
    for (int lane = 0; lane < PDW_LANES; lane++) {
        const int *rim = space->rims + (size_t)elements[lane] * reference->rim;
        const double *inner = nodal + space->skeleton_count + (size_t)elements[lane] * reference->inner;
        for (int slot = 0; slot < reference->rim; slot++)
            values[points[slot]][lane] = nodal[rim[slot]];
        for (int slot = reference->rim; slot < reference->size; slot++)
            values[points[slot]][lane] = *inner++;
    }
    for (int point = 0, j = 0; point < reference->size; j++)
        for (int i = 0; i < side; i++, point++) {
            pdw_lanes along = {0}, across = {0};
            for (int m = 0; m < side; m++)
                along += reference->derivative[i * side + m] * values[j * side + m];
            for (int m = 0; m < side && reference->dimension == 2; m++)
                across += reference->derivative[j * side + m] * values[m * side + i];
            gradient[0][point] = along;
            gradient[1][point] = across;
        }
}

static pdw_lanes filter_point(const ring *r, const double *filter, double *states, pdw_lanes value) {
    AT(states + r->places[0] * PDW_GROUP) = value;
    value = pdw_splat(0);
    for (int j = 0; j < r->taps; j++)
        value += AT(filter + j * PDW_GROUP) * AT(states + r->places[j] * PDW_GROUP);
    for (int p = r->taps; p < r->taps + PDW_MOST_POLES; p++)
        value = AT(states + p * PDW_GROUP) = value + AT(filter + p * PDW_GROUP) * AT(states + p * PDW_GROUP);
    return value;
}

static void correlate_group(const pdw_correlation *c, const ring *r, const pdw_element_group *group,
                            const double *adjoint) {
    const size_t size = c->space->reference.size, length = (size_t)(r->taps + PDW_MOST_POLES) * PDW_GROUP;
    for (int lane = 0; lane < group->count; lane += PDW_LANES) {
        element_values u[2], v[2];
        differentiate(c->space, group->elements + lane, c->delayed, u);
        differentiate(c->space, group->elements + lane, group->filters ? adjoint : c->filtered, v);
        for (size_t point = 0; point < size; point++) {
            for (size_t d = 0, at = point * length + lane; d < 2 && group->filters; d++, at += size * length)
                v[d][point] = filter_point(r, group->filters + at, group->states + at, v[d][point]);
            double *sums = group->sums + point * PDW_GROUP + lane;
            AT(sums) += u[0][point] * v[0][point];
            AT(sums + size * PDW_GROUP) += u[0][point] * v[1][point] + u[1][point] * v[0][point];
            AT(sums + 2 * size * PDW_GROUP) += u[1][point] * v[1][point];
        }
    }
}

static void correlate(const pdw_correlation *c, const pdw_packed_fields *forward, long sample, long tick,
                      double weight, const double *adjoint) {
    const int delay = c->sampling->delay;
    ring r = {c->sampling->taps};
    for (int j = 0; j < r.taps; j++)
        r.places[j] = (int)((tick + r.taps - j) % r.taps);
#pragma omp parallel if (c->blocks >= BLOCKS_FOR_THREADS)
    {
        PDW_FLUSH_SUBNORMALS();
#pragma omp for schedule(static, 16)
        for (int block = 0; block < c->blocks; block++) {
            const size_t first = (size_t)block * PDW_BLOCK;
            double u[PDW_BLOCK];
            unpack_block(forward, sample, block, weight, u);
            for (int k = 0; k < PDW_BLOCK; k += PDW_LANES)
                AT(c->sums[0] + first + k) += AT(u + k) * AT(adjoint + first + k);
            if (!c->states[block])
                continue;
            unpack_block(forward, tick < delay ? -1 : sample + delay, block, weight, u);
            filter_block(c, &r, block, adjoint + first, u);
        }
#pragma omp for schedule(static, 1)
        for (int g = 0; g < c->group_count; g++)
            correlate_group(c, &r, &c->groups[g], adjoint);
    }
}

const pdw_gradient_kernel_table PDW_SIMD_NAME(pdw_gradient_kernels) = {pack, correlate};
