/* Numbers, points and functions. */
#include "input/keys/reader.h"

#include "base/arrays.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* YAML's integers in other bases, 0x1F and 0o17, in decimal; any other text as it is. */
static const char *in_decimal(const char *text, char decimal[32]) {
    const int base = !strncmp(text, "0x", 2) ? 16 : !strncmp(text, "0o", 2) ? 8 : 0;
    const size_t digits = base ? strspn(text + 2, base == 8 ? "01234567" : "0123456789abcdefABCDEF") : 0;
    if (!digits || digits > 16 || text[2 + digits])
        return text;
    snprintf(decimal, 32, "%llu", strtoull(text + 2, NULL, base));
    return decimal;
}

static pdw_status compile(pdw_reader *reader, const pdw_node *node, int allowed, pdw_function *function,
                          pdw_error *error) {
    if (node->kind != PDW_NODE_SCALAR)
        return PDW_REFUSE(node, "expected a number or an expression, not %s",
                          node->kind == PDW_NODE_LIST  ? "a list"
                          : node->kind == PDW_NODE_MAP ? "a mapping"
                                                       : "nothing");
    int used;
    char decimal[32];
    PDW_TRY_NODE(node, pdw_expression_compile(reader->problem->expressions, in_decimal(node->text, decimal),
                                              allowed, function, &used, error));
    return used & PDW_USES_Y ? pdw_imply_dimension(reader, node, 2, error) : PDW_OK;
}

pdw_status pdw_read_number(pdw_reader *reader, const pdw_node *node, double *value, pdw_error *error) {
    if (!node)
        return PDW_OK;
    pdw_function function;
    PDW_TRY(compile(reader, node, 0, &function, error));
    *value = function.constant;
    return PDW_OK;
}

pdw_status pdw_read_positive(pdw_reader *reader, const pdw_node *node, double *value, pdw_error *error) {
    PDW_TRY(pdw_read_number(reader, node, value, error));
    if (node && *value <= 0)
        return PDW_REFUSE(node, "must be positive, not %s", pdw_number_format(*value).text);
    if (node && (*value < 1e-100 || *value > 1e100))
        return PDW_REFUSE(node, "must lie between 1e-100 and 1e100");
    return PDW_OK;
}

pdw_status pdw_read_whole(pdw_reader *reader, const pdw_node *node, int low, int high, int *value,
                          pdw_error *error) {
    if (!node)
        return PDW_OK;
    double number;
    PDW_TRY(pdw_read_number(reader, node, &number, error));
    const double whole = round(number); /* 0.3/0.1 is meant to be 3 */
    if (fabs(number - whole) > 1e-12 * fabs(whole) || whole < low || whole > high)
        return PDW_REFUSE(node, "must be a whole number from %d to %d, not %s", low, high,
                          pdw_number_format(number).text);
    *value = (int)whole;
    return PDW_OK;
}

pdw_status pdw_imply_dimension(pdw_reader *reader, const pdw_node *node, int dimension, pdw_error *error) {
    pdw_problem *problem = reader->problem;
    if (!problem->dimension) {
        problem->dimension = dimension;
        PDW_KEEP_PLACE(reader, problem->dimension_place, node);
    }
    if (dimension != problem->dimension)
        return PDW_REFUSE(node, "this has %s, but the problem is %dD (see %s)",
                          dimension == 2 ? "a y" : "no y", problem->dimension, problem->dimension_place);
    return PDW_OK;
}

pdw_status pdw_read_point(pdw_reader *reader, const pdw_node *node, double point[2], pdw_error *error) {
    if (!node)
        return PDW_OK;
    pdw_items list;
    if (pdw_read_items(node, 2, &list, NULL) != PDW_OK || list.count == 0 || node->kind == PDW_NODE_MAP)
        return PDW_REFUSE(node, "a point is [x, y], or x in 1D; decimals take a point, as in 1.5");
    for (int axis = 0; axis < list.count; axis++) {
        PDW_TRY(pdw_read_number(reader, &list.items[axis], &point[axis], error));
        if (fabs(point[axis]) > 1e100)
            return PDW_REFUSE(node, "a coordinate must lie between -1e100 and 1e100");
    }
    return pdw_imply_dimension(reader, node, list.count, error);
}

pdw_status pdw_read_array(pdw_reader *reader, const pdw_node *map, pdw_pool *pool, const char **name,
                          pdw_array *array, pdw_error *error) {
    const pdw_node *node = pdw_node_get(map, "array");
    PDW_TRY(pdw_check_absent(map, "dataset", "with 'array'", error));
    PDW_TRY(pdw_read_text(reader, node, name, error));
    int rank;
    const size_t *shape;
    const double *values = pdw_arrays_values(reader->options->arrays, *name, &rank, &shape);
    if (!values)
        return PDW_REFUSE(node, "no array named '%s' was passed with the deck; for a file, write 'file'",
                          *name);
    uint64_t lengths[PDW_MAX_RANK];
    bool is_one = true;
    for (int axis = 0; axis < rank; axis++)
        is_one &= (lengths[axis] = shape[axis]) == 1;
    if (is_one) { /* no grid, but one receiver on a line */
        *array = (pdw_array){{1, 1}, {1, 1}};
        PDW_NEW(pool, array->values, 1);
    } else {
        PDW_TRY_NODE(node, pdw_array_allocate(pool, rank, lengths, false, array, error));
    }
    memcpy(array->values, values, sizeof *values * array->count[0] * array->count[1]);
    return PDW_OK;
}

pdw_status pdw_read_line(pdw_reader *reader, const pdw_node *map, int limit, pdw_line *line,
                         pdw_error *error) {
    *line = (pdw_line){0};
    PDW_TRY(pdw_read_point(reader, pdw_node_get(map, "from"), line->from, error));
    PDW_TRY(pdw_read_point(reader, pdw_node_get(map, "to"), line->to, error));
    return pdw_read_whole(reader, pdw_node_get(map, "count"), 1, limit, &line->count, error);
}

void pdw_line_point(const pdw_line *line, int index, double point[2]) {
    const int last = line->count - 1;
    for (int axis = 0; axis < 2; axis++) {
        const double from = line->from[axis], to = line->to[axis];
        point[axis] = index == 0 ? from : index == last ? to : from + (to - from) * index / last;
    }
}

pdw_status pdw_set_origin(pdw_reader *reader, const pdw_node *node, pdw_function *function,
                          pdw_error *error) {
    PDW_KEEP(reader, function->origin, "%s: %s", pdw_node_place(node).text, pdw_node_path(node).text);
    return PDW_OK;
}

pdw_status pdw_read_function(pdw_reader *reader, const pdw_node *node, int allowed, pdw_function *function,
                             pdw_error *error) {
    if (!node)
        return PDW_OK;
    PDW_TRY(compile(reader, node, allowed, function, error));
    return pdw_set_origin(reader, node, function, error);
}

pdw_status pdw_read_positive_field(pdw_reader *reader, const pdw_node *node, pdw_function *function,
                                   pdw_error *error) {
    PDW_TRY(pdw_read_function(reader, node, PDW_USES_SPACE, function, error));
    return function->evaluate ? PDW_OK : pdw_read_positive(reader, node, &function->constant, error);
}
