/* The media at the nodes of elements: their values there, or their means if they vary too finely for those.
 */
#include "acoustics/space/medium.h"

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
    const double *jacobian = geometry->jacobian[point],
                 nudge = space->model->integrates ? PDW_EDGE_MARGIN : 1e-8;
    const double xi = space->reference.points[point % space->reference.side];
    const double eta =
        space->reference.dimension == 1 ? 0 : space->reference.points[point / space->reference.side];
    const double step[2] = {nudge * (jacobian[0] * xi + jacobian[1] * eta),
                            nudge * (jacobian[2] * xi + jacobian[3] * eta)};
    double inside = value_near(space->mesh, element, function, at[0] - step[0], at[1] - step[1]);
    if (!(value > 0 && isfinite(value)) ||
        !(fabs(inside - value) > (space->model->integrates ? 0 : 1e-5) * value))
        return value;
    if (!space->model->integrates)
        return inside;
    const double limit =
        2 * inside - value_near(space->mesh, element, function, at[0] - 2 * step[0], at[1] - 2 * step[1]);
    return fabs(limit - value) <= 1e-9 * value ? value : fabs(limit - inside) < inside / 100 ? limit : inside;
}

static const pdw_material *material_of(const pdw_space *space, int element) {
    return &space->model->media[pdw_space_material(space, element)];
}

int pdw_material_factors(const pdw_material *material, pdw_factor factors[3]) {
    factors[0] = (pdw_factor){material->as_fluid ? &material->density : &material->compressibility,
                              .is_positive = true};
    factors[1] = (pdw_factor){material->as_fluid ? &material->speed : &material->mu, .is_positive = true};
    factors[2] =
        (pdw_factor){&material->quality, .is_positive = true, .inverts = !material->absorption.is_given};
    return pdw_material_attenuates(material) ? 3 : 2;
}

static pdw_status sample(const pdw_space *space, int element, const pdw_geometry *geometry, int point,
                         const pdw_function *function, double *value, pdw_error *error) {
    *value = one_sided_value(space, element, geometry, point, function);
    return *value > 0 && isfinite(*value)
               ? PDW_OK
               : pdw_space_refuse(space, function, true, *value, geometry->position[point], error);
}

static pdw_medium_values from_factors(const pdw_material *material, double first, double second,
                                      double third) {
    const double q =
        third > 0 ? pdw_material_quality(material, third, material->as_fluid ? second : sqrt(second / first))
                  : 0;
    return material->as_fluid ? (pdw_medium_values){1 / (first * second * second), 1 / first, q}
                              : (pdw_medium_values){first, second, q};
}

pdw_status pdw_space_medium(const pdw_space *space, int element, const pdw_geometry *geometry, int point,
                            pdw_medium_values *values, pdw_error *error) {
    pdw_factor factors[3];
    double found[3] = {0};
    for (int k = 0, count = pdw_material_factors(material_of(space, element), factors); k < count; k++)
        PDW_TRY(sample(space, element, geometry, point, factors[k].function, &found[k], error));
    *values = from_factors(material_of(space, element), found[0], found[1], found[2]);
    return PDW_OK;
}

/* Visits a region, and samples the factors at its nodes. resolved[factor] tells if that will do; it cannot
 * for a grid that may have a sample that no node sees. */
static pdw_status sample_region(pdw_quadrature *q, int element, int side, const pdw_geometry *geometry,
                                int count, const pdw_factor *factors, double values[][PDW_MAX_ELEMENT_NODES],
                                bool *resolved, pdw_error *error) {
    const pdw_space *space = q->space;
    const pdw_reference *reference = &space->reference;
    const int size = side == PDW_INTERIOR ? reference->size : pdw_reference_side_size(reference);
    bool is_visited = false;
    for (int f = 0; f < count; f++) {
        const pdw_function *function = factors[f].function;
        resolved[f] = !space->model->integrates || !function->evaluate || size == 1;
        if (!resolved[f] && !is_visited)
            pdw_quadrature_visit(q, element, side, count, factors);
        is_visited |= !resolved[f];
        if (!resolved[f] && function->grid &&
            (factors[f].inverts || function->grid->is_smooth ||
             pdw_quadrature_cells(q, &q->whole, function) > reference->order))
            continue;
        for (int k = 0; k < size; k++)
            PDW_TRY(sample(space, element, geometry,
                           side == PDW_INTERIOR ? k : pdw_reference_side_point(reference, side, k), function,
                           &values[f][k], error));
        resolved[f] = resolved[f] || pdw_quadrature_resolves(q, &factors[f], values[f]);
    }
    return PDW_OK;
}

void pdw_to_quantities(const void *context, int count, double values[][PDW_LATTICE_SIZE]) {
    const pdw_quantities *places = context;
    const bool as_fluid = places->material->as_fluid;
    if (as_fluid && places->loss < 0 && places->inertia < 0) {
#pragma omp simd
        for (int k = 0; k < count; k++)
            values[0][k] = 1 / (values[0][k] * values[1][k] * values[1][k]);
        return;
    }
    for (int k = 0; k < count; k++) {
        const double first = values[0][k], second = values[1][k], loss = values[2][k];
        values[0][k] = as_fluid ? 1 / (first * second * second) : first;
        if (places->loss >= 0)
            values[places->loss][k] =
                places->material->absorption.is_given
                    ? values[0][k] / from_factors(places->material, first, second, loss).quality
                    : values[0][k] * loss;
        if (places->inertia >= 0)
            values[places->inertia][k] = as_fluid ? first : 1 / second;
        if (places->mu >= 0)
            values[places->mu][k] = as_fluid ? 1 / first : second;
    }
}

