/* The plans that verification solves. A problem is plain data, so a shallow copy with changes plans anew. */
#include "base/lobatto.h"
#include "study/steps.h"
#include "study/verify.h"

#include <math.h>

/* Refining stops at this order, so that the second solution can have a higher one. */
enum { HIGHEST_REFINED_ORDER = 16, LEAST_SECOND_ORDER = 8 };

/* The relaxation band is part of the medium, though its default follows the spectrum. */
static pdw_problem vary(const pdw_plan *plan, double tolerance) {
    pdw_problem problem = *plan->problem;
    problem.tolerance = tolerance;
    problem.attenuation = plan->sizing.band;
    problem.attenuation.mechanisms = plan->space->relaxation.count;
    problem.output.sample = plan->sizing.sample;
    return problem;
}

/* Its warnings would speak of a tolerance and of choices that are not the deck's. */
static pdw_status plan_variant(const pdw_plan *like, const pdw_problem *problem, pdw_allowance allowance,
                               pdw_plan **created, pdw_error *error) {
    pdw_warnings unheard = {0};
    PDW_SCOPED(pdw_plan_destroy) pdw_plan *plan = NULL;
    const pdw_plan_options options = {.world = like->team.world,
                                      .shot_groups = like->team.group_count,
                                      .allowance = allowance,
                                      .is_open_ended = like->is_open_ended};
    PDW_TRY(pdw_plan_create(problem, &options, &unheard, &plan, error));
    PDW_TRY(pdw_study_steps(plan, &unheard, error));
    *created = PDW_TAKE(plan);
    return PDW_OK;
}

static bool fixes_mesh(const pdw_problem *problem) {
    return problem->mesh.file || problem->mesh.cells[0];
}

bool pdw_verify_can_refine_space(const pdw_plan *plan) {
    return !fixes_mesh(plan->problem) ||
           (!plan->problem->mesh.order_given && plan->sizing.order < HIGHEST_REFINED_ORDER);
}

pdw_status pdw_verify_plan_finer(const pdw_plan *plan, double tolerance, pdw_allowance allowance,
                                 pdw_plan **finer, pdw_error *error) {
    pdw_problem problem = vary(plan, tolerance);
    if (problem.time.tolerance > 0) {
        problem.time.tolerance = tolerance;
    } else { /* an extended run has more steps than the deck says */
        problem.time.steps = 0;
        problem.time.dt = plan->time.dt;
    }
    if (fixes_mesh(&problem)) {
        /* On a mesh that carries the wave, each order gains a factor of about 4. */
        const double rise = fmin(ceil(log(plan->tolerance / tolerance) / log(4)), 4);
        problem.mesh.order = pdw_verify_can_refine_space(plan)
                                 ? (int)fmin(plan->sizing.order + rise, HIGHEST_REFINED_ORDER)
                                 : plan->sizing.order;
        problem.mesh.order_given = true;
    }
    PDW_TRY(plan_variant(plan, &problem, allowance, finer, error));
    (*finer)->problem = (*finer)->workload.problem = plan->problem;
    (*finer)->sizing.refined_tolerance = tolerance;
    return PDW_OK;
}

/* Three more orders at a hundredth of the tolerance keep about the same size of element, so the nodes are
 * closer too where the field is not smooth. The elements of a file stay, and need more. */
static int second_order(const pdw_plan *plan) {
    const int order = plan->sizing.order;
    if (order == PDW_MAX_ORDER)
        return order - 1;
    const double higher =
        plan->problem->mesh.file ? order + fmax(3, order / 2.0) : fmax(order + 3, LEAST_SECOND_ORDER);
    return (int)fmin(higher, PDW_MAX_ORDER);
}

/* The error from a re-entrant corner hardly falls with the order, so both solutions would share it. */
static pdw_status deepen_refinements(const pdw_plan *plan, pdw_pool *pool, pdw_mesh_request *mesh,
                                     pdw_error *error) {
    const pdw_problem *given = plan->problem;
    bool adds_corners = mesh->file && plan->mesh->dimension == 2;
    for (int k = 0; k < given->wall_count; k++)
        adds_corners &= given->walls[k].kind != PDW_WALL_PERIODIC;
    PDW_NEW(pool, mesh->refinements, mesh->refinement_count + 1);
    for (int k = 0; k < mesh->refinement_count; k++) {
        pdw_refinement *item = &mesh->refinements[k];
        *item = given->mesh.refinements[k];
        item->levels += item->levels ? 2 : 0;
        adds_corners &= !item->corners;
    }
    if (adds_corners)
        mesh->refinements[mesh->refinement_count++] = (pdw_refinement){.corners = true, .place = mesh->place};
    return PDW_OK;
}

pdw_status pdw_verify_plan_second(const pdw_plan *plan, double tolerance, double end, pdw_pool *pool,
                                  pdw_plan **second, pdw_error *error) {
    const pdw_problem *given = plan->problem;
    pdw_problem *problem;
    PDW_NEW(pool, problem, 1);
    *problem = vary(plan, tolerance);
    problem->mesh.cells[0] = problem->mesh.cells[1] = 0;
    problem->mesh.order = second_order(plan);
    problem->mesh.order_given = true;
    PDW_TRY(deepen_refinements(plan, pool, &problem->mesh, error));
    problem->pml = (pdw_pml_request){.enabled = given->pml.enabled,
                                     .side_count = given->pml.side_count,
                                     .sides = given->pml.sides,
                                     .place = given->pml.place};
    problem->time = (pdw_time_request){.end = end,
                                       .tolerance = tolerance,
                                       .steady = given->time.steady,
                                       .place = given->time.place,
                                       .scheme_place = given->time.place,
                                       .step_place = given->time.place};
    problem->output = (pdw_output_request){
        .sample = plan->sizing.sample, .scattered = given->output.scattered, .place = given->output.place};
    pdw_allowance allowance = plan->allowance;
    allowance.why_factors = "it checks a burst independently";
    return plan_variant(plan, problem, allowance, second, error);
}
