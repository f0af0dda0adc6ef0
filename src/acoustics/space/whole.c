/* How the arrays of a part lie in those of the whole space. */
#include "acoustics/part.h"
#include "base/sort.h"

#include "acoustics/element.h"
#include "acoustics/space/walls.h"

#include <math.h>

#include <string.h>

static int compare_numbers(const void *one, const void *other) {
    return *(const int *)one - *(const int *)other;
}

int pdw_space_own_element(const pdw_space *space, int element) {
    if (!space->part)
        return element;
    const int *all = space->part->elements,
              *found = bsearch(&element, all, space->mesh->element_count, sizeof *all, compare_numbers);
    return found ? (int)(found - all) : -1;
}

int pdw_space_face_node(const pdw_space *space, int face, int k) {
    if (space->part)
        return space->part->face_nodes[(size_t)face * pdw_reference_side_size(&space->reference) + k];
    const pdw_face *own = &space->mesh->faces[face];
    return pdw_space_node(space, own->element, pdw_reference_side_point(&space->reference, own->side, k));
}

/* `count` rows of `width` values, with these numbers in the whole; NULL if they keep their own. */
static pdw_status place_rows(pdw_pool *pool, pdw_stretches *stretches, pdw_stretch first, int count,
                             const int *numbers, pdw_error *error) {
    const size_t width = first.length;
    for (int k = 0; k < count; k++)
        PDW_TRY(pdw_stretches_add(
            pool, stretches,
            (pdw_stretch){first.here + k * width, first.whole + (numbers ? numbers[k] : k) * width, width},
            error));
    return PDW_OK;
}

pdw_status pdw_space_place_state(const pdw_space *space, pdw_pool *pool, pdw_stretches *stretches,
                                 pdw_error *error) {
    size_t here = 0, whole = 0;
    const pdw_part *part = space->part;
    if (!part)
        return pdw_stretches_add(pool, stretches, (pdw_stretch){here, whole, pdw_space_state_size(space)},
                                 error);
    const pdw_reference *reference = &space->reference;
    for (int field = 0; field < PDW_FIELD_Z + space->relaxation.count; field++) {
        const pdw_stretch inner = {here + space->skeleton_count, whole + part->whole.skeleton_count,
                                   reference->inner};
        PDW_TRY(place_rows(pool, stretches, (pdw_stretch){here, whole, 1}, space->skeleton_count, part->nodes,
                           error));
        PDW_TRY(place_rows(pool, stretches, inner, space->mesh->element_count, part->elements, error));
        here += space->node_count;
        whole += part->whole.node_count;
    }
    PDW_TRY(place_rows(pool, stretches,
                       (pdw_stretch){here, whole, (size_t)pdw_space_layer_rows(space) * reference->size},
                       space->damped_count, part->damped, error));
    here = pdw_space_state_size(space) - pdw_space_lining_size(space, 0, space->mesh->face_count);
    whole = pdw_space_state_size(&part->whole) -
            pdw_space_lining_size(&part->whole, 0, part->whole.mesh->face_count);
    for (int f = 0, passed = 0; f < space->mesh->face_count; passed = part->faces[f++]) {
        const size_t length = pdw_space_lining_size(space, f, f + 1);
        whole += pdw_space_lining_size(&part->whole, passed, part->faces[f]);
        PDW_TRY(length ? pdw_stretches_add(pool, stretches, (pdw_stretch){here, whole, length}, error)
                       : PDW_OK);
        here += length;
    }
    return PDW_OK;
}

pdw_status pdw_space_place_field(const pdw_space *space, size_t here, size_t whole, pdw_pool *pool,
                                 pdw_stretches *stretches, pdw_error *error) {
    return place_rows(pool, stretches, (pdw_stretch){here, whole, space->reference.size},
                      space->mesh->physical_count, space->part ? space->part->elements : NULL, error);
}

pdw_status pdw_space_whole_terms(const pdw_space *space, pdw_pool *pool, pdw_skeleton_terms *terms,
                                 pdw_error *error) {
    const size_t count = space->skeleton_count;
    *terms = space->terms;
    terms->energy = NULL;
    double **arrays[] = {&terms->mass, &terms->friction, &terms->spring, &terms->memory};
    for (size_t k = 0; space->part && k < sizeof arrays / sizeof *arrays; k++) {
        const size_t rows = arrays[k] == &terms->memory ? space->relaxation.count : 1;
        double *sums;
        PDW_NEW(pool, sums, rows * count);
        *arrays[k] = memcpy(sums, *arrays[k], rows * count * sizeof *sums);
        for (size_t row = 0; row < rows; row++)
            PDW_TRY(pdw_sharing_sum(&space->part->sharing, sums + row * count, error));
    }
    return PDW_OK;
}

/* Distinct coefficients */

/* A number that congruent elements share to round-off, and others hardly ever. */
static double signature(const pdw_space *space, const pdw_coefficients *coefficients) {
    const int size = space->reference.size;
    double mass = 0, metric = 0, rest = 0;
    for (int point = 0; point < size; point++) {
        const double weight = M_E + point, *m = coefficients->metric + point;
        mass += weight * coefficients->mass[point];
        metric += weight * (m[0] + M_LN2 * m[size] + M_SQRT2 * m[2 * size]);
        rest += coefficients->damping
                    ? weight * (coefficients->damping[point] + M_PI * coefficients->damping[size + point])
                    : 0;
    }
    return log(mass) + M_LN2 * log(metric) + (rest > 0 ? M_LOG10E * log(rest) : 0);
}

/* Counts the sets that are plain, or those that are not, on the first rank. */
static pdw_status count_distinct(const pdw_space *space, bool plain, double *distinct, pdw_error *error) {
    const double round_off = 1e-13;
    PDW_SCRATCH(scratch);
    double *signatures;
    size_t count = 0;
    PDW_NEW(&scratch, signatures, space->distinct_count);
    for (const pdw_coefficients *coefficients = space->distinct;
         coefficients < space->distinct + space->distinct_count; coefficients++)
        if (pdw_coefficients_are_plain(space, coefficients) == plain)
            signatures[count++] = signature(space, coefficients);
    const double fewest = pdw_ranks_max(space->ranks, (double)count);
    pdw_parcels all;
    PDW_TRY(pdw_post_gather(space->ranks, &scratch, sizeof *signatures, count, signatures, &all, error));
    signatures = all.items;
    count = pdw_parcels_count(space->ranks, &all);
    qsort(signatures, count, sizeof *signatures, pdw_ascending);
    *distinct = 0;
    for (size_t k = 0; k < count; k++)
        *distinct += k == 0 || signatures[k] - signatures[k - 1] > round_off;
    *distinct = fmax(*distinct, fewest);
    return PDW_OK;
}

pdw_status pdw_space_count_distinct(const pdw_space *space, double counts[2], pdw_error *error) {
    PDW_TRY(count_distinct(space, true, &counts[0], error));
    PDW_TRY(count_distinct(space, false, &counts[1], error));
    counts[0] += counts[1];
    return pdw_ranks_broadcast(space->ranks, 2 * sizeof *counts, counts, error);
}
