/* The explicit marchers.
 *
 * Leapfrog holds U, Z and X at whole steps, and P half a step later: P + (dt / 2) U. The basis of its step is
 * the two ends. That of a Runge-Kutta step is the four stages, the first being the start, and the end. */
#include "acoustics/explicit/drive.h"
#include "acoustics/explicit/explicit.h"
#include "acoustics/explicit/observe.h"
#include "acoustics/explicit/sweep.h"
#include "base/machine.h"

#include <string.h>

enum { MAX_BASIS = PDW_RK4_STAGES + 1 };

typedef struct {
    pdw_marcher base;
    pdw_pool pool;
    const pdw_space *space;
    double dt;
    bool is_leapfrog;
    pdw_tableau tableaux[PDW_MAX_EARLY_STEPS + 1];
    pdw_packing packing;
    pdw_explicit_drive drive;
    pdw_observer observer;
    double *basis[MAX_BASIS]; /* [shot][packed state]; the last is `raw`, and the first is kept on request */
    double *fixed_values;     /* [fixed node] */
} explicit_marcher;

static double *basis_state(const explicit_marcher *self, int vector, int shot) {
    return self->basis[vector] + shot * self->packing.state_size;
}

static double *present_state(const explicit_marcher *self, int shot) {
    return basis_state(self, self->base.basis_count - 1, shot);
}

static double *probe_row(const explicit_marcher *self, int vector, int shot) {
    const pdw_model *model = self->space->model;
    return self->base.probes + ((size_t)vector * model->shot_count + shot) * model->probe_count;
}

static void run_driven(const explicit_marcher *self, int shot, pdw_sweep sweep) {
    sweep.loads = &self->drive.loads[shot];
    sweep.amplitudes = self->drive.amplitudes;
    pdw_sweep_run(&self->packing, &sweep);
}

/* The sweep leaves U alone at fixed nodes; this adds what their change does to P and Z. */
static void leap_fixed_nodes(const explicit_marcher *self, int shot, double *state) {
    const pdw_packing *packing = &self->packing;
    const pdw_entries *values = &self->drive.values[shot];
    const size_t length = packing->length;
    for (size_t k = 0; k < values->count; k++) {
        double *node = state + values->items[k].node;
        const double value = self->drive.amplitudes[values->items[k].row], change = value - node[length];
        node[0] += self->dt * change;
        node[length] = value;
        for (int l = 0; l < self->space->relaxation.count; l++)
            node[(PDW_FIELD_Z + l) * length] += packing->lag * packing->shrink[l] * change;
    }
}

static pdw_status leap(explicit_marcher *self, long step, pdw_error *error) {
    PDW_TRY(pdw_explicit_drive_leap(&self->drive, step, self->base.integrals, error));
    for (int shot = 0; shot < self->space->model->shot_count; shot++) {
        double *state = present_state(self, shot);
        run_driven(self, shot,
                   (pdw_sweep){.kind = PDW_SWEEP_LEAP, .span = self->dt, .in = state, .out = state});
        leap_fixed_nodes(self, shot, state);
    }
    return PDW_OK;
}

/* Sets the fixed nodes of the basis. Plain rk4 has used g at its stages' times, which would spoil the output
 * between steps; that needs the stages which g' = (the parabola through the samples)' would have. */
static void finish_fixed_nodes(const explicit_marcher *self, const pdw_tableau *tableau, int shot) {
    static const double PARABOLA_STAGES[2][3] = {{-0.5, 2, -0.5}, {0.5, 0, 0.5}};
    const int count = tableau->node_count, length = self->packing.length;
    for (int k = 0; k < 2 && count == 3; k++)
        pdw_explicit_drive_impose(&self->drive, shot, 3, PARABOLA_STAGES[k],
                                  basis_state(self, 1 + k, shot) + length);
    double at_end[PDW_TABLEAU_NODES];
    for (int node = 0; node < count; node++)
        at_end[node] = tableau->nodes[node] == 1;
    pdw_explicit_drive_impose(&self->drive, shot, count, at_end, present_state(self, shot) + length);
}

