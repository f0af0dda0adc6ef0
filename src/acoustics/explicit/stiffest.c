#include "acoustics/explicit/stiffest.h"

/* Lists the elements, and marks their nodes of the skeleton in `numbers`. */
static pdw_status choose(const pdw_space *space, const double *steps, double limit, int *elements, int *count,
                         int *numbers, pdw_error *error) {
    const size_t rim = space->reference.rim;
    PDW_SCRATCH(scratch);
    bool *is_stiff;
    PDW_NEW(&scratch, is_stiff, space->skeleton_count);
    for (int element = 0; element < space->mesh->element_count; element++)
        for (size_t slot = 0; slot < rim && steps[space->distinct_of[element]] < limit; slot++)
            is_stiff[space->rims[element * rim + slot]] = true;
    for (int element = 0; element < space->mesh->element_count; element++) {
        bool touches = false;
        for (size_t slot = 0; slot < rim; slot++)
            touches |= is_stiff[space->rims[element * rim + slot]];
        for (size_t slot = 0; touches && slot < rim; slot++)
            numbers[space->rims[element * rim + slot]] = 1;
        if (touches)
            elements[(*count)++] = element;
    }
    return PDW_OK;
}

/* Nodes keep their order, so those of an edge stay in a row, and the fixed ones last. */
static pdw_status cut_out(pdw_pool *pool, const pdw_space *space, const int *elements, int *numbers,
                          pdw_space *part, pdw_error *error) {
    const size_t rim = space->reference.rim, count = part->mesh->element_count;
    for (int node = 0; node < space->skeleton_count; node++)
        if (numbers[node]) {
            numbers[node] = part->skeleton_count++;
            part->free_count += node < space->free_count;
        }
    part->node_count = part->skeleton_count + (int)count * space->reference.inner;
    part->distinct_count = (int)count;
    PDW_NEW(pool, part->rims, count * rim);
    PDW_NEW(pool, part->distinct, count);
    PDW_NEW(pool, part->distinct_of, count);
    PDW_NEW(pool, part->damped_index, count);
    PDW_NEW(pool, part->terms.mass, part->skeleton_count);
    PDW_NEW(pool, part->terms.friction, part->skeleton_count);
    part->terms.spring = part->terms.friction;
    for (size_t k = 0; k < count; k++) {
        const pdw_coefficients *own = pdw_space_coefficients(space, elements[k]);
        part->distinct[part->distinct_of[k] = (int)k] = (pdw_coefficients){1, own->mass, own->metric};
        part->damped_index[k] = -1;
        for (size_t slot = 0; slot < rim; slot++) {
            const int node = part->rims[k * rim + slot] = numbers[space->rims[elements[k] * rim + slot]];
            part->terms.mass[node] += own->mass[space->reference.point_of_slot[slot]];
        }
    }
    return PDW_OK;
}

pdw_status pdw_stiffest_part(pdw_pool *pool, const pdw_space *space, const double *steps, double limit,
                             const pdw_space **part, pdw_error *error) {
    *part = space;
    if (space->part || space->model->axisymmetric)
        return PDW_OK;
    PDW_SCRATCH(scratch);
    int *elements, *numbers, count = 0;
    PDW_NEW(&scratch, elements, space->mesh->element_count);
    PDW_NEW(&scratch, numbers, space->skeleton_count);
    PDW_TRY(choose(space, steps, limit, elements, &count, numbers, error));
    if (!count || count > space->mesh->element_count / 2)
        return PDW_OK;
    pdw_mesh *mesh;
    pdw_space *made;
    PDW_NEW(pool, mesh, 1);
    PDW_NEW(pool, made, 1);
    *mesh = (pdw_mesh){.dimension = space->mesh->dimension, .element_count = count, .physical_count = count};
    *part = made;
    *made = (pdw_space){.model = space->model, .mesh = mesh, .reference = space->reference};
    return cut_out(pool, space, elements, numbers, made, error);
}
