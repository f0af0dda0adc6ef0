/* The public integrator: checks its arguments, picks a method, and keeps the time. */
#include "system/integrator.h"

#include "base/text.h"
#include "schemes/splitting/methods.h"
#include "schemes/splitting/sum.h"
#include "system/coefficient.h"
#include "system/matrix.h"
#include "system/method.h"

#include <float.h>
#include <math.h>
#include <string.h>

struct pdw_integrator {
    pdw_pool pool;
    int size;
    double t0, dt;
    long steps;
    bool has_last_step; /* the method can give values within it */
    pdw_method method;
};

#define SHOW(number) pdw_number_round((number), 12).text

static pdw_status check_imex_parameters(pdw_method_options *options, pdw_error *error) {
    pdw_stepping *stepping = &options->stepping;
    const bool is_imex =
        options->scheme.family == PDW_SPLITTING && pdw_splitting_of(&options->scheme, 1).kind == PDW_IMEX;
    stepping->delta = is_imex && stepping->delta != 0 ? stepping->delta : 1;
    stepping->sigma = is_imex && stepping->sigma != 0 ? stepping->sigma : 1;
    if (!(stepping->delta > 0 && stepping->delta <= 1))
        return PDW_RAISE(PDW_BAD_INPUT, "delta must be above 0 and at most 1, not %s", SHOW(stepping->delta));
    if (!(stepping->sigma > 0 && isfinite(stepping->sigma)))
        return PDW_RAISE(PDW_BAD_INPUT, "sigma must be positive and finite, not %s", SHOW(stepping->sigma));
    return PDW_OK;
}

static pdw_status read_stepping(const pdw_stepping *stepping, pdw_method_options *options, pdw_error *error) {
    if (!stepping->scheme)
        return PDW_RAISE(PDW_BAD_INPUT, "no scheme is named");
    char folded[64];
    pdw_name_fold(stepping->scheme, folded, sizeof folded);
    PDW_TRY(pdw_scheme_find(folded, &options->scheme, error));
    if (!(stepping->dt > 0 && isfinite(stepping->dt)))
        return PDW_RAISE(PDW_BAD_INPUT, "dt must be positive and finite, not %s", SHOW(stepping->dt));
    options->stepping = *stepping;
    options->stepping.solver = stepping->solver ? stepping->solver : "auto";
    return check_imex_parameters(options, error);
}

static pdw_status check_system(const pdw_system *system, pdw_error *error) {
    PDW_TRY(pdw_coefficient_check("mass", &system->mass, system->size, error));
    PDW_TRY(pdw_coefficient_check("damping", &system->damping, system->size, error));
    PDW_TRY(pdw_coefficient_check("stiffness", &system->stiffness, system->size, error));
    if (!system->second_order && pdw_coefficient_given(&system->damping))
        return PDW_RAISE(PDW_BAD_INPUT, "only a system of second order has damping");
    if (system->prepare && !system->solve)
        return PDW_RAISE(PDW_BAD_INPUT, "'prepare' is given, but 'solve' is not");
    if (system->load_count < 0 || (system->load_count > 0 && !system->loads))
        return PDW_RAISE(PDW_BAD_INPUT, "load_count is %d, but 'loads' has no such items",
                         system->load_count);
    for (int k = 0; k < system->load_count; k++)
        if (!system->loads[k].shape || !pdw_all_finite(system->loads[k].shape, system->size))
            return PDW_RAISE(PDW_BAD_INPUT, "loads[%d]: the shape is missing or not finite", k);
    return PDW_OK;
}

static pdw_status allocate(int size, const pdw_stepping *stepping, pdw_method_options *options,
                           pdw_integrator **integrator, pdw_error *error) {
    PDW_TRY(pdw_system_check_size(size, error));
    PDW_TRY(read_stepping(stepping, options, error));
    PDW_NEW_OBJECT(*integrator);
    (*integrator)->size = size;
    (*integrator)->dt = stepping->dt;
    return PDW_OK;
}

static pdw_status check_arguments(const void *system, const pdw_stepping *stepping,
                                  pdw_integrator **integrator, pdw_error *error) {
    if (integrator)
        *integrator = NULL;
    if (!system || !stepping || !integrator)
        return PDW_RAISE(PDW_BAD_INPUT, "the system, the stepping and the integrator must not be NULL");
    return PDW_OK;
}

