/* The coefficients of each element, with one copy for all that agree to round-off. */
#include "acoustics/reflection.h"
#include "acoustics/space/build.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

static const double CONGRUENT = 1e-11;
enum { MAX_ROWS = 6 + PDW_MAX_MECHANISMS, MAX_COMPARISONS = 16 };

typedef struct {
    pdw_space *space;
    pdw_geometry geometry;
    double fastest_in_layers, lowest_quality;
    pdw_solid solid; /* the last one fitted */
    double worst_misfit;
    double values[MAX_ROWS *
                  PDW_MAX_ELEMENT_NODES]; /* of the element at hand: mass, metric, damping, strengths */
    size_t bucket_count;
    int *buckets, *next_in_bucket; /* shape numbers plus one */
} builder;

static bool has_loss(const pdw_space *space, int element) {
    const pdw_model *model = space->model;
    return !pdw_function_is_zero(&model->media[model->medium_of_label[space->mesh->labels[element]]].quality);
}

/* What the coefficients of one element need to know of all the others. */
static pdw_status survey(builder *b, pdw_error *error) {
    const pdw_space *space = b->space;
    b->lowest_quality = INFINITY;
    for (int element = 0; element < space->mesh->element_count; element++) {
        const bool in_layer = element >= space->mesh->physical_count;
        if (!in_layer && !has_loss(space, element))
            continue;
        pdw_geometry_visit(space, element, &b->geometry);
        for (int point = 0; point < space->reference.size; point++) {
            pdw_medium_values medium;
            PDW_TRY(pdw_space_medium(space, element, &b->geometry, point, &medium, error));
            if (in_layer)
                b->fastest_in_layers = fmax(b->fastest_in_layers, sqrt(medium.mu / medium.rho));
            if (medium.quality > 0)
                b->lowest_quality = fmin(b->lowest_quality, medium.quality);
        }
    }
    b->fastest_in_layers = pdw_ranks_max(space->ranks, b->fastest_in_layers);
    b->lowest_quality = pdw_ranks_min(space->ranks, b->lowest_quality);
    return PDW_OK;
}

static double damping(const builder *b, int axis, double coordinate) {
    const pdw_layers *layers = &b->space->model->layers;
    const pdw_mesh *mesh = b->space->mesh;
    const double depth =
        (fmax(mesh->low[axis] - coordinate, coordinate - mesh->high[axis]) - layers->gap) / layers->thickness;
    return depth < 1e-7
               ? 0
               : pdw_layer_profile(layers->strength, depth) * b->fastest_in_layers / layers->thickness;
}

static bool fill_damping(const builder *b, double *values) {
    const pdw_reference *reference = &b->space->reference;
    const int axis_of_xi = fabs(b->geometry.jacobian[0][2]) > fabs(b->geometry.jacobian[0][0]);
    bool any = false;
    for (int d = 0; d < 2; d++)
        for (int point = 0; point < reference->size; point++) {
            const int axis = d ^ axis_of_xi;
            values[d * reference->size + point] =
                d < reference->dimension ? damping(b, axis, b->geometry.position[point][axis]) : 0;
            any |= values[d * reference->size + point] > 0;
        }
    return any;
}

/* Fills b->values, and points `shape` into them. */
static pdw_status evaluate_shape(builder *b, int element, pdw_shape *shape, pdw_error *error) {
    const pdw_space *space = b->space;
    const int size = space->reference.size;
    double *mass = b->values, *metric = mass + size, *rest = metric + 3 * size;
    *shape = (pdw_shape){.mass = mass, .metric = metric};
    if (element >= space->mesh->physical_count && fill_damping(b, rest)) {
        shape->damping = rest;
        rest += 2 * size;
    }
    if (has_loss(space, element))
        shape->strengths = rest;

    for (int point = 0; point < size; point++) {
        const double volume = b->geometry.volume[point];
        if (!(volume > 0))
            return PDW_RAISE(PDW_BAD_INPUT, "element %ld is tangled or has no size at %s",
                             space->mesh->tags[element],
                             pdw_space_name_point(space, b->geometry.position[point]).text);
        pdw_medium_values medium;
        PDW_TRY(pdw_space_medium(space, element, &b->geometry, point, &medium, error));
        mass[point] = volume * medium.rho;
        pdw_geometry_metric(space, &b->geometry, point, medium.mu, metric);
        if (!shape->strengths)
            continue;
        if (b->solid.quality != medium.quality)
            b->solid = pdw_solid_fit(&space->relaxation, medium.quality);
        b->worst_misfit = fmax(b->worst_misfit, b->solid.misfit);
        mass[point] *= b->solid.unrelaxed;
        for (int l = 0; l < space->relaxation.count; l++)
            rest[l * size + point] = b->solid.strengths[l];
    }
    return PDW_OK;
}

static int row_count(const pdw_space *space, const pdw_shape *shape) {
    return 4 + (shape->damping ? 2 : 0) + (shape->strengths ? space->relaxation.count : 0);
}

