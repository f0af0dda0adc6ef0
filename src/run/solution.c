#include "run/solution.h"

#include "acoustics/explicit/explicit.h"
#include "acoustics/field.h"
#include "acoustics/implicit/implicit.h"
#include "run/system_marcher.h"

#include <math.h>
#include <string.h>

static pdw_status create_marcher(pdw_solution *solution, bool frequent_fields, pdw_warnings *warnings,
                                 pdw_error *error) {
    const pdw_plan *plan = &solution->plan;
    const pdw_problem *problem = solution->problem;
    if (problem->system)
        return pdw_system_marcher_create(problem, plan, warnings, &solution->marcher, error);
    PDW_NEW(&solution->pool, solution->nodal, problem->space->node_count);
    const pdw_space *space;
    PDW_TRY(pdw_space_select_shots(problem->space, problem->team.first_shot,
                                   problem->team.end_shot - problem->team.first_shot, &solution->pool, &space,
                                   &solution->first_signal, error));
    solution->signal_count = space->signal_count;
    if (plan->scheme.family == PDW_EXPLICIT)
        return pdw_explicit_create(space, &plan->scheme, plan->dt, &solution->marcher, error);
    pdw_cascade cascade;
    PDW_TRY(pdw_scheme_cascade(&plan->scheme, plan->nodes, &cascade, error));
    const pdw_implicit_options options = {problem->deck->solver, frequent_fields};
    return pdw_implicit_create(space, &cascade, plan->dt, &options, warnings, &solution->marcher, error);
}

static pdw_status set_initial_field(const pdw_solution *solution, int shot, pdw_error *error) {
    const pdw_space *space = solution->problem->space;
    pdw_marcher *marcher = solution->marcher;
    if (pdw_function_is_zero(&space->model->shots[shot].initial_u))
        return PDW_OK;
    PDW_SCRATCH(scratch);
    double *state;
    PDW_NEW(&scratch, state, pdw_space_state_size(space));
    PDW_TRY(pdw_space_initial_state(space, shot, state, error));
    return marcher->methods->import_state(marcher, shot - solution->problem->team.first_shot, state, error);
}

static void take_energies(const pdw_solution *solution) {
    const pdw_team *team = &solution->problem->team;
    for (int shot = team->first_shot; shot < team->end_shot; shot++)
        solution->energy[shot] = solution->marcher->energy[shot - team->first_shot];
}

pdw_status pdw_solution_settle(pdw_solution *solution, long step, pdw_error *error) {
    solution->step = step;
    PDW_TRY(solution->marcher->methods->settle(solution->marcher, step, error));
    take_energies(solution);
    return PDW_OK;
}

pdw_status pdw_solution_create(const pdw_problem *problem, const pdw_plan *plan, bool frequent_fields,
                               pdw_warnings *warnings, pdw_solution **created, pdw_error *error) {
    PDW_SCOPED(pdw_solution_destroy) pdw_solution *solution = NULL;
    PDW_NEW_OBJECT(solution);
    solution->problem = problem;
    solution->plan = *plan;
    PDW_TRY(create_marcher(solution, frequent_fields, warnings, error));
    for (int shot = problem->team.first_shot; problem->space && shot < problem->team.end_shot; shot++)
        PDW_TRY(set_initial_field(solution, shot, error));
    PDW_NEW(&solution->pool, solution->energy, problem->deck->shot_count);
    PDW_TRY(pdw_solution_settle(solution, 0, error));
    *created = PDW_TAKE(solution);
    return PDW_OK;
}

void pdw_solution_destroy(pdw_solution **handle) {
    pdw_solution *solution = PDW_TAKE(*handle);
    if (!solution)
        return;
    pdw_marcher_destroy(&solution->marcher);
    pdw_pool_clear(&solution->pool);
}

pdw_status pdw_solution_step(pdw_solution *solution, unsigned flags, pdw_error *error) {
    PDW_TRY(solution->marcher->methods->step(solution->marcher, solution->step, flags, error));
    solution->step++;
    take_energies(solution);
    for (int shot = 0; (flags & PDW_STEP_ENERGY) && shot < solution->problem->deck->shot_count; shot++)
        if (!isfinite(solution->energy[shot]))
            return PDW_RAISE(PDW_FAILED, "the field is not finite at t = %.8g (step %ld)",
                             pdw_solution_time(solution), solution->step);
    return PDW_OK;
}

bool pdw_time_within(double t, long steps, double dt) {
    return t <= (double)steps * dt * (1 + 2e-12);
}

bool pdw_time_at(double t, long steps, double dt) {
    return fabs(t - (double)steps * dt) <= 2e-12 * t;
}

