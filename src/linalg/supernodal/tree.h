/* The symbolic analysis, shared by all poles: a binary tree of dense fronts. A front's rows are its pivots,
 * padded to whole tiles, then its border: the later unknowns that its subtree touches. */
#ifndef PDW_LINALG_SUPERNODAL_TREE_H
#define PDW_LINALG_SUPERNODAL_TREE_H

#include "base/pool.h"
#include "linalg/sparse.h"

/* Fronts are cut into square tiles with this many rows, and their pivot columns into panels as wide. */
enum { PDW_TILE = 8 };

static inline int pdw_tiles_for(int rows) {
    return (rows + PDW_TILE - 1) / PDW_TILE;
}

/* A dense block of the matrix, between two groups of unknowns; the lower triangle if they are the same. */
typedef struct {
    int row, column; /* its first unknowns, row >= column */
    int offset;      /* of `row` in the pattern's `column` */
    struct {
        int height, width;
        int row, column;
    } local; /* in the front, where it may lie above the diagonal */
} pdw_matrix_block;

typedef struct {
    int pivots, border;
    int children[2];    /* both -1 in a leaf */
    const int *maps[2]; /* the row here of each border row of a child */
    size_t first_pivot; /* in the tree's `unknowns`; a multiple of PDW_TILE */
    size_t slot;        /* the first row of its vector in a solve's work space */
    const pdw_matrix_block *blocks;
    int block_count;
} pdw_front;

static inline int pdw_border_start(const pdw_front *front) {
    return pdw_tiles_for(front->pivots) * PDW_TILE;
}

static inline int pdw_front_tiles(const pdw_front *front) {
    return pdw_tiles_for(front->pivots) + pdw_tiles_for(front->border);
}

/* The columns of a front's panel; only the last may be narrow. */
static inline int pdw_panel_width(const pdw_front *front, int panel) {
    const int left = front->pivots - panel * PDW_TILE;
    return left < PDW_TILE ? left : PDW_TILE;
}

/* Fronts first to last, for one thread of a solve. */
typedef struct {
    int first, last;
} pdw_task;

enum { PDW_MAX_STAGES = 10 };

typedef struct {
    int size, count;
    pdw_front *fronts; /* in postorder */
    int *parents;      /* -1 for the root */
    int *unknowns;     /* of each pivot row */
    size_t pivot_rows, work_rows;
    /* The tasks of a stage are independent. Stage 0 is the root, and the last holds whole subtrees. */
    int stages, stage_starts[PDW_MAX_STAGES + 1];
    pdw_task *tasks;
} pdw_front_tree;

/* The arrays belong to `pool`. */
pdw_status pdw_front_tree_build(const pdw_pattern *pattern, pdw_pool *pool, pdw_front_tree *tree,
                                pdw_error *error);

/* Sets the stages, the tasks and the slots, for solves with this many threads. */
pdw_status pdw_front_tree_schedule(pdw_front_tree *tree, int threads, pdw_pool *pool, pdw_error *error);

#endif