/* Hashes the leading digits of each row's sum, so that round-off rarely parts two congruent elements. */
static size_t bucket_of(const builder *b, const pdw_shape *shape) {
    const int size = b->space->reference.size;
    uint64_t hash = 0;
    for (int row = 0; row < row_count(b->space, shape); row++) {
        double sum = 0;
        for (int point = 0; point < size; point++)
            sum += (M_E + point) * (shape->mass[row * size + point] + (row == 2 ? shape->metric[point] : 0));
        uint64_t bits;
        memcpy(&bits, &sum, sizeof bits);
        hash = (hash ^ bits >> 28) * 0x9E3779B97F4A7C15U;
    }
    return (hash >> 24) % b->bucket_count;
}

static bool agree(const pdw_space *space, const pdw_shape *one, const pdw_shape *other) {
    if (!one->damping != !other->damping || !one->strengths != !other->strengths)
        return false;
    const int size = space->reference.size;
    for (int row = 0; row < row_count(space, one); row++) {
        const double *a = one->mass + row * size, *c = other->mass + row * size;
        /* The cross term may vanish, and the damping does at the start of a layer. */
        const double least = one->damping && row / 2 == 2 ? fmax(a[0], a[size - 1]) : 0;
        for (int point = 0; point < size; point++) {
            const double scale = row == 2 ? sqrt(a[point - size] * a[point + size]) : fmax(a[point], least);
            if (fabs(a[point] - c[point]) > CONGRUENT * scale)
                return false;
        }
    }
    return true;
}

static pdw_status find_or_keep(builder *b, const pdw_shape *shape, int *index, pdw_error *error) {
    pdw_space *space = b->space;
    int *bucket = &b->buckets[bucket_of(b, shape)];
    for (int known = *bucket, tried = 0; known && tried < MAX_COMPARISONS;
         known = b->next_in_bucket[known - 1], tried++)
        if (agree(space, &space->shapes[known - 1], shape)) {
            *index = known - 1;
            return PDW_OK;
        }
    const size_t count = (size_t)row_count(space, shape) * space->reference.size;
    double *copy;
    PDW_NEW(&space->pool, copy, count);
    memcpy(copy, shape->mass, count * sizeof *copy);
    *index = space->shape_count++;
    space->shapes[*index] =
        (pdw_shape){.mass = copy,
                    .metric = copy + space->reference.size,
                    .damping = shape->damping ? copy + (shape->damping - shape->mass) : NULL,
                    .strengths = shape->strengths ? copy + (shape->strengths - shape->mass) : NULL};
    b->next_in_bucket[*index] = *bucket;
    *bucket = *index + 1;
    return PDW_OK;
}

static pdw_status judge_attenuation(const builder *b, pdw_warnings *warnings, pdw_error *error) {
    const pdw_band *band = &b->space->model->band;
    if (isinf(b->worst_misfit))
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "no passive medium holds Q = %g from frequency %g to %g; raise q or narrow attenuation.band",
            b->lowest_quality, band->low, band->high);
    if (b->worst_misfit > 0.01)
        pdw_warn(
            warnings,
            "Q is off by up to %.1f%% in its band; raise attenuation.mechanisms or narrow attenuation.band",
            100 * b->worst_misfit);
    return PDW_OK;
}

pdw_status pdw_space_make_shapes(pdw_space *space, pdw_warnings *warnings, pdw_error *error) {
    const pdw_reference *reference = &space->reference;
    const int element_count = space->mesh->element_count;
    PDW_SCRATCH(scratch);
    builder *b;
    PDW_NEW(&scratch, b, 1);
    b->space = space;
    b->bucket_count = 2 * (size_t)element_count + 1;
    PDW_NEW(&scratch, b->buckets, b->bucket_count);
    PDW_NEW(&scratch, b->next_in_bucket, element_count);
    PDW_NEW(&space->pool, space->shapes, element_count);
    PDW_NEW(&space->pool, space->shape_of, element_count);
    PDW_NEW(&space->pool, space->damped_index, element_count);
    PDW_NEW(&space->pool, space->coordinates, 2 * (size_t)space->skeleton_count);
    pdw_geometry_init(space, &b->geometry);
    PDW_TRY(survey(b, error));
    if (isfinite(b->lowest_quality))
        space->relaxation = pdw_relaxation_design(&space->model->band, b->lowest_quality);

    for (int element = 0; element < element_count; element++) {
        pdw_shape shape;
        pdw_geometry_visit(space, element, &b->geometry);
        PDW_TRY(evaluate_shape(b, element, &shape, error));
        PDW_TRY(find_or_keep(b, &shape, &space->shape_of[element], error));
        space->shapes[space->shape_of[element]].users++;
        space->damped_index[element] = shape.damping ? space->damped_count++ : -1;
        for (int slot = 0; slot < reference->rim; slot++)
            memcpy(space->coordinates + 2 * (size_t)space->rims[(size_t)element * reference->rim + slot],
                   b->geometry.position[reference->point_of_slot[slot]], 2 * sizeof(double));
    }
    b->worst_misfit = pdw_ranks_max(space->ranks, b->worst_misfit);
    return judge_attenuation(b, warnings, error);
}
