#include "acoustics/element.h"

#include "acoustics/axis.h"

#include <math.h>

void pdw_reference_init(int dimension, pdw_basis basis, pdw_reference *reference) {
    const int order = basis.order, side = order + 1, size = dimension == 1 ? side : side * side,
              rim = dimension == 1 ? 2 : 4 * order;
    *reference = (pdw_reference){.dimension = dimension,
                                 .order = order,
                                 .side = side,
                                 .size = size,
                                 .rim = rim,
                                 .inner = size - rim,
                                 .basis = basis};
    pdw_lobatto(order, reference->lobatto, reference->weights);
    for (int i = 0; i < side; i++) {
        const double s = reference->lobatto[i], slope = pdw_basis_slope(basis, s);
        double values[PDW_MAX_POINTS], slopes[PDW_MAX_POINTS];
        pdw_lagrange(side, reference->lobatto, s, values, slopes);
        for (int j = 0; j < side; j++)
            reference->derivative[i * side + j] = slopes[j] / slope;
        reference->points[i] = pdw_basis_place(basis, s);
        reference->weights[i] *= slope;
    }
    for (int point = 0, on_rim = 0, inside = rim; point < size; point++) {
        const int i = point % side, j = point / side;
        const bool is_rim = i == 0 || i == order || (dimension == 2 && (j == 0 || j == order));
        const int slot = is_rim ? on_rim++ : inside++;
        reference->slot_of_point[point] = slot;
        reference->point_of_slot[slot] = point;
    }
}

void pdw_reference_line(const pdw_reference *reference, double xi, double *values) {
    pdw_lagrange(reference->side, reference->lobatto, pdw_basis_coordinate(reference->basis, xi), values,
                 NULL);
}

void pdw_reference_basis(const pdw_reference *reference, const double at[2], double *values) {
    double along[PDW_MAX_POINTS], across[PDW_MAX_POINTS] = {1};
    pdw_reference_line(reference, at[0], along);
    if (reference->dimension == 2)
        pdw_reference_line(reference, at[1], across);
    for (int point = 0; point < reference->size; point++)
        values[point] = along[point % reference->side] * across[point / reference->side];
}

/* Differences first: a constant part of the values, however large, then leaves no round-off. */
void pdw_reference_gradient(const pdw_reference *reference, const double *values, double *gradient) {
    const int side = reference->side, rows = pdw_reference_side_size(reference);
    for (int j = 0; j < rows; j++)
        for (int i = 0; i < side; i++) {
            const double here = values[j * side + i];
            double along = 0, across = 0;
            for (int m = 0; m < side; m++)
                along += reference->derivative[i * side + m] * (values[j * side + m] - here);
            for (int m = 0; m < rows; m++)
                across += reference->derivative[j * side + m] * (values[m * side + i] - here);
            gradient[j * side + i] = along;
            gradient[reference->size + j * side + i] = across;
        }
}

void pdw_reference_divergence(const pdw_reference *reference, const double *flux, double *values) {
    const int side = reference->side, rows = pdw_reference_side_size(reference);
    for (int j = 0; j < rows; j++)
        for (int i = 0; i < side; i++) {
            double sum = 0;
            for (int m = 0; m < side; m++)
                sum += reference->derivative[m * side + i] * flux[j * side + m];
            for (int m = 0; m < side && reference->dimension == 2; m++)
                sum += reference->derivative[m * side + j] * flux[reference->size + m * side + i];
            values[j * side + i] = sum;
        }
}

double pdw_stiffness_form(const pdw_reference *reference, const double *metric, const double *values) {
    const int size = reference->size;
    double gradient[2 * PDW_MAX_ELEMENT_NODES], sum = 0;
    pdw_reference_gradient(reference, values, gradient);
    for (int j = 0; j < pdw_reference_side_size(reference); j++)
        for (int i = 0; i < reference->side; i++, metric++) {
            const double along = gradient[j * reference->side + i],
                         across = gradient[size + j * reference->side + i];
            sum +=
                along * (metric[0] * along + 2 * metric[size] * across) + metric[2 * size] * across * across;
        }
    return sum;
}

void pdw_stiffness_column(const pdw_reference *reference, const double *metric, int point, double *column) {
    const int side = reference->side, rows = pdw_reference_side_size(reference), i = point % side,
              j = point / side;
    const double *d = reference->derivative, *cross = metric + reference->size,
                 *across = cross + reference->size;
    double in_row[PDW_MAX_POINTS] = {0}, in_column[PDW_MAX_POINTS] = {0}, sheared[PDW_MAX_POINTS];
    for (int m = 0; m < side; m++) {
        const double along_xi = metric[j * side + m] * d[m * side + i];
        const double along_eta = rows > 1 ? across[m * side + i] * d[m * side + j] : 0;
        sheared[m] = cross[j * side + m] * d[m * side + i];
#pragma omp simd
        for (int k = 0; k < side; k++) {
            in_row[k] += along_xi * d[m * side + k];
            in_column[k] += along_eta * d[m * side + k];
        }
    }
    for (int l = 0; l < rows; l++) {
        const double own = d[j * side + l], other = cross[l * side + i] * d[l * side + j];
#pragma omp simd
        for (int k = 0; k < side; k++)
            column[l * side + k] = own * sheared[k] + other * d[i * side + k];
        column[l * side + i] += in_column[l];
    }
    for (int k = 0; k < side; k++)
        column[j * side + k] += in_row[k];
}

