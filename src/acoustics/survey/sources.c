/* Volume sources and wall data as signals and loads. What does not vary in space and time at once is one
 * signal. */
#include "acoustics/survey/build.h"

#include <math.h>

/* Loads below this share of a shape's peak are round-off, and leaving them out keeps a compact source cheap.
 */
static const double NEGLIGIBLE = 1e-18;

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

static pdw_status add_point_source(pdw_survey *survey, const pdw_location *where, pdw_signal signal,
                                   pdw_error *error) {
    const pdw_space *space = survey->space;
    const int element = pdw_space_own_element(space, where->element);
    if (element < 0)
        return PDW_OK;
    double weights[PDW_MAX_ELEMENT_NODES];
    pdw_reference_basis(&space->reference, where->reference, weights);
    PDW_TRY(pdw_survey_add_signal(survey, signal, error));
    return pdw_survey_add_element(survey, &survey->loads, survey->signal_count - 1, element, weights, 0,
                                  error);
}

static pdw_status add_spread_source(pdw_survey *survey, const pdw_function *given, pdw_signal signal,
                                    pdw_error *error) {
    const pdw_space *space = survey->space;
    const int size = space->reference.size;
    PDW_SCRATCH(scratch);
    double *shape, peak = 0;
    PDW_NEW(&scratch, shape, (size_t)space->mesh->physical_count * size);
    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    for (int element = 0; element < space->mesh->physical_count; element++) {
        pdw_geometry_visit(space, element, &geometry);
        for (int point = 0; point < size; point++) {
            double *value = &shape[(size_t)element * size + point];
            PDW_TRY(pdw_space_evaluate(space, given, geometry.position[point], value, error));
            peak = fmax(peak, fabs(*value));
        }
    }
    peak = pdw_ranks_max(space->ranks, peak);

    if (!signal.function.varies_in_space)
        PDW_TRY(pdw_survey_add_signal(survey, signal, error));
    for (int element = 0; element < space->mesh->physical_count; element++) {
        pdw_geometry_visit(space, element, &geometry);
        for (int point = 0; point < size; point++) {
            const double value = shape[(size_t)element * size + point];
            if (fabs(value) <= NEGLIGIBLE * peak)
                continue;
            if (signal.function.varies_in_space)
                PDW_TRY(add_signal_at(survey, signal, pdw_space_whole_element(space, element), point,
                                      geometry.position[point], error));
            PDW_TRY(add_load(survey, pdw_space_node(space, element, point), value * geometry.volume[point],
                             error));
        }
    }
    return PDW_OK;
}

/* For the whole mesh's face f. A force acts once, on the rank of its element; a value holds on every rank of
 * its node. Where two Dirichlet walls meet, the first face with data gives it: `is_set` marks the fixed
 * nodes. */
static pdw_status add_wall_data(pdw_survey *survey, int f, pdw_signal signal, bool *is_set,
                                pdw_geometry *geometry, pdw_error *error) {
    const pdw_space *space = survey->space;
    const pdw_reference *reference = &space->reference;
    const pdw_space *whole = pdw_space_whole(space);
    const pdw_face *face = &whole->mesh->faces[f];
    if (signal.kind != PDW_SIGNAL_VALUE && pdw_space_own_element(space, face->element) < 0)
        return PDW_OK;
    pdw_geometry_visit(whole, face->element, geometry);
    for (int k = 0; k < pdw_reference_side_size(reference); k++) {
        const int point = pdw_reference_side_point(reference, face->side, k),
                  node = pdw_space_face_node(space, f, k);
        if (node < 0)
            continue;
        double normal[2], weight = pdw_geometry_side(space, geometry, face->side, k, normal);
        if (signal.kind == PDW_SIGNAL_VALUE) {
            if (is_set[node - space->free_count])
                continue;
            is_set[node - space->free_count] = true;
            weight = 1;
        }
        if (signal.function.varies_in_space)
            PDW_TRY(add_signal_at(survey, signal, f, k, geometry->position[point], error));
        PDW_TRY(add_load(survey, node, weight, error));
    }
    return PDW_OK;
}

static pdw_status add_walls(pdw_survey *survey, int shot, pdw_error *error) {
    const pdw_space *space = survey->space;
    const pdw_model *model = pdw_space_whole(space)->model;
    PDW_SCRATCH(scratch);
    bool *is_set;
    PDW_NEW(&scratch, is_set, space->skeleton_count - space->free_count);
    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    for (int wall = 0; wall < model->wall_count; wall++) {
        const pdw_wall_kind kind = model->walls[wall].kind;
        const pdw_signal signal = {.kind = kind == PDW_WALL_DIRICHLET ? PDW_SIGNAL_VALUE
                                           : kind == PDW_WALL_NEUMANN ? PDW_SIGNAL_INTEGRATED
                                                                      : PDW_SIGNAL_FORCE,
                                   .shot = shot,
                                   .function = survey->shots[shot].wall_data[wall],
                                   .origin.drive = survey->shots[shot].source_count + wall};
        if (pdw_function_is_zero(&signal.function))
            continue;
        if (!signal.function.varies_in_space)
            PDW_TRY(pdw_survey_add_signal(survey, signal, error));
        for (int f = 0; f < model->mesh->face_count; f++)
            if (model->wall_of_face[f] == wall)
                PDW_TRY(add_wall_data(survey, f, signal, is_set, &geometry, error));
    }
    return PDW_OK;
}

pdw_status pdw_survey_add_sources(pdw_survey *survey, int shot, const pdw_location **next, pdw_error *error) {
    const pdw_shot *given = &survey->shots[shot];
    for (int k = 0; k < given->source_count; k++) {
        const pdw_source *source = &given->sources[k];
        const pdw_signal signal = {
            .kind = PDW_SIGNAL_FORCE, .shot = shot, .function = source->wavelet, .origin.drive = k};
        const pdw_function *shape =
            source->kind == PDW_SOURCE_GENERAL ? &(pdw_function){.constant = 1} : &source->shape;
        PDW_TRY(source->kind == PDW_SOURCE_POINT ? add_point_source(survey, (*next)++, signal, error)
                                                 : add_spread_source(survey, shape, signal, error));
    }
    return given->wall_data ? add_walls(survey, shot, error) : PDW_OK;
}
