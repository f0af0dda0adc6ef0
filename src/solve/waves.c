/* The equation of acoustic waves, on the steppers of acoustics/. */
#include "acoustics/explicit/explicit.h"
#include "acoustics/field.h"
#include "acoustics/implicit/implicit.h"
#include "acoustics/implicit/steady.h"
#include "plan/precision.h"
#include "schemes/explicit.h"
#include "solve/observers/unwarping.h"
#include "solve/state.h"

#include <string.h>

static pdw_status factor(pdw_solver *solver, const pdw_plan *plan, const pdw_time_plan *time,
                         bool frequent_fields, pdw_warnings *warnings, pdw_error *error) {
    if (time->burst.dt > 0) {
        PDW_TRY(pdw_burst_create(plan->space, plan->problem->time.steady, time->burst, time->is_single,
                                 &solver->stepper, error));
    } else if (plan->problem->time.steady > 0) {
        const pdw_steady_options options = {plan->problem->time.steady, pdw_plan_shift(plan),
                                            time->predicted_error, plan->allowance.dwell,
                                            plan->problem->solver};
        PDW_TRY(pdw_steady_create(plan->space, &options, &solver->stepper, error));
    } else if (pdw_explicit_is_warped(&time->scheme)) {
        PDW_TRY(pdw_explicit_create_warped(plan->space, time->dt, time->warp, plan->problem->time.end,
                                           time->is_single, &solver->stepper, error));
    } else if (time->scheme.family == PDW_EXPLICIT) {
        PDW_TRY(pdw_explicit_create(plan->space, &time->scheme, time->dt, &solver->stepper, error));
    } else {
        pdw_cascade cascade;
        if (time->scheme.family == PDW_FITTED)
            pdw_fit_cascade(time->scheme.solves, &time->fit, &cascade);
        else
            PDW_TRY(pdw_scheme_cascade(&time->scheme, time->nodes, &cascade, error));
        const pdw_implicit_options options = {plan->problem->solver, frequent_fields,
                                              .solve_error = pdw_precision_of_solves(plan, time),
                                              .steps = (double)time->steps};
        PDW_TRY(pdw_implicit_create(plan->space, &cascade, time->dt, &options, warnings, &solver->stepper,
                                    error));
    }
    solver->backend = solver->stepper->backend;
    solver->factor_seconds = solver->stepper->factor_seconds;
    solver->factor_bytes = solver->stepper->factor_bytes;
    return PDW_OK;
}

static void take_energies(const pdw_solution *solution) {
    const pdw_team *team = &solution->plan->team;
    for (int shot = team->first_shot; shot < team->end_shot; shot++)
        solution->energy[shot] = solution->marcher->energy[shot - team->first_shot];
}

pdw_status pdw_state_settle(pdw_solution *solution, pdw_error *error) {
    PDW_TRY(solution->marcher->methods->settle(solution->marcher, solution->step, error));
    take_energies(solution);
    return PDW_OK;
}

static pdw_status tell(void *solution, long step, long steps, pdw_error *error) {
    return pdw_solution_tell(solution, step, steps, error);
}

static pdw_status start(pdw_solution *solution, pdw_error *error) {
    const pdw_plan *plan = solution->plan;
    const int first = plan->team.first_shot, count = plan->team.end_shot - first;
    const pdw_survey *own;
    PDW_NEW(&solution->pool, solution->nodal, plan->space->node_count);
    PDW_TRY(pdw_survey_select_shots(plan->survey, first, count, &solution->pool, &own,
                                    &solution->first_signal, error));
    solution->signal_count = own->signal_count;
    PDW_TRY(solution->solver->stepper->start(solution->solver->stepper, own, &solution->marcher, error));
    if (solution->time.burst.dt > 0) {
        pdw_steady_marcher *burst = (pdw_steady_marcher *)solution->marcher;
        burst->tell = tell;
        burst->tell_context = solution;
    }
    for (int shot = 0; shot < count; shot++) {
        if (pdw_function_is_zero(&own->shots[shot].initial_u))
            continue;
        PDW_SCRATCH(scratch);
        double *state;
        PDW_NEW(&scratch, state, pdw_space_state_size(plan->space));
        PDW_TRY(pdw_survey_initial_state(plan->survey, first + shot, state, error));
        PDW_TRY(solution->marcher->methods->import_state(solution->marcher, shot, state, error));
    }
    return pdw_state_settle(solution, error);
}

