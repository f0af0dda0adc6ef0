/* The work of a sweep on one block, in the type PDW_REAL. `force` is K P - F there.
 *
 * K P = sum_d G_d^T (metric G P + layer flux)_d is taken a batch at a time, by derivatives along lines. A
 * batch's inner nodes belong to it alone, and advance at once. Its rim's forces are stored, and each block of
 * the skeleton then gathers its own. */
#ifndef PDW_ACOUSTICS_EXPLICIT_KERNELS_H
#define PDW_ACOUSTICS_EXPLICIT_KERNELS_H

#include "acoustics/explicit/rims.h"
#include "acoustics/explicit/sweep.h"

enum { MAX_VALUES = PDW_MAX_ELEMENT_NODES * BATCH };

#define ALIGNED __attribute__((aligned(64)))

/* A sweep's numbers as local values, which stores through vectors cannot be suspected of changing. */
typedef struct {
    pdw_sweep_kind kind;
    real span, lag;
    const real *in, *stages[PDW_TABLEAU_STAGES - 1];
    real *out;
} update;

PDW_INLINE update update_of(const pdw_packing *packing, const pdw_sweep *sweep, pdw_sweep_kind kind) {
    update u = {kind, (real)sweep->span, (real)packing->lag, sweep->in, .out = sweep->out};
    for (int k = 0; k < PDW_TABLEAU_STAGES - 1 && kind != PDW_SWEEP_LEAP; k++)
        u.stages[k] = (const real *)sweep->stages[k];
    return u;
}

/* Writes, and returns, the new value of the state at `at`, whose old one is `value`. */
PDW_INLINE lanes advance(const update *u, size_t at, lanes value, lanes slope) {
    const lanes start = u->kind == PDW_SWEEP_LEAP ? value : AT(u->stages[0] + at);
    lanes change = u->span * slope;
    if (u->kind == PDW_SWEEP_LAST_STAGE)
        change += (real)(1.0 / 3) *
                  ((AT(u->stages[1] + at) - start) + 2 * (AT(u->stages[2] + at) - start) + (value - start));
    return AT(u->out + at) = start + change;
}

/* P' = U, U' = -gain (force + friction U + spring P + sum_l memory_l Z_l), Z_l' = shrink_l (U + lag U' - w_l
 * Z_l). */
PDW_INLINE void advance_nodes(const pdw_packing *packing, const pdw_sweep *sweep, pdw_sweep_kind kind,
                              pdw_block block, bool lossy, const real *force) {
    const update u = update_of(packing, sweep, kind);
    const pdw_relaxation *relaxation = &packing->space->relaxation;
    const size_t length = packing->batching.field_size;
    const int mechanisms = lossy ? relaxation->count : 0;
    for (int k = 0; k < block.count; k += LANES) {
        const size_t at = block.first + k, memory_at = at + PDW_FIELD_Z * length;
        const real *column = (const real *)block.diagonal + k;
        const lanes potential = AT(u.in + at), field = AT(u.in + length + at);
        lanes drag = AT(force + k);
        if (lossy)
            drag += AT(column + PDW_ROW_FRICTION * block.count) * field +
                    AT(column + PDW_ROW_SPRING * block.count) * potential;
        for (int l = 0; l < mechanisms; l++)
            drag += AT(column + (PDW_ROW_MEMORY + l) * block.count) * AT(u.in + memory_at + l * length);
        const lanes slope = -AT(column + PDW_ROW_GAIN) * drag;
        const lanes new_field = advance(&u, length + at, field, slope);
        advance(&u, at, potential, kind == PDW_SWEEP_LEAP ? new_field : field);
        for (int l = 0; l < mechanisms; l++) {
            const lanes memory = AT(u.in + memory_at + l * length);
            advance(&u, memory_at + l * length, memory,
                    (real)packing->shrink[l] * (field + u.lag * slope - (real)relaxation->rates[l] * memory));
        }
    }
}

PDW_INLINE void advance_block(const pdw_packing *packing, const pdw_sweep *sweep, pdw_sweep_kind kind,
                              pdw_block block, const real *force) {
    if (block.lossy)
        advance_nodes(packing, sweep, kind, block, true, force);
    else
        advance_nodes(packing, sweep, kind, block, false, force);
}

