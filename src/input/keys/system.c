#include "input/keys/sections.h"

static pdw_status refuse_wave_keys(const pdw_node *root, pdw_error *error) {
    static const char reason[] = "with 'system': it belongs to a wave problem on a mesh";
    PDW_TRY(pdw_check_absent(
        root, "pml materials attenuation boundaries sources incident initial exact shots", reason, error));
    PDW_TRY(pdw_check_absent(pdw_node_get(root, "time"), "until_decayed steady", reason, error));
    return pdw_check_absent(pdw_node_get(root, "output"),
                            "snapshots field frequencies spectrum far_field maps grid animation checkpoint "
                            "energy",
                            reason, error);
}

static pdw_status read_forcings(pdw_reader *reader, const pdw_node *node, pdw_system_files *system,
                                pdw_error *error) {
    pdw_items list;
    PDW_TRY(pdw_read_items(node, PDW_DECK_MAX_SHOTS, &list, error));
    PDW_NEW(reader->pool, system->loads, list.count);
    system->load_count = list.count;
    for (int i = 0; i < list.count; i++) {
        const pdw_node *item = &list.items[i];
        pdw_load_file *forcing = &system->loads[i];
        PDW_TRY(pdw_check_keys(item, "vector! wavelet!", error));

        PDW_TRY(pdw_read_path(reader, pdw_node_get(item, "vector"), &forcing->vector, error));
        PDW_TRY(pdw_read_wavelet(reader, pdw_node_get(item, "wavelet"), &forcing->wavelet, error));
    }
    return PDW_OK;
}

pdw_status pdw_read_system(pdw_reader *reader, const pdw_node *root, pdw_error *error) {
    const pdw_node *map = pdw_node_get(root, "system"), *initial = pdw_node_get(map, "initial");
    PDW_TRY(refuse_wave_keys(root, error));
    PDW_TRY(pdw_check_keys(map, "mass damping stiffness! order forcing initial", error));
    PDW_TRY(pdw_check_keys(initial, "x velocity", error));
    pdw_system_files *system;
    PDW_NEW(reader->pool, system, 1);
    reader->problem->system = system;
    PDW_KEEP_PLACE(reader, system->place, map);

    system->order = pdw_node_get(map, "damping") || pdw_node_get(initial, "velocity") ? 2 : 0;
    PDW_TRY(pdw_read_whole(reader, pdw_node_get(map, "order"), 1, 2, &system->order, error));
    if (!system->order)
        return PDW_REFUSE(map, "'order' is missing: 1 for M x' + K x = F, or 2 for M x'' + C x' + K x = F");
    if (system->order == 1) {
        PDW_TRY(pdw_check_absent(map, "damping", "with order 1", error));
        PDW_TRY(pdw_check_absent(initial, "velocity", "with order 1", error));
    }
    PDW_TRY(pdw_read_path(reader, pdw_node_get(map, "mass"), &system->mass, error));
    PDW_TRY(pdw_read_path(reader, pdw_node_get(map, "damping"), &system->damping, error));
    PDW_TRY(pdw_read_path(reader, pdw_node_get(map, "stiffness"), &system->stiffness, error));
    PDW_TRY(pdw_read_path(reader, pdw_node_get(initial, "x"), &system->initial_x, error));
    PDW_TRY(pdw_read_path(reader, pdw_node_get(initial, "velocity"), &system->initial_v, error));
    return read_forcings(reader, pdw_node_get(map, "forcing"), system, error);
}
