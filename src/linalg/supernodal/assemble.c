/* Adding the matrix's own entries and the children's updates to a front. What would land above the diagonal
 * is transposed; the upper halves of diagonal tiles are never read. */
#include "linalg/supernodal/frontal.h"

static double *tile_at(pdw_frontal *frontal, int row, int column) {
    double *tile = frontal->tiles[(size_t)column * frontal->rows + row];
    return tile ? tile : pdw_frontal_tile(frontal, row, column);
}

PDW_INLINE void add_block(int parts, pdw_frontal *frontal, const pdw_matrix *matrix,
                          const pdw_matrix_block *block) {
    const double *scales = matrix->scales;
    const bool above = block->local.row < block->local.column;
    const int row_step = above ? parts * PDW_TILE : 1, column_step = above ? 1 : parts * PDW_TILE;
    for (int j = 0; j < block->local.width; j++) {
        const double *values = pdw_block_column(matrix, block, j), column_scale = scales[block->column + j];
        const unsigned column = block->local.column + j;
        for (int i = pdw_block_first_row(block, j); i < block->local.height;) {
            const unsigned row = block->local.row + i;
            double *to = above ? tile_at(frontal, column / PDW_TILE, row / PDW_TILE)
                               : tile_at(frontal, row / PDW_TILE, column / PDW_TILE);
            to += row % PDW_TILE * row_step + column % PDW_TILE * column_step;
            const int tile_end = i + PDW_TILE - (int)(row % PDW_TILE);
            for (const int end = tile_end < block->local.height ? tile_end : block->local.height; i < end;
                 i++, to += row_step)
                for (int part = 0; part < parts; part++)
                    to[part * PDW_TILE] += values[i * parts + part] * (scales[block->row + i] * column_scale);
        }
    }
}

void pdw_frontal_add_matrix(pdw_frontal *frontal, const pdw_matrix *matrix) {
    for (int k = 0; k < frontal->front->block_count; k++)
        if (frontal->parts == 2)
            add_block(2, frontal, matrix, &frontal->front->blocks[k]);
        else
            add_block(1, frontal, matrix, &frontal->front->blocks[k]);
}

/* The segments of the child's tile t are starts[t] up to starts[t + 1]. */
static void find_segments(const int *map, int border, pdw_segment *segments, int *starts) {
    int count = 0;
    for (int i = 0; i < border; i++) {
        if (i % PDW_TILE == 0)
            starts[i / PDW_TILE] = count;
        if (i % PDW_TILE == 0 || map[i] % PDW_TILE == 0 || map[i] != map[i - 1] + 1)
            segments[count++] = (pdw_segment){map[i] / PDW_TILE, {i % PDW_TILE, map[i] % PDW_TILE, 0}};
        segments[count - 1].span.count++;
    }
    starts[pdw_tiles_for(border)] = count;
}

static void add_tile(pdw_frontal *frontal, struct pdw_tile_place place, const double *tile) {
    const pdw_tile_kernels *kernels = frontal->kernels;
    const int *starts = frontal->list;
    _Alignas(64) double with_margins[2 * PDW_TILE_AREA + 2 * PDW_TILE];
    double *transposed = NULL;
    for (int c = starts[place.column]; c < starts[place.column + 1]; c++)
        for (int r = place.row == place.column ? c : starts[place.row]; r < starts[place.row + 1]; r++) {
            const pdw_segment row = frontal->segments[r], column = frontal->segments[c];
            if (row.tile > column.tile || (row.tile == column.tile && row.span.to >= column.span.to)) {
                kernels->add(frontal->parts, row.span, column.span, tile,
                             tile_at(frontal, row.tile, column.tile));
                continue;
            }
            if (!transposed) {
                transposed = with_margins + PDW_TILE;
                kernels->transpose(frontal->parts, tile, transposed);
            }
            kernels->add(frontal->parts, column.span, row.span, transposed,
                         tile_at(frontal, column.tile, row.tile));
        }
}

void pdw_frontal_add_update(pdw_frontal *frontal, const pdw_update *update, const int *map, int border) {
    find_segments(map, border, frontal->segments, frontal->list);
    for (int t = 0; t < update->count; t++)
        add_tile(frontal, update->places[t], update->tiles + (size_t)t * pdw_tile_length(frontal));
}