static pdw_status step(pdw_solution *solution, unsigned flags, pdw_error *error) {
    PDW_TRY(solution->marcher->methods->step(solution->marcher, solution->step, flags, error));
    take_energies(solution);
    return PDW_OK;
}

/* A probe of v becomes the particle velocity, -v. */
static double as_output(const pdw_plan *plan, double t, int shot, int column, double value) {
    const pdw_survey *survey = plan->survey;
    const pdw_probe *probe = &survey->probes[column];
    double incident[3] = {0};
    if (plan->problem->output.scattered)
        pdw_incident_at(survey, shot, probe->receiver->at, t, incident);
    if (probe->kind == PDW_PROBE_U)
        return value - incident[0];
    const double offset = survey->probe_offset[(size_t)shot * survey->probe_count + column];
    return 0 - (value + offset - incident[1 + (probe->kind == PDW_PROBE_VY)]);
}

static void interpolate_probes(const pdw_solution *solution, double t, double *values) {
    const pdw_marcher *marcher = solution->marcher;
    const pdw_team *team = &solution->plan->team;
    const size_t columns = solution->problem->probe_count,
                 count = (team->end_shot - team->first_shot) * columns;
    double weights[PDW_MAX_BASIS];
    marcher->methods->weights(marcher, pdw_solution_fraction(solution, t), weights);
    memset(values, 0, solution->problem->shot_count * columns * sizeof *values);
    values += team->first_shot * columns;
    for (int k = 0; k < marcher->basis_count; k++)
        for (size_t i = 0; i < count; i++)
            values[i] += weights[k] * marcher->probes[k * count + i];
}

static pdw_status traces(const pdw_solution *solution, double t, double *values, pdw_error *error) {
    (void)error;
    const size_t columns = solution->problem->probe_count;
    (solution->unwarping ? pdw_unwarp_probes : interpolate_probes)(solution, t, values);
    for (int shot = 0; shot < solution->problem->shot_count; shot++, values += columns)
        if (solution->unwarping || pdw_team_solves(&solution->plan->team, shot))
            for (size_t column = 0; column < columns; column++)
                values[column] = as_output(solution->plan, t, shot, (int)column, values[column]);
    return PDW_OK;
}

static pdw_status field(const pdw_solution *solution, double t, int shot, double *u, double *v,
                        pdw_error *error) {
    const pdw_plan *plan = solution->plan;
    pdw_marcher *marcher = solution->marcher;
    double between[PDW_MAX_BASIS];
    marcher->methods->weights(marcher, pdw_solution_fraction(solution, t), between);
    const double *weights = pdw_time_at(t, solution->step, solution->time.dt) ? NULL : between;
    const int own = shot - plan->team.first_shot;
    if (solution->unwarping) {
        PDW_ASSERT(!v && t == solution->end && solution->keeps_end_field);
        pdw_field_from_nodes(plan->space, solution->unwarping->field + (size_t)own * plan->space->node_count,
                             u);
    } else {
        PDW_TRY(marcher->methods->field(marcher, weights, own, PDW_FIELD_U, solution->nodal, error));
        pdw_field_from_nodes(plan->space, solution->nodal, u);
    }
    if (v) {
        PDW_TRY(marcher->methods->field(marcher, weights, own, PDW_FIELD_P, solution->nodal, error));
        pdw_field_velocity(plan->survey, shot, solution->nodal, v);
    }
    if (solution->problem->output.scattered)
        pdw_field_subtract_incident(plan->survey, shot, t, u, v);
    return PDW_OK;
}

const pdw_equation pdw_wave_equation = {factor, start, step, traces, field};
