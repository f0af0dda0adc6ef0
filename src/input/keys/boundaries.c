#include "input/keys/linings.h"
#include "input/keys/sections.h"

#include <string.h>

/* In the order of pdw_wall_kind, and then the aliases. */
static const char type_names[] = "neumann flux dirichlet absorbing impedance periodic rigid soft";
enum { RIGID = PDW_WALL_PERIODIC + 1, SOFT };

static const char *opposite_side(const char *group) {
    static const char *const sides[] = {"left", "right", "bottom", "top"};
    for (int i = 0; i < 4; i++)
        if (!strcmp(group, sides[i]))
            return sides[i ^ 1];
    return NULL;
}

static pdw_status read_partner(pdw_reader *reader, const pdw_node *node, pdw_wall *boundary,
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
    return node && node->kind == PDW_NODE_MAP ? pdw_read_wavelet(reader, node, value, error)
                                              : pdw_read_function(reader, node, PDW_USES_ALL, value, error);
}

static pdw_status read_boundary(pdw_reader *reader, const pdw_node *node, pdw_wall *boundary,
                                pdw_function *value, pdw_error *error) {
    const bool bare = node->kind == PDW_NODE_SCALAR;
    const pdw_node *impedance = pdw_node_get(node, "impedance"),
                   *absorption = pdw_node_get(node, "absorption");
    if (!bare)
        PDW_TRY(pdw_check_keys(node,
                               impedance || absorption ? "type value impedance absorption incidence with"
                                                       : "type! value impedance absorption incidence with",
                               error));
    int type = PDW_WALL_IMPEDANCE;
    PDW_TRY(pdw_read_choice(bare ? node : pdw_node_get(node, "type"), type_names, &type, error));
    boundary->kind = type == RIGID ? PDW_WALL_NEUMANN : type == SOFT ? PDW_WALL_DIRICHLET : type;
    PDW_KEEP(reader, boundary->group, "%s", node->key);
    PDW_KEEP_PLACE(reader, boundary->place, node);

    if (type >= PDW_WALL_PERIODIC)
        PDW_TRY(pdw_check_absent(node, "value", "for a rigid, soft or periodic boundary", error));
    PDW_TRY(pdw_read_boundary_value(reader, pdw_node_get(node, "value"), value, error));
    if (type != PDW_WALL_IMPEDANCE)
        PDW_TRY(pdw_check_absent(node, "impedance absorption", "unless the type is impedance", error));
    else if (!impedance && !absorption)
        return PDW_REFUSE(
            node, "'impedance' is missing: write {type: impedance, impedance: Z}, or give an 'absorption'");
    PDW_TRY(absorption ? pdw_check_one_of(node, "impedance absorption", true, error)
                       : pdw_check_absent(node, "incidence", "without 'absorption'", error));
    PDW_TRY(absorption || (impedance && impedance->kind == PDW_NODE_MAP)
                ? pdw_read_lining(reader, node, &boundary->impedance, error)
                : pdw_read_positive_field(reader, impedance, &boundary->impedance, error));
    return type == PDW_WALL_PERIODIC ? read_partner(reader, node, boundary, error)
                                     : pdw_check_absent(node, "with", "unless the type is periodic", error);
}

static bool covers(const pdw_wall *boundary, const char *group) {
    return group && (!strcmp(boundary->group, group) || (boundary->with && !strcmp(boundary->with, group)));
}

/* Sets `repeats` if the boundary is an earlier periodic pair, seen from its other side. */
static pdw_status check_overlap(const pdw_problem *problem, const pdw_node *node, const pdw_wall *boundary,
                                bool *repeats, pdw_error *error) {
    for (int i = 0; i < problem->wall_count; i++) {
        const pdw_wall *earlier = &problem->walls[i];
        const bool own = covers(earlier, boundary->group), partner = covers(earlier, boundary->with);
        if (own != partner)
            return PDW_REFUSE(node,
                              "'%s' is one side of a periodic pair, and cannot have another condition too "
                              "(see %s)",
                              own ? boundary->group : boundary->with, earlier->place);
        *repeats |= own;
    }
    for (int i = 0; boundary->with && i < problem->pml.side_count; i++)
        if (covers(boundary, problem->pml.sides[i]))
            return PDW_REFUSE(node, "'%s' cannot be periodic and have a PML too (see %s)",
                              problem->pml.sides[i], problem->pml.place);
    return PDW_OK;
}

pdw_status pdw_read_boundaries(pdw_reader *reader, const pdw_node *root, pdw_shot *common, pdw_error *error) {
    const pdw_node *map = pdw_node_get(root, "boundaries");
    const int count = map ? map->count : 0;
    pdw_problem *problem = reader->problem;
    PDW_TRY(map ? pdw_check_entries(map, error) : PDW_OK);
    pdw_function *values;
    PDW_NEW(reader->pool, values, count + 1);
    PDW_NEW(reader->pool, problem->walls, count + 1);
    common->wall_data = problem->wall_data = values;
    for (int i = 0; i < count; i++) {
        pdw_wall boundary = {0};
        bool repeats = false;
        PDW_TRY(read_boundary(reader, &map->items[i], &boundary, &values[problem->wall_count], error));
        PDW_TRY(check_overlap(problem, &map->items[i], &boundary, &repeats, error));
        if (!repeats)
            problem->walls[problem->wall_count++] = boundary;
    }
    return PDW_OK;
}
