/* Intervals and boxes, divided by lines. */
#include "mesh/adapt.h"
#include "mesh/quadtree.h"

#include <string.h>

static pdw_status check_axis(char axis, double from, double to, int cells, pdw_error *error) {
    if (!(from < to) || !isfinite(to - from))
        return PDW_RAISE(PDW_BAD_INPUT, "'to' must be finite and above 'from', but %c runs from %g to %g",
                         axis, from, to);
    if ((to - from) / cells < 1e3 * pdw_rounding((pdw_point){from, to}))
        return PDW_RAISE(PDW_BAD_INPUT,
                         "cells %g wide are lost in rounding at %c = %g; move the origin nearer",
                         (to - from) / cells, axis, to);
    return PDW_OK;
}

/* Each grid line is rounded once, so that no error builds up from cell to cell. */
static void divide_axis(double from, double to, int cells, double *lines) {
    for (int i = 0; i < cells; i++)
        lines[i] = (double)(from + ((long double)to - from) * i / cells);
    lines[cells] = to;
}

static pdw_status add_cells(pdw_mesh *mesh, int columns, int rows, pdw_error *error) {
    PDW_TRY(pdw_mesh_reserve(mesh, (double)columns * rows, error));
    const double *x = mesh->quadtree->lines[0], *y = mesh->quadtree->lines[1];
    mesh->element_count = mesh->physical_count = columns * rows;
    mesh->vertex_count = (columns + 1) * (mesh->dimension == 2 ? rows + 1 : 1);
    for (int row = 0, e = 0; row < rows; row++)
        for (int column = 0; column < columns; column++, e++) {
            mesh->tags[e] = e + 1;
            for (int c = 0; c < 1 << mesh->dimension; c++) {
                const int i = column + (c & 1), j = row + (c >> 1);
                pdw_element_corners(mesh, e)[c] = i + (columns + 1) * j;
                pdw_element_points(mesh, e)[c][0] = x[i];
                pdw_element_points(mesh, e)[c][1] = y[j];
            }
        }
    return PDW_OK;
}

pdw_status pdw_mesh_name_sides(pdw_mesh *mesh, pdw_error *error) {
    static const char *const names[] = {"left", "right", "bottom", "top"};
    mesh->group_count = 0;
    mesh->label_count = 1;
    for (int side = 0; side < 4 && side < 2 * mesh->dimension; side++)
        PDW_TRY(pdw_mesh_add_group(mesh, mesh->dimension - 1, names[side], error));
    return PDW_OK;
}

static pdw_status add_sides(pdw_mesh *mesh, int columns, int rows, pdw_error *error) {
    const int first[] = {0, columns - 1, 0, columns * (rows - 1)};
    PDW_TRY(pdw_mesh_name_sides(mesh, error));
    for (int side = 0; side < 4 && side < mesh->group_count; side++)
        for (int i = 0; i < (side < 2 ? rows : columns); i++) {
            const int element = first[side] + i * (side < 2 ? columns : 1);
            PDW_TRY(pdw_mesh_add_face(mesh, (pdw_face){element, side, side + 1, PDW_FACE_BOUNDARY}, error));
        }
    return PDW_OK;
}

static pdw_status check_counts(int dimension, const int cells[2], pdw_error *error) {
    if (dimension != 1 && dimension != 2)
        return PDW_RAISE(PDW_BAD_INPUT, "a mesh has 1 or 2 dimensions, not %d", dimension);
    for (int axis = 0; axis < dimension; axis++)
        if (cells[axis] < 1)
            return PDW_RAISE(PDW_BAD_INPUT, "'cells' must be at least 1, not %d", cells[axis]);
    return pdw_mesh_check_count((double)cells[0] * (dimension == 2 ? cells[1] : 1), error);
}

pdw_status pdw_mesh_from_lines(int dimension, const int cells[2], const double *const lines[2],
                               pdw_mesh **mesh, pdw_error *error) {
    PDW_TRY(check_counts(dimension, cells, error));
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *box = NULL;
    PDW_TRY(pdw_mesh_create(dimension, 1, &box, error));
    PDW_NEW(&box->pool, box->quadtree, 1);
    pdw_quadtree *tree = box->quadtree;
    for (int axis = 0; axis < 2; axis++) {
        const int count = tree->cells[axis] = axis < dimension ? cells[axis] : 1;
        PDW_NEW(&box->pool, tree->lines[axis], count + 1);
        if (axis >= dimension)
            break;
        memcpy(tree->lines[axis], lines[axis], (count + 1) * sizeof(double));
        for (int i = 0; i < count; i++)
            if (!(lines[axis][i] < lines[axis][i + 1]))
                return PDW_RAISE(PDW_BAD_INPUT, "the lines of a mesh must rise, but %c = %g follows %g",
                                 "xy"[axis], lines[axis][i + 1], lines[axis][i]);
        box->low[axis] = lines[axis][0];
        box->high[axis] = lines[axis][count];
    }
    PDW_TRY(add_cells(box, tree->cells[0], tree->cells[1], error));
    PDW_TRY(add_sides(box, tree->cells[0], tree->cells[1], error));
    tree->marks.pool = &box->pool;
    tree->element_count = box->element_count;
    *mesh = PDW_TAKE(box);
    return PDW_OK;
}

pdw_status pdw_mesh_box(int dimension, const double from[2], const double to[2], const int cells[2],
                        pdw_mesh **mesh, pdw_error *error) {
    PDW_TRY(check_counts(dimension, cells, error));
    PDW_SCRATCH(scratch);
    double *lines[2] = {NULL, NULL};
    for (int axis = 0; axis < dimension; axis++) {
        PDW_TRY(check_axis("xy"[axis], from[axis], to[axis], cells[axis], error));
        PDW_NEW(&scratch, lines[axis], cells[axis] + 1);
        divide_axis(from[axis], to[axis], cells[axis], lines[axis]);
    }
    return pdw_mesh_from_lines(dimension, cells, (const double *[]){lines[0], lines[1]}, mesh, error);
}
