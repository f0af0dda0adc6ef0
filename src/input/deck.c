#include "input/deck.h"

#include "input/keys/sections.h"
#include "problem/digest.h"

static pdw_status read_constants(pdw_reader *reader, const pdw_node *map, pdw_error *error) {
    if (!map)
        return PDW_OK;
    PDW_TRY(pdw_check_entries(map, error));
    for (const pdw_node *item = map->items; item < map->items + map->count; item++) {
        double value;
        PDW_TRY(pdw_read_number(reader, item, &value, error));
        PDW_TRY_NODE(item, pdw_expressions_define(reader->problem->expressions, item->key, value, error));
    }
    return PDW_OK;
}

static pdw_status read_waves(pdw_reader *reader, const pdw_node *root, pdw_shot *common, pdw_error *error) {
    PDW_TRY(pdw_read_mesh(reader, root, error));
    PDW_TRY(pdw_read_materials(reader, root, error));
    PDW_TRY(pdw_read_shapes(reader, root, error));
    PDW_TRY(pdw_read_inversion(reader, root, error));
    PDW_TRY(pdw_read_boundaries(reader, root, common, error));
    return pdw_read_drives(reader, root, common, error);
}

static pdw_status read_sections(pdw_reader *reader, const pdw_node *root, pdw_error *error) {
    PDW_TRY(
        pdw_check_keys(root,
                       "constants mesh system materials attenuation boundaries pml sources incident initial "
                       "exact shots time tolerance verify solver receivers output inversion",
                       error));
    PDW_TRY(pdw_check_one_of(root, "mesh system", false, error));
    const bool system = pdw_node_get(root, "system");
    PDW_TRY(system ? pdw_check_absent(root, "inversion", "with 'system'", error) : PDW_OK);
    if (!system && !pdw_node_get(root, "mesh"))
        return PDW_REFUSE(root, "'mesh' is missing; a deck needs 'mesh' (or 'system') and 'time'");
    PDW_TRY(read_constants(reader, pdw_node_get(root, "constants"), error));
    PDW_TRY(pdw_read_time(reader, root, error));
    pdw_shot common = {0};
    PDW_TRY(system ? pdw_read_system(reader, root, error) : read_waves(reader, root, &common, error));
    PDW_TRY(pdw_read_shots(reader, root, &common, error));
    PDW_TRY(pdw_read_receivers(reader, root, error));
    return pdw_read_output(reader, root, error);
}

/* A run's own shots, receivers and outputs. What the text leaves out is the base's: but if it gives any
 * drive, it gives all of them except the walls' values. */
static pdw_status read_changes(pdw_reader *reader, const pdw_node *root, pdw_error *error) {
    const pdw_problem *base = reader->options->base;
    pdw_problem *problem = reader->problem, own = *problem;
    *problem = *base;
    problem->pool = own.pool;
    problem->expressions = own.expressions;
    problem->path = own.path;
    problem->base = base;
    PDW_TRY(pdw_expressions_inherit(problem->expressions, base->expressions, error));
    PDW_TRY(pdw_check_keys(
        root, base->system ? "receivers" : "sources incident initial exact shots receivers output", error));
    const pdw_node *receivers = pdw_node_get(root, "receivers"), *output = pdw_node_get(root, "output");
    if (root->count > !!receivers + !!output) {
        pdw_shot common = {.wall_data = base->wall_data};
        problem->shots = NULL;
        problem->has_shots = false;
        problem->shot_count = 0;
        PDW_TRY(pdw_read_drives(reader, root, &common, error));
        PDW_TRY(pdw_read_shots(reader, root, &common, error));
    }
    if (receivers) {
        problem->receivers = NULL;
        problem->receiver_count = problem->probe_count = 0;
        PDW_TRY(pdw_read_receivers(reader, root, error));
    }
    if (receivers && !output && base->output.spectrum.count &&
        (base->output.spectrum.receiver || !problem->receiver_count))
        return PDW_REFUSE(receivers,
                          "output.spectrum needs the receivers that these replace; give 'output' too");
    problem->output = output ? (pdw_output_request){0} : base->output;
    return output ? pdw_read_output(reader, root, error) : PDW_OK;
}

