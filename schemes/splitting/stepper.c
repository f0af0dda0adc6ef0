#include "schemes/splitting/stepper.h"

#include "schemes/splitting/sum.h"

static int stored_stages(const pdw_splitting *method) {
    return method->kind == PDW_AIRK   ? PDW_AIRK_STAGES - 1
           : method->kind == PDW_IMEX ? 1
                                      : 2 + method->scm.type_b;
}

pdw_status pdw_splitter_init(pdw_pool *pool, const pdw_splitting *method, const pdw_split_operator *system,
                             double dt, double sigma, pdw_splitter *splitter, pdw_error *error) {
    *splitter =
        (pdw_splitter){.method = *method, .system = *system, .dt = dt, .sigma = sigma, .tau_count = 1};
    PDW_NEW(pool, splitter->u, system->size);
    PDW_NEW(pool, splitter->next, system->size);
    for (int k = 0; k < 3; k++)
        PDW_NEW(pool, splitter->work[k], system->size);
    for (int stage = 0; stage < stored_stages(method); stage++)
        for (int part = !system->has_explicit; part <= system->implicit_count; part++)
            PDW_NEW(pool, splitter->slopes[stage][part], system->size);

    if (method->kind != PDW_IMEX) {
        splitter->taus[0] = dt * (method->kind == PDW_AIRK ? method->airk.gamma : method->scm.theta);
        return PDW_OK;
    }
    for (int m = 0; m < method->imex.order; m++) {
        PDW_NEW(pool, splitter->u_differences[m], system->size);
        PDW_NEW(pool, splitter->f_differences[m], system->size);
    }
    pdw_imex_plan(splitter);
    return PDW_OK;
}

pdw_status pdw_splitter_step(pdw_splitter *splitter, double t, pdw_error *error) {
    const pdw_splitting_kind kind = splitter->method.kind;
    PDW_TRY((kind == PDW_AIRK  ? pdw_airk_advance
             : kind == PDW_SCM ? pdw_scm_advance
                               : pdw_imex_advance)(splitter, t, error));
    if (!pdw_all_finite(splitter->next, splitter->system.size))
        return PDW_RAISE(PDW_FAILED,
                         "the solution is not finite; the step may be too long for the explicit part");
    if (kind == PDW_IMEX)
        return pdw_imex_accept(splitter, t + splitter->dt, error);
    pdw_swap_vectors(&splitter->u, &splitter->next);
    return PDW_OK;
}

pdw_status pdw_splitter_evaluate(const pdw_splitter *splitter, double t, const double *u,
                                 double *const *slopes, pdw_error *error) {
    const pdw_split_operator *system = &splitter->system;
    for (int part = !system->has_explicit; part <= system->implicit_count; part++)
        PDW_TRY(system->evaluate(system->self, part, t, u, slopes[part], error));
    return PDW_OK;
}

pdw_status pdw_splitter_mass(const pdw_splitter *splitter, const double *x, double *space,
                             const double **product, pdw_error *error) {
    const pdw_split_operator *system = &splitter->system;
    *product = system->mass ? space : x;
    return system->mass ? system->mass(system->self, x, space, error) : PDW_OK;
}
