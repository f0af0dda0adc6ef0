/* The cascade's operator on a condensed space, and the marcher around it. */
#include "acoustics/implicit/implicit.h"

#include "acoustics/implicit/basis.h"
#include "acoustics/implicit/linings.h"
#include "acoustics/implicit/pass.h"
#include "acoustics/implicit/skeleton.h"
#include "acoustics/part.h"
#include "acoustics/readout.h"
#include "acoustics/space/walls.h"

#include <string.h>

enum { STEPS_BETWEEN_LEVELLING = 8 };

typedef struct {
    pdw_stepper base;
    pdw_pool pool;
    pdw_cascade cascade;
    double dt;
    double complex betas[PDW_MAX_POLES]; /* pole / dt */
    pdw_layout layout;
    pdw_skeleton skeleton;
    bool is_in_use;
} implicit_stepper;

typedef struct {
    pdw_marcher marcher;
    pdw_pool pool;
    implicit_stepper *stepper;
    const pdw_cascade *cascade;
    const pdw_layout *layout;
    const pdw_space *space;
    const pdw_survey *survey;
    pdw_pass pass;
    bool started, wants_energy;

    pdw_readout readout;
    double *samples; /* [signal][source node] */
    double *saved_integrals, *batch_energies;
} implicit_marcher;

/* The operator */

static pdw_status sample(void *self, const double *times, pdw_error *error) {
    const implicit_marcher *s = self;
    const int nodes = s->cascade->node_count;
    for (int k = 0; k < s->survey->signal_count; k++)
        for (int i = 0; i < nodes; i++)
            PDW_TRY(
                pdw_signal_at(&s->survey->signals[k], times[i], &s->samples[(size_t)k * nodes + i], error));
    return PDW_OK;
}

static pdw_solve describe(const implicit_marcher *s, const pdw_stage *stage) {
    pdw_solve solve = {.stage = stage};
    if (!stage)
        return solve;
    solve.beta = s->stepper->betas[stage->pole];
    solve.parts = cimag(solve.beta) != 0 ? 2 : 1;
    for (int l = 0; l < s->space->relaxation.count; l++)
        solve.relaxed[l] = 1 / (solve.beta + s->space->relaxation.rates[l]);
    return solve;
}

/* The integrals go through the same solves as the field, which keeps the scheme's order. */
static void advance_signals(const implicit_marcher *s) {
    const pdw_stage *finish = s->pass.finish.stage, *start = s->pass.start.stage;
    const double complex integrator = start ? 1 / s->pass.start.beta : 0;
    const int nodes = s->cascade->node_count;
    for (int k = 0; k < s->survey->signal_count; k++) {
        const pdw_signal_kind kind = s->survey->signals[k].kind;
        double *integral = &s->marcher.integrals[k];
        if (finish && kind == PDW_SIGNAL_INTEGRATED)
            pdw_stage_update(finish, integral, &s->saved_integrals[k], s->pass.forces[k]);
        if (!start)
            continue;
        double complex sum = 0;
        for (int i = 0; i < nodes; i++)
            sum += start->weights[i] * s->samples[(size_t)k * nodes + i];
        s->pass.forces[k] = kind == PDW_SIGNAL_FORCE ? sum : (sum + s->pass.rate * *integral) * integrator;
    }
}

static pdw_status advance(void *self, const pdw_stage *finish, const pdw_stage *start, pdw_error *error) {
    implicit_marcher *s = self;

    s->pass.finish = describe(s, finish);
    s->pass.start = describe(s, start);
    s->pass.opens_step = finish && finish->basis == 1;
    const bool ends_step = finish ? finish->basis + s->pass.finish.parts == s->cascade->basis_count : !start;
    s->pass.energies = s->wants_energy && ends_step ? s->batch_energies : NULL;
    if (finish)
        PDW_TRY(pdw_skeleton_solve(&s->stepper->skeleton, finish->pole, s->pass.skeleton, error));
    advance_signals(s);
    pdw_pass_run(&s->pass);
    return PDW_OK;
}

