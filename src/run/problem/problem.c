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
    PDW_TRY(pdw_space_create(&problem->model, warnings, &problem->space, error));
    pdw_space_check_arrivals(problem->space, problem->deck->time.end, problem->tolerance, warnings);
    return PDW_OK;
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
    PDW_TRY(discretize(problem, warnings, error));
    problem->workload = pdw_workload_of(problem->deck, problem->space);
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
    PDW_TRY(deck->system ? set_up_system(problem, error) : set_up_waves(problem, options, warnings, error));
    if (!options->sizing)
        problem->sizing.sample = pdw_size_sample(deck, &problem->drive);
    *created = PDW_TAKE(problem);
    return PDW_OK;
}

size_t pdw_problem_field_size(const pdw_problem *problem) {
    return problem->system ? (size_t)problem->system->system.size : pdw_field_size(problem->space);
}

double pdw_problem_distance(const pdw_problem *problem, const double *u, const double *reference) {
    if (problem->space)
        return pdw_field_distance(problem->space, u, reference);
    double distance = 0, norm = 0;
    for (int k = 0; k < problem->system->system.size; k++) {
        distance += (u[k] - reference[k]) * (u[k] - reference[k]);
        norm += reference[k] * reference[k];
    }
    return sqrt(distance / (norm > 0 ? norm : 1));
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
