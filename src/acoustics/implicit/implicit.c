/* The cascade's operator on a condensed space, and the marcher around it. */
#include "acoustics/implicit/implicit.h"

#include "acoustics/implicit/basis.h"
#include "acoustics/implicit/pass.h"
#include "acoustics/implicit/skeleton.h"
#include "acoustics/implicit/transfer.h"
#include "acoustics/part.h"

#include <string.h>

enum { STEPS_BETWEEN_LEVELLING = 8 };

typedef struct {
    pdw_marcher marcher;
    pdw_pool pool;
    const pdw_space *space;
    pdw_cascade cascade;
    double dt;
    double complex betas[PDW_MAX_POLES];
    pdw_layout *layout;
    pdw_skeleton *skeleton;
    pdw_crew crew;
    pdw_pass pass;
    bool started, wants_energy;

    pdw_projection loads, probes, energy_slope;
    size_t *probe_offsets, *shot_offsets; /* of the field that each probe reads; of each shot's P */
    double *samples;                      /* [signal][source node] */
    double complex *forces;               /* [signal] */
    double *saved_integrals, *batch_energies;
} stepper;

/* The operator */

static pdw_status sample(void *self, const double *times, pdw_error *error) {
    const stepper *s = self;
    const int nodes = s->cascade.node_count;
    for (int k = 0; k < s->space->signal_count; k++)
        for (int i = 0; i < nodes; i++)
            PDW_TRY(
                pdw_signal_at(&s->space->signals[k], times[i], &s->samples[(size_t)k * nodes + i], error));
    return PDW_OK;
}

static pdw_solve describe(const stepper *s, const pdw_stage *stage) {
    pdw_solve solve = {.stage = stage};
    if (!stage)
        return solve;
    solve.beta = s->betas[stage->pole];
    solve.parts = cimag(solve.beta) != 0 ? 2 : 1;
    for (int l = 0; l < s->space->relaxation.count; l++)
        solve.relaxed[l] = 1 / (solve.beta + s->space->relaxation.rates[l]);
    return solve;
}

/* The integrals go through the same solves as the field, which keeps the scheme's order. */
static void advance_signals(const stepper *s) {
    const pdw_stage *finish = s->pass.finish.stage, *start = s->pass.start.stage;
    const double complex integrator = start ? 1 / s->pass.start.beta : 0;
    const int nodes = s->cascade.node_count;
    for (int k = 0; k < s->space->signal_count; k++) {
        const pdw_signal_kind kind = s->space->signals[k].kind;
        double *integral = &s->marcher.integrals[k];
        if (finish && kind == PDW_SIGNAL_INTEGRATED)
            pdw_stage_update(finish, integral, &s->saved_integrals[k], s->forces[k]);
        if (!start)
            continue;
        double complex sum = 0;
        for (int i = 0; i < nodes; i++)
            sum += start->weights[i] * s->samples[(size_t)k * nodes + i];
        s->forces[k] = kind == PDW_SIGNAL_FORCE ? sum : (sum + s->pass.rate * *integral) * integrator;
    }
}

static pdw_status advance(void *self, const pdw_stage *finish, const pdw_stage *start, pdw_error *error) {
    stepper *s = self;

    s->pass.finish = describe(s, finish);
    s->pass.start = describe(s, start);
    s->pass.opens_step = finish && finish->basis == 1;
    const bool ends_step = finish ? finish->basis + s->pass.finish.parts == s->cascade.basis_count : !start;
    s->pass.energies = s->wants_energy && ends_step ? s->batch_energies : NULL;
    if (finish)
        PDW_TRY(pdw_skeleton_solve(s->skeleton, finish->pole, s->pass.skeleton, error));
    advance_signals(s);
    pdw_pass_run(&s->pass, &s->crew);
    return PDW_OK;
}

/* Between steps */

static double *shot_state(const stepper *s, int shot) {
    return s->pass.state + shot * s->layout->state_size;
}

static pdw_status set_fixed_nodes(const stepper *s, double t, pdw_error *error) {
    for (size_t k = 0; k < s->loads.skeleton.count; k++) {
        const pdw_entry *load = &s->loads.skeleton.items[k];
        const pdw_signal *signal = &s->space->signals[load->row];
        if (signal->kind == PDW_SIGNAL_VALUE)
            PDW_TRY(pdw_signal_at(signal, t, shot_state(s, signal->shot) + s->layout->field_size + load->node,
                                  error));
    }
    return PDW_OK;
}

