/* The medium in an interval or a box. A point belongs to the last shape that covers it, or else to the
 * default material. The interfaces are the outlines between different names, and the breaks of each material.
 */
#ifndef PDW_PLAN_REGIONS_H
#define PDW_PLAN_REGIONS_H

#include "plan/plan.h"
#include "problem/shapes.h"

/* The label of a shape's elements, or of its faces, comes after those of the four sides and the default. */
static inline int pdw_label_of(const pdw_shape *shape) {
    return 5 + (shape ? shape->number : 0);
}

static inline bool pdw_some_material_varies(const pdw_problem *problem) {
    bool varies = false;
    for (int k = 0; k < problem->material_count; k++)
        varies |= pdw_material_varies(&problem->materials[k]);
    return varies;
}

static inline bool pdw_medium_varies(const pdw_problem *problem) {
    return problem->mesh.shape_count > 0 || pdw_some_material_varies(problem);
}

/* regions.c */

/* NULL where there is none. */
const pdw_shape *pdw_shape_at(const pdw_problem *problem, const double at[2], bool skips_holes);

/* The material there, or what a hole was cut from. */
const pdw_material *pdw_medium_at(const pdw_problem *problem, const double at[2]);

/* The answers of pdw_interfaces. */
bool pdw_interfaces_enter(const pdw_problem *problem, const double low[2], const double high[2]);
int pdw_interfaces_cross(const pdw_problem *problem, const double from[2], const double to[2], int most,
                         double *shares);

/* The width of a gap between holes that passes by a point, at about `reach` from it and on the side where it
 * is wider; infinite if there is none. */
double pdw_slit_width(const pdw_problem *problem, const double at[2], double reach);

/* The marks of all outlines that lie on an interface inside the box, or only their corners: [*count][2]. */
pdw_status pdw_interfaces_mark(pdw_pool *pool, const pdw_problem *problem, bool only_corners, int *count,
                               double **points, pdw_error *error);

/* labels.c */

/* A mesh of equal cells within the problem's box, for a rough look: it has the shapes' names, and each cell
 * the material at its centre, but no holes. */
pdw_status pdw_sketch_box(const pdw_problem *problem, const double low[2], const double high[2],
                          const int cells[2], pdw_mesh **mesh, pdw_error *error);

/* Adds those names to a box that has only the names of its sides. */
pdw_status pdw_name_shapes(const pdw_problem *problem, pdw_mesh *mesh, pdw_error *error);

/* The part of the box that a shape may cover; false if there is none. */
bool pdw_shape_clip(const pdw_problem *problem, const pdw_shape *shape, double low[2], double high[2]);

/* Gives each element of a mesh with those names its region, and removes those in holes. */
pdw_status pdw_cut_shapes(const pdw_problem *problem, pdw_mesh *mesh, pdw_error *error);

/* areas[physical element]: about how much of it belongs to another region or to a hole. */
pdw_status pdw_find_strays(const pdw_problem *problem, const pdw_mesh *mesh, double *areas, pdw_error *error);

/* Warns of shapes that are not in the plan's mesh, or that it follows too roughly for the tolerance. */
pdw_status pdw_check_shapes(const pdw_plan *plan, pdw_warnings *warnings, pdw_error *error);

#endif
