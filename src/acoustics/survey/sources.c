/* Volume sources and wall data as signals and loads. A shape times a function of time is one signal; what
 * does not come apart so has a signal for each point at which it is read. */
#include "acoustics/survey/build.h"

#include <math.h>

/* Loads below this share of a shape's peak are round-off, and leaving them out keeps a compact source cheap.
 */
static const double NEGLIGIBLE = 1e-18;
/* A drive does nothing if its free nodes get less than this share of its largest load. */
static const double IDLE = 1e-9;

static pdw_status add_load(pdw_survey *survey, int node, double weight, pdw_error *error) {
    return pdw_survey_add_entry(survey, &survey->loads, (pdw_entry){survey->signal_count - 1, node, weight},
                                error);
}

static pdw_status add_signal_at(pdw_survey *survey, pdw_signal signal, int item, int point,
                                const double position[2], pdw_error *error) {
    signal.origin.item = item;
    signal.origin.point = point;
    signal.x = position[0];
    signal.y = position[1];
    return pdw_survey_add_signal(survey, signal, error);
}

/* Only the ranks that own a part of it have its signal. */
static pdw_status add_point_source(pdw_survey *survey, const pdw_footprint *print, pdw_signal signal,
                                   pdw_error *error) {
    const int row = survey->signal_count;
    for (int next = 0; next < print->count;) {
        double weights[PDW_MAX_ELEMENT_NODES];
        const int element = pdw_footprint_next(survey->space, print, &next, weights);
        if (element < 0)
            continue;
        PDW_TRY(survey->signal_count == row ? pdw_survey_add_signal(survey, signal, error) : PDW_OK);
        PDW_TRY(pdw_survey_add_element(survey, &survey->loads, row, element, weights, 0, error));
    }
    return PDW_OK;
}

/* A model that samples takes every function whole. */
static int product_count(const pdw_space *space, const pdw_function *function) {
    return space->model->integrates && function->product_count ? function->product_count : 1;
}

static pdw_product product_of(const pdw_space *space, const pdw_function *function, int k) {
    pdw_product product = {{.constant = 1}, *function};
    if (space->model->integrates && function->product_count)
        product = function->products[k];
    else if (space->model->integrates && function->varies_in_space && !function->varies_in_time)
        product = (pdw_product){*function, {.constant = 1}};
    product.shape.origin = product.rest.origin = function->origin;
    return product;
}

/* The force of a shape times the signal's function on the visited region, given the shape's values. `item`
 * numbers the region, and `element` is the space's own. */
static pdw_status add_force(pdw_spreader *s, int element, int item, const pdw_factor factors[2],
                            const double *values, bool is_resolved, double negligible, pdw_signal signal,
                            pdw_error *error) {
    bool is_done = true;
    for (int k = 0; k < s->size; k++)
        is_done &= fabs(values[k]) <= negligible;
    signal.origin.item = item;
    if (!is_done)
        PDW_TRY(pdw_spreader_add_rule(s, element, factors, is_resolved, signal, &is_done, error));
    for (int k = 0; k < s->size && !is_done; k++) {
        if (fabs(values[k]) <= negligible)
            continue;
        if (signal.function.varies_in_space)
            PDW_TRY(add_signal_at(s->survey, signal, item, k, s->geometry.position[s->points[k]], error));
        PDW_TRY(add_load(s->survey, pdw_space_node(s->space, element, s->points[k]),
                         values[k] * s->weights[k], error));
    }
    return PDW_OK;
}

