#include "plan/parts.h"

#include <math.h>

#include "acoustics/space/build.h"
#include "mesh/element.h"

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
double pdw_space_error(const pdw_spectrum *spectrum, const pdw_basis_errors *waves, double crossing,
                       double duration) {
    const pdw_coarse_spectrum bands = pdw_spectrum_coarsen(spectrum);
    double sum = 0;
    for (int k = 0; k < bands.count; k++) {
        const double points = 2 * M_PI * waves->basis.order / (bands.frequency[k] * crossing),
                     error = fmin(pdw_basis_error(waves, points, bands.frequency[k] * duration, 2), M_SQRT2);
        sum += bands.weight[k] * error * error;
    }
    return sqrt(sum);
}

static pdw_status measure_regions(pdw_plan *plan, const pdw_mesh_errors *errors, pdw_error *error) {
    pdw_resolution *resolution = &plan->resolution;
    PDW_NEW(&plan->pool, resolution->regions, plan->problem->material_count);
    for (int element = 0; element < plan->mesh->physical_count; element++) {
        pdw_region_resolution *region =
            &resolution->regions[plan->model.medium_of_label[plan->mesh->labels[element]]];
        region->crossing = fmax(region->crossing, errors->elements[element].longest);
        region->elements++;
    }
    for (int k = 0; k < plan->problem->material_count; k++) {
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
    const double mesh_limit =
        2 * plan->model.order / (crossing * pdw_basis_slope(pdw_model_basis(&plan->model), 0));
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

static void check_grid_extents(const pdw_plan *plan, pdw_warnings *warnings) {
    const pdw_mesh *mesh = plan->mesh;
    for (int element = 0; element < mesh->physical_count; element++) {
        const pdw_material *material = &plan->model.media[plan->model.medium_of_label[mesh->labels[element]]];
        for (int k = 0; k < PDW_PROPERTY_COUNT; k++) {
            const pdw_grid *grid = pdw_material_property(material, k)->grid;
            for (int i = 0; grid && i < mesh->dimension << mesh->dimension; i++) {
                const int d = i % mesh->dimension;
                const double at = pdw_corner_point(mesh, element, i / mesh->dimension)[d];
                if (at < grid->low[d] - grid->spacing[d] || at > grid->high[d] + grid->spacing[d])
                    pdw_warn(warnings,
                             "%s: the mesh reaches beyond the grid %s, whose edge values are continued there",
                             material->place, grid->name);
            }
        }
    }
}

static void warn_of_medium(const pdw_plan *plan, int element, const char *place, double size,
                           const char *advice, pdw_warnings *warnings) {
    const pdw_material *material =
        &plan->model.media[plan->model.medium_of_label[plan->mesh->labels[element]]];
    const pdw_grid *grid = NULL;
    for (int k = PDW_PROPERTY_COUNT; k-- > 0;)
        grid = pdw_material_property(material, k)->grid ? pdw_material_property(material, k)->grid : grid;
    pdw_warn(warnings,
             "%s: the mesh cannot resolve the %s%s, least of all near %s, which may put the traces off by "
             "%.0e; %s",
             material->place, grid ? "grid " : "medium", grid ? grid->name : "", place, size, advice);
}

static void check_local_errors(pdw_plan *plan, const pdw_mesh_errors *errors, double allowed,
                               pdw_warnings *warnings) {
    const pdw_mesh_request *given = &plan->problem->mesh;
    const char *advice =
        given->file ? "refine the mesh there, or measure the error with 'verify: true'"
        : plan->stored_mesh.count
            ? "no mesh within reach does better, so measure the error with 'verify: true'"
            : "leave out the cells to have the mesh follow it, or measure the error with 'verify: true'";
    for (int kind = 0; kind < PDW_LOCAL_ERRORS; kind++) {
        const double size = plan->resolution.local_errors[kind] = fmin(errors->total[kind], 1);
        const pdw_point_name place =
            pdw_space_name_point(plan->space, errors->elements[errors->worst[kind]].centre);
        if (size > allowed && kind == PDW_MEDIUM_ERROR)
            warn_of_medium(plan, errors->worst[kind], place.text, size, advice, warnings);
        else if (size > allowed && kind == PDW_CORNER_ERROR)
            pdw_warn(warnings,
                     "%s: the field is singular at a corner near %s, which may put the traces off by %.0e; "
                     "grade the mesh toward it with mesh.refine, or measure the error with 'verify: true'",
                     given->place, place.text, size);
        else if (size > allowed)
            pdw_warn(warnings,
                     "%s: a receiver is too close to a source for the elements near %s, which may put its "
                     "trace off by %.0e; %s",
                     given->place, place.text, size, advice);
    }
    double at[2];
    const pdw_function *jump =
        !plan->stored_mesh.count && (errors->total[PDW_MEDIUM_ERROR] > allowed || !plan->problem->tolerance)
            ? pdw_find_jump(&plan->model, at)
            : NULL;
    if (jump)
        pdw_warn(warnings,
                 "%s jumps inside an element, at %s, where the error falls only slowly with the mesh; %s",
                 jump->origin, pdw_space_name_point(plan->space, at).text,
                 given->file ? "give it a region of the mesh"
                             : "leave out the cells to have edges fitted to it");
}

double pdw_plan_predicted_error(const pdw_plan *plan) {
    const pdw_resolution *resolution = &plan->resolution;
    double worst = 0, total = hypot(hypot(plan->time.predicted_error, plan->time.round_off),
                                    hypot(resolution->layer_error, resolution->lost));
    for (int k = 0; k < resolution->region_count; k++)
        worst = resolution->regions[k].error <= worst ? worst : resolution->regions[k].error;
    for (int kind = 0; kind < PDW_LOCAL_ERRORS; kind++)
        total = hypot(total, resolution->local_errors[kind]);
    return plan->drive.unseen || plan->drive.may_match ? NAN : hypot(total, worst);
}

pdw_status pdw_resolution_assess(pdw_plan *plan, pdw_warnings *warnings, pdw_error *error) {
    pdw_resolution *resolution = &plan->resolution;
    const pdw_problem *problem = plan->problem;
    const pdw_basis basis = pdw_model_basis(&plan->model);

    *resolution = (pdw_resolution){.usable = pdw_drive_smooth_part(&plan->drive)};
    if (plan->drive.unseen && problem->tolerance > 0)
        pdw_warn(warnings,
                 "%s is zero throughout the run, or too brief or too fast to be sampled over so long a one; "
                 "the step was chosen without it, so check its delay or give time.steps",
                 plan->drive.unseen);
    if (problem->system)
        return PDW_OK;
    pdw_basis_errors_init(basis, &resolution->waves);
    PDW_SCOPED(pdw_estimator_destroy) pdw_estimator *estimator = PDW_TAKE(plan->estimator);
    pdw_mesh_errors errors;
    PDW_TRY(estimator ? PDW_OK : pdw_estimator_create(plan, &resolution->usable, basis, &estimator, error));
    PDW_TRY(pdw_estimate(estimator, plan->mesh, &errors, error));
    PDW_TRY(measure_regions(plan, &errors, error));
    check_grid_extents(plan, warnings);
    if (!plan->drive.spectrum.count)
        return PDW_OK;
    /* What roughness alone explains is no fault of the mesh or the layers. */
    resolution->lost = cut_rough_tail(plan, warnings, resolution);
    const double allowed =
        fmax(problem->tolerance > 0 ? problem->tolerance : PDW_GROSS_ERROR, fmin(3 * resolution->lost, 0.3));
    check_local_errors(plan, &errors, allowed, warnings);

    resolution->frequency =
        pdw_spectrum_edge(&resolution->usable, plan->drive.may_match ? PDW_BULK_SHARE : 1e-4) / (2 * M_PI);
    for (pdw_region_resolution *region = resolution->regions;
         region < resolution->regions + resolution->region_count; region++) {
        region->points_per_wavelength = basis.order / (resolution->frequency * region->crossing);
        region->error = plan->drive.may_match
                            ? NAN
                            : pdw_space_error(&resolution->usable, &resolution->waves, region->crossing,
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