void pdw_stiffness_matrix(const pdw_reference *reference, const double *metric, const double *mass,
                          double *matrix) {
    const int size = reference->size;
    double scale[PDW_MAX_ELEMENT_NODES], column[PDW_MAX_ELEMENT_NODES];
    for (int slot = 0; slot < size; slot++)
        scale[slot] = slot < reference->rim ? 1 : 1 / sqrt(mass[reference->point_of_slot[slot]]);
    for (int slot = 0; slot < size; slot++) {
        pdw_stiffness_column(reference, metric, reference->point_of_slot[slot], column);
        for (int other = 0; other < size; other++)
            matrix[slot * size + other] =
                scale[slot] * scale[other] * column[reference->point_of_slot[other]];
    }
}

void pdw_geometry_init(const pdw_space *space, pdw_geometry *geometry) {
    pdw_mesh_sampler_init(space->mesh, space->reference.side, space->reference.points, &geometry->sampler);
}

static double determinant(const double jacobian[4]) {
    return jacobian[0] * jacobian[3] - jacobian[1] * jacobian[2];
}

void pdw_geometry_visit(const pdw_space *space, int element, pdw_geometry *geometry) {
    pdw_mesh_sample(space->mesh, &geometry->sampler, element, geometry->position[0], geometry->jacobian[0]);
    for (int point = 0; point < space->reference.size; point++) {
        geometry->ring[point] = space->model->axisymmetric
                                    ? pdw_axis_ring(space->mesh, element, geometry->position[point][0])
                                    : 1;
        geometry->volume[point] = pdw_reference_weight(&space->reference, point) *
                                  determinant(geometry->jacobian[point]) * geometry->ring[point];
    }
}

double pdw_geometry_side(const pdw_space *space, const pdw_geometry *geometry, int side, int k,
                         double normal[2]) {
    const int point = pdw_reference_side_point(&space->reference, side, k);
    const double *jacobian = geometry->jacobian[point];
    const double x = side < 2 ? jacobian[3] : -jacobian[2], y = side < 2 ? -jacobian[1] : jacobian[0];
    const double length = hypot(x, y), sign = side & 1 ? 1 : -1;
    normal[0] = sign * x / length;
    normal[1] = sign * y / length;
    return space->reference.dimension == 1 ? 1 : space->reference.weights[k] * length * geometry->ring[point];
}

void pdw_geometry_metric(const pdw_space *space, const pdw_geometry *geometry, int point, double mu,
                         double *metric) {
    const int size = space->reference.size;
    const double *j = geometry->jacobian[point], det = determinant(j),
                 scale = geometry->volume[point] * mu / (det * det);
    metric[point] = scale * (j[3] * j[3] + j[1] * j[1]);
    metric[size + point] = -scale * (j[3] * j[2] + j[1] * j[0]);
    metric[2 * size + point] = space->reference.dimension == 1 ? 0 : scale * (j[2] * j[2] + j[0] * j[0]);
}

void pdw_geometry_add_tensor(const pdw_space *space, const pdw_geometry *geometry, int point,
                             const double mu[3], double *metric) {
    const double *j = geometry->jacobian[point], det = determinant(j);
    const double rows[2][2] = {{j[3], -j[1]}, {-j[2], j[0]}}; /* of det J^-1 */
    for (int k = 0; k < 3; k++) {
        const double *a = rows[k / 2], *b = rows[(k + 1) / 2];
        metric[k * space->reference.size + point] +=
            geometry->volume[point] / (det * det) *
            (mu[0] * a[0] * b[0] + mu[1] * (a[0] * b[1] + a[1] * b[0]) + mu[2] * a[1] * b[1]);
    }
}

/* metric = w |J| mu J^-1 J^-T, so that mu J^-T gradient = J metric gradient / (w |J|). */
void pdw_geometry_flux(const pdw_space *space, const pdw_geometry *geometry,
                       const pdw_coefficients *coefficients, int point, const double gradient[2],
                       double flux[2]) {
    const int size = space->reference.size;
    const double *metric = coefficients->metric + point, *jacobian = geometry->jacobian[point];
    const double along = metric[0] * gradient[0] + metric[size] * gradient[1];
    const double across = metric[size] * gradient[0] + metric[2 * size] * gradient[1];
    flux[0] = (jacobian[0] * along + jacobian[1] * across) / geometry->volume[point];
    flux[1] = (jacobian[2] * along + jacobian[3] * across) / geometry->volume[point];
}

double pdw_geometry_mu(const pdw_geometry *geometry, const pdw_coefficients *coefficients, int point) {
    const double *jacobian = geometry->jacobian[point], det = determinant(jacobian);
    return coefficients->metric[point] * det * det /
           (geometry->volume[point] * (jacobian[3] * jacobian[3] + jacobian[1] * jacobian[1]));
}
