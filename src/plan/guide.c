/* Whether walls or beds guide a steady wave into the layers, where one near its cutoff would hardly decay. */
#include "acoustics/space/medium.h"
#include "plan/plan.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

/* The medium at a node on the far edge of a layer. */
typedef struct {
    double place, log_impedance, slowness;
} sample;

static int by_place(const void *one, const void *other) {
    const double a = ((const sample *)one)->place, b = ((const sample *)other)->place;
    return (a > b) - (a < b);
}

/* A node that two faces share has a sample for each, a little way into that face. */
static pdw_status sample_face(const pdw_space *space, const pdw_face *face, int axis, pdw_geometry *geometry,
                              sample *samples, pdw_error *error) {
    const int order = space->reference.order;
    pdw_geometry_visit(space, face->element, geometry);
    for (int k = 0; k <= order; k++) {
        const int point = pdw_reference_side_point(&space->reference, face->side, k),
                  opposite = pdw_reference_side_point(&space->reference, face->side, order - k);
        const double place = geometry->position[point][axis];
        pdw_medium_values m;
        PDW_TRY(pdw_space_medium(space, face->element, geometry, point, &m, error));
        samples[k] = (sample){place + 1e-6 * (geometry->position[opposite][axis] - place),
                              -log(m.compressibility * m.mu) / 2, sqrt(m.compressibility / m.mu)};
    }
    return PDW_OK;
}

/* The most that some stretch of these beds reflects head-on. Each change of the impedance Z sends back half
 * of d log Z. Those add up in step over all of a contrast, or with their phases over many beds. */
static double reflection_of(size_t count, sample *samples, double omega) {
    qsort(samples, count, sizeof *samples, by_place);
    double complex sum = 0;
    double phase = 0, low[3] = {0}, high[3] = {0};
    for (const sample *s = samples + 1; s < samples + count; s++) {
        const double turn = omega * (s->place - s[-1].place) * (s->slowness + s[-1].slowness);
        sum += (s->log_impedance - s[-1].log_impedance) / 2 * cexp(I * (phase + turn / 2));
        phase += turn;
        const double sums[3] = {creal(sum), cimag(sum), (s->log_impedance - samples->log_impedance) / 2};
        for (int k = 0; k < 3; k++) {
            low[k] = fmin(low[k], sums[k]);
            high[k] = fmax(high[k], sums[k]);
        }
    }
    return tanh(fmax(hypot(high[0] - low[0], high[1] - low[1]), high[2] - low[2]));
}

static pdw_status reflection_in_layers(const pdw_space *space, double omega, double *most, pdw_error *error) {
    const pdw_mesh *mesh = space->mesh;
    PDW_SCRATCH(scratch);
    sample *samples;
    PDW_NEW(&scratch, samples, (size_t)mesh->face_count * space->reference.side);
    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    for (pdw_side side = PDW_LEFT; side <= PDW_TOP; side++) {
        size_t count = 0;
        for (const pdw_face *face = mesh->faces; face < mesh->faces + mesh->face_count; face++)
            if (face->kind == PDW_FACE_LAYER_END && pdw_mesh_facing(mesh, face) == side) {
                PDW_TRY(sample_face(space, face, side <= PDW_RIGHT, &geometry, samples + count, error));
                count += space->reference.side;
            }
        *most = fmax(*most, reflection_of(count, samples, omega));
    }
    return PDW_OK;
}

/* Only a wave that bounces head-on is near a cutoff. After n bounces that each keep R, it meets the layers n
 * times as flatly, and its echo is about R^n tolerance^(1 / n). That hardly counts if R^4 is below the
 * tolerance. */
pdw_status pdw_plan_find_guide(const pdw_plan *plan, bool *has_guide, pdw_error *error) {
    const pdw_mesh *mesh = plan->mesh;
    *has_guide = false;
    if (mesh->dimension == 1 || mesh->physical_count == mesh->element_count)
        return PDW_OK;
    bool is_faced[4] = {[PDW_LEFT] = plan->model.axisymmetric};
    for (const pdw_face *face = mesh->faces; face < mesh->faces + mesh->face_count; face++)
        if (face->kind == PDW_FACE_BOUNDARY && face->element >= mesh->physical_count)
            is_faced[pdw_mesh_facing(mesh, face)] = true;
    const bool has_wall =
        is_faced[PDW_LEFT] || is_faced[PDW_RIGHT] || is_faced[PDW_BOTTOM] || is_faced[PDW_TOP];
    double reflection = 0;
    PDW_TRY(reflection_in_layers(pdw_space_whole(plan->space), 2 * M_PI * plan->problem->time.steady,
                                 &reflection, error));
    *has_guide = mesh->pair_count || (is_faced[PDW_LEFT] && is_faced[PDW_RIGHT]) ||
                 (is_faced[PDW_BOTTOM] && is_faced[PDW_TOP]) ||
                 pow(reflection, has_wall ? 2 : 4) > plan->problem->tolerance;
    return PDW_OK;
}
