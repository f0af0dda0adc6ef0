#include "base/lobatto.h"
#include "input/keys/sections.h"

static pdw_status read_cells(pdw_reader *reader, const pdw_node *node, pdw_mesh_request *mesh,
                             pdw_error *error) {
    if (!node)
        return PDW_OK;
    const int dimension = reader->problem->dimension;
    pdw_items list;
    if (pdw_read_items(node, dimension, &list, NULL) != PDW_OK || list.count == 0)
        return PDW_REFUSE(node, "expected one number%s", dimension == 2 ? ", or [along x, along y]" : "");
    for (int axis = 0; axis < dimension; axis++)
        PDW_TRY(pdw_read_whole(reader, &list.items[axis % list.count], 1, PDW_DECK_MAX_CELLS,
                               &mesh->cells[axis], error));
    if ((double)mesh->cells[0] * mesh->cells[1] > PDW_DECK_MAX_CELLS)
        return PDW_REFUSE(node, "gives more than the limit of %d cells", PDW_DECK_MAX_CELLS);
    return PDW_OK;
}

static pdw_status read_extent(pdw_reader *reader, const pdw_node *map, int dimension, pdw_mesh_request *mesh,
                              pdw_error *error) {
    mesh->kind = dimension == 1 ? PDW_MESH_INTERVAL : PDW_MESH_BOX;
    PDW_TRY(pdw_check_keys(map, "from! to! cells", error));
    PDW_TRY(pdw_imply_dimension(reader, map, dimension, error));
    PDW_TRY(pdw_read_point(reader, pdw_node_get(map, "from"), mesh->from, error));
    PDW_TRY(pdw_read_point(reader, pdw_node_get(map, "to"), mesh->to, error));
    for (int axis = 0; axis < dimension; axis++)
        if (mesh->from[axis] >= mesh->to[axis])
            return PDW_REFUSE(map, "'to' must lie beyond 'from', but %c runs from %s to %s", "xy"[axis],
                              pdw_number_format(mesh->from[axis]).text,
                              pdw_number_format(mesh->to[axis]).text);
    return read_cells(reader, pdw_node_get(map, "cells"), mesh, error);
}

static pdw_status read_axis(pdw_reader *reader, const pdw_node *node, const pdw_node *extent,
                            pdw_mesh_request *mesh, pdw_error *error) {
    PDW_TRY(pdw_read_flag(node, &mesh->axisymmetric, error));
    if (!mesh->axisymmetric)
        return PDW_OK;
    if (mesh->kind == PDW_MESH_INTERVAL)
        return PDW_REFUSE(node, "needs a 2D mesh, whose x is the radius and whose y runs along the axis");
    if (mesh->from[0] < 0)
        return PDW_REFUSE(extent, "with 'axisymmetric' x is the radius, so it cannot start below 0");
    return pdw_imply_dimension(reader, node, 2, error);
}

/* Adds the refinement, unless it has 0 levels. */
static pdw_status read_refinement(pdw_reader *reader, const pdw_node *node, pdw_mesh_request *mesh,
                                  pdw_error *error) {
    pdw_refinement item = {0};
    PDW_KEEP_PLACE(reader, item.place, node);
    if (node->kind == PDW_NODE_SCALAR && !pdw_node_is(node, "corners"))
        return PDW_REFUSE(node, "expected 'corners', or {at: [x, y], levels: n, ratio: r}");
    if (node->kind != PDW_NODE_SCALAR)
        PDW_TRY(pdw_check_keys(node, "at! levels ratio", error));
    const pdw_node *at = pdw_node_get(node, "at"), *ratio = pdw_node_get(node, "ratio");
    const pdw_node *levels = pdw_node_get(node, "levels");
    item.corners = !at || pdw_node_is(at, "corners");
    if (!item.corners)
        PDW_TRY(pdw_read_point(reader, at, item.at, error));
    PDW_TRY(pdw_read_whole(reader, levels, 0, PDW_DECK_MAX_LEVELS, &item.levels, error));
    PDW_TRY(pdw_read_number(reader, ratio, &item.ratio, error));
    if (ratio && item.ratio <= 1)
        return PDW_REFUSE(ratio, "must be above 1: each level makes the elements this many times smaller");
    if (item.levels || !levels)
        mesh->refinements[mesh->refinement_count++] = item;
    return PDW_OK;
}

