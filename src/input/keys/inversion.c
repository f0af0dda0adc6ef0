/* The key `inversion`. */
#include "input/keys/sections.h"

#include <math.h>
#include <string.h>

/* Floats of 32 bits may round a speed past its bound by this share. */
static const double SLACK = 1e-6;

static pdw_status check_speeds(const pdw_node *node, const pdw_function *speed, const pdw_function *low,
                               const pdw_function *high, pdw_error *error) {
    const pdw_grid *grid = speed->grid;
    if (!low->evaluate && !high->evaluate && grid->minimum >= low->constant &&
        grid->maximum <= high->constant)
        return PDW_OK;
    for (int row = 0; row < grid->count[1]; row++)
        for (int column = 0; column < grid->count[0]; column++) {
            const double x = grid->count[0] > 1 ? grid->low[0] + column * grid->spacing[0] : 0,
                         y = grid->count[1] > 1 ? grid->low[1] + row * grid->spacing[1] : 0;
            const double value = pdw_function_at(speed, x, y, 0), least = pdw_function_at(low, x, y, 0),
                         most = pdw_function_at(high, x, y, 0);
            if (!(value >= least * (1 - SLACK) && value <= most * (1 + SLACK)))
                return PDW_REFUSE(node, "the speed is %.8g at (%g, %g), which is not between %.8g and %.8g",
                                  value, x, y, least, most);
        }
    return PDW_OK;
}

/* A power of two changes no rounding, so the plan is the same for any such density. */
static pdw_status copy_materials(pdw_reader *reader, int index, const pdw_node *bound, pdw_material **copies,
                                 pdw_error *error) {
    const pdw_problem *problem = reader->problem;
    PDW_NEW(reader->pool, *copies, problem->material_count);
    memcpy(*copies, problem->materials, problem->material_count * sizeof **copies);
    pdw_material *own = *copies + index;
    const pdw_grid *grid = own->density.grid;
    if (grid)
        own->density =
            (pdw_function){.constant = exp2(round((log2(grid->minimum) + log2(grid->maximum)) / 2)),
                           .origin = own->density.origin};
    own->speed = (pdw_function){0};
    PDW_TRY(pdw_read_positive_property(reader, bound, &own->speed, error));
    own->speed.varies_in_space = true; /* as the model will, which makes each element cost more */
    return PDW_OK;
}

pdw_status pdw_read_inversion(pdw_reader *reader, const pdw_node *root, pdw_error *error) {
    const pdw_node *map = pdw_node_get(root, "inversion");
    if (!map)
        return PDW_OK;
    pdw_problem *problem = reader->problem;
    pdw_inversion_request *request = &problem->inversion;
    PDW_TRY(pdw_check_keys(map, "speeds memory", error));
    PDW_KEEP_PLACE(reader, request->place, map);
    const pdw_node *memory = pdw_node_get(map, "memory"), *speeds = pdw_node_get(map, "speeds");
    PDW_TRY(pdw_read_positive(reader, memory, &request->memory, error));
    if (!speeds)
        return PDW_OK;
    if (speeds->kind != PDW_NODE_LIST || speeds->count != 2)
        return PDW_REFUSE(speeds,
                          "expected [lowest, highest]; each may be a number, an expression or a grid");
    int index = 0;
    while (index < problem->material_count && strcmp(problem->materials[index].group, "default") != 0)
        index++;
    pdw_material *material = problem->materials + index;
    if (index == problem->material_count || !material->speed.grid)
        return PDW_REFUSE(speeds, "these bound the speed of the default material, which must be a grid");
    PDW_TRY(copy_materials(reader, index, &speeds->items[0], &request->slowest, error));
    PDW_TRY(copy_materials(reader, index, &speeds->items[1], &request->fastest, error));
    PDW_TRY(check_speeds(speeds, &material->speed, &request->slowest[index].speed,
                         &request->fastest[index].speed, error));
    PDW_TRY(material->density.grid ? pdw_grid_make_smooth(&material->density, error) : PDW_OK);
    return pdw_grid_make_smooth(&material->speed, error);
}
