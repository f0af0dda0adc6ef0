#include "acoustics/far_field.h"

#include "acoustics/axis.h"
#include "acoustics/field.h"
#include "acoustics/space/build.h"

#include <math.h>
#include <string.h>

#define NO_FAR_FIELD(...) PDW_RAISE(PDW_BAD_INPUT, "there is no far field: " __VA_ARGS__)

static const double UNIFORM = 1e-9; /* the relative change of the medium that counts as none */
enum { GLIMPSES = 32 };             /* of a source that varies in space and time at once */

/* The ring */

static bool touches_outline(const pdw_ring *ring, const pdw_face *face) {
    const pdw_mesh *mesh = ring->space->mesh;
    return ring->is_outer[pdw_face_vertex(mesh, face, 0)] || ring->is_outer[pdw_face_vertex(mesh, face, 1)];
}

/* chi, bilinear in the element's reference coordinates. */
static double cutoff(const pdw_ring *ring, int element, double xi, double eta) {
    double value = 0;
    for (int corner = 0; corner < 4; corner++)
        if (ring->is_outer[ring->space->mesh->corners[4 * (size_t)element + corner]])
            value += (corner & 1 ? 1 + xi : 1 - xi) * (corner & 2 ? 1 + eta : 1 - eta) / 4;
    return value;
}

static double cutoff_at(const pdw_ring *ring, int element, int point) {
    const pdw_reference *reference = &ring->space->reference;
    return cutoff(ring, element, reference->points[point % reference->side],
                  reference->points[point / reference->side]);
}

static pdw_status check_walls(const pdw_ring *ring, pdw_geometry *geometry, pdw_error *error) {
    const pdw_space *space = ring->space;
    for (int f = 0; f < space->mesh->face_count; f++) {
        const pdw_face *face = &space->mesh->faces[f];
        const pdw_wall *wall = pdw_space_wall(space, f);
        if (!wall || !touches_outline(ring, face) || pdw_face_is_axis(space->model, face) ||
            (wall->kind == PDW_WALL_ABSORBING && face->kind == PDW_FACE_BOUNDARY))
            continue;
        pdw_geometry_visit(space, face->element, geometry);
        const int point = pdw_reference_side_point(&space->reference, face->side, space->reference.side / 2);
        return NO_FAR_FIELD(
            "the outer wall at %s reflects; a pml or an absorbing boundary must go all the way round",
            pdw_space_name_point(space, geometry->position[point]).text);
    }
    return PDW_OK;
}

static pdw_status take_medium(pdw_ring *ring, int element, const pdw_geometry *geometry, pdw_error *error) {
    for (int point = 0; point < ring->space->reference.size; point++) {
        pdw_medium_values medium;
        PDW_TRY(pdw_space_medium(ring->space, element, geometry, point, &medium, error));
        const double speed = sqrt(medium.mu / medium.compressibility);
        if (ring->speed == 0) {
            ring->speed = speed;
            ring->mu = medium.mu;
        }
        if (medium.quality > 0 || fabs(speed / ring->speed - 1) > UNIFORM ||
            fabs(medium.mu / ring->mu - 1) > UNIFORM)
            return NO_FAR_FIELD(
                "the medium %s at %s; it must be uniform and lossless in the outermost elements",
                medium.quality > 0 ? "attenuates" : "changes",
                pdw_space_name_point(ring->space, geometry->position[point]).text);
    }
    return PDW_OK;
}

pdw_status pdw_ring_find(pdw_pool *pool, const pdw_space *space, pdw_ring *ring, pdw_error *error) {
    const pdw_mesh *mesh = space->mesh;
    if (mesh->dimension != 2)
        return NO_FAR_FIELD("the mesh is not 2D");
    if (mesh->pair_count)
        return NO_FAR_FIELD("the domain is periodic");
    *ring = (pdw_ring){.space = space};
    PDW_NEW(pool, ring->is_outer, mesh->vertex_count);
    pdw_mark_outline(space->model, ring->is_outer);
    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    PDW_TRY(check_walls(ring, &geometry, error));
    for (int element = 0; element < mesh->physical_count; element++) {
        if (cutoff(ring, element, 0, 0) == 0)
            continue;
        PDW_RESERVE(pool, ring->elements, ring->count + 1);
        ring->elements[ring->count++] = element;
        pdw_geometry_visit(space, element, &geometry);
        PDW_TRY(take_medium(ring, element, &geometry, error));
    }
    return PDW_OK;
}

/* What drives a shot */

