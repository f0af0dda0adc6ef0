#include "acoustics/field.h"
#include "plan/fitting.h"
#include "plan/parts.h"
#include "plan/regions.h"
#include "schemes/explicit.h"

#include <math.h>

static const double DEFAULT_TOLERANCE = 1e-4;

/* Different processors round differently, which must not lead to different choices. */
static pdw_status agree_on_sizing(pdw_plan *plan, pdw_error *error) {
    return pdw_ranks_broadcast(plan->team.world, sizeof plan->sizing, &plan->sizing, error);
}

static pdw_status discretize(pdw_plan *plan, bool is_sized, pdw_warnings *warnings, pdw_error *error) {
    PDW_TRY(is_sized ? PDW_OK : pdw_plan_sizes(plan, error));
    pdw_plan_deepen_layers(plan);
    PDW_TRY(agree_on_sizing(plan, error));
    PDW_TRY(plan->mesh ? PDW_OK : pdw_plan_build_box(plan, error));
    PDW_TRY(pdw_plan_finish_mesh(plan, warnings, error));
    plan->model.mesh = plan->mesh;
    plan->model.order = plan->sizing.order;
    plan->model.spread = plan->sizing.spread;
    plan->model.integrates = plan->sizing.integrates;
    plan->model.band = plan->sizing.band;
    PDW_TRY(pdw_bind_media(&plan->pool, plan->problem, &plan->model, error));
    PDW_TRY(pdw_bind_walls(&plan->pool, plan->problem, warnings, &plan->model, error));
    return pdw_space_create_part(&plan->model, plan->team.group, warnings, &plan->space, error);
}

static pdw_status check_indices(const pdw_problem *problem, pdw_error *error) {
    const int size = problem->matrices->system.size;
    for (const pdw_receiver *r = problem->receivers; r < problem->receivers + problem->receiver_count; r++)
        if (r->index > size)
            return PDW_RAISE(PDW_BAD_INPUT,
                             "%s: the receiver '%s' has the index %d, but the system has %d unknowns",
                             r->place, r->name, r->index, size);
    return PDW_OK;
}

/* Puts the shots and receivers on the space, and judges how well that serves them. */
static pdw_status place_shots(pdw_plan *plan, pdw_warnings *warnings, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    if (problem->system) {
        PDW_TRY(check_indices(problem, error));
    } else {
        PDW_TRY(pdw_survey_create(plan->space, problem->shot_count, problem->shots, problem->probe_count,
                                  problem->probes, warnings, &plan->survey, error));
        if (problem->time.steady > 0)
            PDW_TRY(pdw_plan_check_tones(plan, error));
        else
            pdw_survey_check_arrivals(plan->survey, problem->time.end, plan->tolerance, warnings);
        pdw_survey_check_shapes(plan->survey, plan->tolerance / 2, warnings);
        PDW_TRY(pdw_workload_on(problem, &plan->team, plan->survey, &plan->workload, error));
        PDW_TRY(pdw_drive_add_initial_fields(plan, error));
        pdw_check_initial_fields(plan, warnings);
        PDW_TRY(pdw_drive_check(plan, warnings, error));
        PDW_TRY(plan->base ? PDW_OK : pdw_check_shapes(plan, warnings, error));
    }
    return pdw_resolution_assess(plan, warnings, error);
}

/* Steady waves gather the errors of a run that lasts as long as they stay. So the plan has such a problem in
 * place of its own, until its shots are placed. */
static pdw_status prolong(pdw_plan *plan, pdw_error *error) {
    if (plan->problem->time.steady == 0)
        return PDW_OK;
    pdw_problem *lasting;
    PDW_NEW(&plan->pool, lasting, 1);
    *lasting = *plan->problem;
    lasting->time.end = plan->allowance.dwell = fmax(plan->allowance.dwell, pdw_plan_passage(plan));
    plan->problem = lasting;
    return PDW_OK;
}

