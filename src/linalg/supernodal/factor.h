/* The numeric factor of S A S, where S scales the diagonal to about 1: a block L D L^T whose blocks are
 * tiles. A tile is laid out [column][real, then imaginary if complex][row]. */
#ifndef PDW_LINALG_SUPERNODAL_FACTOR_H
#define PDW_LINALG_SUPERNODAL_FACTOR_H

#include "linalg/backend.h"
#include "linalg/supernodal/tree.h"

/* A tile of L is kept in the shortest of these that holds it to within about the factor's quantum. */
typedef enum { PDW_AS_DOUBLE, PDW_AS_INT32, PDW_AS_INT16, PDW_FORMATS } pdw_tile_format;

static inline int pdw_format_bytes(pdw_tile_format format) {
    return 8 >> format;
}

typedef struct {
    int row;    /* in tiles */
    float unit; /* what an integer 1 stands for */
} pdw_tile_label;

/* A panel's tiles follow each other by format, with only the panel's own columns. */
typedef struct {
    int counts[PDW_FORMATS];
    int bytes; /* of its entries, padded to whole cache lines */
} pdw_panel_contents;

/* One front's part of the factor. Its arrays continue those of the front before, so that a sweep reads a few
 * long streams. */
typedef struct {
    const pdw_panel_contents *panels;
    const pdw_tile_label *labels;
    const char *entries;    /* L, below its diagonal tiles */
    const double *inverses; /* D^-1, a tile per panel, with only the panel's own columns */
    int label_count;
    size_t entry_bytes;
} pdw_front_factor;

typedef struct {
    const pdw_front_tree *tree;
    int parts;
    double quantum; /* tiles of L up to this size are left out */
    double *scales; /* S, by unknown */
    int *twins;     /* by front: the first one with an equal subtree, whose factor serves both */
    pdw_front_factor *fronts;
    int arena_count;
    struct pdw_arena *arenas; /* hold what `fronts` points to */
} pdw_tiled_factor;

/* Sets `twins`, given the tree and the scales. */
pdw_status pdw_find_twins(pdw_tiled_factor *factor, const pdw_matrix *matrix, pdw_error *error);

/* Without pivoting: a zero pivot leaves entries that are not finite. Clear the factor after a failure too,
 * and before `pool`. */
pdw_status pdw_tiled_factorize(const pdw_front_tree *tree, const pdw_matrix *matrix, pdw_pool *pool,
                               pdw_tiled_factor *factor, pdw_error *error);
void pdw_tiled_factor_clear(pdw_tiled_factor *factor);

/* The entries of a column of a block, indexed by the block's rows. In a diagonal block, those above the
 * diagonal are not its own. */
static inline const double *pdw_block_column(const pdw_matrix *matrix, const pdw_matrix_block *block, int j) {
    return matrix->values +
           (matrix->pattern->starts[block->column + j] + block->offset - j) * pdw_parts(matrix);
}

static inline int pdw_block_first_row(const pdw_matrix_block *block, int j) {
    return block->row == block->column ? j : 0;
}

#endif
