/* The explicit marchers.
 *
 * Leapfrog holds U, Z and X at whole steps, and P half a step later: P + (dt / 2) U. The basis of its step is
 * the two ends. That of a Runge-Kutta step is the four stages, the first being the start, and the end. */
#include "acoustics/arrival.h"
#include "acoustics/axis.h"
#include "acoustics/explicit/energy.h"
#include "acoustics/explicit/explicit.h"
#include "acoustics/explicit/items.h"
#include "acoustics/explicit/leapfrog.h"
#include "acoustics/explicit/queue.h"
#include "base/machine.h"

#include <math.h>
#include <string.h>

enum { MAX_BASIS = PDW_TABLEAU_STAGES + 1 };

/* A batch wakes at a U that is this share of what the windows drop. */
static const double WAKING_SHARE = 1e-2;

typedef struct {
    pdw_stepper base;
    pdw_pool pool;
    double dt;
    bool is_leapfrog, is_warped, is_single;
    pdw_warp warp;
    double end; /* of a warped run's outputs */
    pdw_rk4 method;
    pdw_packing packing;
} explicit_stepper;

typedef struct {
    pdw_marcher base;
    pdw_pool pool;
    const explicit_stepper *stepper;
    const pdw_packing *packing;
    const pdw_space *space;
    const pdw_survey *survey;
    pdw_explicit_drive drive;
    pdw_readout readout;
    double *basis[MAX_BASIS]; /* [shot][packed state]; the last is `raw`, and the first is kept on request */
    double *fixed_values;     /* [fixed node] */
    pdw_energy_forms *forms;  /* [batch] */
    pdw_queue queue;          /* of leapfrog */
} explicit_marcher;

/* It holds floats if the batching says so. */
static double *basis_state(const explicit_marcher *self, int vector, int shot) {
    return pdw_batching_at(&self->packing->batching, self->basis[vector],
                           shot * self->packing->batching.state_size);
}

static double *present_state(const explicit_marcher *self, int shot) {
    return basis_state(self, self->base.basis_count - 1, shot);
}

static void catch_up(explicit_marcher *self) {
    if (!self->stepper->is_leapfrog)
        return;
    pdw_marcher *marcher = &self->base;
    pdw_queue *queue = &self->queue;
    const size_t count = (size_t)self->survey->shot_count * self->survey->probe_count;
    queue->reads_each = marcher->listener;
    const int steps = pdw_queue_run(queue);
    for (int k = 0; marcher->listener && k < steps; k++)
        marcher->listener(marcher->listener_context, queue->first_step + k + 1, queue->readings + k * count);
    if (steps && self->packing->structure)
        memcpy(marcher->probes + count, queue->readings + (steps - 1) * count, count * sizeof(double));
    else if (steps)
        pdw_readout_probes(&self->readout, 1, self->basis, self->packing->batching.state_size, marcher);
}

static pdw_status leap(explicit_marcher *self, long step, unsigned flags, pdw_error *error) {
    PDW_ASSERT(!self->base.listener || !self->space->part);
    PDW_TRY(pdw_explicit_drive_leap(&self->drive, step, self->base.integrals, error));
    pdw_queue_push(&self->queue, step);
    if (flags || !self->base.listener || !self->stepper->is_warped ||
        self->queue.count == self->queue.capacity)
        catch_up(self);
    return PDW_OK;
}

pdw_status pdw_leapfrog_listen_until(pdw_marcher *marcher, long last_step, pdw_error *error) {
    explicit_marcher *self = (explicit_marcher *)marcher;
    PDW_SCRATCH(scratch);
    double *times;
    PDW_NEW(&scratch, times, self->space->mesh->element_count);
    PDW_TRY(pdw_listening_times(self->survey, times, error));
    pdw_fade *fade;
    PDW_NEW(&self->pool, fade, 1);
    PDW_TRY(pdw_fade_init(&self->pool, self->stepper->warp, last_step, fade, error));
    for (int shot = 0; shot < self->survey->shot_count; shot++)
        PDW_TRY(pdw_reach_limit(&self->pool, times, self->stepper->dt, last_step, fade,
                                &self->queue.reaches[shot], error));
    return PDW_OK;
}