static pdw_status runge_kutta(explicit_marcher *self, long step, pdw_error *error) {
    const pdw_tableau *tableau = &self->tableaux[step < PDW_MAX_EARLY_STEPS ? step : PDW_MAX_EARLY_STEPS];
    const int shot_count = self->space->model->shot_count;
    PDW_TRY(pdw_explicit_drive_sample(&self->drive, tableau, step, error));
    for (int stage = 0; stage < PDW_RK4_STAGES; stage++) {
        pdw_explicit_drive_stage(&self->drive, tableau, stage, self->base.integrals);
        for (int shot = 0; shot < shot_count; shot++) {
            double *const stages[] = {present_state(self, shot), basis_state(self, 1, shot),
                                      basis_state(self, 2, shot), basis_state(self, 3, shot)};
            if (stage > 0)
                pdw_explicit_drive_impose(&self->drive, shot, tableau->node_count, tableau->given[stage],
                                          stages[stage] + self->packing.length);
            run_driven(self, shot, pdw_sweep_rk4(stages, stage, self->dt));
        }
    }
    pdw_explicit_drive_integrate(&self->drive, tableau, self->base.integrals);
    for (int shot = 0; shot < shot_count; shot++)
        finish_fixed_nodes(self, tableau, shot);
    return PDW_OK;
}

/* Reads the probes of the basis from `first_vector` on. */
static void observe(const explicit_marcher *self, int first_vector, bool energy) {
    for (int shot = 0; shot < self->space->model->shot_count; shot++) {
        for (int vector = first_vector; vector < self->base.basis_count; vector++)
            pdw_observe_probes(&self->observer, basis_state(self, vector, shot),
                               probe_row(self, vector, shot));
        if (energy)
            self->base.energy[shot] = pdw_observe_energy(&self->observer, shot, present_state(self, shot));
    }
    const pdw_model *model = self->space->model;
    pdw_ranks_reduce(self->space->ranks, PDW_RANKS_SUM,
                     (size_t)(self->base.basis_count - first_vector) * model->shot_count * model->probe_count,
                     probe_row(self, first_vector, 0));
    if (energy)
        pdw_ranks_reduce(self->space->ranks, PDW_RANKS_SUM, model->shot_count, self->base.energy);
}

static pdw_status take_step(pdw_marcher *marcher, long step, unsigned flags, pdw_error *error) {
    explicit_marcher *self = (explicit_marcher *)marcher;
    const pdw_model *model = self->space->model;
    PDW_FLUSH_SUBNORMALS();
    for (int shot = 0; flags & PDW_STEP_FIELDS && shot < model->shot_count; shot++)
        memcpy(basis_state(self, 0, shot), present_state(self, shot),
               sizeof(double) * PDW_FIELD_Z * self->packing.length);
    memcpy(marcher->probes, probe_row(self, marcher->basis_count - 1, 0),
           sizeof(double) * model->shot_count * model->probe_count);
    PDW_TRY(self->is_leapfrog ? leap(self, step, error) : runge_kutta(self, step, error));
    observe(self, 1, flags & PDW_STEP_ENERGY);
    return PDW_OK;
}

/* A straight line, or the cubic extension x + dt sum_i b_i(theta) k_i of rk4, where dt k_1 = 2 (X_2 - x),
 * dt k_2 = 2 (X_3 - x), dt k_3 = X_4 - x, and the end of the step gives k_4. */
static void dense_weights(const pdw_marcher *marcher, double theta, double *weights) {
    if (((const explicit_marcher *)marcher)->is_leapfrog) {
        weights[0] = 1 - theta;
        weights[1] = theta;
        return;
    }
    const double hump = theta * (1 - theta);
    weights[1] = 2 * hump;
    weights[2] = 4 * theta * hump;
    weights[3] = 2 * theta * hump;
    weights[4] = theta * theta * (4 * theta - 3);
    weights[0] = 1 - weights[1] - weights[2] - weights[3] - weights[4];
}

