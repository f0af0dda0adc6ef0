/* The explicit marchers.
 *
 * Leapfrog holds U, Z and X at whole steps, and P half a step later: P + (dt / 2) U. The basis of its step is
 * the two ends. That of a Runge-Kutta step is the four stages, the first being the start, and the end.
 *
 * Leapfrog queues the steps that nobody looks at. One shot then takes many while its state is in the cache,
 * and the threads are gathered once for them all. */
#include "acoustics/axis.h"
#include "acoustics/explicit/drive.h"
#include "acoustics/explicit/energy.h"
#include "acoustics/explicit/explicit.h"
#include "acoustics/explicit/reach.h"
#include "acoustics/explicit/structured/structure.h"
#include "acoustics/readout.h"
#include "base/machine.h"

#include <math.h>
#include <string.h>

enum { MAX_BASIS = PDW_TABLEAU_STAGES + 1 };

/* A queue of steps has at most this length, this many numbers, and about a second's node updates. */
static const double LONGEST_QUEUE = 100, QUEUED_NUMBERS = 2e5, QUEUED_UPDATES = 2e9;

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
    /* Of leapfrog. */
    pdw_reach *reaches; /* [shot] */
    void **forces;      /* [shot], as the packing's */
    long first_queued;
    int queued, capacity;
    double *amplitudes, *readings; /* [queued step][signal], [queued step][shot][probe] */
    pdw_scatter *fixed, probes;    /* on a structured mesh: each shot's values, and the survey's readings */
} explicit_marcher;

/* It holds floats if the batching says so. */
static double *basis_state(const explicit_marcher *self, int vector, int shot) {
    return pdw_batching_at(&self->packing->batching, self->basis[vector],
                           shot * self->packing->batching.state_size);
}

static double *present_state(const explicit_marcher *self, int shot) {
    return basis_state(self, self->base.basis_count - 1, shot);
}

static void add_to(const pdw_batching *batching, void *state, size_t index, double change) {
    pdw_batching_set(batching, state, index, pdw_batching_get(batching, state, index) + change);
}

/* The sweep leaves U alone at a fixed node; this sets it, and adds what its change does to P and Z. */
static void leap_fixed_node(const explicit_marcher *self, size_t place, double value, void *state) {
    const pdw_packing *packing = self->packing;
    const pdw_batching *batching = &packing->batching;
    const size_t length = batching->field_size;
    const double change = value - pdw_batching_get(batching, state, place + length);
    add_to(batching, state, place, self->stepper->dt * change);
    pdw_batching_set(batching, state, place + length, value);
    for (int l = 0; l < self->space->relaxation.count; l++)
        add_to(batching, state, place + (PDW_FIELD_Z + l) * length,
               packing->lag * packing->shrink[l] * change);
}

/* One shot's part of the queue, from its step `first` on. */
typedef struct {
    const explicit_marcher *self;
    int shot, first;
} leg;

static pdw_sweep sweep_of(const leg *l, int step) {
    const explicit_marcher *self = l->self;
    double *state = present_state(self, l->shot);
    return (pdw_sweep){PDW_SWEEP_LEAP,
                       self->stepper->dt,
                       state,
                       state,
                       .loads = &self->drive.loads[l->shot],
                       self->amplitudes + (size_t)(l->first + step) * self->survey->signal_count,
                       self->forces[l->shot],
                       &self->reaches[l->shot].awake};
}

static double *readings_of(const leg *l, int step) {
    const pdw_survey *survey = l->self->survey;
    return l->self->readings +
           ((size_t)(l->first + step) * survey->shot_count + l->shot) * survey->probe_count;
}

