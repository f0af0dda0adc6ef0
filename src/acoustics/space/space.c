#include "acoustics/axis.h"
#include "acoustics/space/build.h"
#include "acoustics/space/walls.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>

pdw_point_name pdw_space_name_point(const pdw_space *space, const double position[2]) {
    pdw_point_name name;
    if (space->reference.dimension == 1)
        snprintf(name.text, sizeof name.text, "x = %.8g", position[0]);
    else
        snprintf(name.text, sizeof name.text, "(%.8g, %.8g)", position[0], position[1]);
    return name;
}

pdw_status pdw_space_evaluate(const pdw_space *space, const pdw_function *function, const double position[2],
                              double *value, pdw_error *error) {
    *value = pdw_function_at(function, position[0], position[1], 0);
    return isfinite(*value) ? PDW_OK : pdw_space_refuse(space, function, false, *value, position, error);
}

pdw_status pdw_space_refuse(const pdw_space *space, const pdw_function *function, bool is_positive,
                            double value, const double position[2], pdw_error *error) {
    const char *name = function->origin ? function->origin : is_positive ? "a material value" : "a field";
    const pdw_point_name place = pdw_space_name_point(space, position);
    return is_positive ? PDW_RAISE(PDW_BAD_INPUT, "%s is %g at %s; it must be positive and finite everywhere",
                                   name, value, place.text)
                       : PDW_RAISE(PDW_BAD_INPUT, "%s is not finite at %s", name, place.text);
}

void pdw_space_warn_of_detail(const pdw_quadrature *q, pdw_warnings *warnings) {
    if (q->too_fine)
        pdw_warn(
            warnings,
            "%s has more detail inside one element than can be integrated, so the error may be above the "
            "predicted one; refine the mesh there, or smooth it",
            q->too_fine);
}

pdw_status pdw_space_create_part(const pdw_model *model, pdw_ranks *ranks, pdw_warnings *warnings,
                                 pdw_space **created, pdw_error *error) {
    PDW_SCOPED(pdw_space_destroy) pdw_space *space = NULL;
    PDW_NEW_OBJECT(space);
    space->model = model;
    space->mesh = model->mesh;
    space->ranks = ranks;
    pdw_reference_init(model->mesh->dimension, pdw_model_basis(model), &space->reference);
    if ((double)model->mesh->element_count * space->reference.size / pdw_ranks_count(ranks) > INT_MAX / 2)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "more than a billion nodes in one process; lower mesh.order or coarsen the mesh");
    PDW_TRY(ranks ? pdw_space_take_part(space, error) : pdw_space_number_nodes(space, error));
    PDW_SCRATCH(scratch);
    pdw_quadrature *q;
    PDW_TRY(pdw_quadrature_create(&scratch, space, &q, error));
    PDW_TRY(pdw_space_make_coefficients(space, q, warnings, error));
    PDW_TRY(pdw_axis_make_ties(space, error));
    PDW_TRY(pdw_space_assemble_terms(space, q, error));
    pdw_space_warn_of_detail(q, warnings);
    PDW_TRY(ranks ? pdw_space_finish_part(space, error) : PDW_OK);
    *created = PDW_TAKE(space);
    return PDW_OK;
}

pdw_status pdw_space_create(const pdw_model *model, pdw_warnings *warnings, pdw_space **space,
                            pdw_error *error) {
    return pdw_space_create_part(model, NULL, warnings, space, error);
}

void pdw_space_destroy(pdw_space **handle) {
    pdw_space *space = PDW_TAKE(*handle);
    if (!space)
        return;
    if (space->part) {
        pdw_mesh_destroy(&space->part->mesh);
        pdw_pool_clear(&space->part->whole.pool);
    }
    pdw_pool_clear(&space->pool);
}

size_t pdw_space_state_size(const pdw_space *space) {
    return (size_t)(PDW_FIELD_Z + space->relaxation.count) * space->node_count +
           (size_t)space->damped_count * pdw_space_layer_rows(space) * space->reference.size +
           pdw_space_lining_size(space, 0, space->mesh->face_count);
}
