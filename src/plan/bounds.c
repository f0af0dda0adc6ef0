#include "plan/bounds.h"

#include "plan/parts.h"

#include <stdio.h>
#include <string.h>

/* A gradient multiplies the time of an implicit scheme by about this much more than that of leapfrog. */
static const double IMPLICIT_PENALTY = 2;

pdw_status pdw_bounds_enter(pdw_plan *plan, pdw_error *error) {
    pdw_problem *copy;
    PDW_NEW(&plan->pool, copy, 1);
    *copy = *plan->problem;
    copy->base = plan->problem;
    plan->problem = copy;
    copy->materials = copy->inversion.fastest;
    PDW_TRY(pdw_plan_domain(plan, error));
    const pdw_domain fast = plan->domain;
    copy->materials = copy->inversion.slowest;
    PDW_TRY(pdw_plan_domain(plan, error));
    plan->domain.fastest = fast.fastest;
    plan->domain.fastest_edge = fast.fastest_edge;
    return PDW_OK;
}

void pdw_bounds_leave(pdw_plan *plan) {
    if (plan->problem->materials != plan->problem->inversion.slowest)
        return;
    plan->problem = plan->problem->base;
    pdw_estimator_destroy(&plan->estimator);
}

static double seconds(const pdw_time_plan *time) {
    return time->cost.setup_seconds + (double)time->steps * time->cost.step_seconds;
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
    if (plan->problem->time.scheme || plan->time.scheme.family == PDW_EXPLICIT || strcmp(plan->problem->solver, "auto") != 0 || plan->problem->time.gauss_nodes)
        return PDW_OK;
    pdw_problem named = *plan->problem;
    pdw_time_plan warped;
    named.time.scheme = "leapfrog-warped";
    fast.problem = &named;
    const pdw_status status = pdw_time_plan_choose(&fast, &warped, error);
    if (status != PDW_OK || seconds(&warped) > IMPLICIT_PENALTY * seconds(&plan->time))
        return status == PDW_BAD_INPUT ? PDW_OK : status;
    plan->time = warped;
    snprintf(plan->time.reason, sizeof plan->time.reason, "the quickest for a gradient, at the highest speed");
    return PDW_OK;
}

/* The model may still need a shorter step: its curves overshoot at a jump, and its density varies. */
pdw_status pdw_bounds_choose_steps(pdw_plan *plan, pdw_warnings *warnings, pdw_error *error) {
    PDW_TRY(choose_for_fastest(plan, error));
    pdw_time_plan *time = &plan->time, own;
    const pdw_status status = time->scheme.family == PDW_EXPLICIT
                                  ? pdw_time_plan_fix(plan, &time->scheme, time->steps, time->dt, &own, error)
                                  : PDW_OK;
    if (status != PDW_BAD_INPUT)
        return status == PDW_OK ? pdw_time_plan_predict(plan, time, error) : status;
    pdw_warn(
        warnings,
        "%s: the step for the highest speed is unstable in this model, so it has its own, and the misfit may "
        "jump within the tolerance; raise the highest speed a little",
        plan->problem->inversion.place);
    return pdw_time_plan_choose(plan, time, error);
}
