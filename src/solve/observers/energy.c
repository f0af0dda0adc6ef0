/* The results "energy_times" and "energy". */
#include "solve/observers/series.h"

#include <math.h>
#include <string.h>

static pdw_status create(pdw_solution *solution, void **self, pdw_error *error) {
    return solution->problem->system || solution->problem->time.steady > 0
               ? PDW_OK
               : pdw_series_create(solution, "energy", 1 + solution->problem->shot_count, self, error);
}

static pdw_status observe(void *self, pdw_solution *solution, pdw_error *error) {
    if (!pdw_solution_has_energy(solution, solution->step))
        return PDW_OK;
    double *row;
    PDW_TRY(pdw_series_append(solution, self, &row, error));
    row[0] = pdw_solution_time(solution);
    memcpy(row + 1, solution->energy, solution->problem->shot_count * sizeof *row);
    return PDW_OK;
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

static pdw_status finish(void *self, pdw_solution *solution, pdw_error *error) {
    const pdw_series *rows = self;
    double *times;
    PDW_NEW_ARRAY(solution->results, "energy_times", times, rows->count);
    for (size_t k = 0; k < rows->count; k++)
        times[k] = rows->values[k * rows->width];
    bool any_grown = false;
    for (int shot = 0; shot < solution->problem->shot_count; shot++)
        any_grown |= has_grown(rows, solution, shot);
    if (any_grown)
        pdw_warn(
            solution->warnings,
            "%s: the energy has grown since the sources ended, so the PML echoes or feeds a trapped wave; "
            "move it further out or raise pml.thickness",
            solution->problem->pml.place);
    return pdw_series_publish(rows, solution, "energy", rows->count, 1, error);
}

const pdw_observer pdw_energy_observer = {.create = create,

                                          .observe = observe,
                                          .save = pdw_series_save,
                                          .restore = pdw_series_restore,
                                          .finish = finish,
                                          .collect = collect};
