#include "deck/keys/sections.h"
#include "deck/tables/columns.h"

#include <limits.h>

static pdw_status make_room(pdw_reader *reader, const pdw_node *node, int count, pdw_error *error) {
    pdw_deck *deck = reader->deck;
    if (deck->receiver_count + count > PDW_DECK_MAX_RECEIVERS)
        return PDW_REFUSE(node, "gives more than the limit of %d receivers", PDW_DECK_MAX_RECEIVERS);
    PDW_RESERVE(reader->pool, deck->receivers, deck->receiver_count + count);
    return PDW_OK;
}

/* Appends the receiver. Without a name of its own, it is numbered: within its item if that has a name. */
static pdw_status add(pdw_reader *reader, pdw_deck_receiver receiver, const char *item_name, int position,
                      pdw_error *error) {
    pdw_deck *deck = reader->deck;
    if (!receiver.name)
        PDW_KEEP(reader, receiver.name, "%s_%d", item_name ? item_name : "receiver",
                 item_name ? position : deck->receiver_count);
    deck->receivers[deck->receiver_count++] = receiver;
    return PDW_OK;
}

static pdw_status read_line(pdw_reader *reader, const pdw_node *map, pdw_deck_receiver model,
                            const char *name, pdw_error *error) {
    PDW_TRY(pdw_check_keys(map, "name from! to! count! velocity", error));
    pdw_line line;
    PDW_TRY(pdw_read_line(reader, map, PDW_DECK_MAX_RECEIVERS, &line, error));
    PDW_TRY(make_room(reader, map, line.count, error));
    for (int i = 0; i < line.count; i++) {
        pdw_line_point(&line, i, model.at);
        PDW_TRY(add(reader, model, name, i, error));
    }
    return PDW_OK;
}

static pdw_status read_file(pdw_reader *reader, const pdw_node *node, pdw_deck_receiver model,
                            const char *name, pdw_error *error) {
    PDW_SCRATCH(scratch);
    const char *path;
    pdw_table table;
    pdw_named_points list;
    PDW_TRY(pdw_read_path(reader, node, &path, error));
    PDW_TRY(pdw_table_read(&scratch, path, &table, error));
    PDW_TRY(pdw_table_points(&scratch, &table, reader->warnings, &list, error));
    PDW_TRY(pdw_imply_dimension(reader, node, list.dimension, error));
    PDW_TRY(make_room(reader, node, list.count, error));
    for (int i = 0; i < list.count; i++) {
        const pdw_named_point *point = &list.points[i];
        pdw_deck_receiver receiver = {.at = {point->at[0], point->at[1]}, .velocity = model.velocity};
        PDW_KEEP(reader, receiver.place, "%s:%d", path, point->line);
        if (point->name)
            PDW_KEEP(reader, receiver.name, "%s%s%s", name ? name : "", name ? "_" : "", point->name);
        if (point->name && pdw_check_name(receiver.name, error) != PDW_OK) {
            pdw_error_prefix(error, "%s: ", receiver.place);
            return PDW_BAD_INPUT;
        }
        PDW_TRY(add(reader, receiver, name, i, error));
    }
    return PDW_OK;
}

static pdw_status read_item(pdw_reader *reader, const pdw_node *map, pdw_error *error) {
    if (reader->deck->system) {
        PDW_TRY(pdw_check_keys(map, "name index!", error));
    } else {
        PDW_TRY(pdw_check_keys(map, "name at from to count file velocity", error));
        PDW_TRY(pdw_check_one_of(map, "at from file", true, error));
    }
    pdw_deck_receiver model = {0};
    const char *name = NULL;
    PDW_KEEP_PLACE(reader, model.place, map);
    PDW_TRY(pdw_read_name(reader, pdw_node_get(map, "name"), &name, error));
    PDW_TRY(pdw_read_flag(pdw_node_get(map, "velocity"), &model.velocity, error));
    if (pdw_node_get(map, "from"))
        return read_line(reader, map, model, name, error);
    PDW_TRY(pdw_check_absent(map, "to count", "without 'from'", error));
    if (pdw_node_get(map, "file"))
        return read_file(reader, pdw_node_get(map, "file"), model, name, error);
    model.name = name;
    PDW_TRY(pdw_read_point(reader, pdw_node_get(map, "at"), model.at, error));
    PDW_TRY(pdw_read_whole(reader, pdw_node_get(map, "index"), 1, INT_MAX, &model.index, error));
    PDW_TRY(make_room(reader, map, 1, error));
    return add(reader, model, NULL, 0, error);
}

static pdw_status check_columns(pdw_reader *reader, pdw_error *error) {
    const pdw_deck *deck = reader->deck;
    pdw_placed_name *columns;
    PDW_NEW(reader->scratch, columns, 1 + 3 * deck->receiver_count);
    int count = 0;
    columns[count++] = (pdw_placed_name){.name = "t", .place = "the times"};
    for (int i = 0; i < deck->receiver_count; i++) {
        const pdw_deck_receiver *receiver = &deck->receivers[i];
        columns[count++] = (pdw_placed_name){.name = receiver->name, .place = receiver->place};
        for (int axis = 0; receiver->velocity && axis < 2; axis++) {
            const char *name = pdw_pool_format(reader->scratch, "%s_v%c", receiver->name, "xy"[axis]);
            if (!name)
                return PDW_NO_MEMORY();
            columns[count++] = (pdw_placed_name){.name = name, .place = receiver->place};
        }
    }
    return pdw_check_unique(count, columns, "columns of the traces", error);
}

pdw_status pdw_read_receivers(pdw_reader *reader, const pdw_node *root, pdw_error *error) {
    pdw_items list;
    PDW_TRY(pdw_read_items(pdw_node_get(root, "receivers"), PDW_DECK_MAX_RECEIVERS, &list, error));
    for (int i = 0; i < list.count; i++)
        PDW_TRY(read_item(reader, &list.items[i], error));
    if ((long)reader->deck->shot_count * reader->deck->receiver_count > PDW_DECK_MAX_TRACES)
        return PDW_REFUSE(pdw_node_get(root, "receivers"),
                          "the receivers times the shots pass the limit of %d; run fewer shots at a time",
                          PDW_DECK_MAX_TRACES);
    return check_columns(reader, error);
}
