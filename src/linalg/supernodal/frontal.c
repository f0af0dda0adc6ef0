/* The work space, and the elimination: left-looking, a column of tiles at a time. */
#include "linalg/supernodal/frontal.h"

#include <string.h>

static size_t larger(size_t a, size_t b) {
    return a > b ? a : b;
}

pdw_status pdw_frontal_init(pdw_frontal *frontal, const pdw_tiled_factor *factor, pdw_arena *streams,
                            pdw_error *error) {
    size_t rows = 0, in_panels = 0, tiles = 0;
    for (int f = 0; f < factor->tree->count; f++) {
        const pdw_front *front = &factor->tree->fronts[f];
        const size_t height = pdw_front_tiles(front), width = pdw_tiles_for(front->pivots);
        rows = larger(rows, height);
        in_panels = larger(in_panels, height * width);
        tiles = larger(tiles, height * (height + 1) / 2 + height * width - width * (width + 1) / 2);
    }
    *frontal = (pdw_frontal){.kernels = PDW_SIMD_PICK(pdw_tile_operations),
                             .parts = factor->parts,
                             .quantum = factor->quantum,
                             .least_update = factor->quantum / 4,
                             .streams = streams};
    pdw_pool *pool = &frontal->pool;
    frontal->tiles = pdw_pool_alloc(pool, rows * rows, sizeof(double *));
    if (!frontal->tiles)
        return PDW_NO_MEMORY();
    PDW_NEW(pool, frontal->slab, tiles * pdw_tile_length(frontal));
    PDW_NEW(pool, frontal->multipliers, in_panels);
    PDW_NEW(pool, frontal->list, rows + 1);
    PDW_NEW(pool, frontal->products, rows);
    PDW_NEW(pool, frontal->segments, rows * PDW_TILE);
    return PDW_OK;
}

void pdw_frontal_begin(pdw_frontal *frontal, const pdw_front *front) {
    frontal->front = front;
    frontal->rows = pdw_front_tiles(front);
    frontal->panels = pdw_tiles_for(front->pivots);
    frontal->unused = frontal->slab;
    memset(frontal->tiles, 0, (size_t)frontal->rows * frontal->rows * sizeof(double *));
    memset(frontal->multipliers, 0, (size_t)frontal->rows * frontal->panels * sizeof *frontal->multipliers);
}

static double *take_tile(pdw_frontal *frontal) {
    frontal->unused += pdw_tile_length(frontal);
    return frontal->unused - pdw_tile_length(frontal);
}

double *pdw_frontal_tile(pdw_frontal *frontal, int row, int column) {
    double **tile = &frontal->tiles[(size_t)column * frontal->rows + row];
    if (!*tile)
        *tile = memset(take_tile(frontal), 0, pdw_tile_length(frontal) * sizeof(double));
    return *tile;
}

/* F_ij -= sum_k L_ik (L D)_jk^T for i >= j, over the panels k before j. */
static void update_column(pdw_frontal *frontal, int j) {
    const size_t rows = frontal->rows, panels = frontal->panels;
    const pdw_multiplier *right = frontal->multipliers + j * panels;
    int sources = 0;
    for (int k = 0; k < j && k < frontal->panels; k++)
        if (right[k].l)
            frontal->list[sources++] = k;
    for (int i = j; sources && i < frontal->rows; i++) {
        const pdw_multiplier *left = frontal->multipliers + i * panels;
        int count = 0;
        for (int s = 0; s < sources; s++) {
            const int k = frontal->list[s];
            frontal->products[count] = (pdw_tile_product){left[k].l, frontal->tiles[k * rows + j],
                                                          pdw_panel_width(frontal->front, k)};
            count += left[k].l_size * right[k].ld_size > frontal->least_update;
        }
        if (count)
            frontal->kernels->subtract(frontal->parts, frontal->products, count,
                                       pdw_frontal_tile(frontal, i, j));
    }
}

/* L_ik = F_ik F_kk^-1 for i > k. A tile that is not a number is kept, for the check of the factor to find. */
static void divide_panel(pdw_frontal *frontal, int k) {
    const pdw_tile_kernels *kernels = frontal->kernels;
    const int parts = frontal->parts, width = pdw_panel_width(frontal->front, k);
    double *pivot = pdw_frontal_tile(frontal, k, k);
    kernels->decompose(parts, width, pivot);
    for (int i = k + 1; i < frontal->rows; i++) {
        const double *ld = frontal->tiles[(size_t)k * frontal->rows + i];
        if (!ld)
            continue;
        kernels->divide(parts, width, pivot, ld, frontal->unused);
        const double size = kernels->magnitude(parts, frontal->unused);
        if (!(size <= frontal->quantum))
            frontal->multipliers[(size_t)i * frontal->panels + k] =
                (pdw_multiplier){take_tile(frontal), size, kernels->magnitude(parts, ld)};
    }
}

void pdw_frontal_eliminate(pdw_frontal *frontal) {
    for (int j = 0; j < frontal->rows; j++) {
        update_column(frontal, j);
        if (j < frontal->panels)
            divide_panel(frontal, j);
    }
}
