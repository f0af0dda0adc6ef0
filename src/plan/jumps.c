#include "plan/parts.h"

#include "acoustics/space/build.h"

#include <math.h>

/* A change of this share that survives so many halvings of an interval is a jump. */
static const double LEAST_JUMP = 0.01;
enum { HALVINGS = 24 };

/* Searches a segment by bisection, but for its very ends, which may lie on an interface of the mesh. */
static bool jumps_between(const pdw_function *f, const double from[2], const double to[2], double at[2]) {
    double share[2] = {1e-6, 1 - 1e-6}, value[2];
    for (int k = 0; k < 2 + HALVINGS; k++) {
        const double middle = k < 2 ? share[k] : (share[0] + share[1]) / 2;
        for (int d = 0; d < 2; d++)
            at[d] = from[d] + middle * (to[d] - from[d]);
        const double found = pdw_function_at(f, at[0], at[1], 0);
        const int end = k < 2 ? k : fabs(found - value[0]) > fabs(found - value[1]);
        share[end] = middle;
        value[end] = found;
        if (k > 0 && !(fabs(value[1] - value[0]) > LEAST_JUMP * fmin(value[0], value[1])))
            return false;
    }
    return true;
}

static bool jumps_inside(const pdw_reference *reference, const pdw_geometry *geometry, const pdw_function *f,
                         double at[2]) {
    for (int diagonal = 0; diagonal < reference->dimension; diagonal++) {
        const int stride = reference->dimension == 1 ? 1 : reference->side + 1 - 2 * diagonal;
        for (int k = 0, point = diagonal * reference->order; k < reference->order; k++, point += stride)
            if (jumps_between(f, geometry->position[point], geometry->position[point + stride], at))
                return true;
    }
    return false;
}

/* The property of the element's material that jumps inside it, and where; or NULL. */
static const pdw_function *find_jump(const pdw_plan *plan, int element, pdw_geometry *geometry,
                                     double at[2]) {
    const pdw_space *space = plan->space;
    const pdw_material *material =
        &plan->problem->materials[plan->model.medium_of_label[space->mesh->labels[element]]];
    const pdw_function *given[2] = {material->as_fluid ? &material->density : &material->compressibility,
                                    material->as_fluid ? &material->speed : &material->mu};
    for (int k = 0; k < 2; k++) {
        if (given[k]->grid || !given[k]->evaluate)
            continue;
        pdw_geometry_visit(space, element, geometry);
        if (jumps_inside(&space->reference, geometry, given[k], at))
            return given[k];
    }
    return NULL;
}

pdw_status pdw_check_jumps(const pdw_plan *plan, pdw_warnings *warnings, pdw_error *error) {
    const pdw_space *space = plan->space;
    PDW_SCRATCH(scratch);
    bool *is_searched;
    PDW_NEW(&scratch, is_searched, space->distinct_count);
    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    const pdw_function *jump = NULL;
    double at[2], first = INFINITY;
    for (int element = 0; !jump && element < space->mesh->physical_count; element++) {
        if (is_searched[space->distinct_of[element]])
            continue;
        is_searched[space->distinct_of[element]] = true;
        jump = find_jump(plan, element, &geometry, at);
        first = jump ? (double)pdw_space_whole_element(space, element) : first;
    }
    if (pdw_ranks_min(space->ranks, first) == first && jump)
        pdw_warn(warnings,
                 "%s jumps inside an element, at %s, so the error may be far above the predicted one; "
                 "choose cells whose edges follow the jump, or give it a region of a Gmsh mesh",
                 jump->origin, pdw_space_name_point(space, at).text);
    return PDW_OK;
}