/* Between steps */

static double *shot_state(const implicit_marcher *s, int shot) {
    return s->pass.state + shot * s->layout->batching.state_size;
}

static pdw_status set_fixed_nodes(const implicit_marcher *s, double t, pdw_error *error) {
    for (size_t k = 0; k < s->pass.loads.skeleton.count; k++) {
        const pdw_entry *load = &s->pass.loads.skeleton.items[k];
        const pdw_signal *signal = &s->survey->signals[load->row];
        if (signal->kind == PDW_SIGNAL_VALUE)
            PDW_TRY(pdw_signal_at(
                signal, t, shot_state(s, signal->shot) + s->layout->batching.field_size + load->node, error));
    }
    return PDW_OK;
}

static void total_energy(implicit_marcher *s) {
    const pdw_space *space = s->space;
    for (int shot = 0; shot < s->pass.shots; shot++) {
        double sum = pdw_linings_energy(s->layout, shot_state(s, shot));
        for (int f = 0; f <= space->relaxation.count; f++) {
            const double *weights = space->terms.energy + (size_t)f * space->skeleton_count;
            const double *values = shot_state(s, shot) + (PDW_FIELD_U + f) * s->layout->batching.field_size;
            for (int node = 0; node < space->skeleton_count; node++)
                sum += weights[node] * values[node] * values[node] / 2;
        }
        for (int b = 0; b < s->layout->batching.batch_count; b++)
            sum += s->batch_energies[(size_t)b * s->pass.shots + shot];
        s->marcher.energy[shot] = sum;
    }
    pdw_readout_energy(&s->readout, &s->marcher);
}

/* In a closed domain the mean of u makes P grow without bound, and U = beta P - b_P would lose digits to it.
 * With no fixed node a constant in P means nothing, so it is taken out once it dominates. Returns whether it
 * was. */
static bool level_potential(const implicit_marcher *s, int shot) {
    const pdw_layout *layout = s->layout;
    const int count = s->space->skeleton_count, lanes = layout->batching.lanes;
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
    for (int b = 0; b < layout->batching.batch_count; b++)
        for (int k = 0; k < s->space->reference.inner * lanes; k++)
            p[pdw_batching_inner(&layout->batching, b * lanes) + k] -=
                mean * layout->sets[layout->set_of[b]].unit[k];
    return true;
}

/* The marcher */

static pdw_status step(pdw_marcher *self, long index, unsigned flags, pdw_error *error) {
    implicit_marcher *s = (implicit_marcher *)self;
    const pdw_space *whole = pdw_space_whole(s->space);
    if (index % STEPS_BETWEEN_LEVELLING == 0 && whole->free_count == whole->skeleton_count)
        for (int shot = 0; shot < s->pass.shots; shot++)
            s->started &= !level_potential(s, shot);
    s->pass.watch_all = flags & PDW_STEP_FIELDS;
    s->wants_energy = flags & PDW_STEP_ENERGY;
    const bool was_started = s->started;
    s->started = !(flags & PDW_STEP_LAST);
    PDW_TRY(pdw_cascade_step(s->cascade, &(pdw_operator){s, sample, advance}, 0, s->stepper->dt, index,
                             was_started, s->started, error));
    PDW_TRY(set_fixed_nodes(s, (double)(index + 1) * s->stepper->dt, error));
    if (s->wants_energy)
        total_energy(s);
    pdw_readout_probes(&s->readout, 0, s->pass.history, 2 * s->layout->batching.field_size, self);
    self->solve_seconds = s->stepper->skeleton.solve_seconds;
    return PDW_OK;
}

static void dense_weights(const pdw_marcher *self, double theta, double *weights) {
    pdw_cascade_dense_weights(((const implicit_marcher *)self)->cascade, theta, weights);
}

