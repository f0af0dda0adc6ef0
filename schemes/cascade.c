#include "schemes/cascade.h"

#include "schemes/coefficients/sections.h"
#include "schemes/coefficients/weights.h"

#include <string.h>

pdw_status pdw_scheme_cascade(const pdw_scheme *scheme, pdw_source_nodes nodes, pdw_cascade *cascade,
                              pdw_error *error) {
    PDW_TRY(pdw_scheme_check(scheme, nodes, error));
    if (scheme->family == PDW_EXPLICIT)
        return PDW_RAISE(PDW_BAD_INPUT, "%s is explicit, so it has no cascade of solves", scheme->name);
    if (scheme->family == PDW_FITTED)
        return PDW_RAISE(PDW_BAD_INPUT, "%s needs the band of a wave problem; choose a scheme such as pade10",
                         scheme->name);
    const pdw_recipe recipe = pdw_scheme_recipe(scheme);
    memset(cascade, 0, sizeof *cascade);
    PDW_TRY(pdw_sections_build(&recipe, cascade, error));
    cascade->node_count = pdw_recipe_nodes(&recipe, nodes, cascade->nodes);
    pdw_weights_build(cascade);
    return PDW_OK;
}

void pdw_cascade_dense_weights(const pdw_cascade *cascade, double theta, double *weights) {
    const int n = cascade->basis_count + cascade->extra_terms;
    const double x = 2 * theta - 1;
    double chebyshev[PDW_MAX_BASIS] = {1, x};
    for (int m = 2; m < n; m++)
        chebyshev[m] = 2 * x * chebyshev[m - 1] - chebyshev[m - 2];
    for (int k = 0; k < cascade->basis_count; k++) {
        double sum = 0;
        for (int m = n - 1; m >= 0; m--)
            sum += cascade->dense[k][m] * chebyshev[m];
        weights[k] = sum;
    }
}

static const pdw_stage *stages_of(const pdw_cascade *cascade, long step) {
    return step < cascade->early_steps ? cascade->early[step] : cascade->stages;
}

static pdw_status sample(const pdw_cascade *cascade, const pdw_operator *system, double t0, double dt,
                         long step, pdw_error *error) {
    const long origin = step < cascade->early_steps ? cascade->early_steps : step;
    double times[PDW_MAX_SOURCE_NODES];
    for (int i = 0; i < cascade->node_count; i++)
        times[i] = t0 + ((double)origin + cascade->nodes[i]) * dt;
    return system->sample(system->self, times, error);
}

pdw_status pdw_cascade_step(const pdw_cascade *cascade, const pdw_operator *system, double t0, double dt,
                            long step, bool started, bool start_next, pdw_error *error) {
    const pdw_stage *stages = stages_of(cascade, step);
    const int last = cascade->stage_count - 1;
    if (!started) {
        PDW_TRY(sample(cascade, system, t0, dt, step, error));
        PDW_TRY(system->advance(system->self, NULL, &stages[0], error));
    }
    for (int s = 0; s < last; s++)
        PDW_TRY(system->advance(system->self, &stages[s], &stages[s + 1], error));
    if (start_next)
        PDW_TRY(sample(cascade, system, t0, dt, step + 1, error));
    return system->advance(system->self, &stages[last], start_next ? stages_of(cascade, step + 1) : NULL,
                           error);
}
