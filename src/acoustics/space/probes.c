/* Receivers as linear functionals of the nodal values. */
#include "acoustics/space/build.h"

/* Turns the weights that interpolate one component of mu grad P into weights on P. */
static void differentiate(const pdw_space *space, int element, const pdw_geometry *geometry, int component,
                          double *weights) {
    const int size = space->reference.size;
    double flux[2 * PDW_MAX_ELEMENT_NODES];
    for (int d = 0; d < 2; d++)
        for (int point = 0; point < size; point++) {
            double response[2];
            pdw_geometry_flux(space, geometry, pdw_space_shape(space, element), point,
                              (double[]){d == 0, d == 1}, response);
            flux[d * size + point] = weights[point] * response[component];
        }
    pdw_reference_divergence(&space->reference, flux, weights);
}

static pdw_status set_offsets(pdw_space *space, int probe, const pdw_geometry *geometry, int component,
                              const double *weights, pdw_error *error) {
    const pdw_model *model = space->model;
    for (int shot = 0; shot < model->shot_count; shot++)
        for (int point = 0; point < space->reference.size; point++) {
            double value;
            PDW_TRY(pdw_space_evaluate(space, &model->shots[shot].initial_v[component],
                                       geometry->position[point], &value, error));
            space->probe_offset[(size_t)shot * model->probe_count + probe] += weights[point] * value;
        }
    return PDW_OK;
}

pdw_status pdw_space_make_probes(pdw_space *space, pdw_error *error) {
    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    for (int k = 0; k < space->model->probe_count; k++) {
        const pdw_probe *probe = &space->model->probes[k];
        const int element = pdw_space_own_element(space, probe->where.element);
        if (element < 0)
            continue;
        double weights[PDW_MAX_ELEMENT_NODES];
        pdw_reference_basis(&space->reference, probe->where.reference, weights);
        if (probe->kind != PDW_PROBE_U) {
            const int component = probe->kind == PDW_PROBE_VY;
            pdw_geometry_visit(space, element, &geometry);
            PDW_TRY(set_offsets(space, k, &geometry, component, weights, error));
            differentiate(space, element, &geometry, component, weights);
        }
        PDW_TRY(pdw_space_add_element(space, &space->probes, k, element, weights, 0, error));
    }
    return PDW_OK;
}