/* Refuses a function if its largest product with chi is above that share of its largest value. */
static pdw_status check_inside(const pdw_ring *ring, const pdw_function *function, double end, double share,
                               pdw_error *error) {
    const pdw_space *space = ring->space;
    if (pdw_function_is_zero(function))
        return PDW_OK;
    PDW_SCRATCH(scratch);
    double *values, largest = 0, outer = 0;
    PDW_NEW(&scratch, values, pdw_field_size(space));
    for (int glimpse = 0; glimpse < (function->varies_in_time ? GLIMPSES : 1); glimpse++) {
        pdw_field_sample(space, function, end * (glimpse + fmod(glimpse * M_SQRT2, 1)) / GLIMPSES, values);
        const double *value = values;
        for (int element = 0; element < space->mesh->physical_count; element++)
            for (int point = 0; point < space->reference.size; point++, value++) {
                largest = fmax(largest, fabs(*value));
                outer = fmax(outer, fabs(*value) * cutoff_at(ring, element, point));
            }
    }
    if (outer > share * largest)
        return NO_FAR_FIELD("%s reaches into the outermost elements, with %.1e of its peak; enlarge the "
                            "domain or refine the mesh",
                            function->origin ? function->origin : "a source", outer / largest);
    return PDW_OK;
}

pdw_status pdw_ring_check_shot(const pdw_ring *ring, const pdw_shot *shot, double end, double share,
                               pdw_error *error) {
    const pdw_model *model = ring->space->model;
    PDW_SCRATCH(scratch);
    double(*points)[2] = NULL;
    pdw_location *locations;
    int count = 0;
    for (int k = 0; k < shot->source_count; k++) {
        const pdw_source *source = &shot->sources[k];
        const int parts = source->aperture.length > 0 ? 64 : 0;
        PDW_RESERVE(&scratch, points, count + parts + 1);
        for (int j = 0; source->kind == PDW_SOURCE_POINT && j <= parts; j++)
            pdw_aperture_at(&source->aperture, source->at, source->aperture.length * (j / 64.0 - 0.5),
                            points[count++], (double[2]){0});
        if (source->kind != PDW_SOURCE_POINT)
            PDW_TRY(check_inside(ring,
                                 source->wavelet.varies_in_space      ? &source->wavelet
                                 : source->kind == PDW_SOURCE_GENERAL ? &(pdw_function){.constant = 1}
                                                                      : &source->shape,
                                 end, share, error));
    }
    PDW_NEW(&scratch, locations, count);
    PDW_TRY(count ? pdw_mesh_locate(model->mesh, count, points[0], locations, error) : PDW_OK);
    for (const pdw_location *at = locations; at < locations + count; at++)
        if (at->element < 0 || cutoff(ring, at->element, at->reference[0], at->reference[1]) > UNIFORM)
            return NO_FAR_FIELD("a point source lies in or beyond the outermost elements; enlarge the domain "
                                "or refine the mesh");
    for (int f = 0; shot->wall_data && f < model->mesh->face_count; f++)
        if (model->wall_of_face[f] >= 0 && touches_outline(ring, &model->mesh->faces[f]) &&
            !pdw_function_is_zero(&shot->wall_data[model->wall_of_face[f]]))
            return NO_FAR_FIELD("the outer boundary has a value, and so drives the field from outside");
    PDW_TRY(check_inside(ring, &shot->initial_u, end, share, error));
    PDW_TRY(check_inside(ring, &shot->initial_v[0], end, share, error));
    return check_inside(ring, &shot->initial_v[1], end, share, error);
}

/* The integral */

static void apply_stiffness(const pdw_reference *reference, const double *metric, const double *u,
                            double *product) {
    const int size = reference->size;
    double flux[2 * PDW_MAX_ELEMENT_NODES];
    pdw_reference_gradient(reference, u, flux);
    for (int point = 0; point < size; point++) {
        const double along = flux[point], across = flux[size + point];
        flux[point] = metric[point] * along + metric[size + point] * across;
        flux[size + point] = metric[size + point] * along + metric[2 * size + point] * across;
    }
    pdw_reference_divergence(reference, flux, product);
}

/* (K chi - chi K) u on one element. Its product with psi is mu times the element's share of the integral. */
static void commutator(const pdw_ring *ring, int element, const double *metric, const double *u,
                       double *result) {
    const pdw_reference *reference = &ring->space->reference;
    double cut[PDW_MAX_ELEMENT_NODES] = {0}, product[PDW_MAX_ELEMENT_NODES];
    for (int point = 0; point < reference->size; point++)
        cut[point] = cutoff_at(ring, element, point) * u[point];
    apply_stiffness(reference, metric, cut, result);
    apply_stiffness(reference, metric, u, product);
    for (int point = 0; point < reference->size; point++)
        result[point] -= cutoff_at(ring, element, point) * product[point];
}

