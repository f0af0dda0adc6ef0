#include "gradient/fields.h"

#include "acoustics/space/build.h"

#include <math.h>
#include <string.h>

/* Below this level, floats would round as much as the steps do. */
static const double LEAST_SINGLE_LEVEL = 5e-6;

/* Layers come last, by the directions in which they damp. */
enum { PLAIN, DAMPED, LAYER, KINDS = LAYER + 4 };

/* The modes are orthonormal under the mean by the Gauss-Lobatto rule. */
static void make_modes(pdw_fields *fields) {
    const pdw_reference *reference = &fields->space->reference;
    const int side = reference->side;
    double points[PDW_MAX_POINTS], weights[PDW_MAX_POINTS], slopes[PDW_MAX_POINTS] = {0}, all = 0;
    pdw_lobatto(reference->order, points, weights);
    for (int i = 0; i < side; i++)
        pdw_legendre(side, points[i], fields->to_points + i * side);
    for (int k = 0; k < side; k++) {
        const double square = 1.0 / (k < reference->order ? 2 * k + 1 : k);
        for (int i = 0; i < side; i++) {
            fields->to_points[i * side + k] /= sqrt(square);
            fields->to_modes[k * side + i] = fields->to_points[i * side + k] * weights[i] / 2;
        }
        slopes[k] = k * (k + 1) / square;
    }
    for (int k = 0; k < reference->size; k++)
        all += fields->slopes[k] = slopes[k % side] + slopes[k / side];
    for (int k = 0; k < reference->size; k++)
        fields->slopes[k] /= all;
}

static int kind_of(const pdw_space *space, int element, bool has_wall) {
    const pdw_coefficients *own = pdw_space_coefficients(space, element);
    const int size = space->reference.size;
    if (own->damping)
        return LAYER + (own->damping[size / 2] > 0) + 2 * (own->damping[size + size / 2] > 0);
    return own->strengths || has_wall ? DAMPED : PLAIN;
}

static pdw_status make_groups(pdw_pool *pool, pdw_fields *fields, int material, pdw_error *error) {
    const pdw_space *space = fields->space;
    const int lanes = fields->kernels->lanes, count = space->mesh->element_count;
    PDW_SCRATCH(scratch);
    bool *has_wall;
    PDW_NEW(&scratch, has_wall, count);
    PDW_NEW(pool, fields->groups, count / lanes + KINDS);
    for (int face = 0; face < space->mesh->face_count; face++)
        if (pdw_space_wall(space, face) && pdw_space_wall(space, face)->kind == PDW_WALL_ABSORBING)
            has_wall[space->mesh->faces[face].element] = true;
    for (int kind = 0; kind < KINDS; kind++) {
        pdw_element_group *group = NULL;
        for (int element = 0; element < count; element++) {
            if (pdw_space_material(space, element) != material ||
                kind_of(space, element, has_wall[element]) != kind)
                continue;
            if (!group || group->count == lanes) {
                group = &fields->groups[fields->group_count++];
                *group = (pdw_element_group){.is_damped = kind != PLAIN, .is_layer = kind >= LAYER};
                for (int lane = 0; lane < lanes; lane++)
                    group->elements[lane] = element;
            }
            group->elements[group->count++] = element;
        }
    }
    return PDW_OK;
}

pdw_status pdw_fields_init(pdw_pool *pool, const pdw_space *space, const pdw_sampling *sampling,
                           const pdw_unknowns *unknowns, long count, pdw_fields *fields, pdw_error *error) {
    const pdw_gradient_kernels *kernels = sampling->level > LEAST_SINGLE_LEVEL
                                              ? PDW_SIMD_PICK(pdw_single_gradient)
                                              : PDW_SIMD_PICK(pdw_double_gradient);
    const size_t size = space->reference.size;
    *fields =
        (pdw_fields){space,          sampling,
                     kernels,        unknowns->has_stiffness,
                     .count = count, .room = size + (size + 1) * kernels->lanes * kernels->number_bytes};
    make_modes(fields);
    PDW_TRY(make_groups(pool, fields, unknowns->material, error));
    fields->carry_count =
        1 + fields->group_count * size * kernels->lanes * kernels->number_bytes / sizeof(double);
    PDW_NEW(pool, fields->carry, fields->carry_count);
    PDW_NEW(pool, fields->samples, count);
    PDW_NEW(pool, fields->used, fields->group_count);
    PDW_NEW(pool, fields->work, fields->group_count * fields->room);
    return PDW_OK;
}

void pdw_fields_forget(const pdw_fields *fields) {
    memset(fields->carry, 0, fields->carry_count * sizeof *fields->carry);
    for (long sample = 0; sample < fields->count; sample++)
        fields->samples[sample] = NULL;
    for (int g = 0; g < fields->group_count; g++)
        fields->groups[g].first_heard = fields->count;
}

pdw_status pdw_fields_keep(pdw_pool *pool, const pdw_fields *fields, long sample, const double *nodal,
                           pdw_error *error) {
    fields->kernels->pack(fields, nodal);
    const size_t head = sizeof(pdw_packed_field) + (fields->group_count + 1) * sizeof(size_t);
    size_t bytes = head;
    for (int g = 0; g < fields->group_count; g++)
        bytes += fields->used[g];
    pdw_packed_field *packed = fields->samples[sample] = pdw_pool_alloc(pool, bytes, 1);
    if (!packed)
        return PDW_NO_MEMORY();
    packed->scale = fields->carry[0];
    packed->starts[0] = head;
    for (int g = 0; g < fields->group_count; g++) {
        pdw_element_group *group = &fields->groups[g];
        memcpy((char *)packed + packed->starts[g], fields->work + g * fields->room, fields->used[g]);
        packed->starts[g + 1] = packed->starts[g] + fields->used[g];
        if (fields->used[g] && sample < group->first_heard)
            group->first_heard = sample;
    }
    return PDW_OK;
}
