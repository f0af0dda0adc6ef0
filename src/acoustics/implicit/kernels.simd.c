/* The elements' part of a pass, a batch at a time. The coupling matrix comes from memory once, and serves
 * from the cache both the solve that ends and the one that begins, for every shot.
 *
 * With i the inner nodes, b the rim and r the right-hand side of kernels.h, a solve is split around the
 * skeleton's:
 *
 *     start:    pending = A_ii^-1 r_i,   and the rim's share is r_b - A_bi pending
 *     finish:   y_i = pending - A_ii^-1 A_ib y_b
 *
 * In a plain element A_ii = T + shift and A_ib = H (layout.h). A direct one stores A_ii^-1 (I, A_ib). */
#include "acoustics/implicit/kernels.h"

#include "acoustics/implicit/pairs.h"

/* A batch and a shot, with the thread's work space. */
typedef struct {
    const pdw_pass *pass;
    const pdw_reference *reference;
    const pdw_batch *batch;
    const pdw_matrix_set *set;
    int index, shot;
    const int *nodes[PDW_LANES]; /* of each lane's rim */
    pair *pending;
    pair *slots, *points, *spare, *gradient; /* [size], but [2][size] for the last */
    pair *finish_pivots, *start_pivots;      /* plain: 1 / pivot of T + shift */
} task;

PDW_INLINE const pdw_lanes *lanes_of(const double *array) {
    return (const pdw_lanes *)array;
}

/* Where a field's inner values start within a shot's state. */
PDW_INLINE size_t inner_offset(const task *t, int field) {
    return field * t->pass->layout->batching.field_size + t->pass->layout->batching.inner_offset +
           (size_t)t->index * PDW_LANES * t->reference->inner;
}

PDW_INLINE pdw_lanes *state_at(const task *t, size_t offset) {
    return (pdw_lanes *)(t->pass->state + t->shot * t->pass->layout->batching.state_size + offset);
}

/* Y / M, from a node's terms. */
PDW_INLINE pair admittance(bool cx, const pdw_solve *solve, int mechanisms, const pdw_lanes *terms) {
    pair sum = shifted(spread(solve->beta), terms[0]);
    for (int l = 0; l < mechanisms; l++)
        sum = plus(sum, scaled(spread(solve->relaxed[l]), terms[2 + l]));
    return cx ? sum : (pair){sum.re, {0}};
}

/* The tridiagonal matrix of plain elements. Divided by beta it has a definite Hermitian part, so it needs no
 * pivoting. */

/* pivots[i] = 1 / d_i, where d_i = T_ii + shift - T_(i-1)i^2 / d_(i-1) and shift = beta Y / M. */
PDW_INLINE void factor_as(bool cx, const task *t, const pdw_solve *solve, pair *pivots) {
    const pdw_lanes *entries = lanes_of(t->set->tridiagonal);
    const pair shift =
        times(cx, spread(solve->beta), admittance(cx, solve, t->set->mechanisms, lanes_of(t->set->terms)));
    pair inverse = {0};
    for (int i = 0; i < t->reference->inner; i++, entries += 2) {
        inverse = reciprocal(cx, minus(shifted(shift, entries[0]), scaled(inverse, entries[1] * entries[1])));
        put(cx, &pivots[i], inverse);
    }
}

/* Never inlined: a solve must get the same bits wherever it falls in a pass, or a resumed run would differ.
 */
static __attribute__((noinline)) void factor(const task *t, const pdw_solve *solve, pair *pivots) {
    if (solve->stage && solve->parts == 2)
        factor_as(true, t, solve, pivots);
    else if (solve->stage)
        factor_as(false, t, solve, pivots);
}

/* a - b c, in the order that keeps the chain through c short. */
PDW_INLINE pair eliminate(bool cx, pair a, pair b, pair c) {
    return cx ? (pair){a.re - b.re * c.re + b.im * c.im, a.im - b.im * c.re - b.re * c.im}
              : (pair){a.re - b.re * c.re, {0}};
}

