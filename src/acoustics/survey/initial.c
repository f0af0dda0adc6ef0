/* Initial fields. u(0) goes into the state; v(0) becomes the constant force -R v(0), since v = v(0) + mu grad
 * P. */
#include "acoustics/survey/build.h"

pdw_status pdw_survey_initial_state(const pdw_survey *survey, int shot, double *state, pdw_error *error) {
    const pdw_space *space = survey->space;
    double *u = state + (size_t)PDW_FIELD_U * space->node_count;
    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    for (int element = 0; element < space->mesh->element_count; element++) {
        pdw_geometry_visit(space, element, &geometry);
        for (int point = 0; point < space->reference.size; point++) {
            const int node = pdw_space_node(space, element, point);
            if (node < space->free_count || node >= space->skeleton_count)
                PDW_TRY(pdw_space_evaluate(space, &survey->shots[shot].initial_u, geometry.position[point],
                                           &u[node], error));
        }
    }
    return pdw_sharing_copy(pdw_space_sharing(space), u, error);
}

static pdw_status velocity_at(const pdw_survey *survey, int shot, const double position[2], double v[2],
                              pdw_error *error) {
    for (int d = 0; d < 2; d++)
        PDW_TRY(pdw_space_evaluate(survey->space, &survey->shots[shot].initial_v[d], position, &v[d], error));
    return PDW_OK;
}

static pdw_status add_element(pdw_survey *survey, int shot, int element, const pdw_geometry *geometry,
                              pdw_error *error) {
    const pdw_space *space = survey->space;
    const int size = space->reference.size;
    double flux[2 * PDW_MAX_ELEMENT_NODES], weights[PDW_MAX_ELEMENT_NODES], energy = 0;
    for (int point = 0; point < size; point++) {
        const double *j = geometry->jacobian[point], weight = pdw_reference_weight(&space->reference, point);
        double v[2];
        PDW_TRY(velocity_at(survey, shot, geometry->position[point], v, error));
        flux[point] = weight * (j[3] * v[0] - j[1] * v[1]);
        flux[size + point] = weight * (j[0] * v[1] - j[2] * v[0]);
        energy += geometry->volume[point] * (v[0] * v[0] + v[1] * v[1]) /
                  pdw_geometry_mu(geometry, pdw_space_coefficients(space, element), point);
    }
    pdw_reference_divergence(&space->reference, flux, weights);
    if (element < space->mesh->physical_count) {
        survey->energy_offset[shot] += energy / 2;
        PDW_TRY(pdw_survey_add_element(survey, &survey->energy_slope, shot, element, weights, 0, error));
    }
    return pdw_survey_add_element(survey, &survey->loads, survey->signal_count - 1, element, weights, 0,
                                  error);
}

/* A Neumann wall gives only the rate of v.n, which starts from v(0).n. */
static pdw_status add_neumann_face(pdw_survey *survey, int shot, const pdw_face *face,
                                   const pdw_geometry *geometry, pdw_error *error) {
    const pdw_space *space = survey->space;
    for (int k = 0; k < pdw_reference_side_size(&space->reference); k++) {
        const int point = pdw_reference_side_point(&space->reference, face->side, k);
        double v[2], normal[2];
        const double length = pdw_geometry_side(space, geometry, face->side, k, normal);
        PDW_TRY(velocity_at(survey, shot, geometry->position[point], v, error));
        const pdw_entry load = {survey->signal_count - 1, pdw_space_node(space, face->element, point),
                                -length * (v[0] * normal[0] + v[1] * normal[1])};
        PDW_TRY(pdw_survey_add_entry(survey, &survey->loads, load, error));
    }
    return PDW_OK;
}

pdw_status pdw_survey_add_initial_velocity(pdw_survey *survey, int shot, pdw_error *error) {
    const pdw_space *space = survey->space;
    const pdw_function *v = survey->shots[shot].initial_v;
    if (pdw_function_is_zero(&v[0]) && pdw_function_is_zero(&v[1]))
        return PDW_OK;
    const pdw_signal signal = {.kind = PDW_SIGNAL_FORCE,
                               .shot = shot,
                               .function.constant = -1,
                               .is_initial_velocity = true,
                               .origin.drive = pdw_survey_drive(survey, shot, PDW_DRIVE_VELOCITY)};
    PDW_TRY(pdw_survey_add_signal(survey, signal, error));
    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    for (int element = 0; element < space->mesh->element_count; element++) {
        pdw_geometry_visit(space, element, &geometry);
        PDW_TRY(add_element(survey, shot, element, &geometry, error));
    }
    for (int f = 0; f < space->mesh->face_count; f++) {
        const pdw_face *face = &space->mesh->faces[f];
        const pdw_wall *wall = pdw_space_wall(space, f);
        if (!wall || wall->kind != PDW_WALL_NEUMANN || face->kind != PDW_FACE_BOUNDARY)
            continue;
        pdw_geometry_visit(space, face->element, &geometry);
        PDW_TRY(add_neumann_face(survey, shot, face, &geometry, error));
    }
    return PDW_OK;
}
