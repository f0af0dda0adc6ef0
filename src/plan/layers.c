/* The size of the PML: the fewest elements whose predicted echo is within its share of the tolerance. */
#include "acoustics/reflection.h"
#include "mesh/element.h"
#include "plan/earshot.h"
#include "plan/echo.h"
#include "plan/parts.h"

/* The layers get this share of the tolerance, and the echo from their far edge this part of that. */
static const double LAYER_SHARE = 0.25, FAR_SHARE = 0.5;
/* No element is more than this many times the one before. */
static const double MOST_GROWTH = 8;
static const double MOST_STRENGTH = 1000;
enum { MOST_NODES = 160, MOST_LAYERS = 48, MOST_MOVES = 40 };

typedef struct {
    const pdw_pml_request *given;
    const pdw_echo *echo;
    double allowed, least_strength;
    double thinnest, thickest; /* of the first element */
    double deepest;            /* of the whole layer */
} search;

typedef struct {
    pdw_layer_shape shape;
    double echo;
} trial;

static double echo_of(const pdw_echo *echo, const pdw_layer_shape *shape) {
    return hypot(pdw_echo_of_equations(echo, shape), pdw_echo_of_elements(echo, shape));
}

/* The least that holds the far edge's echo to `target`, whose logarithm falls about in proportion to it. */
static double strength_for(const search *s, pdw_layer_shape shape, double target) {
    shape.strength = s->least_strength;
    for (int round = 0; round < 8 && shape.strength < MOST_STRENGTH; round++) {
        const double echo = pdw_echo_of_equations(s->echo, &shape);
        if (echo < 1.2 * target && (round == 0 || echo > target / 2))
            break;
        const double factor = log(target / 2) / log(fmin(fmax(echo / 2, 1e-300), 0.3));
        shape.strength = fmin(fmax(shape.strength * factor, s->least_strength), MOST_STRENGTH);
    }
    return shape.strength;
}

/* The layer nearest to one whose first element and whole depth are these, within the deck and the limits. */
static pdw_layer_shape shape_near(const search *s, int count, double first, double depth) {
    const pdw_pml_request *given = s->given;
    first = fmin(fmax(first, s->thinnest), s->thickest);
    depth = fmin(fmin(depth, s->deepest), first / pdw_layer_start(count, MOST_GROWTH, 1));
    pdw_layer_shape shape = {.count = count, .growth = 1, .strength = given->strength};
    shape.thickness = given->thickness > 0 ? given->thickness : fmax(depth, count * s->thinnest);
    if (count == 1 || count * first >= shape.thickness || (given->layers && given->thickness > 0))
        return shape;
    double most = MOST_GROWTH;
    while (most > 1.002 * shape.growth) {
        const double middle = sqrt(most * shape.growth);
        *(shape.thickness * pdw_layer_start(count, middle, 1) > first ? &shape.growth : &most) = middle;
    }
    return shape;
}

static double first_of(const pdw_layer_shape *shape) {
    return shape->thickness * pdw_layer_start(shape->count, shape->growth, 1);
}

static trial try_shape(const search *s, pdw_layer_shape shape) {
    if (!(shape.strength > 0))
        shape.strength = strength_for(s, shape, FAR_SHARE * s->allowed);
    return (trial){shape, echo_of(s->echo, &shape)};
}

/* A compass search in the logarithms of the first element and the depth. It ends early where the count is
 * plainly enough, or plainly too small. */