size_t pdw_samples_until(double end, double spacing) {
    return (size_t)fmin(floor(end / spacing * (1 + 1e-12)), 1e18) + 1;
}

static void weights_at(const pdw_solution *solution, double t, double *weights) {
    const double theta = t / solution->plan.dt - (double)(solution->step - 1);
    solution->marcher->methods->weights(solution->marcher, fmin(fmax(theta, 0), 1), weights);
}

/* A probe of v becomes the particle velocity, -v. */
static double as_output(const pdw_problem *problem, double t, int shot, int column, double value) {
    const pdw_space *space = problem->space;
    const pdw_probe_kind kind = problem->model.probes[column].kind;
    const pdw_plane_wave *wave = problem->model.shots[shot].incident;
    const double *at = problem->deck->receivers[problem->column_receivers[column]].at;
    const double incident = wave && problem->deck->output.scattered ? pdw_incident_at(space, shot, at, t) : 0;
    if (kind == PDW_PROBE_U)
        return value - incident;
    const double offset = space->probe_offset[(size_t)shot * problem->column_count + column];
    return 0 - (value + offset +
                (wave ? space->entry_admittance * wave->direction[kind == PDW_PROBE_VY] * incident : 0));
}

void pdw_solution_traces(const pdw_solution *solution, double t, double *values) {
    const pdw_problem *problem = solution->problem;
    const pdw_team *team = &problem->team;
    const size_t columns = problem->column_count, count = (team->end_shot - team->first_shot) * columns;
    double weights[PDW_MAX_BASIS];
    weights_at(solution, t, weights);
    memset(values, 0, problem->deck->shot_count * columns * sizeof *values);
    values += team->first_shot * columns;
    for (int k = 0; k < solution->marcher->basis_count; k++)
        for (size_t i = 0; i < count; i++)
            values[i] += weights[k] * solution->marcher->probes[k * count + i];
    for (int shot = team->first_shot; problem->space && shot < team->end_shot; shot++)
        for (int column = 0; column < problem->column_count; column++, values++)
            *values = as_output(problem, t, shot, column, *values);
}

pdw_status pdw_solution_field(const pdw_solution *solution, double t, int shot, double *u, double *v,
                              pdw_error *error) {
    const pdw_space *space = solution->problem->space;
    pdw_marcher *marcher = solution->marcher;
    double between[PDW_MAX_BASIS];
    weights_at(solution, t, between);
    const double *weights = pdw_time_at(t, solution->step, solution->plan.dt) ? NULL : between;
    if (!space) {
        PDW_TRY(marcher->methods->field(marcher, weights, shot, PDW_FIELD_U, u, error));
        return v ? marcher->methods->field(marcher, weights, shot, PDW_FIELD_P, v, error) : PDW_OK;
    }
    const int own = shot - solution->problem->team.first_shot;
    PDW_TRY(marcher->methods->field(marcher, weights, own, PDW_FIELD_U, solution->nodal, error));
    pdw_field_from_nodes(space, solution->nodal, u);
    if (v) {
        PDW_TRY(marcher->methods->field(marcher, weights, own, PDW_FIELD_P, solution->nodal, error));
        pdw_field_velocity(space, shot, solution->nodal, v);
    }
    if (solution->problem->deck->output.scattered)
        pdw_field_subtract_incident(space, shot, t, u, v);
    return PDW_OK;
}

pdw_status pdw_solution_whole_field(const pdw_solution *solution, double t, int shot, double *u,
                                    pdw_error *error) {
    const pdw_problem *problem = solution->problem;
    if (pdw_team_is_one(&problem->team))
        return pdw_solution_field(solution, t, shot, u, NULL, error);
    PDW_SCRATCH(scratch);
    pdw_stretches places = {0};
    double *own = NULL;
    if (pdw_team_solves(&problem->team, shot)) {
        PDW_NEW(&scratch, own, pdw_field_size(problem->space));
        PDW_TRY(pdw_solution_field(solution, t, shot, own, NULL, error));
        PDW_TRY(pdw_space_place_field(problem->space, 0, 0, &scratch, &places, error));
    }
    return pdw_stretches_collect(problem->team.world, &places, own, u, error);
}

pdw_status pdw_solution_error(const pdw_solution *solution, double t, int shot, const double *u,
                              double *distance, pdw_error *error) {
    const pdw_space *space = pdw_space_whole(solution->problem->space);
    PDW_SCRATCH(scratch);
    double *exact;
    PDW_NEW(&scratch, exact, pdw_field_size(space));
    pdw_field_sample(space, &solution->problem->deck->shots[shot].exact, t, exact);
    *distance = pdw_field_distance(space, u, exact);
    return PDW_OK;
}
