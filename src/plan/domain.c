
#include "plan/parts.h"

#include <math.h>

/* Values that are not positive and finite are passed over here; building the space reports them. */
static void note_speeds(const pdw_model *model, int element, double *slowest, double *fastest) {
    const pdw_mesh *mesh = model->mesh;
    const pdw_material *medium = &model->media[model->medium_of_label[mesh->labels[element]]];
    const int side = mesh->degree + 1, count = mesh->dimension == 1 ? side : side * side;
    for (int k = 0; k < count; k += mesh->degree) {
        const double *at = mesh->points + 2 * ((size_t)element * count + k);
        const double speed = medium->as_fluid
                                 ? pdw_function_at(&medium->speed, at[0], at[1], 0)
                                 : sqrt(pdw_function_at(&medium->mu, at[0], at[1], 0) /
                                        pdw_function_at(&medium->compressibility, at[0], at[1], 0));
        if (speed > 0 && isfinite(speed)) {
            *slowest = fmin(*slowest, speed);
            *fastest = fmax(*fastest, speed);
        }
    }
}

pdw_status pdw_plan_domain(pdw_plan *plan, pdw_error *error) {
    const pdw_mesh_request *given = &plan->problem->mesh;
    PDW_SCOPED(pdw_mesh_destroy) pdw_mesh *lattice = NULL;
    if (!plan->mesh) {
        const int dimension = given->kind == PDW_MESH_INTERVAL ? 1 : 2;
        bool varies = false;
        for (int k = 0; k < plan->problem->material_count; k++)
            varies |= pdw_material_varies(&plan->problem->materials[k]);
        const int cells = !varies ? 1 : dimension == 1 ? 2048 : 64;
        PDW_TRY_AT(given->place,
                   pdw_mesh_box(dimension, given->from, given->to, (int[]){cells, cells}, &lattice, error));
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
    if (domain->fastest_edge == 0)
        domain->slowest = domain->fastest = domain->slowest_edge = domain->fastest_edge = 1;
    return PDW_OK;
}
