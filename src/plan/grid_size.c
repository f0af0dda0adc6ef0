#include "plan/grid_size.h"

#include <math.h>

/* The mean distance between nodes, rounded down to 1, 2 or 5 in a decade. */
static double natural_spacing(const pdw_mesh *mesh, int order) {
    const double mean = pow(pdw_mesh_measure(mesh) / mesh->physical_count, 1.0 / mesh->dimension) / order,
                 decade = pow(10, floor(log10(mean) + 1e-9)), leading = mean / decade * (1 + 1e-8);
    return decade * (leading >= 5 ? 5 : leading >= 2 ? 2 : 1);
}

pdw_grid_size pdw_grid_size_of(const pdw_grid_request *request, const pdw_mesh *mesh, int order) {
    const double *from = request->has_corners ? request->from : mesh->low,
                 *to = request->has_corners ? request->to : mesh->high;
    pdw_grid_size size = {.counts = {1, 1}};
    for (int d = 0; d < mesh->dimension; d++) {
        const double span = to[d] - from[d],
                     spacing = request->spacing[d] > 0 ? request->spacing[d] : natural_spacing(mesh, order);
        size.from[d] = from[d];
        size.counts[d] = request->size[d] ? request->size[d] : floor(fabs(span) / spacing + 1e-6) + 1;
        const double covered = copysign((size.counts[d] - 1) * spacing, span);
        size.spans[d] = request->size[d] || fabs(span - covered) < 1e-6 * spacing ? span : covered;
    }
    return size;
}