void pdw_leapfrog_catch_up(pdw_marcher *marcher) {
    catch_up((explicit_marcher *)marcher);
}

size_t pdw_leapfrog_sum_bytes(const pdw_marcher *marcher) {
    const explicit_marcher *self = (const explicit_marcher *)marcher;
    return self->survey->shot_count * pdw_queue_sum_size(&self->queue) *
           (PDW_BATCH_BYTES / self->packing->batching.lanes);
}

void pdw_leapfrog_add_state(pdw_marcher *marcher, const double weights[2], void *sum) {
    explicit_marcher *self = (explicit_marcher *)marcher;
    pdw_queue *queue = &self->queue;
    queue->additions[queue->addition_count++] = (pdw_addition){queue->count, {weights[0], weights[1]}, sum};
    if (!marcher->listener || queue->addition_count == PDW_QUEUED_ADDITIONS)
        catch_up(self);
}

/* A sum's P is at the time of its U. */
void pdw_leapfrog_weigh_sum(pdw_marcher *marcher, void *sum) {
    explicit_marcher *self = (explicit_marcher *)marcher;
    PDW_FLUSH_SUBNORMALS();
    catch_up(self);
    pdw_packing in_step = *self->packing;
    in_step.lag = 0;
    for (int shot = 0; shot < self->survey->shot_count; shot++) {
        const pdw_energy_forms own = pdw_energy_forms_of(
            &in_step, pdw_batching_at(&in_step.batching, sum, shot * pdw_queue_sum_size(&self->queue)),
            self->queue.reaches[shot].is_awake, self->forms);
        marcher->energy[shot] = (own.mass + own.memory + own.strain) / 2;
    }
    pdw_ranks_reduce(self->space->ranks, PDW_RANKS_SUM, self->survey->shot_count, marcher->energy);
    memset(sum, 0, pdw_leapfrog_sum_bytes(marcher));
}

/* Sets the fixed nodes of the basis. Plain rk4 has used g at its stages' times, which would spoil the output
 * between steps; that needs the stages which g' = (the parabola through the samples)' would have. */
static void finish_fixed_nodes(const explicit_marcher *self, const pdw_tableau *tableau, int shot) {
    static const double PARABOLA_STAGES[2][3] = {{-0.5, 2, -0.5}, {0.5, 0, 0.5}};
    const int count = tableau->node_count;
    const size_t length = self->packing->batching.field_size;
    for (int k = 0; k < 2 && count == 3; k++)
        pdw_explicit_drive_impose(&self->drive, shot, 3, PARABOLA_STAGES[k],
                                  basis_state(self, 1 + k, shot) + length);
    double at_end[PDW_TABLEAU_NODES];
    for (int node = 0; node < count; node++)
        at_end[node] = tableau->nodes[node] == 1;
    pdw_explicit_drive_impose(&self->drive, shot, count, at_end, present_state(self, shot) + length);
}

static pdw_status sample(void *self, const pdw_tableau *tableau, long step, pdw_error *error) {
    return pdw_explicit_drive_sample(&((explicit_marcher *)self)->drive, tableau, step, error);
}

static pdw_status take_stage(void *context, const pdw_tableau *tableau, int stage, pdw_error *error) {
    (void)error;
    explicit_marcher *self = context;
    pdw_explicit_drive_stage(&self->drive, tableau, stage, self->base.integrals);
    for (int shot = 0; shot < self->survey->shot_count; shot++) {
        double *const stages[] = {present_state(self, shot), basis_state(self, 1, shot),
                                  basis_state(self, 2, shot), basis_state(self, 3, shot)};
        if (stage > 0)
            pdw_explicit_drive_impose(&self->drive, shot, tableau->node_count, tableau->given[stage],
                                      stages[stage] + self->packing->batching.field_size);
        pdw_sweep sweep = pdw_sweep_rk4(stages, stage, self->stepper->dt);
        sweep.loads = &self->drive.loads[shot];
        sweep.amplitudes = self->drive.amplitudes;
        pdw_sweep_run(self->packing, &sweep);
        if (stage == PDW_TABLEAU_STAGES - 1)
            finish_fixed_nodes(self, tableau, shot);
    }
    return PDW_OK;
}