/* solution = (T + shift)^-1 x, by elimination down and substitution up. It overwrites x. */
PDW_INLINE void solve_tridiagonal(bool cx, const task *t, const pair *pivots, pair *x, pair *solution) {
    const pdw_lanes *off = lanes_of(t->set->tridiagonal) + 1;
    const int inner = t->reference->inner;
    pair last = {0};
    for (int i = 0; i < inner; i++) {
        last = eliminate(cx, times(cx, pivots[i], x[i]), scaled(pivots[i], off[2 * i]), last);
        put(cx, &x[i], last);
    }
    for (int i = inner - 1; i >= 0; i--) {
        last = i + 1 < inner ? eliminate(cx, x[i], scaled(pivots[i], off[2 * i + 2]), last) : last;
        put(cx, &solution[i], last);
    }
}

/* Direct elements */

/* out = (part of the inverse) in: `a` describes its real part, from column `first` on. */
PDW_INLINE void apply_inverse(bool cx, const task *t, const pdw_solve *solve, matrix a, int first,
                              const pair *in, pair *out) {
    a.width = t->set->width;
    a.values = t->set->inverse[solve->stage->pole] + first * a.width;
    product(cx, &a, in, 1, out, 1);
    if (!cx)
        return;
    a.values += (size_t)t->reference->inner * t->reference->size * a.width;
    product(cx, &a, in, 1, t->spare, 1);
    for (int i = 0; i < a.rows; i++)
        out[i] = (pair){out[i].re - t->spare[i].im, out[i].im + t->spare[i].re};
}

/* out = G_d in, or G_d^T in. */
static void differentiate(bool cx, const pdw_reference *reference, int d, bool transposed, const pair *in,
                          pair *out) {
    const int side = reference->side, along = d ? side : 1, across = d ? 1 : side;
    const matrix a = {reference->derivative, side, side, transposed ? 1 : side, transposed ? side : 1, 1};
    for (int line = 0; line < reference->size / side; line++)
        product(cx, &a, in + line * across, along, out + line * across, along);
}

/* t->gradient = the gradient of the values in t->slots. With Q = I, `unit` is M^(1/2). */
PDW_INLINE void gradient_of_slots(bool cx, const task *t) {
    const pdw_reference *reference = t->reference;
    for (int slot = 0; slot < reference->size; slot++)
        put(cx, &t->points[reference->point_of_slot[slot]],
            slot < reference->rim
                ? t->slots[slot]
                : scaled(t->slots[slot], 1 / lanes_of(t->set->unit)[slot - reference->rim]));
    for (int d = 0; d < reference->dimension; d++)
        differentiate(cx, reference, d, false, t->points, t->gradient + d * reference->size);
}

/* Finishing */

/* The stage's numbers, out of the way of stores that might alias them. */
typedef struct {
    pair beta, gain;
    pdw_lanes rate, keep, recall;
    ptrdiff_t to_saved;
    bool saves, recalls;
} updater;

/* x = keep x + recall saved + Re(gain y) */
PDW_INLINE void update(bool cx, const updater *u, pdw_lanes *x, pair y) {
    pdw_lanes *saved = (pdw_lanes *)((double *)x + u->to_saved);
    if (u->saves)
        *saved = *x;
    pdw_lanes next = u->keep * *x + times(cx, u->gain, y).re;
    if (u->recalls)
        next += u->recall * *saved;
    *x = next;
}

/* Keeps y, and at a step's start the state before it, as basis vectors for output between steps. */
PDW_INLINE void record(bool cx, const task *t, int field, int i, pdw_lanes before, pair y) {
    const size_t offset = inner_offset(t, field) + (size_t)i * PDW_LANES;
    const int basis = t->pass->finish.stage->basis;
    if (t->pass->opens_step)
        *(pdw_lanes *)(pdw_pass_history(t->pass, 0, t->shot) + offset) = before;
    *(pdw_lanes *)(pdw_pass_history(t->pass, basis, t->shot) + offset) = y.re;
    if (cx)
        *(pdw_lanes *)(pdw_pass_history(t->pass, basis + 1, t->shot) + offset) = y.im;
}

