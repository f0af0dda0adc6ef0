#include "solve/state.h"

#include <string.h>

/* Where the marcher's integrals lie among those of all signals, and how many those are. */
static pdw_status place_integrals(const pdw_solution *solution, pdw_pool *pool, pdw_stretches *stretches,
                                  size_t *total, pdw_error *error) {
    const pdw_survey *survey = solution->plan->survey;
    *total = survey->signal_count;
    if (!survey->space->part)
        return pdw_stretches_add(pool, stretches,
                                 (pdw_stretch){0, solution->first_signal, solution->signal_count}, error);
    size_t *places;
    PDW_NEW(pool, places, survey->signal_count);
    PDW_TRY(pdw_survey_place_signals(survey, places, total, error));
    for (int k = 0; k < solution->signal_count; k++)
        PDW_TRY(pdw_stretches_add(pool, stretches, (pdw_stretch){k, places[solution->first_signal + k], 1},
                                  error));
    return PDW_OK;
}

static pdw_status collect_shot(const pdw_solution *solution, int shot, double *whole, pdw_error *error) {
    const pdw_plan *plan = solution->plan;
    pdw_marcher *marcher = solution->marcher;
    if (pdw_team_is_one(&plan->team))
        return marcher->methods->export_state(marcher, shot, whole, error);
    PDW_SCRATCH(scratch);
    pdw_stretches places = {0};
    double *own = NULL;
    if (pdw_team_solves(&plan->team, shot)) {
        PDW_NEW(&scratch, own, pdw_space_state_size(plan->space));
        PDW_TRY(marcher->methods->export_state(marcher, shot - plan->team.first_shot, own, error));
        PDW_TRY(pdw_space_place_state(plan->space, &scratch, &places, error));
    }
    return pdw_stretches_collect(plan->team.world, &places, own, whole, error);
}

pdw_status pdw_state_save(const pdw_solution *solution, pdw_pool *pool, pdw_arrays *checkpoint,
                          pdw_error *error) {
    const pdw_plan *plan = solution->plan;
    const pdw_marcher *marcher = solution->marcher;
    const size_t shape[2] = {plan->problem->shot_count,
                             pdw_team_writes(&plan->team) ? pdw_space_state_size(pdw_space_whole(plan->space))
                                                          : 0};
    double *state, *integrals;
    PDW_NEW(pool, state, shape[0] * shape[1]);
    for (size_t shot = 0; shot < shape[0]; shot++)
        PDW_TRY(collect_shot(solution, (int)shot, state + shot * shape[1], error));
    pdw_stretches places = {0};
    size_t signals;
    PDW_TRY(place_integrals(solution, pool, &places, &signals, error));
    PDW_NEW(pool, integrals, signals);
    PDW_TRY(pdw_stretches_collect(plan->team.world, &places, marcher->integrals, integrals, error));

    const size_t raw_count = pdw_team_is_one(&plan->team) ? marcher->raw_count : 0;
    PDW_TRY(pdw_arrays_put_array(checkpoint, "state", 2, shape, state, error));
    PDW_TRY(pdw_arrays_put_array(checkpoint, "raw_state", 1, &raw_count, marcher->raw, error));
    return pdw_arrays_put_array(checkpoint, "integrals", 1, &signals, integrals, error);
}

/* The raw state resumes bit for bit, but only in the layout and the element bases that wrote it: those of one
 * process of one build on one kind of processor. They are the same if it stands for exactly the nodal state,
 * which serves everywhere. `exported` holds one shot of that. */
static pdw_status try_raw_state(const pdw_solution *solution, const double *state,
                                const pdw_arrays *checkpoint, double *exported, bool *is_exact,
                                pdw_error *error) {
    const pdw_plan *plan = solution->plan;
    pdw_marcher *marcher = solution->marcher;
    const size_t size = pdw_space_state_size(plan->space);
    size_t raw_count;
    const double *raw;
    PDW_TRY(pdw_arrays_get_array(checkpoint, "raw_state", 1, &raw_count, &raw, error));
    *is_exact = raw_count == marcher->raw_count;
    if (*is_exact)
        memcpy(marcher->raw, raw, raw_count * sizeof *raw);
    for (int shot = 0; *is_exact && shot < plan->problem->shot_count; shot++) {
        PDW_TRY(marcher->methods->export_state(marcher, shot, exported, error));
        for (size_t k = 0; k < size; k++)
            *is_exact &= exported[k] == state[shot * size + k];
    }
    if (!*is_exact)
        memset(marcher->raw, 0, marcher->raw_count * sizeof *raw);
    return PDW_OK;
}

static pdw_status restore_fields(const pdw_solution *solution, const double *state,
                                 const pdw_arrays *checkpoint, pdw_error *error) {
    const pdw_space *space = solution->plan->space;
    const pdw_team *team = &solution->plan->team;
    pdw_marcher *marcher = solution->marcher;
    PDW_SCRATCH(scratch);
    pdw_stretches places = {0}, none = {0};
    double *own;
    bool is_exact = false;
    PDW_NEW(&scratch, own, pdw_space_state_size(space));
    if (state && pdw_team_is_one(team))
        PDW_TRY(try_raw_state(solution, state, checkpoint, own, &is_exact, error));
    PDW_TRY(pdw_space_place_state(space, &scratch, &places, error));
    for (int shot = 0; !is_exact && shot < solution->problem->shot_count; shot++) {
        const bool solves = pdw_team_solves(team, shot);
        const double *whole = state ? state + shot * pdw_space_state_size(pdw_space_whole(space)) : NULL;
        PDW_TRY(pdw_stretches_scatter(team->world, solves ? &places : &none, whole, own, error));
        PDW_TRY(solves ? marcher->methods->import_state(marcher, shot - team->first_shot, own, error)
                       : PDW_OK);
    }
    return PDW_OK;
}

pdw_status pdw_state_restore(const pdw_solution *solution, const double *state, const pdw_arrays *checkpoint,
                             pdw_error *error) {
    PDW_TRY(restore_fields(solution, state, checkpoint, error));
    PDW_SCRATCH(scratch);
    pdw_stretches places = {0};
    size_t signals;
    const double *integrals = NULL;
    PDW_TRY(place_integrals(solution, &scratch, &places, &signals, error));
    PDW_TRY(state ? pdw_arrays_view(checkpoint, "integrals", signals, &integrals, error) : PDW_OK);
    return pdw_stretches_scatter(solution->plan->team.world, &places, integrals, solution->marcher->integrals,
                                 error);
}