static void total_energy(const stepper *s) {
    const pdw_space *space = s->space;
    for (int shot = 0; shot < s->pass.shots; shot++) {
        double sum = 0;
        for (int f = 0; f <= space->relaxation.count; f++) {
            const double *weights = space->terms.energy + (size_t)f * space->skeleton_count;
            const double *values = shot_state(s, shot) + (PDW_FIELD_U + f) * s->layout->field_size;
            for (int node = 0; node < space->skeleton_count; node++)
                sum += weights[node] * values[node] * values[node] / 2;
        }
        for (int b = 0; b < s->layout->batch_count; b++)
            sum += s->batch_energies[(size_t)b * s->pass.shots + shot];
        s->marcher.energy[shot] = sum + space->energy_offset[shot];
    }
    pdw_projection_apply(&s->energy_slope, s->layout, s->pass.state, s->shot_offsets, s->marcher.energy);
    pdw_ranks_reduce(space->ranks, PDW_RANKS_SUM, s->pass.shots, s->marcher.energy);
}

static void read_probes(const stepper *s) {
    const size_t count = s->space->model->probe_count;
    memset(s->marcher.probes, 0, count * s->pass.shots * s->cascade.basis_count * sizeof(double));
    for (int k = 0; count && k < s->cascade.basis_count; k++)
        for (int shot = 0; shot < s->pass.shots; shot++)
            pdw_projection_apply(&s->probes, s->layout, pdw_pass_history(&s->pass, k, shot), s->probe_offsets,
                                 s->marcher.probes + ((size_t)k * s->pass.shots + shot) * count);
    pdw_ranks_reduce(s->space->ranks, PDW_RANKS_SUM, count * s->pass.shots * s->cascade.basis_count,
                     s->marcher.probes);
}

/* In a closed domain the mean of u makes P grow without bound, and U = beta P - b_P would lose digits to it.
 * With no fixed node a constant in P means nothing, so it is taken out once it dominates. Returns whether it
 * was. */
static bool level_potential(const stepper *s, int shot) {
    const pdw_layout *layout = s->layout;
    const int count = s->space->skeleton_count, lanes = layout->lanes;
    double *p = shot_state(s, shot), moments[3] = {0};
    for (int node = 0; node < count; node++) {
        const double weight = s->space->terms.mass[node];
        moments[0] += weight;
        moments[1] += weight * p[node];
        moments[2] += weight * p[node] * p[node];
    }
    pdw_ranks_reduce(s->space->ranks, PDW_RANKS_SUM, 3, moments);
    const double mean = moments[1] / moments[0];
    if (!(mean * moments[1] > moments[2] / 2))
        return false;
    for (int node = 0; node < count; node++)
        p[node] -= mean;
    for (int b = 0; b < layout->batch_count; b++)
        for (int k = 0; k < s->space->reference.inner * lanes; k++)
            p[pdw_layout_inner(layout, b * lanes) + k] -= mean * layout->batches[b].panel->unit[k];
    return true;
}

/* The marcher */

static pdw_status step(pdw_marcher *self, long index, unsigned flags, pdw_error *error) {
    stepper *s = (stepper *)self;
    const pdw_space *whole = pdw_space_whole(s->space);
    if (index % STEPS_BETWEEN_LEVELLING == 0 && whole->free_count == whole->skeleton_count)
        for (int shot = 0; shot < s->pass.shots; shot++)
            s->started &= !level_potential(s, shot);
    s->pass.watch_all = flags & PDW_STEP_FIELDS;
    s->wants_energy = flags & PDW_STEP_ENERGY;
    const bool was_started = s->started;
    s->started = !(flags & PDW_STEP_LAST);
    PDW_TRY(pdw_cascade_step(&s->cascade, &(pdw_operator){s, sample, advance}, 0, s->dt, index, was_started,
                             s->started, error));
    PDW_TRY(set_fixed_nodes(s, (double)(index + 1) * s->dt, error));
    if (s->wants_energy)
        total_energy(s);
    read_probes(s);
    self->solve_seconds = s->skeleton->solve_seconds;
    return PDW_OK;
}

static void dense_weights(const pdw_marcher *self, double theta, double *weights) {
    pdw_cascade_dense_weights(&((const stepper *)self)->cascade, theta, weights);
}

