#include "acoustics/space/build.h"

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
    if (!isfinite(*value))
        return PDW_RAISE(PDW_BAD_INPUT, "%s is not finite at %s",
                         function->origin ? function->origin : "a field",
                         pdw_space_name_point(space, position).text);
    return PDW_OK;
}

pdw_status pdw_signal_at(const pdw_signal *signal, double t, double *value, pdw_error *error) {
    *value = pdw_function_at(&signal->function, signal->x, signal->y, t - signal->delay);
    if (!isfinite(*value))
        return PDW_RAISE(PDW_FAILED,
                         "%s is not finite at t = %.8g (sources are read a few steps past the end)",
                         signal->function.origin ? signal->function.origin : "a source", t - signal->delay);
    return PDW_OK;
}

pdw_status pdw_space_add_entry(pdw_space *space, pdw_entries *entries, pdw_entry entry, pdw_error *error) {
    PDW_RESERVE(&space->pool, entries->items, entries->count + 1);
    entries->items[entries->count++] = entry;
    return PDW_OK;
}

pdw_status pdw_space_add_element(pdw_space *space, pdw_entries *entries, int row, int element,
                                 const double *weights, double negligible, pdw_error *error) {
    for (int point = 0; point < space->reference.size; point++)
        if (fabs(weights[point]) > negligible)
            PDW_TRY(pdw_space_add_entry(
                space, entries, (pdw_entry){row, pdw_space_node(space, element, point), weights[point]},
                error));
    return PDW_OK;
}

pdw_status pdw_space_add_signal(pdw_space *space, pdw_signal signal, pdw_error *error) {
    PDW_RESERVE(&space->pool, space->signals, space->signal_count + 1);
    space->signals[space->signal_count++] = signal;
    return PDW_OK;
}

/* A wall that prescribes u takes up any force on it. */
static void drop_forces_on_fixed_nodes(pdw_space *space) {
    size_t kept = 0;
    for (size_t k = 0; k < space->loads.count; k++) {
        const pdw_entry load = space->loads.items[k];
        const bool is_fixed = load.node >= space->free_count && load.node < space->skeleton_count;
        if (!is_fixed || space->signals[load.row].kind == PDW_SIGNAL_VALUE)
            space->loads.items[kept++] = load;
    }
    space->loads.count = kept;
}

pdw_status pdw_space_create_part(const pdw_model *model, pdw_ranks *ranks, pdw_warnings *warnings,
                                 pdw_space **created, pdw_error *error) {
    PDW_SCOPED(pdw_space_destroy) pdw_space *space = NULL;
    PDW_NEW_OBJECT(space);
    space->model = model;
    space->mesh = model->mesh;
    space->ranks = ranks;
    pdw_reference_init(model->mesh->dimension, model->order, &space->reference);
    if ((double)model->mesh->element_count * space->reference.size / pdw_ranks_count(ranks) > INT_MAX / 2)
        return PDW_RAISE(PDW_BAD_INPUT,
                         "more than a billion nodes in one process; lower mesh.order or coarsen the mesh");
    PDW_NEW(&space->pool, space->probe_offset, (size_t)model->shot_count * model->probe_count);
    PDW_NEW(&space->pool, space->energy_offset, model->shot_count);

    PDW_TRY(ranks ? pdw_space_take_part(space, error) : pdw_space_number_nodes(space, error));
    PDW_TRY(pdw_space_make_shapes(space, warnings, error));
    PDW_TRY(pdw_space_assemble_terms(space, error));
    PDW_TRY(pdw_space_make_probes(space, error));
    for (int shot = 0; shot < model->shot_count; shot++) {
        PDW_TRY(pdw_space_add_sources(space, shot, error));
        PDW_TRY(pdw_space_add_initial_velocity(space, shot, error));
        PDW_TRY(pdw_space_add_plane_wave(space, shot, warnings, error));
    }
    drop_forces_on_fixed_nodes(space);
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
           (size_t)space->damped_count * space->reference.dimension * space->reference.size;
}
