/* Stabilizing corrections: twice, an explicit prediction is corrected by one implicit part after another.
 * Type B then recombines the slopes explicitly. */
#include "schemes/splitting/stepper.h"
#include "schemes/splitting/sum.h"

/* With slopes f (at u) and g (after the first sweep), a sweep that ends at time t is
 *
 *     M v_0 = M u + dt sum_j (predict[0] f_j + predict[1] g_j)
 *     M v_j = M v_(j-1) + theta dt (F_j(t, v_j) - correct[0] f_j - correct[1] g_j),     j = 1..s. */
typedef struct {
    double t, predict[2], correct[2];
} sweep;

/* Leaves v_s in `next`. v_0 is never formed. */
static pdw_status run_sweep(pdw_splitter *splitter, const double *mass_u, const sweep *plan,
                            pdw_error *error) {
    const pdw_split_operator *system = &splitter->system;
    const double tau = splitter->taus[0];
    for (int part = 1; part <= system->implicit_count; part++) {
        pdw_sum right = {0};
        for (int k = 0; k < 2; k++)
            for (int j = 0; j <= system->implicit_count; j++)
                pdw_sum_add(&right,
                            (part == 1) * splitter->dt * plan->predict[k] -
                                (j == part) * tau * plan->correct[k],
                            splitter->slopes[k][j]);
        const double *before = mass_u;
        if (part > 1)
            PDW_TRY(pdw_splitter_mass(splitter, splitter->next, splitter->work[1], &before, error));
        pdw_sum_add(&right, 1, before);
        pdw_sum_store(&right, 0, system->size, splitter->next);
        PDW_TRY(system->solve(system->self, part, plan->t, tau, splitter->next, error));
    }
    return PDW_OK;
}

/* M next = M u + dt (b1 f + b2 g + theta F(t + dt, next)) */
static pdw_status recombine(pdw_splitter *splitter, const double *mass_u, double t, pdw_error *error) {
    const pdw_scm *scm = &splitter->method.scm;
    const pdw_split_operator *system = &splitter->system;
    PDW_TRY(pdw_splitter_evaluate(splitter, t + splitter->dt, splitter->next, splitter->slopes[2], error));
    const double weights[] = {scm->b1, scm->b2, scm->theta};
    pdw_sum right = {0};
    for (int k = 0; k < 3; k++)
        for (int part = 0; part <= system->implicit_count; part++)
            pdw_sum_add(&right, splitter->dt * weights[k], splitter->slopes[k][part]);
    pdw_sum_add(&right, 1, mass_u);
    pdw_sum_store(&right, 0, system->size, splitter->next);
    return system->solve_mass ? system->solve_mass(system->self, splitter->next, error) : PDW_OK;
}

pdw_status pdw_scm_advance(pdw_splitter *splitter, double t, pdw_error *error) {
    const pdw_scm *scm = &splitter->method.scm;
    const sweep first = {t + scm->kappa * splitter->dt, {scm->kappa, 0}, {1, 0}};
    const sweep second = {t + splitter->dt, {1 - scm->a, scm->a}, {1 - scm->mu, scm->mu}};
    const double *mass_u = NULL;
    PDW_TRY(pdw_splitter_mass(splitter, splitter->u, splitter->work[0], &mass_u, error));
    PDW_TRY(pdw_splitter_evaluate(splitter, t, splitter->u, splitter->slopes[0], error));
    PDW_TRY(run_sweep(splitter, mass_u, &first, error));
    PDW_TRY(pdw_splitter_evaluate(splitter, first.t, splitter->next, splitter->slopes[1], error));
    PDW_TRY(run_sweep(splitter, mass_u, &second, error));
    return scm->type_b ? recombine(splitter, mass_u, t, error) : PDW_OK;
}