/* This follows the fingerprint, so that a run extended to a later end is the same problem. */
static void drop_late_snapshots(pdw_problem *problem, pdw_warnings *warnings) {
    pdw_output_request *output = &problem->output;
    const double end = problem->time.end;
    int kept = 0;
    while (kept < output->snapshot_count && output->snapshot_times[kept] < end)
        kept++;
    if (kept < output->snapshot_count && output->snapshot_times[kept] <= end * (1 + 1e-12))
        output->snapshot_times[kept++] = end;
    if (kept < output->snapshot_count)
        pdw_warn(warnings, "%s: the snapshots from t = %s on come after time.end, and are left out",
                 output->place, pdw_number_format(output->snapshot_times[kept]).text);
    output->snapshot_count = kept;
}

pdw_status pdw_deck_parse(const char *path, const char *bytes, size_t size, const pdw_deck_options *options,
                          pdw_warnings *warnings, pdw_problem **out, pdw_error *error) {
    *out = NULL;
    if (size > PDW_DECK_MAX_BYTES)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: the deck is larger than the limit of %d MiB", path,
                         PDW_DECK_MAX_BYTES >> 20);
    PDW_SCRATCH(scratch);
    char *text;
    pdw_node root;
    PDW_TRY(pdw_text_decode(&scratch, path, bytes, size, &text, error));
    const pdw_text_guess guess = pdw_text_find_guess(path, bytes, size);
    if (*guess.text)
        pdw_warn(warnings, "%s", guess.text);
    PDW_TRY(pdw_tree_parse(&scratch, path, true, text, &root, error));
    if (root.kind == PDW_NODE_NULL)
        root.kind = PDW_NODE_MAP;
    if (root.kind != PDW_NODE_MAP)
        return PDW_REFUSE(&root, "this is not a deck, which is YAML with keys such as 'mesh:' and 'time:'");
    for (int i = 0; i < options->override_count; i++)
        PDW_TRY(pdw_tree_override(&scratch, &root, options->overrides[i], error));
    PDW_TRY(pdw_tree_link(&scratch, &root, error));

    PDW_SCOPED(pdw_problem_destroy) pdw_problem *problem = NULL;
    PDW_NEW_OBJECT(problem);
    pdw_reader reader = {.problem = problem,
                         .pool = &problem->pool,
                         .scratch = &scratch,
                         .warnings = warnings,
                         .options = options};
    PDW_KEEP(&reader, problem->path, "%s", path);
    PDW_TRY(pdw_expressions_create(&problem->expressions, error));
    PDW_TRY((options->base ? read_changes : read_sections)(&reader, &root, error));
    problem->fingerprint = options->base ? 0 : pdw_problem_fingerprint(problem);
    if (!options->base || pdw_node_get(&root, "output"))
        drop_late_snapshots(problem, warnings);
    *out = PDW_TAKE(problem);
    return PDW_OK;
}

pdw_status pdw_deck_load_system(pdw_problem *problem, pdw_error *error) {
    if (problem->system)
        PDW_TRY_AT(problem->system->place,
                   pdw_stored_system_read(problem->system, &problem->matrices, error));
    return PDW_OK;
}

pdw_status pdw_deck_read(const char *path, const pdw_deck_options *options, pdw_warnings *warnings,
                         pdw_problem **problem, pdw_error *error) {
    PDW_SCRATCH(scratch);
    char *bytes;
    size_t size;
    PDW_TRY(pdw_file_read(&scratch, path, PDW_DECK_MAX_BYTES, &bytes, &size, error));
    return pdw_deck_parse(path, bytes, size, options, warnings, problem, error);
}
