#include "plan/mesh_time.h"

#include "mesh/element.h"
#include "plan/parts.h"
#include "plan/regions.h"

#include <math.h>

/* In 2D a layer is about this many nodes deep, or else this many elements. */
static const double LAYER_NODES = 20, FEWEST_LAYERS = 2;

/* The explicit step of an element's worst corner, over that of a rectangle with its longest sides. */
static double skewness(const pdw_mesh *mesh, int element) {
    double longest[2] = {0}, least = INFINITY;
    for (int c = 0; c < 4; c++) {
        const double *at = pdw_corner_point(mesh, element, c), *p = pdw_corner_point(mesh, element, c ^ 1),
                     *q = pdw_corner_point(mesh, element, c ^ 2),
                     sides[2] = {pdw_distance(at, p), pdw_distance(at, q)},
                     area = (p[0] - at[0]) * (q[1] - at[1]) - (p[1] - at[1]) * (q[0] - at[0]);
        least = fmin(least, fabs(area) / hypot(sides[0], sides[1]));
        for (int d = 0; d < 2; d++)
            longest[d] = fmax(longest[d], sides[d]);
    }
    return least * hypot(1 / longest[0], 1 / longest[1]);
}

bool pdw_has_only_rectangles(const pdw_mesh *mesh) {
    for (int k = 0; mesh->dimension == 2 && k < mesh->element_count; k++)
        if (skewness(mesh, k) < 1 - 1e-6)
            return false;
    return true;
}

double pdw_least_crossing(const pdw_mesh *mesh, const pdw_mesh_errors *errors) {
    double least = INFINITY;
    for (int k = 0; k < mesh->element_count; k++) {
        const double *times = errors->elements[k].crossing;
        least = fmin(least, times[1] > 0 ? M_SQRT2 * skewness(mesh, k) / hypot(1 / times[0], 1 / times[1])
                                         : times[0]);
    }
    return least;
}

double pdw_mesh_seconds(const pdw_mesh_task *task, int order, double crossing, const pdw_mesh *mesh,
                        const pdw_mesh_errors *errors) {
    const pdw_plan *plan = task->plan;
    crossing = fmin(crossing, pdw_distance(plan->domain.low, plan->domain.high) / plan->domain.slowest);
    double cells[2];
    pdw_speed_map_cells(&task->map, crossing, cells);
    const int sides = !plan->problem->pml.enabled     ? 0
                      : plan->problem->pml.side_count ? plan->problem->pml.side_count
                                                      : 2 * plan->domain.dimension;
    const double layers = plan->domain.dimension == 1 ? 3 * sides
                                                      : fmax(LAYER_NODES / order, FEWEST_LAYERS) * sides *
                                                            (cells[0] + cells[1] + 5) / 2;
    const bool varies = pdw_medium_varies(plan->problem);
    const double elements = fmax(fmax(cells[0] * cells[1], mesh ? mesh->element_count : 0),
                                 pow(PDW_FEWEST_CELLS, plan->domain.dimension));
    pdw_problem bare = *plan->problem; /* pictures take as long on any mesh */
    bare.output.pictures = false;
    pdw_workload work = pdw_workload_outline(&bare, NULL, plan->domain.dimension, order, elements + layers);
    work.is_structured &= !mesh || pdw_has_only_rectangles(mesh);
    work.direct_elements = layers;
    work.damped_elements = mesh ? layers : 0;
    work.direct_distinct = varies ? layers : fmin(layers, 40);
    work.distinct = work.direct_distinct + (varies ? elements : 1);
    const pdw_spectrum spectrum = pdw_drive_smooth_part(task->drive);
    /* A row or column of the slowest medium's size may run through the fastest. */
    return pdw_predict_seconds(plan, &spectrum, &work,
                               mesh ? pdw_least_crossing(mesh, errors)
                                    : crossing * sqrt(plan->domain.slowest / plan->domain.fastest) *
                                          cells[0] * cells[1] / elements);
}
