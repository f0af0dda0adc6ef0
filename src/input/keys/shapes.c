#include "input/keys/sections.h"
#include "input/tables/columns.h"

#include <string.h>

enum { CURVE_SAMPLES = 1024 };

static pdw_status read_ellipse(pdw_reader *reader, const pdw_node *map, bool is_round, pdw_shape *shape,
                               pdw_error *error) {
    PDW_TRY(pdw_check_keys(map, is_round ? "centre center radius!" : "centre center radii! angle", error));
    PDW_TRY(pdw_check_one_of(map, "centre center", true, error));
    PDW_TRY(pdw_read_point(reader, pdw_node_get(map, "centre"), shape->centre, error));
    PDW_TRY(pdw_read_point(reader, pdw_node_get(map, "center"), shape->centre, error));
    const pdw_node *radii = pdw_node_get(map, is_round ? "radius" : "radii");
    if (!is_round && (radii->kind != PDW_NODE_LIST || radii->count != 2))
        return PDW_REFUSE(radii, "expected two radii, [along x, along y] before it is turned by 'angle'");
    for (int d = 0; d < 2; d++)
        PDW_TRY(pdw_read_positive(reader, is_round ? radii : &radii->items[d], &shape->radii[d], error));
    double degrees = 0;
    PDW_TRY(pdw_read_number(reader, pdw_node_get(map, "angle"), &degrees, error));
    shape->kind = PDW_ELLIPSE;
    shape->axis[0] = cos(degrees * M_PI / 180);
    shape->axis[1] = sin(degrees * M_PI / 180);
    return PDW_OK;
}

/* A corner that repeats the one before it adds no edge. */
static pdw_status close_polygon(pdw_reader *reader, int count, pdw_point *corners, pdw_shape *shape,
                                pdw_error *error) {
    shape->kind = PDW_POLYGON;
    PDW_NEW(reader->pool, shape->edges, count);
    for (int k = 0; k < count; k++) {
        const double *a = corners[k], *b = corners[(k + 1) % count];
        shape->edges[shape->edge_count] = (pdw_segment){{{a[0], a[1]}, {b[0], b[1]}}};
        shape->edge_count += pdw_distance(a, b) > 0;
    }
    return PDW_OK;
}

static pdw_status read_rectangle(pdw_reader *reader, const pdw_node *map, pdw_shape *shape,
                                 pdw_error *error) {
    pdw_point a, b;
    PDW_TRY(pdw_check_keys(map, "from! to!", error));
    PDW_TRY(pdw_read_point(reader, pdw_node_get(map, "from"), a, error));
    PDW_TRY(pdw_read_point(reader, pdw_node_get(map, "to"), b, error));
    return close_polygon(reader, 4, (pdw_point[]){{a[0], a[1]}, {b[0], a[1]}, {b[0], b[1]}, {a[0], b[1]}},
                         shape, error);
}

static pdw_status read_point_file(pdw_reader *reader, const pdw_node *map, int *count, pdw_point **points,
                                  pdw_error *error) {
    const char *path;
    pdw_table table;
    pdw_named_points list;
    PDW_TRY(pdw_read_path(reader, pdw_node_get(map, "file"), &path, error));
    PDW_TRY_NODE(map, pdw_table_read(reader->scratch, path, &table, error));
    PDW_TRY_NODE(map, pdw_table_points(reader->scratch, &table, reader->warnings, &list, error));
    if (list.dimension != 2)
        return PDW_REFUSE(map, "%s needs the two columns x and y", path);
    PDW_NEW(reader->scratch, *points, list.count + 4);
    for (*count = 0; *count < list.count; ++*count)
        memcpy((*points)[*count], list.points[*count].at, sizeof(pdw_point));
    return PDW_OK;
}

static pdw_status read_point_array(pdw_reader *reader, const pdw_node *map, int *count, pdw_point **points,
                                   pdw_error *error) {
    const char *name;
    pdw_array array;
    PDW_TRY(pdw_read_array(reader, map, reader->scratch, &name, &array, error));
    if (array.count[0] != 2)
        return PDW_REFUSE(map, "the array '%s' needs the two columns x and y", name);
    *count = array.count[1];
    PDW_NEW(reader->scratch, *points, *count + 4);
    memcpy(*points, array.values, *count * sizeof(pdw_point));
    return PDW_OK;
}

