/* The diagonal matrices M, C, G and E_l. */
#include "acoustics/space/build.h"

#include <math.h>

/* They expand mass (d/dt + s_xi) (d/dt + s_eta) (P + sum_l a_l (P - Z_l)). */
pdw_diagonal pdw_coefficients_diagonal(const pdw_space *space, const pdw_coefficients *coefficients,
                                       int point) {
    const int size = space->reference.size;
    const double mass = coefficients->mass[point];
    const double along = coefficients->damping ? coefficients->damping[point] : 0,
                 across = coefficients->damping ? coefficients->damping[size + point] : 0;
    pdw_diagonal diagonal = {
        .mass = mass, .friction = mass * (along + across), .spring = mass * along * across};
    for (int l = 0; coefficients->strengths && l < space->relaxation.count; l++) {
        const double strength = mass * coefficients->strengths[l * size + point],
                     rate = space->relaxation.rates[l];
        diagonal.friction += strength * rate;
        diagonal.spring += strength * along * across;
        diagonal.memory[l] = -strength * (rate - along) * (rate - across);
    }
    return diagonal;
}

bool pdw_coefficients_are_plain(const pdw_space *space, const pdw_coefficients *coefficients) {
    const int size = space->reference.size;
    for (int k = 0; coefficients->strengths && k < space->relaxation.count * size; k++)
        if (coefficients->strengths[k] != coefficients->strengths[k - k % size])
            return false;
    return !coefficients->damping;
}

static void add_element(pdw_space *space, int element) {
    const pdw_coefficients *coefficients = pdw_space_coefficients(space, element);
    const pdw_skeleton_terms *terms = &space->terms;
    const size_t count = space->skeleton_count;
    const bool physical = element < space->mesh->physical_count;
    for (int slot = 0; slot < space->reference.rim; slot++) {
        const int point = space->reference.point_of_slot[slot], node = pdw_space_node(space, element, point);
        const pdw_diagonal diagonal = pdw_coefficients_diagonal(space, coefficients, point);
        terms->mass[node] += diagonal.mass;
        terms->friction[node] += diagonal.friction;
        terms->spring[node] += diagonal.spring;
        terms->energy[node] += physical ? diagonal.mass : 0;
        for (int l = 0; l < space->relaxation.count; l++) {
            terms->memory[l * count + node] += diagonal.memory[l];
            terms->energy[(l + 1) * count + node] -= physical ? diagonal.memory[l] : 0;
        }
    }
}

static pdw_status add_wall(pdw_space *space, const pdw_face *face, const pdw_wall *wall,
                           pdw_geometry *geometry, pdw_quadrature *q, pdw_error *error) {
    const pdw_reference *reference = &space->reference;
    const double *damping = pdw_space_coefficients(space, face->element)->damping;
    pdw_geometry_visit(space, face->element, geometry);
    double admittances[PDW_MAX_POINTS];
    PDW_TRY(pdw_space_admittance(q, face, wall, geometry, admittances, error));
    for (int k = 0; k < pdw_reference_side_size(reference); k++) {
        const int point = pdw_reference_side_point(reference, face->side, k),
                  node = pdw_space_node(space, face->element, point);
        double normal[2];
        const double value = admittances[k] * pdw_geometry_side(space, geometry, face->side, k, normal);
        space->terms.friction[node] += value;
        /* A layer stretches the wall that runs through it. */
        if (damping)
            space->terms.spring[node] += value * damping[(face->side < 2) * reference->size + point];
    }
    return PDW_OK;
}

pdw_status pdw_space_assemble_terms(pdw_space *space, pdw_quadrature *q, pdw_error *error) {
    const size_t count = space->skeleton_count;
    PDW_NEW(&space->pool, space->terms.mass, count);
    PDW_NEW(&space->pool, space->terms.friction, count);
    PDW_NEW(&space->pool, space->terms.spring, count);
    PDW_NEW(&space->pool, space->terms.memory, space->relaxation.count * count);
    PDW_NEW(&space->pool, space->terms.energy, (space->relaxation.count + 1) * count);
    for (int element = 0; element < space->mesh->element_count; element++)
        add_element(space, element);

    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    for (int f = 0; f < space->mesh->face_count; f++) {
        const pdw_wall *wall = pdw_space_wall(space, f);
        if (wall && (wall->kind == PDW_WALL_ABSORBING || wall->kind == PDW_WALL_IMPEDANCE))
            PDW_TRY(add_wall(space, &space->mesh->faces[f], wall, &geometry, q, error));
    }
    return PDW_OK;
}