pdw_status pdw_space_average_medium(pdw_quadrature *q, const pdw_material *material,
                                    const pdw_geometry *geometry, pdw_quantities *quantities,
                                    double values[][PDW_MAX_ELEMENT_NODES], pdw_element_medium *medium,
                                    pdw_error *error) {
    const pdw_reference *reference = &q->space->reference;
    const pdw_factor *factors = q->factors;
    const int of_mu = material->as_fluid ? 0 : 1;
    int used = 1;
    pdw_quantities places = {material, -1, -1, -1};
    places.loss = pdw_material_quality_varies(material) ? used++ : -1;
    places.inertia = factors[of_mu].function->evaluate ? used++ : -1;
    places.mu = places.inertia >= 0 && reference->dimension == 2 ? used++ : -1;
    places.count = used;
    *quantities = places;
    pdw_quadrature_cut(q);
    PDW_TRY(pdw_quadrature_means(q, used, pdw_to_quantities, &places, values, error));
    const double uniform = factors[of_mu].function->constant,
                 steady_quality = from_factors(material, factors[0].function->constant,
                                               factors[1].function->constant, material->quality.constant)
                                      .quality;
    for (int point = 0; point < reference->size; point++) {
        medium->compressibility[point] = values[0][point];
        medium->quality[point] =
            places.loss >= 0 ? values[0][point] / values[places.loss][point] : steady_quality;
        medium->mu[point] = places.mu >= 0        ? values[places.mu][point]
                            : places.inertia >= 0 ? 1 / values[places.inertia][point]
                            : material->as_fluid  ? 1 / uniform
                                                  : uniform;
    }
    if (places.mu >= 0)
        pdw_layering_add(reference, geometry, values[places.inertia], medium);
    return PDW_OK;
}

pdw_status pdw_space_element_medium(pdw_quadrature *q, int element, const pdw_geometry *geometry,
                                    pdw_element_medium *medium, pdw_error *error) {
    const pdw_reference *reference = &q->space->reference;
    const pdw_material *material = material_of(q->space, element);
    pdw_factor factors[3];
    const int count = pdw_material_factors(material, factors);
    double values[PDW_MAX_QUANTITIES][PDW_MAX_ELEMENT_NODES];
    bool resolved[3] = {true, true, true};
    PDW_TRY(sample_region(q, element, PDW_INTERIOR, geometry, count, factors, values, resolved, error));
    medium->is_layered = false;
    if (resolved[0] && resolved[1] && resolved[2]) {
        for (int point = 0; point < reference->size; point++) {
            const pdw_medium_values here =
                from_factors(material, values[0][point], values[1][point], count == 3 ? values[2][point] : 0);
            medium->compressibility[point] = here.compressibility;
            medium->mu[point] = here.mu;
            medium->quality[point] = here.quality;
        }
        return PDW_OK;
    }

    pdw_quantities places;
    return pdw_space_average_medium(q, material, geometry, &places, values, medium, error);
}

/* The context is the material of an absorbing wall, or NULL for the impedance of a wall. */
static double admittance_of(const pdw_material *material, double first, double second) {
    if (!material)
        return 1 / first;
    const pdw_medium_values here = from_factors(material, first, second, 0);
    return sqrt(here.compressibility * here.mu);
}

void pdw_to_admittance(const void *material, int count, double values[][PDW_LATTICE_SIZE]) {
    for (int k = 0; k < count; k++)
        values[0][k] = admittance_of(material, values[0][k], values[1][k]);
}

pdw_status pdw_space_admittance(pdw_quadrature *q, const pdw_face *face, const pdw_wall *wall,
                                const pdw_geometry *geometry, double *values, pdw_error *error) {
    const pdw_space *space = q->space;
    const pdw_reference *reference = &space->reference;
    const int size = pdw_reference_side_size(reference);
    const pdw_material *material =
        wall->kind == PDW_WALL_ABSORBING ? material_of(space, face->element) : NULL;
    pdw_factor factors[3] = {{&wall->impedance, .is_positive = true}};
    double found[2][PDW_MAX_ELEMENT_NODES] = {0};
    bool resolved[2] = {true, true};
    if (material)
        pdw_material_factors(material, factors);
    if (material || space->model->integrates)
        PDW_TRY(sample_region(q, face->element, face->side, geometry, material ? 2 : 1, factors, found,
                              resolved, error));
    for (int k = 0; k < size && !material && !space->model->integrates; k++)
        PDW_TRY(pdw_space_evaluate(space, &wall->impedance,
                                   geometry->position[pdw_reference_side_point(reference, face->side, k)],
                                   &found[0][k], error));
    if (!resolved[0] || !resolved[1]) {
        pdw_quadrature_cut(q);
        PDW_TRY(pdw_quadrature_means(q, 1, pdw_to_admittance, material, found, error));
    }
    for (int k = 0; k < size; k++)
        values[k] =
            resolved[0] && resolved[1] ? admittance_of(material, found[0][k], found[1][k]) : found[0][k];
    return PDW_OK;
}
