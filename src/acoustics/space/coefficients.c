/* The coefficients of each element, with one copy for all that agree to round-off: a box of one medium has a
 * single set, and so a single matrix to condense and to keep in cache.
 *
 * A set is one array of rows, each with a value for every point: the mass (row 0), the metric (1 to 3, the
 * cross term being 2), then any damping (from 4 on), then any strengths. A hash table finds the earlier sets
 * that may agree. */
#include "acoustics/absorption.h"
#include "acoustics/reflection.h"
#include "acoustics/space/build.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* The relative difference that counts as none. Coordinates round by 1e-16 of the mesh's size, which is this
 * share of an element 1e5 times smaller. */
static const double CONGRUENT = 1e-11;

/* Sets that differ by little more fill one bucket; giving up on it early keeps the work linear, and costs a
 * copy. */
enum { MAX_ROWS = 8 + PDW_MAX_MECHANISMS, MAX_COMPARISONS = 16 };

typedef struct {
    pdw_space *space;
    pdw_geometry geometry;
    pdw_quadrature *quadrature;
    pdw_element_medium medium;
    double fastest_in_layers, lowest_quality;
    int material_count;                       /* up to the last that is used */
    double *lowest_qualities, *worst_misfits; /* [material] */
    bool has_absorption;
    pdw_solid solid;    /* the last one fitted, */
    int solid_material; /* and for which */
    pdw_solid_table table;
    double values[MAX_ROWS *
                  PDW_MAX_ELEMENT_NODES]; /* of the element at hand: mass, metric, damping, strengths */
    size_t bucket_count;
    int *buckets, *next_in_bucket; /* indices into space->distinct, plus one so that 0 ends a list */
} builder;

static bool has_loss(const pdw_space *space, int element) {
    return pdw_material_attenuates(&space->model->media[pdw_space_material(space, element)]);
}

/* What the coefficients of one element need to know of all the others. */
static pdw_status find_extremes(builder *b, pdw_error *error) {
    const pdw_space *space = b->space;
    b->lowest_quality = INFINITY;
    for (int m = 0; m < b->material_count; m++)
        b->lowest_qualities[m] = INFINITY;
    for (int element = 0; element < space->mesh->element_count; element++) {
        const bool in_layer = element >= space->mesh->physical_count;
        if (!in_layer && !has_loss(space, element))
            continue;
        pdw_geometry_visit(space, element, &b->geometry);
        for (int point = 0; point < space->reference.size && in_layer; point++) {
            pdw_medium_values medium;
            PDW_TRY(pdw_space_medium(space, element, &b->geometry, point, &medium, error));
            b->fastest_in_layers = fmax(b->fastest_in_layers, sqrt(medium.mu / medium.compressibility));
        }
        if (!has_loss(space, element))
            continue;
        PDW_TRY(pdw_space_element_medium(b->quadrature, element, &b->geometry, &b->medium, error));
        double *lowest = &b->lowest_qualities[pdw_space_material(space, element)];
        for (int point = 0; point < space->reference.size; point++)
            *lowest = fmin(*lowest, b->medium.quality[point]);
    }
    b->fastest_in_layers = pdw_ranks_max(space->ranks, b->fastest_in_layers);
    for (int m = 0; m < b->material_count; m++) {
        if (pdw_material_attenuates(&space->model->media[m]))
            b->lowest_qualities[m] = pdw_ranks_min(space->ranks, b->lowest_qualities[m]);
        b->lowest_quality = fmin(b->lowest_quality, b->lowest_qualities[m]);
        b->has_absorption |= isfinite(b->lowest_qualities[m]) && space->model->media[m].absorption.is_given;
    }
    return PDW_OK;
}

/* Those of the fastest media, if the model has such. */
static pdw_status find_bounding_extremes(builder *b, pdw_error *error) {
    const pdw_model *own = b->space->model;
    pdw_model fastest = *own;
    fastest.media = own->fastest_media ? own->fastest_media : own->media;
    b->space->model = &fastest;
    const pdw_status status = find_extremes(b, error);
    b->space->model = own;
    return status;
}

/* s = profile(depth) c / thickness, per unit of time, with the depth from 0 to 1 through the damped part of a
 * layer. A depth of round-off is none, or the elements of the gap would count as damped. */
static double damping(const builder *b, int axis, double coordinate) {
    const pdw_layers *layers = &b->space->model->layers;
    const pdw_mesh *mesh = b->space->mesh;
    const double depth =
        (fmax(mesh->low[axis] - coordinate, coordinate - mesh->high[axis]) - layers->gap) / layers->thickness;
    return depth < 1e-7
               ? 0
               : pdw_layer_profile(layers->strength, depth) * b->fastest_in_layers / layers->thickness;
}

/* With A the integral of the plane layer's s, the radial damping s + A / x has the mean m = 2 A / x over the
 * disc. Short waves then decay as they do in the plane layer. */
static void widen_to_disc(const builder *b, double x, double *s, double *m) {
    *m = *s > 0 ? 2 * *s * (x - b->space->mesh->high[0] - b->space->model->layers.gap) / (3 * x) : 0;
    *s += *m / 2;
}

