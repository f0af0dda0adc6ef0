#include "input/keys/sections.h"
#include "input/tables/columns.h"

#include <limits.h>
#include <math.h>
#include <string.h>

static pdw_status reserve(pdw_reader *reader, const pdw_node *node, int count, pdw_error *error) {
    pdw_problem *problem = reader->problem;
    if (problem->receiver_count + count > PDW_DECK_MAX_RECEIVERS)
        return PDW_REFUSE(node, "gives more than the limit of %d receivers", PDW_DECK_MAX_RECEIVERS);
    PDW_RESERVE(reader->pool, problem->receivers, problem->receiver_count + count);
    return PDW_OK;
}

/* Appends the receiver. Without a name of its own, it is numbered: within its item if that has a name. */
static pdw_status add(pdw_reader *reader, pdw_receiver receiver, const char *item_name, int position,
                      pdw_error *error) {
    pdw_problem *problem = reader->problem;
    if (!receiver.name)
        PDW_KEEP(reader, receiver.name, "%s_%d", item_name ? item_name : "receiver",
                 item_name ? position : problem->receiver_count);
    problem->receivers[problem->receiver_count++] = receiver;
    return PDW_OK;
}

static pdw_status read_row(pdw_reader *reader, const pdw_node *map, pdw_receiver model, const char *name,
                           pdw_error *error) {
    pdw_row row;
    PDW_TRY(pdw_read_row(reader, map, PDW_DECK_MAX_RECEIVERS, &row, error));
    PDW_TRY(reserve(reader, map, row.count, error));
    model.name = row.line.count ? NULL : name;
    for (int i = 0; i < row.count; i++) {
        pdw_row_element(&row, i, model.at, &model.aperture);
        PDW_TRY(add(reader, model, name, i, error));
    }
    return PDW_OK;
}

static pdw_status read_file(pdw_reader *reader, const pdw_node *node, pdw_receiver model, const char *name,
                            pdw_error *error) {
    PDW_SCRATCH(scratch);
    const char *path;
    pdw_table table;
    pdw_named_points list;
    PDW_TRY(pdw_read_path(reader, node, &path, error));
    PDW_TRY(pdw_table_read(&scratch, path, &table, error));
    PDW_TRY(pdw_table_points(&scratch, &table, reader->warnings, &list, error));
    if (*table.guess.text && list.count > 0 && list.points[0].name)
        pdw_warn(reader->warnings, "%s", table.guess.text);
    PDW_TRY(pdw_imply_dimension(reader, node, list.dimension, error));
    PDW_TRY(reserve(reader, node, list.count, error));
    for (int i = 0; i < list.count; i++) {
        const pdw_named_point *point = &list.points[i];
        pdw_receiver receiver = {.at = {point->at[0], point->at[1]}, .velocity = model.velocity};
        PDW_KEEP(reader, receiver.place, "%s:%d", path, point->line);
        if (point->name)
            PDW_KEEP(reader, receiver.name, "%s%s%s", name ? name : "", name ? "_" : "", point->name);
        if (point->name && pdw_check_name(receiver.name, error) != PDW_OK) {
            pdw_error_prefix(error, "%s: ", receiver.place);
            if (*table.guess.text)
                pdw_error_prefix(error, "%s. ", table.guess.text);
            return PDW_BAD_INPUT;
        }
        PDW_TRY(add(reader, receiver, name, i, error));
    }
    return PDW_OK;
}

static pdw_status read_array(pdw_reader *reader, const pdw_node *map, pdw_receiver model, const char *name,
                             pdw_error *error) {
    const char *array_name;
    pdw_array array;
    PDW_TRY(pdw_read_array(reader, map, reader->scratch, &array_name, &array, error));
    const int dimension = reader->problem->dimension == 1 ? 1 : 2,
              count = array.count[0] * array.count[1] / dimension;
    if (dimension == 1 ? array.count[1] != 1 : array.count[0] != 2)
        return PDW_REFUSE(map, "'%s' must have a row of %s for each receiver", array_name,
                          dimension == 1 ? "one x" : "x and y");
    PDW_TRY(pdw_imply_dimension(reader, map, dimension, error));
    PDW_TRY(reserve(reader, map, count, error));
    for (int i = 0; i < count; i++) {
        memcpy(model.at, array.values + i * dimension, dimension * sizeof *model.at);
        if (!(fabs(model.at[0]) + fabs(model.at[1]) < 1e100))
            return PDW_REFUSE(map, "row %d of '%s' is not finite", i, array_name);
        PDW_TRY(add(reader, model, name, i, error));
    }
    return PDW_OK;
}

