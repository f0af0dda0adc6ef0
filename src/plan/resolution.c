#include "plan/parts.h"

#include <math.h>

#include "acoustics/dispersion.h"
#include "acoustics/element.h"

/* Where the deck gives the step and so no tolerance, only errors above this earn a warning. */
static const double GROSS_ERROR = 1e-2;

pdw_coarse_spectrum pdw_spectrum_coarsen(const pdw_spectrum *spectrum) {
    pdw_coarse_spectrum coarse = {0};
    double above = 0;
    for (int k = spectrum->count - 1; k >= 0;) {
        const double floor = spectrum->frequency[k] / (above < 0.3 ? 1.1 : 2);
        double weight = 0, moment = 0;
        for (; k >= 0 && spectrum->frequency[k] >= floor; k--) {
            weight += spectrum->weight[k];
            moment += spectrum->weight[k] * spectrum->frequency[k];
        }
        above += weight;
        if (weight > 1e-28 && moment > 0) {
            coarse.frequency[coarse.count] = moment / weight;
            coarse.weight[coarse.count++] = weight;
        }
    }
    return coarse;
}

/* The interpolation error enters at the source and again at the receiver. */
double pdw_space_error(const pdw_spectrum *spectrum, int order, double crossing, double duration) {
    const pdw_coarse_spectrum bands = pdw_spectrum_coarsen(spectrum);
    double sum = 0;
    for (int k = 0; k < bands.count; k++) {
        const double points = 2 * M_PI * order / (bands.frequency[k] * crossing);
        const double error = fmin(bands.frequency[k] * duration * pdw_element_dispersion(order, points) +
                                      2 * pdw_element_interpolation(order, points),
                                  M_SQRT2);
        sum += bands.weight[k] * error * error;
    }
    return sqrt(sum);
}

/* The longest time in which a wave crosses the element along one of its lines of points. */
static double crossing_time(const pdw_reference *reference, const pdw_coefficients *coefficients) {
    const int side = reference->side, size = reference->size;
    double longest = 0;
    for (int d = 0; d < reference->dimension; d++)
        for (int line = 0; line < size / side; line++) {
            double time = 0;
            for (int k = 0; k < side; k++) {
                const int point = d ? k * side + line : line * side + k;
                const double *metric = coefficients->metric + point;
                /* d(time)/d(xi_d) squared is the mass times that entry of the metric's inverse. */
                const double across = metric[2 * (1 - d) * size];
                time +=
                    reference->weights[k] *
                    sqrt(coefficients->mass[point] /
                         (metric[2 * d * size] - (across > 0 ? metric[size] * metric[size] / across : 0)));
            }
            longest = fmax(longest, time);
        }
    return longest;
}

static pdw_status measure_regions(pdw_pool *pool, const pdw_plan *plan, pdw_resolution *resolution,
                                  pdw_error *error) {
    const pdw_space *space = plan->space;
    PDW_SCRATCH(scratch);
    double *crossings;
    PDW_NEW(&scratch, crossings, space->distinct_count);
    PDW_NEW(pool, resolution->regions, plan->problem->material_count);
    for (int element = 0; element < space->mesh->physical_count; element++) {
        pdw_region_resolution *region =
            &resolution->regions[plan->model.medium_of_label[space->mesh->labels[element]]];
        double *crossing = &crossings[space->distinct_of[element]];
        if (*crossing == 0)
            *crossing = crossing_time(&space->reference, pdw_space_coefficients(space, element));
        region->crossing = fmax(region->crossing, *crossing);
        region->elements++;
    }
    for (int k = 0; k < plan->problem->material_count; k++) {
        resolution->regions[k].crossing = pdw_ranks_max(space->ranks, resolution->regions[k].crossing);
        resolution->regions[k].elements = (int)pdw_ranks_sum(space->ranks, resolution->regions[k].elements);
        resolution->regions[k].name = plan->problem->materials[k].group;
        if (resolution->regions[k].elements)
            resolution->regions[resolution->region_count++] = resolution->regions[k];
    }
    return PDW_OK;
}

/* Returns the share of the amplitude that was cut. */
static double cut_rough_tail(const pdw_plan *plan, pdw_warnings *warnings, pdw_resolution *resolution) {
    double crossing = 0;
    for (int k = 0; k < resolution->region_count; k++)
        crossing = fmax(crossing, resolution->regions[k].crossing);
    const double mesh_limit = 2 * plan->model.order / crossing;
    resolution->usable = plan->drive.spectrum;
    const double lost =
        sqrt(pdw_spectrum_cut(&resolution->usable, fmax(mesh_limit, plan->drive.smooth_limit)));
    if (plan->problem->tolerance == 0 || lost <= plan->tolerance)
        return lost;
    if (plan->drive.may_match)
        pdw_warn(warnings,
                 "the sources or boundary data do not start smoothly from rest: they are too rough to "
                 "promise the tolerance %g, unless they continue the initial field",
                 plan->tolerance);
    else
        pdw_warn(warnings,
                 "%s is too rough to promise the tolerance %g: %.1e of it lies at frequencies that the mesh "
                 "cannot carry. "
                 "Start it from rest, smooth its jumps and kinks (those against the walls too), refine the "
                 "mesh, or raise time.tolerance",
                 plan->drive.widest ? plan->drive.widest : "the drive", plan->tolerance, lost);
    return lost;
}

