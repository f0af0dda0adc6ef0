#include "input/grids/array.h"
#include "input/keys/sections.h"

#include <math.h>

/* One number for each axis along which the array varies; if `shared`, one may serve for both. */
static pdw_status read_per_axis(pdw_reader *reader, const pdw_node *node, const pdw_array *array, bool shared,
                                double values[2], pdw_error *error) {
    if (!node)
        return PDW_OK;
    const int axes = (array->count[0] > 1) + (array->count[1] > 1);
    pdw_items list;
    if (pdw_read_items(node, axes, &list, NULL) != PDW_OK || list.count < (shared ? 1 : axes))
        return PDW_REFUSE(node, "expected %s",
                          axes == 1 ? "one number, since the array has one axis"
                                    : "[x, y], since the array has two axes");
    for (int axis = 0; axis < 2; axis++)
        PDW_TRY(pdw_read_number(reader, &list.items[axis % list.count], &values[axis], error));
    return PDW_OK;
}

static pdw_status read_placement(pdw_reader *reader, const pdw_node *map, const pdw_array *array,
                                 double from[2], double to[2], pdw_error *error) {
    double spacing[2] = {0};
    const pdw_node *end = pdw_node_get(map, "to");
    PDW_TRY(read_per_axis(reader, pdw_node_get(map, "from"), array, false, from, error));
    PDW_TRY(read_per_axis(reader, end, array, false, to, error));
    PDW_TRY(read_per_axis(reader, pdw_node_get(map, "spacing"), array, true, spacing, error));
    for (int axis = 0; axis < 2; axis++) {
        if (!end)
            to[axis] = from[axis] + spacing[axis] * (array->count[axis] - 1);
        const double length = fabs(to[axis] - from[axis]);
        if (array->count[axis] > 1 && !(length > 1e-100 && length < 1e100))
            return PDW_REFUSE(map, "the grid has no usable length along %c", "xy"[axis]);
    }
    return PDW_OK;
}

/* The array as the file holds it, which is before `transpose` is applied; `size` is after. */
static pdw_status read_raw(pdw_reader *reader, const pdw_node *map, pdw_pool *pool, const char *path,
                           bool transpose, pdw_array *array, pdw_error *error) {
    PDW_TRY(pdw_check_absent(map, "array dataset", "with 'size', which is for a file of bare values", error));
    const pdw_node *node = pdw_node_get(map, "size");
    pdw_items list;
    if (pdw_read_items(node, 2, &list, NULL) != PDW_OK || list.count == 0)
        return PDW_REFUSE(node, "expected [nx, ny], or one number for a profile");
    int size[2] = {1, 1};
    for (int axis = 0; axis < list.count; axis++)
        PDW_TRY(pdw_read_whole(reader, &list.items[axis], 1, PDW_DECK_MAX_GRID_SAMPLES,
                               &size[transpose && list.count == 2 ? 1 - axis : axis], error));
    const char *name = "float32";
    pdw_sample_type type;
    node = pdw_node_get(map, "type");
    PDW_TRY(pdw_read_text(reader, node, &name, error));
    if (!pdw_sample_type_parse(name, &type))
        return PDW_REFUSE(node, "expected a type such as float32, float64, int16 or uint8; add 'be' if it is "
                                "big-endian, as in float32be");
    PDW_TRY_NODE(map, pdw_array_read_raw(pool, path, size, type, array, error));
    if (pdw_array_looks_scrambled(array))
        pdw_warn(reader->warnings,
                 "%s: %s is read in lines of %d values, but they jump after every %d; check 'size' and "
                 "'transpose'",
                 pdw_node_place(map).text, path, size[0], size[1]);
    return PDW_OK;
}