static pdw_status read_item(pdw_reader *reader, const pdw_node *map, pdw_error *error) {
    if (reader->problem->system) {
        PDW_TRY(pdw_check_keys(map, "name index!", error));
    } else {
        PDW_TRY(pdw_check_keys(
            map, "name at from to centre center radius angles count width file array velocity", error));
        PDW_TRY(pdw_check_one_of(map, "at from centre center file array", true, error));
    }
    pdw_receiver model = {0};
    const char *name = NULL;
    PDW_KEEP_PLACE(reader, model.place, map);
    PDW_TRY(pdw_read_name(reader, pdw_node_get(map, "name"), &name, error));
    PDW_TRY(pdw_read_flag(pdw_node_get(map, "velocity"), &model.velocity, error));
    if (pdw_is_row(map))
        return read_row(reader, map, model, name, error);
    PDW_TRY(pdw_check_absent(map, "to count radius angles width", "without 'from' or 'centre'", error));
    if (pdw_node_get(map, "file"))
        return read_file(reader, pdw_node_get(map, "file"), model, name, error);
    if (pdw_node_get(map, "array"))
        return read_array(reader, map, model, name, error);
    model.name = name;
    PDW_TRY(pdw_read_point(reader, pdw_node_get(map, "at"), model.at, error));
    PDW_TRY(pdw_read_whole(reader, pdw_node_get(map, "index"), 1, INT_MAX, &model.index, error));
    PDW_TRY(reserve(reader, map, 1, error));
    return add(reader, model, NULL, 0, error);
}

/* NAME_vy is kept free in 1D too. */
static pdw_status make_probes(pdw_reader *reader, pdw_error *error) {
    static const char *const suffixes[] = {
        [PDW_PROBE_U] = "", [PDW_PROBE_VX] = "_vx", [PDW_PROBE_VY] = "_vy"};
    pdw_problem *problem = reader->problem;
    pdw_placed_name *columns;
    PDW_NEW(reader->scratch, columns, 1 + 3 * problem->receiver_count);
    PDW_NEW(reader->pool, problem->probes, 3 * problem->receiver_count);
    int count = 0;
    columns[count++] = (pdw_placed_name){.name = "t", .place = "the times"};
    for (const pdw_receiver *receiver = problem->receivers;
         receiver && receiver < problem->receivers + problem->receiver_count; receiver++)
        for (int kind = PDW_PROBE_U; kind <= (receiver->velocity ? PDW_PROBE_VY : PDW_PROBE_U); kind++) {
            const char *name;
            PDW_KEEP(reader, name, "%s%s", receiver->name, suffixes[kind]);
            columns[count++] = (pdw_placed_name){.name = name, .place = receiver->place};
            if (kind <= problem->dimension)
                problem->probes[problem->probe_count++] = (pdw_probe){receiver, (pdw_probe_kind)kind, name};
        }
    return pdw_check_unique(count, columns, "columns of the traces", error);
}

pdw_status pdw_read_receivers(pdw_reader *reader, const pdw_node *root, pdw_error *error) {
    pdw_items list;
    PDW_TRY(pdw_read_items(pdw_node_get(root, "receivers"), PDW_DECK_MAX_RECEIVERS, &list, error));
    for (int i = 0; i < list.count; i++)
        PDW_TRY(read_item(reader, &list.items[i], error));
    if ((long)reader->problem->shot_count * reader->problem->receiver_count > PDW_DECK_MAX_TRACES)
        return PDW_REFUSE(pdw_node_get(root, "receivers"),
                          "the receivers times the shots pass the limit of %d; run fewer shots at a time",
                          PDW_DECK_MAX_TRACES);
    return make_probes(reader, error);
}
