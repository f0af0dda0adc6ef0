#include "plan/bounds.h"

#include "plan/parts.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

pdw_status pdw_bounds_apply(pdw_plan *plan, pdw_material *materials,
                            pdw_status (*step)(pdw_plan *, pdw_error *), pdw_error *error) {
    const pdw_problem *own = plan->problem;
    if (!materials)
        return step(plan, error);
    pdw_problem copy = *own;
    copy.materials = materials;
    const pdw_domain own_domain = plan->own_domain;
    plan->problem = &copy;
    plan->own_domain = plan->domain;
    const pdw_status status = step(plan, error);
    pdw_estimator_destroy(&plan->estimator);
    plan->problem = own;
    plan->own_domain = own_domain;
    return status;
}

/* What a gradient was measured to cost, in runs' set-ups and in their steps. An implicit scheme factors
 * twice, has shorter steps in the adjoint, and gives whole fields dearly. */
static double gradient_seconds(const pdw_time_plan *time) {
    const bool is_explicit = time->scheme.family == PDW_EXPLICIT;
    return (is_explicit ? 1 : 2.5) * time->cost.setup_seconds +
           (is_explicit ? 2.2 : 8) * (double)time->steps * time->cost.step_seconds;
}

pdw_status pdw_time_plan_for_gradients(const pdw_plan *plan, pdw_time_plan *time, pdw_error *error) {
    pdw_problem named = *plan->problem;
    if (time->scheme.family == PDW_EXPLICIT || named.time.scheme || !named.time.tolerance ||
        named.time.gauss_nodes || strcmp(named.solver, "auto") != 0)
        return PDW_OK;
    pdw_plan other = *plan;
    pdw_time_plan warped;
    named.time.scheme = "leapfrog-warped";
    other.problem = &named;
    const pdw_status status = pdw_time_plan_choose(&other, &warped, error);
    PDW_TRY(status == PDW_BAD_INPUT ? PDW_OK : status);
    if (status == PDW_OK && gradient_seconds(&warped) < gradient_seconds(time)) {
        *time = warped;
        snprintf(time->reason, sizeof time->reason, "the quickest scheme for a gradient");
    }
    return pdw_ranks_broadcast(plan->team.world, sizeof *time, time, error);
}

/* Beside a jump the cubics overshoot, and the nodes' means do so again. So a model within the bounds can have
 * nodes that are faster than the highest speed: by about this share of the bounds' gap, where the grid is no
 * finer than the nodes. */
static void allow_for_jumps(const pdw_plan *fast, pdw_time_plan *time) {
    const double overshoot = 0.2, end = fast->problem->time.end,
                 excess = 1 + overshoot * (1 - fast->domain.slowest / fast->domain.fastest);
    const long steps = time->stable_dt > 0 ? pdw_steps_to_reach(end, time->stable_dt / excess) : 0;
    if (steps > time->steps) {
        time->steps = steps;
        time->dt = end / (double)steps;
        pdw_time_plan_aim(fast, fast->problem->tolerance, time);
    }
}

/* Its elements are all distinct, however uniform the present model is. */
static pdw_status choose_for_fastest(pdw_plan *plan, pdw_error *error) {
    pdw_model model = plan->model;
    model.media = model.fastest_media;
    PDW_SCOPED(pdw_space_destroy) pdw_space *space = NULL;
    PDW_TRY(pdw_space_create_part(&model, plan->team.group, NULL, &space, error));
    pdw_survey survey = *plan->survey;
    pdw_plan fast = *plan;
    survey.space = fast.space = space;
    fast.survey = &survey;
    PDW_TRY(pdw_workload_on(plan->problem, &plan->team, &survey, &fast.workload, error));
    fast.workload.distinct = fast.workload.elements;
    fast.workload.direct_distinct = fast.workload.direct_elements;
    PDW_TRY(pdw_time_plan_choose(&fast, &plan->time, error));
    PDW_TRY(pdw_time_plan_for_gradients(&fast, &plan->time, error));
    allow_for_jumps(&fast, &plan->time);
    return PDW_OK;
}

/* The model may still need a shorter step: its density has no bounds, and detail that the mesh cannot follow
 * can make a node 1.8 times as fast. */
pdw_status pdw_bounds_choose_steps(pdw_plan *plan, pdw_warnings *warnings, pdw_error *error) {
    PDW_TRY(choose_for_fastest(plan, error));
    pdw_time_plan *time = &plan->time, own = {.stable_dt = time->dt};
    const pdw_status status = time->scheme.family == PDW_EXPLICIT
                                  ? pdw_time_plan_fix(plan, &time->scheme, time->steps, time->dt, &own, error)
                                  : PDW_OK;
    if (status != PDW_BAD_INPUT)
        return status == PDW_OK ? pdw_time_plan_predict(plan, time, error) : status;
    pdw_warn(
        warnings,
        "%s: the step for the highest speed is unstable in this model, so it has its own, and the misfit may "
        "jump within the tolerance; raise the highest speed by %.0f%% or more, or blur the model",
        plan->problem->inversion.place, ceil(100 * (time->dt / own.stable_dt - 1)));
    return pdw_time_plan_choose(plan, time, error);
}