static pdw_status nodal_field(pdw_marcher *self, const double *weights, int shot, int field, double *nodal,
                              pdw_error *error) {
    const stepper *s = (stepper *)self;
    const size_t size = s->layout->field_size, offset = field * size;
    if (!weights)
        return pdw_field_to_nodal(s->layout, shot_state(s, shot) + offset, nodal, error);
    PDW_SCRATCH(scratch);
    double *sum;
    PDW_NEW(&scratch, sum, size);
    for (int k = 0; k < self->basis_count; k++) {
        const double *vector = pdw_pass_history(&s->pass, k, shot) + offset, weight = weights[k];
        for (size_t i = 0; weight != 0 && i < size; i++)
            sum[i] += weight * vector[i];
    }
    return pdw_field_to_nodal(s->layout, sum, nodal, error);
}

static pdw_status export_state(pdw_marcher *self, int shot, double *state, pdw_error *error) {
    const stepper *s = (stepper *)self;
    return pdw_state_to_nodal(s->layout, shot_state(s, shot), state, error);
}

static pdw_status import_state(pdw_marcher *self, int shot, const double *state, pdw_error *error) {
    const stepper *s = (stepper *)self;
    return pdw_state_from_nodal(s->layout, state, shot_state(s, shot), error);
}

static pdw_status settle(pdw_marcher *self, long index, pdw_error *error) {
    stepper *s = (stepper *)self;
    s->started = false;
    s->wants_energy = true;
    PDW_TRY(set_fixed_nodes(s, (double)index * s->dt, error));
    PDW_TRY(advance(s, NULL, NULL, error));
    total_energy(s);
    return PDW_OK;
}

static void destroy(pdw_marcher *self) {
    stepper *s = (stepper *)self;
    pdw_skeleton_destroy(&s->skeleton);
    pdw_layout_destroy(&s->layout);
    pdw_pool_clear(&s->pool);
}

static const pdw_marcher_methods METHODS = {step,         dense_weights, nodal_field, export_state,
                                            import_state, settle,        destroy};

void pdw_implicit_mass(const pdw_marcher *marcher, double *mass) {
    const pdw_layout *layout = ((const stepper *)marcher)->layout;
    const pdw_space *space = layout->space;
    mass += PDW_FIELD_U * layout->field_size;
    memcpy(mass, space->terms.mass, space->free_count * sizeof *mass);
    for (int element = 0; element < space->mesh->element_count; element++)
        for (int i = 0; i < space->reference.inner; i++)
            mass[pdw_layout_inner(layout, layout->place_of[element]) + (size_t)i * layout->lanes] = 1;
}

/* Set-up */

static pdw_status allocate_state(stepper *s, pdw_error *error) {
    const pdw_space *space = s->space;
    const pdw_layout *layout = s->layout;
    const size_t shots = space->model->shot_count, places = (size_t)layout->batch_count * layout->lanes;
    pdw_pass *pass = &s->pass;
    *pass = (pdw_pass){.layout = layout, .shots = (int)shots, .rate = 1 / s->dt, .loads = &s->loads};
    s->marcher.raw_count = shots * layout->state_size;
    PDW_NEW(&s->pool, pass->state, 2 * s->marcher.raw_count);
    s->marcher.raw = pass->state;
    pass->saved = pass->state + s->marcher.raw_count;
    PDW_NEW(&s->pool, pass->skeleton, 2 * shots * space->skeleton_count);
    PDW_NEW(&s->pool, pass->pending, 2 * shots * places * space->reference.inner);
    PDW_NEW(&s->pool, pass->rims, 2 * shots * places * space->reference.rim);
    PDW_NEW(&s->pool, pass->history, 2 * shots * s->cascade.basis_count * layout->field_size);
    PDW_NEW(&s->pool, s->batch_energies, shots * layout->batch_count);
    PDW_NEW(&s->pool, s->marcher.energy, shots);
    PDW_NEW(&s->pool, s->shot_offsets, shots);
    for (size_t shot = 0; shot < shots; shot++)
        s->shot_offsets[shot] = shot * layout->state_size;
    return pdw_projection_init(&s->pool, layout, &space->energy_slope, &s->energy_slope, error);
}