pdw_status pdw_read_placed_array(pdw_reader *reader, const pdw_node *map, pdw_pool *pool,
                                 pdw_placed_array *placed, pdw_error *error) {
    PDW_TRY(pdw_check_keys(map, "file array from to spacing dataset transpose size type scale", error));
    PDW_TRY(pdw_check_one_of(map, "file array", true, error));
    PDW_TRY(pdw_check_one_of(map, "to spacing", true, error));
    const char *path = NULL, *dataset = NULL;
    bool transpose = false;
    PDW_TRY(pdw_read_path(reader, pdw_node_get(map, "file"), &path, error));
    PDW_TRY(pdw_read_text(reader, pdw_node_get(map, "dataset"), &dataset, error));
    PDW_TRY(pdw_read_flag(pdw_node_get(map, "transpose"), &transpose, error));
    double scale = 1;
    PDW_TRY(pdw_read_positive(reader, pdw_node_get(map, "scale"), &scale, error));
    if (!pdw_node_get(map, "size"))
        PDW_TRY(pdw_check_absent(map, "type", "without 'size': both are for a file of bare values", error));
    pdw_array array;
    if (pdw_node_get(map, "size"))
        PDW_TRY(read_raw(reader, map, pool, path, transpose, &array, error));
    else if (path)
        PDW_TRY_NODE(map, pdw_array_read(pool, path, dataset, &array, error));
    else
        PDW_TRY(pdw_read_array(reader, map, pool, &path, &array, error));
    if (array.count[0] * array.count[1] == 1)
        return PDW_REFUSE(map, "the array has fewer than two values");
    for (long i = 0; scale != 1 && i < (long)array.count[0] * array.count[1]; i++)
        array.values[i] *= scale;
    if (transpose)
        array = (pdw_array){
            {array.count[1], array.count[0]}, {array.stride[1], array.stride[0]}, array.values, true};
    array.scale = scale;
    if (array.count[1] > 1)
        PDW_TRY(pdw_imply_dimension(reader, map, 2, error));
    *placed = (pdw_placed_array){path, array};
    PDW_TRY(read_placement(reader, map, &array, placed->from, placed->to, error));

    /* Most models have square cells, which the wrong order of axes would stretch. */
    const double aspect = (array.count[0] - 1.0) / (array.count[1] - 1.0),
                 stretch =
                     fabs((placed->to[0] - placed->from[0]) / (placed->to[1] - placed->from[1])) / aspect;
    if (pdw_node_get(map, "to") && aspect != 1 && fabs(stretch * aspect * aspect - 1) < 1e-3 &&
        fabs(stretch - 1) > 1e-2)
        pdw_warn(
            reader->warnings,
            "%s: %s is read as %d samples along x and %d along y, but its cells would be square the other "
            "way round; check 'transpose'",
            pdw_node_place(map).text, path, array.count[0], array.count[1]);
    return PDW_OK;
}

static pdw_status read_grid(pdw_reader *reader, const pdw_node *map, pdw_function *property,
                            pdw_error *error) {
    pdw_placed_array grid;
    PDW_TRY(pdw_read_placed_array(reader, map, reader->pool, &grid, error));
    PDW_TRY_NODE(map, pdw_png_refuse_palette(grid.name, error));
    PDW_TRY_NODE(map,
                 pdw_grid_create(reader->pool, grid.name, &grid.array, grid.from, grid.to, property, error));
    return pdw_set_origin(reader, map, property, error);
}

pdw_status pdw_read_positive_property(pdw_reader *reader, const pdw_node *node, pdw_function *property,
                                      pdw_error *error) {
    return node && node->kind == PDW_NODE_MAP ? read_grid(reader, node, property, error)
                                              : pdw_read_positive_field(reader, node, property, error);
}

static pdw_status read_property(pdw_reader *reader, const pdw_node *map, const char *key,
                                pdw_function *property, pdw_error *error) {
    return pdw_read_positive_property(reader, pdw_node_get(map, key), property, error);
}

static pdw_status read_absorption(pdw_reader *reader, const pdw_node *map, pdw_material *material,
                                  pdw_error *error) {
    if (!map)
        return PDW_OK;
    if (map->kind != PDW_NODE_MAP)
        return PDW_REFUSE(map, "expected {db: DECIBELS_PER_LENGTH, frequency: F, power: P}, or "
                               "{db_per_wavelength: DECIBELS}");
    PDW_TRY(pdw_check_keys(map, "db frequency power db_per_wavelength", error));
    PDW_TRY(pdw_check_one_of(map, "db db_per_wavelength", true, error));
    pdw_absorption law = {true, !pdw_node_get(map, "db"), 1, 1};
    PDW_TRY(law.per_wavelength ? pdw_check_absent(map, "frequency power", "with db_per_wavelength", error)
                               : pdw_check_keys(map, "db frequency! power", error));
    PDW_TRY(pdw_read_positive(reader, pdw_node_get(map, "frequency"), &law.frequency, error));
    PDW_TRY(pdw_read_number(reader, pdw_node_get(map, "power"), &law.power, error));
    if (law.power < 0 || law.power > 2)
        return PDW_REFUSE(pdw_node_get(map, "power"), "must be from 0 to 2: relaxation gives no other power");
    const char *key = law.per_wavelength ? "db_per_wavelength" : "db";
    if (pdw_node_is(pdw_node_get(map, key), "0"))
        return PDW_OK;
    material->absorption = law;
    return read_property(reader, map, key, &material->quality, error);
}