/* A list, a table or an array of at least `least` points; with room for four more. */
static pdw_status read_points(pdw_reader *reader, const pdw_node *node, int least, int *count,
                              pdw_point **points, pdw_error *error) {
    if (node->kind == PDW_NODE_MAP) {
        PDW_TRY(pdw_check_keys(node, "file array", error));
        PDW_TRY(pdw_check_one_of(node, "file array", true, error));
        PDW_TRY((pdw_node_get(node, "file") ? read_point_file : read_point_array)(reader, node, count, points,
                                                                                  error));
    } else {
        *count = node->count;
        PDW_NEW(reader->scratch, *points, *count + 4);
        for (int k = 0; k < *count; k++)
            PDW_TRY(pdw_read_point(reader, &node->items[k], (*points)[k], error));
    }
    if (*count < least || *count > PDW_DECK_MAX_CORNERS)
        return PDW_REFUSE(node, "expected from %d to %d points, as [[x, y], ...] or {file: NAME}, not %d",
                          least, PDW_DECK_MAX_CORNERS, *count);
    for (int k = 0; k < *count; k++)
        if (!(fabs((*points)[k][0]) + fabs((*points)[k][1]) < 1e100))
            return PDW_REFUSE(node, "point %d must lie between -1e100 and 1e100", k + 1);
    return PDW_OK;
}

/* The line through the points runs on level from its ends, and is closed outside the box. `up` is 1 for what
 * lies above it, and -1 for what lies below. */
static pdw_status close_line(pdw_reader *reader, const pdw_node *node, int count, pdw_point *points, int up,
                             pdw_shape *shape, pdw_error *error) {
    const pdw_mesh_request *box = &reader->problem->mesh;
    const double margin = pdw_distance(box->from, box->to), *first = points[0], *last = points[count - 1];
    const int way = last[0] < first[0] ? -1 : 1;
    double far = up * (up > 0 ? box->to : box->from)[1];
    for (int k = 0; k < count; k++) {
        far = fmax(far, up * points[k][1]);
        if (k && way * points[k][0] < way * points[k - 1][0])
            return PDW_REFUSE(node, "x turns back at point %d, from %s to %s; for an overhang, use a polygon",
                              k + 1, pdw_number_format(points[k - 1][0]).text,
                              pdw_number_format(points[k][0]).text);
    }
    const double ends[2] = {fmin(fmin(first[0], last[0]), box->from[0]) - margin,
                            fmax(fmax(first[0], last[0]), box->to[0]) + margin};
    for (int k = 0; k < 4; k++) {
        points[count + k][0] = ends[(k < 2) == (way > 0)];
        points[count + k][1] = k == 0 ? last[1] : k == 3 ? first[1] : up * (far + margin);
    }
    return close_polygon(reader, count + 4, points, shape, error);
}

static pdw_status read_interface(pdw_reader *reader, const pdw_node *node, int up, pdw_shape *shape,
                                 pdw_error *error) {
    const pdw_mesh_request *box = &reader->problem->mesh;
    if (node->kind != PDW_NODE_SCALAR) {
        int count;
        pdw_point *points;
        PDW_TRY(read_points(reader, node, 2, &count, &points, error));
        return close_line(reader, node, count, points, up, shape, error);
    }
    pdw_function height;
    PDW_TRY(pdw_read_function(reader, node, PDW_USES_X, &height, error));
    if (!height.evaluate)
        return close_line(reader, node, 1, (pdw_point[5]){{box->from[0], height.constant}}, up, shape, error);
    for (int k = 0; k < CURVE_SAMPLES; k++) {
        const double x = box->from[0] + (box->to[0] - box->from[0]) * (k + 0.5) / CURVE_SAMPLES;
        if (!isfinite(pdw_function_at(&height, x, 0, 0)))
            return PDW_REFUSE(node, "has no finite value at x = %g, which is in the box", x);
    }
    const char *text;
    PDW_KEEP(reader, text, "y %c (%s)", up > 0 ? '>' : '<', node->text);
    PDW_TRY_NODE(node, pdw_expression_compile(reader->problem->expressions, text, PDW_USES_SPACE,
                                              &shape->inside, NULL, error));
    const double margin = (box->to[0] - box->from[0]) / 4; /* the fitting looks a little beyond the box */
    const pdw_bounds heights =
        pdw_function_bounds(&height, &(pdw_range){{box->from[0] - margin}, {box->to[0] + margin}});
    shape->kind = PDW_INEQUALITY;
    shape->low[0] = -INFINITY;
    shape->high[0] = INFINITY;
    shape->low[1] = up > 0 ? heights.low : -INFINITY;
    shape->high[1] = up > 0 ? INFINITY : heights.high;
    return PDW_OK;
}

static pdw_status read_outline(pdw_reader *reader, const pdw_node *map, pdw_shape *shape, pdw_error *error) {
    const pdw_node *node;
    if ((node = pdw_node_get(map, "circle")) || (node = pdw_node_get(map, "ellipse")))
        return read_ellipse(reader, node, pdw_node_get(map, "circle"), shape, error);
    if ((node = pdw_node_get(map, "below")) || (node = pdw_node_get(map, "above")))
        return read_interface(reader, node, pdw_node_get(map, "above") ? 1 : -1, shape, error);
    if ((node = pdw_node_get(map, "rectangle")))
        return read_rectangle(reader, node, shape, error);
    int count;
    pdw_point *corners;
    PDW_TRY(read_points(reader, pdw_node_get(map, "polygon"), 3, &count, &corners, error));
    return close_polygon(reader, count, corners, shape, error);
}