static pdw_status prepare_loads(stepper *s, pdw_error *error) {
    const int count = s->space->signal_count;
    PDW_NEW(&s->pool, s->samples, (size_t)count * s->cascade.node_count);
    PDW_NEW(&s->pool, s->forces, count);
    PDW_NEW(&s->pool, s->saved_integrals, count);
    PDW_NEW(&s->pool, s->marcher.integrals, count);
    for (int k = 0; k < count; k++)
        s->marcher.integrals[k] = s->space->signals[k].integral;
    s->pass.forces = s->forces;
    return pdw_projection_init(&s->pool, s->layout, &s->space->loads, &s->loads, error);
}

static pdw_status prepare_probes(stepper *s, pdw_error *error) {
    const pdw_model *model = s->space->model;
    bool *batches, *nodes;
    PDW_NEW(&s->pool, batches, s->layout->batch_count);
    PDW_NEW(&s->pool, nodes, s->space->skeleton_count);
    PDW_NEW(&s->pool, s->probe_offsets, model->probe_count);
    PDW_NEW(&s->pool, s->marcher.probes,
            (size_t)s->cascade.basis_count * model->shot_count * model->probe_count);
    PDW_TRY(pdw_projection_init(&s->pool, s->layout, &s->space->probes, &s->probes, error));
    for (int k = 0; k < model->probe_count; k++)
        s->probe_offsets[k] =
            (model->probes[k].kind == PDW_PROBE_U ? PDW_FIELD_U : PDW_FIELD_P) * s->layout->field_size;
    for (size_t k = 0; k < s->probes.block_count; k++)
        batches[s->probes.blocks[k].place / s->layout->lanes] = true;
    for (size_t k = 0; k < s->probes.skeleton.count; k++)
        nodes[s->probes.skeleton.items[k].node] = true;
    s->pass.watched_batches = batches;
    s->pass.watched_nodes = nodes;
    return PDW_OK;
}

/* A pass reads and writes the state, the pending solution, the rims and the skeleton's vector once each. */
static void take_measures(stepper *s) {
    const pdw_space *space = s->space;
    pdw_marcher *marcher = &s->marcher;
    marcher->solver = pdw_analysis_backend(s->skeleton->analysis);
    marcher->factor_seconds = s->skeleton->factor_seconds;
    for (int pole = 0; pole < s->cascade.pole_count; pole++)
        marcher->factor_bytes += pdw_factor_bytes(s->skeleton->poles[pole].factor);
    for (int k = 0; k < s->cascade.stage_count; k++) {
        const pdw_skeleton_pole *solver = &s->skeleton->poles[s->cascade.stages[k].pole];
        const size_t work =
            (size_t)solver->matrix.parts *
            ((size_t)space->mesh->element_count * space->reference.size + space->skeleton_count);
        marcher->step_traffic += pdw_factor_traffic(solver->factor) * (1 + solver->refinements) +
                                 s->layout->traffic +
                                 2 * sizeof(double) * s->pass.shots * (s->layout->state_size + work);
    }
}

pdw_status pdw_implicit_create(const pdw_space *space, const pdw_cascade *cascade, double dt,
                               const pdw_implicit_options *options, pdw_warnings *warnings,
                               pdw_marcher **created, pdw_error *error) {
    stepper *s;
    PDW_NEW_OBJECT(s);
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *marcher = &s->marcher;
    *marcher = (pdw_marcher){.methods = &METHODS, .basis_count = cascade->basis_count};
    s->space = space;
    s->cascade = *cascade;
    s->dt = dt;
    for (int pole = 0; pole < cascade->pole_count; pole++)
        s->betas[pole] = cascade->poles[pole] / dt;

    PDW_TRY(pdw_layout_create(space, cascade, options->keep_bases, &s->layout, error));
    PDW_TRY(pdw_layout_fill(s->layout, error));
    PDW_TRY(allocate_state(s, error));
    PDW_TRY(prepare_loads(s, error));
    PDW_TRY(prepare_probes(s, error));
    pdw_incidence incidence;
    PDW_TRY(pdw_incidence_init(&s->pool, space, &incidence, error));
    PDW_TRY(pdw_crew_init(&s->pool, s->layout, &incidence, &s->crew, error));
    PDW_TRY(pdw_skeleton_create(s->layout, &incidence, cascade->pole_count, s->betas, options, warnings,
                                &s->skeleton, error));
    pdw_pool_release(&s->pool, incidence.holders);
    take_measures(s);
    *created = PDW_TAKE(marcher);
    return PDW_OK;
}