pdw_status pdw_plan_create(const pdw_problem *problem, const pdw_plan_options *options,
                           pdw_warnings *warnings, pdw_plan **created, pdw_error *error) {
    PDW_SCOPED(pdw_plan_destroy) pdw_plan *plan = NULL;
    PDW_NEW_OBJECT(plan);
    plan->problem = problem;
    plan->tolerance = problem->tolerance > 0 ? problem->tolerance : DEFAULT_TOLERANCE;
    plan->sizing = options->sizing ? *options->sizing : plan->sizing;
    plan->stored_mesh = options->mesh;
    plan->allowance = options->allowance;
    plan->is_open_ended = options->is_open_ended;
    plan->tolerance = plan->sizing.refined_tolerance > 0 ? plan->sizing.refined_tolerance : plan->tolerance;
    plan->aim = plan->tolerance;
    PDW_TRY(pdw_check_scheme(problem, error));
    PDW_TRY(pdw_team_form(problem, options->world, options->shot_groups ? options->shot_groups : 1,
                          &plan->team, error));
    PDW_TRY(problem->mesh.file ? pdw_plan_load_mesh(plan, warnings, error) : PDW_OK);
    PDW_TRY(problem->system ? PDW_OK : pdw_plan_domain(plan, error));
    PDW_TRY(pdw_drive_find(plan, error));
    PDW_TRY(prolong(plan, error));
    PDW_TRY(problem->system ? PDW_OK : discretize(plan, options->sizing, warnings, error));
    PDW_TRY(place_shots(plan, warnings, error));
    plan->problem = plan->workload.problem = problem;
    if (!options->sizing) {
        plan->sizing.sample = pdw_size_sample(problem, &plan->drive);
        pdw_size_starts(plan, 0);
    }
    PDW_TRY(agree_on_sizing(plan, error));
    *created = PDW_TAKE(plan);
    return PDW_OK;
}

pdw_status pdw_plan_revise(const pdw_plan *base, const pdw_problem *problem, pdw_warnings *warnings,
                           pdw_plan **created, pdw_error *error) {
    PDW_SCOPED(pdw_plan_destroy) pdw_plan *plan = NULL;
    PDW_NEW_OBJECT(plan);
    const pdw_pool pool = plan->pool;
    *plan = *base;
    plan->pool = pool;
    plan->problem = problem;
    plan->base = base;
    plan->survey = NULL;
    plan->team.end_shot = problem->shot_count;
    plan->sizing.sample = problem->output.sample > 0 ? problem->output.sample : base->sizing.sample;
    PDW_TRY(pdw_drive_find(plan, error));
    pdw_size_starts(plan, 0);
    PDW_TRY(prolong(plan, error));
    PDW_TRY(place_shots(plan, warnings, error));
    plan->problem = plan->workload.problem = problem;
    PDW_TRY(problem->system ? PDW_OK : pdw_time_plan_predict(plan, &plan->time, error));
    plan->has_own_steps =
        pdw_explicit_is_warped(&base->time.scheme) || base->time.burst.dt > 0 || plan->time.burst.dt > 0 ||
        (base->time.scheme.family == PDW_FITTED &&
         (pdw_fitting_obstacle(plan) ||
          plan->time.predicted_error > fmax(problem->tolerance, base->time.predicted_error)));
    PDW_TRY(plan->has_own_steps ? pdw_time_plan_choose(plan, &plan->time, error) : PDW_OK);
    if (problem->time.tolerance > 0 &&
        plan->time.predicted_error > fmax(plan->tolerance, base->time.predicted_error))
        pdw_warn(warnings,
                 "the solver was made for a narrower band than these drives have, so the time error may "
                 "reach %.1e; make it from a problem that has them",
                 plan->time.predicted_error);
    *created = PDW_TAKE(plan);
    return PDW_OK;
}

size_t pdw_plan_field_size(const pdw_plan *plan) {
    return plan->space ? pdw_field_size(pdw_space_whole(plan->space))
                       : (size_t)plan->problem->matrices->system.size;
}

void pdw_plan_destroy(pdw_plan **handle) {
    pdw_plan *plan = PDW_TAKE(*handle);
    if (!plan)
        return;
    pdw_survey_destroy(&plan->survey);
    pdw_estimator_destroy(&plan->estimator);
    if (!plan->base) {
        pdw_space_destroy(&plan->space);
        pdw_mesh_destroy(&plan->mesh);
    }
    pdw_pool_clear(&plan->pool);
}