/* P at the time of U is the mean of two half steps, which shrinks a wave by cos(theta). A warped run undoes
 * that with the sin(theta)^2 = lag^2 U^T K U / U^T M U of its field. */
static void total_energy(explicit_marcher *self) {
    const explicit_stepper *stepper = self->stepper;
    const double lag = self->packing->lag, most = pow(sin(stepper->warp.band), 2);
    for (int shot = 0; shot < self->survey->shot_count; shot++) {
        const pdw_energy_forms own =
            pdw_energy_forms_of(self->packing, present_state(self, shot),
                                self->queue.reaches ? self->queue.reaches[shot].is_awake : NULL, self->forms);
        double whole[2] = {own.change, own.mass}, shrunk = 0;
        if (stepper->is_warped) {
            pdw_ranks_reduce(self->space->ranks, PDW_RANKS_SUM, 2, whole);
            shrunk = whole[1] > 0 ? fmin(lag * lag * whole[0] / whole[1], most) : 0;
        }
        self->base.energy[shot] = (own.mass + own.memory + own.strain / (1 - shrunk)) / 2;
    }
    pdw_readout_energy(&self->readout, &self->base);
}

static pdw_status take_step(pdw_marcher *marcher, long step, unsigned flags, pdw_error *error) {
    explicit_marcher *self = (explicit_marcher *)marcher;
    const pdw_survey *survey = self->survey;
    PDW_FLUSH_SUBNORMALS();
    for (int shot = 0; flags & PDW_STEP_FIELDS && !self->stepper->is_warped && shot < survey->shot_count;
         shot++)
        memcpy(basis_state(self, 0, shot), present_state(self, shot),
               sizeof(double) * PDW_FIELD_Z * self->packing->batching.field_size);
    const size_t count = (size_t)survey->shot_count * survey->probe_count;
    memcpy(marcher->probes, marcher->probes + (marcher->basis_count - 1) * count, count * sizeof(double));
    if (self->stepper->is_leapfrog) {
        PDW_TRY(leap(self, step, flags, error));
    } else {
        PDW_TRY(
            pdw_rk4_step(&self->stepper->method, &(pdw_rk4_operator){self, sample, take_stage}, step, error));
        pdw_readout_probes(&self->readout, 1, self->basis, self->packing->batching.state_size, marcher);
    }
    if (flags & PDW_STEP_ENERGY)
        total_energy(self);
    return PDW_OK;
}

/* A straight line, or the cubic extension x + dt sum_i b_i(theta) k_i of rk4, where dt k_1 = 2 (X_2 - x),
 * dt k_2 = 2 (X_3 - x), dt k_3 = X_4 - x, and the end of the step gives k_4. */
static void dense_weights(const pdw_marcher *marcher, double theta, double *weights) {
    if (((const explicit_marcher *)marcher)->stepper->is_leapfrog) {
        weights[0] = 1 - theta;
        weights[1] = theta;
        return;
    }
    double b[PDW_TABLEAU_STAGES];
    pdw_rk4_dense_weights(theta, b);
    weights[1] = 2 * (b[0] - b[3]);
    weights[2] = 2 * b[1] - 4 * b[3];
    weights[3] = b[2] - 2 * b[3];
    weights[4] = 6 * b[3];
    weights[0] = 1 - weights[1] - weights[2] - weights[3] - weights[4];
}

