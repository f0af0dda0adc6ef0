/* The polynomial map of an element. */
#include "base/lobatto.h"
#include "mesh/element.h"

#include <string.h>

/* A line of constant eta through an element, less an origin: x and dx/deta at the nodes in xi. */
typedef struct {
    pdw_point value[PDW_SIDE_POINTS], slope[PDW_SIDE_POINTS];
} slice;

/* Sums over eta, given the Lagrange polynomials there. The origin is the element's first point. */
static inline void cut_slice(int dimension, int size, const double *points, const double *values,
                             const double *slopes, slice *line) {
    for (int i = 0; i < size; i++)
        for (int axis = 0; axis < 2; axis++) {
            const double first = points[2 * i + axis];
            double value = first - points[axis], slope = 0;
            for (int j = 1; j < size && dimension == 2; j++) {
                const double rise = points[2 * (i + size * j) + axis] - first;
                value += values[j] * rise;
                slope += slopes[j] * rise;
            }
            line->value[i][axis] = value;
            line->slope[i][axis] = slope;
        }
}

/* Sums over xi. */
static inline void walk_slice(int dimension, int size, const slice *line, const double *values,
                              const double *slopes, pdw_point offset, double jacobian[4]) {
    for (int axis = 0; axis < 2; axis++) {
        double value = line->value[0][axis], by_xi = 0, by_eta = line->slope[0][axis];
        for (int i = 1; i < size; i++) {
            const double rise = line->value[i][axis] - line->value[0][axis];
            value += values[i] * rise;
            by_xi += slopes[i] * rise;
            by_eta += values[i] * (line->slope[i][axis] - line->slope[0][axis]);
        }
        offset[axis] = value;
        jacobian[2 * axis] = by_xi;
        jacobian[2 * axis + 1] = by_eta;
    }
    if (dimension == 1)
        jacobian[3] = 1;
}

pdw_map pdw_map_of(const pdw_mesh *mesh) {
    pdw_map map = {.mesh = mesh};
    pdw_lobatto(mesh->degree, map.nodes, NULL);
    return map;
}

void pdw_map_at(const pdw_map *map, int element, const double reference[2], const pdw_point origin,
                pdw_point offset, double jacobian[4]) {
    const int size = map->mesh->degree + 1;
    const double *points = *pdw_element_points(map->mesh, element);
    double values[PDW_SIDE_POINTS], slopes[PDW_SIDE_POINTS];
    slice line = {0};
    pdw_lagrange(size, map->nodes, reference[1], values, slopes);
    cut_slice(map->mesh->dimension, size, points, values, slopes, &line);
    pdw_lagrange(size, map->nodes, reference[0], values, slopes);
    walk_slice(map->mesh->dimension, size, &line, values, slopes, offset, jacobian);
    for (int axis = 0; axis < 2; axis++)
        offset[axis] += points[axis] - origin[axis];
}

void pdw_mesh_sampler_init(const pdw_mesh *mesh, int count, const double *reference,
                           pdw_mesh_sampler *sampler) {
    const pdw_map map = pdw_map_of(mesh);
    sampler->count = count;
    for (int i = 0; i < count; i++)
        pdw_lagrange(mesh->degree + 1, map.nodes, reference[i], sampler->values[i], sampler->slopes[i]);
}

static inline __attribute__((always_inline)) void sample(int dimension, int size, const double *points,
                                                         const pdw_mesh_sampler *sampler, double *position,
                                                         double *jacobian) {
    slice line = {0};
    for (int j = 0, k = 0; j < (dimension == 2 ? sampler->count : 1); j++) {
        cut_slice(dimension, size, points, sampler->values[j], sampler->slopes[j], &line);
        for (int i = 0; i < sampler->count; i++, k++) {
            double offset[2], slopes[4];
            walk_slice(dimension, size, &line, sampler->values[i], sampler->slopes[i], offset, slopes);
            for (int axis = 0; axis < 2 && position; axis++)
                position[2 * k + axis] = points[axis] + offset[axis];
            if (jacobian)
                memcpy(jacobian + 4 * k, slopes, sizeof slopes);
        }
    }
}

void pdw_mesh_sample(const pdw_mesh *mesh, const pdw_mesh_sampler *sampler, int element, double *position,
                     double *jacobian) {
    const double *points = *pdw_element_points(mesh, element);
    if (mesh->dimension == 2 && mesh->degree == 1) /* the largest meshes; constant sizes unroll the loops */
        sample(2, 2, points, sampler, position, jacobian);
    else
        sample(mesh->dimension, mesh->degree + 1, points, sampler, position, jacobian);
}

void pdw_element_bounds(const pdw_mesh *mesh, int first, int last, pdw_point low, pdw_point high) {
    pdw_point *points = pdw_element_points(mesh, first);
    const size_t count = (size_t)(last - first) * pdw_element_size(mesh);
    for (int axis = 0; axis < 2; axis++) {
        double least = INFINITY, most = -INFINITY;
        for (size_t k = 0; k < count; k++) {
            least = points[k][axis] < least ? points[k][axis] : least;
            most = points[k][axis] > most ? points[k][axis] : most;
        }
        low[axis] = least;
        high[axis] = most;
    }
}