/* Sources act on the physical elements only. A shape need not be finite beyond them. */
static void note_loss(pdw_spreader *s, const pdw_source *source, const pdw_factor factors[2], double inside) {
    const pdw_space *space = s->space;
    pdw_factor shape = factors[0];
    double outside = 0;
    if (factors[1].function->varies_in_space && !shape.function->varies_in_space)
        return;
    for (int element = space->mesh->physical_count; element < space->mesh->element_count; element++) {
        double values[PDW_MAX_ELEMENT_NODES];
        pdw_spreader_visit(s, pdw_space_whole_element(space, element), PDW_INTERIOR);
        if (pdw_spreader_values(s, &shape, values, NULL, NULL) != PDW_OK)
            continue;
        for (int k = 0; k < s->size; k++)
            outside += fabs(values[k]) * s->weights[k];
    }
    outside = pdw_ranks_sum(space->ranks, outside);
    const double all = outside + pdw_ranks_sum(space->ranks, inside);
    if (outside > s->survey->lost_share * all) {
        s->survey->lost_share = outside / all;
        s->survey->lost_source = source;
    }
}

void pdw_survey_check_shapes(const pdw_survey *survey, double share, pdw_warnings *warnings) {
    const pdw_source *source = survey->lost_source;
    if (survey->lost_share > share)
        pdw_warn(warnings,
                 "%s: the source '%s' reaches into the PML, where it is cut off: about %.1e of it is lost; "
                 "move it "
                 "inward, or widen the domain",
                 source->place ? source->place : "survey", source->name ? source->name : "",
                 survey->lost_share);
}

static pdw_status add_spread_source(pdw_spreader *s, const pdw_source *source, const pdw_product *product,
                                    pdw_signal signal, pdw_error *error) {
    const pdw_space *space = s->space;
    const int size = space->reference.size, count = space->mesh->physical_count;
    const pdw_factor factors[2] = {pdw_spreader_on_elements(s, &product->shape, count),
                                   pdw_spreader_on_elements(s, &product->rest, count)};
    PDW_SCRATCH(scratch);
    double *shape, peak = 0, total = 0;
    bool *is_resolved;
    PDW_NEW(&scratch, shape, (size_t)count * size);
    PDW_NEW(&scratch, is_resolved, count);
    for (int element = 0; element < count; element++) {
        double *values = shape + (size_t)element * size;
        pdw_spreader_visit(s, pdw_space_whole_element(space, element), PDW_INTERIOR);
        PDW_TRY(pdw_spreader_values(s, &factors[0], values, &is_resolved[element], error));
        for (int k = 0; k < size; k++) {
            peak = fmax(peak, fabs(values[k]));
            total += fabs(values[k]) * s->weights[k];
        }
    }
    peak = pdw_ranks_max(space->ranks, peak);
    note_loss(s, source, factors, total);

    signal.function = product->rest;
    if (!signal.function.varies_in_space)
        PDW_TRY(pdw_survey_add_signal(s->survey, signal, error));
    for (int element = 0; element < count; element++) {
        pdw_spreader_visit(s, pdw_space_whole_element(space, element), PDW_INTERIOR);
        PDW_TRY(add_force(s, element, s->element, factors, shape + (size_t)element * size,
                          is_resolved[element], NEGLIGIBLE * peak, signal, error));
    }
    return PDW_OK;
}

/* A force on a face acts once, on the rank of its element. */
static pdw_status add_wall_force(pdw_spreader *s, int wall, const pdw_product *product, pdw_signal signal,
                                 pdw_error *error) {
    const pdw_model *model = pdw_space_whole(s->space)->model;
    const pdw_factor factors[2] = {pdw_spreader_on_wall(s, &product->shape, wall),
                                   pdw_spreader_on_wall(s, &product->rest, wall)};
    signal.function = product->rest;
    if (!signal.function.varies_in_space)
        PDW_TRY(pdw_survey_add_signal(s->survey, signal, error));
    for (int f = 0; f < model->mesh->face_count; f++) {
        const pdw_face *face = &model->mesh->faces[f];
        const int element =
            model->wall_of_face[f] == wall ? pdw_space_own_element(s->space, face->element) : -1;
        if (element < 0)
            continue;
        double values[PDW_MAX_POINTS];
        bool is_resolved;
        pdw_spreader_visit(s, face->element, face->side);
        PDW_TRY(pdw_spreader_values(s, &factors[0], values, &is_resolved, error));
        PDW_TRY(add_force(s, element, f, factors, values, is_resolved, 0, signal, error));
    }
    return PDW_OK;
}