/* nodal += weight (one field of a state, at the state's own time). */
static void add_field(const pdw_packing *packing, const double *state, int field, double weight,
                      double *nodal) {
    pdw_packing_add_unpacked(packing, weight, state + (size_t)field * packing->length, nodal);
    if (field == PDW_FIELD_P && packing->lag != 0)
        pdw_packing_add_unpacked(packing, -weight * packing->lag, state + packing->length, nodal);
}

static pdw_status get_field(pdw_marcher *marcher, const double *weights, int shot, int field, double *nodal,
                            pdw_error *error) {
    (void)error;
    const explicit_marcher *self = (explicit_marcher *)marcher;
    memset(nodal, 0, self->space->node_count * sizeof *nodal);
    if (!weights)
        add_field(&self->packing, present_state(self, shot), field, 1, nodal);
    for (int vector = 0; weights && vector < marcher->basis_count; vector++)
        add_field(&self->packing, basis_state(self, vector, shot), field, weights[vector], nodal);
    return PDW_OK;
}

static pdw_status export_state(pdw_marcher *marcher, int shot, double *state, pdw_error *error) {
    const explicit_marcher *self = (explicit_marcher *)marcher;
    const pdw_space *space = self->space;
    const double *packed = present_state(self, shot);
    const size_t per_element = space->reference.dimension * space->reference.size;
    for (int field = 0; field < PDW_FIELD_Z + space->relaxation.count; field++, state += space->node_count)
        PDW_TRY(get_field(marcher, NULL, shot, field, state, error));
    for (int element = 0; element < space->mesh->element_count; element++)
        for (size_t k = 0; space->damped_index[element] >= 0 && k < per_element; k++)
            state[space->damped_index[element] * per_element + k] =
                packed[pdw_packing_memory(&self->packing, element) + k * PDW_BATCH];
    return PDW_OK;
}

static pdw_status import_state(pdw_marcher *marcher, int shot, const double *state, pdw_error *error) {
    (void)error;
    const explicit_marcher *self = (explicit_marcher *)marcher;
    const pdw_space *space = self->space;
    const pdw_packing *packing = &self->packing;
    double *packed = present_state(self, shot);
    const size_t per_element = space->reference.dimension * space->reference.size, length = packing->length;
    memset(packed, 0, packing->state_size * sizeof *packed);
    for (int field = 0; field < PDW_FIELD_Z + space->relaxation.count; field++, state += space->node_count)
        pdw_packing_pack(packing, state, packed + field * length);
    for (size_t k = 0; k < length; k++)
        packed[k] += packing->lag * packed[length + k];
    for (int element = 0; element < space->mesh->element_count; element++)
        for (size_t k = 0; space->damped_index[element] >= 0 && k < per_element; k++)
            packed[pdw_packing_memory(packing, element) + k * PDW_BATCH] =
                state[space->damped_index[element] * per_element + k];
    return PDW_OK;
}

/* A state that a step left is not changed by a bit. */
static void settle_fixed_nodes(const explicit_marcher *self, int shot) {
    const pdw_space *space = self->space;
    const pdw_entries *values = &self->drive.values[shot];
    const int count = space->skeleton_count - space->free_count;
    double *potential = present_state(self, shot) + space->free_count,
           *field = potential + self->packing.length;
    memset(self->fixed_values, 0, count * sizeof(double));
    for (size_t k = 0; k < values->count; k++)
        self->fixed_values[values->items[k].node - space->free_count] =
            self->drive.amplitudes[values->items[k].row];
    for (int k = 0; k < count; k++)
        if (field[k] != self->fixed_values[k]) {
            potential[k] += self->packing.lag * (self->fixed_values[k] - field[k]);
            field[k] = self->fixed_values[k];
        }
}

static pdw_status settle(pdw_marcher *marcher, long step, pdw_error *error) {
    explicit_marcher *self = (explicit_marcher *)marcher;
    PDW_FLUSH_SUBNORMALS();
    PDW_TRY(pdw_explicit_drive_restart(&self->drive, step, error));
    for (int shot = 0; shot < self->space->model->shot_count; shot++)
        settle_fixed_nodes(self, shot);
    observe(self, marcher->basis_count - 1, true);
    return PDW_OK;
}

