/* Intervals and boxes of equal cells. */
#include "mesh/element.h"

static pdw_status check_axis(char axis, double from, double to, int cells, pdw_error *error) {
    if (!(from < to) || !isfinite(to - from))
        return PDW_RAISE(PDW_BAD_INPUT, "'to' must be finite and above 'from', but %c runs from %g to %g",
                         axis, from, to);
    if (cells < 1)
        return PDW_RAISE(PDW_BAD_INPUT, "'cells' must be at least 1, not %d", cells);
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
    PDW_SCRATCH(scratch);
    double *x, *y;
    PDW_NEW(&scratch, x, columns + 1);
    PDW_NEW(&scratch, y, rows + 1);
    divide_axis(mesh->low[0], mesh->high[0], columns, x);
    divide_axis(mesh->low[1], mesh->high[1], rows, y);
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

static pdw_status add_sides(pdw_mesh *mesh, int columns, int rows, pdw_error *error) {
    static const char *const names[] = {"left", "right", "bottom", "top"};
    const int first[] = {0, columns - 1, 0, columns * (rows - 1)};
    mesh->group_count = 2 * mesh->dimension;
    mesh->label_count = mesh->group_count + 1;
    PDW_NEW(&mesh->pool, mesh->groups, mesh->group_count);
    PDW_RESERVE(&mesh->pool, mesh->label_sets, mesh->label_count);
    for (int side = 0; side < 4 && side < mesh->group_count; side++) {
        pdw_label *label = &mesh->label_sets[side + 1];
        mesh->groups[side] = (pdw_group){mesh->dimension - 1, side + 1, names[side]};
        PDW_NEW(&mesh->pool, label->groups, 1);
        label->groups[label->count++] = side;
        for (int i = 0; i < (side < 2 ? rows : columns); i++) {
            const int element = first[side] + i * (side < 2 ? columns : 1);
            PDW_TRY(pdw_mesh_add_face(mesh, (pdw_face){element, side, side + 1, PDW_FACE_BOUNDARY}, error));
        }
    }
    return PDW_OK;
}

pdw_status pdw_mesh_box(int dimension, const double from[2], const double to[2], const int cells[2],
                        pdw_mesh **mesh, pdw_error *error) {
    if (dimension != 1 && dimension != 2)
        return PDW_RAISE(PDW_BAD_INPUT, "a mesh has 1 or 2 dimensions, not %d", dimension);
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *box = NULL;
    PDW_TRY(pdw_mesh_create(dimension, 1, &box, error));
    for (int axis = 0; axis < dimension; axis++) {
        PDW_TRY(check_axis("xy"[axis], from[axis], to[axis], cells[axis], error));
        box->low[axis] = from[axis];
        box->high[axis] = to[axis];
    }
    const int rows = dimension == 2 ? cells[1] : 1;
    PDW_TRY(add_cells(box, cells[0], rows, error));
    PDW_TRY(add_sides(box, cells[0], rows, error));
    *mesh = PDW_TAKE(box);
    return PDW_OK;
}
