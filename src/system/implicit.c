/* A cascade on a user's linear system. With beta = pole / dt and f the weighted force, a stage solves
 *
 *     (beta M + K) y = M x / dt + f,                                        or for second order
 *     (beta^2 M + beta C + K) y = (M v + beta M x + C x) / dt + f,          with y_v = beta y - x / dt.
 *
 * Each stage solves in a vector of its own, so the basis for output between steps costs no copying. */
#include "system/coefficient.h"
#include "system/forcing.h"
#include "system/method.h"

#include <math.h>

/* One for the start of the step, one that a stage has saved, and one to write to. */
enum { SLOTS = 3 };

typedef struct {
    pdw_system system;
    pdw_cascade cascade;
    double dt;
    pdw_forcing forcing;
    pdw_pencil *pencil; /* owned; NULL if the user solves */
    double *states[SLOTS][2];
    int current, origin; /* the slots of the end and the start of the last step */
    double *solved[PDW_MAX_STAGES];
    double *mass_times[2], *damping_times_x;
} implicit_method;

/* A stage's update: states[to] = keep states[from] + recall states[saved] + Re(gain y). */
typedef struct {
    int stage, from, saved, to;
} update;

static double complex beta_of(const implicit_method *self, int pole) {
    return self->cascade.poles[pole] / self->dt;
}

static bool is_complex(const implicit_method *self, int stage) {
    return cimag(self->cascade.poles[self->cascade.stages[stage].pole]) != 0;
}

static pdw_shift shift_of(const implicit_method *self, int pole) {
    return (pdw_shift){pole, creal(beta_of(self, pole)), cimag(beta_of(self, pole))};
}

/* out = a + Re(gain y) on one block; returns whether it is finite. */
static bool add_solved(const double *a, double complex gain, const double *y, bool pairs, int length,
                       double *out) {
    const double real = creal(gain), imaginary = cimag(gain);
    if (pairs) {
#pragma omp simd
        for (int i = 0; i < length; i++)
            out[i] = a[i] + (real * y[2 * i] - imaginary * y[2 * i + 1]);
    } else {
#pragma omp simd
        for (int i = 0; i < length; i++)
            out[i] = a[i] + real * y[i];
    }
    return pdw_all_finite(out, length);
}

typedef struct {
    pdw_sum known[2]; /* the terms of the new x and v that do not hold y */
    double complex gains[2];
} update_sums;

static update_sums sums_of(const implicit_method *self, const update *change) {
    const pdw_stage *stage = &self->cascade.stages[change->stage];
    update_sums sums = {.gains = {stage->gain, stage->gain * beta_of(self, stage->pole)}};
    for (int d = 0; d < 2; d++) {
        pdw_sum_add(&sums.known[d], stage->keep, self->states[change->from][d]);
        pdw_sum_add(&sums.known[d], stage->recall, self->states[change->saved][d]);
    }
    pdw_sum_add(&sums.known[1], -creal(stage->gain) / self->dt, self->states[change->from][0]);
    return sums;
}

/* One pass over memory that makes an update, writes a stage's right-hand side, or both. */
static pdw_status sweep(implicit_method *self, const update *change, int stage, const pdw_right_side *right,
                        pdw_error *error) {
    const update_sums sums = change ? sums_of(self, change) : (update_sums){0};
    const bool pairs = change && is_complex(self, change->stage);
    bool finite = true;
    for (int first = 0; first < self->system.size; first += PDW_BLOCK) {
        const int length = pdw_block_length(self->system.size, first);
        /* v comes first, since it reads the old x. */
        for (int d = self->system.second_order; change && d >= 0; d--) {
            double known[PDW_BLOCK];
            pdw_sum_store(&sums.known[d], first, length, known);
            finite &=
                add_solved(known, sums.gains[d], self->solved[change->stage] + (size_t)first * (1 + pairs),
                           pairs, length, self->states[change->to][d] + first);
        }
        if (right)
            pdw_forcing_store_block(&self->forcing, right, first, self->solved[stage]);
    }
    return finite ? PDW_OK : PDW_RAISE(PDW_FAILED, "the solution is not finite");
}

/* Takes the products that the right-hand side needs from this slot. With no M and no C, nothing is read yet.
 */
