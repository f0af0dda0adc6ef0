/* Places sources, plane waves and receivers on the mesh. */
#include "run/problem/parts.h"

#include <string.h>

/* A source or a receiver. */
typedef struct {
    const char *kind, *name, *place;
    const double *at;
} spot;

static pdw_status check_location(const pdw_mesh *mesh, const spot *s, const pdw_location *where,
                                 pdw_warnings *warnings, pdw_error *error) {
    if (where->element >= mesh->physical_count)
        pdw_warn(warnings, "%s: the %s '%s' lies inside the PML, where the field is not physical", s->place,
                 s->kind, s->name);
    if (where->element >= 0)
        return PDW_OK;
    if (mesh->dimension == 1)
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "%s: the %s '%s' at x = %.10g is outside the mesh, whose bounding box is [%.10g, %.10g]",
            s->place, s->kind, s->name, s->at[0], mesh->low[0], mesh->high[0]);
    return PDW_RAISE(PDW_BAD_INPUT,
                     "%s: the %s '%s' at (%.10g, %.10g) is outside the mesh, whose bounding box is [%.10g, "
                     "%.10g] x [%.10g, %.10g]",
                     s->place, s->kind, s->name, s->at[0], s->at[1], mesh->low[0], mesh->high[0],
                     mesh->low[1], mesh->high[1]);
}

static pdw_status locate(pdw_pool *pool, const pdw_mesh *mesh, int count, const spot *spots,
                         pdw_warnings *warnings, pdw_location **locations, pdw_error *error) {
    double *points;
    PDW_NEW(pool, points, 2 * (size_t)count);
    PDW_NEW(pool, *locations, count);
    for (int k = 0; k < count; k++)
        memcpy(points + 2 * (size_t)k, spots[k].at, 2 * sizeof *points);
    if (count)
        PDW_TRY(pdw_mesh_locate(mesh, count, points, *locations, error));
    for (int k = 0; k < count; k++)
        PDW_TRY(check_location(mesh, &spots[k], &(*locations)[k], warnings, error));
    return PDW_OK;
}

/* The point sources of all shots, in order. */
static pdw_status locate_sources(pdw_pool *pool, const pdw_problem *problem, pdw_warnings *warnings,
                                 pdw_location **locations, pdw_error *error) {
    const pdw_deck *deck = problem->deck;
    spot *spots = NULL;
    int count = 0;
    for (const pdw_deck_shot *shot = deck->shots; shot < deck->shots + deck->shot_count; shot++)
        for (const pdw_deck_source *source = shot->sources; source < shot->sources + shot->source_count;
             source++) {
            PDW_RESERVE(pool, spots, count + 1);
            if (source->kind == PDW_DECK_SOURCE_POINT)
                spots[count++] = (spot){"source", source->name, source->place, source->at};
        }
    return locate(pool, problem->mesh, count, spots, warnings, locations, error);
}

pdw_plane_wave pdw_bind_plane_wave(const pdw_deck_incident *incident, const pdw_mesh *mesh) {
    pdw_plane_wave wave = {
        {incident->direction[0], incident->direction[1]}, {0, 0}, incident->wavelet.function};
    const double first = incident->origin_given ? 0 : pdw_plane_wave_first_path(&wave, mesh);
    for (int d = 0; d < 2; d++)
        wave.origin[d] = incident->origin_given ? incident->origin[d] : first * wave.direction[d];
    return wave;
}

static bool is_open(const pdw_model *model) {
    for (int f = 0; f < model->mesh->face_count; f++)
        if (model->wall_of_face[f] >= 0 && model->walls[model->wall_of_face[f]].kind == PDW_WALL_ABSORBING)
            return true;
    return model->mesh->element_count > model->mesh->physical_count;
}

