/* The work on one batch of a structured mesh, in the type PDW_REAL. The lines along xi leave their forces on
 * the stack. Those along eta add theirs, and advance their nodes at once. */
#ifndef PDW_ACOUSTICS_EXPLICIT_STRUCTURED_KERNELS_H
#define PDW_ACOUSTICS_EXPLICIT_STRUCTURED_KERNELS_H

#include "acoustics/explicit/line.h"
#include "acoustics/explicit/structured/structure.h"

/* The register that starts so many lanes into two that follow each other. */
typedef int words __attribute__((vector_size(sizeof(lanes))));
#define FOUR(k) k, (k) + 1, (k) + 2, (k) + 3
#if PDW_LANES == 8
#define WORDS_FROM(k) FOUR(k), FOUR((k) + 4), FOUR((k) + 8), FOUR((k) + 12)
#elif PDW_LANES == 4
#define WORDS_FROM(k) FOUR(k), FOUR((k) + 4)
#else
#define WORDS_FROM(k) FOUR(k)
#endif
#define SHIFTED(first, second, count)                                                                        \
    (lanes) __builtin_shufflevector((words)(first), (words)(second), WORDS_FROM((count) * sizeof(real) / 4))

typedef struct {
    const pdw_packing *packing;
    real *potential, *field, *force; /* [i][j][lane] */
    const real *gains, *metric, *profiles;
    real *memory, *carried; /* this batch's X, and its part of the forces */
    long width;
    real span;
    bool is_even, is_lossy;
} cells;

/* A line of a field, whose first point is at `start`. */
PDW_INLINE void load_line(int n, int direction, long width, const real *start, long lane, lanes *x) {
    const long order = n - 1, along = direction ? BATCH : order * BATCH, block = order * order * BATCH;
    UNROLLED for (int k = 0; k < order; k++) x[k] = AT(start + k * along);
    x[order] = direction ? AT(start + width * block)
                         : SHIFTED(x[0], AT(lane + LANES < BATCH ? start + LANES : start - lane + block), 1);
}

/* y = the forces of the line `index`, of the 2 (n - 1) of a batch; but for the factor that is returned. */
PDW_INLINE lanes line_forces(int n, operation what, int direction, const cells *c, long index, long lane,
                             lanes *x, lanes *y) {
    const folded *matrix = c->packing->matrices[what == STIFFNESS ? STIFFNESS : GRADIENT],
                 *second = c->packing->matrices[DIVERGENCE];
    __asm__ volatile("" : "+r"(matrix), "+r"(second)); /* lest their entries be hoisted, and spilled */
    if (what == STIFFNESS) {
        apply_to_line(n, STIFFNESS, matrix, x, y);
        return AT(c->metric + index * BATCH + lane);
    }
    apply_to_line(n, GRADIENT, matrix, x, x);
    if (c->profiles)
        leap_layer(n, c->profiles + 2 * direction * n * BATCH + lane,
                   AT(c->profiles + (2 * !direction * n + index - direction * (n - 1)) * BATCH + lane),
                   c->span, c->memory + index * n * BATCH + lane, BATCH, x);
    lanes scale = (lanes){0} + 1;
    if (c->is_even)
        scale = AT(c->metric + index * BATCH + lane);
    else
        UNROLLED for (int k = 0; k < n; k++) x[k] *= AT(c->metric + (index * n + k) * BATCH + lane);
    apply_to_line(n, DIVERGENCE, second, x, y);
    return scale;
}

PDW_INLINE void along_xi(int n, operation what, const cells *given) {
    const cells c = *given;
    const long order = n - 1;
    for (long line = 0; line < order; line++) {
        lanes before = AT(c.carried + (line + 1) * BATCH - LANES);
        for (long lane = 0; lane < BATCH; lane += LANES) {
            const long start = line * BATCH + lane;
            lanes x[PDW_MAX_POINTS], y[PDW_MAX_POINTS];
            load_line(n, 0, c.width, c.potential + start, lane, x);
            const lanes scale = line_forces(n, what, 0, &c, line, lane, x, y), last = scale * y[order];
            AT(c.force + start) = scale * y[0] + SHIFTED(before, last, LANES - 1);
            UNROLLED for (int k = 1; k < order; k++) AT(c.force + start + k * order * BATCH) = scale * y[k];
            before = last;
        }
        AT(c.carried + (2 * order + line + 1) * BATCH - LANES) = before;
    }
}