static void leap_all(pdw_workers *workers, const leg *l, int step) {
    const explicit_marcher *self = l->self;
    const pdw_sweep sweep = sweep_of(l, step);
    const pdw_entries *values = &self->drive.values[l->shot];
    pdw_sweep_lead(workers, self->packing, sweep);
    for (const pdw_entry *e = values->items; e < values->items + values->count; e++)
        leap_fixed_node(self, e->node, sweep.amplitudes[e->row], sweep.out);
    if (self->base.listener)
        pdw_readout_state(&self->readout, sweep.out, readings_of(l, step));
}

/* A structured mesh's rows are at different steps, so each batch is read as soon as it is done. */
static void leap_row(void *context, int step, int first, int end) {
    const leg *l = context;
    const explicit_marcher *self = l->self;
    const pdw_packing *packing = self->packing;
    const pdw_batching *batching = &packing->batching;
    const pdw_sweep sweep = sweep_of(l, step);
    const pdw_scatter *fixed = &self->fixed[l->shot], *probes = &self->probes;
    double *readings = readings_of(l, step);
    for (int batch = first; batch < end; batch++) {
        if (!self->reaches[l->shot].is_awake[batch])
            continue;
        const size_t start = packing->blocks[batch].first;
        if (batch < packing->structure->free_count || fixed->first[batch] < fixed->first[batch + 1])
            packing->structure->kernels->leap(packing, &sweep, batch);
        for (size_t k = fixed->first[batch]; k < fixed->first[batch + 1]; k++)
            leap_fixed_node(self, start + fixed->entries[k].node, sweep.amplitudes[fixed->entries[k].row],
                            sweep.out);
        for (const pdw_entry *e = probes->entries + probes->first[batch],
                             *last = probes->entries + probes->first[batch + 1];
             e < last;) {
            const int row = e->row;
            const size_t offset =
                start + (self->survey->probes[row].kind == PDW_PROBE_U) * batching->field_size;
            double sum = 0;
            for (; e < last && e->row == row; e++)
                sum += e->weight * pdw_batching_get(batching, sweep.out, offset + e->node);
            readings[row] += sum;
        }
    }
}

static void leap_shot(pdw_workers *workers, const explicit_marcher *self, int shot) {
    for (leg l = {self, shot}; l.first < self->queued;) {
        const long safe =
            pdw_reach_widen(&self->reaches[shot], self->first_queued + l.first, present_state(self, shot));
        const int steps = safe < self->queued - l.first ? (int)safe : self->queued - l.first;
        if (self->packing->structure)
            pdw_structure_lead(workers, self->packing,
                               (pdw_structure_march){leap_row, &l, steps, self->reaches[shot].is_awake});
        else
            for (int step = 0; step < steps; step++)
                leap_all(workers, &l, step);
        l.first += steps;
    }
}

static void leap_shots(void *self, int first, int end) {
    for (int shot = first; shot < end; shot++)
        leap_shot(NULL, self, shot);
}

/* Threads take whole shots if there are enough to keep them all busy. */
static void lead_leaps(pdw_workers *workers, void *context) {
    const explicit_marcher *self = context;
    const int shots = self->survey->shot_count;
    if (shots >= 4 * pdw_sweep_threads(self->packing) && !self->space->part)
        pdw_workers_share(workers, (pdw_loop){leap_shots, context, shots});
    else
        for (int shot = 0; shot < shots; shot++)
            leap_shot(workers, self, shot);
}

static void catch_up(explicit_marcher *self) {
    if (!self->queued)
        return;
    pdw_marcher *marcher = &self->base;
    const size_t count = (size_t)self->survey->shot_count * self->survey->probe_count;
    memset(self->readings, 0, self->queued * count * sizeof(double));
    pdw_workers_run(pdw_sweep_threads(self->packing), lead_leaps, self);
    for (int k = 0; marcher->listener && k < self->queued; k++)
        marcher->listener(marcher->listener_context, self->first_queued + k + 1, self->readings + k * count);
    if (self->packing->structure)
        memcpy(marcher->probes + count, self->readings + (self->queued - 1) * count, count * sizeof(double));
    else
        pdw_readout_probes(&self->readout, 1, self->basis, self->packing->batching.state_size, marcher);
    self->queued = 0;
}

