/* Initial fields. u(0) goes into the state; v(0) becomes the constant force -R v(0), since v = v(0) + mu grad
 * P. */
#include "acoustics/axis.h"
#include "acoustics/survey/build.h"

#include <string.h>

/* Samples will do if less than this share of their difference from the means is of low degree. */
static const double ALIASED = 0.1;

/* The square of the norm of the Legendre terms below half the order, on the reference element. */
static double low_square(const pdw_reference *reference, const double *values) {
    const int side = reference->side, degrees = side / 2;
    double legendre[PDW_MAX_POINTS][PDW_MAX_POINTS] = {0}, square = 0;
    for (int k = 0; k < side; k++)
        pdw_legendre(side, reference->points[k], legendre[k]);
    for (int j = 0; j < (reference->dimension == 2 ? degrees : 1); j++)
        for (int i = 0; i < degrees; i++) {
            double moment = 0;
            for (int k = 0; k < reference->size; k++)
                moment += pdw_reference_weight(reference, k) * values[k] * legendre[k % side][i] *
                          legendre[k / side][j];
            square += moment * moment * (i + 0.5) * (reference->dimension == 2 ? j + 0.5 : 1);
        }
    return square;
}

/* A field at the nodes of the visited element. Its means against the basis functions keep its long waves, but
 * halve its term of the highest degree. Of a smooth field the samples lose far less, and differ from the
 * means in little else. */
static pdw_status field_values(pdw_spreader *s, const pdw_factor *field, double *values, pdw_error *error) {
    const pdw_reference *reference = &s->space->reference;
    double samples[PDW_MAX_ELEMENT_NODES], excess[PDW_MAX_ELEMENT_NODES], square = 0;
    bool is_resolved;
    PDW_TRY(pdw_spreader_values(s, field, values, &is_resolved, error));
    if (is_resolved)
        return PDW_OK;
    for (int k = 0; k < reference->size; k++) {
        samples[k] =
            pdw_function_at(field->function, s->geometry.position[k][0], s->geometry.position[k][1], 0);
        excess[k] = samples[k] - values[k];
        square += pdw_reference_weight(reference, k) * excess[k] * excess[k];
    }
    if (low_square(reference, excess) < ALIASED * ALIASED * square)
        memcpy(values, samples, reference->size * sizeof *values);
    return PDW_OK;
}

/* A node that elements share takes the mean of their values, by mass; or the last one's, if the model
 * samples. */
pdw_status pdw_survey_initial_state(const pdw_survey *survey, int shot, double *state, pdw_error *error) {
    const pdw_space *space = survey->space;
    double *u = state + (size_t)PDW_FIELD_U * space->node_count, *masses, *sums;
    PDW_SCRATCH(scratch);
    pdw_spreader *s;
    PDW_TRY(pdw_spreader_create(&scratch, space, &s, error));
    PDW_NEW(&scratch, masses, space->skeleton_count);
    PDW_NEW(&scratch, sums, space->skeleton_count);
    const pdw_factor field =
        pdw_spreader_on_elements(s, &survey->shots[shot].initial_u, space->mesh->element_count);
    for (int element = 0; element < space->mesh->element_count; element++) {
        double values[PDW_MAX_ELEMENT_NODES];
        pdw_spreader_visit(s, pdw_space_whole_element(space, element), PDW_INTERIOR);
        for (int point = 0; point < space->reference.size; point++) {
            const int node = pdw_space_node(space, element, point);
            s->is_fixed[point] = node >= space->free_count && node < space->skeleton_count;
        }
        PDW_TRY(field_values(s, &field, values, error));
        for (int point = 0; point < space->reference.size; point++) {
            const int node = pdw_space_node(space, element, point);
            u[node] = s->is_fixed[point] ? u[node] : values[point];
            if (node >= space->free_count)
                continue;
            masses[node] += pdw_space_coefficients(space, element)->mass[point];
            sums[node] += pdw_space_coefficients(space, element)->mass[point] * values[point];
        }
    }
    PDW_TRY(pdw_sharing_sum(pdw_space_sharing(space), masses, error));
    PDW_TRY(pdw_sharing_sum(pdw_space_sharing(space), sums, error));
    for (int node = 0; node < space->free_count && space->model->integrates && field.function->evaluate;
         node++)
        u[node] = sums[node] / masses[node];
    PDW_TRY(pdw_sharing_copy(pdw_space_sharing(space), u, error));
    pdw_axis_tie(space, u);
    return PDW_OK;
}

static void velocity_at(const pdw_survey *survey, int shot, int element, int point, double v[2]) {
    for (int d = 0; d < 2; d++)
        v[d] = survey->initial_v[shot][(2 * (size_t)element + d) * survey->space->reference.size + point];
}

static pdw_status add_element(pdw_survey *survey, int shot, int element, const pdw_geometry *geometry,
                              pdw_error *error) {
    const pdw_space *space = survey->space;
    const int size = space->reference.size;
    double flux[2 * PDW_MAX_ELEMENT_NODES], weights[PDW_MAX_ELEMENT_NODES], energy = 0;
    for (int point = 0; point < size; point++) {
        const double *j = geometry->jacobian[point],
                     weight = pdw_reference_weight(&space->reference, point) * geometry->ring[point];
        double v[2];
        velocity_at(survey, shot, element, point, v);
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
        velocity_at(survey, shot, face->element, point, v);
        const pdw_entry load = {survey->signal_count - 1, pdw_space_node(space, face->element, point),
                                -length * (v[0] * normal[0] + v[1] * normal[1])};
        PDW_TRY(pdw_survey_add_entry(survey, &survey->loads, load, error));
    }
    return PDW_OK;
}

/* Keeps v(0) as the nodes see it. */
static pdw_status add_elements(pdw_spreader *s, int shot, pdw_error *error) {
    const pdw_space *space = s->space;
    const size_t count = space->mesh->element_count, size = space->reference.size;
    pdw_factor components[2];
    double *values;
    PDW_NEW(&s->survey->pool, values, 2 * count * size);
    s->survey->initial_v[shot] = values;
    for (int d = 0; d < 2; d++)
        components[d] = pdw_spreader_on_elements(s, &s->survey->shots[shot].initial_v[d], (int)count);
    for (int element = 0; element < (int)count; element++) {
        pdw_spreader_visit(s, pdw_space_whole_element(space, element), PDW_INTERIOR);
        for (int d = 0; d < 2; d++, values += size)
            PDW_TRY(field_values(s, &components[d], values, error));
        PDW_TRY(add_element(s->survey, shot, element, &s->geometry, error));
    }
    return PDW_OK;
}

pdw_status pdw_survey_add_initial_velocity(pdw_spreader *s, int shot, pdw_error *error) {
    pdw_survey *survey = s->survey;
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
    PDW_TRY(add_elements(s, shot, error));
    for (int f = 0; f < space->mesh->face_count; f++) {
        const pdw_face *face = &space->mesh->faces[f];
        const pdw_wall *wall = pdw_space_wall(space, f);
        if (!wall || wall->kind != PDW_WALL_NEUMANN || face->kind != PDW_FACE_BOUNDARY)
            continue;
        pdw_geometry_visit(space, face->element, &s->geometry);
        PDW_TRY(add_neumann_face(survey, shot, face, &s->geometry, error));
    }
    return PDW_OK;
}