pdw_status pdw_integrator_create_with(const pdw_system *system, const pdw_stepping *stepping,
                                      pdw_source_nodes nodes, pdw_warnings *warnings,
                                      pdw_integrator **integrator, pdw_error *error) {
    PDW_TRY(check_arguments(system, stepping, integrator, error));
    pdw_method_options options = {.nodes = nodes, .warnings = warnings};
    PDW_SCOPED(pdw_integrator_destroy) pdw_integrator *made = NULL;
    PDW_TRY(allocate(system->size, stepping, &options, &made, error));
    PDW_TRY(check_system(system, error));
    if (options.scheme.family == PDW_SPLITTING)
        return PDW_RAISE(PDW_BAD_INPUT, "%s is a splitting method for diffusion, and needs a split system",
                         options.scheme.name);
    if (options.scheme.family == PDW_EXPLICIT)
        PDW_TRY(pdw_explicit_method_init(&made->pool, system, &options, &made->method, error));
    else
        PDW_TRY(pdw_implicit_method_init(&made->pool, system, &options, &made->method, error));
    *integrator = PDW_TAKE(made);
    return PDW_OK;
}

pdw_status pdw_integrator_create(const pdw_system *system, const pdw_stepping *stepping,
                                 pdw_integrator **integrator, pdw_error *error) {
    return pdw_integrator_create_with(system, stepping, PDW_NODES_WIDE, NULL, integrator, error);
}

pdw_status pdw_integrator_create_split(const pdw_split_system *system, const pdw_stepping *stepping,
                                       pdw_integrator **integrator, pdw_error *error) {
    PDW_TRY(check_arguments(system, stepping, integrator, error));
    pdw_method_options options = {0};
    PDW_SCOPED(pdw_integrator_destroy) pdw_integrator *made = NULL;
    PDW_TRY(allocate(system->size, stepping, &options, &made, error));
    if (options.scheme.family != PDW_SPLITTING)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s is no splitting method; a split system takes the airk, scm and imex schemes",
                         options.scheme.name);
    PDW_TRY(pdw_split_method_init(&made->pool, system, &options, &made->method, error));
    *integrator = PDW_TAKE(made);
    return PDW_OK;
}

const char *pdw_integrator_backend(const pdw_integrator *integrator) {
    return integrator->method.backend ? integrator->method.backend : "none";
}

long pdw_integrator_steps(const pdw_integrator *integrator) {
    return integrator->steps;
}

const double *pdw_integrator_state(const pdw_integrator *integrator, int derivative) {
    return integrator->method.state(integrator->method.self, derivative);
}

double pdw_integrator_time(const pdw_integrator *integrator) {
    return integrator ? integrator->t0 + (double)integrator->steps * integrator->dt : NAN;
}

static pdw_status check_access(const pdw_integrator *integrator, double t, bool with_v, pdw_error *error) {
    if (!integrator)
        return PDW_RAISE(PDW_BAD_INPUT, "the integrator must not be NULL");
    if (!isfinite(t) || t + integrator->dt == t)
        return PDW_RAISE(PDW_BAD_INPUT, "t = %s is beyond the reach of steps of %s", SHOW(t),
                         SHOW(integrator->dt));
    if (with_v && !pdw_integrator_state(integrator, 1))
        return PDW_RAISE(PDW_BAD_INPUT, "v must be NULL, since the system is of first order");
    return PDW_OK;
}

pdw_status pdw_integrator_resume(pdw_integrator *integrator, double t0, long steps, const double *x,
                                 const double *v, pdw_error *error) {
    PDW_TRY(check_access(integrator, t0, v != NULL, error));
    const double *given[] = {x, v};
    for (int d = 0; d < 2; d++)
        if (given[d] && !pdw_all_finite(given[d], integrator->size))
            return PDW_RAISE(PDW_BAD_INPUT, "the initial %s is not finite", d ? "v" : "x");
    const pdw_method *method = &integrator->method;
    for (int d = 0; d < 2 && method->state(method->self, d); d++) {
        pdw_sum value = {0};
        pdw_sum_add(&value, 1, given[d]);
        pdw_sum_store(&value, 0, integrator->size, method->state(method->self, d));
    }
    method->forget(method->self);
    integrator->t0 = t0;
    integrator->steps = steps;
    integrator->has_last_step = false;
    return PDW_OK;
}

