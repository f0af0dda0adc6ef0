/* rk4 and gark4 on a user's linear system. The slope of the highest derivative at a stage (X, V) is
 * M^-1 (f - K X - C V), where f weighs the samples of the force. */
#include "schemes/explicit.h"
#include "system/coefficient.h"
#include "system/forcing.h"
#include "system/method.h"

typedef struct {
    pdw_system system;
    double t0, dt;
    pdw_rk4 rk4;
    pdw_forcing forcing;
    pdw_mass_solver mass_solver;
    double *state[2], *other[2]; /* `other` holds the stages, and after a step its start */
    double *slopes[PDW_TABLEAU_STAGES][2];
    double *damping_times_v;
} explicit_method;

/* out = state[d] + dt sum_(k<count) weights[k] slopes[k][d]; returns whether it is finite. */
static bool move(const explicit_method *self, const double *weights, int count, int d, double *out) {
    pdw_sum sum = {0};
    for (int k = 0; k < count; k++)
        pdw_sum_add(&sum, self->dt * weights[k], self->slopes[k][d]);
    pdw_sum_add(&sum, 1, self->state[d]);
    return pdw_sum_store(&sum, 0, self->system.size, out);
}

static pdw_status sample(void *context, const pdw_tableau *tableau, long index, pdw_error *error) {
    explicit_method *self = context;
    return pdw_forcing_sample(&self->forcing, self->t0, index, tableau->nodes, error);
}

static pdw_status take_slopes(void *context, const pdw_tableau *tableau, int stage, pdw_error *error) {
    explicit_method *self = context;
    const pdw_system *system = &self->system;
    double *const *slopes = self->slopes[stage], *highest = slopes[system->second_order];
    if (stage > 0)
        move(self, tableau->a[stage], stage, 0, self->other[0]);
    if (system->second_order)
        move(self, tableau->a[stage], stage, 1, slopes[0]);
    const double *x = stage > 0 ? self->other[0] : self->state[0];
    PDW_TRY(pdw_coefficient_multiply(&system->stiffness, system->context, x, highest, error));
    if (self->damping_times_v)
        PDW_TRY(pdw_coefficient_multiply(&system->damping, system->context, slopes[0], self->damping_times_v,
                                         error));

    double complex weights[PDW_TABLEAU_NODES];
    for (int j = 0; j < PDW_TABLEAU_NODES; j++)
        weights[j] = tableau->given[stage][j];
    pdw_right_side right = {0};
    pdw_forcing_weigh(&self->forcing, weights, &right);
    pdw_sum_add(&right.real, -1, highest);
    pdw_sum_add(&right.real, -1, self->damping_times_v);
    for (int first = 0; first < system->size; first += PDW_BLOCK)
        pdw_forcing_store_block(&self->forcing, &right, first, highest);
    return pdw_mass_solve(&self->mass_solver, system->context, highest, error);
}

static pdw_status step(void *context, double t0, long index, pdw_error *error) {
    explicit_method *self = context;
    self->t0 = t0;
    PDW_TRY(pdw_rk4_step(&self->rk4, &(pdw_rk4_operator){self, sample, take_slopes}, index, error));
    for (int d = 0; d <= self->system.second_order; d++)
        if (!move(self, self->rk4.tableaux[0].b, PDW_TABLEAU_STAGES, d, self->other[d]))
            return PDW_RAISE(PDW_FAILED,
                             "the solution is not finite; the step may be too long for an explicit scheme");
    for (int d = 0; d < 2; d++)
        pdw_swap_vectors(&self->state[d], &self->other[d]);
    return PDW_OK;
}

static void between(const void *context, double theta, int derivative, pdw_blend *blend) {
    const explicit_method *self = context;
    double weights[PDW_TABLEAU_STAGES];
    pdw_rk4_dense_weights(theta, weights);
    for (int k = 0; k < PDW_TABLEAU_STAGES; k++)
        pdw_blend_add(blend, self->dt * weights[k], self->slopes[k][derivative], 1);
    pdw_blend_add(blend, 1, self->other[derivative], 1);
}

static double *state(void *context, int derivative) {
    return ((explicit_method *)context)->state[derivative];
}

static void forget(void *context) {
    pdw_forcing_forget(&((explicit_method *)context)->forcing);
}

static void release(void *context) {
    pdw_pencil_destroy(&((explicit_method *)context)->mass_solver.pencil);
}

pdw_status pdw_explicit_method_init(pdw_pool *pool, const pdw_system *system,
                                    const pdw_method_options *options, pdw_method *method, pdw_error *error) {
    const pdw_scheme *scheme = &options->scheme;
    if (pdw_explicit_is_leapfrog(scheme))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s is only for wave decks; a system's explicit schemes are rk4 and gark4",
                         scheme->name);
    if (!pdw_coefficient_given(&system->stiffness))
        return PDW_RAISE(PDW_BAD_INPUT, "%s multiplies by K, so it needs 'stiffness'", scheme->name);

    explicit_method *self = NULL;
    PDW_NEW(pool, self, 1);
    *method = (pdw_method){self, NULL, state, step, between, forget, release};
    self->system = *system;
    self->dt = options->stepping.dt;
    self->rk4 = pdw_rk4_of(scheme, options->stepping.look_back);
    for (int d = 0; d <= system->second_order; d++) {
        PDW_NEW(pool, self->state[d], system->size);
        PDW_NEW(pool, self->other[d], system->size);
        for (int stage = 0; stage < PDW_TABLEAU_STAGES; stage++)
            PDW_NEW(pool, self->slopes[stage][d], system->size);
    }
    if (pdw_coefficient_given(&system->damping))
        PDW_NEW(pool, self->damping_times_v, system->size);
    PDW_TRY(pdw_forcing_init(pool, &self->system, self->dt, self->rk4.tableaux[0].node_count, &self->forcing,
                             error));
    self->mass_solver.callback = system->solve_mass;
    return pdw_mass_solver_init(&system->mass, &options->stepping, options->warnings, &self->mass_solver,
                                error);
}
