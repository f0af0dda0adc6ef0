#include "acoustics/axis.h"
#include "acoustics/survey/build.h"

#include <math.h>
#include <string.h>

pdw_status pdw_signal_at(const pdw_signal *signal, double t, double *value, pdw_error *error) {
    const pdw_function *function = &signal->function;
    *value = signal->shapes ? 0 : pdw_function_at(function, signal->x, signal->y, t - signal->delay);
    for (int k = 0; signal->shapes && k < function->product_count; k++)
        if (signal->shapes[k] != 0)
            *value += signal->shapes[k] *
                      pdw_function_at(&function->products[k].rest, signal->x, signal->y, t - signal->delay);
    if (!isfinite(*value))
        return PDW_RAISE(PDW_FAILED,
                         "%s is not finite at t = %.8g (sources are read a few steps past the end)",
                         signal->function.origin ? signal->function.origin : "a source", t - signal->delay);
    return PDW_OK;
}

pdw_status pdw_survey_add_entry(pdw_survey *survey, pdw_entries *entries, pdw_entry entry, pdw_error *error) {
    PDW_RESERVE(&survey->pool, entries->items, entries->count + 1);
    entries->items[entries->count++] = entry;
    return PDW_OK;
}

pdw_status pdw_survey_add_element(pdw_survey *survey, pdw_entries *entries, int row, int element,
                                  const double *weights, double negligible, pdw_error *error) {
    const pdw_space *space = survey->space;
    double folded[PDW_MAX_ELEMENT_NODES];
    memcpy(folded, weights, space->reference.size * sizeof *folded);
    pdw_axis_fold(space, element, folded);
    for (int point = 0; point < space->reference.size; point++)
        if (fabs(folded[point]) > negligible)
            PDW_TRY(pdw_survey_add_entry(
                survey, entries, (pdw_entry){row, pdw_space_node(space, element, point), folded[point]},
                error));
    return PDW_OK;
}

pdw_status pdw_survey_add_signal(pdw_survey *survey, pdw_signal signal, pdw_error *error) {
    PDW_RESERVE(&survey->pool, survey->signals, survey->signal_count + 1);
    survey->signals[survey->signal_count++] = signal;
    return PDW_OK;
}

static void drop_forces_on_fixed_nodes(pdw_survey *survey) {
    size_t kept = 0;
    for (size_t k = 0; k < survey->loads.count; k++)
        if (pdw_survey_load_acts(survey, &survey->loads.items[k]))
            survey->loads.items[kept++] = survey->loads.items[k];
    survey->loads.count = kept;
}

static const char *or_else(const char *text, const char *otherwise) {
    return text ? text : otherwise;
}

/* The point sources of all shots, then the probes, whose footprints start at *of_probes. */
static pdw_status locate(pdw_pool *pool, const pdw_survey *survey, pdw_warnings *warnings,
                         const pdw_footprint **of_sources, const pdw_footprint **of_probes,
                         pdw_error *error) {
    size_t most = survey->probe_count;
    for (int shot = 0; shot < survey->shot_count; shot++)
        most += survey->shots[shot].source_count;
    pdw_station *stations;
    pdw_footprint *prints;
    PDW_NEW(pool, stations, most);
    PDW_NEW(pool, prints, most);
    int count = 0;
    for (const pdw_shot *shot = survey->shots; shot < survey->shots + survey->shot_count; shot++)
        for (int k = 0; k < shot->source_count; k++) {
            const pdw_source *s = &shot->sources[k];
            if (s->kind == PDW_SOURCE_POINT)
                stations[count++] = (pdw_station){"source", or_else(s->name, ""), or_else(s->place, "survey"),
                                                  s->at,    &s->aperture,         s->element};
        }
    *of_sources = prints;
    *of_probes = prints + count;
    for (int k = 0; k < survey->probe_count; k++) {
        const pdw_receiver *r = survey->probes[k].receiver;
        stations[count++] =
            (pdw_station){"receiver", or_else(r->name, ""), or_else(r->place, "survey"), r->at, &r->aperture};
    }
    return pdw_find_footprints(pool, pdw_space_whole(survey->space)->model, survey->space->reference.order,
                               count, stations, warnings, prints, error);
}

