#include "deck/keys/sections.h"

#include <string.h>

/* Appends a copy of `model`, named "shot_" and its index. */
static pdw_status add_shot(pdw_reader *reader, const pdw_node *node, const pdw_deck_shot *model,
                           pdw_deck_shot **shot, pdw_error *error) {
    pdw_deck *deck = reader->deck;
    if (deck->shot_count == PDW_DECK_MAX_SHOTS)
        return PDW_REFUSE(node, "gives more than the limit of %d shots", PDW_DECK_MAX_SHOTS);
    if ((deck->shot_count + 1L) * (model->source_count + deck->boundary_count) > PDW_DECK_MAX_SOURCES)
        return PDW_REFUSE(node,
                          "the shots times the sources and boundaries that they share pass the limit of %d",
                          PDW_DECK_MAX_SOURCES);
    PDW_RESERVE(reader->pool, deck->shots, deck->shot_count + 1);
    *shot = &deck->shots[deck->shot_count];
    **shot = *model;
    PDW_KEEP(reader, (*shot)->name, "shot_%d", deck->shot_count++);
    PDW_KEEP_PLACE(reader, (*shot)->place, node);
    return PDW_OK;
}

static pdw_status add_point_source(pdw_reader *reader, pdw_deck_shot *shot, const double at[2],
                                   const pdw_deck_wavelet *wavelet, pdw_error *error) {
    pdw_deck_source *source;
    PDW_TRY(pdw_add_sources(reader, shot, 1, &source, error));
    *source = (pdw_deck_source){.kind = PDW_DECK_SOURCE_POINT,
                                .at = {at[0], at[1]},
                                .wavelet = *wavelet,
                                .name = shot->name,
                                .place = shot->place};
    return PDW_OK;
}

static pdw_status read_shot_line(pdw_reader *reader, const pdw_node *map, const pdw_deck_shot *common,
                                 pdw_error *error) {
    PDW_TRY(pdw_check_keys(map, "from! to! count! wavelet! name", error));
    pdw_line line;
    pdw_deck_wavelet wavelet;
    const char *name = NULL;
    PDW_TRY(pdw_read_line(reader, map, PDW_DECK_MAX_SHOTS, &line, error));
    PDW_TRY(pdw_read_wavelet(reader, pdw_node_get(map, "wavelet"), &wavelet, error));
    PDW_TRY(pdw_read_name(reader, pdw_node_get(map, "name"), &name, error));
    for (int i = 0; i < line.count; i++) {
        pdw_deck_shot *shot;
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
    const pdw_deck *deck = reader->deck;
    int index = 0;
    while (index < deck->boundary_count && strcmp(deck->boundaries[index].group, item->key) != 0)
        index++;
    if (index == deck->boundary_count || deck->boundaries[index].type == PDW_DECK_PERIODIC)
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

static pdw_status read_boundary_values(pdw_reader *reader, const pdw_node *map, pdw_deck_shot *shot,
                                       pdw_error *error) {
    if (!map)
        return PDW_OK;
    PDW_TRY(pdw_check_entries(map, error));
    pdw_function *values;
    PDW_NEW(reader->pool, values, reader->deck->boundary_count);
    for (int i = 0; i < reader->deck->boundary_count; i++)
        values[i] = shot->boundary_values[i];
    shot->boundary_values = values;
    for (int i = 0; i < map->count; i++)
        PDW_TRY(read_boundary_value(reader, &map->items[i], values, error));
    return PDW_OK;
}

static pdw_status read_shot(pdw_reader *reader, const pdw_node *map, const pdw_deck_shot *common,
                            pdw_error *error) {
    PDW_TRY(pdw_check_keys(map, "name at wavelet sources boundaries incident initial exact from to count",
                           error));
    if (pdw_node_get(map, "from") || pdw_node_get(map, "to") || pdw_node_get(map, "count"))
        return read_shot_line(reader, map, common, error);
    pdw_deck_shot *shot;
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
    pdw_deck_wavelet wavelet;
    PDW_TRY(pdw_read_point(reader, point, at, error));
    PDW_TRY(pdw_read_wavelet(reader, signal, &wavelet, error));
    return add_point_source(reader, shot, at, &wavelet, error);
}

/* The names become those of files, and some file systems ignore case and accents. */
static pdw_status check_names(pdw_reader *reader, pdw_error *error) {
    const pdw_deck *deck = reader->deck;
    pdw_placed_name *names;
    char(*folded)[PDW_DECK_MAX_NAME + 16];
    PDW_NEW(reader->scratch, names, deck->shot_count);
    PDW_NEW(reader->scratch, folded, deck->shot_count);
    for (int i = 0; i < deck->shot_count; i++) {
        pdw_name_fold(deck->shots[i].name, folded[i], sizeof *folded);
        names[i] = (pdw_placed_name){.name = folded[i], .place = deck->shots[i].place};
    }
    return pdw_check_unique(deck->shot_count, names, "shots, letter case and accents aside,", error);
}

pdw_status pdw_read_shots(pdw_reader *reader, const pdw_node *root, const pdw_deck_shot *common,
                          pdw_error *error) {
    const pdw_node *node = pdw_node_get(root, "shots");
    pdw_deck_shot *only;
    if (!node)
        return add_shot(reader, root, common, &only, error);
    reader->deck->has_shots = true;
    pdw_items list;
    PDW_TRY(pdw_read_items(node, PDW_DECK_MAX_SHOTS, &list, error));
    if (list.count == 0)
        return PDW_REFUSE(node, "is empty; give a shot, or remove the key");
    for (int i = 0; i < list.count; i++)
        PDW_TRY(read_shot(reader, &list.items[i], common, error));
    return check_names(reader, error);
}
