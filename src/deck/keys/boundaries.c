#include "deck/keys/sections.h"

#include <string.h>

/* In the order of pdw_deck_boundary_type, and then the aliases. */
static const char type_names[] = "dirichlet neumann flux absorbing impedance periodic rigid soft";
enum { RIGID = PDW_DECK_PERIODIC + 1, SOFT };

static const char *opposite_side(const char *group) {
    static const char *const sides[] = {"left", "right", "bottom", "top"};
    for (int i = 0; i < 4; i++)
        if (!strcmp(group, sides[i]))
            return sides[i ^ 1];
    return NULL;
}

static pdw_status read_partner(pdw_reader *reader, const pdw_node *node, pdw_deck_boundary *boundary,
                               pdw_error *error) {
    boundary->with = opposite_side(boundary->group);
    PDW_TRY(pdw_read_text(reader, pdw_node_get(node, "with"), &boundary->with, error));
    if (!strcmp(boundary->group, "default") || (boundary->with && !strcmp(boundary->with, "default")))
        return PDW_REFUSE(node, "'default' cannot be periodic; name one side of each pair");
    if (!boundary->with || !strcmp(boundary->with, boundary->group))
        return PDW_REFUSE(node, "needs 'with', the name of the other side: {type: periodic, with: NAME}");
    return PDW_OK;
}

pdw_status pdw_read_boundary_value(pdw_reader *reader, const pdw_node *node, pdw_function *value,
                                   pdw_error *error) {
    if (!node || node->kind != PDW_NODE_MAP)
        return pdw_read_function(reader, node, PDW_USES_ALL, value, error);
    pdw_deck_wavelet wavelet;
    PDW_TRY(pdw_read_wavelet(reader, node, &wavelet, error));
    *value = wavelet.function;
    return PDW_OK;
}

static pdw_status read_boundary(pdw_reader *reader, const pdw_node *node, pdw_deck_boundary *boundary,
                                pdw_function *value, pdw_error *error) {
    const bool bare = node->kind == PDW_NODE_SCALAR;
    if (!bare)
        PDW_TRY(pdw_check_keys(node, "type! value impedance with", error));
    int type;
    PDW_TRY(pdw_read_choice(bare ? node : pdw_node_get(node, "type"), type_names, &type, error));
    boundary->type = type == RIGID ? PDW_DECK_NEUMANN : type == SOFT ? PDW_DECK_DIRICHLET : type;
    PDW_KEEP(reader, boundary->group, "%s", node->key);
    PDW_KEEP_PLACE(reader, boundary->place, node);

    if (type >= PDW_DECK_PERIODIC)
        PDW_TRY(pdw_check_absent(node, "value", "for a rigid, soft or periodic boundary", error));
    PDW_TRY(pdw_read_boundary_value(reader, pdw_node_get(node, "value"), value, error));
    const pdw_node *impedance = pdw_node_get(node, "impedance");
    if (type != PDW_DECK_IMPEDANCE)
        PDW_TRY(pdw_check_absent(node, "impedance", "unless the type is impedance", error));
    else if (!impedance)
        return PDW_REFUSE(node, "'impedance' is missing: write {type: impedance, impedance: Z}");
    PDW_TRY(pdw_read_positive_field(reader, impedance, &boundary->impedance, error));
    return type == PDW_DECK_PERIODIC ? read_partner(reader, node, boundary, error)
                                     : pdw_check_absent(node, "with", "unless the type is periodic", error);
}

static bool covers(const pdw_deck_boundary *boundary, const char *group) {
    return group && (!strcmp(boundary->group, group) || (boundary->with && !strcmp(boundary->with, group)));
}

/* Sets `repeats` if the boundary is an earlier periodic pair, seen from its other side. */
static pdw_status check_overlap(const pdw_deck *deck, const pdw_node *node, const pdw_deck_boundary *boundary,
                                bool *repeats, pdw_error *error) {
    for (int i = 0; i < deck->boundary_count; i++) {
        const pdw_deck_boundary *earlier = &deck->boundaries[i];
        const bool own = covers(earlier, boundary->group), partner = covers(earlier, boundary->with);
        if (own != partner)
            return PDW_REFUSE(node,
                              "'%s' is one side of a periodic pair, and cannot have another condition too "
                              "(see %s)",
                              own ? boundary->group : boundary->with, earlier->place);
        *repeats |= own;
    }
    for (int i = 0; boundary->with && i < deck->pml.side_count; i++)
        if (covers(boundary, deck->pml.sides[i]))
            return PDW_REFUSE(node, "'%s' cannot be periodic and have a PML too (see %s)", deck->pml.sides[i],
                              deck->pml.place);
    return PDW_OK;
}

pdw_status pdw_read_boundaries(pdw_reader *reader, const pdw_node *root, pdw_deck_shot *common,
                               pdw_error *error) {
    const pdw_node *map = pdw_node_get(root, "boundaries");
    if (!map)
        return PDW_OK;
    pdw_deck *deck = reader->deck;
    PDW_TRY(pdw_check_entries(map, error));
    pdw_function *values;
    PDW_NEW(reader->pool, values, map->count);
    PDW_NEW(reader->pool, deck->boundaries, map->count);
    common->boundary_values = values;
    for (int i = 0; i < map->count; i++) {
        pdw_deck_boundary boundary = {0};
        bool repeats = false;
        PDW_TRY(read_boundary(reader, &map->items[i], &boundary, &values[deck->boundary_count], error));
        PDW_TRY(check_overlap(deck, &map->items[i], &boundary, &repeats, error));
        if (!repeats)
            deck->boundaries[deck->boundary_count++] = boundary;
    }
    return PDW_OK;
}