/* Takes the locations of its point sources from *next. */
static pdw_status bind_shot(pdw_problem *problem, const pdw_deck_shot *given, pdw_location **next,
                            pdw_shot *shot, pdw_error *error) {
    pdw_source *sources;
    pdw_function *wall_data;
    PDW_NEW(&problem->pool, sources, given->source_count);
    PDW_NEW(&problem->pool, wall_data, problem->model.wall_count);
    for (int k = 0; k < given->source_count; k++) {
        const pdw_deck_source *source = &given->sources[k];
        const bool is_general = source->kind == PDW_DECK_SOURCE_GENERAL;
        sources[k] = (pdw_source){
            .where = source->kind == PDW_DECK_SOURCE_POINT ? *(*next)++ : (pdw_location){.element = -1},
            .shape = is_general ? (pdw_function){.constant = 1} : source->shape,
            .wavelet = is_general ? source->value : source->wavelet.function};
    }
    for (int k = 0; k < problem->deck->boundary_count; k++)
        wall_data[k] = given->boundary_values[k];
    *shot = (pdw_shot){given->source_count, sources,
                       wall_data,           NULL,
                       given->initial_u,    {given->initial_v[0], given->initial_v[1]}};
    if (!given->incident)
        return PDW_OK;
    if (!is_open(&problem->model))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "%s: the incident wave has no way in; add a pml or an absorbing boundary",
                         given->incident->place);
    pdw_plane_wave *wave;
    PDW_NEW(&problem->pool, wave, 1);
    *wave = pdw_bind_plane_wave(given->incident, problem->mesh);
    shot->incident = wave;
    return PDW_OK;
}

pdw_status pdw_bind_shots(pdw_problem *problem, pdw_warnings *warnings, pdw_error *error) {
    const pdw_deck *deck = problem->deck;
    PDW_SCRATCH(scratch);
    pdw_location *next;
    pdw_shot *shots;
    PDW_TRY(locate_sources(&scratch, problem, warnings, &next, error));
    PDW_NEW(&problem->pool, shots, deck->shot_count);
    for (int k = 0; k < deck->shot_count; k++)
        PDW_TRY(bind_shot(problem, &deck->shots[k], &next, &shots[k], error));
    problem->model.shots = shots;
    problem->model.shot_count = deck->shot_count;
    return PDW_OK;
}

pdw_status pdw_bind_receivers(pdw_problem *problem, pdw_warnings *warnings, pdw_error *error) {
    static const char *const suffixes[] = {
        [PDW_PROBE_U] = "", [PDW_PROBE_VX] = "_vx", [PDW_PROBE_VY] = "_vy"};
    const pdw_deck *deck = problem->deck;
    PDW_SCRATCH(scratch);
    spot *spots;
    pdw_location *locations;
    PDW_NEW(&scratch, spots, deck->receiver_count);
    for (int k = 0; k < deck->receiver_count; k++)
        spots[k] =
            (spot){"receiver", deck->receivers[k].name, deck->receivers[k].place, deck->receivers[k].at};
    PDW_TRY(locate(&scratch, problem->mesh, deck->receiver_count, spots, warnings, &locations, error));

    const size_t most = 3 * (size_t)deck->receiver_count;
    pdw_probe *probes;
    PDW_NEW(&problem->pool, probes, most);
    PDW_NEW(&problem->pool, problem->column_names, most);
    PDW_NEW(&problem->pool, problem->column_receivers, most);
    for (int k = 0; k < deck->receiver_count; k++)
        for (int kind = PDW_PROBE_U;
             kind <= PDW_PROBE_VY && kind <= deck->receivers[k].velocity * problem->mesh->dimension; kind++) {
            const int column = problem->column_count++;
            probes[column] = (pdw_probe){locations[k], (pdw_probe_kind)kind};
            problem->column_receivers[column] = k;
            problem->column_names[column] =
                pdw_pool_format(&problem->pool, "%s%s", deck->receivers[k].name, suffixes[kind]);
            if (!problem->column_names[column])
                return PDW_NO_MEMORY();
        }
    problem->model.probes = probes;
    problem->model.probe_count = problem->column_count;
    return PDW_OK;
}