static pdw_status read_sides(pdw_reader *reader, const pdw_node *node, pdw_pml_request *pml,
                             pdw_error *error) {
    pdw_items list;
    PDW_TRY(pdw_read_items(node, 4, &list, error));
    if (!node || (list.count == 1 && pdw_node_is(list.items, "all")))
        return PDW_OK;
    if (list.count == 0)
        return PDW_REFUSE(node, "is empty; for no layers, write 'pml: false'");
    static const char *const names[] = {"left", "right", "bottom", "top"};
    PDW_NEW(reader->pool, pml->sides, 4);
    bool chosen[4] = {0};
    for (int i = 0; i < list.count; i++) {
        int side;
        PDW_TRY(pdw_read_choice(&list.items[i], "left right bottom top", &side, error));
        if (chosen[side])
            return PDW_REFUSE(node, "'%s' is repeated", names[side]);
        if (side == PDW_LEFT && reader->problem->mesh.axisymmetric)
            return PDW_REFUSE(node, "with mesh.axisymmetric, 'left' looks toward the axis and takes no PML");
        if (side >= 2)
            PDW_TRY(pdw_imply_dimension(reader, &list.items[i], 2, error));
        chosen[side] = true;
    }
    for (int side = 0; side < 4; side++)
        if (chosen[side])
            pml->sides[pml->side_count++] = names[side];
    return PDW_OK;
}

static pdw_status read_pml(pdw_reader *reader, const pdw_node *root, pdw_error *error) {
    pdw_pml_request *pml = &reader->problem->pml;
    const int index = pdw_node_find(root, "pml");
    if (index < 0)
        return PDW_OK;
    const pdw_node *node = &root->items[index];
    if (node->kind == PDW_NODE_NULL && *node->text)
        return PDW_OK;
    PDW_TRY(pdw_read_switch(node, "sides thickness layers strength", &pml->enabled, error));
    PDW_KEEP_PLACE(reader, pml->place, node);
    PDW_TRY(read_sides(reader, pdw_node_get(node, "sides"), pml, error));
    PDW_TRY(pdw_read_positive(reader, pdw_node_get(node, "thickness"), &pml->thickness, error));
    PDW_TRY(pdw_read_positive(reader, pdw_node_get(node, "strength"), &pml->strength, error));
    return pdw_read_whole(reader, pdw_node_get(node, "layers"), 1, PDW_DECK_MAX_LAYERS, &pml->layers, error);
}

static pdw_status load_file(const pdw_mesh_request *request, int degree, pdw_warnings *warnings,
                            pdw_mesh **mesh, pdw_error *error) {
    return pdw_mesh_read(request->file, &(pdw_mesh_read_options){degree, request->allows_commands}, warnings,
                         mesh, error);
}

pdw_status pdw_read_mesh(pdw_reader *reader, const pdw_node *root, pdw_error *error) {
    const pdw_node *map = pdw_node_get(root, "mesh");
    pdw_mesh_request *mesh = &reader->problem->mesh;
    PDW_TRY(pdw_check_keys(map, "file interval box shapes order refine axisymmetric", error));
    PDW_TRY(pdw_check_one_of(map, "file interval box", true, error));
    const pdw_node *file = pdw_node_get(map, "file"), *box = pdw_node_get(map, "box");
    const pdw_node *shape = file ? file : box ? box : pdw_node_get(map, "interval");
    PDW_KEEP_PLACE(reader, mesh->place, shape);
    PDW_TRY(file ? pdw_read_path(reader, file, &mesh->file, error)
                 : read_extent(reader, shape, box ? 2 : 1, mesh, error));

    PDW_TRY(read_axis(reader, pdw_node_get(map, "axisymmetric"), shape, mesh, error));
    mesh->load = load_file;
    mesh->allows_commands = reader->options->allow_geo_commands;
    mesh->order = 8;
    mesh->order_given = pdw_node_get(map, "order");
    PDW_TRY(pdw_read_whole(reader, pdw_node_get(map, "order"), 1, PDW_MAX_ORDER, &mesh->order, error));
    pdw_items list;
    PDW_TRY(pdw_read_items(pdw_node_get(map, "refine"), PDW_DECK_MAX_REFINEMENTS, &list, error));
    PDW_NEW(reader->pool, mesh->refinements, list.count);
    for (int i = 0; i < list.count; i++)
        PDW_TRY(read_refinement(reader, &list.items[i], mesh, error));
    return read_pml(reader, root, error);
}