/* shapes[fixed node][product] = the mean of the product's shape against the node's basis function, along the
 * wall. */
static pdw_status project_shapes(pdw_spreader *s, int wall, const pdw_function *function, double *shapes,
                                 pdw_error *error) {
    const pdw_space *space = s->space;
    const pdw_model *model = pdw_space_whole(space)->model;
    for (int p = 0; p < function->product_count; p++) {
        PDW_SCRATCH(scratch);
        double *lengths;
        PDW_NEW(&scratch, lengths, space->skeleton_count - space->free_count);
        const pdw_product product = product_of(space, function, p);
        const pdw_factor shape = pdw_spreader_on_wall(s, &product.shape, wall);
        for (int f = 0; f < model->mesh->face_count; f++) {
            if (model->wall_of_face[f] != wall)
                continue;
            double values[PDW_MAX_POINTS];
            pdw_spreader_visit(s, model->mesh->faces[f].element, model->mesh->faces[f].side);
            PDW_TRY(pdw_spreader_values(s, &shape, values, NULL, error));
            for (int k = 0; k < s->size; k++) {
                const int fixed = pdw_space_face_node(space, f, k) - space->free_count;
                if (fixed < 0)
                    continue;
                double *mean = &shapes[(size_t)fixed * function->product_count + p];
                lengths[fixed] += s->weights[k];
                *mean += s->weights[k] / lengths[fixed] * (values[k] - *mean);
            }
        }
    }
    return PDW_OK;
}

/* A value holds on every rank of its node. Where two Dirichlet walls meet, the first face with data gives it:
 * `is_set` marks the fixed nodes. */
static pdw_status add_wall_values(pdw_spreader *s, int wall, pdw_signal signal, bool *is_set,
                                  pdw_error *error) {
    const pdw_space *space = s->space;
    const pdw_model *model = pdw_space_whole(space)->model;
    const size_t products = model->integrates ? signal.function.product_count : 0;
    double *shapes = NULL;
    if (products) {
        PDW_NEW(&s->survey->pool, shapes, products * (space->skeleton_count - space->free_count));
        PDW_TRY(project_shapes(s, wall, &signal.function, shapes, error));
    }
    if (!signal.function.varies_in_space)
        PDW_TRY(pdw_survey_add_signal(s->survey, signal, error));
    for (int f = 0; f < model->mesh->face_count; f++) {
        if (model->wall_of_face[f] != wall)
            continue;
        pdw_spreader_visit(s, model->mesh->faces[f].element, model->mesh->faces[f].side);
        for (int k = 0; k < s->size; k++) {
            const int node = pdw_space_face_node(space, f, k), fixed = node - space->free_count;
            if (node < 0 || is_set[fixed])
                continue;
            is_set[fixed] = true;
            const double *at = s->geometry.position[s->points[k]];
            signal.shapes = shapes ? shapes + fixed * products : NULL;
            bool is_zero = shapes;
            for (size_t p = 0; p < products; p++) {
                is_zero &= shapes[fixed * products + p] == 0;
                if (isnan(pdw_function_at(&signal.function.products[p].rest, at[0], at[1], 0)))
                    signal.shapes = NULL; /* it is defined only within its shape */
            }
            if (is_zero)
                continue;
            if (signal.function.varies_in_space)
                PDW_TRY(add_signal_at(s->survey, signal, f, k, at, error));
            PDW_TRY(add_load(s->survey, node, 1, error));
        }
    }
    return PDW_OK;
}

