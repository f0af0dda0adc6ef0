#include "run/accuracy/resolution.h"

#include "acoustics/dispersion.h"
#include "acoustics/element.h"
#include "acoustics/reflection.h"
#include "run/accuracy/jumps.h"
#include "run/problem/parts.h"

/* Where the deck gives the step and so no tolerance, only errors above this earn a warning. */
static const double GROSS_ERROR = 1e-2;

/* Neighbouring bands are taken together: these errors cost too much to evaluate for each. */
typedef struct {
    int count;
    double frequency[PDW_SPECTRUM_BANDS], weight[PDW_SPECTRUM_BANDS];
} coarse_spectrum;

static coarse_spectrum coarsen(const pdw_spectrum *spectrum) {
    coarse_spectrum coarse = {0};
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
    const coarse_spectrum bands = coarsen(spectrum);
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

static double echo_cosine(const pdw_survey *survey, int side, double thickness, const double from[2],
                          const double to[2]) {
    const int axis = side / 2;
    const double wall = side % 2 ? survey->high[axis] + thickness : survey->low[axis] - thickness;
    const double depth = fabs(wall - from[axis]) + fabs(wall - to[axis]);
    return depth / hypot(depth, from[1 - axis] - to[1 - axis]);
}

/* The corners stand for every place that a receiver or a snapshot can see. */
static double grazing_from(const pdw_survey *survey, const bool sides[4], double thickness,
                           const double from[2]) {
    double least = 1;
    for (int side = 0; side < 4; side++)
        for (int corner = 0; sides[side] && corner < 4; corner++) {
            const double to[2] = {corner % 2 ? survey->high[0] : survey->low[0],
                                  corner / 2 ? survey->high[1] : survey->low[1]};
            least = fmin(least, echo_cosine(survey, side, thickness, from, to));
        }
    return least;
}

double pdw_grazing_cosine(const pdw_deck *deck, const pdw_survey *survey, const bool sides[4],
                          double thickness) {
    const double centre[2] = {(survey->low[0] + survey->high[0]) / 2, (survey->low[1] + survey->high[1]) / 2};
    double least = grazing_from(survey, sides, thickness, centre);
    for (const pdw_deck_shot *shot = deck->shots; shot < deck->shots + deck->shot_count; shot++)
        for (int k = 0; k < shot->source_count; k++)
            if (shot->sources[k].kind == PDW_DECK_SOURCE_POINT)
                least = fmin(least, grazing_from(survey, sides, thickness, shot->sources[k].at));
    return least;
}

double pdw_layer_error(const pdw_spectrum *spectrum, const pdw_survey *survey, int order,
                       const pdw_sizing *sizing, double cosine) {
    const coarse_spectrum bands = coarsen(spectrum);
    /* The fastest wave, grazing, is damped least; the slowest, head-on, is resolved least. */
    const double normal_slowness[2] = {cosine / survey->fastest_edge, 1 / survey->slowest_edge};
    double worst = 0;
    for (int which = 0; which < 2; which++) {
        const double slowness = normal_slowness[which],
                     strength = sizing->layer_strength * survey->fastest_edge * slowness;
        double sum = 0;
        for (int k = 0; k < bands.count; k++)
            sum += bands.weight[k] *
                   pow(pdw_layer_reflection(order, sizing->layer_count, strength,
                                            bands.frequency[k] * slowness * sizing->layer_thickness),
                       2);
        worst = fmax(worst, sqrt(sum));
    }
    return worst;
}

/* The longest time in which a wave crosses the element along one of its lines of points. */
static double crossing_time(const pdw_reference *reference, const pdw_shape *shape) {
    const int side = reference->side, size = reference->size;
    double longest = 0;
    for (int d = 0; d < reference->dimension; d++)
        for (int line = 0; line < size / side; line++) {
            double time = 0;
            for (int k = 0; k < side; k++) {
                const int point = d ? k * side + line : line * side + k;
                const double *metric = shape->metric + point;
                /* d(time)/d(xi_d) squared is the mass times that entry of the metric's inverse. */
                const double across = metric[2 * (1 - d) * size];
                time += reference->weights[k] *
                        sqrt(shape->mass[point] / (metric[2 * d * size] -
                                                   (across > 0 ? metric[size] * metric[size] / across : 0)));
            }
            longest = fmax(longest, time);
        }
    return longest;
}

static pdw_status survey_regions(pdw_pool *pool, const pdw_problem *problem, pdw_resolution *resolution,
                                 pdw_error *error) {
    const pdw_space *space = problem->space;
    PDW_SCRATCH(scratch);
    double *crossings;
    PDW_NEW(&scratch, crossings, space->shape_count);
    PDW_NEW(pool, resolution->regions, problem->deck->material_count);
    for (int element = 0; element < space->mesh->physical_count; element++) {
        pdw_region_resolution *region =
            &resolution->regions[problem->model.medium_of_label[space->mesh->labels[element]]];
        double *crossing = &crossings[space->shape_of[element]];
        if (*crossing == 0)
            *crossing = crossing_time(&space->reference, pdw_space_shape(space, element));
        region->crossing = fmax(region->crossing, *crossing);
        region->elements++;
    }
    for (int k = 0; k < problem->deck->material_count; k++) {
        resolution->regions[k].crossing = pdw_ranks_max(space->ranks, resolution->regions[k].crossing);
        resolution->regions[k].elements = (int)pdw_ranks_sum(space->ranks, resolution->regions[k].elements);
        resolution->regions[k].name = problem->deck->materials[k].group;
        if (resolution->regions[k].elements)
            resolution->regions[resolution->region_count++] = resolution->regions[k];
    }
    return PDW_OK;
}

/* Returns the share of the amplitude that was cut. */
static double cut_rough_tail(const pdw_problem *problem, pdw_warnings *warnings, pdw_resolution *resolution) {
    double crossing = 0;
    for (int k = 0; k < resolution->region_count; k++)
        crossing = fmax(crossing, resolution->regions[k].crossing);
    const double mesh_limit = 2 * problem->model.order / crossing;
    resolution->usable = problem->drive.spectrum;
    const double lost =
        sqrt(pdw_spectrum_cut(&resolution->usable, fmax(mesh_limit, problem->drive.smooth_limit)));
    if (problem->deck->time.tolerance == 0 || lost <= problem->tolerance)
        return lost;
    if (problem->drive.may_match)
        pdw_warn(warnings,
                 "the sources or boundary data do not start smoothly from rest: they are too rough to "
                 "promise the tolerance %g, unless they continue the initial field",
                 problem->tolerance);
    else
        pdw_warn(warnings,
                 "%s is too rough to promise the tolerance %g: %.1e of it lies at frequencies that the mesh "
                 "cannot carry. "
                 "Start it from rest, smooth its jumps and kinks (those against the walls too), refine the "
                 "mesh, or raise time.tolerance",
                 problem->drive.widest ? problem->drive.widest : "the drive", problem->tolerance, lost);
    return lost;
}

static void check_grid(const pdw_problem *problem, int material, const pdw_deck_grid *grid,
                       pdw_warnings *warnings) {
    const pdw_mesh *mesh = problem->mesh;
    const char *place = problem->deck->materials[material].place;
    pdw_geometry geometry;
    pdw_geometry_init(problem->space, &geometry);
    double widest_gap = 0;
    bool beyond = false;
    for (int element = 0; element < mesh->physical_count; element++) {
        if (problem->model.medium_of_label[mesh->labels[element]] != material)
            continue;
        pdw_geometry_visit(pdw_space_whole(problem->space), element, &geometry);
        const double *j = geometry.jacobian[problem->space->reference.size / 2],
                     *last = geometry.position[problem->space->reference.size - 1];
        widest_gap =
            fmax(widest_gap, 2 * fmax(hypot(j[0], j[2]), mesh->dimension == 2 ? hypot(j[1], j[3]) : 0) /
                                 problem->model.order);
        for (int d = 0; d < mesh->dimension; d++)
            beyond |= fmin(geometry.position[0][d], last[d]) < grid->low[d] - grid->spacing[d] ||
                      fmax(geometry.position[0][d], last[d]) > grid->high[d] + grid->spacing[d];
    }
    if (widest_gap > 1.001 * grid->detail)
        pdw_warn(warnings,
                 "%s: the mesh cannot resolve the grid %s: its nodes are %.3g apart, and the grid has detail "
                 "down to %.3g; refine the mesh or smooth the grid",
                 place, grid->file, widest_gap, grid->detail);
    if (beyond)
        pdw_warn(warnings, "%s: the mesh reaches beyond the grid %s, whose edge values are continued there",
                 place, grid->file);
}

static void check_grids(const pdw_problem *problem, pdw_warnings *warnings) {
    for (int k = 0; k < problem->deck->material_count; k++) {
        const pdw_deck_grid *grids[PDW_MATERIAL_GRIDS];
        pdw_material_grids(&problem->deck->materials[k], grids);
        for (int g = 0; g < PDW_MATERIAL_GRIDS; g++)
            if (grids[g])
                check_grid(problem, k, grids[g], warnings);
    }
}

pdw_status pdw_resolution_assess(pdw_pool *pool, const pdw_problem *problem, pdw_warnings *warnings,
                                 pdw_resolution *resolution, pdw_error *error) {
    const pdw_deck *deck = problem->deck;
    const int order = problem->model.order;

    *resolution = (pdw_resolution){.usable = pdw_drive_smooth_part(&problem->drive)};
    if (problem->drive.unseen && deck->time.tolerance > 0)
        pdw_warn(warnings,
                 "%s is zero throughout the run, or too brief or too fast to be sampled over so long a one; "
                 "the step was chosen without it, so check its delay or give time.steps",
                 problem->drive.unseen);
    if (problem->system)
        return PDW_OK;
    PDW_TRY(survey_regions(pool, problem, resolution, error));
    check_grids(problem, warnings);
    PDW_TRY(pdw_check_jumps(problem, warnings, error));
    if (!problem->drive.spectrum.count)
        return PDW_OK;
    /* What roughness alone explains is no fault of the mesh or the layers. */
    const double allowed = fmax(deck->time.tolerance > 0 ? deck->time.tolerance : GROSS_ERROR,
                                fmin(3 * cut_rough_tail(problem, warnings, resolution), 0.3));

    resolution->frequency =
        pdw_spectrum_edge(&resolution->usable, problem->drive.may_match ? PDW_BULK_SHARE : 1e-4) / (2 * M_PI);
    for (pdw_region_resolution *region = resolution->regions;
         region < resolution->regions + resolution->region_count; region++) {
        region->points_per_wavelength = order / (resolution->frequency * region->crossing);
        region->error = problem->drive.may_match
                            ? NAN
                            : pdw_space_error(&resolution->usable, order, region->crossing,
                                              deck->time.end - problem->drive.onset);
        if (region->error > allowed && (deck->time.tolerance > 0 || region->points_per_wavelength < 2 * M_PI))
            pdw_warn(warnings,
                     "the space error in '%s' is predicted to be %.1e (%.1f points per wavelength)%s; refine "
                     "the mesh or raise mesh.order",
                     region->name, region->error, region->points_per_wavelength,
                     deck->time.tolerance > 0 ? ", above the tolerance" : "");
    }
    if (!deck->pml.enabled)
        return PDW_OK;
    bool sides[4];
    PDW_TRY(pdw_problem_layer_sides(deck, problem->mesh->dimension, sides, error));
    const double cosine = pdw_grazing_cosine(deck, &problem->survey, sides, problem->sizing.layer_thickness);
    resolution->layer_error =
        pdw_layer_error(&resolution->usable, &problem->survey, order, &problem->sizing, cosine);
    if (resolution->layer_error > allowed)
        pdw_warn(warnings,
                 "%s: the PML is predicted to reflect %.1e%s; give it more layers and strength, or leave "
                 "them out to have it sized",
                 deck->pml.place, resolution->layer_error,
                 deck->time.tolerance > 0 ? ", above the tolerance" : "");
    return PDW_OK;
}
