#include "solve/observers/unwarping.h"

#include "plan/precision.h"

#include <string.h>

static pdw_status create(pdw_solution *solution, void **self, pdw_error *error) {
    const pdw_problem *problem = solution->problem;
    const pdw_time_plan *time = &solution->time;
    const double x = 2 * solution->end / time->dt;
    pdw_unwarping *u;
    PDW_NEW(&solution->pool, u, 1);
    PDW_NEW(&solution->pool, u->end_weights, pdw_warp_room(time->warp, x));
    u->filter = pdw_precision_filter(solution->plan, time);
    const double last = x + 2 * u->filter.reach / time->dt;
    PDW_NEW(&solution->pool, u->weights, pdw_warp_room(time->warp, last));
    u->record = (pdw_series){"warped_traces", (size_t)problem->shot_count * problem->probe_count};
    u->window = pdw_warp_weights(time->warp, x, u->end_weights);
    solution->last_step = pdw_warp_window_at(time->warp, last).last / 2;
    *self = solution->unwarping = u;
    return PDW_OK;
}

static bool makes_end_field(const pdw_unwarping *u, const pdw_solution *solution, long step) {
    return solution->keeps_end_field && 2 * step >= u->window.first && 2 * step <= u->window.last;
}

static pdw_status add_field(pdw_unwarping *u, pdw_solution *solution, pdw_error *error) {
    const long m = 2 * solution->step;
    if (!makes_end_field(u, solution, solution->step))
        return PDW_OK;
    const size_t nodes = solution->plan->space->node_count;
    const int shots = solution->plan->team.end_shot - solution->plan->team.first_shot;
    const double weight = (m ? 2 : 1) * u->end_weights[m - u->window.first], *nodal = solution->nodal;
    if (!u->field)
        PDW_NEW(&solution->pool, u->field, shots * nodes);
    for (int shot = 0; shot < shots; shot++) {
        double *sums = u->field + shot * nodes;
        PDW_TRY(solution->marcher->methods->field(solution->marcher, NULL, shot, PDW_FIELD_U, solution->nodal,
                                                  error));
#pragma omp simd
        for (size_t k = 0; k < nodes; k++)
            sums[k] += weight * nodal[k];
    }
    return PDW_OK;
}

/* The row of the step that is being taken does not exist yet. */
static void hear(void *self, long step, const double *probes) {
    const pdw_series *record = &((pdw_unwarping *)self)->record;
    if ((size_t)step < record->count)
        memcpy(record->values + step * record->width, probes, record->width * sizeof *probes);
}

static bool needs_fields(const void *self, const pdw_solution *solution) {
    const long next = solution->step + 1;
    return next == solution->last_step || makes_end_field(self, solution, next);
}

/* The row is only a placeholder if the marcher has put the step off. */
static pdw_status observe(void *self, pdw_solution *solution, pdw_error *error) {
    pdw_unwarping *u = self;
    const pdw_team *team = &solution->plan->team;
    const size_t columns = solution->problem->probe_count,
                 count = (team->end_shot - team->first_shot) * columns;
    solution->marcher->listener = team->world ? NULL : hear;
    solution->marcher->listener_context = u;
    if (count) {
        double *row;
        PDW_TRY(pdw_series_append(solution, &u->record, &row, error));
        memcpy(row + team->first_shot * columns,
               solution->marcher->probes + (solution->marcher->basis_count - 1) * count, count * sizeof *row);
    }
    return add_field(u, solution, error);
}

static pdw_status collect(void *self, pdw_solution *solution, pdw_error *error) {
    return pdw_series_collect(&((pdw_unwarping *)self)->record, solution, solution->problem->probe_count,
                              error);
}

static pdw_status save(const void *self, const pdw_solution *solution, pdw_arrays *checkpoint,
                       pdw_error *error) {
    const pdw_series *record = &((const pdw_unwarping *)self)->record;
    return record->width ? pdw_series_save(record, solution, checkpoint, error) : PDW_OK;
}

/* A checkpoint is no later than the first step of the end's window, so it needs no sums of fields. */
static pdw_status restore(void *self, pdw_solution *solution, const pdw_arrays *checkpoint,
                          pdw_error *error) {
    pdw_unwarping *u = self;
    PDW_TRY(u->record.width ? pdw_series_restore(&u->record, solution, checkpoint, error) : PDW_OK);
    if (u->record.width && u->record.count != (size_t)solution->step + 1)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: '%s' does not have a row for each step", checkpoint->origin,
                         u->record.name);
    return add_field(u, solution, error);
}

void pdw_unwarp_probes(const pdw_solution *solution, double t, double *values) {
    const pdw_unwarping *u = solution->unwarping;
    const pdw_problem *problem = solution->problem;
    const size_t width = u->record.width;
    const pdw_warp_window window =
        pdw_warp_weights(solution->time.warp, 2 * t / solution->time.dt, u->weights);
    const long last = window.last < 2 * (long)u->record.count ? window.last : 2 * (long)u->record.count - 1;
    enum { BLOCK = 256 };
    for (size_t first = 0; first < width; first += BLOCK) {
        const size_t count = width - first < BLOCK ? width - first : BLOCK;
        double sums[2][BLOCK] = {0};
        for (long m = window.first; m <= last; m++) {
            if (m % 2 && problem->probe_count == problem->receiver_count)
                continue;
            const double weight = (m ? 2 : 1) * u->weights[m - window.first],
                         *row = u->record.values + m / 2 * width + first;
#pragma omp simd
            for (size_t k = 0; k < count; k++)
                sums[m % 2][k] += weight * row[k];
        }
        for (size_t k = 0; k < count; k++)
            values[first + k] =
                sums[pdw_probe_parity(&problem->probes[(first + k) % problem->probe_count])][k];
    }
}

const pdw_observer pdw_unwarping_observer = {.create = create,
                                             .needs_fields = needs_fields,
                                             .observe = observe,
                                             .collect = collect,
                                             .save = save,
                                             .restore = restore};
