#include "mesh/element.h"
#include "plan/parts.h"

/* A break across which a property changes by this share is a jump. */
static const double LEAST_JUMP = 1e-3;

/* On a diagonal, but for its very ends, which may lie on an interface of the mesh. */
static bool jumps_between(const pdw_function *f, const double from[2], const double to[2], double at[2]) {
    double shares[8];
    const int count = pdw_function_breaks(f, from, to, 8, shares);
    for (int k = 0; k < count; k++) {
        double values[3];
        for (int side = 0; side < 3; side++) {
            for (int d = 0; d < 2; d++)
                at[d] = from[d] + (shares[k] + (double[]){-1e-9, 1e-9, 0}[side]) * (to[d] - from[d]);
            values[side] = pdw_function_at(f, at[0], at[1], 0);
        }
        if (fabs(shares[k] - 0.5) < 0.5 - 1e-6 &&
            fabs(values[1] - values[0]) > LEAST_JUMP * fmin(values[0], values[1]))
            return true;
    }
    return false;
}

const pdw_function *pdw_find_jump(const pdw_model *model, double at[2]) {
    const pdw_mesh *mesh = model->mesh;
    for (int element = 0; element < mesh->physical_count; element++)
        for (int k = 0; k < PDW_PROPERTY_COUNT; k++) {
            const pdw_function *f =
                pdw_material_property(&model->media[model->medium_of_label[mesh->labels[element]]], k);
            for (int c = 0; f->evaluate && !f->grid && c < mesh->dimension; c++)
                if (jumps_between(f, pdw_corner_point(mesh, element, c),
                                  pdw_corner_point(mesh, element, (1 << mesh->dimension) - 1 - c), at))
                    return f;
        }
    return NULL;
}
