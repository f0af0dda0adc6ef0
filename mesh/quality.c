/* The size and shape of elements. */
#include "base/lobatto.h"
#include "mesh/element.h"

enum { GRID_POINTS = 2 * PDW_MESH_MAX_DEGREE + 1 };

/* The determinant has degree 2 p - 1 in each direction; for p = 1 its extremes are at the corners. */
void pdw_jacobian_grid(const pdw_mesh *mesh, pdw_mesh_sampler *grid) {
    const int order = mesh->degree == 1 ? 1 : mesh->degree < 4 ? 8 : 2 * mesh->degree;
    double reference[GRID_POINTS];
    pdw_lobatto(order, reference, NULL);
    pdw_mesh_sampler_init(mesh, order + 1, reference, grid);
}

void pdw_jacobian_range(const pdw_mesh *mesh, const pdw_mesh_sampler *grid, int element, double range[2]) {
    double jacobian[GRID_POINTS * GRID_POINTS][4];
    pdw_mesh_sample(mesh, grid, element, NULL, *jacobian);
    range[0] = range[1] = pdw_determinant(jacobian[0]);
    for (int k = 1; k < grid->count * (mesh->dimension == 2 ? grid->count : 1); k++) {
        const double determinant = pdw_determinant(jacobian[k]);
        range[0] = determinant < range[0] ? determinant : range[0];
        range[1] = determinant > range[1] ? determinant : range[1];
    }
}

double pdw_mesh_measure(const pdw_mesh *mesh) {
    const int count = mesh->degree + 1, rows = mesh->dimension == 2 ? count : 1;
    double reference[PDW_SIDE_POINTS], weights[PDW_SIDE_POINTS], jacobian[PDW_ELEMENT_POINTS][4];
    pdw_mesh_sampler sampler;
    pdw_lobatto(mesh->degree, reference, weights);
    pdw_mesh_sampler_init(mesh, count, reference, &sampler);
    long double total = 0;
    for (int e = 0; e < mesh->physical_count; e++) {
        double measure = 0;
        pdw_mesh_sample(mesh, &sampler, e, NULL, *jacobian);
        for (int j = 0; j < rows; j++)
            for (int i = 0; i < count; i++)
                measure +=
                    weights[i] * (rows > 1 ? weights[j] : 1) * pdw_determinant(jacobian[i + count * j]);
        total += measure;
    }
    return (double)total;
}

/* Along the polygon through the side's points; in 1D, the element's length. */
static double edge_length(const pdw_mesh *mesh, int element, int side) {
    const pdw_face face = {.element = element, .side = side};
    if (mesh->dimension == 1)
        return pdw_face_length(mesh, &face);
    double length = 0;
    for (int k = 0; k < mesh->degree; k++)
        length += pdw_distance(pdw_face_point(mesh, &face, k), pdw_face_point(mesh, &face, k + 1));
    return length;
}

pdw_mesh_quality pdw_mesh_assess(const pdw_mesh *mesh) {
    pdw_mesh_quality quality = {.shortest_edge = INFINITY, .worst_aspect = 1, .worst_jacobian = 1};
    pdw_mesh_sampler grid;
    pdw_jacobian_grid(mesh, &grid);
    for (int e = 0; e < mesh->physical_count; e++) {
        double shortest = INFINITY, longest = 0, range[2];
        for (int side = 0; side < 2 * mesh->dimension; side++) {
            const double length = edge_length(mesh, e, side);
            shortest = length < shortest ? length : shortest;
            longest = length > longest ? length : longest;
        }
        pdw_jacobian_range(mesh, &grid, e, range);
        quality.shortest_edge = fmin(quality.shortest_edge, shortest);
        quality.longest_edge = fmax(quality.longest_edge, longest);
        quality.worst_aspect = fmax(quality.worst_aspect, longest / shortest);
        quality.worst_jacobian = fmin(quality.worst_jacobian, range[0] / range[1]);
    }
    return quality;
}
