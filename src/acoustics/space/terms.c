/* The diagonal matrices M, C, G and E_l. */
#include "acoustics/space/build.h"
#include "acoustics/space/walls.h"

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

static pdw_status wall_points(pdw_quadrature *q, int f, pdw_geometry *geometry, pdw_wall_point *points,
                              pdw_error *error) {
    const pdw_space *space = q->space;
    const pdw_reference *reference = &space->reference;
    const pdw_face *face = &space->mesh->faces[f];
    const double *damping = pdw_space_coefficients(space, face->element)->damping;
    const pdw_lining *lining = pdw_lining_of(&pdw_space_wall(space, f)->impedance);
    const pdw_wall unit = {lining && lining->is_relative ? PDW_WALL_ABSORBING : PDW_WALL_IMPEDANCE,
                           {.constant = 1}};
    pdw_geometry_visit(space, face->element, geometry);
    double admittances[PDW_MAX_POINTS];
    PDW_TRY(pdw_space_admittance(q, face, lining ? &unit : pdw_space_wall(space, f), geometry, admittances,
                                 error));
    for (int k = 0; k < pdw_reference_side_size(reference); k++) {
        const int point = pdw_reference_side_point(reference, face->side, k);
        double normal[2];
        points[k] = (pdw_wall_point){
            lining, pdw_space_node(space, face->element, point), face->element < space->mesh->physical_count,
            admittances[k] * pdw_geometry_side(space, geometry, face->side, k, normal),
            damping ? damping[(face->side < 2) * reference->size + point] : 0};
    }
    return PDW_OK;
}

size_t pdw_space_lining_size(const pdw_space *space, int first, int end) {
    size_t branches = 0;
    for (int f = first; f < end; f++) {
        const pdw_lining *lining =
            pdw_space_wall(space, f) ? pdw_lining_of(&pdw_space_wall(space, f)->impedance) : NULL;
        branches += lining ? lining->count : 0;
    }
    return 2 * branches * pdw_reference_side_size(&space->reference);
}

pdw_status pdw_space_lined_points(pdw_pool *pool, const pdw_space *space, pdw_wall_point **points, int *count,
                                  pdw_error *error) {
    const int size = pdw_reference_side_size(&space->reference);
    PDW_SCRATCH(scratch);
    pdw_quadrature *q = NULL;
    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    for (int f = 0; f < space->mesh->face_count; f++) {
        if (!pdw_space_lining_size(space, f, f + 1))
            continue;
        PDW_TRY(q ? PDW_OK : pdw_quadrature_create(&scratch, space, &q, error));
        PDW_RESERVE(pool, *points, *count + size);
        PDW_TRY(wall_points(q, f, &geometry, *points + *count, error));
        *count += size;
    }
    return PDW_OK;
}

pdw_status pdw_space_refuse_linings(const pdw_space *space, pdw_error *error) {
    const pdw_space *whole = pdw_space_whole(space);
    for (int f = 0; f < whole->mesh->face_count; f++)
        if (pdw_space_lining_size(whole, f, f + 1))
            return PDW_RAISE(PDW_BAD_INPUT,
                             "%s: an explicit scheme cannot take a wall whose impedance depends on "
                             "frequency; choose an implicit one, such as pade10",
                             pdw_space_wall(whole, f)->place);
    return PDW_OK;
}

/* Of a lining, this is the direct term. */
static pdw_status add_wall(pdw_space *space, int face, pdw_geometry *geometry, pdw_quadrature *q,
                           pdw_error *error) {
    pdw_wall_point points[PDW_MAX_POINTS] = {0};
    PDW_TRY(wall_points(q, face, geometry, points, error));
    for (int k = 0; k < pdw_reference_side_size(&space->reference); k++) {
        const double value = points[k].weight * (points[k].lining ? points[k].lining->direct : 1);
        space->terms.friction[points[k].node] += value;
        space->terms.spring[points[k].node] += value * points[k].stretch;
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
            PDW_TRY(add_wall(space, f, &geometry, q, error));
    }
    return PDW_OK;
}