/* y_Y = (Y / dt + G y_P) / beta and y_X = (X / dt + G y_P + m_d y_Y) / (beta + s_d), with y_P in t->slots. */
PDW_INLINE void finish_layer(bool cx, const task *t, const updater *u) {
    pdw_lanes *x = state_at(t, t->batch->layer_offset);
    const pdw_lanes *damping = lanes_of(t->set->damping);
    gradient_of_slots(cx, t);
    const int count = t->reference->dimension * t->reference->size;
    for (int k = 0; t->pass->layout->space->model->axisymmetric && k < count; k++) {
        const pair y = times(cx, shifted(t->gradient[k], u->rate * x[count + k]), reciprocal(cx, u->beta));
        update(cx, u, &x[count + k], y);
        put(cx, &t->gradient[k], plus(t->gradient[k], scaled(y, damping[count + k])));
    }
    for (int k = 0; k < count; k++)
        update(
            cx, u, &x[k],
            times(cx, shifted(t->gradient[k], u->rate * x[k]), reciprocal(cx, shifted(u->beta, damping[k]))));
}

PDW_INLINE void gather_rim(bool cx, const task *t, const double *values, size_t node_step, size_t part_step) {
    for (int lane = 0; lane < PDW_LANES; lane++)
        for (int slot = 0; slot < t->reference->rim; slot++) {
            const double *at = values + t->nodes[lane][slot] * node_step;
            t->slots[slot].re[lane] = at[0];
            if (cx)
                t->slots[slot].im[lane] = at[part_step];
        }
}

PDW_INLINE void finish(bool cx, const task *t) {
    const pdw_pass *pass = t->pass;
    const pdw_solve *solve = &pass->finish;
    const pdw_matrix_set *set = t->set;
    const int rim = t->reference->rim, inner = t->reference->inner, mechanisms = set->mechanisms;
    pair *y = t->slots + rim;
    gather_rim(cx, t, pass->skeleton + t->shot, (size_t)solve->parts * pass->shots, pass->shots);
    if (set->direct) {
        apply_inverse(cx, t, solve,
                      (matrix){.rows = inner, .columns = rim, .row_step = inner + rim, .column_step = 1},
                      inner, t->slots, y);
    } else {
        product(cx, &(matrix){set->coupling, inner, rim, rim, 1, set->width}, t->slots, 1, y, 1);
        solve_tridiagonal(cx, t, t->finish_pivots, y, y);
    }

    const pdw_stage *stage = solve->stage;
    const updater u = {
        spread(solve->beta),      spread(stage->gain),       pdw_splat(pass->rate), pdw_splat(stage->keep),
        pdw_splat(stage->recall), pass->saved - pass->state, stage->save,           stage->recall != 0};
    const bool watched = pass->watch_all || pass->watched_batches[t->index];
    pdw_lanes *p = state_at(t, inner_offset(t, PDW_FIELD_P)), *v = state_at(t, inner_offset(t, PDW_FIELD_U));
    const pair *pending = t->pending;
    for (int i = 0; i < inner; i++) {
        const pair y_p = minus(pending[i], y[i]), y_u = shifted(times(cx, u.beta, y_p), -u.rate * p[i]);
        put(cx, &y[i], y_p);
        if (watched) {
            record(cx, t, PDW_FIELD_P, i, p[i], y_p);
            record(cx, t, PDW_FIELD_U, i, v[i], y_u);
        }
        update(cx, &u, &p[i], y_p);
        update(cx, &u, &v[i], y_u);
        for (int l = 0; l < mechanisms; l++) {
            pdw_lanes *z = state_at(t, inner_offset(t, PDW_FIELD_Z + l)) + i;
            update(cx, &u, z, times(cx, shifted(y_u, u.rate * *z), spread(solve->relaxed[l])));
        }
    }
    if (set->damped)
        finish_layer(cx, t, &u);
}