static trial best_of_count(const search *s, int count, double first, double depth) {
    static const int MOVES[][2] = {{0, 1}, {0, -1}, {1, 1}, {-1, -1}, {-1, 0}, {1, 0}};
    enum { WAYS = sizeof MOVES / sizeof *MOVES };
    trial best = try_shape(s, shape_near(s, count, first, depth));
    double step = 2;
    for (int moves = 0, way = 0, failures = 0; moves < MOST_MOVES && best.echo > 0.7 * s->allowed; moves++) {
        const pdw_layer_shape shape = shape_near(s, count, first_of(&best.shape) * pow(step, MOVES[way][0]),
                                                 best.shape.thickness * pow(step, MOVES[way][1]));
        const bool is_new = fabs(log(shape.thickness / best.shape.thickness)) > 0.01 ||
                            fabs(log(shape.growth / best.shape.growth)) * count > 0.05;
        const trial next = is_new ? try_shape(s, shape) : best;
        if (next.echo < 0.97 * best.echo) {
            best = next;
            failures = 0;
            continue;
        }
        way = (way + 1) % WAYS;
        if (++failures < WAYS)
            continue;
        if (step < 2 || best.echo > 5 * s->allowed)
            break;
        step = M_SQRT2;
        failures = 0;
    }
    return best;
}

/* Where the share is out of reach, less damping may suit the elements better. */
static trial weaken(const search *s, trial best) {
    while (best.echo > s->allowed && !(s->given->strength > 0) && best.shape.strength > s->least_strength) {
        pdw_layer_shape shape = best.shape;
        shape.strength = fmax(shape.strength / 1.3, s->least_strength);
        const trial next = try_shape(s, shape);
        if (!(next.echo < best.echo))
            break;
        best = next;
    }
    return best;
}

/* One more element costs less than the explicit steps that a first one much thinner than `wanted` would add.
 */
static trial thicken(search s, trial best, double wanted, int most) {
    for (s.thinnest = wanted; s.thinnest > 1.15 * first_of(&best.shape); s.thinnest *= 0.85)
        for (int count = best.shape.count; count <= most && count <= best.shape.count + 1; count++) {
            const trial next = best_of_count(&s, count, s.thinnest, count * s.thinnest);
            if (next.echo <= s.allowed)
                return next;
        }
    return best;
}

/* The thinnest element on which the problem's own explicit step is stable, beside the shortest edge. */
static double stable_width(const pdw_plan *plan) {
    const double side = pdw_least_element(plan, plan->domain.fastest_edge);
    double edge = side;
    for (int d = 0; d < 2 && plan->sizing.cells[1]; d++)
        edge = fmin(edge, pdw_extent(&plan->domain, d) / plan->sizing.cells[d]);
    for (int k = 0; plan->mesh && plan->mesh->dimension == 2 && k < plan->mesh->face_count; k++) {
        const pdw_face *face = &plan->mesh->faces[k];
        const int facing = pdw_mesh_facing(plan->mesh, face);
        if (plan->domain.has_layer[facing] && pdw_mesh_lies_on(plan->mesh, face, facing))
            edge = fmin(edge, pdw_face_length(plan->mesh, face));
    }
    return side > 0 ? side / sqrt(fmax(2 - pow(side / edge, 2), 0.1)) : 0;
}

