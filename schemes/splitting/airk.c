/* Stage l solves M U_l - dt gamma F_j(U_l) = M u + dt sum_(part, m < l) A_part[l][m] F_part(U_m), with j = 1,
 * 2, 1, ... in turn. */
#include "schemes/splitting/stepper.h"
#include "schemes/splitting/sum.h"

pdw_status pdw_airk_advance(pdw_splitter *splitter, double t, pdw_error *error) {
    const pdw_airk *airk = &splitter->method.airk;
    const pdw_split_operator *system = &splitter->system;
    const double spacing = splitter->dt / (PDW_AIRK_STAGES - 1);
    const double *mass_u = NULL;
    PDW_TRY(pdw_splitter_mass(splitter, splitter->u, splitter->work[0], &mass_u, error));

    for (int stage = 1; stage < PDW_AIRK_STAGES; stage++) {
        PDW_TRY(pdw_splitter_evaluate(splitter, t + (stage - 1) * spacing,
                                      stage == 1 ? splitter->u : splitter->next, splitter->slopes[stage - 1],
                                      error));
        pdw_sum right = {0};
        for (int earlier = 0; earlier < stage; earlier++)
            for (int part = 0; part <= 2; part++)
                pdw_sum_add(&right, splitter->dt * airk->weights[part][stage][earlier],
                            splitter->slopes[earlier][part]);
        pdw_sum_add(&right, 1, mass_u);
        pdw_sum_store(&right, 0, system->size, splitter->next);
        PDW_TRY(system->solve(system->self, pdw_airk_implicit_part(stage), t + stage * spacing,
                              splitter->taus[0], splitter->next, error));
    }
    return PDW_OK;
}
