#include "acoustics/field.h"
#include "run/accuracy/plan.h"
#include "run/accuracy/sizing.h"
#include "run/problem/parts.h"

#include <math.h>

static const double DEFAULT_TOLERANCE = 1e-4;

static pdw_status discretize(pdw_problem *problem, pdw_warnings *warnings, pdw_error *error) {
    if (!problem->mesh)
        PDW_TRY(pdw_problem_box(problem, problem->sizing.cells, &problem->mesh, error));
    PDW_TRY(pdw_problem_finish_mesh(problem, warnings, error));
    problem->model.mesh = problem->mesh;
    problem->model.order = problem->deck->mesh.order;
    problem->model.band = problem->sizing.band;
    PDW_TRY(pdw_bind_media(&problem->pool, problem->deck, &problem->model, error));
    PDW_TRY(pdw_bind_walls(&problem->pool, problem->deck, warnings, &problem->model, error));
    PDW_TRY(pdw_bind_shots(problem, warnings, error));
    PDW_TRY(pdw_bind_receivers(problem, warnings, error));
    PDW_TRY(pdw_space_create_part(&problem->model, problem->team.group, warnings, &problem->space, error));
    pdw_space_check_arrivals(problem->space, problem->deck->time.end, problem->tolerance, warnings);
    return PDW_OK;
}

/* Different processors round differently, which must not lead to different choices. */
static pdw_status agree_on_sizing(pdw_problem *problem, pdw_error *error) {
    return pdw_ranks_broadcast(problem->team.world, sizeof problem->sizing, &problem->sizing, error);
}

static pdw_status set_up_waves(pdw_problem *problem, const pdw_problem_options *options,
                               pdw_warnings *warnings, pdw_error *error) {
    if (problem->deck->mesh.kind == PDW_DECK_MESH_FILE)
        PDW_TRY(pdw_problem_read_mesh(problem, options->allow_geo_commands, warnings, error));
    PDW_TRY(pdw_survey_media(problem, error));
    PDW_TRY(
        pdw_drive_from_signals(problem->deck, &problem->survey, problem->tolerance, &problem->drive, error));
    if (options->sizing)
        problem->sizing = *options->sizing;
    else
        PDW_TRY(pdw_size_problem(problem, error));
    PDW_TRY(agree_on_sizing(problem, error));
    PDW_TRY(discretize(problem, warnings, error));
    PDW_TRY(pdw_workload_on(problem->deck, &problem->team, problem->space, &problem->workload, error));
    return pdw_drive_add_initial_fields(problem->space, &problem->drive, error);
}

static pdw_status set_up_system(pdw_problem *problem, pdw_error *error) {
    PDW_TRY(pdw_problem_read_system(problem, error));
    return pdw_drive_from_signals(problem->deck, &problem->survey, problem->tolerance, &problem->drive,
                                  error);
}

pdw_status pdw_problem_create(const pdw_deck *deck, const pdw_problem_options *options,
                              pdw_warnings *warnings, pdw_problem **created, pdw_error *error) {
    PDW_SCOPED(pdw_problem_destroy) pdw_problem *problem = NULL;
    PDW_NEW_OBJECT(problem);
    problem->deck = deck;
    problem->tolerance = deck->time.tolerance > 0 ? deck->time.tolerance : DEFAULT_TOLERANCE;
    PDW_TRY(pdw_plan_check_scheme(deck, error));
    PDW_TRY(pdw_team_form(deck, options->world, options->shot_groups ? options->shot_groups : 1,
                          &problem->team, error));
    PDW_TRY(deck->system ? set_up_system(problem, error) : set_up_waves(problem, options, warnings, error));
    if (!options->sizing)
        problem->sizing.sample = pdw_size_sample(deck, &problem->drive);
    PDW_TRY(agree_on_sizing(problem, error));
    *created = PDW_TAKE(problem);
    return PDW_OK;
}

size_t pdw_problem_field_size(const pdw_problem *problem) {
    return problem->system ? (size_t)problem->system->system.size : pdw_field_size(problem->space);
}

double pdw_relative_distance(size_t count, const double *values, const double *reference) {
    double distance = 0, norm = 0;
    for (size_t k = 0; k < count; k++) {
        distance += (values[k] - reference[k]) * (values[k] - reference[k]);
        norm += reference[k] * reference[k];
    }
    return sqrt(distance / (norm > 0 ? norm : 1));
}

double pdw_problem_distance(const pdw_problem *problem, const double *u, const double *reference) {
    return problem->space ? pdw_field_distance(problem->space, u, reference)
                          : pdw_relative_distance(problem->system->system.size, u, reference);
}

void pdw_problem_destroy(pdw_problem **handle) {
    pdw_problem *problem = PDW_TAKE(*handle);
    if (!problem)
        return;
    pdw_stored_system_destroy(&problem->system);
    pdw_space_destroy(&problem->space);
    pdw_mesh_destroy(&problem->mesh);
    pdw_pool_clear(&problem->pool);
}