/* A layer's elements are rectangles, with xi along either axis. Returns whether any point is damped. */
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
            if (b->space->model->axisymmetric)
                values[(2 + d) * reference->size + point] = 0;
            if (b->space->model->axisymmetric && axis == 0)
                widen_to_disc(b, b->geometry.position[point][0], &values[d * reference->size + point],
                              &values[(2 + d) * reference->size + point]);
        }
    return any;
}

static void fit_solid(builder *b, int m, double quality) {
    if (b->solid.quality != quality || b->solid_material != m)
        b->solid = pdw_solid_of(&b->table, &b->space->relaxation, &b->space->model->media[m], quality);
    b->solid_material = m;
    b->worst_misfits[m] = fmax(b->worst_misfits[m], b->solid.misfit);
}

/* Fills b->values, and points `coefficients` into them. */
static pdw_status evaluate(builder *b, int element, pdw_coefficients *coefficients, pdw_error *error) {
    const pdw_space *space = b->space;
    const int size = space->reference.size;
    double *mass = b->values, *metric = mass + size, *rest = metric + 3 * size;
    *coefficients = (pdw_coefficients){.mass = mass, .metric = metric};
    if (element >= space->mesh->physical_count && fill_damping(b, rest)) {
        coefficients->damping = rest;
        rest += pdw_space_damping_rows(space) * size;
    }
    if (has_loss(space, element))
        coefficients->strengths = rest;

    for (int point = 0; point < size; point++)
        if (!(b->geometry.volume[point] > 0))
            return PDW_RAISE(PDW_BAD_INPUT, "element %ld is tangled or has no size at %s",
                             space->mesh->tags[element],
                             pdw_space_name_point(space, b->geometry.position[point]).text);
    const pdw_element_medium *medium = &b->medium;
    PDW_TRY(pdw_space_element_medium(b->quadrature, element, &b->geometry, &b->medium, error));
    for (int point = 0; point < size; point++) {
        mass[point] = b->geometry.volume[point] * medium->compressibility[point];
        pdw_geometry_metric(space, &b->geometry, point, medium->mu[point], metric);
        if (medium->is_layered)
            pdw_geometry_add_tensor(space, &b->geometry, point, medium->excess[point], metric);
        if (!coefficients->strengths)
            continue;
        fit_solid(b, pdw_space_material(space, element), medium->quality[point]);
        mass[point] *= b->solid.unrelaxed;
        for (int l = 0; l < space->relaxation.count; l++)
            rest[l * size + point] = b->solid.strengths[l];
    }
    return PDW_OK;
}

static int row_count(const pdw_space *space, const pdw_coefficients *coefficients) {
    return 4 + (coefficients->damping ? pdw_space_damping_rows(space) : 0) +
           (coefficients->strengths ? space->relaxation.count : 0);
}

/* Hashes the leading 24 bits of each row's weighted sum, so that round-off rarely parts two congruent
 * elements. The weights tell an element from its mirror image. The cross term, which may be pure round-off,
 * rides on the row before it. The multiplier is 2^64 over the golden ratio. */
static size_t bucket_of(const builder *b, const pdw_coefficients *coefficients) {
    const int size = b->space->reference.size;
    uint64_t hash = 0;
    for (int row = 0; row < row_count(b->space, coefficients); row++) {
        double sum = 0;
        for (int point = 0; point < size; point++)
            sum += (M_E + point) *
                   (coefficients->mass[row * size + point] + (row == 2 ? coefficients->metric[point] : 0));
        uint64_t bits;
        memcpy(&bits, &sum, sizeof bits);
        hash = (hash ^ bits >> 28) * 0x9E3779B97F4A7C15U;
    }
    return (hash >> 24) % b->bucket_count;
}

static bool agree(const pdw_space *space, const pdw_coefficients *one, const pdw_coefficients *other) {
    if (!one->damping != !other->damping || !one->strengths != !other->strengths)
        return false;
    const int size = space->reference.size;
    for (int row = 0; row < row_count(space, one); row++) {
        const double *a = one->mass + row * size, *c = other->mass + row * size;
        /* Values are compared relative to themselves, but for two that may vanish: the cross term, relative
         * to the geometric mean of its neighbours, and the damping, relative to its largest value. */
        const double least =
            one->damping && row >= 4 && row < 4 + pdw_space_damping_rows(space) ? fmax(a[0], a[size - 1]) : 0;
        for (int point = 0; point < size; point++) {
            const double scale = row == 2 ? sqrt(a[point - size] * a[point + size]) : fmax(a[point], least);
            if (fabs(a[point] - c[point]) > CONGRUENT * scale)
                return false;
        }
    }
    return true;
}

