/* The work on one front: assemble it, eliminate its pivots, and store the results. A front holds only the
 * tiles of its lower triangle that matter, and products too small to matter are never formed. Because the
 * inverse decays with distance, large fronts are mostly empty. */
#ifndef PDW_LINALG_SUPERNODAL_FRONTAL_H
#define PDW_LINALG_SUPERNODAL_FRONTAL_H

#include "linalg/supernodal/arena.h"
#include "linalg/supernodal/tiles.h"

/* The Schur complement on a front's border, which its parent adds in. */
typedef struct {
    pdw_pool pool;
    int count;
    struct pdw_tile_place {
        int row, column; /* in tiles, within the border */
    } * places;
    double *tiles; /* with a margin on either side */
} pdw_update;

/* A tile of L, and the same before its division by the pivot tile: L D. */
typedef struct {
    const double *l;
    double l_size, ld_size; /* magnitudes; 0 if the tile is left out */
} pdw_multiplier;

/* Where a stretch of a child's border lies in one tile of the front. */
typedef struct {
    int tile;
    pdw_tile_span span;
} pdw_segment;

enum { PDW_INDEX_STREAM, PDW_ENTRY_STREAM, PDW_INVERSE_STREAM, PDW_STREAMS };

/* One thread's work space, with room for any front of the tree. */
typedef struct {
    const pdw_tile_kernels *kernels;
    int parts;
    double quantum;
    double least_update; /* smaller than the quantum, since many are left out of one entry */
    pdw_arena *streams;  /* [PDW_STREAMS], borrowed from the factor */
    pdw_pool pool;       /* owns the arrays below */

    const pdw_front *front;
    int rows, panels;            /* in tiles */
    double **tiles;              /* [column][row]; NULL where zero */
    pdw_multiplier *multipliers; /* [row][panel] */
    double *slab, *unused;       /* the tiles' memory, and its first free place */

    int *list; /* of tiles: scratch for each step */
    pdw_tile_product *products;
    pdw_segment *segments;
} pdw_frontal;

/* Free it by clearing its pool. */
pdw_status pdw_frontal_init(pdw_frontal *frontal, const pdw_tiled_factor *factor, pdw_arena *streams,
                            pdw_error *error);

/* Starts on a front, with all its tiles zero. */
void pdw_frontal_begin(pdw_frontal *frontal, const pdw_front *front);

/* The tile at this place, which is made if it was zero. */
double *pdw_frontal_tile(pdw_frontal *frontal, int row, int column);

void pdw_frontal_add_matrix(pdw_frontal *frontal, const pdw_matrix *matrix);

/* map[i] is the front's row for row i of the child's border. */
void pdw_frontal_add_update(pdw_frontal *frontal, const pdw_update *update, const int *map, int border);

void pdw_frontal_eliminate(pdw_frontal *frontal);

/* These two follow the elimination. */
pdw_status pdw_frontal_store_factor(pdw_frontal *frontal, pdw_front_factor *stored, pdw_error *error);
pdw_status pdw_frontal_store_update(const pdw_frontal *frontal, pdw_update *update, pdw_error *error);

/* Doubles in a tile. */
static inline int pdw_tile_length(const pdw_frontal *frontal) {
    return frontal->parts * PDW_TILE_AREA;
}

#endif
