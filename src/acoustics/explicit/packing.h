/* The space's tables for explicit sweeps, in batches. Padding has no stiffness and no gain. The batches have
 * the widest registers' lanes, so states depend on neither the instruction set nor the threads. */
#ifndef PDW_ACOUSTICS_EXPLICIT_PACKING_H
#define PDW_ACOUSTICS_EXPLICIT_PACKING_H

#include "acoustics/batching.h"
#include "acoustics/explicit/derivative.h"
#include "acoustics/part.h"

enum { PDW_SKELETON_BLOCK = 256 };

/* Rows of diagonal coefficients, in U' = gain (F - K P - friction U - spring P - sum_l memory_l Z_l). */
enum { PDW_ROW_GAIN, PDW_ROW_FRICTION, PDW_ROW_SPRING, PDW_ROW_MEMORY };

/* A run of a packed field that is updated at once: a batch's inner nodes, or part of the skeleton. */
typedef struct {
    int first, count;
    bool lossy;             /* if not, there is only the row of gains */
    const double *diagonal; /* [row][count] */
} pdw_block;

/* Rows of a layer's coefficients in one direction d: s_d, 1 / (1 + lag s_d), metric_dd (s_o - s_d). */
enum { PDW_ROW_DAMPING, PDW_ROW_SHRINK, PDW_ROW_COUPLING, PDW_LAYER_ROWS };

/* Its arrays are [row][point][lane]; batches of the same coefficients share them. */
typedef struct {
    bool skew;            /* some cross term does not vanish */
    const double *metric; /* a row for each direction, then the cross term if skew */
    const double *layer;  /* PDW_LAYER_ROWS for each direction; NULL if no element is damped */
} pdw_batch_tables;

/* A sparse matrix into packed fields, by blocks: an entry's node counts from the start of its block. */
typedef struct {
    size_t *first; /* [block + 1] */
    pdw_entry *entries;
} pdw_scatter;

typedef struct {
    pdw_batching batching;
    const pdw_space *space;
    /* The diagonal terms are taken this long after the state's time, implicitly: dt / 2 for leapfrog, else 0.
     */
    double lag;
    double shrink[PDW_MAX_MECHANISMS]; /* 1 / (1 + lag w_l) */
    int block_count;                   /* block k < batch_count belongs to batch k */
    pdw_batch_tables *tables;          /* [batch] */
    pdw_block *blocks;
    int *rims;          /* [batch][rim slot][lane]: skeleton nodes */
    double *rim_forces; /* the same way: each element's part of K P, then one zero */
    int (*parts)[2];    /* [skeleton node]: its first two rim forces */
    pdw_scatter further_parts;
    double *whole_forces; /* [padded skeleton], summed over the ranks; NULL unless the space is a part */
    pdw_folded_matrix gradient, divergence;
    const struct pdw_sweep_kernels *kernels;
    const pdw_derivative_kernels *derivatives;
} pdw_packing;

/* Its arrays belong to `pool`. */
pdw_status pdw_packing_init(pdw_pool *pool, const pdw_space *space, double lag, pdw_packing *packing,
                            pdw_error *error);

/* The part of that which gives batches and their blocks, and the skeleton's blocks, their coefficients. */
pdw_status pdw_packing_fill_tables(pdw_pool *pool, pdw_packing *packing, pdw_error *error);

/* Groups entries on the space's nodes by block, keeping their order. */
pdw_status pdw_scatter_init(pdw_pool *pool, const pdw_packing *packing, const pdw_entries *entries,
                            pdw_scatter *scatter, pdw_error *error);

#endif
