/* Shortest paths between the vertices, by sweeps over the elements in alternating order (Bellman and Ford).
 */
#include "plan/arrivals.h"

#include <math.h>

/* Returns whether a corner's time fell by more than a hundredth of a crossing. */
static bool relax(const int corners[4], const double crossing[2], double *times) {
    const double steps[4] = {0, crossing[0], crossing[1],
                             sqrt(crossing[0] * crossing[0] + crossing[1] * crossing[1])};
    bool has_fallen = false;
    for (int from = 0; from < 4; from++)
        for (int way = 1; way < 4; way++) {
            const double time = times[corners[from]] + steps[way];
            double *to = &times[corners[from ^ way]];
            has_fallen |= time < *to - 0.01 * steps[3];
            *to = time < *to ? time : *to;
        }
    return has_fallen;
}

pdw_status pdw_spread_arrivals(const pdw_mesh *mesh, const pdw_element_errors *elements, double *times,
                               pdw_error *error) {
    const int count = mesh->physical_count;
    PDW_SCRATCH(scratch);
    double *at_vertices;
    PDW_NEW(&scratch, at_vertices, mesh->vertex_count);
    for (int k = 0; k < 4 * count; k++)
        at_vertices[mesh->corners[k]] = times[k / 4];
    for (bool goes_on = true, is_back = false; goes_on; is_back = !is_back) {
        goes_on = false;
        for (int k = 0; k < count; k++) {
            const int element = is_back ? count - 1 - k : k;
            goes_on |= relax(mesh->corners + 4 * element, elements[element].crossing, at_vertices);
        }
    }
    for (int k = 0; k < 4 * count; k++)
        times[k / 4] = fmin(times[k / 4], at_vertices[mesh->corners[k]]);
    return PDW_OK;
}