static pdw_status get_field(pdw_marcher *marcher, const double *weights, int shot, int field, double *nodal,
                            pdw_error *error) {
    (void)error;
    explicit_marcher *self = (explicit_marcher *)marcher;
    catch_up(self);
    const pdw_batching *batching = &self->packing->batching;
    const double *packed[2 * MAX_BASIS];
    double factors[2 * MAX_BASIS];
    int count = 0;
    for (int k = weights ? 0 : marcher->basis_count - 1; k < marcher->basis_count; k++, count += 2) {
        packed[count] = pdw_batching_at(batching, basis_state(self, k, shot), field * batching->field_size);
        packed[count + 1] =
            pdw_batching_at(batching, basis_state(self, k, shot), PDW_FIELD_U * batching->field_size);
        factors[count] = weights ? weights[k] : 1;
        factors[count + 1] = field == PDW_FIELD_P ? -self->packing->lag * factors[count] : 0;
    }
    pdw_batching_unpack(batching, count, factors, packed, nodal);
    pdw_axis_tie(self->space, nodal);
    return PDW_OK;
}

static pdw_status export_state(pdw_marcher *marcher, int shot, double *state, pdw_error *error) {
    explicit_marcher *self = (explicit_marcher *)marcher;
    catch_up(self);
    pdw_batching_export(&self->packing->batching, present_state(self, shot), state);
    return get_field(marcher, NULL, shot, PDW_FIELD_P, state, error);
}

static pdw_status import_state(pdw_marcher *marcher, int shot, const double *state, pdw_error *error) {
    (void)error;
    explicit_marcher *self = (explicit_marcher *)marcher;
    const pdw_packing *packing = self->packing;
    const pdw_batching *batching = &packing->batching;
    void *packed = present_state(self, shot);
    catch_up(self);
    if (self->queue.reaches)
        memset(self->queue.reaches[shot].is_awake, true, packing->block_count);
    pdw_batching_import(batching, state, packed);
    for (size_t k = 0; k < batching->field_size; k++)
        pdw_add_to_item(batching, packed, k,
                        packing->lag * pdw_batching_get(batching, packed, batching->field_size + k));
    return PDW_OK;
}

/* A state that a step left is not changed by a bit. */
static void settle_fixed_nodes(const explicit_marcher *self, int shot) {
    const pdw_space *space = self->space;
    const pdw_entries *values = &self->drive.values[shot];
    const int count = space->skeleton_count - space->free_count;
    const pdw_batching *batching = &self->packing->batching;
    void *potential = present_state(self, shot),
         *field = pdw_batching_at(batching, potential, batching->field_size);
    memset(self->fixed_values, 0, count * sizeof(double));
    for (size_t k = 0; k < values->count; k++)
        self->fixed_values[values->items[k].node - space->free_count] =
            self->drive.amplitudes[values->items[k].row];
    for (int k = 0; k < count; k++) {
        const int place = pdw_batching_place(batching, space->free_count + k);
        const double old = pdw_batching_get(batching, field, place);
        pdw_batching_set(batching, field, place, self->fixed_values[k]);
        const double change = pdw_batching_get(batching, field, place) - old;
        if (change != 0)
            pdw_add_to_item(batching, potential, place, self->packing->lag * change);
    }
}

static pdw_status settle(pdw_marcher *marcher, long step, pdw_error *error) {
    explicit_marcher *self = (explicit_marcher *)marcher;
    PDW_FLUSH_SUBNORMALS();
    PDW_TRY(pdw_explicit_drive_restart(&self->drive, step, error));
    for (int shot = 0; shot < self->survey->shot_count; shot++)
        settle_fixed_nodes(self, shot);
    if (self->stepper->is_leapfrog)
        pdw_queue_settle(&self->queue);
    pdw_readout_probes(&self->readout, marcher->basis_count - 1, self->basis,
                       self->packing->batching.state_size, marcher);
    total_energy(self);
    return PDW_OK;
}

static void destroy(pdw_marcher *marcher) {
    pdw_pool_clear(&((explicit_marcher *)marcher)->pool);
}

static const pdw_marcher_methods METHODS = {take_step,    dense_weights, get_field, export_state,
                                            import_state, settle,        destroy};