static pdw_status check_way_in(const pdw_model *model, const pdw_plane_wave *wave, pdw_error *error) {
    const char *place = wave->place ? wave->place : "survey";
    if (model->axisymmetric && wave->direction[0] != 0)
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "%s: with mesh.axisymmetric, the incident wave must travel along the axis: its direction "
            "is [0, 1] or [0, -1]",
            place);
    const bool has_layers = model->mesh->element_count > model->mesh->physical_count;
    if (has_layers && !(model->layers.gap > 0))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: the incident wave cannot pass a pml that was made without the gap that lets "
                         "one in; give the problem itself an incident wave",
                         place);
    bool is_open = has_layers;
    for (int f = 0; f < model->mesh->face_count; f++)
        is_open |=
            model->wall_of_face[f] >= 0 && model->walls[model->wall_of_face[f]].kind == PDW_WALL_ABSORBING;
    if (!is_open)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: the incident wave has no way in; add a pml or an absorbing boundary", place);
    return PDW_OK;
}

pdw_status pdw_survey_create(const pdw_space *space, int shot_count, const pdw_shot *shots, int probe_count,
                             const pdw_probe *probes, pdw_warnings *warnings, pdw_survey **created,
                             pdw_error *error) {
    PDW_ASSERT(shot_count > 0 && probe_count >= 0);
    PDW_SCOPED(pdw_survey_destroy) pdw_survey *survey = NULL;
    PDW_NEW_OBJECT(survey);
    survey->space = space;
    survey->shot_count = shot_count;
    survey->probe_count = probe_count;
    survey->probes = probes;
    PDW_NEW(&survey->pool, survey->probe_offset, (size_t)shot_count * probe_count);
    PDW_NEW(&survey->pool, survey->energy_offset, shot_count);
    PDW_NEW(&survey->pool, survey->initial_v, shot_count);
    pdw_shot *copies;
    PDW_NEW(&survey->pool, copies, shot_count);
    survey->shots = memcpy(copies, shots, shot_count * sizeof *shots);
    for (int shot = 0; shot < shot_count; shot++)
        if (shots[shot].incident)
            PDW_TRY(check_way_in(pdw_space_whole(space)->model, shots[shot].incident, error));

    PDW_SCRATCH(scratch);
    const pdw_footprint *of_sources, *of_probes;
    PDW_TRY(locate(&scratch, survey, warnings, &of_sources, &of_probes, error));
    pdw_spreader *spreader;
    PDW_TRY(pdw_spreader_create(&scratch, space, &spreader, error));
    spreader->survey = survey;
    spreader->warnings = warnings;
    for (int shot = 0; shot < shot_count; shot++) {
        PDW_TRY(pdw_survey_add_sources(spreader, shot, &of_sources, error));
        PDW_TRY(pdw_survey_add_initial_velocity(spreader, shot, error));
        PDW_TRY(pdw_survey_add_plane_wave(survey, shot, &copies[shot].incident, warnings, error));
    }
    pdw_space_warn_of_detail(spreader->quadrature, warnings);
    PDW_TRY(pdw_survey_add_readings(survey, of_probes, error));
    drop_forces_on_fixed_nodes(survey);
    pdw_ranks_reduce(space->ranks, PDW_RANKS_SUM, (size_t)shot_count * probe_count, survey->probe_offset);
    PDW_TRY(pdw_ranks_agree(space->ranks, error));
    *created = PDW_TAKE(survey);
    return PDW_OK;
}

void pdw_survey_destroy(pdw_survey **survey) {
    if (*survey)
        pdw_pool_clear(&(*survey)->pool);
    *survey = NULL;
}