/* Gives the shape the number of its name, and its material. */
static pdw_status bind_name(const pdw_problem *problem, const pdw_node *node, pdw_shape *shape,
                            pdw_error *error) {
    static const char *const taken[] = {"default", "left", "right", "bottom", "top"};
    for (int k = 0; shape->is_hole && k < 5; k++)
        if (!strcmp(shape->name, taken[k]))
            return PDW_REFUSE(node, "a hole cannot be named '%s', which has a meaning in 'boundaries'",
                              taken[k]);
    int highest = 0;
    for (int k = 0; k < problem->mesh.shape_count; k++) {
        const pdw_shape *other = &problem->mesh.shapes[k];
        highest = other->number > highest ? other->number : highest;
        if (strcmp(other->name, shape->name) != 0)
            continue;
        if (other->is_hole != shape->is_hole)
            return PDW_REFUSE(node, "'%s' cannot be both a hole and a region (see %s)", shape->name,
                              other->place);
        shape->number = other->number;
    }
    if (!shape->number && strcmp(shape->name, "default") != 0)
        shape->number = highest + 1;
    shape->material = problem->material_count - 1;
    while (shape->material >= 0 && strcmp(problem->materials[shape->material].group, shape->name) != 0)
        shape->material--;
    if (shape->is_hole && shape->material >= 0)
        return PDW_REFUSE(node, "'%s' is a hole, so it cannot have a material (see %s)", shape->name,
                          problem->materials[shape->material].place);
    if (!shape->is_hole && shape->material < 0)
        return PDW_REFUSE(node,
                          "'%s' has no material; add one of that name to 'materials', or write 'hole: true'",
                          shape->name);
    return PDW_OK;
}

pdw_status pdw_add_shape(pdw_reader *reader, const pdw_node *node, pdw_shape shape, pdw_error *error) {
    pdw_mesh_request *mesh = &reader->problem->mesh;
    PDW_KEEP_PLACE(reader, shape.place, node);
    PDW_TRY(pdw_shape_measure(reader->pool, &shape, error));
    if (!(shape.width > 1e6 * (pdw_rounding(mesh->from) + pdw_rounding(mesh->to))))
        return PDW_REFUSE(node, "encloses no area, or too little to tell from rounding%s",
                          shape.kind == PDW_POLYGON ? "; give its corners in order around it" : "");
    PDW_TRY(bind_name(reader->problem, node, &shape, error));
    PDW_RESERVE(reader->pool, mesh->shapes, mesh->shape_count + 1);
    mesh->shapes[mesh->shape_count++] = shape;
    return PDW_OK;
}

static pdw_status read_shape(pdw_reader *reader, const pdw_node *map, pdw_error *error) {
    if (pdw_node_get(map, "labels"))
        return pdw_read_labels(reader, map, error);
    pdw_shape shape = {0};
    PDW_TRY(pdw_check_keys(map, "name! hole circle ellipse rectangle polygon below above labels", error));
    PDW_TRY(pdw_check_one_of(map, "circle ellipse rectangle polygon below above labels", true, error));
    PDW_TRY(pdw_read_name(reader, pdw_node_get(map, "name"), &shape.name, error));
    PDW_TRY(pdw_read_flag(pdw_node_get(map, "hole"), &shape.is_hole, error));
    PDW_TRY(read_outline(reader, map, &shape, error));
    return pdw_add_shape(reader, map, shape, error);
}

pdw_status pdw_read_shapes(pdw_reader *reader, const pdw_node *root, pdw_error *error) {
    const pdw_node *node = pdw_node_get(pdw_node_get(root, "mesh"), "shapes");
    const pdw_mesh_request *mesh = &reader->problem->mesh;
    pdw_items list;
    PDW_TRY(pdw_read_items(node, PDW_DECK_MAX_SHAPES, &list, error));
    if (list.count && mesh->kind != PDW_MESH_BOX)
        return PDW_REFUSE(node, "shapes lie in a 'box', not in %s",
                          mesh->file ? "a mesh file" : "an interval; there, write a material as a formula");
    if (list.count && mesh->cells[0])
        return PDW_REFUSE(node, "shapes are meshed for the tolerance, so leave out the box's 'cells'");
    for (int k = 0; k < list.count; k++)
        PDW_TRY(read_shape(reader, &list.items[k], error));
    return PDW_OK;
}
