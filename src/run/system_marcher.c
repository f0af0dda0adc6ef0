#include "run/system_marcher.h"

#include "base/machine.h"
#include "system/integrator.h"

/* The output within a step is a polynomial, and its values at Gauss-Lobatto points serve as the basis. */
typedef struct {
    pdw_marcher marcher;
    pdw_pool pool;
    pdw_integrator *integrator;
    double dt, fractions[PDW_MAX_BASIS];
    int size, probe_count, *indices;
} adapter;

static double time_at(const adapter *a, double theta) {
    return ((double)(pdw_integrator_steps(a->integrator) - 1) + theta) * a->dt;
}

static pdw_status measure(pdw_marcher *self, long step, pdw_error *error) {
    (void)step, (void)error;
    const adapter *a = (adapter *)self;
    const double *x = pdw_integrator_state(a->integrator, 0);
    *self->energy = 0;
    for (int i = 0; i < a->size; i++)
        *self->energy += x[i] * x[i] / 2;
    return PDW_OK;
}

static pdw_status step(pdw_marcher *self, long index, unsigned flags, pdw_error *error) {
    const adapter *a = (adapter *)self;
    PDW_TRY(pdw_integrator_step(a->integrator, error));
    for (int k = 0; a->probe_count && k < self->basis_count; k++)
        PDW_TRY(pdw_integrator_probe(a->integrator, time_at(a, a->fractions[k]), 0, a->probe_count,
                                     a->indices, self->probes + (size_t)k * a->probe_count, error));
    return flags & PDW_STEP_ENERGY ? measure(self, index, error) : PDW_OK;
}

static void lagrange_weights(const pdw_marcher *self, double theta, double *weights) {
    pdw_lagrange(self->basis_count, ((const adapter *)self)->fractions, theta, weights, NULL);
}

/* The weights are those of one time, which they interpolate like anything else. */
static pdw_status vector_at(pdw_marcher *self, const double *weights, int shot, int field, double *values,
                            pdw_error *error) {
    (void)shot;
    const adapter *a = (adapter *)self;
    double theta = weights ? 0 : 1;
    for (int k = 0; weights && k < self->basis_count; k++)
        theta += weights[k] * a->fractions[k];
    return pdw_integrator_evaluate(a->integrator, time_at(a, theta), field == PDW_FIELD_U ? values : NULL,
                                   field == PDW_FIELD_P ? values : NULL, error);
}

static void destroy(pdw_marcher *self) {
    adapter *a = (adapter *)self;
    pdw_integrator_destroy(&a->integrator);
    pdw_pool_clear(&a->pool);
}

static const pdw_marcher_methods METHODS = {
    .step = step, .weights = lagrange_weights, .field = vector_at, .settle = measure, .destroy = destroy};

pdw_status pdw_system_marcher_create(const pdw_problem *problem, const pdw_plan *plan, pdw_warnings *warnings,
                                     pdw_marcher **created, pdw_error *error) {
    const pdw_stored_system *stored = problem->system;
    adapter *a;
    PDW_NEW_OBJECT(a);
    PDW_SCOPED(pdw_marcher_destroy) pdw_marcher *marcher = &a->marcher;
    *marcher = (pdw_marcher){.methods = &METHODS, .basis_count = plan->scheme.degree + 1};
    a->dt = plan->dt;
    a->size = stored->system.size;
    a->probe_count = problem->column_count;
    pdw_lobatto(plan->scheme.degree, a->fractions, NULL);
    for (int k = 0; k < marcher->basis_count; k++)
        a->fractions[k] = (1 + a->fractions[k]) / 2;
    PDW_NEW(&a->pool, marcher->energy, 1);
    PDW_NEW(&a->pool, marcher->probes, (size_t)marcher->basis_count * a->probe_count);
    PDW_NEW(&a->pool, a->indices, a->probe_count);
    for (int k = 0; k < a->probe_count; k++)
        a->indices[k] = problem->deck->receivers[k].index - 1;

    const pdw_stepping stepping = {
        .scheme = plan->scheme.name, .dt = plan->dt, .solver = problem->deck->solver};
    const double start = pdw_seconds();
    PDW_TRY_AT(
        problem->deck->system->place,
        pdw_integrator_create_with(&stored->system, &stepping, plan->nodes, warnings, &a->integrator, error));
    marcher->factor_seconds = pdw_seconds() - start;
    marcher->solver = pdw_integrator_backend(a->integrator);
    PDW_TRY(pdw_integrator_start(a->integrator, 0, stored->initial_x, stored->initial_v, error));
    *created = PDW_TAKE(marcher);
    return PDW_OK;
}
