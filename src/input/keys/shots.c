#include "input/keys/sections.h"

#include <string.h>

/* Appends a copy of `model`, named "shot_" and its index. */
static pdw_status add_shot(pdw_reader *reader, const pdw_node *node, const pdw_shot *model, pdw_shot **shot,
                           pdw_error *error) {
    pdw_problem *problem = reader->problem;
    if (problem->shot_count == PDW_DECK_MAX_SHOTS)
        return PDW_REFUSE(node, "gives more than the limit of %d shots", PDW_DECK_MAX_SHOTS);
    if ((problem->shot_count + 1L) * (model->source_count + problem->wall_count) > PDW_DECK_MAX_SOURCES)
        return PDW_REFUSE(node,
                          "the shots times the sources and boundaries that they share pass the limit of %d",
                          PDW_DECK_MAX_SOURCES);
    PDW_RESERVE(reader->pool, problem->shots, problem->shot_count + 1);
    *shot = &problem->shots[problem->shot_count];
    **shot = *model;
    PDW_KEEP(reader, (*shot)->name, "shot_%d", problem->shot_count++);
    PDW_KEEP_PLACE(reader, (*shot)->place, node);
    return PDW_OK;
}

static pdw_status add_point_source(pdw_reader *reader, pdw_shot *shot, const double at[2],
                                   const pdw_function *wavelet, pdw_error *error) {
    pdw_source *source;
    PDW_TRY(pdw_add_sources(reader, shot, 1, &source, error));
    *source = (pdw_source){.kind = PDW_SOURCE_POINT,
                           .at = {at[0], at[1]},
                           .wavelet = *wavelet,
                           .name = shot->name,
                           .place = shot->place};
    return PDW_OK;
}

static pdw_status read_shot_line(pdw_reader *reader, const pdw_node *map, const pdw_shot *common,
                                 pdw_error *error) {
    PDW_TRY(pdw_check_keys(map, "from! to! count! wavelet! name", error));
    pdw_line line;
    pdw_function wavelet;
    const char *name = NULL;
    PDW_TRY(pdw_read_line(reader, map, PDW_DECK_MAX_SHOTS, &line, error));
    PDW_TRY(pdw_read_wavelet(reader, pdw_node_get(map, "wavelet"), &wavelet, error));
    PDW_TRY(pdw_read_name(reader, pdw_node_get(map, "name"), &name, error));
    for (int i = 0; i < line.count; i++) {
        pdw_shot *shot;
        PDW_TRY(add_shot(reader, map, common, &shot, error));
        if (name)
            PDW_KEEP(reader, shot->name, "%s_%d", name, i);
        double at[2];
        pdw_line_point(&line, i, at);
        PDW_TRY(add_point_source(reader, shot, at, &wavelet, error));
    }
    return PDW_OK;
}

/* `left: {value: g}`, or `left: g`. */
static pdw_status read_boundary_value(pdw_reader *reader, const pdw_node *item, pdw_function *values,
                                      pdw_error *error) {
    const pdw_problem *problem = reader->problem;
    int index = 0;
    while (index < problem->wall_count && strcmp(problem->walls[index].group, item->key) != 0)
        index++;
    if (index == problem->wall_count || problem->walls[index].kind == PDW_WALL_PERIODIC)
        return PDW_REFUSE(item,
                          "a shot can only give a value to a boundary that the deck's 'boundaries' lists, "
                          "and that is not periodic");
    if (item->kind != PDW_NODE_MAP)
        return pdw_read_boundary_value(reader, item, &values[index], error);
    PDW_TRY(pdw_check_absent(item, "type impedance with",
                             "in a shot: all shots share it, and differ in 'value'", error));
    PDW_TRY(pdw_check_keys(item, "value!", error));
    return pdw_read_boundary_value(reader, pdw_node_get(item, "value"), &values[index], error);
}

static pdw_status read_boundary_values(pdw_reader *reader, const pdw_node *map, pdw_shot *shot,
                                       pdw_error *error) {
    if (!map)
        return PDW_OK;
    PDW_TRY(pdw_check_entries(map, error));
    pdw_function *values;
    PDW_NEW(reader->pool, values, reader->problem->wall_count + 1);
    for (int i = 0; i < reader->problem->wall_count; i++)
        values[i] = shot->wall_data[i];
    shot->wall_data = values;
    for (int i = 0; i < map->count; i++)
        PDW_TRY(read_boundary_value(reader, &map->items[i], values, error));
    return PDW_OK;
}

static pdw_status read_shot(pdw_reader *reader, const pdw_node *map, const pdw_shot *common,
                            pdw_error *error) {
    PDW_TRY(pdw_check_keys(map, "name at wavelet sources boundaries incident initial exact from to count",
                           error));
    if (pdw_node_get(map, "from") || pdw_node_get(map, "to") || pdw_node_get(map, "count"))
        return read_shot_line(reader, map, common, error);
    pdw_shot *shot;
    PDW_TRY(add_shot(reader, map, common, &shot, error));
    PDW_TRY(pdw_read_name(reader, pdw_node_get(map, "name"), &shot->name, error));
    PDW_TRY(pdw_read_drives(reader, map, shot, error));
    PDW_TRY(read_boundary_values(reader, pdw_node_get(map, "boundaries"), shot, error));

    const pdw_node *point = pdw_node_get(map, "at"), *signal = pdw_node_get(map, "wavelet");
    if (!point && !signal)
        return PDW_OK;
    if (!point || !signal)
        return PDW_REFUSE(map, "'%s' is missing", point ? "wavelet" : "at");
    double at[2] = {0};
    pdw_function wavelet;
    PDW_TRY(pdw_read_point(reader, point, at, error));
    PDW_TRY(pdw_read_wavelet(reader, signal, &wavelet, error));
    return add_point_source(reader, shot, at, &wavelet, error);
}

/* The names become those of files, and some file systems ignore case and accents. */
static pdw_status check_names(pdw_reader *reader, pdw_error *error) {
    const pdw_problem *problem = reader->problem;
    pdw_placed_name *names;
    char(*folded)[PDW_DECK_MAX_NAME + 16];
    PDW_NEW(reader->scratch, names, problem->shot_count);
    PDW_NEW(reader->scratch, folded, problem->shot_count);
    for (int i = 0; i < problem->shot_count; i++) {
        pdw_name_fold(problem->shots[i].name, folded[i], sizeof *folded);
        names[i] = (pdw_placed_name){.name = folded[i], .place = problem->shots[i].place};
    }
    return pdw_check_unique(problem->shot_count, names, "shots, letter case and accents aside,", error);
}

pdw_status pdw_read_shots(pdw_reader *reader, const pdw_node *root, const pdw_shot *common,
                          pdw_error *error) {
    const pdw_node *node = pdw_node_get(root, "shots");
    pdw_shot *only;
    if (!node)
        return add_shot(reader, root, common, &only, error);
    reader->problem->has_shots = true;
    pdw_items list;
    PDW_TRY(pdw_read_items(node, PDW_DECK_MAX_SHOTS, &list, error));
    if (list.count == 0)
        return PDW_REFUSE(node, "is empty; give a shot, or remove the key");
    for (int i = 0; i < list.count; i++)
        PDW_TRY(read_shot(reader, &list.items[i], common, error));
    return check_names(reader, error);
}