/* U' = -gain (force + friction U + spring P), and P' = the new U. */
PDW_INLINE void advance_line(int n, bool is_lossy, const cells *c, long start, lanes carried, lanes scale,
                             const lanes *y) {
    const long order = n - 1, count = order * order * BATCH;
    UNROLLED for (int k = 0; k < order; k++) {
        const long at = start + k * BATCH;
        lanes force = AT(c->force + at) + scale * y[k], potential = AT(c->potential + at),
              field = AT(c->field + at);
        if (!k)
            force += carried;
        if (is_lossy) {
            force += AT(c->gains + PDW_ROW_FRICTION * count + at) * field;
            force += AT(c->gains + PDW_ROW_SPRING * count + at) * potential;
        }
        field -= AT(c->gains + at) * force;
        AT(c->field + at) = field;
        AT(c->potential + at) = potential + c->span * field;
    }
}

PDW_INLINE void along_eta(int n, operation what, const cells *given) {
    const cells c = *given;
    const long order = n - 1;
    for (long line = 0; line < order; line++)
        for (long lane = 0; lane < BATCH; lane += LANES) {
            const long start = line * order * BATCH + lane;
            real *carried = c.carried + (order + line) * BATCH + lane;
            lanes x[PDW_MAX_POINTS], y[PDW_MAX_POINTS];
            load_line(n, 1, c.width, c.potential + start, lane, x);
            const lanes scale = line_forces(n, what, 1, &c, order + line, lane, x, y);
            AT(carried + c.width * 2 * order * BATCH) = scale * y[order];
            if (c.is_lossy)
                advance_line(n, true, &c, start, AT(carried), scale, y);
            else
                advance_line(n, false, &c, start, AT(carried), scale, y);
        }
}

/* gradient[point][LANES] along the line `index` of one field of a batch. */
PDW_INLINE void line_gradient(int n, const pdw_packing *packing, const real *field, long index, long lane,
                              real *gradient) {
    lanes x[PDW_MAX_POINTS];
    if (index < n - 1)
        load_line(n, 0, 0, field + index * BATCH + lane, lane, x);
    else
        load_line(n, 1, packing->structure->width, field + (index - (n - 1)) * (n - 1) * BATCH + lane, lane,
                  x);
    apply_to_line(n, GRADIENT, packing->matrices[GRADIENT], x, (lanes *)gradient);
}

#define DEFINE_ONE(pass, what, n)                                                                            \
    static void pass##_##what##_##n(const cells *c) {                                                        \
        along_##pass(n, what, c);                                                                            \
    }
#define DEFINE(n)                                                                                            \
    DEFINE_ONE(xi, STIFFNESS, n)                                                                             \
    DEFINE_ONE(eta, STIFFNESS, n)                                                                            \
    DEFINE_ONE(xi, THROUGH_FLUX, n)                                                                          \
    DEFINE_ONE(eta, THROUGH_FLUX, n)                                                                         \
    static void gradient_##n(const pdw_packing *packing, const real *field, long index, long lane,           \
                             real *gradient) {                                                               \
        line_gradient(n, packing, field, index, lane, gradient);                                             \
    }
