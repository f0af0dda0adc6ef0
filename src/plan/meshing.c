
#include "mesh/element.h"
#include "plan/cost.h"
#include "plan/parts.h"
#include "plan/regions.h"

#include <math.h>
#include <string.h>

static const double DEFAULT_RATIO = 4;

pdw_status pdw_plan_check_size(const pdw_plan *plan, int order, double elements, pdw_error *error) {
    const pdw_domain *domain = &plan->domain;
    pdw_problem least = *plan->problem;
    least.time.scheme = least.time.steady > 0 && pdw_route_may_burst(plan) ? "leapfrog" : least.time.scheme;
    const pdw_status status =
        pdw_cost_check_size(&least, &plan->team, domain->dimension, order, elements, error);
    const double wavelengths = pdw_wavelengths_across(plan, &plan->drive);
    if (status == PDW_BAD_INPUT && error && wavelengths > 200) {
        const pdw_error advice = *error;
        pdw_error_set(
            error,
            "%s. The domain is %.3g wavelengths of %s across, at its least speed of %g: are lengths, "
            "speeds and frequencies in the same units?",
            advice.message, wavelengths, plan->drive.widest ? plan->drive.widest : "the drive",
            domain->slowest);
    }
    return status;
}

pdw_status pdw_plan_box(const pdw_plan *plan, const int cells[2], pdw_mesh **mesh, pdw_error *error) {
    const pdw_mesh_request *given = &plan->problem->mesh;
    const int dimension = plan->domain.dimension;
    PDW_TRY(pdw_plan_check_size(plan, plan->sizing.order, (double)cells[0] * (dimension == 2 ? cells[1] : 1),
                                error));
    return pdw_sketch_box(plan->problem, given->from, given->to, cells, mesh, error);
}

/* All ranks take the first one's automatic mesh, which is its own choice or a checkpoint's. */
pdw_status pdw_plan_build_box(pdw_plan *plan, pdw_error *error) {
    if (plan->sizing.cells[0])
        return pdw_plan_box(plan, plan->sizing.cells, &plan->mesh, error);
    pdw_stored_mesh *stored = &plan->stored_mesh;
    double *values;
    PDW_TRY(pdw_ranks_broadcast(plan->team.world, sizeof stored->count, &stored->count, error));
    PDW_NEW(&plan->pool, values, stored->count);
    if (pdw_team_writes(&plan->team) && stored->count)
        memcpy(values, stored->values, stored->count * sizeof *values);
    stored->values = values;
    PDW_TRY(pdw_ranks_broadcast(plan->team.world, stored->count * sizeof *values, values, error));
    PDW_TRY(pdw_plan_box(plan, (int[]){1, 1}, &plan->mesh, error));
    return pdw_mesh_restore(plan->mesh, *stored, error);
}

/* Puts on the axis the points of a mesh file that miss it by the round-off of their maker. */
static pdw_status meet_axis(const pdw_mesh_request *given, pdw_mesh *mesh, pdw_error *error) {
    const double hair = 1e-12 * fmax(mesh->high[0], mesh->high[1] - mesh->low[1]);
    if (mesh->low[0] < -hair)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: with mesh.axisymmetric x is the radius, but %s reaches to x = %g", given->place,
                         given->file, mesh->low[0]);
    for (size_t k = 0; k < (size_t)mesh->element_count * pdw_element_size(mesh); k++)
        mesh->points[2 * k] = mesh->points[2 * k] <= hair ? 0 : mesh->points[2 * k];
    mesh->low[0] = mesh->low[0] <= hair ? 0 : mesh->low[0];
    return PDW_OK;
}

pdw_status pdw_plan_load_mesh(pdw_plan *plan, pdw_warnings *warnings, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    const int order = plan->sizing.refined_tolerance > 0 ? plan->sizing.order : problem->mesh.order,
              degree = order < PDW_MESH_MAX_DEGREE ? order : PDW_MESH_MAX_DEGREE;
    if (pdw_team_writes(&plan->team))
        PDW_TRY_AT(problem->mesh.place,
                   problem->mesh.load(&problem->mesh, degree, warnings, &plan->mesh, error));
    PDW_TRY(pdw_mesh_broadcast(plan->team.world, &plan->mesh, error));
    if (problem->dimension && problem->dimension != plan->mesh->dimension)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: this belongs to a %dD problem, but %s is a %dD mesh",
                         problem->dimension_place, problem->dimension, problem->mesh.file,
                         plan->mesh->dimension);
    PDW_TRY(problem->mesh.axisymmetric ? meet_axis(&problem->mesh, plan->mesh, error) : PDW_OK);
    return pdw_cost_check_size(problem, &plan->team, plan->mesh->dimension, problem->mesh.order,
                               plan->mesh->element_count, error);
}

static pdw_status refine(const pdw_plan *plan, const pdw_refinement *given, pdw_warnings *warnings,
                         pdw_error *error) {
    const int levels = given->levels ? given->levels : plan->sizing.corner_levels;
    const double ratio = given->ratio > 0 ? given->ratio : DEFAULT_RATIO;
    if (!given->corners)
        return pdw_mesh_refine(plan->mesh, given->at, levels, ratio, error);
    int count;
    PDW_TRY(pdw_mesh_refine_corners(plan->mesh, levels, ratio, &count, error));
    if (!count)
        pdw_warn(warnings, "%s: the mesh has no re-entrant corner to refine", given->place);
    return PDW_OK;
}

static bool are_pairs_along_axis(const pdw_mesh *mesh) {
    bool are = true;
    for (const pdw_face_pair *pair = mesh->pairs; pair < mesh->pairs + mesh->pair_count; pair++) {
        const pdw_face one = {pair->element[0], pair->side[0]}, other = {pair->element[1], pair->side[1]};
        are &= fabs(pdw_face_end(mesh, &one, 0)[0] - pdw_face_end(mesh, &other, pair->reversed)[0]) <=
               1e-6 * mesh->high[0];
    }
    return are;
}

pdw_status pdw_pair_sides(const pdw_problem *problem, pdw_mesh *mesh, pdw_error *error) {
    for (const pdw_wall *given = problem->walls; given < problem->walls + problem->wall_count; given++) {
        if (given->kind != PDW_WALL_PERIODIC)
            continue;
        int one, other;
        PDW_TRY_AT(given->place, pdw_mesh_find_group(mesh, mesh->dimension - 1, given->group, &one, error));
        PDW_TRY_AT(given->place, pdw_mesh_find_group(mesh, mesh->dimension - 1, given->with, &other, error));
        PDW_TRY_AT(given->place, pdw_mesh_make_periodic(mesh, one, other, error));
        if (problem->mesh.axisymmetric && !are_pairs_along_axis(mesh))
            return PDW_RAISE(PDW_BAD_INPUT,
                             "%s: with mesh.axisymmetric, only a shift along the axis can be periodic",
                             given->place);
    }
    return PDW_OK;
}

pdw_status pdw_plan_finish_mesh(pdw_plan *plan, pdw_warnings *warnings, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    PDW_TRY(pdw_check_sides(plan, warnings, error));
    for (int k = 0; k < problem->mesh.refinement_count; k++)
        PDW_TRY_AT(problem->mesh.refinements[k].place,
                   refine(plan, &problem->mesh.refinements[k], warnings, error));
    if (problem->pml.enabled)
        PDW_TRY(pdw_grow_layers(plan, error));
    PDW_TRY(pdw_plan_check_size(plan, plan->sizing.order, plan->mesh->element_count, error));
    return pdw_pair_sides(problem, plan->mesh, error);
}
