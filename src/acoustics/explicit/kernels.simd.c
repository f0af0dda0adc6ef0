/* The work of a sweep on one block. `force` is K P - F there.
 *
 * K P = sum_d G_d^T (metric G P + layer flux)_d is taken a batch at a time, by derivatives along lines. A
 * batch's inner nodes belong to it alone, and advance at once. Its rim's forces are stored, and each block of
 * the skeleton then gathers its own. */
#include "acoustics/explicit/sweep.h"

enum { MAX_VALUES = PDW_MAX_ELEMENT_NODES * PDW_BATCH };

#define AT(pointer) (*(pdw_lanes *)(pointer))
#define ALIGNED __attribute__((aligned(64)))

/* A sweep's pointers as local values, which stores through vectors cannot be suspected of changing. */
typedef struct {
    pdw_sweep_kind kind;
    double span;
    const double *in, *stages[PDW_TABLEAU_STAGES - 1];
    double *out;
} update;

PDW_INLINE update update_of(const pdw_sweep *sweep, pdw_sweep_kind kind) {
    update u = {.kind = kind, .span = sweep->span, .in = sweep->in, .out = sweep->out};
    for (int k = 0; k < PDW_TABLEAU_STAGES - 1 && kind != PDW_SWEEP_LEAP; k++)
        u.stages[k] = sweep->stages[k];
    return u;
}

/* Writes, and returns, the new value of the state at `at`, whose old one is `value`. */
PDW_INLINE pdw_lanes advance(const update *u, size_t at, pdw_lanes value, pdw_lanes slope) {
    const pdw_lanes start = u->kind == PDW_SWEEP_LEAP ? value : AT(u->stages[0] + at);
    pdw_lanes change = u->span * slope;
    if (u->kind == PDW_SWEEP_LAST_STAGE)
        change += (1.0 / 3) *
                  ((AT(u->stages[1] + at) - start) + 2 * (AT(u->stages[2] + at) - start) + (value - start));
    return AT(u->out + at) = start + change;
}

/* P' = U, U' = -gain (force + friction U + spring P + sum_l memory_l Z_l), Z_l' = shrink_l (U + lag U' - w_l
 * Z_l). */
PDW_INLINE void advance_nodes(const pdw_packing *packing, const pdw_sweep *sweep, pdw_sweep_kind kind,
                              pdw_block block, bool lossy, const double *force) {
    const update u = update_of(sweep, kind);
    const pdw_relaxation *relaxation = &packing->space->relaxation;
    const size_t length = packing->batching.field_size;
    const int mechanisms = lossy ? relaxation->count : 0;
    const double lag = packing->lag;
    for (int k = 0; k < block.count; k += PDW_LANES) {
        const size_t at = block.first + k, memory_at = at + PDW_FIELD_Z * length;
        const double *column = block.diagonal + k;
        const pdw_lanes potential = AT(u.in + at), field = AT(u.in + length + at);
        pdw_lanes drag = AT(force + k);
        if (lossy)
            drag += AT(column + PDW_ROW_FRICTION * block.count) * field +
                    AT(column + PDW_ROW_SPRING * block.count) * potential;
        for (int l = 0; l < mechanisms; l++)
            drag += AT(column + (PDW_ROW_MEMORY + l) * block.count) * AT(u.in + memory_at + l * length);
        const pdw_lanes slope = -AT(column + PDW_ROW_GAIN) * drag;
        const pdw_lanes new_field = advance(&u, length + at, field, slope);
        advance(&u, at, potential, kind == PDW_SWEEP_LEAP ? new_field : field);
        for (int l = 0; l < mechanisms; l++) {
            const pdw_lanes memory = AT(u.in + memory_at + l * length);
            advance(&u, memory_at + l * length, memory,
                    packing->shrink[l] * (field + lag * slope - relaxation->rates[l] * memory));
        }
    }
}

PDW_INLINE void advance_block(const pdw_packing *packing, const pdw_sweep *sweep, pdw_sweep_kind kind,
                              pdw_block block, const double *force) {
    if (block.lossy)
        advance_nodes(packing, sweep, kind, block, true, force);
    else
        advance_nodes(packing, sweep, kind, block, false, force);
}

PDW_INLINE void scatter(const pdw_scatter *matrix, int block, double sign, const double *values,
                        double *force) {
    const pdw_entry *end = matrix->entries + matrix->first[block + 1];
    for (const pdw_entry *entry = matrix->entries + matrix->first[block]; entry < end; entry++)
        force[entry->node] += sign * entry->weight * values[entry->row];
}

static void finish_block(const pdw_packing *packing, const pdw_sweep *sweep, int index, double *force) {
    const pdw_block block = packing->blocks[index];
    if (sweep->loads)
        scatter(sweep->loads, index, -1, sweep->amplitudes, force);
    switch (sweep->kind) {
    case PDW_SWEEP_PRODUCT:
        for (int k = 0; k < block.count; k += PDW_LANES)
            AT(sweep->out + block.first + k) = AT(force + k);
        break;
    case PDW_SWEEP_LEAP:
        advance_block(packing, sweep, PDW_SWEEP_LEAP, block, force);
        break;
    case PDW_SWEEP_STAGE:
        advance_block(packing, sweep, PDW_SWEEP_STAGE, block, force);
        break;
    case PDW_SWEEP_LAST_STAGE:
        advance_block(packing, sweep, PDW_SWEEP_LAST_STAGE, block, force);
        break;
    }
}

/* values[indices[lane * distance]] in each lane. */
PDW_INLINE pdw_lanes gather(const double *values, const int *indices, int distance) {
    pdw_lanes gathered = {0};
#pragma GCC unroll 8
    for (int lane = 0; lane < PDW_LANES; lane++)
        gathered[lane] = values[indices[lane * distance]];
    return gathered;
}

