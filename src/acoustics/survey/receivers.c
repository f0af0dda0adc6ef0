/* Receivers as linear functionals of the nodal values. */
#include "acoustics/survey/build.h"

/* Turns the weights that interpolate one component of mu grad P into weights on P. */
static void differentiate(const pdw_space *space, int element, const pdw_geometry *geometry, int component,
                          double *weights) {
    const int size = space->reference.size;
    double flux[2 * PDW_MAX_ELEMENT_NODES];
    for (int d = 0; d < 2; d++)
        for (int point = 0; point < size; point++) {
            double response[2];
            pdw_geometry_flux(space, geometry, pdw_space_coefficients(space, element), point,
                              (double[]){d == 0, d == 1}, response);
            flux[d * size + point] = weights[point] * response[component];
        }
    pdw_reference_divergence(&space->reference, flux, weights);
}

static void set_offsets(pdw_survey *survey, int probe, int element, int component, const double *weights) {
    const size_t size = survey->space->reference.size;
    for (int shot = 0; shot < survey->shot_count; shot++)
        for (size_t point = 0; point < size && survey->initial_v[shot]; point++)
            survey->probe_offset[(size_t)shot * survey->probe_count + probe] +=
                weights[point] * survey->initial_v[shot][(2 * element + component) * size + point];
}

pdw_status pdw_survey_add_readings(pdw_survey *survey, const pdw_footprint *prints, pdw_error *error) {
    const pdw_space *space = survey->space;
    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    for (int k = 0; k < survey->probe_count; k++)
        for (int next = 0; next < prints[k].count;) {
            const pdw_probe *probe = &survey->probes[k];
            double weights[PDW_MAX_ELEMENT_NODES];
            const int element = pdw_footprint_next(space, &prints[k], &next, weights);
            if (element < 0)
                continue;
            if (probe->kind != PDW_PROBE_U) {
                const int component = probe->kind == PDW_PROBE_VY;
                pdw_geometry_visit(space, element, &geometry);
                set_offsets(survey, k, element, component, weights);
                differentiate(space, element, &geometry, component, weights);
            }
            PDW_TRY(pdw_survey_add_element(survey, &survey->readings, k, element, weights, 0, error));
        }
    return PDW_OK;
}
