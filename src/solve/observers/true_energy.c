#include "solve/observers/true_energy.h"

#include "acoustics/explicit/leapfrog.h"
#include "base/machine.h"
#include "schemes/warp_taps.h"
#include "solve/state.h"

#include <math.h>
#include <string.h>

/* The work of a row is counted in steps of one node: for each node and tap, and for each entry of the normal
 * equations. All rows may take some milliseconds, or a share of the run. */
static const double TAP_WORK = 0.6, FIT_WORK = 20, FREE_WORK = 2e7, WORK_SHARE = 0.06;

/* The sums of rows whose taps overlap may hold this many numbers, or one row's. */
static const double FREE_NUMBERS = 5e5;

/* Rows are thinned out to fit both, but to no fewer than these. They may then take some times as much. */
static const double LEAST_ROWS = 25, MOST_WORK = 8, MOST_SUMS = 3;

typedef struct pdw_pending_row {
    pdw_warp_taps taps;
    double weights[PDW_MOST_TAPS][2];
    void *sum;
} pending_row;

/* The last row has the most taps. */
void pdw_true_energy_plan(pdw_solution *solution) {
    const pdw_space *space = solution->plan->space;
    const pdw_warp_taps taps = pdw_warp_taps_at(solution->time.warp, solution->time.steps);
    const double steps = (double)solution->time.steps, length = (double)(taps.count * taps.stride),
                 nodes = (double)pdw_space_whole(space)->node_count * solution->problem->shot_count,
                 work = taps.count * (TAP_WORK * nodes + FIT_WORK * taps.count),
                 sums = fmax(floor(FREE_NUMBERS / (nodes * (PDW_FIELD_Z + space->relaxation.count))), 1),
                 for_work = steps * work / fmax(FREE_WORK, WORK_SHARE * steps * nodes),
                 for_sums = length / sums,
                 stride = fmax(fmin(ceil(fmax(for_work, for_sums)), floor(steps / LEAST_ROWS)),
                               (double)solution->energy_stride);
    solution->unwarps_energy =
        !taps.are_few && for_work <= MOST_WORK * stride && for_sums <= MOST_SUMS * stride;
    if (solution->unwarps_energy)
        solution->energy_stride = (long)stride;
}

/* The step of the k-th row from the first that is not finished. */
static long step_of(const pdw_true_energy *self, const pdw_solution *solution, int k) {
    return ((long)self->rows->count + k) * solution->energy_stride;
}

static pdw_status begin_rows(pdw_true_energy *self, pdw_solution *solution, pdw_error *error) {
    for (long step; solution->step >= self->next_start &&
                    (step = step_of(self, solution, self->pending_count)) <= solution->time.steps;) {
        const pdw_warp_taps taps = pdw_warp_taps_at(solution->time.warp, step);
        if ((self->next_start = taps.first) > solution->step)
            break;
        if (self->pending_count == self->room) {
            PDW_RESERVE(&solution->pool, self->pending, self->room + 1);
            if (!(self->pending[self->room].sum =
                      pdw_pool_alloc(&solution->pool, pdw_leapfrog_sum_bytes(solution->marcher), 1)))
                return PDW_NO_MEMORY();
            self->room++;
        }
        if (solution->step > (taps.first > 0 ? taps.first : 0))
            return PDW_RAISE(PDW_BAD_INPUT, "the checkpoint has too few rows of the energy");
        pending_row *row = &self->pending[self->pending_count++];
        row->taps = taps;
        solution->energy_misfit =
            fmax(solution->energy_misfit, pdw_warp_taps_fit(solution->time.warp, step, taps, row->weights));
    }
    return PDW_OK;
}

static double weight_at(const pending_row *row, long step, int column) {
    const long offset = step - row->taps.first, tap = offset / row->taps.stride;
    return offset >= 0 && offset % row->taps.stride == 0 && tap < row->taps.count ? row->weights[tap][column]
                                                                                  : 0;
}

static pdw_status finish_row(pdw_true_energy *self, pdw_solution *solution, pdw_error *error) {
    const pdw_team *team = &solution->plan->team;
    const double t = (double)step_of(self, solution, 0) * solution->time.dt;
    void *sum = self->pending->sum;
    double *row;
    PDW_TRY(pdw_series_append(solution, self->rows, &row, error));
    pdw_leapfrog_weigh_sum(solution->marcher, sum);
    row[0] = t;
    for (int shot = team->first_shot; shot < team->end_shot; shot++) {
        row[1 + shot] = solution->marcher->energy[shot - team->first_shot];
        solution->peak_energy[shot] = fmax(solution->peak_energy[shot], row[1 + shot]);
    }
    memmove(self->pending, self->pending + 1, --self->pending_count * sizeof *self->pending);
    self->pending[self->pending_count].sum = sum;
    return PDW_OK;
}

/* The marcher has taken that many steps. Taps before the start fall on their mirror images. */
static pdw_status take_taps(pdw_true_energy *self, pdw_solution *solution, long step, pdw_error *error) {
    for (const pending_row *row = self->pending; row < self->pending + self->pending_count; row++) {
        const double weights[2] = {weight_at(row, step, 0) + (step ? weight_at(row, -step, 0) : 0),
                                   weight_at(row, step, 1) - weight_at(row, -step - 1, 1)};
        if (weights[0] != 0 || weights[1] != 0)
            pdw_leapfrog_add_state(solution->marcher, weights, row->sum);
    }
    while (self->pending_count) {
        const pdw_warp_taps *taps = &self->pending->taps;
        if (step < taps->first + (taps->count - 1) * taps->stride || step < -taps->first)
            break;
        PDW_TRY(finish_row(self, solution, error));
    }
    return PDW_OK;
}

/* The steps that were put off are taken in here. */
pdw_status pdw_true_energy_observe(pdw_true_energy *self, pdw_solution *solution, pdw_error *error) {
    const double start = pdw_seconds();
    PDW_TRY(begin_rows(self, solution, error));
    PDW_TRY(take_taps(self, solution, solution->step, error));
    solution->march_seconds += pdw_seconds() - start;
    return PDW_OK;
}

pdw_status pdw_true_energy_complete(pdw_true_energy *self, pdw_solution *solution, pdw_error *error) {
    if (!self->pending_count)
        return PDW_OK;
    pdw_marcher *marcher = solution->marcher;
    PDW_SCRATCH(scratch);
    double *raw, *integrals;
    PDW_NEW(&scratch, raw, marcher->raw_count);
    PDW_NEW(&scratch, integrals, solution->signal_count);
    pdw_leapfrog_catch_up(marcher);
    memcpy(raw, marcher->raw, marcher->raw_count * sizeof *raw);
    memcpy(integrals, marcher->integrals, solution->signal_count * sizeof *integrals);
    for (long step = solution->step; self->pending_count; step++) {
        PDW_TRY(marcher->methods->step(marcher, step, 0, error));
        PDW_TRY(take_taps(self, solution, step + 1, error));
    }
    memcpy(marcher->raw, raw, marcher->raw_count * sizeof *raw);
    memcpy(marcher->integrals, integrals, solution->signal_count * sizeof *integrals);
    return pdw_state_settle(solution, error);
}
