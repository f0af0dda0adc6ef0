/* Evaluates the media at the points of elements. */
#include "acoustics/space/build.h"

#include <math.h>

/* Layers continue the medium at the edge of the physical box. */
static double value_near(const pdw_mesh *mesh, int element, const pdw_function *function, double x,
                         double y) {
    if (element >= mesh->physical_count) {
        x = fmin(fmax(x, mesh->low[0]), mesh->high[0]);
        y = fmin(fmax(y, mesh->low[1]), mesh->high[1]);
    }
    return pdw_function_at(function, x, y, 0);
}

/* Where a formula jumps on an element's edge, each element takes the value from its own side. */
static double one_sided_value(const pdw_space *space, int element, const pdw_geometry *geometry, int point,
                              const pdw_function *function) {
    if (!function->evaluate)
        return function->constant;
    const double *at = geometry->position[point];
    const double value = value_near(space->mesh, element, function, at[0], at[1]);
    if (space->reference.slot_of_point[point] >= space->reference.rim)
        return value;
    const double *jacobian = geometry->jacobian[point], nudge = 1e-8, jump = 1e-5;
    const double xi = space->reference.points[point % space->reference.side];
    const double eta =
        space->reference.dimension == 1 ? 0 : space->reference.points[point / space->reference.side];
    const double inside =
        value_near(space->mesh, element, function, at[0] - nudge * (jacobian[0] * xi + jacobian[1] * eta),
                   at[1] - nudge * (jacobian[2] * xi + jacobian[3] * eta));
    return value > 0 && isfinite(value) && fabs(inside - value) > jump * value ? inside : value;
}

pdw_status pdw_space_medium(const pdw_space *space, int element, const pdw_geometry *geometry, int point,
                            pdw_medium_values *values, pdw_error *error) {
    const pdw_material *medium =
        &space->model->media[space->model->medium_of_label[space->mesh->labels[element]]];
    const pdw_function *given[3] = {medium->as_fluid ? &medium->density : &medium->compressibility,
                                    medium->as_fluid ? &medium->speed : &medium->mu, &medium->quality};
    double found[3] = {0};
    for (int k = 0; k < (pdw_function_is_zero(&medium->quality) ? 2 : 3); k++) {
        found[k] = one_sided_value(space, element, geometry, point, given[k]);
        if (!(found[k] > 0) || !isfinite(found[k]))
            return PDW_RAISE(PDW_BAD_INPUT, "%s is %g at %s; it must be positive and finite everywhere",
                             given[k]->origin ? given[k]->origin : "a material value", found[k],
                             pdw_space_name_point(space, geometry->position[point]).text);
    }
    *values = medium->as_fluid
                  ? (pdw_medium_values){1 / (found[0] * found[1] * found[1]), 1 / found[0], found[2]}
                  : (pdw_medium_values){found[0], found[1], found[2]};
    return PDW_OK;
}