/* P at the batch's points, less its value at the first: a constant part then leaves no round-off in K P. */
static void load_batch(const pdw_packing *packing, const double *potential, int index, double *values) {
    const pdw_reference *reference = &packing->space->reference;
    const int rim = reference->rim, size = reference->size, *points = reference->point_of_slot;
    const int *nodes = packing->rims + index * rim * PDW_BATCH;
    const double *inner = potential + packing->blocks[index].first;
    for (int lane = 0; lane < PDW_BATCH; lane += PDW_LANES) {
        const pdw_lanes level = gather(potential, nodes + lane, 1);
        for (int slot = 0; slot < rim; slot++)
            AT(values + points[slot] * PDW_BATCH + lane) =
                gather(potential, nodes + slot * PDW_BATCH + lane, 1) - level;
        for (int slot = rim; slot < size; slot++)
            AT(values + points[slot] * PDW_BATCH + lane) =
                AT(inner + (slot - rim) * PDW_BATCH + lane) - level;
    }
}

/* Turns the gradient [dimension][row] into the flux. */
static void apply_metric(const pdw_batch_tables *tables, int dimension, int row, double *flux) {
    const double *metric = tables->metric;
    if (!tables->skew) {
        for (int k = 0; k < dimension * row; k += PDW_LANES)
            AT(flux + k) *= AT(metric + k);
        return;
    }
    for (int k = 0; k < row; k += PDW_LANES) {
        const pdw_lanes along = AT(flux + k), across = AT(flux + row + k), cross = AT(metric + 2 * row + k);
        AT(flux + k) = AT(metric + k) * along + cross * across;
        AT(flux + row + k) = AT(metric + row + k) * across + cross * along;
    }
}

/* Advances X by X' = shrink (gradient - s_d X), and gives what it adds to the flux: coupling (X + lag X'). */
static void advance_layer(const pdw_packing *packing, const pdw_sweep *sweep, int index, int row,
                          const double *gradient, double *extra) {
    const update u = update_of(sweep, sweep->kind);
    const double lag = packing->lag;
    for (int d = 0; d < packing->space->reference.dimension; d++) {
        const double *rows = packing->tables[index].layer + d * PDW_LAYER_ROWS * row;
        const size_t first = packing->batching.batches[index].layer_offset + d * row;
        for (int k = 0; k < row; k += PDW_LANES) {
            const pdw_lanes memory = AT(u.in + first + k);
            const pdw_lanes slope =
                AT(rows + PDW_ROW_SHRINK * row + k) *
                (AT(gradient + d * row + k) - AT(rows + PDW_ROW_DAMPING * row + k) * memory);
            AT(extra + d * row + k) = AT(rows + PDW_ROW_COUPLING * row + k) * (memory + lag * slope);
            advance(&u, first + k, memory, slope);
        }
    }
}

static void copy_slots(const int *points, int count, const double *values, double *slots) {
    for (int slot = 0; slot < count; slot++)
        for (int lane = 0; lane < PDW_BATCH; lane += PDW_LANES)
            AT(slots + slot * PDW_BATCH + lane) = AT(values + points[slot] * PDW_BATCH + lane);
}

static void sweep_batch(const pdw_packing *packing, const pdw_sweep *sweep, int index) {
    const pdw_reference *reference = &packing->space->reference;
    const pdw_batch_tables *tables = &packing->tables[index];
    const int dimension = reference->dimension, side = reference->side, row = reference->size * PDW_BATCH;
    const pdw_lines lines[2] = {{dimension == 1 ? 1 : side, side * PDW_BATCH, PDW_BATCH},
                                {side, PDW_BATCH, side * PDW_BATCH}};
    const bool damped = tables->layer && sweep->kind != PDW_SWEEP_PRODUCT;
    ALIGNED double work[4 * MAX_VALUES];
    double *flux = work, *values = work + dimension * row;

    load_batch(packing, sweep->in, index, values);
    for (int d = 0; d < dimension; d++)
        packing->derivatives->apply[side](&packing->gradient, lines[d != 0], false, values, flux + d * row);
    if (damped)
        advance_layer(packing, sweep, index, row, flux, values);
    apply_metric(tables, dimension, row, flux);
    for (int k = 0; damped && k < dimension * row; k += PDW_LANES)
        AT(flux + k) += AT(values + k);
    for (int d = 0; d < dimension; d++)
        packing->derivatives->apply[side](&packing->divergence, lines[d != 0], d > 0, flux + d * row, values);

    copy_slots(reference->point_of_slot, reference->rim, values,
               packing->rim_forces + index * reference->rim * PDW_BATCH);
    copy_slots(reference->point_of_slot + reference->rim, reference->inner, values, work);
    finish_block(packing, sweep, index, work);
}

static void sweep_skeleton(const pdw_packing *packing, const pdw_sweep *sweep, int index) {
    const pdw_block block = packing->blocks[index];
    const int *parts = (const int *)(packing->parts + block.first);
    const double *rim_forces = packing->rim_forces;
    ALIGNED double force[PDW_SKELETON_BLOCK];
    for (int k = 0; k < block.count; k += PDW_LANES)
        AT(force + k) = gather(rim_forces, parts + 2 * k, 2) + gather(rim_forces, parts + 2 * k + 1, 2);
    scatter(&packing->further_parts, index, 1, rim_forces, force);
    finish_block(packing, sweep, index, force);
}

const pdw_sweep_kernels PDW_SIMD_NAME(pdw_explicit_sweeps) = {sweep_batch, sweep_skeleton, finish_block};
