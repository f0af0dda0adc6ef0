
#include "plan/bounds.h"
#include "plan/parts.h"
#include "plan/regions.h"

#include <math.h>

/* The raster has about this many cells. */
enum { RASTER_CELLS = 8192 };

/* Values that are not positive and finite are passed over here; building the space reports them. */
static void note_speed(const pdw_material *medium, const double at[2], double *slowest, double *fastest) {
    const double speed = medium->as_fluid ? pdw_function_at(&medium->speed, at[0], at[1], 0)
                                          : sqrt(pdw_function_at(&medium->mu, at[0], at[1], 0) /
                                                 pdw_function_at(&medium->compressibility, at[0], at[1], 0));
    if (speed > 0 && isfinite(speed)) {
        *slowest = fmin(*slowest, speed);
        *fastest = fmax(*fastest, speed);
    }
}

static void note_speeds(const pdw_model *model, int element, double *slowest, double *fastest) {
    const pdw_mesh *mesh = model->mesh;
    for (int k = 0; k < pdw_element_size(mesh); k += mesh->degree)
        note_speed(&model->media[model->medium_of_label[mesh->labels[element]]],
                   pdw_element_points(mesh, element)[k], slowest, fastest);
}

/* A small or thin shape may slip through the lattice, so its marks are tried, moved into the box. */
static void note_shape(const pdw_problem *problem, const pdw_shape *shape, pdw_domain *domain) {
    pdw_point at, low, high;
    for (int k = 0;
         !shape->is_hole && pdw_shape_clip(problem, shape, low, high) && pdw_shape_mark(shape, k, at); k++) {
        bool is_on_edge = false;
        for (int side = 0; side < 4; side++) {
            at[side / 2] = fmin(fmax(at[side / 2], low[side / 2]), high[side / 2]);
            is_on_edge |= at[side / 2] == (side % 2 ? domain->high : domain->low)[side / 2] &&
                          (!problem->pml.enabled || domain->has_layer[side]);
        }
        const pdw_material *medium = &problem->materials[shape->material];
        note_speed(medium, at, &domain->slowest, &domain->fastest);
        if (is_on_edge)
            note_speed(medium, at, &domain->slowest_edge, &domain->fastest_edge);
    }
}

static pdw_status fill_raster(pdw_plan *plan, pdw_error *error) {
    pdw_domain *domain = &plan->domain;
    int *counts = domain->counts;
    for (int axis = 0; axis < 2; axis++) {
        const double count =
            domain->dimension == 1
                ? RASTER_CELLS
                : sqrt(RASTER_CELLS * pdw_extent(domain, axis) / pdw_extent(domain, 1 - axis));
        counts[axis] = axis < domain->dimension && pdw_medium_varies(plan->problem)
                           ? (int)fmin(fmax(count, 16), RASTER_CELLS)
                           : 1;
    }
    double *speeds;
    PDW_NEW(&plan->pool, speeds, counts[0] * counts[1]);
    for (int k = 0; k < counts[0] * counts[1]; k++) {
        const int place[2] = {k % counts[0], k / counts[0]};
        double at[2], values[2];
        for (int d = 0; d < 2; d++)
            at[d] = domain->low[d] + pdw_extent(domain, d) * (place[d] + 0.5) / counts[d];
        pdw_material_at(pdw_medium_at(plan->problem, at), at, values);
        speeds[k] = sqrt(values[1] / values[0]);
    }
    domain->speeds = speeds;
    return PDW_OK;
}

int pdw_raster_place(const pdw_domain *domain, int axis, double x) {
    const int count = domain->counts[axis];
    return (int)fmin(fmax((x - domain->low[axis]) / pdw_extent(domain, axis) * count, 0), count - 1);
}

int pdw_raster_cell(const pdw_domain *domain, const double at[2]) {
    return pdw_raster_place(domain, 1, at[1]) * domain->counts[0] + pdw_raster_place(domain, 0, at[0]);
}

static pdw_status find_domain(pdw_plan *plan, pdw_error *error) {
    const pdw_mesh_request *given = &plan->problem->mesh;
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *lattice = NULL;
    if (!plan->mesh) {
        const int cells = !pdw_medium_varies(plan->problem)  ? 1
                          : given->kind == PDW_MESH_INTERVAL ? 2048
                                                             : 64;
        PDW_TRY(
            pdw_sketch_box(plan->problem, given->from, given->to, (int[]){cells, cells}, &lattice, error));
    }
    const pdw_mesh *mesh = plan->mesh ? plan->mesh : lattice;
    PDW_SCRATCH(scratch);
    pdw_model model = {.mesh = mesh};
    PDW_TRY(pdw_bind_media(&scratch, plan->problem, &model, error));

    pdw_domain *domain = &plan->domain;
    *domain = (pdw_domain){.dimension = mesh->dimension,
                           .low = {mesh->low[0], mesh->low[1]},
                           .high = {mesh->high[0], mesh->high[1]},
                           .slowest = INFINITY,
                           .slowest_edge = INFINITY};
    for (int element = 0; element < mesh->element_count; element++)
        note_speeds(&model, element, &domain->slowest, &domain->fastest);
    PDW_TRY(pdw_layer_sides(plan->problem, mesh->dimension, domain->has_layer, error));
    for (const pdw_face *face = mesh->faces; face < mesh->faces + mesh->face_count; face++)
        if (face->kind == PDW_FACE_BOUNDARY &&
            (!plan->problem->pml.enabled || domain->has_layer[pdw_mesh_facing(mesh, face)]))
            note_speeds(&model, face->element, &domain->slowest_edge, &domain->fastest_edge);
    for (int k = 0; k < given->shape_count; k++)
        note_shape(plan->problem, &given->shapes[k], domain);
    if (domain->fastest_edge == 0)
        domain->slowest = domain->fastest = domain->slowest_edge = domain->fastest_edge = 1;
    return given->file ? PDW_OK : fill_raster(plan, error);
}

pdw_status pdw_plan_domain(pdw_plan *plan, pdw_error *error) {
    const pdw_inversion_request *bounds = &plan->problem->inversion;
    PDW_TRY(find_domain(plan, error));
    plan->own_domain = plan->domain;
    if (!bounds->slowest)
        return PDW_OK;
    PDW_TRY(pdw_bounds_apply(plan, bounds->fastest, find_domain, error));
    const pdw_domain fast = plan->domain;
    PDW_TRY(pdw_bounds_apply(plan, bounds->slowest, find_domain, error));
    plan->domain.fastest = fast.fastest;
    plan->domain.fastest_edge = fast.fastest_edge;
    return PDW_OK;
}