static pdw_status read_material(pdw_reader *reader, const pdw_node *map, pdw_material *material,
                                pdw_error *error) {
    PDW_TRY(pdw_check_keys(map, "density speed rho mu q absorption", error));
    material->as_fluid = !pdw_node_get(map, "rho") && !pdw_node_get(map, "mu");
    if (!material->as_fluid)
        PDW_TRY(pdw_check_absent(map, "density speed",
                                 "with rho or mu; give density and speed, or rho and mu", error));
    PDW_TRY(pdw_check_keys(map,
                           material->as_fluid ? "density speed! rho mu q absorption"
                                              : "density speed rho! mu! q absorption",
                           error));

    PDW_KEEP(reader, material->group, "%s", map->key);
    PDW_KEEP_PLACE(reader, material->place, map);
    if (material->as_fluid) /* water's, in SI units, unless one is given */
        material->density = (pdw_function){.constant = 1000, .origin = material->place};
    PDW_TRY(read_property(reader, map, "rho", &material->compressibility, error));
    PDW_TRY(read_property(reader, map, "mu", &material->mu, error));
    PDW_TRY(read_property(reader, map, "density", &material->density, error));
    PDW_TRY(read_property(reader, map, "speed", &material->speed, error));
    PDW_TRY(pdw_check_one_of(map, "q absorption", false, error));
    PDW_TRY(read_property(reader, map, "q", &material->quality, error));
    return read_absorption(reader, pdw_node_get(map, "absorption"), material, error);
}

static pdw_status read_attenuation(pdw_reader *reader, const pdw_node *map, pdw_error *error) {
    if (!map)
        return PDW_OK;
    pdw_problem *problem = reader->problem;
    pdw_band *loss = &problem->attenuation;
    PDW_TRY(pdw_check_keys(map, "band reference mechanisms", error));

    const pdw_node *band = pdw_node_get(map, "band");
    for (int i = 0; band && band->kind == PDW_NODE_LIST && band->count == 2 && i < 2; i++)
        PDW_TRY(pdw_read_positive(reader, &band->items[i], i ? &loss->high : &loss->low, error));
    if (band && loss->low >= loss->high)
        return PDW_REFUSE(band, "expected two frequencies, [lower, higher]");
    PDW_TRY(pdw_read_positive(reader, pdw_node_get(map, "reference"), &loss->reference, error));
    PDW_TRY(pdw_read_whole(reader, pdw_node_get(map, "mechanisms"), 1, PDW_DECK_MAX_MECHANISMS,
                           &loss->mechanisms, error));
    for (int i = 0; i < problem->material_count; i++)
        if (pdw_material_attenuates(&problem->materials[i]))
            return PDW_OK;
    pdw_warn(reader->warnings,
             "%s: 'attenuation' has no effect, since no material has a 'q' or an 'absorption'",
             pdw_node_place(map).text);
    return PDW_OK;
}

pdw_status pdw_read_materials(pdw_reader *reader, const pdw_node *root, pdw_error *error) {
    pdw_problem *problem = reader->problem;
    const pdw_node *map = pdw_node_get(root, "materials");
    if (map)
        PDW_TRY(pdw_check_entries(map, error));
    const int given = map ? map->count : 0;
    problem->material_count = given ? given : 1;
    PDW_NEW(reader->pool, problem->materials, problem->material_count);
    if (!given) {
        const pdw_function one = {.constant = 1, .origin = problem->path};
        problem->materials[0] =
            (pdw_material){.group = "default", .compressibility = one, .mu = one, .place = problem->path};
    }
    for (int i = 0; i < given; i++) {
        if (map->items[i].kind != PDW_NODE_MAP)
            return PDW_REFUSE(&map->items[i], "expected a material under the name of its group, such as "
                                              "'default: {density: 1000, speed: 1500}'");
        PDW_TRY(read_material(reader, &map->items[i], &problem->materials[i], error));
    }
    return read_attenuation(reader, pdw_node_get(root, "attenuation"), error);
}