/* Starting */

PDW_INLINE void add_loads(bool cx, const task *t, pair *right_side) {
    const pdw_pass *pass = t->pass;
    const size_t *starts = pass->loads.starts + t->index * PDW_LANES;
    for (size_t k = starts[0]; k < starts[PDW_LANES]; k++) {
        const pdw_block_row *block = &pass->loads.blocks[k];
        if (pass->signals[block->row].shot != t->shot)
            continue;
        const double complex force = pass->forces[block->row];
        const int lane = block->place % PDW_LANES;
        for (int i = 0; i < t->reference->inner; i++) {
            right_side[i].re[lane] += block->weights[i] * creal(force);
            if (cx)
                right_side[i].im[lane] += block->weights[i] * cimag(force);
        }
    }
}

/* Subtracts the layer's flux from the right-hand side in t->slots, rim and inside. */
PDW_INLINE void start_layer(bool cx, const task *t) {
    const pdw_reference *reference = t->reference;
    const int size = reference->size;
    const pdw_lanes *x = state_at(t, t->batch->layer_offset), *damping = lanes_of(t->set->damping);
    const pair beta = spread(t->pass->start.beta);
    for (int d = 0; d < reference->dimension; d++) {
        const pdw_lanes *own = damping + d * size, *other = damping + (1 - d) * size,
                        *metric = lanes_of(t->set->metric) + 2 * d * size;
        for (int k = 0; k < size; k++)
            put(cx, &t->gradient[k],
                scaled(reciprocal(cx, shifted(beta, own[k])),
                       metric[k] * (other[k] - own[k]) * t->pass->rate * x[d * size + k]));
        for (int k = 0, y = (2 + d) * size; t->pass->layout->space->model->axisymmetric && k < size;
             k++, y++) {
            const pair stretch =
                times(cx, shifted(beta, other[k]), reciprocal(cx, times(cx, beta, shifted(beta, own[k]))));
            put(cx, &t->gradient[k],
                plus(t->gradient[k], scaled(stretch, metric[k] * damping[y] * t->pass->rate * x[y])));
        }
        differentiate(cx, reference, d, true, t->gradient, t->points);
        for (int slot = 0; slot < size; slot++) {
            const pair force = t->points[reference->point_of_slot[slot]];
            put(cx, &t->slots[slot],
                minus(t->slots[slot],
                      slot < reference->rim
                          ? force
                          : scaled(force, 1 / lanes_of(t->set->unit)[slot - reference->rim])));
        }
    }
}

/* r_i = (U + (Y / M) P - sum_l (E_l / M) Z_l / (beta + w_l)) / dt + F; the mass of z is 1. */
PDW_INLINE void start(bool cx, const task *t) {
    const pdw_pass *pass = t->pass;
    const pdw_solve *solve = &pass->start;
    const pdw_matrix_set *set = t->set;
    const int rim = t->reference->rim, inner = t->reference->inner, mechanisms = set->mechanisms;
    const pdw_lanes *p = state_at(t, inner_offset(t, PDW_FIELD_P)),
                    *v = state_at(t, inner_offset(t, PDW_FIELD_U));
    const pdw_lanes *terms = lanes_of(set->terms), rate = pdw_splat(pass->rate);
    const bool direct = set->direct;
    pair *right_side = t->slots + rim, y = {0};
    for (int i = 0; i < inner; i++, terms += direct ? 2 + mechanisms : 0) {
        if (direct || i == 0)
            y = admittance(cx, solve, mechanisms, terms);
        pair sum = shifted(scaled(y, p[i]), v[i]);
        for (int l = 0; l < mechanisms; l++)
            sum = minus(sum, scaled(spread(solve->relaxed[l]),
                                    terms[2 + l] * state_at(t, inner_offset(t, PDW_FIELD_Z + l))[i]));
        put(cx, &right_side[i], scaled(sum, rate));
    }
    add_loads(cx, t, right_side);
    for (int slot = 0; slot < rim; slot++)
        put(cx, &t->slots[slot], (pair){0});
    if (set->damped)
        start_layer(cx, t);

    if (direct) {
        const matrix transposed = {
            .columns = inner, .row_step = 1, .column_step = inner + rim, .rows = inner + rim};
        apply_inverse(cx, t, solve, transposed, 0, right_side, t->gradient);
        for (int i = 0; i < inner; i++)
            put(cx, &t->pending[i], t->gradient[i]);
    } else {
        solve_tridiagonal(cx, t, t->start_pivots, right_side, t->pending);

        product(cx, &(matrix){set->coupling, rim, inner, 1, rim, set->width}, t->pending, 1,
                t->gradient + inner, 1);
    }
    pair *share = (pair *)pass->rims + ((size_t)t->index * pass->shots + t->shot) * rim;
    for (int slot = 0; slot < rim; slot++)
        put(cx, &share[slot], minus(t->slots[slot], t->gradient[inner + slot]));
}