static pdw_status plan_right_side(implicit_method *self, const pdw_stage *stage, int slot,
                                  pdw_right_side *right, pdw_error *error) {
    const pdw_system *system = &self->system;
    double *const *state = self->states[slot], *const *mass_times =
                                                   self->mass_times[0] ? self->mass_times : state;
    for (int d = 0; d < 2 && self->mass_times[d]; d++)
        PDW_TRY(
            pdw_coefficient_multiply(&system->mass, system->context, state[d], self->mass_times[d], error));
    if (self->damping_times_x)
        PDW_TRY(pdw_coefficient_multiply(&system->damping, system->context, state[0], self->damping_times_x,
                                         error));

    const double complex weight = (system->second_order ? beta_of(self, stage->pole) : 1) / self->dt;
    *right = (pdw_right_side){.is_complex = cimag(beta_of(self, stage->pole)) != 0};
    pdw_forcing_weigh(&self->forcing, stage->weights, right);
    pdw_sum_add(&right->real, 1 / self->dt, self->damping_times_x);
    pdw_sum_add(&right->real, 1 / self->dt, mass_times[1]);
    pdw_sum_add(&right->real, creal(weight), mass_times[0]);
    pdw_sum_add(&right->imaginary, cimag(weight), mass_times[0]);
    return PDW_OK;
}

static pdw_status solve(implicit_method *self, int stage, pdw_error *error) {
    const pdw_shift shift = shift_of(self, self->cascade.stages[stage].pole);
    if (self->pencil)
        return pdw_pencil_solve(self->pencil, shift.index, self->solved[stage], error);
    return PDW_CALL("solve", self->system.solve, self->system.context, &shift, self->solved[stage]);
}

/* The update after a stage: in place, unless the state is the step's first or has been saved. */
static update next_update(const implicit_method *self, int stage, const update *last) {
    update next = {stage, last->to, self->cascade.stages[stage].save ? last->to : last->saved, last->to};
    while (next.to == self->current || next.to == next.saved)
        next.to = (next.to + 1) % SLOTS;
    return next;
}

static pdw_status step(void *context, double t0, long index, pdw_error *error) {
    implicit_method *self = context;
    const bool has_products = self->mass_times[0] || self->damping_times_x;
    const bool early = index < self->cascade.early_steps;
    const pdw_stage *stages = early ? self->cascade.early[index] : self->cascade.stages;
    PDW_TRY(pdw_forcing_sample(&self->forcing, t0, early ? self->cascade.early_steps : index,
                               self->cascade.nodes, error));
    update change = {.saved = self->current, .to = self->current};
    for (int stage = 0; stage < self->cascade.stage_count; stage++) {
        if (stage > 0 && has_products)
            PDW_TRY(sweep(self, &change, 0, NULL, error));
        pdw_right_side right;
        PDW_TRY(plan_right_side(self, &stages[stage], change.to, &right, error));
        PDW_TRY(sweep(self, stage > 0 && !has_products ? &change : NULL, stage, &right, error));
        PDW_TRY(solve(self, stage, error));
        change = next_update(self, stage, &change);
    }
    PDW_TRY(sweep(self, &change, 0, NULL, error));
    self->origin = self->current;
    self->current = change.to;
    return PDW_OK;
}

/* Turns the weights of v's basis (v_n and the parts of each y_v) into weights of x's, apart from that of v_n.
 * The x of each stage is itself a sum of x's basis, which replaying the cascade gives. */
static void velocity_weights(const implicit_method *self, const double *weights, double *of_x) {
    double x[PDW_MAX_BASIS] = {1}, saved[PDW_MAX_BASIS] = {0};
    for (int s = 0; s < self->cascade.stage_count; s++) {
        const pdw_stage *stage = &self->cascade.stages[s];
        const int k = stage->basis;
        const bool pairs = is_complex(self, s);
        const double complex of_y =
            (weights[k] - (pairs ? weights[k + 1] * I : 0)) * beta_of(self, stage->pole);
        for (int j = 0; j < self->cascade.basis_count; j++) {
            of_x[j] -= weights[k] * x[j] / self->dt;
            saved[j] = stage->save ? x[j] : saved[j];
            x[j] = stage->keep * x[j] + stage->recall * saved[j];
        }
        of_x[k] += creal(of_y);
        x[k] += creal(stage->gain);
        if (pairs) {
            of_x[k + 1] -= cimag(of_y);
            x[k + 1] -= cimag(stage->gain);
        }
    }
}