static void check_grid(const pdw_plan *plan, int material, const pdw_grid *grid, pdw_warnings *warnings) {
    const pdw_mesh *mesh = plan->mesh;
    const char *place = plan->problem->materials[material].place;
    pdw_geometry geometry;
    pdw_geometry_init(plan->space, &geometry);
    double widest_gap = 0;
    bool beyond = false;
    for (int element = 0; element < mesh->physical_count; element++) {
        if (plan->model.medium_of_label[mesh->labels[element]] != material)
            continue;
        pdw_geometry_visit(pdw_space_whole(plan->space), element, &geometry);
        const double *j = geometry.jacobian[plan->space->reference.size / 2],
                     *last = geometry.position[plan->space->reference.size - 1];
        widest_gap =
            fmax(widest_gap, 2 * fmax(hypot(j[0], j[2]), mesh->dimension == 2 ? hypot(j[1], j[3]) : 0) /
                                 plan->model.order);
        for (int d = 0; d < mesh->dimension; d++)
            beyond |= fmin(geometry.position[0][d], last[d]) < grid->low[d] - grid->spacing[d] ||
                      fmax(geometry.position[0][d], last[d]) > grid->high[d] + grid->spacing[d];
    }
    if (widest_gap > 1.001 * grid->detail)
        pdw_warn(warnings,
                 "%s: the mesh cannot resolve the grid %s: its nodes are %.3g apart, and the grid has detail "
                 "down to %.3g; refine the mesh or smooth the grid",
                 place, grid->name, widest_gap, grid->detail);
    if (beyond)
        pdw_warn(warnings, "%s: the mesh reaches beyond the grid %s, whose edge values are continued there",
                 place, grid->name);
}

static void check_grids(const pdw_plan *plan, pdw_warnings *warnings) {
    for (int k = 0; k < plan->problem->material_count; k++)
        for (int g = 0; g < PDW_PROPERTY_COUNT; g++) {
            const pdw_grid *grid = pdw_material_property(&plan->problem->materials[k], g)->grid;
            if (grid)
                check_grid(plan, k, grid, warnings);
        }
}

pdw_status pdw_resolution_assess(pdw_pool *pool, const pdw_plan *plan, pdw_warnings *warnings,
                                 pdw_resolution *resolution, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    const int order = plan->model.order;

    *resolution = (pdw_resolution){.usable = pdw_drive_smooth_part(&plan->drive)};
    if (plan->drive.unseen && problem->tolerance > 0)
        pdw_warn(warnings,
                 "%s is zero throughout the run, or too brief or too fast to be sampled over so long a one; "
                 "the step was chosen without it, so check its delay or give time.steps",
                 plan->drive.unseen);
    if (problem->system)
        return PDW_OK;
    PDW_TRY(measure_regions(pool, plan, resolution, error));
    check_grids(plan, warnings);
    PDW_TRY(pdw_check_jumps(plan, warnings, error));
    if (!plan->drive.spectrum.count)
        return PDW_OK;
    /* What roughness alone explains is no fault of the mesh or the layers. */
    const double allowed = fmax(problem->tolerance > 0 ? problem->tolerance : GROSS_ERROR,
                                fmin(3 * cut_rough_tail(plan, warnings, resolution), 0.3));

    resolution->frequency =
        pdw_spectrum_edge(&resolution->usable, plan->drive.may_match ? PDW_BULK_SHARE : 1e-4) / (2 * M_PI);
    for (pdw_region_resolution *region = resolution->regions;
         region < resolution->regions + resolution->region_count; region++) {
        region->points_per_wavelength = order / (resolution->frequency * region->crossing);
        region->error = plan->drive.may_match ? NAN
                                              : pdw_space_error(&resolution->usable, order, region->crossing,
                                                                problem->time.end - plan->drive.onset);
        if (region->error > allowed && (problem->tolerance > 0 || region->points_per_wavelength < 2 * M_PI))
            pdw_warn(warnings,
                     "the space error in '%s' is predicted to be %.1e (%.1f points per wavelength)%s; refine "
                     "the mesh or raise mesh.order",
                     region->name, region->error, region->points_per_wavelength,
                     problem->tolerance > 0 ? ", above the tolerance" : "");
    }
    return problem->pml.enabled ? pdw_assess_layers(plan, allowed, warnings, resolution, error) : PDW_OK;
}