/* Energy */

/* Two rows of the triangle at a time, which the rim's even length allows, so that the sums do not wait for
 * each other. */
PDW_INLINE pdw_lanes rim_strain(bool shared, const double *triangle, int rim, const pair *edge) {
    pdw_lanes sum = {0};
    for (int i = 0; i < rim; i += 2) {
        const int upper = i * (i + 1) / 2, lower = upper + i + 1;
        pdw_lanes one = entry_at(shared, triangle, upper + i) * edge[i].re / 2;
        pdw_lanes other = entry_at(shared, triangle, lower + i + 1) * edge[i + 1].re / 2 +
                          entry_at(shared, triangle, lower + i) * edge[i].re;
        for (int j = 0; j < i; j++) {
            one += entry_at(shared, triangle, upper + j) * edge[j].re;
            other += entry_at(shared, triangle, lower + j) * edge[j].re;
        }
        sum += 2 * (one * edge[i].re + other * edge[i + 1].re);
    }
    return sum;
}

/* P^T K P from the values in t->slots. */
static pdw_lanes plain_strain(const task *t) {
    const pdw_matrix_set *set = t->set;
    const int rim = t->reference->rim, inner = t->reference->inner;
    const pair *edge = t->slots, *z = t->slots + rim;
    const pdw_lanes *entries = lanes_of(set->tridiagonal);
    pdw_lanes sum = {0};
    product(false, &(matrix){set->coupling, inner, rim, rim, 1, set->width}, edge, 1, t->spare, 1);
    for (int i = 0; i < inner; i++)
        sum += z[i].re * (entries[2 * i] * z[i].re + 2 * (entries[2 * i + 1] * z[i - 1].re + t->spare[i].re));
    return sum + (set->width == 1 ? rim_strain(true, set->rim_stiffness, rim, edge)
                                  : rim_strain(false, set->rim_stiffness, rim, edge));
}

static pdw_lanes direct_strain(const task *t) {
    const int size = t->reference->size;
    const pdw_lanes *metric = lanes_of(t->set->metric);
    pdw_lanes sum = {0};
    gradient_of_slots(false, t);
    for (int k = 0; k < size; k++) {
        const pdw_lanes along = t->gradient[k].re,
                        across = t->reference->dimension == 2 ? t->gradient[size + k].re : (pdw_lanes){0};
        sum += along * (metric[k] * along + 2 * metric[size + k] * across) +
               metric[2 * size + k] * across * across;
    }
    return sum;
}

