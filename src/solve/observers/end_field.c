/* The results "field", at the end time, and "errors" against `exact`; of a system also "velocity". */
#include "acoustics/field.h"
#include "solve/solution.h"

#include <math.h>

static pdw_status create(pdw_solution *solution, void **self, pdw_error *error) {
    (void)error;
    for (int shot = 0; shot < solution->problem->shot_count; shot++)
        if (solution->problem->system || solution->problem->shots[shot].has_exact)
            *self = solution;
    solution->keeps_end_field = *self;
    return PDW_OK;
}

static bool needs_fields(const void *self, const pdw_solution *solution) {
    (void)self;
    return pdw_solution_is_past_end(solution, solution->step + 1);
}

/* Relative, in the L2 norm. */
static pdw_status measure(pdw_solution *solution, const pdw_function *exact, const double *u,
                          double *distance, pdw_error *error) {
    const pdw_space *space = pdw_space_whole(solution->plan->space);
    PDW_SCRATCH(scratch);
    double *values;
    PDW_NEW(&scratch, values, pdw_field_size(space));
    pdw_field_sample(space, exact, solution->end, values);
    *distance = pdw_field_distance(space, u, values);
    if (!isfinite(*distance))
        pdw_warn(solution->warnings, "%s is not finite everywhere, so there is no error to report",
                 exact->origin);
    return PDW_OK;
}

static pdw_status finish(void *self, pdw_solution *solution, pdw_error *error) {
    (void)self;
    const pdw_problem *problem = solution->problem;
    const size_t shots = problem->shot_count,
                 size = pdw_team_writes(&solution->plan->team) ? pdw_plan_field_size(solution->plan) : 0;
    double *u, *errors, *velocity;
    PDW_NEW_ARRAY(solution->results, "field", u, shots, size);
    PDW_NEW_ARRAY(solution->results, "errors", errors, shots);
    for (size_t shot = 0; shot < shots; shot++) {
        const pdw_shot *given = &problem->shots[shot];
        errors[shot] = NAN;
        PDW_TRY(pdw_solution_whole_field(solution, solution->end, (int)shot, u + shot * size, error));
        PDW_TRY(size && given->has_exact
                    ? measure(solution, &given->exact, u + shot * size, &errors[shot], error)
                    : PDW_OK);
    }
    if (!problem->system || problem->system->order == 1)
        return PDW_OK;
    PDW_NEW_ARRAY(solution->results, "velocity", velocity, shots, size);
    return pdw_solution_field(solution, solution->end, 0, u, velocity, error);
}

const pdw_observer pdw_end_field_observer = {
    .create = create, .needs_fields = needs_fields, .finish = finish, .all_finish = true};