pdw_status pdw_size_layers(pdw_plan *plan, const pdw_drive *drive, double crossing, pdw_error *error) {
    const pdw_pml_request *given = &plan->problem->pml;
    const pdw_domain *domain = &plan->domain;
    /* A smooth step has most of its power near 0, and its edge far above that. */
    bool may_be_rough = drive->has_rough_signal;
    for (int k = 0; k < drive->site_count; k++)
        may_be_rough |= drive->sites[k].kind == PDW_SITE_INITIAL;
    const pdw_spectrum spectrum = may_be_rough ? pdw_drive_smooth_part(drive) : drive->spectrum;
    PDW_SCRATCH(scratch);
    pdw_echo *echo;
    pdw_echo_lengths lengths;
    PDW_TRY(pdw_echo_create(&scratch, plan, &spectrum, &echo, &lengths, error));
    const double allowed = LAYER_SHARE * plan->aim, slowest = pdw_slowest_heard_edge(plan),
                 longest =
                     fmin(pdw_longest_element(plan, drive, slowest),
                          fmin(4 * lengths.wavelength, M_PI * plan->sizing.order * slowest /
                                                           pdw_spectrum_edge(&spectrum, allowed * allowed))),
                 start = fmin(longest, lengths.shortest * plan->sizing.order / 4);
    /* A slow bed guides waves, which meet the layers at a slant however short the way is. */
    const bool is_bedded = domain->dimension == 2 && domain->fastest_edge > 1.01 * domain->slowest_edge;
    /* A thinner element would shorten an explicit step, and reflect the near field of whatever scatters
     * beside it. The element that lets a plane wave in must resolve it, as must one that a slow bed runs
     * into. */
    const double stable = stable_width(plan);
    const search s = {
        .given = given,
        .echo = echo,
        .allowed = allowed,
        .least_strength = fmax((is_bedded ? 2.5 : 1) * log(1 / (FAR_SHARE * allowed)) / log(1000),
                               given->layers && given->thickness > 0 ? 2 : 1),
        .thinnest = fmax(start / 3, stable),
        .thickest = fmax(pdw_has_plane_wave(plan->problem) || is_bedded ? longest : 3 * longest, stable),
        .deepest = fmax(domain->fastest * plan->problem->time.end, longest)};

    const double fitting = given->thickness > 0 ? given->thickness / stable : INFINITY;
    const int most = given->layers
                         ? given->layers
                         : (int)fmin(fmin(MOST_LAYERS, fitting), MOST_NODES / (double)plan->sizing.order);
    int count = given->layers ? given->layers : 1, too_few = count - 1;
    trial best = best_of_count(&s, count, start, count * longest), last = best;
    /* The count grows by a third until it is enough, or no longer helps, and then steps back. */
    for (int idle = 0; best.echo > allowed && count < most && (idle < 2 || best.echo > 0.1);) {
        too_few = count;
        count = (int)fmin(count + ceil(count / 3.0), most);
        last = best_of_count(&s, count, fmin(first_of(&last.shape), start),
                             fmax(last.shape.thickness * count / too_few, count * longest / 2));
        idle = last.echo < 0.9 * best.echo || last.echo <= allowed ? 0 : idle + 1;
        best = idle ? best : last;
    }
    while (best.echo <= allowed && best.shape.count > too_few + 1) {
        count = (too_few + best.shape.count) / 2;
        last = best_of_count(&s, count, first_of(&best.shape), best.shape.thickness);
        if (last.echo <= allowed)
            best = last;
        else
            too_few = count;
    }
    best = weaken(&s, thicken(s, best, fmin(start, domain->fastest_edge * crossing), most));
    plan->sizing.layer_count = best.shape.count;
    plan->sizing.layer_thickness = best.shape.thickness;
    plan->sizing.layer_growth = best.shape.growth;
    plan->sizing.layer_strength = best.shape.strength;
    return PDW_OK;
}

pdw_status pdw_assess_layers(const pdw_plan *plan, double allowed, pdw_warnings *warnings,
                             pdw_resolution *resolution, pdw_error *error) {
    const pdw_problem *problem = plan->problem;
    const pdw_sizing *sizing = &plan->sizing;
    const pdw_layer_shape shape = {sizing->layer_count, sizing->layer_thickness, sizing->layer_growth,
                                   sizing->layer_strength};
    PDW_SCRATCH(scratch);
    pdw_echo *echo;
    pdw_echo_lengths lengths;
    PDW_TRY(pdw_echo_create(&scratch, plan, &resolution->usable, &echo, &lengths, error));
    resolution->layer_error = echo_of(echo, &shape);
    if (resolution->layer_error <= allowed)
        return PDW_OK;
    const bool is_given = problem->pml.layers || problem->pml.thickness > 0 || problem->pml.strength > 0;
    pdw_warn(warnings, "%s: the PML is predicted to reflect %.1e%s; %s", problem->pml.place,
             resolution->layer_error, problem->tolerance > 0 ? ", above the tolerance" : "",
             is_given ? "leave out its thickness, layers and strength to have it sized"
                      : "move it away from the sources and receivers, or raise mesh.order");
    return PDW_OK;
}
