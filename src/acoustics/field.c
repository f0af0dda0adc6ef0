#include "acoustics/field.h"

#include "acoustics/background.h"
#include "acoustics/element.h"

#include <math.h>

static void gather(const pdw_space *space, int element, const double *nodal, double *values) {
    for (int point = 0; point < space->reference.size; point++)
        values[point] = nodal[pdw_space_node(space, element, point)];
}

void pdw_field_from_nodes(const pdw_space *space, const double *nodal, double *u) {
    for (int element = 0; element < space->mesh->physical_count; element++)
        gather(space, element, nodal, u + (size_t)element * space->reference.size);
}

void pdw_field_velocity(const pdw_survey *survey, int shot, const double *potential, double *v) {
    const pdw_space *space = survey->space;
    const int size = space->reference.size;
    const double *initial = survey->initial_v[shot];
    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    for (int element = 0; element < space->mesh->physical_count; element++) {
        double values[PDW_MAX_ELEMENT_NODES] = {0}, gradient[2 * PDW_MAX_ELEMENT_NODES];
        gather(space, element, potential, values);
        pdw_reference_gradient(&space->reference, values, gradient);
        pdw_geometry_visit(space, element, &geometry);
        for (int point = 0; point < size; point++) {
            double flux[2];
            pdw_geometry_flux(space, &geometry, pdw_space_coefficients(space, element), point,
                              (double[]){gradient[point], gradient[size + point]}, flux);
            for (int d = 0; d < space->reference.dimension; d++)
                *v++ = flux[d] + (initial ? initial[(2 * (size_t)element + d) * size + point] : 0);
        }
    }
}

void pdw_incident_at(const pdw_survey *survey, int shot, const double position[2], double t,
                     double field[3]) {
    const pdw_plane_wave *wave = survey->shots[shot].incident;
    if (wave && wave->background) {
        pdw_background_at(wave->background, position, t, field);
        return;
    }
    field[0] = wave ? pdw_function_at(&wave->wavelet, 0, 0,
                                      t - pdw_plane_wave_path(wave, position[0], position[1]) / wave->speed)
                    : 0;
    for (int d = 0; d < 2; d++)
        field[1 + d] = wave ? -wave->admittance * wave->direction[d] * field[0] : 0;
}

void pdw_field_subtract_incident(const pdw_survey *survey, int shot, double t, double *u, double *v) {
    const pdw_space *space = survey->space;
    const pdw_plane_wave *wave = survey->shots[shot].incident;
    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    for (int element = 0; wave && element < space->mesh->physical_count; element++) {
        pdw_geometry_visit(space, element, &geometry);
        for (int point = 0; point < space->reference.size; point++) {
            double incident[3] = {0};
            pdw_incident_at(survey, shot, geometry.position[point], t, incident);
            *u++ -= incident[0];
            for (int d = 0; v && d < space->reference.dimension; d++)
                *v++ -= incident[1 + d];
        }
    }
}

void pdw_field_points(const pdw_space *space, double *points) {
    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    for (int element = 0; element < space->mesh->physical_count; element++) {
        pdw_geometry_visit(space, element, &geometry);
        for (int k = 0; k < space->reference.size * space->reference.dimension; k++)
            *points++ = geometry.position[k / space->reference.dimension][k % space->reference.dimension];
    }
}

void pdw_field_sample(const pdw_space *space, const pdw_function *function, double t, double *values) {
    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    for (int element = 0; element < space->mesh->physical_count; element++) {
        pdw_geometry_visit(space, element, &geometry);
        for (int point = 0; point < space->reference.size; point++)
            *values++ =
                pdw_function_at(function, geometry.position[point][0], geometry.position[point][1], t);
    }
}

double pdw_field_distance(const pdw_space *space, const double *u, const double *reference) {
    double squared_distance = 0, squared_norm = 0;
    pdw_geometry geometry;
    pdw_geometry_init(space, &geometry);
    for (int element = 0; element < space->mesh->physical_count; element++) {
        pdw_geometry_visit(space, element, &geometry);
        for (int point = 0; point < space->reference.size; point++, u++, reference++) {
            squared_distance += geometry.volume[point] * (*u - *reference) * (*u - *reference);
            squared_norm += geometry.volume[point] * *reference * *reference;
        }
    }
    return sqrt(squared_distance / (squared_norm > 0 ? squared_norm : 1));
}
