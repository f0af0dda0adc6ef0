#include "solve/observers/grid.h"

#include "acoustics/element.h"
#include "problem/limits.h"

#include <math.h>
#include <stdio.h>

/* The mean distance between nodes, rounded down to 1, 2 or 5 in a decade. */
static double natural_spacing(const pdw_plan *plan) {
    const pdw_mesh *mesh = plan->mesh;
    const double mean = pow(pdw_mesh_measure(mesh) / mesh->physical_count, 1.0 / mesh->dimension) /
                        plan->model.order,
                 decade = pow(10, floor(log10(mean) + 1e-9)), leading = mean / decade * (1 + 1e-8);
    return decade * (leading >= 5 ? 5 : leading >= 2 ? 2 : 1);
}

static pdw_status lay_out(pdw_pool *pool, const pdw_solution *solution, double fields, pdw_lattice *lattice,
                          pdw_error *error) {
    const pdw_mesh *mesh = solution->plan->mesh;
    const pdw_grid_request *request = &solution->problem->output.grid;
    const double *from = request->has_corners ? request->from : mesh->low,
                 *to = request->has_corners ? request->to : mesh->high;
    double counts[2] = {1, 1}, spans[2] = {0};
    for (int d = 0; d < mesh->dimension; d++) {
        const double span = to[d] - from[d], spacing = request->spacing[d] > 0
                                                           ? request->spacing[d]
                                                           : natural_spacing(solution->plan);
        counts[d] = request->size[d] ? request->size[d] : floor(fabs(span) / spacing + 1e-6) + 1;
        const double covered = copysign((counts[d] - 1) * spacing, span);
        spans[d] = request->size[d] || fabs(span - covered) < 1e-6 * spacing ? span : covered;
    }
    const double size = counts[0] * counts[1];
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
            lattice->axes[d][k] = from[d] + (k ? spans[d] * (double)k / (counts[d] - 1) : 0);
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
                           bool is_magnitude, pdw_error *error) {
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
    for (size_t i = 0; is_magnitude && i < count * lattice->size; i++)
        values[i] = values[i] < 0 ? 0 : values[i];
    return PDW_OK;
}

static pdw_status finish(void *self, pdw_solution *solution, pdw_error *error) {
    const pdw_lattice *lattice = self;
    pdw_arrays *results = solution->results;
    for (int d = 0; d < solution->plan->mesh->dimension; d++)
        PDW_TRY(pdw_arrays_add(results, d ? "grid_y" : "grid_x", 1, &lattice->counts[d], lattice->axes[d],
                               error));
    PDW_TRY(resample(lattice, results, "field", 1, false, error));
    PDW_TRY(resample(lattice, results, "snapshots", 1, false, error));
    PDW_TRY(resample(lattice, results, "peak", 1, true, error));
    PDW_TRY(resample(lattice, results, "rms", 1, true, error));
    return resample(lattice, results, "spectra", 2, false, error);
}

const pdw_observer pdw_grid_observer = {.create = create, .finish = finish};
