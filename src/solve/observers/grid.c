#include "solve/observers/grid.h"

#include "acoustics/element.h"
#include "plan/grid_size.h"
#include "problem/limits.h"

#include <math.h>
#include <stdio.h>

static pdw_status lay_out(pdw_pool *pool, const pdw_solution *solution, double fields, pdw_lattice *lattice,
                          pdw_error *error) {
    const pdw_mesh *mesh = solution->plan->mesh;
    const pdw_grid_request *request = &solution->problem->output.grid;
    const pdw_grid_size grid = pdw_grid_size_of(request, mesh, solution->plan->model.order);
    const double *counts = grid.counts, size = counts[0] * counts[1];
    if (size > PDW_DECK_MAX_GRID_SAMPLES ||
        !pdw_cost_fits(solution->time.cost.bytes + size * (100 + sizeof(double) * fields)))
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "%s: %.0f fields on a grid of %.3g points do not fit in memory; raise output.grid.spacing",
            request->place, fields, size);
    *lattice = (pdw_lattice){solution->plan, {(size_t)counts[0], (size_t)counts[1]}, (size_t)size};
    for (int d = 0; d < 2; d++) {
        PDW_NEW(pool, lattice->axes[d], lattice->counts[d]);
        for (size_t k = 0; d < mesh->dimension && k < lattice->counts[d]; k++)
            lattice->axes[d][k] = grid.from[d] + (k ? grid.spans[d] * (double)k / (counts[d] - 1) : 0);
    }
    return PDW_OK;
}

pdw_status pdw_lattice_init(pdw_pool *pool, const pdw_solution *solution, double fields, pdw_lattice *lattice,
                            pdw_error *error) {
    const pdw_mesh *mesh = solution->plan->mesh;
    PDW_TRY(lay_out(pool, solution, fields, lattice, error));
    PDW_SCRATCH(scratch);
    double(*points)[2];
    PDW_NEW(&scratch, points, lattice->size);
    PDW_NEW(pool, lattice->locations, lattice->size);
    for (size_t i = 0; i < lattice->size; i++) {
        points[i][0] = lattice->axes[0][i % lattice->counts[0]];
        points[i][1] = lattice->axes[1][i / lattice->counts[0]];
    }
    PDW_TRY(pdw_mesh_locate(mesh, (int)lattice->size, *points, lattice->locations, error));
    size_t inside = 0;
    for (pdw_location *at = lattice->locations; at < lattice->locations + lattice->size; at++) {
        at->element = at->element < mesh->physical_count ? at->element : -1;
        inside += at->element >= 0;
    }
    return inside ? PDW_OK
                  : PDW_RAISE(PDW_BAD_INPUT, "%s: no point of output.grid lies in the mesh",
                              solution->problem->output.grid.place);
}

void pdw_lattice_sample(const pdw_lattice *lattice, size_t count, int parts, const double *fields,
                        double *values) {
    const pdw_reference *reference = &lattice->plan->space->reference;
    const size_t points = pdw_plan_field_size(lattice->plan);
    const int side = reference->side, rows = reference->size / side;
#pragma omp parallel for schedule(static) if (lattice->size * count > 20000)
    for (size_t i = 0; i < lattice->size; i++) {
        const pdw_location at = lattice->locations[i];
        double weights[2][PDW_MAX_POINTS] = {{1}, {1}};
        for (int d = 0; at.element >= 0 && d < reference->dimension; d++)
            pdw_reference_line(reference, at.reference[d], weights[d]);
        for (size_t f = 0; f < count; f++)
            for (int part = 0; part < parts; part++) {
                double sum = at.element < 0 ? NAN : 0;
                for (int row = 0; at.element >= 0 && row < rows; row++) {
                    const double *u =
                        fields + (f * points + ((size_t)at.element * rows + row) * side) * parts + part;
                    double along = 0;
                    for (int k = 0; k < side; k++)
                        along += weights[0][k] * u[k * parts];
                    sum += weights[1][row] * along;
                }
                values[(f * lattice->size + i) * parts + part] = sum;
            }
    }
}

static pdw_status create(pdw_solution *solution, void **self, pdw_error *error) {
    const pdw_output_request *output = &solution->problem->output;
    if (!output->grid.place || !pdw_team_writes(&solution->plan->team))
        return PDW_OK;
    const size_t *snapshots = (size_t[]){0};
    if (pdw_arrays_has(solution->results, "snapshot_times"))
        pdw_arrays_values(solution->results, "snapshot_times", NULL, &snapshots);
    pdw_lattice *lattice;
    PDW_NEW(&solution->pool, lattice, 1);
    *self = lattice;
    const double fields =
        1 + output->peak_map + output->rms_map + 2 * output->frequency_count + (double)*snapshots;
    return pdw_lattice_init(&solution->pool, solution, fields * solution->problem->shot_count, lattice,
                            error);
}

/* The result's axis of points, which only that of the parts follows, becomes those of y and x. */
static pdw_status resample(const pdw_lattice *lattice, pdw_arrays *results, const char *name, int parts,
                           pdw_error *error) {
    int rank;
    const size_t *given;
    const double *fields = pdw_arrays_values(results, name, &rank, &given);
    if (!fields)
        return PDW_OK;
    size_t shape[PDW_MAX_RANK], count = 1;
    int axes = 0;
    for (; axes < rank - parts; axes++)
        count *= shape[axes] = given[axes];
    for (int d = lattice->plan->mesh->dimension; d-- > 0;)
        shape[axes++] = lattice->counts[d];
    shape[axes] = parts;
    char grid_name[32];
    snprintf(grid_name, sizeof grid_name, "grid_%s", name);
    double *values;
    PDW_TRY(pdw_arrays_new(results, grid_name, axes + parts - 1, shape, &values, error));
    pdw_lattice_sample(lattice, count, parts, fields, values);
    return PDW_OK;
}

static pdw_status finish(void *self, pdw_solution *solution, pdw_error *error) {
    const pdw_lattice *lattice = self;
    pdw_arrays *results = solution->results;
    for (int d = 0; d < solution->plan->mesh->dimension; d++)
        PDW_TRY(pdw_arrays_add(results, d ? "grid_y" : "grid_x", 1, &lattice->counts[d], lattice->axes[d],
                               error));
    PDW_TRY(resample(lattice, results, "field", 1, error));
    PDW_TRY(resample(lattice, results, "snapshots", 1, error));
    return resample(lattice, results, "spectra", 2, error);
}

const pdw_observer pdw_grid_observer = {.create = create, .finish = finish};