static pdw_status leap(explicit_marcher *self, long step, unsigned flags, pdw_error *error) {
    const size_t signals = self->survey->signal_count;
    PDW_ASSERT(!self->base.listener || !self->space->part);
    PDW_TRY(pdw_explicit_drive_leap(&self->drive, step, self->base.integrals, error));
    self->first_queued = step - self->queued;
    memcpy(self->amplitudes + self->queued++ * signals, self->drive.amplitudes, signals * sizeof(double));
    if (flags || !self->base.listener || !self->stepper->is_warped || self->queued == self->capacity)
        catch_up(self);
    return PDW_OK;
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
                                self->reaches ? self->reaches[shot].is_awake : NULL, self->forms);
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
    if (self->reaches)
        memset(self->reaches[shot].is_awake, true, packing->block_count);
    pdw_batching_import(batching, state, packed);
    for (size_t k = 0; k < batching->field_size; k++)
        add_to(batching, packed, k,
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
            add_to(batching, potential, place, self->packing->lag * change);
    }
}

static pdw_status settle(pdw_marcher *marcher, long step, pdw_error *error) {
    explicit_marcher *self = (explicit_marcher *)marcher;
    PDW_FLUSH_SUBNORMALS();
    PDW_TRY(pdw_explicit_drive_restart(&self->drive, step, error));
    for (int shot = 0; shot < self->survey->shot_count; shot++) {
        settle_fixed_nodes(self, shot);
        if (!self->reaches)
            continue;
        pdw_reach_list(&self->reaches[shot]);
        /* An earlier state has fewer batches awake. */
        memset(self->forces[shot], 0,
               self->packing->force_count * (PDW_BATCH_BYTES / self->packing->batching.lanes));
    }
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

/* `is_awake` is [shot][block]. */
static pdw_status start_leaps(explicit_marcher *self, unsigned char *is_awake, pdw_error *error) {
    const explicit_stepper *stepper = self->stepper;
    const pdw_packing *packing = self->packing;
    const size_t shots = self->survey->shot_count, signals = self->survey->signal_count,
                 readings = shots * self->survey->probe_count;
    self->capacity = (int)ceil(fmin(fmin(LONGEST_QUEUE, QUEUED_NUMBERS / (double)(1 + signals + readings)),
                                    QUEUED_UPDATES / (double)(shots * packing->batching.field_size)));
    PDW_NEW(&self->pool, self->amplitudes, self->capacity * signals);
    PDW_NEW(&self->pool, self->readings, self->capacity * readings);
    PDW_NEW(&self->pool, self->reaches, shots);
    PDW_NEW(&self->pool, self->forces, shots);
    const double share = stepper->is_warped ? WAKING_SHARE * exp(-stepper->warp.decay) : 0;
    for (size_t shot = 0; shot < shots; shot++) {
        if (!(self->forces[shot] = pdw_packing_alloc(&self->pool, packing, packing->force_count)))
            return PDW_NO_MEMORY();
        PDW_TRY(pdw_reach_init(&self->pool, packing, self->survey, (int)shot, stepper->dt, share,
                               is_awake + shot * packing->block_count, &self->reaches[shot], error));
    }
    if (!packing->structure)
        return PDW_OK;
    PDW_NEW(&self->pool, self->fixed, shots);
    for (size_t shot = 0; shot < shots; shot++)
        PDW_TRY(pdw_scatter_init(&self->pool, packing, &self->drive.values[shot], &self->fixed[shot], error));
    return pdw_scatter_init(&self->pool, packing, &self->survey->readings, &self->probes, error);
}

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
    PDW_TRY(stepper->is_leapfrog ? start_leaps(self, (unsigned char *)(marcher->raw + states), error)
                                 : PDW_OK);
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