/* f of a point source of strength 1. */
static double complex spreading(const pdw_far_field *far) {
    return far->axisymmetric ? 1 / (4 * M_PI) : cexp(-I * M_PI / 4) / sqrt(8 * M_PI * far->wavenumber);
}

pdw_status pdw_far_field_init(pdw_pool *pool, const pdw_ring *ring, double frequency, const double complex *u,
                              pdw_far_field *far, pdw_error *error) {
    const pdw_mesh *mesh = ring->space->mesh;
    const size_t size = ring->space->reference.size;
    *far = (pdw_far_field){.wavenumber = 2 * M_PI * frequency / ring->speed,
                           .radius = hypot(mesh->high[0] - mesh->low[0], mesh->high[1] - mesh->low[1]) / 2,
                           .axisymmetric = ring->space->model->axisymmetric};
    if (far->axisymmetric)
        far->radius = hypot(mesh->high[0], (mesh->high[1] - mesh->low[1]) / 2);
    PDW_NEW(pool, far->monopoles, ring->count * size);
    const double complex factor = spreading(far) / ring->mu;
    pdw_geometry geometry;
    pdw_geometry_init(ring->space, &geometry);
    for (const int *element = ring->elements; element < ring->elements + ring->count; element++) {
        double parts[2][PDW_MAX_ELEMENT_NODES], metric[3 * PDW_MAX_ELEMENT_NODES] = {0};
        pdw_geometry_visit(ring->space, *element, &geometry);
        for (int point = 0; point < (int)size; point++)
            pdw_geometry_metric(ring->space, &geometry, point, ring->mu, metric);
        for (int part = 0; part < 2; part++) {
            double values[PDW_MAX_ELEMENT_NODES] = {0};
            for (size_t point = 0; point < size; point++)
                values[point] = ((const double *)(u + *element * size + point))[part];
            commutator(ring, *element, metric, values, parts[part]);
        }
        for (size_t point = 0; point < size; point++)
            far->monopoles[far->count++] =
                (pdw_monopole){{geometry.position[point][0], geometry.position[point][1]},
                               factor * (parts[0][point] + I * parts[1][point])};
    }
    return PDW_OK;
}

double complex pdw_far_field_at(const pdw_far_field *far, double angle) {
    const double kx = far->wavenumber * cos(angle), ky = far->wavenumber * sin(angle);
    double complex sum = 0;
    for (const pdw_monopole *m = far->monopoles; m < far->monopoles + far->count; m++) {
        const double across = kx * m->position[0],
                     phase = ky * m->position[1] + (far->axisymmetric ? 0 : across);
        sum += m->strength * (far->axisymmetric ? j0(across) : 1) * (cos(phase) + I * sin(phase));
    }
    return sum;
}

/* Fejer's first rule, which is exact for polynomials in sin(angle) of a degree below `count`. */
static double power_over_sphere(const pdw_far_field *far, int count) {
    double sum = 0;
    for (int k = 0; k < count; k++) {
        const double polar = M_PI * (k + 0.5) / count;
        const double complex value = pdw_far_field_at(far, M_PI_2 - polar);
        double weight = 1;
        for (int j = 1; 2 * j < count; j++)
            weight -= 2 * cos(2 * j * polar) / (4.0 * j * j - 1);
        sum += weight * creal(value * conj(value));
    }
    return 4 * M_PI * sum / count;
}

/* About the circle's centre, the harmonics of f die out past the order k radius, so the trapezoidal rule is
 * exact with twice as many points. More than there are monopoles serve only a frequency that the mesh cannot
 * carry. */
double pdw_far_field_power(const pdw_far_field *far) {
    const double order = far->wavenumber * far->radius;
    const int count = 16 + (int)fmin(2 * order + 8 * cbrt(order), (double)far->count);
    if (far->axisymmetric)
        return power_over_sphere(far, count);
    double sum = 0;
    for (int k = 0; k < count; k++) {
        const double complex value = pdw_far_field_at(far, 2 * M_PI * k / count);
        sum += creal(value * conj(value));
    }
    return 2 * M_PI * sum / count;
}

double pdw_far_field_extinction(const pdw_far_field *far, double complex forward) {
    return -cimag(forward / spreading(far)) / far->wavenumber;
}
