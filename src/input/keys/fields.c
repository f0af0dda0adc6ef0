/* Initial fields and the shapes of sources: formulas, or grids that are 0 beyond their samples. */
#include "input/grids/array.h"
#include "input/keys/sections.h"

#include <math.h>

/* Two zeros make the interpolant level where it ends. */
enum { MARGIN = 2 };

/* Whether the field has room beyond that coordinate, toward a side of the mesh. */
static bool has_room(const pdw_problem *problem, int axis, double end, double step) {
    const pdw_mesh_request *mesh = &problem->mesh;
    const double side = (step > 0 ? mesh->to : mesh->from)[axis];
    const bool is_axis = mesh->axisymmetric && axis == 0 && step < 0 && end < -step;
    return !is_axis && (mesh->kind == PDW_MESH_FILE || problem->pml.enabled || (side - end) / step > 0.75);
}

static pdw_status add_margins(pdw_reader *reader, pdw_placed_array *grid, pdw_error *error) {
    const pdw_array old = grid->array;
    int before[2] = {0}, count[2] = {old.count[0], old.count[1]};
    for (int axis = 0; axis < 2; axis++) {
        if (old.count[axis] == 1)
            continue;
        const double step = (grid->to[axis] - grid->from[axis]) / (old.count[axis] - 1);
        const int after = MARGIN * has_room(reader->problem, axis, grid->to[axis], step);
        before[axis] = MARGIN * has_room(reader->problem, axis, grid->from[axis], -step);
        count[axis] += before[axis] + after;
        grid->from[axis] -= before[axis] * step;
        grid->to[axis] += after * step;
    }
    grid->array = (pdw_array){{count[0], count[1]}, {1, count[0]}};
    PDW_NEW(reader->pool, grid->array.values, (size_t)count[0] * count[1]);
    for (long row = 0; row < old.count[1]; row++)
        for (long column = 0; column < old.count[0]; column++)
            grid->array.values[(row + before[1]) * count[0] + column + before[0]] =
                old.values[row * old.stride[1] + column * old.stride[0]];
    return PDW_OK;
}

pdw_status pdw_read_field(pdw_reader *reader, const pdw_node *node, pdw_function *field, pdw_error *error) {
    if (!node || node->kind != PDW_NODE_MAP)
        return pdw_read_function(reader, node, PDW_USES_SPACE, field, error);
    PDW_SCRATCH(scratch);
    pdw_placed_array grid;
    PDW_TRY(pdw_read_placed_array(reader, node, &scratch, &grid, error));
    const double scale = grid.array.scale > 0 ? grid.array.scale : 1;
    PDW_TRY_NODE(node, pdw_png_refuse_palette(grid.name, error));
    const char *name;
    PDW_KEEP(reader, name, "%s", grid.name);
    PDW_TRY(add_margins(reader, &grid, error));
    PDW_TRY_NODE(node,
                 pdw_grid_create_signed(reader->pool, name, &grid.array, grid.from, grid.to, field, error));
    const pdw_grid *made = field->grid;
    if (pdw_path_has_extension(name, "png") && made->maximum > 65535.5 * scale)
        return PDW_REFUSE(node, "%s is in colour, but a field needs a picture in shades of grey", name);
    const pdw_mesh_request *mesh = &reader->problem->mesh;
    const pdw_bounds inside =
        pdw_function_bounds(field, &(pdw_range){{mesh->from[0], mesh->from[1]}, {mesh->to[0], mesh->to[1]}});
    if (mesh->kind != PDW_MESH_FILE && inside.low == 0 && inside.high == 0 && field->evaluate)
        pdw_warn(reader->warnings, "%s: %s is 0 all over the mesh; check 'from' and the units",
                 pdw_node_place(node).text, name);
    return pdw_set_origin(reader, node, field, error);
}