/* The index of an earlier set that agrees, or else of a new copy. */
static pdw_status find_or_keep(builder *b, const pdw_coefficients *coefficients, int *index,
                               pdw_error *error) {
    pdw_space *space = b->space;
    int *bucket = &b->buckets[bucket_of(b, coefficients)];
    for (int known = *bucket, tried = 0; known && tried < MAX_COMPARISONS;
         known = b->next_in_bucket[known - 1], tried++)
        if (agree(space, &space->distinct[known - 1], coefficients)) {
            *index = known - 1;
            return PDW_OK;
        }
    const size_t count = (size_t)row_count(space, coefficients) * space->reference.size;
    double *copy;
    PDW_NEW(&space->pool, copy, count);
    memcpy(copy, coefficients->mass, count * sizeof *copy);
    PDW_ASSERT(space->distinct_count < space->mesh->element_count);
    *index = space->distinct_count++;
    space->distinct[*index] = (pdw_coefficients){
        .mass = copy,
        .metric = copy + space->reference.size,
        .damping = coefficients->damping ? copy + (coefficients->damping - coefficients->mass) : NULL,
        .strengths = coefficients->strengths ? copy + (coefficients->strengths - coefficients->mass) : NULL};
    b->next_in_bucket[*index] = *bucket;
    *bucket = *index + 1;
    return PDW_OK;
}

static pdw_status judge_attenuation(const builder *b, pdw_warnings *warnings, pdw_error *error) {
    const pdw_band *band = &b->space->model->band;
    double worst = 0; /* of Q */
    for (int m = 0; m < b->material_count; m++) {
        const pdw_material *material = &b->space->model->media[m];
        const double misfit =
            isfinite(b->lowest_qualities[m]) ? pdw_ranks_max(b->space->ranks, b->worst_misfits[m]) : 0;
        if (!material->absorption.is_given)
            worst = fmax(worst, misfit);
        else if (!(misfit < 0.99))
            return PDW_RAISE(PDW_BAD_INPUT,
                             "%s: no passive medium absorbs as '%s' does from frequency %g to %g; check the "
                             "units, or narrow attenuation.band",
                             material->place, material->group, band->low, band->high);
        else if (misfit > PDW_ABSORPTION_MISFIT)
            pdw_warn(warnings,
                     "%s: the absorption of '%s' is off by up to %.1f%% from frequency %g to %g; %snarrow "
                     "attenuation.band",
                     material->place, material->group, 100 * misfit, band->low, band->high,
                     band->mechanisms ? "raise attenuation.mechanisms or " : "");
    }
    if (isinf(worst))
        return PDW_RAISE(
            PDW_BAD_INPUT,
            "no passive medium holds Q = %g from frequency %g to %g; raise q or narrow attenuation.band",
            b->lowest_quality, band->low, band->high);
    if (worst > 0.01)
        pdw_warn(
            warnings,
            "Q is off by up to %.1f%% in its band; raise attenuation.mechanisms or narrow attenuation.band",
            100 * worst);
    return PDW_OK;
}

pdw_status pdw_space_make_coefficients(pdw_space *space, pdw_quadrature *q, pdw_warnings *warnings,
                                       pdw_error *error) {
    const pdw_reference *reference = &space->reference;
    const int element_count = space->mesh->element_count;
    PDW_SCRATCH(scratch);
    builder *b;
    PDW_NEW(&scratch, b, 1);
    b->space = space;
    b->quadrature = q;
    b->bucket_count = 2 * (size_t)element_count + 1;
    PDW_NEW(&scratch, b->buckets, b->bucket_count);
    PDW_NEW(&scratch, b->next_in_bucket, element_count);
    PDW_NEW(&space->pool, space->distinct, element_count);
    PDW_NEW(&space->pool, space->distinct_of, element_count);
    PDW_NEW(&space->pool, space->damped_index, element_count);
    PDW_NEW(&space->pool, space->coordinates, 2 * (size_t)space->skeleton_count);
    for (int element = 0; element < element_count; element++)
        b->material_count = (int)fmax(b->material_count, pdw_space_material(space, element) + 1);
    b->material_count = (int)pdw_ranks_max(space->ranks, b->material_count);
    PDW_NEW(&scratch, b->lowest_qualities, b->material_count);
    PDW_NEW(&scratch, b->worst_misfits, b->material_count);
    pdw_geometry_init(space, &b->geometry);
    PDW_TRY(find_bounding_extremes(b, error));
    if (b->has_absorption)
        space->relaxation = pdw_absorption_design(&space->model->band, b->material_count, space->model->media,
                                                  b->lowest_qualities);
    else if (isfinite(b->lowest_quality))
        space->relaxation = pdw_relaxation_design(&space->model->band, b->lowest_quality);

    for (int element = 0; element < element_count; element++) {
        pdw_coefficients coefficients;
        pdw_geometry_visit(space, element, &b->geometry);
        PDW_TRY(evaluate(b, element, &coefficients, error));
        PDW_TRY(find_or_keep(b, &coefficients, &space->distinct_of[element], error));
        space->distinct[space->distinct_of[element]].users++;
        space->damped_index[element] = coefficients.damping ? space->damped_count++ : -1;
        for (int slot = 0; slot < reference->rim; slot++)
            memcpy(space->coordinates + 2 * (size_t)space->rims[(size_t)element * reference->rim + slot],
                   b->geometry.position[reference->point_of_slot[slot]], 2 * sizeof(double));
    }
    return judge_attenuation(b, warnings, error);
}