static pdw_status start(pdw_stepper *base, const pdw_survey *survey, pdw_marcher **created,
                        pdw_error *error) {
    const explicit_stepper *stepper = (explicit_stepper *)base;
    explicit_marcher *self;
    PDW_NEW_OBJECT(self);
    self->base = (pdw_marcher){.methods = &METHODS, .basis_count = stepper->is_leapfrog ? 2 : MAX_BASIS};
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *marcher = &self->base;
    self->stepper = stepper;
    self->packing = &stepper->packing;
    self->space = survey->space;
    self->survey = survey;
    PDW_TRY(pdw_explicit_drive_init(&self->pool, self->packing, survey, stepper->dt, &self->drive, error));
    if (stepper->is_warped) {
        PDW_NEW(&self->pool, self->drive.warped, 1);
        PDW_TRY(pdw_warped_signals_init(&self->pool, survey, stepper->warp, stepper->dt, stepper->end,
                                        self->drive.warped, error));
    }
    self->readout =
        (pdw_readout){&self->packing->batching, survey, stepper->is_warped ? 0 : self->packing->lag};
    PDW_TRY(pdw_readout_init(&self->pool, &self->readout, marcher, error));
    const size_t shots = survey->shot_count,
                 states = shots * self->packing->batching.state_size / (stepper->is_single ? 2 : 1);
    marcher->raw_count =
        states + stepper->is_leapfrog * (shots * self->packing->block_count / sizeof(double) + 1);
    for (int vector = 0; vector < marcher->basis_count; vector++)
        PDW_NEW(&self->pool, self->basis[vector], marcher->raw_count);
    marcher->raw = present_state(self, 0);
    self->queue = (pdw_queue){self->packing, &self->drive, &self->readout, marcher->raw};
    if (stepper->is_leapfrog)
        PDW_TRY(pdw_queue_init(&self->pool, stepper->is_warped ? WAKING_SHARE * exp(-stepper->warp.decay) : 0,
                               (unsigned char *)(marcher->raw + states), &self->queue, error));
    PDW_NEW(&self->pool, self->fixed_values, self->space->skeleton_count - self->space->free_count);
    PDW_NEW(&self->pool, self->forms, self->packing->batching.batch_count);
    *created = PDW_TAKE(marcher);
    return PDW_OK;
}

static void destroy_stepper(pdw_stepper *stepper) {
    pdw_pool_clear(&((explicit_stepper *)stepper)->pool);
}

static pdw_status create(const pdw_space *space, const explicit_stepper *settings, pdw_stepper **created,
                         pdw_error *error) {
    explicit_stepper *self;
    PDW_NEW_OBJECT(self);
    const pdw_pool pool = self->pool;
    *self = *settings;
    self->pool = pool;
    self->base = (pdw_stepper){.start = start, .destroy = destroy_stepper, .backend = "none"};
    PDW_SCOPED(pdw_stepper_destroy) pdw_stepper *stepper = &self->base;
    PDW_TRY(self->is_warped ? pdw_packing_init_for_leaps(&self->pool, space, self->dt, self->is_single,
                                                         &self->packing, error)
                            : pdw_packing_init(&self->pool, space, self->is_leapfrog ? self->dt / 2 : 0,
                                               false, &self->packing, error));
    *created = PDW_TAKE(stepper);
    return PDW_OK;
}

pdw_status pdw_explicit_create(const pdw_space *space, const pdw_scheme *scheme, double dt,
                               pdw_stepper **created, pdw_error *error) {
    if (scheme->family != PDW_EXPLICIT)
        return PDW_RAISE(PDW_BAD_INPUT, "%s is not an explicit scheme", scheme->name);
    explicit_stepper settings = {.dt = dt, .is_leapfrog = pdw_explicit_is_leapfrog(scheme)};
    if (!settings.is_leapfrog)
        settings.method = pdw_rk4_of(scheme, false);
    return create(space, &settings, created, error);
}

pdw_status pdw_explicit_create_warped(const pdw_space *space, double dt, pdw_warp warp, double end,
                                      bool is_single, pdw_stepper **created, pdw_error *error) {
    const explicit_stepper settings = {
        .dt = dt, .is_leapfrog = true, .is_warped = true, .is_single = is_single, .warp = warp, .end = end};
    return create(space, &settings, created, error);
}