static pdw_status nodal_field(pdw_marcher *self, const double *weights, int shot, int field, double *nodal,
                              pdw_error *error) {
    const implicit_marcher *s = (implicit_marcher *)self;
    const int count = weights ? self->basis_count : 1;
    const double *packed[PDW_MAX_BASIS];
    for (int k = 0; k < count; k++)
        packed[k] = (weights ? pdw_pass_history(&s->pass, k, shot) : shot_state(s, shot)) +
                    field * s->layout->batching.field_size;
    pdw_batching_unpack(&s->layout->batching, count, weights ? weights : (double[]){1}, packed, nodal);
    return pdw_basis_to_nodal(s->layout, 1, nodal, error);
}

static pdw_status export_state(pdw_marcher *self, int shot, double *state, pdw_error *error) {
    const implicit_marcher *s = (implicit_marcher *)self;
    pdw_batching_export(&s->layout->batching, shot_state(s, shot), state);
    return pdw_basis_to_nodal(s->layout, PDW_FIELD_Z + s->space->relaxation.count, state, error);
}

static pdw_status import_state(pdw_marcher *self, int shot, const double *state, pdw_error *error) {
    const implicit_marcher *s = (implicit_marcher *)self;
    pdw_batching_import(&s->layout->batching, state, shot_state(s, shot));
    return pdw_basis_from_nodal(s->layout, shot_state(s, shot), error);
}

static pdw_status settle(pdw_marcher *self, long index, pdw_error *error) {
    implicit_marcher *s = (implicit_marcher *)self;
    s->started = false;
    s->wants_energy = true;
    PDW_TRY(set_fixed_nodes(s, (double)index * s->stepper->dt, error));
    PDW_TRY(advance(s, NULL, NULL, error));
    total_energy(s);
    return PDW_OK;
}

static void destroy(pdw_marcher *self) {
    implicit_marcher *s = (implicit_marcher *)self;
    s->stepper->is_in_use = false;
    pdw_pool_clear(&s->pool);
}

static const pdw_marcher_methods METHODS = {step,         dense_weights, nodal_field, export_state,
                                            import_state, settle,        destroy};

void pdw_implicit_mass(const pdw_marcher *marcher, double *mass) {
    const pdw_layout *layout = ((const implicit_marcher *)marcher)->layout;
    const pdw_space *space = layout->space;
    mass += PDW_FIELD_U * layout->batching.field_size;
    memcpy(mass, space->terms.mass, space->free_count * sizeof *mass);
    for (int element = 0; element < space->mesh->element_count; element++)
        for (int i = 0; i < space->reference.inner; i++)
            mass[pdw_batching_inner(&layout->batching, layout->batching.place_of[element]) +
                 (size_t)i * layout->batching.lanes] = 1;
}

/* Set-up */

static pdw_status prepare_loads(implicit_marcher *s, pdw_error *error) {
    const int count = s->survey->signal_count;
    PDW_NEW(&s->pool, s->samples, (size_t)count * s->cascade->node_count);
    PDW_NEW(&s->pool, s->pass.forces, count);
    PDW_NEW(&s->pool, s->saved_integrals, count);
    s->pass.signals = s->survey->signals;
    PDW_TRY(pdw_projection_init(&s->pool, &s->layout->batching, &s->survey->loads, &s->pass.loads, error));
    return pdw_basis_from_dual(s->layout, &s->pass.loads, error);
}

static pdw_status prepare_observer(implicit_marcher *s, pdw_error *error) {
    s->readout = (pdw_readout){&s->layout->batching, s->survey};
    PDW_TRY(pdw_readout_init(&s->pool, &s->readout, &s->marcher, error));
    PDW_NEW(&s->pool, s->batch_energies, (size_t)s->pass.shots * s->layout->batching.batch_count);
    pdw_projection *probes = &s->readout.probes;
    for (size_t k = 0; k < probes->block_count; k++)
        s->pass.watched_batches[probes->blocks[k].place / s->layout->batching.lanes] = true;
    for (size_t k = 0; k < probes->skeleton.count; k++)
        s->pass.watched_nodes[probes->skeleton.items[k].node] = true;
    PDW_TRY(pdw_basis_from_dual(s->layout, probes, error));
    return pdw_basis_from_dual(s->layout, &s->readout.energy_slope, error);
}

