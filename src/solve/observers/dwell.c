/* The results "dwell" and "mean_amplitude" of a steady field, and "burst_periods" and "unsettled" of a burst,
 * on all ranks. */
#include "acoustics/steady.h"
#include "solve/solution.h"

static pdw_status create(pdw_solution *solution, void **self, pdw_error *error) {
    (void)error;
    *self = solution->problem->time.steady > 0 ? solution : NULL;
    return PDW_OK;
}

static pdw_status finish(void *self, pdw_solution *solution, pdw_error *error) {
    (void)self;
    static const char *const names[] = {"dwell", "mean_amplitude", "burst_periods", "unsettled"};
    const pdw_team *team = &solution->plan->team;
    const int shots = solution->problem->shot_count;
    for (int k = 0; k < (solution->time.burst.dt > 0 ? 4 : 2); k++) {
        double *values;
        PDW_NEW_ARRAY(solution->results, names[k], values, shots);
        for (int shot = team->first_shot; shot < team->end_shot; shot++) {
            const pdw_steady_measures m = pdw_steady_measure(solution->marcher, shot - team->first_shot);
            values[shot] = (double[]){m.dwell, m.amplitude, m.periods, m.unsettled}[k];
        }
        pdw_team_share(team, shots, values);
    }
    return PDW_OK;
}

const pdw_observer pdw_dwell_observer = {.create = create, .finish = finish, .all_finish = true};
