/* The results "dwell" and "mean_amplitude" of a steady solve, on all ranks. */
#include "acoustics/implicit/steady.h"
#include "solve/solution.h"

static pdw_status create(pdw_solution *solution, void **self, pdw_error *error) {
    (void)error;
    *self = solution->problem->time.steady > 0 ? solution : NULL;
    return PDW_OK;
}

static pdw_status finish(void *self, pdw_solution *solution, pdw_error *error) {
    (void)self;
    const pdw_team *team = &solution->plan->team;
    const int shots = solution->problem->shot_count;
    double *dwells, *amplitudes;
    PDW_NEW_ARRAY(solution->results, "dwell", dwells, shots);
    PDW_NEW_ARRAY(solution->results, "mean_amplitude", amplitudes, shots);
    for (int shot = team->first_shot; shot < team->end_shot; shot++) {
        const pdw_steady_measures measures = pdw_steady_measure(solution->marcher, shot - team->first_shot);
        dwells[shot] = measures.dwell;
        amplitudes[shot] = measures.amplitude;
    }
    pdw_team_share(team, shots, dwells);
    pdw_team_share(team, shots, amplitudes);
    return PDW_OK;
}

const pdw_observer pdw_dwell_observer = {.create = create, .finish = finish, .all_finish = true};
