/* The results "snapshot_times", "snapshots" and "snapshot_velocities", of one process. A folder gets its
 * snapshots as they come, from output/results/snapshots.c. */
#include "solve/solution.h"

#include <math.h>

typedef struct {
    size_t count, taken;
    double *times, *u, *v;
} snapshots;

double pdw_snapshot_time(const pdw_problem *problem, size_t k) {
    const pdw_output_request *output = &problem->output;
    if (output->snapshot_every <= 0)
        return k < (size_t)output->snapshot_count ? output->snapshot_times[k] : INFINITY;
    const double t = (double)k * output->snapshot_every;
    return pdw_time_within(t, 1, problem->time.end) ? t : INFINITY;
}

bool pdw_snapshot_is_inside_step(const pdw_solution *solution, size_t k) {
    const double t = pdw_snapshot_time(solution->problem, k), dt = solution->time.dt;
    return pdw_time_within(t, solution->step + 1, dt) && !pdw_time_at(t, solution->step + 1, dt);
}

/* Those that come after a run has decayed have the time NaN. */
static pdw_status create(pdw_solution *solution, void **self, pdw_error *error) {
    size_t count = 0;
    while (isfinite(pdw_snapshot_time(solution->problem, count)))
        count++;
    if (!count)
        return PDW_OK;
    const size_t shots = solution->problem->shot_count, size = pdw_plan_field_size(solution->plan),
                 dimension = solution->plan->mesh->dimension;
    if (!pdw_cost_fits(solution->time.cost.bytes +
                       8.0 * (double)(shots * count) * (double)(size * (1 + dimension))))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: %zu snapshots do not fit in memory; ask for fewer, or write a folder",
                         solution->problem->output.place, count);
    snapshots *s;
    PDW_NEW(&solution->pool, s, 1);
    s->count = count;
    PDW_NEW_ARRAY(solution->results, "snapshot_times", s->times, count);
    PDW_NEW_ARRAY(solution->results, "snapshots", s->u, shots, count, size);
    PDW_NEW_ARRAY(solution->results, "snapshot_velocities", s->v, shots, count, size, dimension);
    for (size_t k = 0; k < count; k++)
        s->times[k] = NAN;
    *self = s;
    return PDW_OK;
}

static bool needs_fields(const void *self, const pdw_solution *solution) {
    return pdw_snapshot_is_inside_step(solution, ((const snapshots *)self)->taken);
}

static pdw_status observe(void *self, pdw_solution *solution, pdw_error *error) {
    for (snapshots *s = self;; s->taken++) {
        const double t = pdw_snapshot_time(solution->problem, s->taken);
        if (!pdw_time_within(t, solution->step, solution->time.dt))
            return PDW_OK;
        s->times[s->taken] = t;
        for (int shot = 0; shot < solution->problem->shot_count; shot++) {
            const size_t first = (shot * s->count + s->taken) * pdw_plan_field_size(solution->plan);
            PDW_TRY(pdw_solution_field(solution, t, shot, s->u + first,
                                       s->v + first * solution->plan->mesh->dimension, error));
        }
    }
}

const pdw_observer pdw_snapshots_observer = {
    .create = create, .needs_fields = needs_fields, .observe = observe};