#define LIST(n)                                                                                              \
    [n] = {{{xi_STIFFNESS_##n, eta_STIFFNESS_##n}, {xi_THROUGH_FLUX_##n, eta_THROUGH_FLUX_##n}},             \
           gradient_##n},

EACH_SIZE(DEFINE)

static const struct {
    void (*passes[2][2])(const cells *c); /* [through the flux][direction] */
    void (*gradient)(const pdw_packing *packing, const real *field, long index, long lane, real *gradient);
} OF_SIZE[PDW_MAX_POINTS + 1] = {EACH_SIZE(LIST)};

/* Z_l' = shrink_l (the mean of the old and the new U - w_l Z_l). Each U adds its half. Before the first does,
 * memory_l Z_l joins the force. */
static void relax(const cells *given, long count, bool is_old) {
    const cells c = *given;
    const pdw_relaxation *relaxation = &c.packing->space->relaxation;
    for (int l = 0; l < relaxation->count; l++) {
        real *memory = c.potential + (PDW_FIELD_Z + l) * c.packing->batching.field_size;
        const real span = c.span * (real)c.packing->shrink[l], rate = is_old * (real)relaxation->rates[l];
        for (long k = 0; k < count; k += LANES) {
            if (is_old)
                AT(c.force + k) += AT(c.gains + (PDW_ROW_MEMORY + l) * count + k) * AT(memory + k);
            AT(memory + k) += span * (AT(c.field + k) / 2 - rate * AT(memory + k));
        }
    }
}

static void leap(const pdw_packing *packing, const pdw_sweep *sweep, int batch) {
    const pdw_block *block = &packing->blocks[batch];
    const pdw_batch_tables *tables = &packing->tables[batch];
    const pdw_scatter *loads = sweep->loads;
    const long order = packing->space->reference.order;
    _Alignas(PDW_BATCH_BYTES) real force[PDW_MAX_ORDER * PDW_MAX_ORDER * BATCH];
    real *state = sweep->out;
    const cells c = {packing,
                     state + block->first,
                     state + block->first + packing->batching.field_size,
                     force,
                     block->diagonal,
                     tables->metric,
                     tables->profiles,
                     state + packing->structure->batches[batch].layer_offset,
                     (real *)sweep->forces + 2 * order * BATCH * batch,
                     packing->structure->width,
                     (real)sweep->span,
                     tables->shape == PDW_METRIC_EVEN,
                     block->lossy};
    void (*const *passes)(const cells *) = OF_SIZE[order + 1].passes[c.profiles || !c.is_even];
    passes[0](&c);
    for (size_t k = loads->first[batch]; k < loads->first[batch + 1]; k++)
        force[loads->entries[k].node] -=
            (real)(loads->entries[k].weight * sweep->amplitudes[loads->entries[k].row]);
    if (packing->space->relaxation.count)
        relax(&c, block->count, true);
    passes[1](&c);
    if (packing->space->relaxation.count)
        relax(&c, block->count, false);
}

static double sum_of(const wide *values) {
    double sum = 0;
    for (int lane = 0; lane < BATCH; lane++)
        sum += values[lane / LANES][lane % LANES];
    return sum;
}

/* Squares may leave the range of floats. */
static pdw_energy_forms take_forms(const pdw_packing *packing, const void *state, int batch) {
    const pdw_structure_batch *own = &packing->structure->batches[batch];
    const pdw_reference *reference = &packing->space->reference;
    const long n = reference->side, count = packing->blocks[batch].count;
    const size_t length = packing->batching.field_size;
    const real *potential = (const real *)state + packing->blocks[batch].first, *metric = own->metric,
               *masses = own->masses;
    const bool is_even = packing->tables[batch].shape == PDW_METRIC_EVEN;
    wide mass[BATCH / LANES] = {0}, memory[BATCH / LANES] = {0}, strain[BATCH / LANES] = {0},
                      change[BATCH / LANES] = {0};
    for (long lane = 0; lane < BATCH; lane += LANES) {
        for (long index = 0; metric && index < 2 * (n - 1); index++) {
            _Alignas(PDW_BATCH_BYTES) real gradients[2][PDW_MAX_POINTS * LANES];
            for (int field = PDW_FIELD_P; field <= PDW_FIELD_U; field++)
                OF_SIZE[n].gradient(packing, potential + field * length, index, lane, gradients[field]);
            for (long k = 0; k < n; k++) {
                const wide weight = WIDENED(metric + (is_even ? index : index * n + k) * BATCH + lane) *
                                    reference->weights[k],
                           of_u = WIDENED(gradients[PDW_FIELD_U] + k * LANES),
                           of_p = WIDENED(gradients[PDW_FIELD_P] + k * LANES) - packing->lag * of_u;
                strain[lane / LANES] += weight * of_p * of_p;
                change[lane / LANES] += weight * of_u * of_u;
            }
        }
        for (int row = 0; masses && row <= packing->space->relaxation.count; row++) {
            wide sum = {0};
            for (long k = lane; k < count; k += BATCH) {
                const wide value = WIDENED(potential + (PDW_FIELD_U + row) * length + k);
                sum += WIDENED(masses + row * count + k) * value * value;
            }
            (row ? memory : mass)[lane / LANES] += sum;
        }
    }
    return (pdw_energy_forms){sum_of(mass), sum_of(memory), sum_of(strain), sum_of(change)};
}

#endif