static void destroy(pdw_marcher *marcher) {
    pdw_pool_clear(&((explicit_marcher *)marcher)->pool);
}

static const pdw_marcher_methods METHODS = {.step = take_step,
                                            .weights = dense_weights,
                                            .field = get_field,
                                            .export_state = export_state,
                                            .import_state = import_state,
                                            .settle = settle,
                                            .destroy = destroy};

static pdw_status allocate_state(explicit_marcher *self, pdw_error *error) {
    const pdw_space *space = self->space;
    const size_t shot_count = space->model->shot_count;
    pdw_marcher *base = &self->base;
    base->raw_count = shot_count * self->packing.state_size;
    for (int vector = 0; vector < base->basis_count; vector++)
        PDW_NEW(&self->pool, self->basis[vector], base->raw_count);
    base->raw = present_state(self, 0);
    PDW_NEW(&self->pool, base->probes, base->basis_count * shot_count * space->model->probe_count);
    PDW_NEW(&self->pool, base->energy, shot_count);
    PDW_NEW(&self->pool, base->integrals, space->signal_count);
    PDW_NEW(&self->pool, self->fixed_values, space->skeleton_count - space->free_count);
    for (int k = 0; k < space->signal_count; k++)
        base->integrals[k] = space->signals[k].integral;
    return PDW_OK;
}

/* The coefficients that a sweep reads: all shapes', as batches hold them, and the skeleton's with its
 * indices.
 */
static double table_bytes(const pdw_space *space) {
    const pdw_reference *reference = &space->reference;
    const double loss = space->relaxation.count ? PDW_ROW_MEMORY - 1 + space->relaxation.count : 0;
    double values = (2 + loss) * space->skeleton_count + 2.0 * space->mesh->element_count * reference->rim;
    for (const pdw_shape *shape = space->shapes; shape < space->shapes + space->shape_count; shape++) {
        const double rows = 2 * reference->dimension + loss +
                            (shape->damping ? 2 + PDW_LAYER_ROWS * reference->dimension : 0);
        values += rows * reference->size * (shape->users < PDW_COMMON_SHAPE ? shape->users : 2 * PDW_BATCH);
    }
    return sizeof(double) * values;
}

static int basis_count(const pdw_scheme *scheme) {
    return pdw_explicit_is_leapfrog(scheme) ? 2 : MAX_BASIS;
}

pdw_status pdw_explicit_create(const pdw_space *space, const pdw_scheme *scheme, double dt,
                               pdw_marcher **marcher, pdw_error *error) {
    if (scheme->family != PDW_EXPLICIT)
        return PDW_RAISE(PDW_BAD_INPUT, "%s is not an explicit scheme", scheme->name);
    explicit_marcher *self;
    PDW_NEW_OBJECT(self);
    self->base = (pdw_marcher){.methods = &METHODS, .basis_count = basis_count(scheme), .solver = "none"};
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *base = &self->base;
    self->space = space;
    self->dt = dt;
    self->is_leapfrog = pdw_explicit_is_leapfrog(scheme);
    for (int step = 0; step <= PDW_MAX_EARLY_STEPS && !self->is_leapfrog; step++)
        self->tableaux[step] = pdw_explicit_tableau(scheme, step);
    PDW_TRY(pdw_packing_init(&self->pool, space, self->is_leapfrog ? dt / 2 : 0, &self->packing, error));
    PDW_TRY(pdw_explicit_drive_init(&self->pool, &self->packing, dt, &self->drive, error));
    PDW_TRY(pdw_observer_init(&self->pool, &self->packing, &self->observer, error));
    PDW_TRY(allocate_state(self, error));
    base->step_traffic = scheme->degree * (2 * sizeof(double) * base->raw_count +
                                           space->model->shot_count * (size_t)table_bytes(space));
    *marcher = PDW_TAKE(base);
    return PDW_OK;
}
