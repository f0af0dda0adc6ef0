/* Moving an eliminated front's results out of the work space. */
#include "linalg/supernodal/frontal.h"

#include <string.h>

enum { CACHE_LINE = 64 };

/* The integer that a tile's largest entry becomes, with a margin for the rounding of its unit to a float. */
static const double FULL_SCALE[PDW_FORMATS] = {1, 0x1.ffffp30, 0x1.fffp14};

/* In quanta. Rounding is unbiased and most units are far finer, so it costs no more than the tiles left out.
 */
static const double COARSEST_UNIT = 4;

static pdw_tile_format format_of(const pdw_frontal *frontal, const pdw_multiplier *tile) {
    const double unit = COARSEST_UNIT * frontal->quantum;
    if (tile->l_size <= FULL_SCALE[PDW_AS_INT16] * unit)
        return PDW_AS_INT16;
    return tile->l_size <= FULL_SCALE[PDW_AS_INT32] * unit ? PDW_AS_INT32 : PDW_AS_DOUBLE;
}

static const pdw_multiplier *multiplier_at(const pdw_frontal *frontal, int row, int panel) {
    return &frontal->multipliers[(size_t)row * frontal->panels + panel];
}

/* Numbers in a stored tile of the panel. */
static int stored_length(const pdw_frontal *frontal, int panel) {
    return pdw_panel_width(frontal->front, panel) * frontal->parts * PDW_TILE;
}

static pdw_panel_contents measure_panel(const pdw_frontal *frontal, int k) {
    pdw_panel_contents panel = {0};
    for (int i = k + 1; i < frontal->rows; i++)
        if (multiplier_at(frontal, i, k)->l) {
            const pdw_tile_format format = format_of(frontal, multiplier_at(frontal, i, k));
            panel.counts[format]++;
            panel.bytes += stored_length(frontal, k) * pdw_format_bytes(format);
        }
    panel.bytes = (panel.bytes + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
    return panel;
}

/* Returns the next label. */
static pdw_tile_label *write_panel(const pdw_frontal *frontal, int k, pdw_tile_label *label, char *entries) {
    for (pdw_tile_format format = 0; format < PDW_FORMATS; format++)
        for (int i = k + 1; i < frontal->rows; i++) {
            const pdw_multiplier *tile = multiplier_at(frontal, i, k);
            if (!tile->l || format_of(frontal, tile) != format)
                continue;
            *label =
                (pdw_tile_label){i, format == PDW_AS_DOUBLE ? 1 : (float)(tile->l_size / FULL_SCALE[format])};
            frontal->kernels->encode(format, label++->unit, stored_length(frontal, k), tile->l, entries);
            entries += stored_length(frontal, k) * pdw_format_bytes(format);
        }
    return label;
}

static void write_inverse(const pdw_frontal *frontal, int k, double *inverse) {
    const int width = pdw_panel_width(frontal->front, k);
    _Alignas(64) double identity[2 * PDW_TILE_AREA] = {0};
    for (int j = 0; j < width; j++)
        identity[j * frontal->parts * PDW_TILE + j] = 1;
    frontal->kernels->divide(frontal->parts, width, frontal->tiles[(size_t)k * frontal->rows + k], identity,
                             identity);
    memcpy(inverse, identity, stored_length(frontal, k) * sizeof *inverse);
}

pdw_status pdw_frontal_store_factor(pdw_frontal *frontal, pdw_front_factor *stored, pdw_error *error) {
    pdw_arena *streams = frontal->streams;
    pdw_panel_contents *panels = pdw_arena_take(&streams[PDW_INDEX_STREAM], frontal->panels * sizeof *panels);
    if (!panels)
        return PDW_NO_MEMORY();
    for (int k = 0; k < frontal->panels; k++) {
        panels[k] = measure_panel(frontal, k);
        stored->entry_bytes += panels[k].bytes;
        for (pdw_tile_format format = 0; format < PDW_FORMATS; format++)
            stored->label_count += panels[k].counts[format];
    }
    const size_t inverse_length = (size_t)frontal->front->pivots * frontal->parts * PDW_TILE;
    pdw_tile_label *labels = pdw_arena_take(&streams[PDW_INDEX_STREAM], stored->label_count * sizeof *labels);
    char *entries = pdw_arena_take(&streams[PDW_ENTRY_STREAM], stored->entry_bytes);
    double *inverses = pdw_arena_take(&streams[PDW_INVERSE_STREAM], inverse_length * sizeof *inverses);
    if (!labels || !entries || !inverses)
        return PDW_NO_MEMORY();
    stored->panels = panels;
    stored->labels = labels;
    stored->entries = entries;
    stored->inverses = inverses;
    for (int k = 0; k < frontal->panels; k++) {
        labels = write_panel(frontal, k, labels, entries);
        entries += panels[k].bytes;
        write_inverse(frontal, k, inverses + (size_t)k * pdw_tile_length(frontal));
    }
    return PDW_OK;
}

pdw_status pdw_frontal_store_update(const pdw_frontal *frontal, pdw_update *update, pdw_error *error) {
    const size_t rows = frontal->rows, first = frontal->panels, length = pdw_tile_length(frontal);
    size_t count = 0;
    for (size_t j = first; j < rows; j++)
        for (size_t i = j; i < rows; i++)
            count += frontal->tiles[j * rows + i] != NULL;
    PDW_NEW(&update->pool, update->places, count);
    PDW_NEW(&update->pool, update->tiles, count * length + 2 * (size_t)PDW_TILE);
    update->tiles += PDW_TILE;
    for (size_t j = first; j < rows; j++)
        for (size_t i = j; i < rows; i++) {
            const double *tile = frontal->tiles[j * rows + i];
            if (!tile || frontal->kernels->magnitude(frontal->parts, tile) <= frontal->least_update)
                continue;
            memcpy(update->tiles + update->count * length, tile, length * sizeof *tile);
            update->places[update->count++] = (struct pdw_tile_place){(int)(i - first), (int)(j - first)};
        }
    return PDW_OK;
}