static void between(const void *context, double theta, int derivative, pdw_blend *blend) {
    const implicit_method *self = context;
    double dense[PDW_MAX_BASIS], for_velocity[PDW_MAX_BASIS] = {0};
    pdw_cascade_dense_weights(&self->cascade, theta, dense);
    if (derivative) {
        velocity_weights(self, dense, for_velocity);
        pdw_blend_add(blend, dense[0], self->states[self->origin][1], 1);
    }
    const double *weights = derivative ? for_velocity : dense;
    pdw_blend_add(blend, weights[0], self->states[self->origin][0], 1);
    for (int stage = 0; stage < self->cascade.stage_count; stage++) {
        const int parts = 1 + is_complex(self, stage);
        for (int part = 0; part < parts; part++)
            pdw_blend_add(blend, weights[self->cascade.stages[stage].basis + part],
                          self->solved[stage] + part, parts);
    }
}

static double *state(void *context, int derivative) {
    implicit_method *self = context;
    return self->states[self->current][derivative];
}

static void forget(void *context) {
    pdw_forcing_forget(&((implicit_method *)context)->forcing);
}

static void release(void *context) {
    pdw_pencil_destroy(&((implicit_method *)context)->pencil);
}

static pdw_status factor(implicit_method *self, const pdw_method_options *options, pdw_error *error) {
    const pdw_system *system = &self->system;
    if (!system->stiffness.matrix || system->mass.multiply || system->damping.multiply)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s needs a 'solve' callback, or the stiffness and every other coefficient "
                         "as a matrix",
                         options->scheme.name);
    pdw_pencil_plan plan = {.name = system->second_order ? "s^2 M + s C + K" : "s M + K",
                            .size = system->size,
                            .factor_count = self->cascade.pole_count,
                            .terms = {system->mass.matrix, system->damping.matrix, system->stiffness.matrix}};
    for (int pole = 0; pole < plan.factor_count; pole++) {
        const double complex beta = beta_of(self, pole);
        plan.weights[pole][0] = system->second_order ? beta * beta : beta;
        plan.weights[pole][1] = system->damping.matrix ? beta : 0;
        plan.weights[pole][2] = 1;
    }
    return pdw_pencil_create(&plan, options->stepping.solver, options->warnings, &self->pencil, error);
}

static pdw_status allocate(pdw_pool *pool, implicit_method *self, pdw_error *error) {
    const pdw_system *system = &self->system;
    for (int d = 0; d <= system->second_order; d++) {
        for (int slot = 0; slot < SLOTS; slot++)
            PDW_NEW(pool, self->states[slot][d], system->size);
        if (pdw_coefficient_given(&system->mass))
            PDW_NEW(pool, self->mass_times[d], system->size);
    }
    if (pdw_coefficient_given(&system->damping))
        PDW_NEW(pool, self->damping_times_x, system->size);
    for (int stage = 0; stage < self->cascade.stage_count; stage++)
        PDW_NEW(pool, self->solved[stage], (size_t)system->size * (1 + is_complex(self, stage)));
    return PDW_OK;
}

pdw_status pdw_implicit_method_init(pdw_pool *pool, const pdw_system *system,
                                    const pdw_method_options *options, pdw_method *method, pdw_error *error) {
    implicit_method *self = NULL;
    PDW_NEW(pool, self, 1);
    *method = (pdw_method){self, NULL, state, step, between, forget, release};
    self->system = *system;
    self->dt = options->stepping.dt;
    PDW_TRY(pdw_scheme_cascade(&options->scheme, options->nodes, &self->cascade, error));
    if (options->stepping.look_back)
        self->cascade.early_steps = 0;
    PDW_TRY(allocate(pool, self, error));
    PDW_TRY(pdw_forcing_init(pool, &self->system, self->dt, self->cascade.node_count, &self->forcing, error));
    if (!system->solve) {
        PDW_TRY(factor(self, options, error));
        method->backend = pdw_pencil_backend(self->pencil);
    }
    for (int pole = 0; system->prepare && pole < self->cascade.pole_count; pole++) {
        const pdw_shift shift = shift_of(self, pole);
        PDW_TRY(PDW_CALL("prepare", system->prepare, system->context, &shift));
    }
    return PDW_OK;
}
