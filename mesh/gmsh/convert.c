/* From the contents of an MSH file to a checked mesh. */
#include "mesh/gmsh/msh.h"

#include <string.h>

/* Creates the mesh, at the highest order of any element and with room for all of them. */
static pdw_status plan(pdw_conversion *c, pdw_mesh **mesh, pdw_error *error) {
    const pdw_msh *msh = c->msh;
    int degree = 1;
    double whole = 0, split = 0;
    for (int e = 0; e < msh->element_count; e++) {
        const pdw_msh_shape *shape = &msh->shapes[msh->elements[e].type];
        if (shape->dimension != msh->dimension)
            continue;
        degree = shape->order > degree ? shape->order : degree;
        c->split |= shape->corner_count == 3;
        whole++;
        split += shape->corner_count;
    }
    PDW_TRY(pdw_mesh_create(msh->dimension, degree, mesh, error));
    c->mesh = *mesh;
    const pdw_status status = pdw_mesh_reserve(*mesh, c->split ? split : whole, error);
    if (status != PDW_OK)
        pdw_error_prefix(error, "%s: ", msh->name);
    return status;
}

/* Whether the map is bilinear, but for the noise with which Gmsh places nodes along a line. */
static bool is_straight(const pdw_map *map, int element) {
    const pdw_mesh *mesh = map->mesh;
    const int row = mesh->degree + 1, last_corner = (1 << mesh->dimension) - 1;
    const double *origin = pdw_corner_point(mesh, element, 0);
    const double tolerance =
        1e-9 * pdw_distance(origin, pdw_corner_point(mesh, element, last_corner)) + 30 * pdw_rounding(origin);
    for (int k = 0; k < pdw_element_size(mesh); k++) {
        const double u = (1 + map->nodes[k % row]) / 2, v = (1 + map->nodes[k / row]) / 2;
        for (int axis = 0; axis < 2; axis++) {
            double departure = pdw_element_points(mesh, element)[k][axis] - origin[axis];
            for (int c = 1; c <= last_corner; c++)
                departure -= (c & 1 ? u : 1 - u) * (c & 2 ? v : 1 - v) *
                             (pdw_corner_point(mesh, element, c)[axis] - origin[axis]);
            if (fabs(departure) > tolerance)
                return false;
        }
    }
    return true;
}

/* A mesh without a curved element keeps only its corners. */
static pdw_status lower_degree(pdw_mesh *mesh, pdw_error *error) {
    if (mesh->degree == 1)
        return PDW_OK;
    const pdw_map map = pdw_map_of(mesh);
    for (int e = 0; e < mesh->element_count; e++)
        if (!is_straight(&map, e))
            return PDW_OK;
    const int corner_count = 1 << mesh->dimension;
    pdw_point *corners;
    PDW_NEW(&mesh->pool, corners, mesh->element_count * corner_count);
    for (int k = 0; k < mesh->element_count * corner_count; k++)
        memcpy(corners[k], pdw_corner_point(mesh, k / corner_count, k % corner_count), sizeof *corners);
    pdw_pool_release(&mesh->pool, mesh->points);
    mesh->points = *corners;
    mesh->degree = 1;
    return PDW_OK;
}

pdw_status pdw_msh_convert(pdw_msh *msh, pdw_warnings *warnings, pdw_mesh **mesh, pdw_error *error) {
    PDW_TRY(pdw_msh_flatten(msh, warnings, error));
    pdw_msh_respace(msh);
    PDW_SCRATCH(scratch);
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *made = NULL;
    pdw_conversion c = {.scratch = &scratch,
                        .msh = msh,
                        .middle_of.pool = &scratch,
                        .group_of.pool = &scratch,
                        .label_of.pool = &scratch};
    PDW_TRY(plan(&c, &made, error));
    PDW_TRY(pdw_msh_add_elements(&c, error));
    PDW_TRY(lower_degree(made, error));
    pdw_element_bounds(made, 0, made->element_count, made->low, made->high);
    PDW_TRY(pdw_msh_add_faces(&c, warnings, error));
    PDW_TRY(pdw_msh_check_contacts(msh->name, made, warnings, error));
    if (msh->name_count > 0 && !msh->physicals)
        pdw_warn(warnings,
                 "%s: it names physical groups, but no element is in one; Gmsh drops them when it saves "
                 "all elements in version 2, so save as version 4.1",
                 msh->name);
    if (*msh->guess.text)
        pdw_warn(warnings, "%s", msh->guess.text);
    *mesh = PDW_TAKE(made);
    return PDW_OK;
}