/* Collective: whether the loads from `first` on do nothing. */
static bool are_idle(const pdw_survey *survey, size_t first) {
    const pdw_space *space = survey->space;
    double largest[2] = {0}; /* of all, and of those that act */
    for (const pdw_entry *load = survey->loads.items + first; first < survey->loads.count; first++, load++) {
        largest[0] = fmax(largest[0], fabs(load->weight));
        if (pdw_survey_load_acts(survey, load))
            largest[1] = fmax(largest[1], fabs(load->weight));
    }
    pdw_ranks_reduce(space->ranks, PDW_RANKS_MAX, 2, largest);
    return largest[1] <= IDLE * largest[0];
}

static pdw_status add_walls(pdw_spreader *s, int shot, pdw_error *error) {
    pdw_survey *survey = s->survey;
    const pdw_space *space = s->space;
    const pdw_model *model = pdw_space_whole(space)->model;
    PDW_SCRATCH(scratch);
    bool *is_set;
    PDW_NEW(&scratch, is_set, space->skeleton_count - space->free_count);
    for (int wall = 0; wall < model->wall_count; wall++) {
        const pdw_wall_kind kind = model->walls[wall].kind;
        const pdw_function *data = &survey->shots[shot].wall_data[wall];
        pdw_signal signal = {.kind = kind == PDW_WALL_DIRICHLET ? PDW_SIGNAL_VALUE
                                     : kind == PDW_WALL_NEUMANN ? PDW_SIGNAL_INTEGRATED
                                                                : PDW_SIGNAL_FORCE,
                             .shot = shot,
                             .function = *data,
                             .origin.drive = survey->shots[shot].source_count + wall};
        if (pdw_function_is_zero(data))
            continue;
        const size_t first = survey->loads.count;
        if (kind == PDW_WALL_DIRICHLET)
            PDW_TRY(add_wall_values(s, wall, signal, is_set, error));
        for (; kind != PDW_WALL_DIRICHLET && signal.origin.product < product_count(space, data);
             signal.origin.product++) {
            const pdw_product product = product_of(space, data, signal.origin.product);
            PDW_TRY(add_wall_force(s, wall, &product, signal, error));
        }
        if (are_idle(survey, first))
            pdw_warn(s->warnings, "%s does nothing: it is zero all along the boundary '%s'",
                     data->origin ? data->origin : "a wall's value", model->walls[wall].group);
    }
    return PDW_OK;
}

pdw_status pdw_survey_add_sources(pdw_spreader *s, int shot, const pdw_footprint **next, pdw_error *error) {
    const pdw_shot *given = &s->survey->shots[shot];
    for (int k = 0; k < given->source_count; k++) {
        const pdw_source *source = &given->sources[k];
        const size_t first = s->survey->loads.count;
        pdw_signal signal = {.kind = PDW_SIGNAL_FORCE,
                             .shot = shot,
                             .function = source->wavelet,
                             .delay = source->element ? source->element->delay : 0,
                             .origin.drive = k};
        if (source->kind == PDW_SOURCE_POINT)
            PDW_TRY(add_point_source(s->survey, (*next)++, signal, error));
        if (source->kind == PDW_SOURCE_SHAPED)
            PDW_TRY(
                add_spread_source(s, source, &(pdw_product){source->shape, source->wavelet}, signal, error));
        for (; source->kind == PDW_SOURCE_GENERAL &&
               signal.origin.product < product_count(s->space, &source->wavelet);
             signal.origin.product++) {
            const pdw_product product = product_of(s->space, &source->wavelet, signal.origin.product);
            PDW_TRY(add_spread_source(s, source, &product, signal, error));
        }
        if (are_idle(s->survey, first))
            pdw_warn(
                s->warnings,
                "%s: the source '%s' does nothing: it is zero throughout the domain, or lies on a wall that "
                "prescribes u, such as a soft one",
                source->place ? source->place : "survey", source->name ? source->name : "");
    }
    return given->wall_data ? add_walls(s, shot, error) : PDW_OK;
}