/* A pass reads and writes the state, the pending solution, the rims and the skeleton's vector once each. */
static size_t step_traffic(const implicit_marcher *s) {
    const pdw_space *space = s->space;
    size_t bytes = 0;
    for (int k = 0; k < s->cascade->stage_count; k++) {
        const pdw_skeleton_pole *solver = &s->stepper->skeleton.poles[s->cascade->stages[k].pole];
        const size_t work =
            (size_t)solver->matrix.parts *
            ((size_t)space->mesh->element_count * space->reference.size + space->skeleton_count);
        bytes += pdw_factor_traffic(solver->factor) * (1 + solver->refinements) + s->layout->traffic +
                 2 * sizeof(double) * s->pass.shots * (s->layout->batching.state_size + work);
    }
    return bytes;
}

static pdw_status start_marcher(pdw_stepper *self, const pdw_survey *survey, pdw_marcher **created,
                                pdw_error *error) {
    implicit_stepper *stepper = (implicit_stepper *)self;
    PDW_ASSERT(!stepper->is_in_use);
    implicit_marcher *s;
    PDW_NEW_OBJECT(s);
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *marcher = &s->marcher;
    *marcher = (pdw_marcher){.methods = &METHODS, .basis_count = stepper->cascade.basis_count};
    stepper->is_in_use = true;
    s->stepper = stepper;
    s->cascade = &stepper->cascade;
    s->layout = &stepper->layout;
    s->space = survey->space;
    s->survey = survey;
    PDW_TRY(pdw_skeleton_prepare(&stepper->skeleton, survey, error));
    PDW_TRY(pdw_pass_init(&s->pool, s->layout, survey->shot_count, marcher->basis_count, &s->pass, error));
    s->pass.rate = 1 / stepper->dt;
    marcher->raw = s->pass.state;
    marcher->raw_count = survey->shot_count * s->layout->batching.state_size;
    PDW_TRY(prepare_loads(s, error));
    PDW_TRY(prepare_observer(s, error));
    marcher->step_traffic = step_traffic(s);
    *created = PDW_TAKE(marcher);
    return PDW_OK;
}

static void destroy_stepper(pdw_stepper *self) {
    implicit_stepper *stepper = (implicit_stepper *)self;
    PDW_ASSERT(!stepper->is_in_use);
    pdw_skeleton_clear(&stepper->skeleton);
    pdw_pool_clear(&stepper->pool);
}

pdw_status pdw_implicit_create(const pdw_space *space, const pdw_cascade *cascade, double dt,
                               const pdw_implicit_options *options, pdw_warnings *warnings,
                               pdw_stepper **created, pdw_error *error) {
    implicit_stepper *s;
    PDW_NEW_OBJECT(s);
    PDW_SCOPED(pdw_stepper_destroy) pdw_stepper *stepper = &s->base;
    *stepper = (pdw_stepper){.start = start_marcher, .destroy = destroy_stepper};
    s->cascade = *cascade;
    s->dt = dt;
    for (int pole = 0; pole < cascade->pole_count; pole++)
        s->betas[pole] = cascade->poles[pole] / dt;

    PDW_TRY(pdw_layout_init(&s->pool, space, cascade, options->keep_bases, &s->layout, error));
    PDW_TRY(pdw_layout_fill(&s->layout, error));
    PDW_TRY(pdw_space_lined_points(&s->pool, space, &s->layout.lined, &s->layout.lined_count, error));
    PDW_TRY(
        pdw_skeleton_init(&s->layout, cascade->pole_count, s->betas, options, warnings, &s->skeleton, error));
    stepper->backend = pdw_analysis_backend(s->skeleton.analysis);
    stepper->factor_seconds = s->skeleton.factor_seconds;
    for (int pole = 0; pole < cascade->pole_count; pole++)
        stepper->factor_bytes += pdw_factor_bytes(s->skeleton.poles[pole].factor);
    *created = PDW_TAKE(stepper);
    return PDW_OK;
}