pdw_status pdw_integrator_start(pdw_integrator *integrator, double t, const double *x, const double *v,
                                pdw_error *error) {
    return pdw_integrator_resume(integrator, t, 0, x, v, error);
}

pdw_status pdw_integrator_step(pdw_integrator *integrator, pdw_error *error) {
    PDW_TRY(check_access(integrator, pdw_integrator_time(integrator), false, error));
    const pdw_status status =
        integrator->method.step(integrator->method.self, integrator->t0, integrator->steps, error);
    integrator->has_last_step = status == PDW_OK;
    integrator->steps += status == PDW_OK;
    if (status != PDW_OK)
        pdw_error_prefix(error, "in the step from t = %s: ", SHOW(pdw_integrator_time(integrator)));
    return status;
}

/* The steps from the start to t: a whole number if t is the end of a step but for rounding. Where there is no
 * output between steps, that includes the rounding of a time that the caller has summed up. */
static double steps_to(const pdw_integrator *integrator, double t) {
    const double steps = (t - integrator->t0) / integrator->dt;
    const double slack = 8 * DBL_EPSILON * (fabs(t) + fabs(integrator->t0)) / integrator->dt;
    return fabs(steps - round(steps)) <= slack + (integrator->method.between ? 0 : 1e-6) ? round(steps)
                                                                                         : steps;
}

static pdw_status blend_at(const pdw_integrator *integrator, double t, int derivative, pdw_blend *blend,
                           pdw_error *error) {
    const double theta = steps_to(integrator, t) - (double)(integrator->steps - 1);
    blend->count = 0;
    if (theta == 1) {
        pdw_blend_add(blend, 1, pdw_integrator_state(integrator, derivative), 1);
        return PDW_OK;
    }
    if (theta < 0 || theta > 1 || !integrator->has_last_step || !integrator->method.between)
        return PDW_RAISE(PDW_BAD_INPUT, "the solution at t = %s is not at hand: the steps have reached %s",
                         SHOW(t), SHOW(pdw_integrator_time(integrator)));
    integrator->method.between(integrator->method.self, theta, derivative, blend);
    return PDW_OK;
}

static double blend_entry(const pdw_blend *blend, int index) {
    double value = 0;
    for (int k = 0; k < blend->count; k++)
        value += blend->weights[k] * blend->vectors[k][(size_t)index * blend->strides[k]];
    return value;
}

pdw_status pdw_integrator_probe(const pdw_integrator *integrator, double t, int derivative, int count,
                                const int *indices, double *values, pdw_error *error) {
    PDW_TRY(check_access(integrator, t, derivative, error));
    pdw_blend blend;
    PDW_TRY(blend_at(integrator, t, derivative, &blend, error));
    for (int k = 0; k < count; k++)
        values[k] = blend_entry(&blend, indices[k]);
    return PDW_OK;
}

pdw_status pdw_integrator_evaluate(pdw_integrator *integrator, double t, double *x, double *v,
                                   pdw_error *error) {
    PDW_TRY(check_access(integrator, t, v != NULL, error));
    const double steps = steps_to(integrator, t);
    if (!integrator->method.between && steps != round(steps))
        return PDW_RAISE(PDW_BAD_INPUT, "t = %s lies between steps, where a splitting method has no solution",
                         SHOW(t));
    while ((double)integrator->steps < steps)
        PDW_TRY(pdw_integrator_step(integrator, error));
    double *wanted[] = {x, v};
    for (int d = 0; d < 2; d++) {
        if (!wanted[d])
            continue;
        pdw_blend blend;
        PDW_TRY(blend_at(integrator, t, d, &blend, error));
        for (int i = 0; i < integrator->size; i++)
            wanted[d][i] = blend_entry(&blend, i);
    }
    return PDW_OK;
}

void pdw_integrator_destroy(pdw_integrator **integrator) {
    if (!integrator || !*integrator)
        return;
    if ((*integrator)->method.release)
        (*integrator)->method.release((*integrator)->method.self);
    pdw_pool_clear(&(*integrator)->pool);
    *integrator = NULL;
}
