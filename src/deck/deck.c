#include "deck/deck.h"

#include "deck/digest.h"
#include "deck/keys/sections.h"

static pdw_status read_constants(pdw_reader *reader, const pdw_node *map, pdw_error *error) {
    if (!map)
        return PDW_OK;
    PDW_TRY(pdw_check_entries(map, error));
    for (const pdw_node *item = map->items; item < map->items + map->count; item++) {
        double value;
        PDW_TRY(pdw_read_number(reader, item, &value, error));
        PDW_TRY_AT(item, pdw_expressions_define(reader->deck->expressions, item->key, value, error));
    }
    return PDW_OK;
}

static pdw_status read_waves(pdw_reader *reader, const pdw_node *root, pdw_deck_shot *common,
                             pdw_error *error) {
    PDW_TRY(pdw_read_mesh(reader, root, error));
    PDW_TRY(pdw_read_materials(reader, root, error));
    PDW_TRY(pdw_read_boundaries(reader, root, common, error));
    return pdw_read_drives(reader, root, common, error);
}

static pdw_status read_sections(pdw_reader *reader, const pdw_node *root, pdw_error *error) {
    PDW_TRY(
        pdw_check_keys(root,
                       "constants mesh system materials attenuation boundaries pml sources incident initial "
                       "exact shots time solver receivers output",
                       error));
    PDW_TRY(pdw_check_one_of(root, "mesh system", false, error));
    const bool system = pdw_node_get(root, "system");
    if (!system && !pdw_node_get(root, "mesh"))
        return PDW_REFUSE(root, "'mesh' is missing; a deck needs 'mesh' (or 'system') and 'time'");
    PDW_TRY(read_constants(reader, pdw_node_get(root, "constants"), error));
    PDW_TRY(pdw_read_time(reader, root, error));
    pdw_deck_shot common = {0};
    PDW_TRY(system ? pdw_read_system(reader, root, error) : read_waves(reader, root, &common, error));
    PDW_TRY(pdw_read_shots(reader, root, &common, error));
    PDW_TRY(pdw_read_receivers(reader, root, error));
    return pdw_read_output(reader, root, error);
}

/* This follows the fingerprint, so that a run extended to a later end is the same problem. */
static void drop_late_snapshots(pdw_deck *deck, pdw_warnings *warnings) {
    pdw_deck_output *output = &deck->output;
    const double end = deck->time.end;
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

pdw_status pdw_deck_parse(const char *path, const char *bytes, size_t size, int override_count,
                          const char *const *overrides, pdw_warnings *warnings, pdw_deck **out,
                          pdw_error *error) {
    *out = NULL;
    if (size > PDW_DECK_MAX_BYTES)
        return PDW_RAISE(PDW_BAD_INPUT, "%s: the deck is larger than the limit of %d MiB", path,
                         PDW_DECK_MAX_BYTES >> 20);
    PDW_SCRATCH(scratch);
    char *text;
    pdw_node root;
    PDW_TRY(pdw_text_decode(&scratch, path, bytes, size, &text, error));
    PDW_TRY(pdw_tree_parse(&scratch, path, true, text, &root, error));
    if (root.kind == PDW_NODE_NULL)
        root.kind = PDW_NODE_MAP;
    if (root.kind != PDW_NODE_MAP)
        return PDW_REFUSE(&root, "this is not a deck, which is YAML with keys such as 'mesh:' and 'time:'");
    for (int i = 0; i < override_count; i++)
        PDW_TRY(pdw_tree_override(&scratch, &root, overrides[i], error));
    PDW_TRY(pdw_tree_link(&scratch, &root, error));

    PDW_SCOPED(pdw_deck_destroy) pdw_deck *deck = NULL;
    PDW_NEW_OBJECT(deck);
    pdw_reader reader = {.deck = deck, .pool = &deck->pool, .scratch = &scratch, .warnings = warnings};
    PDW_KEEP(&reader, deck->path, "%s", path);
    PDW_TRY(pdw_expressions_create(&deck->expressions, error));
    PDW_TRY(read_sections(&reader, &root, error));
    deck->fingerprint = pdw_deck_fingerprint(deck);
    drop_late_snapshots(deck, warnings);
    *out = PDW_TAKE(deck);
    return PDW_OK;
}

pdw_status pdw_deck_read(const char *path, int override_count, const char *const *overrides,
                         pdw_warnings *warnings, pdw_deck **deck, pdw_error *error) {
    *deck = NULL;
    PDW_SCRATCH(scratch);
    char *bytes;
    size_t size;
    PDW_TRY(pdw_file_read(&scratch, path, PDW_DECK_MAX_BYTES, &bytes, &size, error));
    return pdw_deck_parse(path, bytes, size, override_count, overrides, warnings, deck, error);
}

void pdw_deck_destroy(pdw_deck **deck) {
    if (!*deck)
        return;
    pdw_expressions_destroy(&(*deck)->expressions);
    pdw_pool_clear(&(*deck)->pool);
    *deck = NULL;
}
