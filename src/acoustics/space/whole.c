/* How the arrays of a part lie in those of the whole space. */
#include "acoustics/part.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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
    return place_rows(pool, stretches,
                      (pdw_stretch){here, whole, (size_t)reference->dimension * reference->size},
                      space->damped_count, part->damped, error);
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

/* Signals */

typedef struct {
    int shot;
    pdw_signal_origin origin;
    size_t arrival;
} signal_key;

static int compare_signals(const void *one, const void *other) {
    const signal_key *a = one, *b = other;
    return a->shot != b->shot                   ? a->shot - b->shot
           : a->origin.drive != b->origin.drive ? a->origin.drive - b->origin.drive
           : a->origin.item != b->origin.item   ? a->origin.item - b->origin.item
                                                : a->origin.point - b->origin.point;
}

/* The first rank sorts the signals of all by their origins, which is the order that the whole would have. */
pdw_status pdw_space_place_signals(const pdw_space *space, size_t *places, size_t *total, pdw_error *error) {
    PDW_SCRATCH(scratch);
    signal_key *keys;
    PDW_NEW(&scratch, keys, space->signal_count);
    for (int k = 0; k < space->signal_count; k++)
        keys[k] = (signal_key){space->signals[k].shot, space->signals[k].origin};
    pdw_parcels all, answers;
    PDW_TRY(pdw_post_gather(space->ranks, &scratch, sizeof *keys, space->signal_count, keys, &all, error));
    const size_t count = pdw_parcels_count(space->ranks, &all);
    size_t *found;
    PDW_NEW(&scratch, found, count);
    keys = all.items;
    for (size_t k = 0; k < count; k++)
        keys[k].arrival = k;
    qsort(keys, count, sizeof *keys, compare_signals);
    *total = 0;
    for (size_t k = 0; k < count; k++) {
        *total += k == 0 || compare_signals(&keys[k - 1], &keys[k]) != 0;
        found[keys[k].arrival] = *total - 1;
    }
    PDW_TRY(pdw_post_send(space->ranks, &scratch, sizeof *found, &(pdw_parcels){all.starts, found}, &answers,
                          error));
    memcpy(places, answers.items, space->signal_count * sizeof *places);
    return pdw_ranks_broadcast(space->ranks, sizeof *total, total, error);
}

/* Shapes */

/* A number that congruent elements share to round-off, and others hardly ever. */
static double signature(const pdw_space *space, const pdw_shape *shape) {
    const int size = space->reference.size;
    double mass = 0, metric = 0, rest = 0;
    for (int point = 0; point < size; point++) {
        const double weight = M_E + point, *m = shape->metric + point;
        mass += weight * shape->mass[point];
        metric += weight * (m[0] + M_LN2 * m[size] + M_SQRT2 * m[2 * size]);
        rest += shape->damping ? weight * (shape->damping[point] + M_PI * shape->damping[size + point]) : 0;
    }
    return log(mass) + M_LN2 * log(metric) + (rest > 0 ? M_LOG10E * log(rest) : 0);
}

static int ascending(const void *one, const void *other) {
    const double a = *(const double *)one, b = *(const double *)other;
    return (a > b) - (a < b);
}

/* Counts the shapes that are plain, or those that are not, on the first rank. */
static pdw_status count_distinct(const pdw_space *space, bool plain, double *distinct, pdw_error *error) {
    const double round_off = 1e-13;
    PDW_SCRATCH(scratch);
    double *signatures;
    size_t count = 0;
    PDW_NEW(&scratch, signatures, space->shape_count);
    for (const pdw_shape *shape = space->shapes; shape < space->shapes + space->shape_count; shape++)
        if (pdw_shape_is_plain(space, shape) == plain)
            signatures[count++] = signature(space, shape);
    const double fewest = pdw_ranks_max(space->ranks, (double)count);
    pdw_parcels all;
    PDW_TRY(pdw_post_gather(space->ranks, &scratch, sizeof *signatures, count, signatures, &all, error));
    signatures = all.items;
    count = pdw_parcels_count(space->ranks, &all);
    qsort(signatures, count, sizeof *signatures, ascending);
    *distinct = 0;
    for (size_t k = 0; k < count; k++)
        *distinct += k == 0 || signatures[k] - signatures[k - 1] > round_off;
    *distinct = fmax(*distinct, fewest);
    return PDW_OK;
}

pdw_status pdw_space_count_shapes(const pdw_space *space, double counts[2], pdw_error *error) {
    PDW_TRY(count_distinct(space, true, &counts[0], error));
    PDW_TRY(count_distinct(space, false, &counts[1], error));
    counts[0] += counts[1];
    return pdw_ranks_broadcast(space->ranks, 2 * sizeof *counts, counts, error);
}
