/* The PML: its size, its predicted echo, and its elements. */
#include "acoustics/reflection.h"
#include "base/text.h"
#include "plan/parts.h"

#include <string.h>

/* The layers get this share of the tolerance. */
static const double LAYER_SHARE = 0.25;
enum { MOST_LAYERS = 12 };

static pdw_status layer_sides(const pdw_problem *problem, int dimension, bool sides[4], pdw_error *error) {
    static const char *const names[] = {"left", "right", "bottom", "top"};
    for (int side = 0; side < 4; side++)
        sides[side] = problem->pml.enabled && problem->pml.side_count == 0 && side < 2 * dimension;
    for (int k = 0; k < problem->pml.side_count; k++) {
        int side = 0;
        while (side < 2 * dimension && strcmp(problem->pml.sides[k], names[side]) != 0)
            side++;
        if (side == 2 * dimension)
            return PDW_RAISE(PDW_BAD_INPUT, "%s: '%s' is no side for the PML%s; they are left, right%s",
                             problem->pml.place, problem->pml.sides[k],
                             pdw_name_hint(problem->pml.sides[k], 2 * dimension, names).text,
                             dimension == 2 ? ", bottom and top" : "");
        sides[side] = true;
    }
    return PDW_OK;
}

/* A plane wave enters through one more element, which is not damped. */
pdw_status pdw_grow_layers(pdw_plan *plan, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    const pdw_sizing *sizing = &plan->sizing;
    bool sides[4], needs_gap = false;
    PDW_TRY(layer_sides(problem, plan->mesh->dimension, sides, error));
    for (int shot = 0; shot < problem->shot_count; shot++)
        needs_gap |= problem->shots[shot].incident != NULL;
    const double gap = needs_gap * sizing->layer_thickness / sizing->layer_count;
    plan->model.layers = (pdw_layers){gap, sizing->layer_thickness, sizing->layer_strength};
    PDW_TRY_AT(problem->pml.place, pdw_mesh_grow_layers(plan->mesh, sides, sizing->layer_thickness + gap,
                                                        sizing->layer_count + needs_gap, error));
    return PDW_OK;
}

static double echo_cosine(const pdw_domain *domain, int side, double thickness, const double from[2],
                          const double to[2]) {
    const int axis = side / 2;
    const double wall = side % 2 ? domain->high[axis] + thickness : domain->low[axis] - thickness;
    const double depth = fabs(wall - from[axis]) + fabs(wall - to[axis]);
    return depth / hypot(depth, from[1 - axis] - to[1 - axis]);
}

/* The corners stand for every place that a receiver or a snapshot can see. */
static double grazing_from(const pdw_domain *domain, const bool sides[4], double thickness,
                           const double from[2]) {
    double least = 1;
    for (int side = 0; side < 4; side++)
        for (int corner = 0; sides[side] && corner < 4; corner++) {
            const double to[2] = {corner % 2 ? domain->high[0] : domain->low[0],
                                  corner / 2 ? domain->high[1] : domain->low[1]};
            least = fmin(least, echo_cosine(domain, side, thickness, from, to));
        }
    return least;
}

static double grazing_cosine(const pdw_problem *problem, const pdw_domain *domain, const bool sides[4],
                             double thickness) {
    const double centre[2] = {(domain->low[0] + domain->high[0]) / 2, (domain->low[1] + domain->high[1]) / 2};
    double least = grazing_from(domain, sides, thickness, centre);
    for (const pdw_shot *shot = problem->shots; shot < problem->shots + problem->shot_count; shot++)
        for (int k = 0; k < shot->source_count; k++)
            if (shot->sources[k].kind == PDW_SOURCE_POINT)
                least = fmin(least, grazing_from(domain, sides, thickness, shot->sources[k].at));
    return least;
}

static double layer_error(const pdw_spectrum *spectrum, const pdw_domain *domain, int order,
                          const pdw_sizing *sizing, double cosine) {
    const pdw_coarse_spectrum bands = pdw_spectrum_coarsen(spectrum);
    /* The fastest wave, grazing, is damped least; the slowest, head-on, is resolved least. */
    const double normal_slowness[2] = {cosine / domain->fastest_edge, 1 / domain->slowest_edge};
    double worst = 0;
    for (int which = 0; which < 2; which++) {
        const double slowness = normal_slowness[which],
                     strength = sizing->layer_strength * domain->fastest_edge * slowness;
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

/* Layers are added, each no longer than the waves and the mesh allow, until the predicted echo is within its
 * share. */
pdw_status pdw_size_layers(pdw_plan *plan, const pdw_drive *drive, pdw_error *error) {
    const pdw_pml_request *given = &plan->problem->pml;
    const pdw_domain *domain = &plan->domain;
    pdw_sizing *sizing = &plan->sizing;
    bool sides[4];
    PDW_TRY(layer_sides(plan->problem, domain->dimension, sides, error));
    double cell = domain->longest_edge;
    for (int d = 0; d < domain->dimension && sizing->cells[d]; d++)
        cell = fmax(cell, (domain->high[d] - domain->low[d]) / sizing->cells[d]);
    const double size = fmin(cell, fmax(pdw_longest_element(plan, drive, domain->slowest_edge), cell / 4));
    const double allowed = LAYER_SHARE * plan->tolerance;
    const pdw_spectrum spectrum = pdw_drive_smooth_part(drive);

    double previous = INFINITY;
    for (int count = given->layers ? given->layers : 2;; count++) {
        pdw_sizing candidate = *sizing;
        candidate.layer_count = count;
        candidate.layer_thickness = given->thickness > 0 ? given->thickness : count * size;
        const double cosine = grazing_cosine(plan->problem, domain, sides, candidate.layer_thickness);
        candidate.layer_strength = given->strength > 0
                                       ? given->strength
                                       : fmax(2, log(2 / allowed) / (log(1000) * fmax(cosine, 0.05)));
        const double echo =
            given->layers ? 0 : layer_error(&spectrum, domain, plan->sizing.order, &candidate, cosine);
        if (echo > 0.9 * previous && echo < 0.1)
            return PDW_OK;
        *sizing = candidate;
        if (echo <= allowed || count >= MOST_LAYERS * (plan->sizing.order < 4 ? 4 : 1))
            return PDW_OK;
        previous = echo;
    }
}

pdw_status pdw_assess_layers(const pdw_plan *plan, double allowed, pdw_warnings *warnings,
                             pdw_resolution *resolution, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    const int order = plan->sizing.order;
    bool sides[4];
    PDW_TRY(layer_sides(problem, plan->mesh->dimension, sides, error));
    const double cosine = grazing_cosine(problem, &plan->domain, sides, plan->sizing.layer_thickness);
    resolution->layer_error = layer_error(&resolution->usable, &plan->domain, order, &plan->sizing, cosine);
    if (resolution->layer_error > allowed)
        pdw_warn(warnings,
                 "%s: the PML is predicted to reflect %.1e%s; give it more layers and strength, or leave "
                 "them out to have it sized",
                 problem->pml.place, resolution->layer_error,
                 problem->tolerance > 0 ? ", above the tolerance" : "");
    return PDW_OK;
}