static void finish_block(const pdw_packing *packing, const pdw_sweep *sweep, int index, void *forces) {
    const pdw_block block = packing->blocks[index];
    const pdw_scatter *loads = sweep->loads;
    real *force = forces;
    for (size_t k = loads ? loads->first[index] : 0; loads && k < loads->first[index + 1]; k++)
        force[loads->entries[k].node] -=
            (real)(loads->entries[k].weight * sweep->amplitudes[loads->entries[k].row]);
    switch (sweep->kind) {
    case PDW_SWEEP_PRODUCT:
        for (int k = 0; k < block.count; k += LANES)
            AT((real *)sweep->out + block.first + k) = AT(force + k);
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

/* The state does not hold the values on the axis. Differences keep a constant exact. */
static void tie_batch(const pdw_packing *packing, int index, const real *inner, real *rim) {
    const pdw_ties *ties = &packing->space->ties;
    const pdw_batch *batch = &packing->batching.batches[index];
    const int *slots = packing->space->reference.slot_of_point, count = packing->space->reference.rim;
    for (int lane = 0; lane < batch->count; lane++, inner++, rim++)
        for (size_t k = ties->first[batch->elements[lane]], end = ties->first[batch->elements[lane] + 1];
             k < end;) {
            const pdw_entry *entries = ties->entries.items;
            const size_t first = k;
            real level = 0;
            double sum = 0;
            for (; k < end && entries[k].row == entries[first].row; k++) {
                const int slot = slots[entries[k].node];
                const real value = slot < count ? rim[slot * BATCH] : inner[(slot - count) * BATCH];
                level = k == first ? value : level;
                sum += entries[k].weight * (value - level);
            }
            rim[slots[entries[first].row] * BATCH] = level + (real)sum;
        }
}

/* A batch's lines of a field, whose rim is copied to `rim`. */
static lines load_batch(const pdw_packing *packing, const real *field, int index, real *rim) {
    const real *inner = field + packing->blocks[index].first;
    load_rim(packing, field, index, rim);
    if (packing->space->ties.first)
        tie_batch(packing, index, inner, rim);
    return (lines){packing, &packing->tables[index], .in = rim, .inner = inner,
                   .ahead = {inner, inner, inner}};
}

static void on_lines(lines *l, operation what, int direction, real *out) {
    l->direction = direction;
    l->out = out;
    ON_LINES[l->packing->space->reference.side][what](l);
}

/* Advances X by X' = (gradient - own X) / (1 + lag own), and gives what it adds to the gradient in the flux.
 */
PDW_INLINE lanes advance_layer(const update *u, size_t at, lanes own, lanes other, lanes gradient) {
    const lanes memory = AT(u->in + at), slope = (gradient - own * memory) / (1 + u->lag * own);
    advance(u, at, memory, slope);
    return (other - own) * (memory + u->lag * slope);
}

/* Turns the gradient [dimension][row] into the flux, of the layers too if there is an update. */
PDW_INLINE void make_flux(const pdw_packing *packing, const update *u, int index, real *flux) {
    const pdw_batch_tables tables = packing->tables[index];
    const real *metric = tables.metric, *damping = tables.damping, *weights = packing->point_weights;
    const int row = packing->space->reference.size * BATCH, dimension = packing->space->reference.dimension;
    const size_t first = packing->batching.batches[index].layer_offset;
    for (int k = 0; u && packing->space->model->axisymmetric && k < 2 * row; k += LANES)
        AT(flux + k) +=
            advance_layer(u, first + 2 * row + k, (lanes){0}, AT(damping + 2 * row + k), AT(flux + k));
    for (int k = 0; k < row; k += LANES) {
        lanes gradients[2] = {0};
        UNROLLED for (int d = 0; d < 2; d++) {
            if (d == dimension)
                break;
            lanes value = gradients[d] = AT(flux + d * row + k);
            if (u)
                value += advance_layer(u, first + d * row + k, AT(damping + d * row + k),
                                       AT(damping + !d * row + k), value);
            if (tables.shape == PDW_METRIC_EVEN)
                value *= AT(metric + d * BATCH + k % BATCH) * weights[k / BATCH];
            else
                value *= AT(metric + d * row + k);
            AT(flux + d * row + k) = value;
        }
        if (tables.shape == PDW_METRIC_SKEW) {
            AT(flux + k) += AT(metric + 2 * row + k) * gradients[1];
            AT(flux + row + k) += AT(metric + 2 * row + k) * gradients[0];
        }
    }
}

/* forces[slot][BATCH] = K P with the layers' flux, by way of the whole gradient. */
static void through_gradient(const pdw_sweep *sweep, int index, lines *l, real *forces) {
    const pdw_packing *packing = l->packing;
    const int dimension = packing->space->reference.dimension, row = packing->space->reference.size * BATCH;
    ALIGNED real flux[2 * MAX_VALUES];
    for (int d = 0; d < dimension; d++)
        on_lines(l, GRADIENT, d, flux + d * row);
    if (sweep->kind == PDW_SWEEP_LEAP) {
        const update u = update_of(packing, sweep, PDW_SWEEP_LEAP);
        make_flux(packing, &u, index, flux);
    } else {
        const update u = update_of(packing, sweep, sweep->kind);
        make_flux(packing, &u, index, flux);
    }
    for (int d = 0; d < dimension; d++) {
        l->in = flux + d * row;
        on_lines(l, DIVERGENCE, d, forces);
    }
}

/* K P, where the metric has cross terms. */
static void through_skew(lines l, real *forces) {
    ALIGNED real across[MAX_VALUES];
    on_lines(&l, GRADIENT, 1, l.across = across);
    on_lines(&l, THROUGH_FLUX, 0, forces);
    l.in = across;
    on_lines(&l, DIVERGENCE, 1, forces);
}

/* Meanwhile it fetches this batch's U and coefficients, then the next one's P. */
static void sweep_batch(const pdw_packing *packing, const pdw_sweep *sweep, int index) {
    const pdw_reference *reference = &packing->space->reference;
    const pdw_block *block = &packing->blocks[index];
    ALIGNED real rim[PDW_MAX_RIM * BATCH], forces[MAX_VALUES];
    lines l = load_batch(packing, sweep->in, index, rim);
    const real *diagonal = block->diagonal;
    const bool leaps_layer = l.tables->profiles && sweep->kind == PDW_SWEEP_LEAP;
    l.ahead[0] = l.inner + packing->batching.field_size;
    l.ahead[1] = diagonal;
    l.ahead[2] = diagonal + block->lossy * block->count;
    l.span = (real)sweep->span;
    if (l.tables->damping && sweep->kind != PDW_SWEEP_PRODUCT)
        through_gradient(sweep, index, &l, forces);
    else if (l.tables->shape == PDW_METRIC_SKEW)
        through_skew(l, forces);
    else
        for (int d = 0; d < reference->dimension; d++) {
            if (leaps_layer)
                l.memory = (real *)sweep->out + packing->batching.batches[index].layer_offset +
                           d * reference->size * BATCH;
            on_lines(&l, leaps_layer || l.tables->shape != PDW_METRIC_EVEN ? THROUGH_FLUX : STIFFNESS, d,
                     forces);
            l.ahead[0] = l.inner + block->count;
            l.ahead[1] = diagonal + 2 * block->lossy * block->count;
        }
    store_rim(packing, forces, index, sweep->forces);
    finish_block(packing, sweep, index, forces + reference->rim * BATCH);
}

static void sweep_skeleton(const pdw_packing *packing, const pdw_sweep *sweep, int index) {
    ALIGNED real force[PDW_SKELETON_BLOCK];
    sum_rims(packing, sweep->forces, index, force);
    finish_block(packing, sweep, index, force);
}

static void take_forms(const pdw_packing *packing, const void *state, int index,
                       double (*forms)[PDW_MAX_BATCH]) {
    const pdw_reference *reference = &packing->space->reference;
    const int row = reference->size * BATCH, count = reference->dimension * row;
    ALIGNED real rim[PDW_MAX_RIM * BATCH], gradients[2][2 * MAX_VALUES], flux[2 * MAX_VALUES];
    for (int field = PDW_FIELD_U; field >= PDW_FIELD_P; field--) {
        real *gradient = gradients[field];
        lines l = load_batch(packing, (const real *)state + field * packing->batching.field_size, index, rim);
        for (int d = 0; d < reference->dimension; d++)
            on_lines(&l, GRADIENT, d, gradient + d * row);
        for (int k = 0; k < count; k += LANES) {
            if (field == PDW_FIELD_P)
                AT(gradient + k) -= (real)packing->lag * AT(gradients[PDW_FIELD_U] + k);
            AT(flux + k) = AT(gradient + k);
        }
        make_flux(packing, NULL, index, flux);
        for (int lane = 0; lane < BATCH; lane += LANES) {
            wide sum = {0};
            for (int k = lane; k < count; k += BATCH)
                sum += WIDENED(gradient + k) * WIDENED(flux + k);
            *(wide *)(forms[field] + lane) = sum;
        }
    }
    const pdw_block *block = &packing->blocks[index];
    const real *values = (const real *)state + packing->batching.field_size + block->first;
    for (int lane = 0; lane < BATCH; lane += LANES) {
        wide sum = {0};
        for (int k = lane; k < block->count; k += BATCH)
            sum += WIDENED(values + k) * WIDENED(values + k) / WIDENED((const real *)block->diagonal + k);
        *(wide *)(forms[2] + lane) = sum;
    }
}

#endif