/* (U^T U - sum_l Z_l^T E_l Z_l) / 2 inside, plus P^T K P / 2, over the batch's physical elements. */
static double energy(const task *t) {
    const pdw_matrix_set *set = t->set;
    if (set->damped)
        return 0;
    const int rim = t->reference->rim, inner = t->reference->inner;
    const pdw_lanes *p = state_at(t, inner_offset(t, PDW_FIELD_P)),
                    *v = state_at(t, inner_offset(t, PDW_FIELD_U));
    /* K annihilates constants, so take one out: in a tiny element it would drown the rest in round-off. */
    gather_rim(false, t, (const double *)state_at(t, 0), 1, 0);
    const pdw_lanes level = t->slots[0].re;
    for (int slot = 0; slot < rim; slot++)
        t->slots[slot].re -= level;
    pdw_lanes sum = {0};
    for (int i = 0; i < inner; i++) {
        t->slots[rim + i].re = p[i] - level * lanes_of(set->unit)[i];
        sum += v[i] * v[i];
        for (int l = 0; l < set->mechanisms; l++) {
            const pdw_lanes z = state_at(t, inner_offset(t, PDW_FIELD_Z + l))[i];
            sum -= lanes_of(set->terms)[(set->direct ? i * (2 + set->mechanisms) : 0) + 2 + l] * z * z;
        }
    }
    sum += set->direct ? direct_strain(t) : plain_strain(t);
    double total = 0;
    for (int lane = 0; lane < t->batch->count; lane++)
        if (t->batch->elements[lane] < t->pass->layout->space->mesh->physical_count)
            total += sum[lane] / 2;
    return total;
}

static void sweep_shot(task *t) {
    const pdw_pass *pass = t->pass;
    const size_t index = (size_t)t->index * pass->shots + t->shot;
    t->pending = (pair *)pass->pending + index * t->reference->inner;
    if (pass->finish.stage && pass->finish.parts == 2)
        finish(true, t);
    else if (pass->finish.stage)
        finish(false, t);
    if (pass->energies)
        pass->energies[index] = energy(t);
    if (pass->start.stage && pass->start.parts == 2)
        start(true, t);
    else if (pass->start.stage)
        start(false, t);
}

static void sweep(const pdw_pass *pass, int first, int last, double *work) {
    const pdw_space *space = pass->layout->space;
    const int size = space->reference.size;
    PDW_ASSERT(pass->layout->batching.lanes == PDW_LANES);
    pair *pairs = (pair *)work;
    task t = {.pass = pass,
              .reference = &space->reference,
              .slots = pairs,
              .points = pairs + size,
              .spare = pairs + 2 * size,
              .gradient = pairs + 3 * size,
              .finish_pivots = pairs + 5 * size,
              .start_pivots = pairs + 6 * size};
    for (t.index = first; t.index < last; t.index++) {
        t.batch = &pass->layout->batching.batches[t.index];
        const bool new_set = t.index == first || t.set->first_batch + t.set->batch_count == t.index;
        t.set = &pass->layout->sets[pass->layout->set_of[t.index]];
        if (new_set && !t.set->direct) {
            factor(&t, &pass->finish, t.finish_pivots);
            factor(&t, &pass->start, t.start_pivots);
        }
        for (int lane = 0; lane < PDW_LANES; lane++)
            t.nodes[lane] = space->rims + (size_t)t.batch->elements[lane] * space->reference.rim;
        for (t.shot = 0; t.shot < pass->shots; t.shot++)
            sweep_shot(&t);
    }
}

/* Q is the product of the reflections I - w_k w_k^T, where w_k is 0 up to entry k; their other entries follow
 * each other. */
static void reflect(int size, const double *reflectors, bool transposed, double *values) {
    for (int step = 0; step + 1 < size; step++) {
        const int k = transposed ? step : size - 2 - step, length = size - 1 - k;
        const double *w = reflectors + k * (2 * size - 1 - k) / 2;
        double *x = values + k + 1, dot = 0;
#pragma omp simd reduction(+ : dot)
        for (int i = 0; i < length; i++)
            dot += w[i] * x[i];
#pragma omp simd
        for (int i = 0; i < length; i++)
            x[i] -= dot * w[i];
    }
}

const pdw_kernel_table PDW_SIMD_NAME(pdw_kernels) = {PDW_LANES, sweep, reflect};
