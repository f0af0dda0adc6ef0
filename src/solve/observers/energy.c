/* The results "energy_times" and "energy". */
#include "acoustics/explicit/leapfrog.h"
#include "solve/observers/audit.h"
#include "solve/observers/true_energy.h"

#include <math.h>
#include <string.h>

/* The warnings need about this many, even if the energy is no result. */
static const double UNSHOWN_ROWS = 24;

static const char MISFIT[] = "energy_misfit";

/* The first member serves the hooks that take a series. */
typedef struct {
    pdw_series rows;
    pdw_true_energy unwarped;
} record;

static pdw_status create(pdw_solution *solution, void **self, pdw_error *error) {
    if (solution->problem->system || solution->problem->time.steady > 0)
        return PDW_OK;
    record *r;
    PDW_NEW(&solution->pool, r, 1);
    r->rows = (pdw_series){"energy", 1 + (size_t)solution->problem->shot_count};
    r->unwarped.rows = &r->rows;
    if (solution->unwarping && solution->problem->output.omits_energy)
        solution->energy_stride =
            (long)fmax((double)solution->energy_stride, (double)solution->time.steps / UNSHOWN_ROWS);
    else if (solution->unwarping)
        pdw_true_energy_plan(solution);
    *self = r;
    return PDW_OK;
}

/* Whether nothing but the probes, up to the last step, will be read. */
static bool has_only_traces(const pdw_solution *solution) {
    const pdw_output_request *output = &solution->problem->output;
    return output->omits_energy && !output->checkpoint && !output->frequency_count &&
           !output->spectrum.count && !solution->keeps_end_field && solution->problem->probe_count;
}

static pdw_status observe(void *self, pdw_solution *solution, pdw_error *error) {
    record *r = self;
    if (solution->unwarping && !solution->step && has_only_traces(solution))
        PDW_TRY(pdw_leapfrog_listen_until(solution->marcher, solution->last_step, error));
    if (solution->unwarps_energy)
        return pdw_true_energy_observe(&r->unwarped, solution, error);
    if (!pdw_solution_has_energy(solution, solution->step))
        return PDW_OK;
    double *row;
    PDW_TRY(pdw_series_append(solution, &r->rows, &row, error));
    row[0] = pdw_solution_time(solution);
    memcpy(row + 1, solution->energy, solution->problem->shot_count * sizeof *row);
    return PDW_OK;
}

static pdw_status complete(void *self, pdw_solution *solution, pdw_error *error) {
    return pdw_true_energy_complete(&((record *)self)->unwarped, solution, error);
}

static pdw_status save(const void *self, const pdw_solution *solution, pdw_arrays *checkpoint,
                       pdw_error *error) {
    if (solution->unwarps_energy)
        PDW_TRY(pdw_arrays_put_real(checkpoint, MISFIT, solution->energy_misfit, error));
    return pdw_series_save(self, solution, checkpoint, error);
}

/* A run goes on as it began. */
static pdw_status restore(void *self, pdw_solution *solution, const pdw_arrays *checkpoint,
                          pdw_error *error) {
    record *r = self;
    PDW_TRY(pdw_series_restore(&r->rows, solution, checkpoint, error));
    solution->unwarps_energy = solution->unwarping && pdw_arrays_has(checkpoint, MISFIT);
    if (!solution->unwarps_energy)
        return PDW_OK;
    PDW_TRY(pdw_arrays_get_real(checkpoint, MISFIT, &solution->energy_misfit, error));
    return pdw_true_energy_observe(&r->unwarped, solution, error);
}

static pdw_status collect(void *self, pdw_solution *solution, pdw_error *error) {
    return pdw_series_collect(self, solution, 1, error);
}

/* Layers can feed a trapped mode. Its energy then more than triples over the second half of the time after
 * the drives, which a steady inflow cannot do. A plane wave may arrive long after its wavelet has ended. */
static bool has_grown(const pdw_series *rows, const pdw_solution *solution, int shot) {
    const double quiet = solution->plan->drive.quiet, span = solution->end - quiet;
    if (!solution->problem->pml.enabled || solution->problem->shots[shot].incident || !(span > 0))
        return false;
    double before = 0, last = 0;
    for (size_t k = 0; k < rows->count; k++) {
        const double *row = rows->values + k * rows->width;
        if (row[0] > quiet + span / 4 && row[0] < quiet + span / 2)
            before = fmax(before, row[1 + shot]);
        last = row[1 + shot];
    }
    return before > 0 && last > 3 * before && last > 1e-4 * solution->peak_energy[shot];
}

/* The layers' echo is as strong however little is left of the waves when the maps begin. */
static void check_window(const pdw_series *rows, pdw_solution *solution) {
    const pdw_problem *problem = solution->problem;
    pdw_error_model model;
    if (!(problem->output.start > 0 && (problem->output.peak_map || problem->output.rms_map)) ||
        !problem->pml.enabled || !pdw_error_model_init(solution, &model))
        return;
    double share = 1;
    for (int shot = 0; shot < problem->shot_count; shot++) {
        double most = solution->energy[shot];
        for (const double *row = rows->values; row < rows->values + rows->count * rows->width;
             row += rows->width)
            most = row[0] >= problem->output.start ? fmax(most, row[1 + shot]) : most;
        share = fmin(share, sqrt(most / solution->peak_energy[shot]));
    }
    if (model.stray > model.allowed * share)
        pdw_warn(
            solution->warnings,
            "%s: by output.start the field has fallen to %.0e of its strongest, so output.maps may be off by "
            "%.0e of themselves; start sooner, or lower the tolerance",
            problem->output.place, share, fmin(model.stray / share, 1));
}

static pdw_status finish(void *self, pdw_solution *solution, pdw_error *error) {
    pdw_series *rows = self;
    while (solution->unwarps_energy && rows->count &&
           !pdw_solution_has_energy(solution, (long)(rows->count - 1) * solution->energy_stride))
        rows->count--; /* those of a run that was to end later */
    bool any_grown = false;
    for (int shot = 0; shot < solution->problem->shot_count; shot++)
        any_grown |= has_grown(rows, solution, shot);
    if (any_grown)
        pdw_warn(
            solution->warnings,
            "%s: the energy has grown since the sources ended, so the PML echoes or feeds a trapped wave; "
            "move it further out or raise pml.thickness",
            solution->problem->pml.place);
    check_window(rows, solution);
    if (solution->problem->output.omits_energy)
        return PDW_OK;
    double *times;
    PDW_NEW_ARRAY(solution->results, "energy_times", times, rows->count);
    for (size_t k = 0; k < rows->count; k++)
        times[k] = rows->values[k * rows->width];
    return pdw_series_publish(rows, solution, "energy", rows->count, 1, error);
}

const pdw_observer pdw_energy_observer = {.create = create,
                                          .observe = observe,
                                          .complete = complete,
                                          .save = save,
                                          .restore = restore,
                                          .finish = finish,
                                          .collect = collect};
